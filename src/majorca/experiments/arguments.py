"""Reads and checks what callers pass: sizes, lists, lattices, threads and engines."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from majorca.cores import usable_cores
from majorca.engine.base import Engine
from majorca.errors import MajorcaError, quote, warn, whole
from majorca.lattice import Size, parse_size
from majorca.limits import MAX_THREADS
from majorca.rules.scheme import Scheme


def _without_thousands(text: str) -> str:
    """Commas part a list, but no item is written 000 or 050: `10,000` is one number."""
    if not re.search(r"[0-9],0[0-9]{2}(?![0-9.])", text):
        return text
    found = re.fullmatch(r"\s*((?:[a-z]+:)?[1-9][0-9]{0,2}(?:,[0-9]{3})+)\s*", text)
    # In 500,1,000 or 250,500,000 it cannot be told where one number ends.
    if not found or re.search(r",[1-9][0-9]{2},", text):
        raise MajorcaError(
            f"{quote(text)}: commas part a list, so write thousands as 10000, 10_000 or 1e4"
        )
    warn(f"{found[1]} was read as one number, not as a list")
    return found[1].replace(",", "")


def listed(value: Any) -> list[Any]:
    """One value, a comma list, or a collection of either, as a flat list."""
    if isinstance(value, str):
        # Commas inside brackets belong to an expression.
        return [part.strip() for part in re.split(r",(?![^()]*\))", _without_thousands(value))]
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


def warn_of_misfit(scheme: Scheme, width: int, height: int) -> None:
    """Of lattices on which a scheme cannot do what it was made for."""
    if width % 2 and "odd_width" in scheme.about:
        warn(f"{scheme.name} on a width of {width}: {scheme.about['odd_width']}")
    if scheme.dimensions == 1 and height > 1:
        hint = f"; sizes are WIDTHxHEIGHT, so a ring is {height}x1" if width == 1 else ""
        warn(
            f"{scheme.name} is a scheme for rings, so the {height} rows of {width}x{height} "
            f"never meet{hint}"
        )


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
