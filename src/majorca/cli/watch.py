from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import majorca
from majorca.cli import options, reading
from majorca.cli.output import print_result
from majorca.common.errors import MajorcaError, warn
from majorca.common.outputs import File, check_outputs
from majorca.common.shapes import Shape

if TYPE_CHECKING:
    from majorca.reports.runs import Recording

_OUT = (
    "Write a player for the browser (.html), an animation (.gif) or a sheet of snapshots "
    "(.png, .svg, .pdf) instead of playing."
)
_COLOURS = (
    "plain is black and white, pairs marks 00 and 11, and planes marks the extra planes. "
    "Default: whichever shows how the scheme works."
)
_BARE = (
    "Make --out a black and white .png of just the cells: the space-time diagram of a ring or a "
    "graph, or an image of a lattice for each step of --at."
)
_AT = (
    "Show just these steps, such as 0,10,end or 0..148 or all. "
    "Default: frames that spread out, or with --bare every step of a ring, and 0,end of a lattice."
)


def _check_flags(
    out: str | None, opens: bool, bare: bool, pixels: int | None, colours: Any
) -> None:
    from majorca.views import figures, show

    if opens and not out:
        raise MajorcaError("--open needs a file to open: add --out run.html")
    if bare and not out:
        raise MajorcaError("--bare needs a file to write: add --out run.png")
    if pixels is not None and not bare:
        raise MajorcaError("--pixels gives the size of a cell in a bare image: add --bare")
    if bare and colours not in (None, "plain"):
        raise MajorcaError("a bare image is black and white: leave out --colours or --bare")
    if out:
        figures.picture_format(out, ("png",) if bare else show.RECORDING_FORMATS)


def _recorder(
    file: str | None, scheme: str | None, parameters: dict[str, str], given: dict[str, Any]
) -> tuple[Callable[..., "Recording"], Shape]:
    """Return a function that records the run, given its `at`, and the shape of the lattice."""
    from majorca.common.shapes import parse_size
    from majorca.exact.witness import is_witness
    from majorca.schemes.fit import default_scheme, lattice_shape

    if file and is_witness(file):
        witness = majorca.load_witness(file)
        watch = partial(witness.watch, frames=given["frames"], colours=given["colours"])
        return watch, Shape.of_array(witness.start.shape)
    lattice, chosen = reading.lattice_and_scheme(file, scheme, parameters, given)
    asked = reading.graph_asked(given)
    if lattice is not None:
        shape = Shape.of_array(lattice.shape)
    elif asked and asked["graph"] != "grid":
        shape = Shape(1)  # a graph is one row, however long
    elif chosen:
        shape = lattice_shape(given["size"], chosen, asked)
    else:
        shape = parse_size(given["size"] or 2)
    # A replay must default to the scheme that measure defaults to.
    is_replay = lattice is None and given["trial"] is not None
    name = default_scheme(Shape(2, 2) if is_replay else shape, asked)
    chosen = chosen or majorca.load_scheme(name, **parameters)
    return partial(majorca.watch, lattice, chosen, progress=True, **given), shape


def _open_in_browser(path: str) -> None:
    import webbrowser

    if not webbrowser.open(Path(path).resolve().as_uri()):
        warn(f"found no browser to open {path} in")


@click.command(
    "watch",
    epilog=f"SCHEME is {options.SCHEME_HELP}.\n\n"
    f"FILE is {options.FILE_HELP}, or a witness from `exact`. Without it, the start is random.",
)
@click.argument(
    "arguments", metavar="[SCHEME] [FILE]", nargs=-1, shell_complete=options.complete_scheme
)
@options.scheme
@options.option(
    "--size", "S", "The size of a random start, such as 50x40 or 8x8x8, or to pad FILE to."
)
@options.together(options.steps, options.settings)
@options.option("--start", "KIND", "As in measure, but from a file one start. Default: unbiased.")
@options.together(options.conditions, options.seed)
@options.option(
    "--trial", "K", "Replay this trial, from 0, of the measure run with this --seed.", type=int
)
@options.option("--out", "FILE", _OUT)
@click.option("--open", "opens", is_flag=True, help="Open the file of --out in the browser.")
@options.option("--colours", "HOW", _COLOURS)
@options.flag("--bare", _BARE)
@options.option("--pixels", "N", "The side of a cell in a bare image, in pixels.", type=int)
@options.option("--at", "STEPS", _AT)
@options.option(
    "--frames", "N", "About how many frames to keep of a lattice or graph. Default: 80.", default=80
)
@options.option("--fps", "N", "Frames a second. Default: 10.", default=10.0)
@options.together(options.reading, options.threads)
@options.flag("--json", "Print the result as JSON, and do not play.")
def command(
    arguments: tuple[str, ...],
    scheme: str | None,
    parameters: dict[str, str],
    out: str | None,
    opens: bool,
    bare: bool,
    pixels: int | None,
    at: str | None,
    fps: float,
    json: bool,
    **given: Any,
) -> None:
    """Watch one run: in the terminal, in a browser, or as a picture."""
    from majorca.exact.witness import is_witness

    scheme, file = options.scheme_and_file(arguments, scheme)
    inputs = [
        File("witness" if file and is_witness(file) else "lattice", file),
        File("starts", reading.start_file(given["start"])),
        options.scheme_file(scheme),
        *options.graph_files(given["graph"]),
    ]
    check_outputs([File("picture of the run", out)], inputs)
    _check_flags(out, opens, bare, pixels, given["colours"])
    record, shape = _recorder(file, scheme, parameters, given)
    if bare and at is None:
        at = "all" if shape.dimensions == 1 else "0,end"
    recording = record(at=at)
    if out and bare:
        from majorca.views.recordings.bare import images_of

        paths = list(images_of(recording, out))
        for path in paths:
            check_outputs([File("picture of the run", path)], inputs)
        recording.save(out, bare=True, pixels=pixels)
        out = str(paths[0])
    elif out:
        recording.save(out, fps=fps)
    elif not json:
        recording.play(fps=fps)
    print_result(recording.result, json)
    if out and opens:
        _open_in_browser(out)
