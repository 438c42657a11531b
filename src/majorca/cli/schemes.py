import tomllib
from decimal import Decimal
from typing import Any

import click

import majorca
from majorca.cli import named_inputs, options
from majorca.cli.output import print_json
from majorca.common.errors import printable

_FORMS = (
    "Print only the scheme's rule table, in one of these forms: bits, hex, wolfram, reversed "
    "(CellPyLib's default order), totalistic, outer-totalistic, life or map. The last two "
    "are for Golly."
)
_ANSWERS = {True: "yes", False: "no", None: "unknown"}


def _show(facts: dict[str, Any], settings: dict[str, str]) -> None:
    """Print a scheme's file, and then its properties as comments."""
    from majorca.schemes.writer import dump
    from majorca.views.layout import Table, render

    definition = facts["definition"]
    if settings:
        document = tomllib.loads(definition, parse_float=Decimal)
        document["parameters"] |= settings
        definition = dump(document | {"published": None, "phases": document.get("phases", ())})
    for line in definition.strip().split("\n"):
        print("\t".join(map(printable, line.split("\t"))))
    rows = [
        {
            "phase": str(number),
            "name": each["name"],
            "gates": str(each["gates"]),
            "reach": ", ".join(map(str, each["reach"])),
            "coins": str(each["coins"]),
            "conserves ones": _ANSWERS[each["conserves_ones"]],
            "zeros stay": _ANSWERS[each["zeros_stay"]],
            "ones stay": _ANSWERS[each["ones_stay"]],
        }
        for number, each in enumerate(facts["phases"], 1)
    ]
    note = "Reach is in columns, rows and any layers. Coins are for one cell."
    for group in facts["repeats"]:
        note += " Phases {first} to {last} run {times} times.".format(**group)
    if facts["circuits_for"]:
        note += f" The rules depend on the size: these are for {facts['circuits_for']}."
    table = Table("One step of each phase, from its circuit", rows, printable(note))
    lines = render(table, 78).split("\n")
    if facts["forms"]:
        lines.append(f"--as prints it as: {', '.join(facts['forms'])}")
    print("", *(f"# {line}".rstrip() for line in lines), sep="\n")


@click.command("schemes", epilog=f"SCHEME is {options.SCHEME_HELP}.")
@click.argument("scheme", required=False, shell_complete=options.complete_scheme)
@options.also_as_option()
@options.option("--as", "FORM", _FORMS, "form")
@options.together(options.settings, options.json)
def command(
    scheme: str | None, named: str | None, parameters: dict[str, str], form: str | None, json: bool
) -> None:
    """List the built-in schemes, or show one of them.

    If you name a scheme, the command prints it as a scheme file, which you can save, edit and run.
    Comments at the end of the file list the properties of its rules.

    \b
    Examples:
      majorca schemes
      majorca schemes gkl > mine.toml
    """
    scheme = named_inputs.one_scheme(scheme, named)
    if form and not scheme:
        raise majorca.MajorcaError("--as needs a scheme")
    if scheme:
        loaded = majorca.load_scheme(scheme, **parameters)
        if form and form.lower() not in loaded.forms:
            fitting = (
                ", ".join(loaded.forms) or "none, since it is not one small table without coins"
            )
            raise majorca.MajorcaError(
                f"{scheme} cannot be written as {form}; its forms: {fitting}"
            )
        if form:
            print(loaded.forms[form.lower()])
        elif json:
            print_json(loaded.describe())
        else:
            _show(loaded.describe(), parameters)
        return
    catalogue = [majorca.load_scheme(name) for name in majorca.scheme_names()]
    if json:
        print_json([each.describe() for each in catalogue])
        return
    rows = [
        {"name": each.name, "size": each.about["size"], "description": each.about["description"]}
        for each in catalogue
    ]
    from majorca.views.layout import Table, render

    print(render(Table("", rows)))
