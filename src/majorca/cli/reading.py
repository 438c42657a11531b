"""Reads a command's lattice, or its file of starts, by the flags of `options.reading`."""

import os
import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

import majorca
from majorca.common.errors import MajorcaError

if TYPE_CHECKING:
    from majorca.schemes.scheme import Scheme

_CHOICES = (
    "threshold",
    "cells",
    "coordinates",
    "spins",
    "empty",
    "one",
    "columns",
    "drop",
    "transpose",
)


def graph_asked(given: dict[str, Any]) -> dict[str, str]:
    """Return --graph as a condition, unread. That is enough to tell a graph from the grid."""
    return {"graph": given["graph"].strip().lower()} if given.get("graph") else {}


def default_scheme(given: dict[str, Any], dimensions: int = 2) -> str:
    """Return the scheme that a command runs if it names none."""
    from majorca.schemes import fit

    return fit.default_scheme(graph_asked(given), dimensions)


def _dimensions(scheme: "Scheme | None", given: dict[str, Any]) -> int | None:
    from majorca.schemes.fit import dimensions_of

    return dimensions_of(scheme, graph_asked(given))


def lattice_and_scheme(
    file: str | None,
    scheme: str | None,
    parameters: dict[str, str],
    given: dict[str, Any],
    each: bool = False,
) -> tuple[Any, "Scheme | None"]:
    """Return a command's lattice and scheme, each None if it is not given.

    The scheme says whether the file's frames are a cube.
    """
    from majorca.schemes.fit import is_on_graph
    from majorca.spaces import arrays

    chosen = majorca.load_scheme(scheme, **parameters) if scheme else None
    dimensions = _dimensions(chosen, given)
    if file and is_on_graph(chosen, graph_asked(given)) and (given["size"] or "").isdigit():
        given["size"] += "x1"  # the nodes of a graph are one row
    if (starts := start_file(given.get("start"))) is None:
        several = each or given["frame"] is not None
        lattice = load_lattice(file, given, each, arrays.dimensions_to_load(dimensions, several))
    else:
        lattice, file = _only_start(starts, file, given, chosen), starts
    if chosen and file and not each:
        arrays.refuse_unexpected_cube(lattice, file, chosen.name, dimensions)
    return lattice, chosen


def _only_start(
    starts: str, file: str | None, given: dict[str, Any], scheme: "Scheme | None"
) -> Any:
    """Return the lattice of --start FILE, for a command that runs just one."""
    if file is not None or given.get("trial") is not None:
        other = (
            "--trial replays a drawn start" if file is None else f"{file} is the lattice already"
        )
        raise MajorcaError(f"--start names the file {starts}, but {other}: give one of them")
    load_starts(given, lambda: {_dimensions(scheme, given)})
    lattices = given.pop("start")
    given.pop("size")
    if len(lattices) > 1:
        raise MajorcaError(
            f"{starts} holds {len(lattices):,} starts, but this command runs one: give --frame K "
            "to pick it (0 is the first, -1 the last)"
        )
    return lattices[0]


def _read(file: str, given: dict[str, Any], **how: Any) -> Any:
    """Read a file by the flags in `given`, with advice that names only flags of this command."""
    from majorca.formats import advice, files
    from majorca.formats.options import Reading

    flags = {parameter.name for parameter in click.get_current_context().command.params}
    wording = advice.for_command(has_each="each" in flags, has_cube="cube" in flags)
    return files.read(file, Reading.of(**given), wording, **how)


def _choices(given: dict[str, Any]) -> tuple[dict[str, Any], int | None]:
    """Take the flags of `reading` out of `given`: those for the readers, and --frame."""
    return {name: given.pop(name) for name in _CHOICES}, given.pop("frame")


def load_lattice(
    file: str | None, given: dict[str, Any], each: bool = False, dimensions: int | None = 2
) -> Any:
    """Load a file, if there is one, taking the options that concern files out of `given`."""
    choices, frame = _choices(given)
    if file is None and frame is not None:
        raise MajorcaError("--frame picks a lattice of a file, but no file is given")
    if file is not None and not os.path.exists(file) and file != "-":
        from majorca.schemes.inline.forms import is_inline

        if file.lower() in majorca.scheme_names() or is_inline(file):
            raise MajorcaError(
                f"{file}: no such file. It is a scheme, so give a lattice's file after it, or try "
                f"`majorca watch {file}` for a random start"
            )
    if file is None:
        return None
    size = given.pop("size")
    return _read(file, choices, size=size, frame=frame, each=each, dimensions=dimensions)


def start_file(start: str | tuple[str, ...] | None) -> str | None:
    """Return the file that --start names, if it names one file and nothing else."""
    starts = (start,) if isinstance(start, str) else start or ()
    if len(starts) != 1:
        return None
    from majorca.starts.parsing import is_file

    return starts[0] if is_file(starts[0]) else None


def load_starts(given: dict[str, Any], dimensions: Callable[[], set[int | None]]) -> None:
    """If --start names a file, put its lattices in `given`. Take the flags for files out of it.

    `dimensions` gives those of the schemes, which say what the file's rows and frames are.
    """
    from majorca.spaces.arrays import how_to_load_starts

    choices, frame = _choices(given)
    each = given.pop("each", False)
    if (file := start_file(given["start"])) is None:
        asked = choices | {"frame": frame, "each": each}
        used = [
            name for name, value in asked.items() if value is not False and value not in (None, ())
        ]
        if used:
            raise MajorcaError(f"--{used[0]} says how to read a file, but --start names none")
        return
    size = given["size"]
    if size is not None and re.search(r",|\.\.", size):  # several sizes cannot all be the file's
        size = None
    how = {"size": size, "frame": frame, "each": each or frame is None}
    to_load, expectations = how_to_load_starts(dimensions())
    starts = _read(file, choices | expectations, dimensions=to_load, **how)
    given["start"] = starts if frame is None else starts[None]


def load_start_files(schemes: tuple[str, ...], given: dict[str, Any]) -> None:
    """Do as `load_starts` does, for a command that takes several schemes and settings."""

    def dimensions() -> set[int | None]:
        from majorca.campaigns.rows import variants

        with warnings.catch_warnings(action="ignore"):  # they come when the run loads the schemes
            chosen = variants(schemes, given["parameters"])
        return {_dimensions(scheme, given) for scheme in chosen}

    load_starts(given, dimensions)
