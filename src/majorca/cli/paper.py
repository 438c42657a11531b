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
    "Also run another interpretation of the paper's rules. With two-coins, the rule for "
    "crowd avoidance tosses a separate coin for each of its two jumps. With equations, the "
    "random rule comes last in each step. Write two-coins,equations for both.",
    multiple=True,
)
@options.flag(
    "--details",
    "Also print how many steps the cells took to agree, and the numbers of the first trials "
    "that failed.",
)
@options.reporting
def command(
    details: bool, plot: str | None, show: str, json: bool, csv: bool, latex: bool, **given: Any
) -> None:
    """Rerun the experiment of Fukś's 2015 paper.

    The command measures the scheme fuks-2d at every size and number of steps in the paper's Table
    1, and prints each score beside the published one.

    \b
    Example:
      majorca paper --trials 500 --seed 1
    """
    form = choose_form(json=json, csv=csv, latex=latex)
    form = "paper" if form == "table" and not details else form
    report(lambda: majorca.paper(progress=True, **given), form, plot, given["store"], show=show)
