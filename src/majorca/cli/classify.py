import sys
from typing import Any

import click

import majorca
from majorca.cli import options
from majorca.cli.output import leave_interrupted, printing
from majorca.common.outputs import File, check_outputs
from majorca.common.shapes import Shape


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
    from majorca.formats.files import writer_for
    from majorca.schemes.fit import default_scheme

    check_outputs(
        [File("lattice", out), File("checkpoint", given["checkpoint"])],
        [options.lattice_file(file), options.scheme_file(scheme)],
    )
    if out:
        writer_for(out)
    lattice = options.load_lattice(file, given)
    chosen = majorca.load_scheme(
        scheme or default_scheme(Shape.of_array(lattice.shape)), **parameters
    )
    try:
        result = majorca.classify(lattice, chosen, progress=True, **given)
    except majorca.Interrupted as stop:
        leave_interrupted(f"interrupted: {stop.results}")
    with printing(result, json):
        if out and out != "-":
            majorca.save(out, result.final)
    if out == "-":
        sys.stdout.flush()
        majorca.save(out, result.final)
