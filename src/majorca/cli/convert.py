from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import print_json, tell
from majorca.common.errors import describe_count
from majorca.common.outputs import File, check_outputs


@click.command("convert", epilog=f"IN is {options.FILE_HELP}.")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@options.option("--to", "FORMAT", "Use this ending, not OUT's own.")
@options.together(options.padding, options.reading, options.each)
@options.flag("--json", "Print width, height and ones as JSON.")
def command(source: str, target: str, to: str | None, json: bool, each: bool, **given: Any) -> None:
    """Write a lattice file in another format.

    OUT's ending chooses it: txt, csv, tsv, rle, cells, lif, pbm, png, gif, bmp, tiff, npy, npz,
    mat, json, m or xlsx, and then perhaps gz, bz2 or xz. - is standard output. With --each, it is txt,
    csv, tsv, npy, npz or mat.
    """
    from majorca.formats.files import writer_for

    if json and target == "-":
        raise majorca.MajorcaError("--json and the lattice cannot both go to standard output")
    check_outputs([File("lattice", target)], [options.lattice_file(source)])
    writer_for(target, to, each)
    cells = options.load_lattice(source, given, each)
    majorca.save(target, cells, format=to, each=each)
    height, width = cells.shape[-2:]
    if json:
        counts = cells.sum((-2, -1)).ravel().tolist()
        rows = [{"width": width, "height": height, "ones": ones} for ones in counts]
        print_json(rows if each else rows[0])
    elif target != "-":
        many = f"{describe_count(len(cells), 'lattice')} of " if each else ""
        tell(f"wrote {target}: {many}{width}x{height}, {describe_count(int(cells.sum()), 'one')}")
