from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import majorca
from majorca.cli import named_inputs, options, reading
from majorca.cli.output import print_result
from majorca.common.errors import MajorcaError, warn
from majorca.common.outputs import File, check_outputs
from majorca.common.shapes import Shape

if TYPE_CHECKING:
    from majorca.reports.runs import Recording
    from majorca.schemes.scheme import Scheme

_OUT = (
    "Write the run to a file instead of playing it. The ending chooses a player for the "
    "browser (.html), an animation (.gif) or a sheet of snapshots (.png, .svg, .pdf)."
)
_COLOURS = (
    "Choose the colours: plain is black and white, pairs marks equal neighbours (00 and 11), "
    "and planes marks the extra bits that some schemes keep in each cell. By default, "
    "majorca picks the one that shows how the scheme works."
)
_BARE = (
    "Write only the cells to --out, as a black and white .png. A ring or a graph gives one "
    "image, with a line for each step. Any other lattice gives an image for each step of "
    "--at."
)
_AT = (
    "Show only these steps, such as 0,10,end or 0..148 or all. By default, the gaps between "
    "frames grow as the run goes on. With --bare, the default is every step of a ring or a "
    "graph, and 0,end of any other lattice."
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


def _warn_of_changes_to_a_witness(
    file: str, scheme: str | None, parameters: dict[str, str], given: dict[str, Any]
) -> None:
    """Warn of each choice that cannot apply, since a witness fixes its whole run."""
    harmless = ("frames", "colours", "threads")
    chosen = {"scheme": scheme, "set": parameters or None, **given}
    flags = [
        f"--{name}"
        for name, value in chosen.items()
        if name not in harmless and value is not False and value not in (None, (), "uniform")
    ]
    if flags:
        warn(f"{file} is a witness, which fixes its whole run, so this ignores {', '.join(flags)}")


def _usual_bare_steps(shape: Shape) -> str:
    return "all" if shape.dimensions == 1 else "0,end"


def _record_witness(file: str, given: dict[str, Any], at: str | None, bare: bool) -> "Recording":
    witness = majorca.load_witness(file)
    if bare and at is None:
        at = _usual_bare_steps(Shape.of_array(witness.start.shape))
    return witness.watch(frames=given["frames"], at=at, colours=given["colours"])


def _default_scheme(lattice: Any, given: dict[str, Any]) -> str:
    """Return the scheme that fits the lattice or --size. A replay takes the one that measure takes."""
    from majorca.common.shapes import parse_size

    if lattice is not None:
        return reading.default_scheme(given, Shape.of_array(lattice.shape).dimensions)
    if given["size"] and given["trial"] is None:
        return reading.default_scheme(given, parse_size(given["size"]).dimensions)
    return reading.default_scheme(given)


def _shape_of_run(lattice: Any, scheme: "Scheme", given: dict[str, Any]) -> Shape:
    from majorca.schemes.fit import is_on_graph, lattice_shape

    if lattice is not None:
        return Shape.of_array(lattice.shape)
    if is_on_graph(scheme, asked := reading.graph_asked(given)):
        return Shape(1)  # a graph is one row, however long
    return lattice_shape(given["size"], scheme, asked)


def _open_in_browser(path: str) -> None:
    import webbrowser

    if not webbrowser.open(Path(path).resolve().as_uri()):
        warn(f"found no browser to open {path} in")


@click.command(
    "watch",
    epilog=f"SCHEME is {options.SCHEME_HELP}.\n\nFILE is {options.FILE_HELP}. FILE can also be a "
    "failing run that `majorca exact --witness` saved.",
)
@click.argument(
    "arguments", metavar="[SCHEME] [FILE]", nargs=-1, shell_complete=options.complete_scheme
)
@options.scheme
@options.option(
    "--size",
    "S",
    "Set the size of the random start, such as 149, 50x40 or 8x8x8. If you give FILE, its "
    "lattice is padded with zeros to this size.",
)
@options.together(options.steps, options.settings)
@options.option(
    "--start", "KIND", f"{options.START_KINDS_HELP} You can also name a file that holds one start."
)
@options.together(options.conditions, options.seed)
@options.option(
    "--trial",
    "K",
    "Replay trial K of a `majorca measure` run. The first trial is 0. Give the same scheme, "
    "options and --seed as in that run.",
    type=int,
)
@options.option("--out", "FILE", _OUT)
@click.option(
    "--open", "opens", is_flag=True, help="Open the file that --out writes in your browser."
)
@options.option("--colours", "HOW", _COLOURS)
@options.flag("--bare", _BARE)
@options.option("--pixels", "N", "With --bare, draw each cell N pixels wide.", type=int)
@options.option("--at", "STEPS", _AT)
@options.option(
    "--frames",
    "N",
    "Keep about N frames of a run on a torus, a cube or a graph. Default: 80.",
    default=80,
)
@options.option("--fps", "N", "Play N frames a second. Default: 10.", default=10.0)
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
    """Watch one run in the terminal, in a browser or as a picture.

    The run begins from a random start, or from the lattice in FILE. It plays in the terminal unless
    you give --out.

    \b
    Examples:
      majorca watch gkl
      majorca watch fuks-2d --size 30x20 --out run.html
    """
    from majorca.exact.witness import is_witness

    scheme, file = named_inputs.scheme_and_file(arguments, scheme)
    witness = file if file and is_witness(file) else None
    inputs = [
        File("witness" if witness else "lattice", file),
        File("starts", reading.start_file(given["start"])),
        named_inputs.scheme_file(scheme),
        *named_inputs.graph_files(given["graph"]),
    ]
    check_outputs([File("picture of the run", out)], inputs)
    _check_flags(out, opens, bare, pixels, given["colours"])
    if witness:
        _warn_of_changes_to_a_witness(witness, scheme, parameters, given)
        recording = _record_witness(witness, given, at, bare)
    else:
        lattice, chosen = reading.lattice_and_scheme(file, scheme, parameters, given)
        chosen = chosen or majorca.load_scheme(_default_scheme(lattice, given), **parameters)
        if bare and at is None:
            at = _usual_bare_steps(_shape_of_run(lattice, chosen, given))
        recording = majorca.watch(lattice, chosen, at=at, progress=True, **given)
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
