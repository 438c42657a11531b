"""Options that several commands share."""

from typing import Annotated, Any

import typer

from majorca.errors import MajorcaError, quote

SCHEME_HELP = (
    "A name from `majorca schemes`, a scheme file, wolfram:184, wolfram:r3:NUMBER or hex:DIGITS."
)


def option(name: str, metavar: str | None, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


Json = Annotated[bool, option("--json", None, "Print JSON.")]
Csv = Annotated[bool, option("--csv", None, "Print CSV.")]
Seed = Annotated[
    int | None, option("--seed", "N", "Fixes every count. Default: picked and printed.")
]
Threads = Annotated[int | None, option("--threads", "N", "Default: all cores.")]
Engine = Annotated[
    str, option("--engine", "NAME", "compiled (default), or reference: plain NumPy.")
]
Trials = Annotated[
    str | None, option("--trials", "N", "Trials a row, such as 1e6. Default: 10000.")
]
Steps = Annotated[
    str | None,
    option("--steps", "T", "The scheme's parameter T. Default: usually twice the cells."),
]
Settings = Annotated[list[str] | None, option("--set", "NAME=VALUE", "Set a scheme's parameter.")]
OneScheme = Annotated[
    str | None,
    option("--scheme", "SCHEME", f"{SCHEME_HELP} Default: fuks-1d on one row, else fuks-2d."),
]


Plot = Annotated[str | None, option("--plot", "FILE", "Draw the results as .png, .svg or .pdf.")]

FILE_HELP = (
    "A lattice as text, RLE, .cells, Life, an image, .npy, JSON or .xlsx; - is standard input."
)
Padding = Annotated[
    str | None, option("--size", "S", "Pad the lattice with zeros to WIDTHxHEIGHT.")
]
Threshold = Annotated[
    float | None,
    option("--threshold", "LEVEL", "In an image, pixels darker than this (of 255) are 1."),
]
Coordinates = Annotated[
    str | None,
    option("--coordinates", "xy|rc", "The file lists the ones, as x, y or as row, column."),
]
Spins = Annotated[bool, option("--spins", None, "The file has -1 for 0.")]
Empty = Annotated[int | None, option("--empty", "0|1", "The value of an empty field.")]


def settings(given: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in given or []:
        name, _, value = (part.strip() for part in item.partition("="))
        if not name or not value:
            raise MajorcaError(f"--set {quote(item)}: write NAME=VALUE, such as eta=0.01")
        if name == "T":
            raise MajorcaError("--set T: T is set with --steps")
        if name in found:
            raise MajorcaError(f"--set {quote(name)} is given twice")
        found[name] = value
    return found


def steps(given: str | None) -> int | None:
    from majorca.experiments.arguments import integer
    from majorca.limits import MAX_STEPS

    return None if given is None else integer("steps", given, 0, MAX_STEPS)
