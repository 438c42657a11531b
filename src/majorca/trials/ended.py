"""Keeps what a reader sees of each trial that has ended, as it was at that very step.

The engine does not keep that lattice: a trial's lane runs on with its block, and is dropped at the
next compaction. Its plane `s` is known from its verdict, and planes that the last phase never writes
are still there. For the other planes, the stretch is run again from a snapshot, with a pause wherever
a trial ended:

    step       0     3       7      10
    trial a    ------x. . . . . . . .      a is taken at step 3,
    trial b    --------------x. . . .      b at step 7,
    trial c    ----------------------      and c is still running
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Endings, Engine, Tick
from majorca.engine.layout import BLOCK, Lattices, from_lanes
from majorca.engine.streams import Words
from majorca.plans.plan import Plan
from majorca.trials.compaction import Lanes
from majorca.trials.readers import Reader


def _as_mask(lanes: NDArray[np.bool_], like: Words) -> Words:
    """Return a word for each block, shaped to combine with that block's words."""
    return from_lanes(lanes.reshape(-1, BLOCK)).reshape(-1, *[1] * (like.ndim - 1))


class EndedTrials:
    """The methods take `chosen` lanes, all of which hold wanted trials.

    A packed lattice is alone, so the engine stops at its very end, and nothing need be kept.
    """

    def __init__(self, reader: Reader, plan: Plan, engine: Engine, wanted: NDArray[np.intp]):
        self._reader, self._update, self._engine = reader, plan.last.update, engine
        self._wanted = wanted
        written = {plane for rule in self._update.rules for plane in rule.outputs} - {"s"}
        self._must_replay = any(plan.absorbing) and not written.isdisjoint(reader.planes)
        # Uniform lattices of one value read alike, unless each batch has its own wiring.
        self._follows_from_verdict = reader.planes == ("s",) and not plan.space.is_random
        self._readings: NDArray[Any] | None = None  # an entry for each wanted trial
        self._uniform_readings: NDArray[Any] | None = None

    def snapshot(self, lattices: Lattices) -> Lattices | None:
        """Return a copy from which the coming stretch can be run again, if that may be needed."""
        return lattices.copy() if self._must_replay and not lattices.packed else None

    def read_with(self, lanes: Lanes, running: NDArray[np.intp]) -> NDArray[Any]:
        """Return the readings of all the wanted trials, given the lanes of those still running.

        The next call may change the array.
        """
        if lanes.lattices.packed:
            return self._reader.read(lanes.lattices, self._wanted)
        self.keep_as_they_are(lanes, running)
        assert self._readings is not None
        return self._readings

    def keep_as_they_are(self, lanes: Lanes, chosen: NDArray[np.intp]) -> None:
        if len(chosen) and not lanes.lattices.packed:
            self._keep(lanes.trials[chosen], self._reader.read(lanes.lattices, chosen))

    def keep_as_they_ended(
        self,
        lanes: Lanes,
        chosen: NDArray[np.intp],
        endings: Endings,
        snapshot: Lattices | None,
        tick: Tick,
    ) -> None:
        """Keep the trials that were absorbed in a stretch, whose `endings` the engine gave."""
        if not len(chosen) or lanes.lattices.packed:
            return
        if self._follows_from_verdict:
            readings = self._of_uniform_lattices(lanes.lattices)[endings.verdicts[chosen]]
            self._keep(lanes.trials[chosen], readings)
            return

        # Work on a copy of just the blocks that hold those trials.
        blocks, block_in_copy = np.unique(chosen // BLOCK, return_inverse=True)
        lanes_in_copy = block_in_copy * BLOCK + chosen % BLOCK
        if snapshot is None:
            final = lanes.lattices.take(blocks)
            is_ones = np.zeros(final.trials, bool)
            is_ones[lanes_in_copy] = endings.verdicts[chosen] == 1
            final.words[:, 0] = _as_mask(is_ones, final.words[:, 0])
        else:
            final = snapshot.take(blocks)
            steps = np.zeros(final.trials, np.int64)
            steps[lanes_in_copy] = endings.steps[chosen]
            self._replay(final, steps, tick)
        self._keep(lanes.trials[chosen], self._reader.read(final, lanes_in_copy))

    def _keep(self, trials: NDArray[np.intp], readings: NDArray[Any]) -> None:
        if self._readings is None:
            shape = (len(self._wanted), *readings.shape[1:])
            self._readings = np.zeros_like(readings, shape=shape)
        self._readings[np.searchsorted(self._wanted, trials)] = readings

    def _of_uniform_lattices(self, like: Lattices) -> NDArray[Any]:
        """Return the readings of a lattice of zeros and of a lattice of ones."""
        if self._uniform_readings is None:
            block = like.take(np.array([0]))
            block.words[:, 0] = 0b10  # so lane 0 has the zeros, and lane 1 the ones
            self._uniform_readings = self._reader.read(block, np.arange(2))
        return self._uniform_readings

    def _replay(self, lattices: Lattices, steps: NDArray[np.int64], tick: Tick) -> None:
        """Take each lane on by its own number of steps, in place."""
        for blocks in lattices.cached_pieces():
            state = lattices.take(np.arange(len(lattices.words))[blocks])
            words, own_steps = lattices.words[blocks], steps.reshape(-1, BLOCK)[blocks]
            done = 0
            for step in np.unique(own_steps[own_steps > 0]).tolist():
                self._engine.advance(state, self._update, step - done, lambda _: tick(0))
                done = step
                words ^= (words ^ state.words) & _as_mask(own_steps == step, words)
