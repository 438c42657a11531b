from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import print_json
from majorca.views.tables import Table, printable, render

_ANSWERS = {True: "yes", False: "no", None: "unknown"}


def _show(facts: dict[str, Any]) -> None:
    for line in facts["definition"].strip().split("\n"):
        print(printable(line.expandtabs()))
    rows = [
        {
            "phase": str(number),
            "name": each["name"],
            "gates": str(each["gates"]),
            "reach": "{}, {}".format(*each["reach"]),
            "coins": str(each["coins"]),
            "conserves ones": _ANSWERS[each["conserves_ones"]],
            "zeros stay": _ANSWERS[each["zeros_stay"]],
            "ones stay": _ANSWERS[each["ones_stay"]],
        }
        for number, each in enumerate(facts["phases"], 1)
    ]
    note = "Reach is in columns, rows. Coins are for one cell."
    for group in facts["repeats"]:
        note += " Phases {first} to {last} run {times} times.".format(**group)
    if facts["circuits_for"]:
        note += f" The rules depend on the size: these are for {facts['circuits_for']}."
    print("\n" + render(Table("One step of each phase, from its circuit", rows, printable(note))))


@click.command("schemes", epilog=f"SCHEME is {options.SCHEME_HELP}.")
@click.argument("scheme", required=False)
@options.together(options.settings, options.json)
def command(scheme: str | None, parameters: dict[str, str], json: bool) -> None:
    """List the catalogue, or describe one scheme."""
    if scheme:
        facts = majorca.load_scheme(scheme, **parameters).describe()
        (print_json if json else _show)(facts)
        return
    catalogue = [majorca.load_scheme(name) for name in majorca.scheme_names()]
    if json:
        print_json([each.describe() for each in catalogue])
        return
    rows = [
        {"name": each.name, "size": each.about["size"], "description": each.about["description"]}
        for each in catalogue
    ]
    print(render(Table("", rows)))
