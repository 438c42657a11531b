"""The last phase of many trials, in which the trials that are left close ranks.

A few slow trials would otherwise keep every block running. So at fixed steps, those of a thin batch
move into its first live blocks, in their order, and the other blocks are dropped. With four lanes:

    before    . a . .    . . . .    b . . c    . d e .
    after     a b c d               e . . .

Trials take their coins from the block that they are in, so for a rule with coins the moves are part of
the seed promise: they happen only within a fixed batch, which is always run whole. Each trial still
gets coins that no other trial has used. Without coins the moves are free to choose, and a trial that
recurs leaves too.
"""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Ending, Engine, Moves, Tick, no_tick
from majorca.engine.layout import BLOCK, Lattices, batch_size, from_lanes
from majorca.schemes.plan import Plan
from majorca.trials import cycles
from majorca.trials.outcomes import judge

_FIRST_REVIEW = 64
# With coins, a batch is thin when the share of its lanes in use is below the steps over this, or 1/2.
_PATIENCE = 512
_THIN = 0.8
_FEW = 8 * BLOCK


class Settling:
    """`lattices` must begin at the start of a batch. They are used up.

    A run can be continued to a later step only if it is `pausable`, which skips less.
    Where each candidate table has `batch` trials of its own, it keeps whole vectors of `unit` lanes.
    """

    def __init__(
        self,
        lattices: Lattices,
        plan: Plan,
        engine: Engine,
        batch: int = 0,
        unit: int = BLOCK,
        pausable: bool = False,
    ) -> None:
        self.lattices, self.engine, self.unit = lattices, engine, unit
        self.rules, self.final = plan.stages[-1].rules, plan.final
        self.plan = plan
        self.pausable, self.skipping = pausable, cycles.may_skip(engine, self.rules)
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
        (self._run_skipping if self.skipping else self._run_to_schedule)(goal, tick)
        self._judge(self.running)
        return self.ending

    def _run_to_schedule(self, goal: int, tick: Tick) -> None:
        closing_ranks = any(self.final) and not self.lattices.packed
        while self.running.any():
            if closing_ranks and self.step == self.review < goal:
                self._close_ranks(min(self.step / _PATIENCE, 0.5))
                self.review += self.review // 2
            self.settle(min(goal, self.review) if closing_ranks else goal, tick)
            if self.step == goal:
                return

    def _run_skipping(self, goal: int, tick: Tick) -> None:
        # Where uniform lattices are final, a trial that recurs is undecided at every later step.
        must_align = self.pausable or self.plan.by_majority or not all(self.final)
        stalled, haste = True, 1
        while running := np.count_nonzero(self.running):
            lag = cycles.stretch(self.lattices, self.rules, haste * self.step)
            left = goal - self.step
            if left < 2 * lag:
                self.settle(goal, tick)
                return
            if must_align and left % lag:
                self.settle(self.step + left % lag, tick)
                if not self.running.any():
                    return
            # While many trials end by themselves, to look for cycles costs more than it saves.
            before = self.lattices.words.copy() if stalled else None
            self.settle(self.step + lag, tick)
            if before is not None:
                changing = self.running & ~cycles.recurred(before, self.lattices)
                if not changing.any() and self.running.any():
                    tick(goal - self.step)
                    self.step = goal
                    return
                # Where nothing recurs, to look less often loses little.
                haste = 1 if np.count_nonzero(changing) < running else 8
                if not self.pausable:
                    self._judge(self.running & ~changing)
                    self.running = changing
            stalled = bool(np.count_nonzero(self.running) > _THIN * running or running < _FEW)
            if not self.lattices.packed and self.running.any():
                self._close_ranks(_THIN)

    def _judge(self, lanes: NDArray[np.bool_]) -> None:
        """The engine gives the verdicts of uniform lattices only."""
        if self.plan.by_majority and lanes.any():
            self.ending.verdicts[self.owners[lanes]] = judge(self.lattices, self.plan)[lanes]

    def settle(self, stop: int, tick: Tick) -> None:
        verdicts, steps = self.engine.settle(
            self.lattices, self.rules, stop - self.step, self.final, tick, self.running
        )
        ended = np.flatnonzero(self.running & (steps >= 0))
        self.ending.steps[self.owners[ended]] = self.step + steps[ended]
        known = ended if all(self.final) else self.running
        self.ending.verdicts[self.owners[known]] = verdicts[known]
        self.running[ended], self.step = False, stop

    def _close_ranks(self, thin: float) -> None:
        """Move the trials of each batch whose live units are at most this full."""
        masks = from_lanes(self.running.reshape(-1, BLOCK)).reshape(-1, self.unit // BLOCK)
        in_block = np.bitwise_count(masks).astype(np.int64)
        counts, owners = in_block.sum(1), self.owners.reshape(-1, self.unit)
        live = np.flatnonzero(counts)
        # Of each batch, its first live unit and how many it has; of each live unit, its batch.
        _, first, batch, units = np.unique(
            owners[live, 0] // self.batch,
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        left = np.add.reduceat(counts[live], first)
        moving = ((left <= thin * self.unit * units) & (left <= self.unit * (units - 1)))[batch]
        unplaced = left[batch] - (np.arange(len(live)) - first[batch]) * self.unit
        stays = ~moving | (unplaced > 0)
        if len(counts) == np.count_nonzero(stays):
            return
        blocks = np.arange(masks.size).reshape(masks.shape)
        old, self.lattices = self.lattices, self.lattices.take(blocks[live[stays]].ravel())
        running, refilled = self.running.reshape(-1, self.unit), moving[stays]
        new_owners, new_running = owners[live[stays]], running[live[stays]]
        if refilled.any():
            movers = live[moving]
            new_running[refilled] = np.arange(self.unit) < unplaced[stays & moving, None]
            places = np.flatnonzero(new_running & refilled[:, None])  # of the movers, in order
            new_owners[refilled] = -1
            new_owners.ravel()[places] = owners[movers][running[movers]]
            sizes = in_block[movers].ravel()
            firsts = (np.cumsum(sizes) - sizes)[sizes > 0]
            sources = blocks[movers].ravel()[sizes > 0]
            self.lattices.words[refilled.repeat(self.unit // BLOCK)] = 0
            moves = Moves(sources, masks.ravel()[sources], places[firsts])
            self.engine.gather(old.words, moves, self.lattices.words)
        self.owners, self.running = new_owners.ravel(), new_running.ravel()
