"""This module holds a lookup table whose circuit is not built until something asks for it.

Finding a small circuit takes far longer than a short measurement does. Many small tables run as data
in one kernel (see `choices`), and then none of their circuits is ever needed.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from majorca.common.shapes import Offset
from majorca.rules import tables
from majorca.rules.bits import Bit, s
from majorca.rules.diagrams import from_entries
from majorca.rules.rule import Rule

_CIRCUIT = ("ops", "outputs", "digest")
_FEWEST_CELLS = 4  # a smaller table is one gate


class DeferredTable(Rule):
    """A rule that looks up some neighbours in `s`, every one of which can change its result.

    It is compared by its entries, so it equals only other deferred tables.

    Attributes:
        offsets: Where the cells are. The first is the most significant.
        entries: A byte for each entry, which is 0 or 1.
    """

    def __init__(self, offsets: tuple[Offset, ...], entries: bytes) -> None:
        self.offsets, self.entries, self.coins = offsets, entries, ()

    def __getattr__(self, name: str) -> Any:
        if name not in _CIRCUIT:
            raise AttributeError(name)
        cells = [s.shift(offset) for offset in self.offsets]
        vars(self).update(vars(Rule(from_entries(cells, self.entries))))
        return vars(self)[name]

    @property
    def planes(self) -> set[str]:
        return {"s"}

    @property
    def reach(self) -> tuple[int, ...]:
        return Offset(*(max(map(abs, along)) for along in zip(*self.offsets))).spelled

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DeferredTable):
            return False
        return (self.offsets, self.entries) == (other.offsets, other.entries)

    def __hash__(self) -> int:
        return hash(self.entries)


def deferred_table(cells: Sequence[Bit], digits: str) -> Rule | Bit:
    """Stand in for the word `table`, for a neighbourhood in `s` and a checked string of 0s and 1s."""
    entries = np.frombuffer(digits.encode(), np.uint8) - np.uint8(ord("0"))
    cube = entries.reshape((2,) * len(cells))
    reads_every_cell = all(np.diff(cube, axis=axis).any() for axis in range(len(cells)))
    if len(cells) < _FEWEST_CELLS or not reads_every_cell:
        return tables.table(cells, digits)
    return DeferredTable(tuple(cell.offset for cell in cells), entries.tobytes())
