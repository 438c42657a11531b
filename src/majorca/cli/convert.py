from typing import Any

import click

import majorca
from majorca.cli import named_inputs, options, reading
from majorca.cli.output import print_json, tell
from majorca.common.errors import describe_count
from majorca.common.outputs import File, check_outputs
from majorca.common.shapes import Shape


@click.command("convert", epilog=f"IN is {options.FILE_HELP}.")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@options.option("--to", "FORMAT", "Write this format, such as csv, whatever the ending of OUT.")
@options.together(options.padding, options.reading, options.each)
@options.flag("--cube", "Read the file's frames or pages as the layers of one cube.")
@options.flag("--json", "Print the lattice's width, height, depth and number of ones as JSON.")
def command(
    source: str, target: str, to: str | None, json: bool, each: bool, cube: bool, **given: Any
) -> None:
    """Convert a lattice file to another format.

    The command reads IN and writes OUT. The ending of OUT chooses the format: txt, csv, tsv, rle,
    cells, lif, pbm, png, gif, bmp, tiff, npy, npz, mat, json, m or xlsx. Add .gz, .bz2 or .xz to
    compress the file. Write - as OUT to print to standard output.

    A cube, or a stack of several lattices, can be written as npy, npz, mat, json, tiff, txt, csv or
    tsv. A stack of cubes needs npy, npz or mat.

    \b
    Examples:
      echo 0110111 | majorca convert - ring.png
      majorca convert ring.png - --to csv
    """
    from majorca.common.lattices import ones_in_each
    from majorca.formats.writing import ending_of, writer_for

    if json and target == "-":
        raise majorca.MajorcaError("--json and the lattice cannot both go to standard output")
    check_outputs([File("lattice", target)], [named_inputs.lattice_file(source)])
    writer_for(target, to, each)
    # These formats hold three axes alike, be they a stack or a cube, so nothing hangs on the guess.
    holds_either = ending_of(target, to)[0] in ("npy", "npz", "mat", "json", "tif", "tiff")
    may_be_cube = holds_either and not each and given["frame"] is None
    cells = reading.load_lattice(source, given, each, 3 if cube else None if may_be_cube else 2)
    majorca.save(target, cells, format=to, each=each)
    stack = cells if each else cells[None]
    shape = Shape.of_array(stack.shape[1:])
    if json:
        rows = [shape._asdict() | {"ones": ones} for ones in ones_in_each(stack).tolist()]
        print_json(rows if each else rows[0])
    elif target != "-":
        many = f"{describe_count(len(cells), 'lattice')} of " if each else ""
        tell(f"wrote {target}: {many}{shape}, {describe_count(int(cells.sum()), 'one')}")
