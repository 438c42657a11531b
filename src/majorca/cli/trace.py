import re
from functools import partial
from typing import Any

import click

import majorca
from majorca.cli import named_inputs, options, reading
from majorca.cli.output import choose_form, print_result, so_far
from majorca.common.errors import MajorcaError, quote
from majorca.common.outputs import File, check_outputs

_OF = (
    "Follow this expression, which is written as in a scheme file. In it, s is the cell's "
    "value, and answer is the trial's right answer. May be repeated. By default, majorca "
    "follows the density and the pairs of neighbours 00 and 11. On a graph, it follows the "
    "density and the nodes that have a neighbour of the other value."
)
_AT = (
    "Report at these steps, counted from the start of the run. Give numbers or ranges, such "
    "as 0,5,20 or 0..100:10 or 1..4096:x2. By default, the gaps between the steps grow as "
    "the run goes on."
)


def _expressions(context: Any, parameter: Any, given: tuple[str, ...]) -> dict[str, str] | None:
    found: dict[str, str] = {}
    for item in given:
        # The = of a comparison or of a keyword argument ends no name.
        named = re.fullmatch(r"([^=<>!(]+)=(?!=)(.*)", item, re.DOTALL)
        name, text = (named[1].strip(), named[2]) if named else (item.strip(), item)
        if not name:
            raise MajorcaError(f"--of {quote(item)}: write NAME=EXPRESSION, such as ones=s")
        if name in found:
            raise MajorcaError(f"--of {quote(name)} is given twice")
        found[name] = text
    return found or None


@click.command("trace", epilog=f"SCHEME is {options.SCHEME_HELP}. {options.SCHEME_DEFAULT_HELP}")
@click.argument("schemes", metavar="[SCHEME]...", nargs=-1, shell_complete=options.complete_scheme)
@options.also_as_option(many=True)
@options.together(
    options.option("--of", "NAME=EXPRESSION", _OF, multiple=True, callback=_expressions),
    options.option("--at", "STEPS", _AT),
    options.option("--size", "S", options.SIZE_HELP),
    options.step_lists,
    options.option("--trials", "N", "Average over N trials, such as 1e6. Default: 10000."),
    options.option(
        "--start",
        "KIND",
        f"{options.START_KINDS_HELP} You can also name a file of starts.",
        multiple=True,
        default=["unbiased"],
    ),
    options.settings,
    options.conditions,
    options.flag(
        "--moments",
        "Also print the means of |m|, m^2 and m^4, and the Binder cumulant. Here m = 2x - 1, "
        "where x is the share of a trial's cells at which the expression is true.",
    ),
    options.seed,
    options.cluster,
    options.reading_starts,
    options.threads,
    options.engine,
    options.option("--plot", "FILE", "Draw the means as .png, .svg or .pdf."),
    options.json,
    options.flag("--csv", "Print CSV."),
)
def command(
    schemes: tuple[str, ...],
    named: tuple[str, ...],
    plot: str | None,
    json: bool,
    csv: bool,
    **given: Any,
) -> None:
    """Follow averages, such as the density, from step to step.

    The command runs the same trials as `majorca measure`, and evaluates some expressions at every
    cell as they run. In the output, `mean` is the share of cells at which an expression is true,
    and `present` is the share of trials in which it is true anywhere.

    A trial that has already ended counts with its final lattice. Unless you give --steps, the run
    is made long enough to reach every step of --at. Press Ctrl-C to stop early and print the
    results so far.

    \b
    Examples:
      majorca trace gkl --start density:0.6 --at 0..50:10
      majorca trace gkl --of 'right=s == answer' --plot right.png
    """
    from majorca.views import figures, traces

    form = choose_form(json=json, csv=csv)
    starts = File("starts", reading.start_file(given["start"]))
    schemes = (*schemes, *named) or (reading.default_scheme(given),)
    inputs = [
        *map(named_inputs.scheme_file, schemes),
        starts,
        *named_inputs.graph_files(given["graph"]),
    ]
    check_outputs([File("plot", plot)], inputs)
    if plot:
        figures.picture_format(plot)
    reading.load_start_files(schemes, given)
    compute = partial(majorca.trace, schemes, progress=True, **given)
    with so_far(compute, "trials") as (result, complete):
        # The file comes first, since a closed pipe ends the program; the rows follow even if it fails.
        try:
            if plot and complete:
                result.plot(plot)
        finally:
            if form == "csv":
                print(traces.as_csv(result))
            else:
                print_result(result, json)
