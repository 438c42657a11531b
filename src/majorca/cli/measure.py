from typing import Any

import click

import majorca
from majorca.cli import named_inputs, options, reading
from majorca.cli.output import choose_form, report
from majorca.common.outputs import File, check_outputs

_START = (
    "Choose how starts are drawn. With unbiased (default), each cell is 0 or 1 with equal "
    "chance. With density:P, each cell is 1 with probability P. With uniform, every number "
    "of ones is equally likely, and ones:COUNT fixes that number. With margin:M or "
    "margin:4%, one value leads by that many cells, and narrowest is the smallest lead. The "
    "patterns are stripes, columns, checkerboard, blocks and halves; add :M to set their "
    "lead. You can also name a file that holds one start for each trial, which is read as "
    "`majorca classify --each` reads it. For a 3D scheme, the file holds one or more cubes."
)


@click.command(
    "measure",
    epilog=f"SCHEME is {options.SCHEME_HELP}. {options.SCHEME_DEFAULT_HELP}",
)
@click.argument("schemes", metavar="[SCHEME]...", nargs=-1, shell_complete=options.complete_scheme)
@options.also_as_option(many=True)
@options.option("--size", "S", options.SIZE_HELP)
@options.together(options.step_lists, options.trials)
@options.option("--start", "KIND", _START, multiple=True, default=["unbiased"])
@options.together(
    options.settings,
    options.conditions,
    options.by,
    options.option(
        "--outcomes", "FILE", "Write the outcome of every trial to this .csv or .npz file."
    ),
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
    """Measure how often a scheme gets the right answer.

    The command runs many trials. Each trial draws a random start and runs the scheme on it. It ends
    correct, wrong, or undecided if the cells do not all agree. If you name several schemes, they
    run on the same starts, and each is compared with the first. Press Ctrl-C to stop early and
    print the counts so far.

    To try several values, separate them with commas. Each combination gives one row of results.
    This works for --size, --steps, --start, --set, --noise, --verdict, --task, --boundary, --order,
    --rewire and --graph. Numbers can also be ranges: 100..1000:100 goes up in steps of 100,
    16..256:x2 doubles each time, and 0..0.1@6 gives six evenly spaced values.

    \b
    Examples:
      majorca measure gkl
      majorca measure gkl das --size 49,99,149 --seed 1
    """
    form = choose_form(json=json, csv=csv, latex=latex)
    schemes = (*schemes, *named) or (reading.default_scheme(given),)
    inputs = [
        *named_inputs.graph_files(given["graph"]),
        *map(named_inputs.scheme_file, schemes),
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
