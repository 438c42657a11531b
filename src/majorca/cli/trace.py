import re
from functools import partial
from typing import Any

import click

import majorca
from majorca.cli import options, reading
from majorca.cli.output import choose_form, print_result, so_far
from majorca.common.errors import MajorcaError, quote
from majorca.common.outputs import File, check_outputs

_OF = (
    "An expression to follow, in the notation of scheme files; repeat the flag for more. "
    "The word answer is the trial's right answer. Default: the density, and 00 and 11 pairs or, "
    "on a graph, the nodes that have a neighbour of the other value."
)
_AT = (
    "Steps from the start of the run: a comma list, with ranges such as 0..100:10 or 1..4096:x2. "
    "Default: steps that spread out."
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


@click.command("trace", epilog=f"SCHEME is {options.SCHEME_HELP}. Default: as in measure.")
@click.argument("schemes", metavar="[SCHEME]...", nargs=-1, shell_complete=options.complete_scheme)
@options.also_as_option(many=True)
@options.together(
    options.option("--of", "NAME=EXPRESSION", _OF, multiple=True, callback=_expressions),
    options.option("--at", "STEPS", _AT),
    options.option("--size", "S", "As in measure. Default: the scheme's usual size."),
    options.step_lists,
    options.option("--trials", "N", "Trials an ensemble, such as 1e6. Default: 10000."),
    options.option(
        "--start", "KIND", "As in measure. Default: unbiased.", multiple=True, default=["unbiased"]
    ),
    options.settings,
    options.conditions,
    options.flag(
        "--moments",
        "Add the means of |m|, m^2 and m^4, and the Binder cumulant, for m = 2 share - 1.",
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
    """Follow the mean of expressions over an ensemble, step by step.

    `mean` is the share of cells at which an expression holds, and `present` the share of trials in
    which it holds anywhere. The trials are those of `measure`, and one that has ended counts with
    its final lattice. Without --steps, T is raised if --at needs it. Ctrl-C prints the trials so far.
    """
    from majorca.views import figures, traces

    form = choose_form(json=json, csv=csv)
    starts = File("starts", reading.start_file(given["start"]))
    schemes = (*schemes, *named) or (options.default_scheme(given["graph"]),)
    inputs = [*map(options.scheme_file, schemes), starts, *options.graph_files(given["graph"])]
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
