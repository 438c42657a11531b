from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import print_json, tell
from majorca.common.outputs import File, check_outputs


@click.command("convert", epilog=f"IN is {options.FILE_HELP}.")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@options.option("--to", "FORMAT", "Use this ending, not OUT's own.")
@options.together(options.padding, options.reading)
@options.flag("--json", "Print width, height and ones as JSON.")
def command(source: str, target: str, to: str | None, json: bool, **given: Any) -> None:
    """Write a lattice file in another format.

    OUT's ending chooses it: txt, csv, tsv, rle, cells, lif, pbm, png, gif, bmp, tiff, npy, json, m
    or xlsx. - is standard output.
    """
    if json and target == "-":
        raise majorca.MajorcaError("--json and the lattice cannot both go to standard output")
    check_outputs([File("lattice", target)], [options.lattice_file(source)])
    cells = options.load_lattice(source, given)
    majorca.save(target, cells, format=to)
    (height, width), ones = cells.shape, int(cells.sum())
    if json:
        print_json({"width": width, "height": height, "ones": ones})
    elif target != "-":
        tell(f"wrote {target}: {width}x{height}, {ones:,} ones")
