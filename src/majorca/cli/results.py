from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import choose_form, report
from majorca.common.outputs import File


@click.command("results")
@click.argument("stores", metavar="STORE...", nargs=-1, required=True)
@options.option("--scheme", "PATTERN", "Only these schemes, such as 'fuks-*'.")
@options.option("--size", "S", "Only these sizes.")
@options.option("--steps", "T", "Only these values of T.")
@options.option("--start", "PATTERN", "Only these kinds of start.")
@options.option("--noise", "P", "Only these levels of noise.")
@options.option("--verdict", "HOW", "Only this verdict: uniform or majority.")
@options.option("--task", "TASK", "Only these tasks.")
@options.option("--boundary", "EDGE", "Only these boundaries.")
@options.option("--order", "ORDER", "Only these orders.")
@options.option("--rewire", "P", "Only these chances of rewiring.")
@options.option("--graph", "GRAPH", "Only these graphs, or a pattern such as 'small-world:*'.")
@options.by
@options.option("--seed", "N", "Only this seed.", type=int)
@options.flag("--by-seed", "Give each seed its own row, and do not pool them.")
@options.option("--merge", "FILE", "Also add the chosen rows to this store.")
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
    """List, merge, plot and export what --store has kept.

    A trial that several stores hold counts once. Filters take comma lists.
    """
    form = choose_form(json=json, csv=csv, latex=latex)
    inputs = [File("store", path) for path in stores]
    report(lambda: majorca.results(*stores, **given), form, plot, given["merge"], inputs, show)
