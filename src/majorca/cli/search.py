from typing import Any

import click

import majorca
from majorca.cli import options, reading
from majorca.cli.output import leave_interrupted, printing


@click.command("search")
@click.argument("space")
@options.option(
    "--size", "S", "The lattice. Default: 149, 21x21 or 7x7x7 for a table, or the file's own."
)
@options.steps
@options.option(
    "--start", "KIND", "As in measure, but no file. Default: unbiased.", default="unbiased"
)
@options.together(options.noise_and_verdict, options.task, options.boundary)
@options.option("--minutes", "M", "Search this long, over all resumptions. Default: 5.", type=float)
@options.option(
    "--generations", "N", "Search for N generations, which with a seed fix the result.", type=int
)
@options.option(
    "--from", "SCHEME", "Start from a known scheme. May be repeated.", "begin", multiple=True
)
@options.option("--radius", "R", "For table-1d: 1 to 4. Default: 3.", type=int)
@options.option("--neighbourhood", "NAME", "For table-2d: moore (default) or von-neumann.")
@options.option(
    "--symmetry", "KIND", "Only tables unchanged by complement with `reflection`, or `rotation`."
)
@options.option("--length", "N", "For sequence: the number of rules. Default: 2.", type=int)
@options.option(
    "--trials", "N", "Fresh trials for the winner's score. Default: 1e5.", default="1e5"
)
@options.option("--out", "FILE", "Write the winner here, as a scheme file.", required=True)
@options.option("--plot", "FILE", "Draw the best score by generation, as .png, .svg or .pdf.")
@options.together(options.seed, options.checkpoint, options.cluster, options.threads, options.json)
def command(space: str, plot: str | None, json: bool, **given: Any) -> None:
    """Search for a better classifier.

    SPACE is table-1d, table-2d, table-3d (over 7 cells), sequence (of elementary rules),
    or a scheme file with a [search] table.
    """
    from majorca.search.searching import check_files
    from majorca.views.figures import picture_format

    if reading.start_file(given["start"]):
        raise majorca.MajorcaError(
            "a search draws new starts for every generation, so --start takes a kind, such as "
            "unbiased, and no file"
        )
    check_files(space, given["begin"], given["out"], given["checkpoint"], plot)
    if plot:
        picture_format(plot)
    if given["out"] == "-":
        raise majorca.MajorcaError("--out needs a file's name")
    try:
        found = majorca.search_rules(space, progress=True, **given)
    except majorca.Interrupted as stop:
        leave_interrupted(f"interrupted: {stop.results}")
    with printing(found, json):
        if plot:
            found.plot(plot)
