from typing import Any

import click

import majorca
from majorca.cli import options, reading
from majorca.cli.output import leave_interrupted, printing


@click.command("search")
@click.argument("space")
@options.option(
    "--size",
    "S",
    "Set the size of the lattice. Default: 149 for table-1d, 21x21 for table-2d, 7x7x7 for "
    "table-3d, or the size that the scheme file gives.",
)
@options.steps
@options.option(
    "--start",
    "KIND",
    f"{options.START_KINDS_HELP} A search cannot use a file of starts.",
    default="unbiased",
)
@options.together(options.noise_and_verdict, options.task, options.boundary)
@options.option(
    "--minutes",
    "M",
    "Search for M minutes in all, including any time before a resumed --checkpoint. Default: "
    "5, unless you give --generations.",
    type=float,
)
@options.option(
    "--generations",
    "N",
    "Search for N generations. The same N and --seed always find the same winner.",
    type=int,
)
@options.option(
    "--from", "SCHEME", "Start from a known scheme. May be repeated.", "begin", multiple=True
)
@options.option(
    "--radius",
    "R",
    "For table-1d, let a cell read R cells on each side, from 1 to 4. Default: 3.",
    type=int,
)
@options.option(
    "--neighbourhood",
    "NAME",
    "For table-2d, choose the cells that a rule reads: moore (default) is the 3x3 block, and "
    "von-neumann is the cell and its four nearest neighbours.",
)
@options.option(
    "--symmetry",
    "KIND",
    "Try only tables that stay the same when 0 and 1 are swapped and the lattice is mirrored "
    "(reflection) or turned half round (rotation).",
)
@options.option("--length", "N", "For sequence, use N rules. Default: 2.", type=int)
@options.option(
    "--trials",
    "N",
    "Score the winner on N new trials, which the search has not seen. Default: 1e5.",
    default="1e5",
)
@options.option("--out", "FILE", "Write the winner here, as a scheme file.", required=True)
@options.option("--plot", "FILE", "Draw the best score by generation, as .png, .svg or .pdf.")
@options.together(options.seed, options.checkpoint, options.cluster, options.threads, options.json)
def command(space: str, plot: str | None, json: bool, **given: Any) -> None:
    """Search for a scheme with a better score.

    SPACE says what kind of scheme to look for. Give table-1d for a rule table on a ring, table-2d
    for one on a torus, or table-3d for one that reads 7 cells of a cube. Give sequence for
    elementary (three-cell) rules that run one after another. Or name a scheme file, to tune the
    numbers that its [search] table lists.

    \b
    Examples:
      majorca search table-1d --size 49 --generations 3 --out best.toml
      majorca search table-1d --from gkl --minutes 1 --out better.toml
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
