from typing import Annotated

import majorca
from majorca.cli import options
from majorca.cli.options import argument, option
from majorca.cli.output import print_json

_OUT = "Write an animation (.gif) or a sheet of snapshots (.png, .svg, .pdf) instead of playing."


def command(
    file: Annotated[
        str | None, argument("[FILE]", f"{options.FILE_HELP} Default: a random start.")
    ] = None,
    scheme: options.OneScheme = None,
    size: Annotated[
        str | None, option("--size", "S", "The size of a random start, or to pad FILE to.")
    ] = None,
    steps: options.Steps = None,
    settings: options.Settings = None,
    start: Annotated[
        str | None, option("--start", "KIND", "As in measure. Default: unbiased.")
    ] = None,
    seed: options.Seed = None,
    trial: Annotated[
        int | None, option("--trial", "K", "Replay this trial of a measure run.")
    ] = None,
    out: Annotated[str | None, option("--out", "FILE", _OUT)] = None,
    frames: Annotated[int, option("--frames", "N", "Frames of a 2D run. Default: 80.")] = 80,
    fps: Annotated[float, option("--fps", "N", "Frames a second. Default: 10.")] = 10,
    threshold: options.Threshold = None,
    coordinates: options.Coordinates = None,
    spins: options.Spins = False,
    empty: options.Empty = None,
    threads: options.Threads = None,
    json: Annotated[bool, option("--json", None, "Print the result as JSON; do not play.")] = False,
) -> None:
    """Watch a run, with its 00 and 11 pairs in colour."""
    from majorca.experiments.single import default_scheme
    from majorca.lattice import parse_size
    from majorca.views import animation, figures

    if out:
        figures.picture_format(out, animation.FORMATS)
    lattice, height = None, parse_size(size)[1] if size else 2
    if file:
        lattice = majorca.load(
            file, size=size, threshold=threshold, coordinates=coordinates, spins=spins, empty=empty
        )
        size, height = None, len(lattice)
    # A replay must default to the scheme that measure defaults to.
    name = scheme or ("fuks-2d" if trial is not None else default_scheme(height))
    recording = majorca.watch(
        lattice,
        majorca.load_scheme(name, **options.settings(settings)),
        size=size,
        steps=options.steps(steps),
        start=start,
        trial=trial,
        seed=seed,
        frames=frames,
        threads=threads,
        progress=True,
    )
    if out:
        recording.save(out, fps=fps)
    elif not json:
        recording.play(fps=fps)
    if json:
        print_json(recording.result.as_dict())
    else:
        print(recording.result)
