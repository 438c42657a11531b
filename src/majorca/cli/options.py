"""Defines the options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from majorca.common.errors import MajorcaError, quote, warn

Decorator = Callable[[Any], Any]

SCHEME_HELP = (
    "a name that `majorca schemes` lists, a scheme file, or a file of rule tables. It can "
    "also be a rule written out in a form such as wolfram:184, hex:DIGITS, "
    "bits:moore:DIGITS, totalistic:r2:56, B3/S23 or Golly's MAP"
)
FILE_HELP = (
    "a text file, a Golly pattern, an image, or a .npy, .npz, .mat, JSON or .xlsx file. It "
    "may be compressed. Write - to read standard input"
)
SCHEME_DEFAULT_HELP = "The default is fuks-2d, or neighbour-majority on a graph."
SIZE_HELP = (
    "Set the size of the lattice, as WIDTHxHEIGHT or WIDTHxHEIGHTxDEPTH. A single number gives a "
    "ring, a square or a cube, whichever the scheme is made for. On a graph, it is the number of "
    "nodes. Default: the size that `majorca schemes` lists for the scheme."
)
START_KINDS_HELP = (
    "Choose how starts are drawn: unbiased (default) makes each cell 0 or 1 with equal chance. "
    "`majorca help measure` lists the other kinds, such as density:0.4."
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
    text = "This is another way to give SCHEME" + (". May be repeated." if many else ".")
    return option(
        "--scheme", "SCHEME", text, "named", multiple=many, shell_complete=complete_scheme
    )


_STEPS = (
    "Set how long the scheme runs. A scheme of one phase takes up to T steps, and fuks-2d "
    "has two phases of T steps each. T is a number, or arithmetic such as '64*width'. "
    "Default: the scheme's own T, which is most often twice the number of cells."
)

json = flag("--json", "Print JSON.")
seed = option(
    "--seed",
    "N",
    "Fix the random numbers, so that the run can be repeated. By default, majorca picks a "
    "seed and prints it.",
    type=int,
)
threads = option("--threads", "N", "Use N threads. Default: one for each usable core.", type=int)
engine = option(
    "--engine",
    "NAME",
    "Choose what runs the rules: compiled (default) is fast machine code, and reference is "
    "plain NumPy. Their results are the same.",
    default="compiled",
)
trials = option(
    "--trials",
    "N",
    "Run N trials for each row of results, such as 1e6. Default: 10000, or no limit if you "
    "give --precision, --max-failures or --minutes.",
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
    "This is another way to give SCHEME. Default: fuks-1d for a single row of cells, "
    "neighbour-majority for a graph, and otherwise fuks-2d. With a 3D scheme, such as "
    "fuks-3d, the frames of the file are read as the layers of a cube.",
    shell_complete=complete_scheme,
)
padding = option(
    "--size", "S", "Pad the lattice with zeros to WIDTHxHEIGHT, or a cube to WIDTHxHEIGHTxDEPTH."
)
reading = together(
    option(
        "--threshold",
        "LEVEL",
        "In an image, read pixels darker than LEVEL as 1. Black is 0 and white is 255.",
        type=float,
    ),
    option(
        "--cells",
        "WxH",
        "Read an enlarged image as W cells across and H cells down. It may have grid lines.",
    ),
    option(
        "--coordinates",
        "xy|rc",
        "Read the file as a list of the cells that are 1. Each is given as x, y (xy) or as row, "
        "column (rc).",
    ),
    flag("--spins", "Read a file whose cells are -1 and 1. Each -1 becomes 0."),
    option("--empty", "0|1", "Give this value to the empty fields of a table.", type=int),
    option("--one", "SYMBOL", "Read this symbol, word or number as 1."),
    option(
        "--columns",
        "NAMES",
        "Read only these columns of the file. Give names, numbers (the first is 1) or ranges "
        "such as c0..c8, separated by commas.",
        multiple=True,
    ),
    option(
        "--drop",
        "NAMES",
        "Leave out these columns of the file. Give their names or numbers; -1 is the last column.",
        multiple=True,
    ),
    flag(
        "--transpose",
        "Swap the file's rows and columns, so that a single column is read as a ring.",
    ),
    option(
        "--frame",
        "K",
        "If the file holds several lattices, read only this one. The first is 0, and the last is "
        "-1.",
        type=int,
    ),
)
each = flag(
    "--each",
    "Use every lattice in the file. If the file holds a single grid, each of its rows is "
    "read as a separate ring.",
)
reading_starts = together(
    reading,
    flag(
        "--each", "Use every lattice in the file that --start names. This is already the default."
    ),
)
reporting = together(
    option("--plot", "FILE", "Draw the results as .png, .svg or .pdf.", is_eager=True),
    option(
        "--show",
        "WHAT",
        "Choose what --plot draws: score (default) is the share of correct trials, error is the "
        "share of failures on a log axis, and consensus is the share of trials whose cells all "
        "agree, step by step.",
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
    "Choose what the cells must work out: density (which value is commoner), threshold:R "
    "(whether more than the share R are 1), parity (whether the number of ones is odd) or "
    "synchronise (all blink together). Default: density, unless the scheme names another "
    "task.",
    callback=_task,
)
boundary = option(
    "--boundary",
    "EDGE",
    "Choose what cells see beyond the edge of the lattice: wrap (the opposite edge), 0, 1, "
    "0:1 (0 to the left and below, 1 to the right and above) or copy (the nearest cell). "
    "Default: wrap, unless the scheme names another boundary.",
)
order = option(
    "--order",
    "ORDER",
    "Choose the order in which cells are updated: synchronous (all at once), random (picked "
    "one at a time, so some are missed), shuffled (each once, in random order) or sweep "
    "(each once, in reading order). With ranks:DIGITS or ranks:FILE, you give each cell a "
    "number, and lower numbers go first. Default: synchronous, unless the scheme names "
    "another order.",
)
rewire = option(
    "--rewire",
    "P",
    "Replace each neighbour of each cell, with probability P, by a random cell from anywhere "
    "in the lattice.",
)
graph = option(
    "--graph",
    "GRAPH",
    "Run on a graph instead of a grid. Give a file, or directed:FILE if its edges go one "
    "way. Or have majorca make a graph of --size nodes: complete, random:D, regular:D, "
    "small-world:D:P or scale-free:M. D is the mean number of neighbours, P the chance that "
    "an edge is rewired, and M the number of edges that each new node adds. Default: grid, "
    "unless the scheme names a graph.",
)
noise_and_verdict = together(
    option("--noise", "P", "After every step, flip each cell with this probability."),
    option(
        "--verdict",
        "HOW",
        "Choose how a run's answer is read. With uniform (default), all cells must end with the "
        "same value. With majority, the answer is the commoner value at the end.",
        default="uniform",
    ),
)
conditions = together(noise_and_verdict, task, boundary, order, rewire, graph)
by = option(
    "--by",
    "GROUP",
    "Split the results into groups of trials. Give majority to group them by their right "
    "answer, or margin to group them by how far one value outnumbered the other at the start.",
)
cluster = option(
    "--cluster",
    "WHERE",
    "Run on a Dask cluster. Give the scheduler's address or its scheduler file, or write "
    "local to start a cluster on this machine.",
)
checkpoint = option(
    "--checkpoint",
    "FILE",
    "Save progress in this file. If the run is interrupted, repeat the command to resume it.",
)
campaign = together(
    option(
        "--precision",
        "H",
        "Stop measuring a score once its 95% interval is no wider than plus or minus H, such as "
        "0.001.",
        type=float,
    ),
    option("--max-failures", "N", "Stop measuring a score once N of its trials have failed."),
    option("--minutes", "M", "Stop the whole run after M minutes.", type=float),
    option(
        "--store",
        "FILE",
        "Save the counts in this file, which is called a store. A later run resumes from it, and "
        "`majorca results` reads it.",
    ),
    cluster,
)
