from typing import Any

import click

import majorca
from majorca.cli import options, reading
from majorca.cli.output import print_result, printing, tell
from majorca.common.files import blame
from majorca.common.outputs import File, check_outputs


@click.command("exact", epilog=f"SCHEME is {options.SCHEME_HELP}. Default: as in measure.")
@click.argument("scheme", required=False, shell_complete=options.complete_scheme)
@options.also_as_option()
@options.option(
    "--size", "S", "As in measure. Up to 24 cells, or 36 for a scheme with no coins and a given T."
)
@options.together(options.steps, options.settings)
@options.option(
    "--start",
    "KIND",
    "As in measure, but no pattern, and from a file one start. Default: unbiased.",
)
@options.together(options.task, options.boundary, options.order, options.graph)
@options.option("--lattice", "FILE", "Analyse only the start in this file, which --size then pads.")
@options.flag("--limit", "Decide whether the error tends to zero as T grows.")
@options.option("--witness", "FILE", "With --limit, save the counterexample. `watch` plays it.")
@options.option("--check", "FILE", "Only run a saved witness on the reference engine.")
@options.option(
    "--max-states",
    "N",
    "Stop past this many states. Default: 4000000.",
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
    """Compute performance, or its limit, without sampling."""
    scheme = options.one_scheme(scheme, named) or options.default_scheme(given["graph"])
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
            "--limit takes no --task, --boundary, --order or --graph: compute a given T with --steps "
            "instead"
        )
    read = File("lattice", lattice or reading.start_file(given["start"]))
    check_outputs([File("witness", witness)], [read, options.scheme_file(scheme)])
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
