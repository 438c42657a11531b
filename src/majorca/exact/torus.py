"""Whole lattices as integers, so that an array of them is stepped with a few bit operations.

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

_TAIL_BITS = 10
_HEADS = 1 << 8
_MOST_TABLED_BITS = 24


class Torus:
    def __init__(
        self, shape: Shape, planes: tuple[str, ...] = ("s",), tiles: tuple[str, ...] = ()
    ) -> None:
        self.shape, self.planes, self.cells = shape, planes, shape.cells
        self.bits = self.cells * len(planes)
        self.full = (1 << self.cells) - 1
        self.dtype: Any = np.uint64 if self.bits <= 64 else object
        self._all = (1 << self.bits) - 1
        self._table: NDArray[np.uint32] | None = None
        self._asked = 0
        self.tiles = {name: self.gather(tiling.spread_tile(name, shape))[0] for name in tiles}

    def _turn(self, states: States, by: int, period: int) -> States:
        """Rotate every run of `period` bits down."""
        if not (by := by % period):
            return states
        staying = self._all // ((1 << period) - 1) * ((1 << period - by) - 1)
        return states >> by & staying | states << period - by & (self._all ^ staying)

    def read(self, states: States, offset: Offset) -> States:
        """At each cell, the value of its neighbour."""
        width, layer = self.shape.width, self.shape.width * self.shape.height
        in_layer = self._turn(self._turn(states, offset.dx, width), -offset.dy * width, layer)
        return self._turn(in_layer, offset.dz * layer, self.cells)

    def plane(self, states: States, name: str = "s") -> States:
        if name in self.tiles:
            return np.full_like(states, self.tiles[name])
        return states >> self.planes.index(name) * self.cells & self.full

    def ones(self, states: States) -> NDArray[np.int64]:
        if states.dtype == object:
            return np.array([state.bit_count() for state in states], np.int64)
        return np.bitwise_count(states).astype(np.int64)

    def verdicts(self, states: States) -> NDArray[np.int64]:
        """0 or 1 where `s` is uniform, else 2."""
        s = self.plane(states)
        return np.where(s == 0, 0, np.where(s == self.full, 1, 2))

    def spread(self, states: States) -> Cells:
        """One plane of each state as [state, row, column]."""
        if states.dtype == object:
            data = b"".join(state.to_bytes(self.cells // 8 + 1, "little") for state in states)
            octets = np.frombuffer(data, np.uint8).reshape(len(states), -1)
            bits = np.unpackbits(octets, axis=1, bitorder="little")
        else:
            bits = layout.lanes(states)
        return bits[:, : self.cells].reshape(-1, *self.shape.axes)

    def gather(self, cells: NDArray[Any]) -> States:
        """The inverse of `spread`."""
        flat = cells.reshape(-1, self.cells)
        if self.dtype is object:
            octets = np.packbits(flat, axis=1, bitorder="little")
            return np.array([int.from_bytes(row.tobytes(), "little") for row in octets], object)
        return layout.from_lanes(np.pad(flat, ((0, 0), (0, 64 - self.cells))))

    @cached_property
    def _moves(self) -> list[Offset]:
        unit = tiling.period(self.tiles)
        across, up, back = (range(0, side, step) for side, step in zip(self.shape, unit))
        return [Offset(dx, dy, dz) for dz in back for dy in up for dx in across][1:]

    def _least(self, states: States) -> States:
        least = states.copy()
        for start in range(0, len(states), 1 << 14):  # in pieces that stay in cache
            part = slice(start, start + (1 << 14))
            for move in self._moves:
                np.minimum(least[part], self.read(states[part], move), out=least[part])
        return least

    def canonical(self, states: States) -> States:
        """The least translate of each state. Lattices past 64 bits are left as they are."""
        if self.dtype is object:
            return states
        self._asked += len(states)
        if self._table is None and self.bits <= _MOST_TABLED_BITS and self._asked > 1 << self.bits:
            self._table = self._least(np.arange(1 << self.bits, dtype=np.uint64)).astype(np.uint32)
        if self._table is None:
            return self._least(states)
        return self._table[states.view(np.int64)].astype(np.uint64)

    def head_groups(self) -> Iterator[States]:
        """Ranges of one-plane lattices, by their first member, that may hold a least translate."""
        tail = min(_TAIL_BITS, self.cells)
        for first in range(0, 1 << self.cells, 1 << 18 + tail):
            heads = np.arange(
                first, min(first + (1 << 18 + tail), 1 << self.cells), 1 << tail, dtype=np.uint64
            )
            for move in self._moves:
                heads = heads[self.read(heads | (1 << tail) - 1, move) >= heads]
            yield from (heads[k : k + _HEADS] for k in range(0, len(heads), _HEADS))

    def orbits(self, heads: States) -> tuple[States, NDArray[np.int64]]:
        """The least translates in those ranges, and how many lattices each stands for."""
        tails = np.arange(1 << min(_TAIL_BITS, self.cells), dtype=np.uint64)
        states = (heads[:, None] | tails).ravel()
        symmetric = []
        for move in self._moves:
            moved = self.read(states, move)
            symmetric.append(states[moved == states])
            states = states[moved >= states]
        fixed = np.concatenate([states[:0], *symmetric])
        fixed = fixed[np.isin(fixed, states)] if len(fixed) else fixed
        symmetries = 1 + np.bincount(np.searchsorted(states, fixed), minlength=len(states))
        return states, (len(self._moves) + 1) // symmetries
