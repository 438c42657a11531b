"""This module holds whole lattices as integers, so that a few bit operations step an array of them.

Cell [row, column] of plane p is bit p * cells + row * width + column, counting rows through the layers.
Past 64 bits, the arrays hold Python integers. Tiles take no bits, and leave only the translations
by whole tiles.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.common.shapes import Offset, Shape
from majorca.engine import layout
from majorca.rules import tiles as tiling

States = NDArray[Any]

UNDECIDED = 2  # the verdict on a lattice that is neither all zeros (0) nor all ones (1)

_TAIL_BITS = 10
_HEADS = 1 << 8
_MOST_TABLED_BITS = 24


class Torus:
    """A torus knows where each cell lies among the bits of a state, and which states are translates."""

    def __init__(
        self,
        shape: Shape,
        planes: tuple[str, ...] = ("s",),
        tiles: tuple[str, ...] = (),
        translates: bool = True,
    ) -> None:
        """Unless the plan `translates`, as one with a boundary does not, each state is its own orbit."""
        self._translates = translates
        self.shape, self.planes, self.cells = shape, planes, shape.cells
        self.bits = self.cells * len(planes)
        self.full = (1 << self.cells) - 1
        self.dtype: Any = np.uint64 if self.bits <= 64 else object
        self._all = (1 << self.bits) - 1
        self._table: NDArray[np.uint32] | None = None
        self._states_seen = 0
        self.tiles = {name: self.gather(tiling.spread_tile(name, shape))[0] for name in tiles}

    def _rotate(self, states: States, by: int, period: int) -> States:
        """Rotate every run of `period` bits down by so many places."""
        by %= period
        if not by:
            return states
        lowest_of_each_run = self._all // ((1 << period) - 1)
        unwrapped = lowest_of_each_run * ((1 << (period - by)) - 1)
        wrapped = self._all ^ unwrapped
        return ((states >> by) & unwrapped) | ((states << (period - by)) & wrapped)

    def read(self, states: States, offset: Offset) -> States:
        """Give each cell the value of its neighbour at an offset."""
        width, layer = self.shape.width, self.shape.width * self.shape.height
        in_layer = self._rotate(self._rotate(states, offset.dx, width), -offset.dy * width, layer)
        return self._rotate(in_layer, offset.dz * layer, self.cells)

    def plane(self, states: States, name: str = "s") -> States:
        """Return one plane or tile of each state, in the lowest bits."""
        if name in self.tiles:
            return np.full_like(states, self.tiles[name])
        return (states >> (self.planes.index(name) * self.cells)) & self.full

    def ones(self, states: States) -> NDArray[np.int64]:
        if states.dtype == object:
            return np.array([state.bit_count() for state in states], np.int64)
        return np.bitwise_count(states).astype(np.int64)

    def verdicts(self, states: States) -> NDArray[np.int64]:
        """Return the value that fills `s` in each state, or `UNDECIDED` where it is not uniform."""
        s = self.plane(states)
        return np.where(s == 0, 0, np.where(s == self.full, 1, UNDECIDED))

    def spread(self, states: States) -> Cells:
        """Unpack the lowest plane of each state into cells, as [state, row, column]."""
        if states.dtype == object:
            data = b"".join(state.to_bytes(self.cells // 8 + 1, "little") for state in states)
            octets = np.frombuffer(data, np.uint8).reshape(len(states), -1)
            bits = np.unpackbits(octets, axis=1, bitorder="little")
        else:
            bits = layout.lanes(states)
        return bits[:, : self.cells].reshape(-1, *self.shape.axes)

    def gather(self, cells: NDArray[Any]) -> States:
        """Pack lattices of cells into states. This is the inverse of `spread`."""
        flat = cells.reshape(-1, self.cells)
        if self.dtype is object:
            octets = np.packbits(flat, axis=1, bitorder="little")
            return np.array([int.from_bytes(row.tobytes(), "little") for row in octets], object)
        return layout.from_lanes(np.pad(flat, ((0, 0), (0, 64 - self.cells))))

    @cached_property
    def _translations(self) -> list[Offset]:
        """Return every translation by whole tiles, other than the one that moves nothing."""
        if not self._translates:
            return []
        unit = tiling.period(self.tiles)
        across, up, back = (range(0, side, step) for side, step in zip(self.shape, unit))
        return [Offset(dx, dy, dz) for dz in back for dy in up for dx in across][1:]

    def _least(self, states: States) -> States:
        least = states.copy()
        for start in range(0, len(states), 1 << 14):  # in pieces that stay in cache
            part = slice(start, start + (1 << 14))
            for translation in self._translations:
                np.minimum(least[part], self.read(states[part], translation), out=least[part])
        return least

    def canonical(self, states: States) -> States:
        """Return the least translate of each state. Lattices past 64 bits are left as they are.

        Once more states have been asked about than exist, a table of all the answers is cheaper.
        """
        if self.dtype is object:
            return states
        self._states_seen += len(states)
        if (
            self._table is None
            and self.bits <= _MOST_TABLED_BITS
            and self._states_seen > 1 << self.bits
        ):
            self._table = self._least(np.arange(1 << self.bits, dtype=np.uint64)).astype(np.uint32)
        if self._table is None:
            return self._least(states)
        return self._table[states.view(np.int64)].astype(np.uint64)

    def head_groups(self) -> Iterator[States]:
        """Yield the heads of the ranges of one-plane states that may hold a least translate.

        The states of a range differ only in their lowest bits, the tail. Its head is its first state.
        """
        tail_bits = min(_TAIL_BITS, self.cells)
        range_size, all_states = 1 << tail_bits, 1 << self.cells
        at_once = range_size << 18
        for first in range(0, all_states, at_once):
            heads = np.arange(first, min(first + at_once, all_states), range_size, dtype=np.uint64)
            for translation in self._translations:
                # No state of a range translates to more than its last state does.
                heads = heads[self.read(heads | (range_size - 1), translation) >= heads]
            yield from (heads[k : k + _HEADS] for k in range(0, len(heads), _HEADS))

    def orbits(self, heads: States) -> tuple[States, NDArray[np.int64]]:
        """Return the least translates in the ranges with these heads, and their orbits' sizes."""
        tails = np.arange(1 << min(_TAIL_BITS, self.cells), dtype=np.uint64)
        states = (heads[:, None] | tails).ravel()
        symmetric = []
        for translation in self._translations:
            moved = self.read(states, translation)
            symmetric.append(states[moved == states])
            states = states[moved >= states]
        fixed = np.concatenate([states[:0], *symmetric])
        fixed = fixed[np.isin(fixed, states)] if len(fixed) else fixed
        symmetries = 1 + np.bincount(np.searchsorted(states, fixed), minlength=len(states))
        return states, (len(self._translations) + 1) // symmetries
