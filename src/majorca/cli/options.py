"""Defines the options that several commands share."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from majorca.common.errors import MajorcaError, quote, warn
from majorca.common.outputs import File

Decorator = Callable[[Any], Any]

SCHEME_HELP = (
    "a name from `majorca schemes`, a scheme file, a file of tables, or a form such as wolfram:184, "
    "hex:DIGITS, bits:moore:DIGITS, totalistic:r2:56, B3/S23 or Golly's MAP"
)
FILE_HELP = (
    "text, a Golly pattern, an image, .npy, .npz, .mat, JSON or .xlsx, perhaps compressed; "
    "or - for standard input"
)


def option(name: str, metavar: str, text: str, *names: str, **more: Any) -> Decorator:
    return click.option(name, *names, metavar=metavar, help=text, **more)


def flag(name: str, text: str) -> Decorator:
    return click.option(name, is_flag=True, help=text)


def together(*decorators: Decorator) -> Decorator:
    """Return one decorator that adds several options, which the help lists in this order."""

    def add_all(function: Any) -> Any:
        for decorate in reversed(decorators):
            function = decorate(function)
        return function

    return add_all


def _settings(context: Any, parameter: Any, given: tuple[str, ...]) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in given:
        name, _, value = (part.strip() for part in item.partition("="))
        if not name or not value:
            raise MajorcaError(f"--set {quote(item)}: write NAME=VALUE, such as eta=0.01")
        if name == "T":
            raise MajorcaError("--set T: T is set with --steps")
        if name in found:
            raise MajorcaError(f"--set {quote(name)} is given twice")
        found[name] = value
    return found


def _steps(context: Any, parameter: Any, given: str | None) -> int | str | None:
    from majorca.common.arguments import integer, is_arithmetic
    from majorca.common.limits import MAX_STEPS

    if given is None or is_arithmetic(given):
        return given
    return integer("steps", given, 0, MAX_STEPS)


def _task(context: click.Context, parameter: Any, given: str | None) -> str | None:
    """Some commands load their scheme before they pass the task on, so it is made known at once."""
    if given is not None and not context.resilient_parsing:
        from majorca.schemes.inline.forms import meant_for

        context.with_resource(meant_for(given))
    return given


def _show(context: Any, parameter: Any, given: str | None) -> str:
    if given and not context.params.get("plot"):
        warn("--show chooses what --plot draws, and does nothing without it: add --plot FILE")
    return given or "score"


def complete_scheme(context: Any, parameter: Any, typed: str) -> list[CompletionItem]:
    folder = Path(__file__).parents[1] / "schemes/catalogue"  # to import it would take too long
    names = sorted(path.stem for path in folder.glob("*.toml") if path.stem.startswith(typed))
    return [*map(CompletionItem, names)] or [CompletionItem(typed, type="file")]


def also_as_option(many: bool = False) -> Decorator:
    """Return --scheme for a command that takes its scheme as an argument."""
    text = "The same as giving SCHEME" + (". May be repeated." if many else ".")
    return option(
        "--scheme", "SCHEME", text, "named", multiple=many, shell_complete=complete_scheme
    )


def one_scheme(argument: str | None, named: str | None) -> str | None:
    if argument and named:
        raise MajorcaError(
            f"give one scheme, not both {quote(argument)} and --scheme {quote(named)}"
        )
    return argument or named


def scheme_and_file(arguments: tuple[str, ...], named: str | None) -> tuple[str | None, str | None]:
    """Tell the scheme from the lattice's file, in `[SCHEME] [FILE]`.

    A single argument is the file, unless it can only be a scheme.
    """
    if len(arguments) > 2:
        raise MajorcaError(f"give a scheme and one file at most, not also {quote(arguments[2])}")
    if len(arguments) == 2:
        first, second = arguments
        if not named and _is_only_a_scheme(second) and not _is_only_a_scheme(first):
            return second, first
        return one_scheme(first, named), second
    if arguments and not named and _is_only_a_scheme(arguments[0]):
        return arguments[0], None
    return named, arguments[0] if arguments else None


def _is_only_a_scheme(text: str) -> bool:
    """Return whether an argument is a scheme file, or looks like a scheme's name and is no file."""
    from majorca.schemes.inline.forms import is_inline
    from majorca.schemes.loading import file_of, is_scheme_file

    if os.path.exists(text):
        return is_scheme_file(text)
    is_name = re.fullmatch(r"[A-Za-z0-9][\w-]*|.*\.toml", text)
    return bool(is_name or is_inline(text) or file_of(text))


def lattice_file(path: str | None) -> File:
    from majorca.formats.files import lost_by_rewriting

    return File("lattice", path, lost_by_rewriting)


def graph_files(graph: str | None) -> list[File]:
    """Return the files that --graph may name, whatever prefixes they have."""
    if not graph:
        return []
    parts = {graph, *graph.split(",")}
    paths = {part.split(":", k)[-1] for part in parts for k in range(4)}
    paths |= {path.rpartition("#")[0] for path in paths}
    return [File("graph", path) for path in sorted(paths) if Path(path).is_file()]


def default_scheme(graph: str | None) -> str:
    return "fuks-2d" if graph in (None, "grid") else "neighbour-majority"


def scheme_file(scheme: str | None) -> File:
    from majorca.schemes.loading import file_of

    return File("scheme", file_of(scheme))


_STEPS = (
    "T, which sets the length of the scheme's phases: a number, or arithmetic such as 64*width. "
    "Default: the scheme's own, usually twice the cells."
)

json = flag("--json", "Print JSON.")
seed = option(
    "--seed", "N", "Fix the random starts and coins. Default: picked and printed.", type=int
)
threads = option("--threads", "N", "Use N threads. Default: one for each usable core.", type=int)
engine = option(
    "--engine", "NAME", "compiled (default), or reference: plain NumPy.", default="compiled"
)
trials = option(
    "--trials", "N", "Trials a row, such as 1e6. Default: 10000, or no limit with a stopping rule."
)
steps = option("--steps", "T", _STEPS, callback=_steps)
step_lists = option("--steps", "T", _STEPS)
settings = option(
    "--set",
    "NAME=VALUE",
    "Set a scheme's parameter, such as eta=0.01. May be repeated.",
    "parameters",
    multiple=True,
    callback=_settings,
)
scheme = option(
    "--scheme",
    "SCHEME",
    "The same as giving SCHEME. Default: fuks-1d on one row, neighbour-majority on a graph, else "
    "fuks-2d. "
    "A 3D scheme, such as fuks-3d, reads a file's frames as the layers of a cube.",
    shell_complete=complete_scheme,
)
padding = option(
    "--size", "S", "Pad the lattice with zeros to WIDTHxHEIGHT, or a cube to WIDTHxHEIGHTxDEPTH."
)
reading = together(
    option(
        "--threshold", "LEVEL", "In an image, pixels darker than this (of 255) are 1.", type=float
    ),
    option("--cells", "WxH", "The image shows so many cells, enlarged and perhaps ruled."),
    option("--coordinates", "xy|rc", "The file lists the ones, as x, y or as row, column."),
    flag("--spins", "The file has -1 for 0."),
    option("--empty", "0|1", "The value of an empty field.", type=int),
    option("--one", "SYMBOL", "The symbol, word or number that stands for 1."),
    option(
        "--columns",
        "NAMES",
        "Read only these columns: a comma list of names, numbers from 1, or ranges such as c0..c8.",
        multiple=True,
    ),
    option("--drop", "NAMES", "Leave out these columns. The last is also -1.", multiple=True),
    flag("--transpose", "Swap the file's rows and columns: one column becomes a ring."),
    option("--frame", "K", "Read this lattice of several: 0 is the first, -1 the last.", type=int),
)
each = flag("--each", "Take every lattice of the file. In a single grid, each row is a ring.")
reading_starts = together(
    reading, flag("--each", "Take every lattice of the file of starts, as is the default.")
)
reporting = together(
    option("--plot", "FILE", "Draw the results as .png, .svg or .pdf.", is_eager=True),
    option(
        "--show",
        "WHAT",
        "What --plot draws: score (default), error (on a log axis), or consensus (against steps).",
        type=click.Choice(["score", "error", "consensus"], case_sensitive=False),
        callback=_show,
    ),
    json,
    flag("--csv", "Print CSV."),
    flag("--latex", "Print a LaTeX table."),
)
task = option(
    "--task",
    "TASK",
    "density, threshold:R, parity or synchronise. Default: the scheme's usual task, or density.",
    callback=_task,
)
boundary = option(
    "--boundary",
    "EDGE",
    "Beyond the edges: wrap, 0, 1, 0:1 (0 left and below, 1 right and above) or copy. "
    "Default: the scheme's usual boundary, or wrap.",
)
order = option(
    "--order",
    "ORDER",
    "The order of the cells: synchronous, random, shuffled, sweep, ranks:DIGITS or ranks:FILE. "
    "Default: the scheme's usual order, or synchronous.",
)
rewire = option(
    "--rewire", "P", "Send each read of a neighbour to a random cell with this probability."
)
graph = option(
    "--graph",
    "GRAPH",
    "Run on a graph: a file, or one of --size nodes from complete, random:D, regular:D, "
    "small-world:D:P or scale-free:M. Write directed:FILE if its edges go one way. "
    "Default: the scheme's usual graph, or grid.",
)
noise_and_verdict = together(
    option("--noise", "P", "After every step, flip each cell with this probability."),
    option(
        "--verdict",
        "HOW",
        "uniform (default): the lattice must be uniform. majority: the commoner value at the end.",
        default="uniform",
    ),
)
conditions = together(noise_and_verdict, task, boundary, order, rewire, graph)
by = option("--by", "GROUP", "Give a row for each true `majority`, or for each `margin`.")
cluster = option(
    "--cluster", "WHERE", "Run on Dask: a scheduler's address or file, or `local` to start one."
)
checkpoint = option("--checkpoint", "FILE", "Save the run here as it goes, and resume from it.")
campaign = together(
    option(
        "--precision",
        "H",
        "End a row when its 95% interval's half-width is at most H, such as 0.001.",
        type=float,
    ),
    option("--max-failures", "N", "End a row at its Nth failure."),
    option("--minutes", "M", "End the run after this long.", type=float),
    option("--store", "FILE", "Keep the counts in this file, and resume from it."),
    cluster,
)
