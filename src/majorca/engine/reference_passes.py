"""The reference engine's way to take a step cell by cell. `passes` describes the slots and tables.

What it draws, and in what order, is part of the seed promise.
"""

import numpy as np

from majorca.engine import batches, streams
from majorca.engine.coins import Recipe, toss
from majorca.engine.layout import Lattices
from majorca.engine.passes import Pass, as_blocks, slots_for
from majorca.engine.streams import Words
from majorca.plans.updates import ONE_AT_A_TIME, SYNCHRONOUS, Update
from majorca.rules import logic
from majorca.rules.unrolling import Gate
from majorca.spaces.space import Places


class _Step:
    """One step of some blocks, whose slots are held as [block, slot]."""

    def __init__(self, lattices: Lattices, update: Update) -> None:
        self._lattices, self._blocks = lattices, len(lattices.words)
        self._slots = slots_for(update, lattices.planes, lattices.space)
        self._each_block = np.arange(self._blocks)[:, None]
        self._values = np.zeros((self._blocks, self._slots.size), np.uint64)
        self._values[:, : self._slots.zero] = lattices.words.reshape(self._blocks, -1)
        self._values[:, self._slots.zero + 1] = ~np.uint64(0)

    def take(self) -> None:
        lattices, slots = self._lattices, self._slots
        keys = None if lattices.batches is None else lattices.batches[:, batches.REWIRING_KEY]
        for each, table in zip(slots.passes, slots.tables(keys)):
            table = np.broadcast_to(table, (self._blocks, *table.shape[1:]))
            for cells in self._turns(each.order):
                if each.shares_coins:
                    self._toss_into_slots(each.recipes)
                self._update_together(each, table, cells)
        lattices.words[:] = self._values[:, : slots.zero].reshape(lattices.words.shape)

    def _turns(self, order: str) -> list[Places]:
        """Return, for each turn of a pass, the cells that are updated together, as [block, cell]."""
        cells = self._slots.space.cells
        if order in ONE_AT_A_TIME:
            drawn = batches.draw_order(order, self._lattices.batches, self._blocks, cells)
            return np.split(drawn, cells, axis=1)
        ranks = [np.arange(cells)] if order == SYNCHRONOUS else self._slots.ranks
        return [np.tile(rank, (self._blocks, 1)) for rank in ranks]

    def _toss(self, recipes: list[Recipe], times: int) -> list[Words]:
        """Toss some coins in turn, and that so many times. Return [block, time] for each coin."""
        if not recipes:
            return []
        ends = np.cumsum([how.words for how in recipes])
        words = streams.draw(self._lattices.streams, times * int(ends[-1]))
        parts = np.split(words.reshape(self._blocks, times, -1), ends[:-1], axis=2)
        return [toss(how, part) for how, part in zip(recipes, parts)]

    def _toss_into_slots(self, recipes: list[Recipe]) -> None:
        places = self._slots.coin_places
        for number, how in enumerate(recipes):
            first = self._slots.first_coin + number * places
            [self._values[:, first : first + places]] = self._toss([how], places)

    def _update_together(self, each: Pass, table: Places, cells: Places) -> None:
        looked_up = each.looked_up
        places = table[self._each_block, cells]
        found = {r: self._values[self._each_block, places[..., k]] for k, r in enumerate(looked_up)}
        tossed = [read for read in each.circuit.reads if read not in found]
        coins = self._toss([each.recipes[read.label] for read in tossed], cells.shape[1])
        found.update(zip(tossed, coins))
        zero = np.zeros(cells.shape, np.uint64)

        def apply(gate: Gate, inputs: list[Words]) -> Words:
            if gate.kind == "gate":
                return logic.apply(gate.label, inputs, zero)
            assert self._lattices.candidates is not None
            tables = enumerate(self._lattices.candidates.tables[:, gate.label].tolist())
            return np.stack([logic.apply(t, [x[b] for x in inputs], zero[b]) for b, t in tables])

        after = each.circuit.evaluate([found[read] for read in each.circuit.reads], apply)
        for plane, values in after.items():
            first = self._slots.planes.index(plane) * self._slots.space.cells
            self._values[self._each_block, first + cells] = values


def step(lattices: Lattices, update: Update) -> None:
    with as_blocks(lattices) as blocks:
        _Step(blocks, update).take()
