from typing import Any

import click

import majorca
from majorca.cli import named_inputs, options, reading
from majorca.cli.output import print_result, printing, tell
from majorca.common.files import blame
from majorca.common.outputs import File, check_outputs


@click.command("exact", epilog=f"SCHEME is {options.SCHEME_HELP}. {options.SCHEME_DEFAULT_HELP}")
@click.argument("scheme", required=False, shell_complete=options.complete_scheme)
@options.also_as_option()
@options.option(
    "--size",
    "S",
    "Set the size of the lattice, such as 11 or 4x4. It may have up to 24 cells, or up to 36 "
    "if the scheme uses no randomness and you do not give --limit.",
)
@options.together(options.steps, options.settings)
@options.option(
    "--start",
    "KIND",
    f"{options.START_KINDS_HELP} Patterns such as stripes are not allowed here. You can also "
    "name a file that holds one start.",
)
@options.together(options.task, options.boundary, options.order, options.graph)
@options.option(
    "--lattice",
    "FILE",
    "Analyse only the start in this file. If you also give --size, the start is padded with "
    "zeros to that size.",
)
@options.flag("--limit", "Decide whether the chance of failure tends to zero as --steps grows.")
@options.option(
    "--witness",
    "FILE",
    "If --limit finds a run that fails, save that run in this file, which is called a "
    "witness. `majorca watch FILE` plays it.",
)
@options.option(
    "--check",
    "FILE",
    "Replay a saved witness in plain NumPy, to check that it fails as it claims. Nothing "
    "else is computed.",
)
@options.option(
    "--max-states",
    "N",
    "Give up if the analysis needs more than N states of the lattice. Default: 4000000.",
    type=int,
    default=4_000_000,
)
@options.together(options.reading, options.threads, options.json)
def command(
    scheme: str | None,
    named: str | None,
    steps: int | None,
    parameters: dict[str, str],
    lattice: str | None,
    limit: bool,
    witness: str | None,
    check: str | None,
    threads: int | None,
    json: bool,
    **given: Any,
) -> None:
    """Compute a scheme's exact score on a small lattice.

    Where `majorca measure` samples random starts, this command works through every possible start.
    It prints the chances that a run ends correct, wrong or undecided. With --limit, it decides
    instead whether the chance of failure tends to zero as the scheme is given more and more steps.

    \b
    Examples:
      majorca exact gkl --size 11
      majorca exact fuks-2d --size 4x3 --limit
    """
    scheme = named_inputs.one_scheme(scheme, named) or reading.default_scheme(given)
    if check:
        saved = majorca.load_witness(check)
        with blame(check):
            checked = saved.check()
        print_result(checked, json)
        return
    if (limit or witness) and steps is not None:
        raise majorca.MajorcaError("give either --steps, or --limit and --witness")
    conditions = {name: given[name] for name in ("task", "boundary", "order", "graph")}
    if (limit or witness) and any(conditions.values()):
        raise majorca.MajorcaError(
            "--limit takes no --task, --boundary, --order or --graph: to use those, replace "
            "--limit with a number of steps, as in --steps 100"
        )
    read = File("lattice", lattice or reading.start_file(given["start"]))
    check_outputs([File("witness", witness)], [read, named_inputs.scheme_file(scheme)])
    cells, chosen = reading.lattice_and_scheme(lattice, scheme, parameters, given)
    chosen = chosen or majorca.load_scheme(scheme, **parameters)
    given = {name: value for name, value in given.items() if name not in conditions}
    given = given | {"lattice": cells, "progress": True}
    if not (limit or witness):
        given |= conditions | {"steps": steps, "threads": threads}
        print_result(majorca.exact_performance(chosen, **given), json)
        return
    result = majorca.exact_limit(chosen, **given)
    with printing(result, json):
        if witness and result.witness:
            result.witness.save(witness)
        elif witness:
            tell(f"there is no witness, so {witness} was not written")
