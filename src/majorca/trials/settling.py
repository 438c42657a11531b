"""The last phase of many trials, in which the trials that are left close ranks.

A few slow trials would otherwise keep every block running. So at fixed steps, those of a thin batch
move into its first live blocks, in their order, and the other blocks are dropped. With four lanes:

    before    . a . .    . . . .    b . . c    . d e .
    after     a b c d               e . . .

Trials take their coins from the block that they are in, so for a rule with coins the moves are part of
the seed promise: they happen only within a fixed batch, which is always run whole. Each trial still
gets coins that no other trial has used.
"""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Ending, Engine, Tick, no_tick
from majorca.engine.layout import BLOCK, Lattices, batch_size, from_lanes
from majorca.engine.streams import Words
from majorca.schemes.plan import Plan

_FIRST_REVIEW = 64
# Moving a trial costs some hundred steps, so the share that is worth moving grows with the steps.
_PATIENCE = 512


def gather(words: Words, trials: NDArray[np.intp]) -> Words:
    """New blocks from a [block, lane] table of trials."""
    octets = np.ascontiguousarray(words, "<u8").reshape(len(words), -1, 1).view(np.uint8)
    bits = octets[trials // BLOCK, :, trials % BLOCK // 8]
    bits &= (1 << trials % 8).astype(np.uint8)[..., None]
    return from_lanes(bits.transpose(0, 2, 1)).reshape(len(trials), *words.shape[1:])


class Settling:
    """`lattices` must begin at the start of a batch. They are used up.

    Where each candidate table has `batch` trials of its own, it keeps whole vectors of `unit` lanes.
    """

    def __init__(
        self, lattices: Lattices, plan: Plan, engine: Engine, batch: int = 0, unit: int = BLOCK
    ) -> None:
        self.lattices, self.engine, self.unit = lattices, engine, unit
        self.rules, self.final = plan.stages[-1].rules, plan.final
        trials = lattices.trials
        self.ending = Ending(np.full(trials, -1, np.int8), np.full(trials, -1, np.int64))
        self.owners = np.arange(trials)  # the trial in each lane
        self.running = np.ones(trials, bool)
        self.step, self.review = 0, _FIRST_REVIEW
        tosses = any(rule.coins for rule in self.rules)
        self.batch = batch or (batch_size(plan.cells) if tosses else trials)

    def copy(self) -> Self:
        other = copy(self)
        other.lattices, other.running = self.lattices.copy(), self.running.copy()
        other.ending = Ending(self.ending.verdicts.copy(), self.ending.steps.copy())
        return other

    def lane(self, trial: int) -> int:
        return int((self.owners == trial).argmax())

    def run(self, goal: int, tick: Tick = no_tick) -> Ending:
        """Go on to a step of the phase, or until every trial has ended."""
        closing_ranks = any(self.final) and not self.lattices.packed
        while self.running.any():
            if closing_ranks and self.step == self.review < goal:
                self._close_ranks()
                self.review += self.review // 2
            stop = min(goal, self.review) if closing_ranks else goal
            verdicts, steps = self.engine.settle(
                self.lattices, self.rules, stop - self.step, self.final, tick, self.running
            )
            ended = np.flatnonzero(self.running & (steps >= 0))
            self.ending.steps[self.owners[ended]] = self.step + steps[ended]
            known = ended if all(self.final) else self.running
            self.ending.verdicts[self.owners[known]] = verdicts[known]
            self.running[ended], self.step = False, stop
            if stop == goal:
                break
        return self.ending

    def _close_ranks(self) -> None:
        running, owners = (lanes.reshape(-1, self.unit) for lanes in (self.running, self.owners))
        counts = np.count_nonzero(running, axis=1)
        live = np.flatnonzero(counts)
        # Of each batch, its first live unit and how many it has; of each live unit, its batch.
        _, first, batch, units = np.unique(
            owners[live, 0] // self.batch,
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        left = np.add.reduceat(counts[live], first)
        thin = left * _PATIENCE <= min(self.step, _PATIENCE // 2) * self.unit * units
        moving = (thin & (units > 1))[batch]
        unplaced = left[batch] - (np.arange(len(live)) - first[batch]) * self.unit
        stays = ~moving | (unplaced > 0)
        kept, refilled = live[stays], moving[stays]
        blocks = np.arange(len(self.lattices.words)).reshape(len(running), -1)[kept]
        old, self.lattices = self.lattices, self.lattices.take(blocks.ravel())
        new_owners, new_running = owners[kept], running[kept]
        if refilled.any():
            filled = np.arange(self.unit) < unplaced[stays & moving, None]
            unit, lane = np.nonzero(running[live[moving]])
            sources = np.zeros(filled.shape, np.intp)
            sources[filled] = live[moving][unit] * self.unit + lane
            gathered = gather(old.words, sources.reshape(-1, BLOCK))
            self.lattices.words[refilled.repeat(self.unit // BLOCK)] = gathered
            new_owners[refilled] = np.where(filled, self.owners[sources], -1)
            new_running[refilled] = filled
        self.owners, self.running = new_owners.ravel(), new_running.ravel()
