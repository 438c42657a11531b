import sys
from typing import Any

import click

import majorca
from majorca.cli import named_inputs, options, reading
from majorca.cli.output import leave_interrupted, printing
from majorca.common.outputs import File, check_outputs
from majorca.common.shapes import Shape


@click.command(
    "classify", epilog=f"SCHEME is {options.SCHEME_HELP}.\n\nFILE is {options.FILE_HELP}."
)
@click.argument(
    "arguments",
    metavar="[SCHEME] FILE",
    nargs=-1,
    required=True,
    shell_complete=options.complete_scheme,
)
@options.together(options.scheme, options.steps, options.settings, options.seed)
@options.together(options.task, options.boundary, options.order, options.rewire, options.graph)
@options.each
@options.option(
    "--out",
    "FILE",
    "Save the final lattice in this file. With --each, save all the final lattices.",
)
@options.checkpoint
@options.together(options.padding, options.reading, options.threads, options.engine, options.json)
def command(
    arguments: tuple[str, ...],
    scheme: str | None,
    parameters: dict[str, str],
    out: str | None,
    json: bool,
    each: bool,
    **given: Any,
) -> None:
    """Run a scheme on your own lattice, and check its answer.

    The command reads the starting cells from FILE, runs the scheme, and says whether the cells
    ended with the right answer. Add --each if the file holds many lattices.

    \b
    Examples:
      echo 0110111 | majorca classify gkl -
      echo 0110111 | majorca classify fuks-1d - --out final.txt
    """
    # A lone argument can only be the file, and is reported as such if it is missing.
    scheme, file = (
        named_inputs.scheme_and_file(arguments, scheme) if arguments[1:] else (scheme, arguments[0])
    )
    if each and given["checkpoint"]:
        raise majorca.MajorcaError("a checkpoint holds one lattice: give --checkpoint or --each")
    check_outputs(
        [File("lattice", out), File("checkpoint", given["checkpoint"])],
        [
            named_inputs.lattice_file(file),
            named_inputs.scheme_file(scheme),
            *named_inputs.graph_files(given["graph"]),
        ],
    )
    if out:
        from majorca.formats.writing import writer_for

        writer_for(out, each=each)
    lattice, chosen = reading.lattice_and_scheme(file, scheme, parameters, given, each)
    shape = Shape.of_array(lattice.shape[1:] if each else lattice.shape)
    chosen = chosen or majorca.load_scheme(
        reading.default_scheme(given, shape.dimensions), **parameters
    )
    if out:
        writer_for(out, each=each, cube=shape.depth > 1)
    given |= {"each": each, "progress": True}
    try:
        result = majorca.classify(lattice, chosen, **given)
    except majorca.Interrupted as stop:
        leave_interrupted(f"interrupted: {stop.results}")
    with printing(result, json):
        if out and out != "-":
            majorca.save(out, result.final, each=each)
    if out == "-":
        sys.stdout.flush()
        majorca.save(out, result.final, each=each)
