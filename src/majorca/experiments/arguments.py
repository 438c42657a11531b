"""Reads and checks what callers pass: sizes, lists, lattices, threads and engines."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from majorca.cores import usable_cores
from majorca.engine.base import Engine
from majorca.errors import MajorcaError, quote, whole
from majorca.lattice import Size, parse_size
from majorca.limits import MAX_THREADS
from majorca.rules.scheme import Scheme


def listed(value: Any) -> list[Any]:
    """One value, a comma list, or a collection of either, as a flat list."""
    if isinstance(value, str):
        # Commas inside brackets belong to an expression.
        return [part.strip() for part in re.split(r",(?![^()]*\))", value)]
    if isinstance(value, list | tuple | range | np.ndarray):
        return [item for part in value for item in listed(part)]
    return [value]


def integer(what: str, value: Any, low: int, high: int) -> int:
    """A whole number, which as text may also be written 1_000 or 1e6."""
    if isinstance(value, str):
        found = re.fullmatch(r"([-+]?[0-9]{1,40})(?:[eE]\+?([0-9]{1,2}))?", value.replace("_", ""))
        value = int(found[1]) * 10 ** int(found[2] or 0) if found else value
    return whole(what, value, low, high)


def lattice_size(size: Size | None, scheme: Scheme) -> tuple[int, int]:
    """Width and height. One number is a square for a 2D scheme and a ring for a 1D one."""
    size = scheme.about.get("size") if size is None else size
    if size is None:
        raise MajorcaError(f"{scheme.name} has no usual size: give one, such as 149 or 50x40")
    return parse_size(size, scheme.dimensions or 2)


def sizes(size: Size | Iterable[Size] | None) -> list[Size | None]:
    """A tuple is one size, (width, height). Any other collection is several."""
    if isinstance(size, list):
        return [one for part in size for one in sizes(part)]
    return [size] if isinstance(size, tuple) else listed(size)


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return whole("threads", threads, 1, MAX_THREADS)
    return min(usable_cores(), MAX_THREADS)


def check_engine(name: str) -> str:
    if name not in ("compiled", "reference"):
        raise MajorcaError(f"the engine is 'compiled' or 'reference', not {quote(name)}")
    return name


def make_engine(name: str, threads: int = 1, width: int | None = None) -> Engine:
    if check_engine(name) == "reference":
        from majorca.engine.reference import Reference

        return Reference()
    from majorca.engine.compiled import Compiled

    if threads > 1:
        # They spin at a barrier at every step, so one that waits for a core holds up them all.
        threads = min(threads, usable_cores())
    return Compiled(threads, width)
