"""These words of the notation count cells."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.rules.bits import MAX_COUNTED, Bit, Count, as_bit


def _each(cells: Any) -> Iterator[Bit]:
    """Yield the bits in lists that may be nested."""
    for cell in cells:
        yield from _each(cell) if isinstance(cell, list | tuple) else [as_bit(cell)]


def count(*cells: Any) -> Count:
    """How many of the cells are 1. Compare it, as in `count(box(1)) >= 5`, to get a bit.

    Args:
        cells: Any number of cells or lists of cells, such as `s[1,0]` or `box(1)`.
    """
    # One cell past the limit is enough for `Count` to refuse, however many there are.
    bits = islice(_each(cells), MAX_COUNTED + 1)
    return Count(tuple((1, bit) for bit in bits))


def majority(*cells: Any, tie: Bit | int | None = None) -> Bit:
    """The value that most of the cells hold.

    Args:
        cells: Any number of cells or lists of cells, such as `s[1,0]` or `box(1)`.
        tie: The value at a tie, such as `s` or `coin()`. It is required if the number of cells is
            even.
    """
    total = count(*cells)
    size = len(total.terms)
    around, others = total.split()
    if tie is None and size % 2 == 0:
        what = "the neighbours" if around else f"{size} cells"
        raise MajorcaError(f"a majority of {what} can tie: add tie=s, tie=0 or tie=coin(1/2)")
    if around:  # on a graph, the number of cells differs from node to node
        cells_in_all = Count((), len(others), sum(weight for weight, _ in around))
        lead = 2 * total + as_bit(0 if tie is None else tie) - cells_in_all
        return lead.at_least(1, is_untied=tie is None)
    if tie is None or size % 2:
        return total > size // 2
    return total + as_bit(tie) > size // 2
