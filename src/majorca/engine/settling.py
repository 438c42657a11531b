"""The last phase of many trials, in which the trials that are left close ranks.

A few slow trials would otherwise keep every block running. Trials take their coins from the block
that they are in, so for a rule with coins the moves are part of the seed promise: they happen at
fixed steps, and only within a fixed batch, which is always run whole. Each trial still gets coins that
no other trial has used.
"""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Ending, Engine, Tick, no_tick
from majorca.engine.layout import BLOCK, Lattices, batch_size, from_lanes
from majorca.engine.streams import Words
from majorca.rules.rule import Rule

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
    """`lattices` must begin at the start of a batch. They are used up."""

    def __init__(
        self, lattices: Lattices, rules: tuple[Rule, ...], final: tuple[bool, bool], engine: Engine
    ) -> None:
        self.lattices, self.rules, self.final, self.engine = lattices, rules, final, engine
        trials = lattices.trials
        self.ending = Ending(np.full(trials, -1, np.int8), np.full(trials, -1, np.int64))
        self.owners = np.arange(trials)  # the trial in each lane
        self.running = np.ones(trials, bool)
        self.step, self.review = 0, _FIRST_REVIEW
        tosses = any(rule.coins for rule in rules)
        self.batch = batch_size(lattices.width * lattices.height) if tosses else trials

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
        running, owners = self.running.reshape(-1, BLOCK), self.owners.reshape(-1, BLOCK)
        counts = np.bitwise_count(from_lanes(running)).astype(np.int64)
        live = np.flatnonzero(counts)
        _, first, batch, blocks = np.unique(
            owners[live, 0] // self.batch,
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        left = np.add.reduceat(counts[live], first)
        thin = left * _PATIENCE <= min(self.step, _PATIENCE // 2) * BLOCK * blocks
        # In a thin batch, the trials fill its first live blocks in their order.
        moving = (thin & (blocks > 1))[batch]
        room = left[batch] - (np.arange(len(live)) - first[batch]) * BLOCK
        stays = ~moving | (room > 0)
        kept, refilled = live[stays], moving[stays]
        words, self.owners, self.running = self.lattices.words[kept], owners[kept], running[kept]
        if refilled.any():
            filled = np.arange(BLOCK) < room[stays & moving, None]
            block, lane = np.nonzero(running[live[moving]])
            sources = np.zeros(filled.shape, np.intp)
            sources[filled] = live[moving][block] * BLOCK + lane
            words[refilled] = gather(self.lattices.words, sources)
            self.owners[refilled] = np.where(filled, owners.ravel()[sources], -1)
            self.running[refilled] = filled
        self.owners, self.running = self.owners.ravel(), self.running.ravel()
        self.lattices = replace(self.lattices, words=words, streams=self.lattices.streams[kept])
