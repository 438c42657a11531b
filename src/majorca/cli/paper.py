from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import choose_form, report


@click.command("paper")
@options.together(options.trials, options.seed, options.campaign, options.threads)
@options.option(
    "--beside",
    "READING",
    "Also run other readings of the paper: two-coins, equations, or both with a comma.",
    multiple=True,
)
@options.flag("--details", "Also give the steps to consensus, and the first failing trials.")
@options.reporting
def command(
    details: bool, plot: str | None, show: str, json: bool, csv: bool, latex: bool, **given: Any
) -> None:
    """Compute Table 1 of Fukś 2015 beside its published values."""
    form = choose_form(json=json, csv=csv, latex=latex)
    form = "paper" if form == "table" and not details else form
    report(lambda: majorca.paper(progress=True, **given), form, plot, given["store"], show=show)
