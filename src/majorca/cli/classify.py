from typing import Annotated

import majorca
from majorca.cli import options
from majorca.cli.options import argument, option
from majorca.cli.output import leave_interrupted, print_json
from majorca.files import check_writable


def command(
    file: Annotated[str, argument("FILE", options.FILE_HELP)],
    scheme: options.OneScheme = None,
    steps: options.Steps = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    out: Annotated[str | None, option("--out", "FILE", "Save the final lattice.")] = None,
    size: options.Padding = None,
    threshold: options.Threshold = None,
    coordinates: options.Coordinates = None,
    spins: options.Spins = False,
    empty: options.Empty = None,
    threads: options.Threads = None,
    engine: options.Engine = "compiled",
    json: options.Json = False,
) -> None:
    """Run a scheme on one lattice and check its verdict."""
    from majorca.experiments.single import default_scheme
    from majorca.formats import writer_for

    if out:
        check_writable(out)
        writer_for(out)
    lattice = majorca.load(
        file, size=size, threshold=threshold, coordinates=coordinates, spins=spins, empty=empty
    )
    chosen = majorca.load_scheme(
        scheme or default_scheme(len(lattice)), **options.settings(settings)
    )
    try:
        result = majorca.classify(
            lattice,
            chosen,
            steps=options.steps(steps),
            seed=seed,
            threads=threads,
            engine=engine,
            progress=True,
        )
    except majorca.Interrupted as stop:
        leave_interrupted(f"interrupted: {stop.results}")
    if json:
        print_json(result.as_dict())
    else:
        print(result)
    if out:
        majorca.save(out, result.final)
