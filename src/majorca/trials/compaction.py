"""Gathers the trials that are still running into fewer blocks.

The running trials of a group move, in their order, into the first of its blocks that are in use. Its
other blocks are dropped. If a block had four lanes:

    before    . a . .    . . . .    b . . c    . d e .
    after     a b c d               e . . .

A block keeps its coin stream, so a trial that moves gets the coins of its new block. Trials move in
units of one block, except that candidates move in whole vectors, since a vector has only one table.
"""

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Engine, Moves
from majorca.engine.layout import BLOCK, Lattices, from_lanes
from majorca.engine.streams import Words


class Lanes:
    """Some lattices, and which trial is in each of their lanes.

    Attributes:
        lattices: The blocks that are left.
        trials: For each lane, the lane in which its trial began, or -1 if it holds none.
        running: For each lane, whether its trial is still running.

    A trial never leaves its `group`, which is so many consecutive trials, nor its candidate.
    """

    def __init__(
        self, lattices: Lattices, running: NDArray[np.bool_], engine: Engine, group: int
    ) -> None:
        self.lattices, self.running, self._engine = lattices, running, engine
        self.trials = np.arange(lattices.trials)
        self._group, self._unit = group, BLOCK
        if lattices.candidates is not None:
            self._group = lattices.candidates.trials_each
            self._unit = engine.lanes_per_table

    def count(self) -> int:
        """Return the number of trials that are running."""
        return int(np.count_nonzero(self.running))

    def running_trials(self) -> NDArray[np.intp]:
        return self.trials[self.running]

    def compact(self, most_share: float) -> None:
        """Compact each group whose units in use are at most this full, and drop the empty units."""
        masks = from_lanes(self.running.reshape(-1, BLOCK)).reshape(-1, self._unit // BLOCK)
        running_in_unit = np.bitwise_count(masks).sum(1, dtype=np.int64)
        in_use = np.flatnonzero(running_in_unit)
        is_moving, to_place = self._plan_moves(in_use, running_in_unit[in_use], most_share)
        is_kept = ~is_moving | (to_place > 0)
        if np.count_nonzero(is_kept) == len(masks):
            return

        old_words, kept = self.lattices.words, in_use[is_kept]
        old_trials = self.trials.reshape(-1, self._unit)
        old_running = self.running.reshape(-1, self._unit)
        self.lattices = self.lattices.take(self._blocks_of(kept))
        trials, running = old_trials[kept], old_running[kept]

        if is_moving.any():
            # The kept units of a moving group are emptied, and then filled from their first lane.
            is_refilled, sources = is_moving[is_kept], in_use[is_moving]
            running[is_refilled] = np.arange(self._unit) < to_place[is_kept & is_moving, None]
            new_lanes = np.flatnonzero(running & is_refilled[:, None])
            trials[is_refilled] = -1
            trials.ravel()[new_lanes] = old_trials[sources][old_running[sources]]
            self.lattices.words[self._blocks_of(np.flatnonzero(is_refilled))] = 0
            moves = _moves(self._blocks_of(sources), masks[sources].ravel(), new_lanes)
            self._engine.gather(old_words, moves, self.lattices.words)
        self.trials, self.running = trials.ravel(), running.ravel()

    def _plan_moves(
        self, in_use: NDArray[np.intp], running: NDArray[np.int64], most_share: float
    ) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
        """Decide what becomes of each unit in use, given the trials that are running in each.

        Return whether its group is compacted, and how many of the group's trials are then still to
        be placed when its turn comes. A unit for which that is 0 or less is dropped.
        """
        group_numbers = self.trials[in_use * self._unit] // self._group
        _, first_unit, group_of_unit, units = np.unique(
            group_numbers, return_index=True, return_inverse=True, return_counts=True
        )
        in_group = np.add.reduceat(running, first_unit)
        is_thin = in_group <= most_share * self._unit * units
        frees_a_unit = in_group <= self._unit * (units - 1)
        units_before = np.arange(len(in_use)) - first_unit[group_of_unit]
        still_to_place = in_group[group_of_unit] - units_before * self._unit
        return (is_thin & frees_a_unit)[group_of_unit], still_to_place

    def _blocks_of(self, units: NDArray[np.intp]) -> NDArray[np.intp]:
        blocks_each = self._unit // BLOCK
        return (units[:, None] * blocks_each + np.arange(blocks_each)).ravel()


def _moves(blocks: NDArray[np.intp], masks: Words, new_lanes: NDArray[np.intp]) -> Moves:
    """Return the moves that send the masked lanes of some blocks, in order, to their new lanes."""
    movers = np.bitwise_count(masks).astype(np.int64)
    movers_before = np.cumsum(movers) - movers
    has_movers = movers > 0
    return Moves(blocks[has_movers], masks[has_movers], new_lanes[movers_before[has_movers]])
