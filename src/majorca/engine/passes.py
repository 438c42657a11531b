"""Lays out an update that goes cell by cell, through a table of each cell's neighbours.

Both engines do so wherever the space is no torus, or the order is not synchronous. Each rule makes
a pass of its own. Everything that a cell can read lies in one row of slots:

    | plane s | other planes ... | 0 | 1 | coin 0 | coin 1 | ...

A pass has a table that gives, for each cell and each of its reads, the slot to look in. With rule 184
on four cells between zeros, where slot 4 is the constant 0:

    cell     s[-1]  s[0]  s[1]
     0         4     0     1
     1         0     1     2
     2         1     2     3
     3         2     3     4

A coin is usually tossed where it is read. But cells that are updated together may read each other's
coins, as in `move`. Then every coin is first tossed at all the places of its slots, which include a
margin beyond the edges unless they wrap.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from majorca.common.shapes import HERE, Offset
from majorca.engine import batches, layout
from majorca.engine.coins import Recipe, recipe
from majorca.engine.layout import Lattices
from majorca.engine.streams import Words
from majorca.plans.orders import ranks_on
from majorca.plans.updates import ONE_AT_A_TIME, Update
from majorca.rules.tiles import is_tile
from majorca.rules.unrolling import Read, Unrolled, unroll
from majorca.spaces.space import FIXED_ONE, Places, Space


class Pass(NamedTuple):
    """One rule, in one order."""

    circuit: Unrolled
    recipes: list[Recipe]
    order: str

    @property
    def shares_coins(self) -> bool:
        """Whether the coins are tossed into their slots first, because neighbours read them."""
        coins = [read for read in self.circuit.reads if read.kind == "coin"]
        return self.order not in ONE_AT_A_TIME and any(read.offset != HERE for read in coins)

    @property
    def looked_up(self) -> list[Read]:
        """The reads that have a column in its table."""
        shares_coins = self.shares_coins
        return [read for read in self.circuit.reads if read.kind == "plane" or shares_coins]


def passes_of(update: Update) -> list[Pass]:
    return [
        Pass(unroll(rule), [recipe(p) for p in rule.coins], order)
        for rule, order in zip(update.rules, update.orders)
    ]


class Slots:
    """The slots and tables of one update on one space.

    Attributes:
        zero: The slot of the constant 0, which that of the constant 1 follows.
        first_coin: The first slot of coin 0.
        coin_places: The slots that each coin has.
        size: The number of all the slots.
    """

    def __init__(self, update: Update, planes: tuple[str, ...], space: Space) -> None:
        self.passes, self.planes, self.space = passes_of(update), planes, space
        self._order = update.order
        sharing = [each for each in self.passes if each.shares_coins]
        offsets = [r.offset for each in sharing for r in each.circuit.reads if r.kind == "coin"]
        # The margins and sides of the coins' grid are in the order of an array's axes.
        self._margins = np.abs([HERE, *offsets]).max(0)[::-1] * (space.boundary != "wrap")
        self._coin_sides = np.array(space.shape[::-1]) + 2 * self._margins

        self.zero = len(planes) * space.cells
        self.first_coin, self.coin_places = self.zero + 2, int(self._coin_sides.prod())
        most_coins = max((len(each.recipes) for each in sharing), default=0)
        self.size = self.first_coin + most_coins * self.coin_places

    @cached_property
    def ranks(self) -> list[Places]:
        """The cells of each rank, under the update's own order."""
        if self._order in ONE_AT_A_TIME:
            return []
        ranks = ranks_on(self.space.shape, self._order)
        in_turn = np.argsort(ranks, kind="stable")
        return np.split(in_turn, np.flatnonzero(np.diff(ranks[in_turn])) + 1)

    def tables(self, keys: Words | None = None) -> list[Places]:
        """Return each pass's table as [key, cell, read]. Without rewiring, there is one "key"."""
        if not self.space.rewire:
            return self._plain_tables
        assert keys is not None
        tables = [np.repeat(table, len(keys), axis=0) for table in self._plain_tables]
        for each, table in zip(self.passes, tables):
            for column, read in enumerate(each.looked_up):
                cells = batches.rewired(self.space, keys, read.offset)
                own_slots = self._slots_of(read._replace(offset=HERE))
                table[..., column] = np.where(cells < 0, table[..., column], own_slots[cells])
        return tables

    @cached_property
    def _plain_tables(self) -> list[Places]:
        tables = [np.empty((1, self.space.cells, len(p.looked_up)), np.int64) for p in self.passes]
        for each, table in zip(self.passes, tables):
            for column, read in enumerate(each.looked_up):
                table[0, :, column] = self._slots_of(read)
        return tables

    def _slots_of(self, read: Read) -> Places:
        """Return the slot in which each cell finds a read."""
        if read.kind == "coin":
            return self.first_coin + read.label * self.coin_places + self._coin_at(read.offset)
        # A tile's pattern goes on beyond the edges.
        space = Space(self.space.shape) if is_tile(read.label) else self.space
        cells = space.neighbours(read.offset)
        fixed = self.zero + ((cells == FIXED_ONE) & (read.label == "s"))
        return np.where(cells < 0, fixed, self.planes.index(read.label) * space.cells + cells)

    def _coin_at(self, offset: Offset) -> Places:
        positions = self.space.positions(offset) + self._margins[:, None]
        return np.asarray(np.ravel_multi_index(tuple(positions), self._coin_sides, mode="wrap"))


@lru_cache(maxsize=8)
def slots_for(update: Update, planes: tuple[str, ...], space: Space) -> Slots:
    return Slots(update, planes, space)


@contextmanager
def as_blocks(lattices: Lattices) -> Iterator[Lattices]:
    """Lend a packed lattice as lane 0 of a block, which tosses the coins of its first row's stream."""
    if not lattices.packed:
        yield lattices
        return
    shape = lattices.shape
    cells = np.stack([lattices.cells(plane) for plane in lattices.planes])
    words = cells.reshape(1, -1, shape.rows, shape.width).astype(np.uint64)
    yield replace(lattices, words=words, streams=lattices.streams[:1], packed=False)
    for k, plane in enumerate(words[0]):
        lattices.words[0, k] = layout.pack(plane.astype(np.uint8) & 1)
