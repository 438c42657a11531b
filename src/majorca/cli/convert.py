from typing import Annotated

import majorca
from majorca.cli import options
from majorca.cli.options import argument, option
from majorca.cli.output import print_json, tell

_OUT = (
    "Its ending chooses the format: txt, csv, tsv, rle, cells, lif, pbm, png, gif, bmp, tiff, npy, "
    "json, m or xlsx. - is standard output."
)


def command(
    source: Annotated[str, argument("IN", options.FILE_HELP)],
    target: Annotated[str, argument("OUT", _OUT)],
    to: Annotated[str | None, option("--to", "FORMAT", "Use this ending, not OUT's own.")] = None,
    size: options.Padding = None,
    threshold: options.Threshold = None,
    coordinates: options.Coordinates = None,
    spins: options.Spins = False,
    empty: options.Empty = None,
    json: Annotated[bool, option("--json", None, "Print width, height and ones as JSON.")] = False,
) -> None:
    """Write a lattice file in another format."""
    if json and target == "-":
        raise majorca.MajorcaError("--json and the lattice cannot both go to standard output")
    cells = majorca.load(
        source, size=size, threshold=threshold, coordinates=coordinates, spins=spins, empty=empty
    )
    majorca.save(target, cells, format=to)
    (height, width), ones = cells.shape, int(cells.sum())
    if json:
        print_json({"width": width, "height": height, "ones": ones})
    elif target != "-":
        tell(f"wrote {target}: {width}x{height}, {ones:,} ones")
