from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import leave_interrupted, print_result
from majorca.files import check_writable


@click.command("classify", epilog=f"FILE is {options.FILE_HELP}.")
@click.argument("file")
@options.together(options.scheme, options.steps, options.settings, options.seed)
@options.option("--out", "FILE", "Save the final lattice.")
@options.checkpoint
@options.together(options.padding, options.reading, options.threads, options.engine, options.json)
def command(
    file: str,
    scheme: str | None,
    parameters: dict[str, str],
    out: str | None,
    json: bool,
    **given: Any,
) -> None:
    """Run a scheme on one lattice and check its verdict."""
    from majorca.experiments.single import default_scheme
    from majorca.formats import writer_for

    if out:
        check_writable(out)
        writer_for(out)
    lattice = options.load_lattice(file, given)
    chosen = majorca.load_scheme(scheme or default_scheme(len(lattice)), **parameters)
    try:
        result = majorca.classify(lattice, chosen, progress=True, **given)
    except majorca.Interrupted as stop:
        leave_interrupted(f"interrupted: {stop.results}")
    print_result(result, json)
    if out:
        majorca.save(out, result.final)
