from pathlib import Path
from typing import Any

import click

import majorca
from majorca.cli import options, reading
from majorca.cli.output import print_result
from majorca.common.errors import MajorcaError, warn
from majorca.common.outputs import File, check_outputs
from majorca.common.shapes import Shape

_OUT = (
    "Write a player for the browser (.html), an animation (.gif) or a sheet of snapshots "
    "(.png, .svg, .pdf) instead of playing."
)


def _open_in_browser(path: str) -> None:
    import webbrowser

    if not webbrowser.open(Path(path).resolve().as_uri()):
        warn(f"found no browser to open {path} in")


@click.command(
    "watch",
    epilog=f"FILE is {options.FILE_HELP}, or a witness from `exact`. Without it, the start is random.",
)
@click.argument("file", required=False)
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
@options.option(
    "--frames", "N", "About how many frames a 2D or 3D run has. Default: 80.", default=80
)
@options.option("--fps", "N", "Frames a second. Default: 10.", default=10.0)
@options.together(options.reading, options.threads)
@options.flag("--json", "Print the result as JSON, and do not play.")
def command(
    file: str | None,
    scheme: str | None,
    parameters: dict[str, str],
    out: str | None,
    opens: bool,
    fps: float,
    json: bool,
    **given: Any,
) -> None:
    """Watch a run, with its 00 and 11 pairs in colour."""
    from majorca.common.shapes import parse_size
    from majorca.exact.witness import is_witness
    from majorca.schemes.fit import default_scheme
    from majorca.views import figures, show

    if opens and not out:
        raise MajorcaError("--open needs a file to open: add --out run.html")
    witnessed = bool(file and is_witness(file))
    check_outputs(
        [File("picture of the run", out)],
        [
            File("witness" if witnessed else "lattice", file),
            File("starts", reading.start_file(given["start"])),
            options.scheme_file(scheme),
            *options.graph_files(given["graph"]),
        ],
    )
    if out:
        figures.picture_format(out, show.RECORDING_FORMATS)
    if file and witnessed:
        recording = majorca.load_witness(file).watch(frames=given["frames"])
    else:
        lattice, chosen = reading.lattice_and_scheme(file, scheme, parameters, given)
        # A replay must default to the scheme that measure defaults to.
        sized = given.get("size") and given["trial"] is None and not given["graph"]
        shape = (
            parse_size(given["size"] if sized else 2)
            if lattice is None
            else Shape.of_array(lattice.shape)
        )
        chosen = chosen or majorca.load_scheme(
            default_scheme(shape, reading.graph_asked(given)), **parameters
        )
        recording = majorca.watch(lattice, chosen, progress=True, **given)
    if out:
        recording.save(out, fps=fps)
    elif not json:
        recording.play(fps=fps)
    print_result(recording.result, json)
    if out and opens:
        _open_in_browser(out)
