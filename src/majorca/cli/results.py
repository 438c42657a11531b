from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import choose_form, report
from majorca.common.outputs import File


@click.command("results")
@click.argument("stores", metavar="STORE...", nargs=-1, required=True)
@options.option("--scheme", "PATTERN", "Select the schemes whose names match, such as 'fuks-*'.")
@options.option("--size", "S", "Select these sizes of lattice.")
@options.option(
    "--steps", "T", "Select the results that were measured with these values of --steps."
)
@options.option("--start", "PATTERN", "Select the kinds of start that match, such as 'density:*'.")
@options.option("--noise", "P", "Select these levels of noise.")
@options.option(
    "--verdict",
    "HOW",
    "Select the results that were measured with this --verdict: uniform or majority.",
)
@options.option("--task", "TASK", "Select these tasks, such as density or parity.")
@options.option("--boundary", "EDGE", "Select these boundaries, such as wrap or copy.")
@options.option("--order", "ORDER", "Select these update orders, such as synchronous.")
@options.option("--rewire", "P", "Select these probabilities of rewiring.")
@options.option(
    "--graph",
    "GRAPH",
    "Select these graphs, or those that match a pattern such as 'small-world:*'.",
)
@options.by
@options.option("--seed", "N", "Select this seed.", type=int)
@options.flag(
    "--by-seed",
    "Show each seed's results separately. By default, the counts of different seeds are added up.",
)
@options.option("--merge", "FILE", "Also add the selected results to this store.")
@options.reporting
def command(
    stores: tuple[str, ...],
    plot: str | None,
    show: str,
    json: bool,
    csv: bool,
    latex: bool,
    **given: Any,
) -> None:
    """List, merge, plot or export saved measurements.

    A STORE is a file that `majorca measure --store` wrote. If several stores hold the same trial,
    it is counted once. The options that select results take one value, or several separated by
    commas.

    \b
    Example:
      majorca measure gkl --size 49,99 --store runs.db
      majorca results runs.db --size 99 --csv
    """
    form = choose_form(json=json, csv=csv, latex=latex)
    inputs = [File("store", path) for path in stores]
    report(lambda: majorca.results(*stores, **given), form, plot, given["merge"], inputs, show)
