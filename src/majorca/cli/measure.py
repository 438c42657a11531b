from typing import Annotated

import majorca
from majorca.cli import options
from majorca.cli.options import argument, option
from majorca.cli.output import choose_form, report

_SIZE = (
    "WIDTHxHEIGHT, or one number: a square for a 2D scheme, a ring for a 1D one. "
    "Default: the scheme's usual size."
)
_START = (
    "unbiased (default), uniform, narrowest, density:P, ones:COUNT, margin:M, or a pattern with "
    "an optional :MARGIN (stripes, columns, checkerboard, blocks, halves)."
)


def command(
    schemes: Annotated[
        list[str] | None, argument("[SCHEME]...", f"{options.SCHEME_HELP} Default: fuks-2d.")
    ] = None,
    size: Annotated[str | None, option("--size", "S", _SIZE)] = None,
    steps: options.Steps = None,
    trials: options.Trials = None,
    start: Annotated[list[str] | None, option("--start", "KIND", _START)] = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    plot: options.Plot = None,
    threads: options.Threads = None,
    engine: options.Engine = "compiled",
    json: options.Json = False,
    csv: options.Csv = False,
) -> None:
    """Measure how often schemes classify random starts correctly.

    --size, --steps, --start and the values of --set take comma lists. Several schemes run on the
    same starts, and each is compared with the first. Ctrl-C prints the counts so far.
    """
    report(
        lambda: majorca.measure(
            schemes or "fuks-2d",
            size=size,
            steps=steps,
            trials=trials,
            start=start or "unbiased",
            parameters=options.settings(settings),
            seed=seed,
            threads=threads,
            engine=engine,
            progress=True,
        ),
        choose_form(json=json, csv=csv),
        plot,
    )
