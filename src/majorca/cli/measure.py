from typing import Any

import click

import majorca
from majorca.cli import options, reading
from majorca.cli.output import choose_form, report
from majorca.common.outputs import File, check_outputs

_SIZE = (
    "WIDTHxHEIGHT, WIDTHxHEIGHTxDEPTH, or one number: a ring, a square or a cube, by the scheme, "
    "or the nodes of a graph. "
    "Default: the scheme's usual size."
)
_START = (
    "unbiased (default), uniform, narrowest, density:P, ones:COUNT, margin:M, margin:4%, "
    "or a pattern with an optional :MARGIN (stripes, columns, checkerboard, blocks, halves). "
    "Or a file of starts, read as by classify --each and with the same flags; "
    "for a 3D scheme, a cube or a stack of cubes."
)


@click.command(
    "measure",
    epilog=f"SCHEME is {options.SCHEME_HELP}. Default: fuks-2d, or neighbour-majority on a graph.",
)
@click.argument("schemes", metavar="[SCHEME]...", nargs=-1, shell_complete=options.complete_scheme)
@options.also_as_option(many=True)
@options.option("--size", "S", _SIZE)
@options.together(options.step_lists, options.trials)
@options.option("--start", "KIND", _START, multiple=True, default=["unbiased"])
@options.together(
    options.settings,
    options.conditions,
    options.by,
    options.option("--outcomes", "FILE", "Write each trial's outcome, as .csv or .npz."),
    options.seed,
    options.campaign,
    options.reading_starts,
    options.threads,
    options.engine,
    options.reporting,
)
def command(
    schemes: tuple[str, ...],
    named: tuple[str, ...],
    plot: str | None,
    show: str,
    json: bool,
    csv: bool,
    latex: bool,
    **given: Any,
) -> None:
    """Measure how often schemes classify random starts correctly.

    --size, --steps, --start, the values of --set, and the flags from --noise to --graph take comma
    lists. Numbers also take ranges, such as 100..1000:100 (a step), 16..256:x2 (a factor) or 0..0.1@6
    (six points).

    Several schemes run on the same starts, and each is compared with the first. Ctrl-C prints the
    counts so far.
    """
    form = choose_form(json=json, csv=csv, latex=latex)
    schemes = (*schemes, *named) or (options.default_scheme(given["graph"]),)
    inputs = [
        *options.graph_files(given["graph"]),
        *map(options.scheme_file, schemes),
        *(File("starts", each) for each in given["start"]),
    ]
    check_outputs([File("outcomes", given["outcomes"])], inputs)
    reading.load_start_files(schemes, given)
    given["outcomes"] = given["outcomes"] or False
    report(
        lambda: majorca.measure(schemes, progress=True, **given),
        form,
        plot,
        given["store"],
        inputs,
        show,
    )
