from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import choose_form, report


@click.command("paper")
@options.together(
    options.trials, options.seed, options.campaign, options.threads, options.reporting
)
def command(plot: str | None, json: bool, csv: bool, latex: bool, **given: Any) -> None:
    """Compute Table 1 of Fukś 2015 beside its published values."""
    report(
        lambda: majorca.paper(progress=True, **given),
        choose_form(json=json, csv=csv, latex=latex),
        plot,
        given["store"],
    )
