"""The last phase, in which a trial that ends goes on counting with the lattice that it ended on.

The engine does not keep that lattice: a trial's lane runs on with its block, and is dropped when the
others close ranks. Its plane s is known from the verdict, and planes that the phase never writes are
still there. For the rest, the stretch is run again from a copy, with a pause wherever a trial ended:

    step       0     3       7      10
    trial a    ------x. . . . . . . .      a is taken at step 3,
    trial b    --------------x. . . .      b at step 7,
    trial c    ----------------------      and c is still running
"""

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Engine, Tick
from majorca.engine.layout import BLOCK, Lattices, from_lanes
from majorca.engine.streams import Words
from majorca.rules.rule import apply_rule
from majorca.schemes.plan import Plan
from majorca.traces.counting import Counter, Counts, Sums, in_pieces, no_sums, sums_of
from majorca.trials.settling import Settling


def _mask(lanes: NDArray[np.bool_], like: Words) -> Words:
    """A word for each block, shaped to combine with that block's words."""
    return from_lanes(lanes.reshape(-1, BLOCK)).reshape(-1, *[1] * (like.ndim - 1))


class Finishing(Settling):
    """All the trials run, since they decide each other's coins, but only the first `wanted` count."""

    def __init__(
        self, lattices: Lattices, plan: Plan, engine: Engine, counter: Counter, wanted: int
    ) -> None:
        super().__init__(lattices, plan, engine, pausable=True)
        self._counter, self._wanted = counter, wanted
        self._ended = no_sums(len(counter.probe.spare))
        written = {name for rule in self.rules for name in rule.outputs} - {"s"}
        changing = written.intersection(counter.probe.reads)
        self._replays = bool(changing) and any(self.final) and not lattices.packed

    def sums(self) -> Sums:
        """Of all the wanted trials, as they are now or as they ended."""
        lanes = self.running & (self.owners < self._wanted)
        if not lanes.any():
            return self._ended
        return self._ended + sums_of(self._counter.count(self.lattices)[:, lanes])

    def settle(self, stop: int, tick: Tick) -> None:
        began, were_running = self.step, self.running.copy()
        before = self.lattices.copy() if self._replays else None
        super().settle(stop, tick)
        ended = were_running & ~self.running & (self.owners < self._wanted)
        if ended.any():
            self._ended = self._ended + sums_of(self._final_counts(ended, before, began, tick))

    def _final_counts(
        self, ended: NDArray[np.bool_], before: Lattices | None, began: int, tick: Tick
    ) -> Counts:
        if self.lattices.packed:  # one trial alone stops at its very end
            return self._counter.count(self.lattices)
        verdicts = self.ending.verdicts[self.owners]
        if self._counter.probe.reads == ("s",):
            return self._uniform_counts()[:, verdicts[ended]]
        blocks = np.flatnonzero(ended.reshape(-1, BLOCK).any(1))
        lanes = (BLOCK * blocks[:, None] + np.arange(BLOCK)).ravel()
        if before is None:
            final = self.lattices.take(blocks)
            final.words[:, 0] = _mask(verdicts[lanes] == 1, final.words[:, 0])
        else:
            steps = np.where(ended, self.ending.steps[self.owners] - began, -1)
            final = self._replay(before.take(blocks), steps[lanes], tick)
        return self._counter.count(final)[:, ended[lanes]]

    def _uniform_counts(self) -> Counts:
        """[expression, value of every cell], from two lattices of one cell."""
        probe = self._counter.probe
        cell = np.array([False, True]).reshape(2, *[1] * (self.lattices.words.ndim - 2))
        planes = apply_rule(probe.rule, {"s": cell}, [])
        return np.array([planes[name].ravel() for name in probe.spare], np.int64) * self.plan.cells

    def _replay(self, lattices: Lattices, steps: NDArray[np.int64], tick: Tick) -> Lattices:
        """Each lane after its own number of steps, in place. A lane of -1 stays as it is."""
        for piece in in_pieces(lattices):
            state = lattices.take(np.arange(len(lattices.words))[piece])
            own, done = steps.reshape(-1, BLOCK)[piece], 0
            for step in np.unique(own[own > 0]).tolist():
                self.engine.advance(state, self.rules, step - done, lambda _: tick(0))
                done, words = step, lattices.words[piece]
                words ^= (words ^ state.words) & _mask(own == step, words)
        return lattices
