"""The last phase, in which a trial ends as soon as it reaches an absorbing state.

The engine is called for a stretch of steps at a time. Between stretches, the trials that are left are
compacted into fewer blocks, so that a few slow ones do not keep every block running.

With a random update, a trial takes its coins from the block that it is in. So the compactions are
part of the seed promise: they happen at fixed steps, and only within a batch, which is always run
whole. Each trial still gets coins that no other trial has used.

With any other update, trials may be moved at any time, and one that is found to cycle leaves too.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Endings, Engine, Tick, no_tick
from majorca.engine.layout import BLOCK, Lattices, batch_size
from majorca.plans.plan import Plan
from majorca.trials import cycles
from majorca.trials.compaction import Lanes
from majorca.trials.ended import EndedTrials
from majorca.trials.readers import Reader

# With a random update, batches are looked at after steps 64, 96, 144 and so on. One is compacted if
# the share of its lanes in use is at most the step over 512, and at most a half.
_FIRST_COMPACTION = 64
_STEPS_PER_SHARE = 512
_MOST_SHARE = 0.5

# The rest concern other updates, and change no result.
_SHARE_TO_COMPACT = 0.8
_SHARE_LEFT_WHEN_STALLED = 0.8
_FEW_TRIALS = 8 * BLOCK
_BACKOFF = 8  # how much older a run is taken to be, once a look for cycles has found none


class LastPhase:
    """Steps are counted from the start of the phase. `Run` describes the arguments."""

    def __init__(
        self,
        lattices: Lattices,
        plan: Plan,
        engine: Engine,
        wanted: NDArray[np.intp],
        reader: Reader | None,
        step: int,
    ) -> None:
        self._plan, self._update, self._engine = plan, plan.last.update, engine
        self._wanted, self.step = wanted, step
        self._is_wanted = np.zeros(lattices.trials, bool)
        self._is_wanted[wanted] = True
        self._verdicts = np.full(lattices.trials, -1, np.int8)
        self._end_steps = np.full(lattices.trials, -1, np.int64)
        self._ended = None if reader is None else EndedTrials(reader, plan, engine, wanted)
        self._next_compaction = _FIRST_COMPACTION
        # Candidates keep whole vectors, so to compact them would make their coins depend on the CPU.
        has_candidates = lattices.candidates is not None
        keeps_vectors = has_candidates and self._update.is_random
        # The blocks of a vector must be of one batch if that has its own order or wiring.
        self._compacts = not (lattices.packed or keeps_vectors or plan.shares_within_batches)
        if self._compacts and self._update.is_random:
            # The trials of a batch decide each other's coins, so the unwanted ones must run too.
            running, group = np.ones(lattices.trials, bool), batch_size(plan.space)
        else:
            running, group = self._is_wanted.copy(), lattices.trials
        self._lanes = Lanes(lattices, running, engine, group)

    @property
    def lattices(self) -> Lattices:
        return self._lanes.lattices

    @property
    def is_over(self) -> bool:
        """Whether every wanted trial has ended."""
        return not self._is_wanted[self._lanes.running_trials()].any()

    @property
    def furthest_step(self) -> int:
        end_steps = self._end_steps[self._wanted]
        return int(end_steps.max()) if end_steps.min() >= 0 else self.step

    def go_to(self, goal: int, tick: Tick = no_tick) -> None:
        """Go on to a step, or until every wanted trial has ended."""
        if cycles.may_skip(self._engine, self._update):
            self._go_skipping_cycles(goal, tick)
        else:
            self._go_by_the_schedule(goal, tick)

    def endings(self) -> Endings:
        """Return how each wanted trial ended, once the phase is over."""
        self._read_answers(self._lanes.running)
        return Endings(self._verdicts[self._wanted], self._end_steps[self._wanted])

    def read(self) -> NDArray[Any]:
        """Return what the reader sees of each wanted trial, as it is now or as it ended."""
        assert self._ended is not None
        return self._ended.read_with(self._lanes, self._wanted_among(self._lanes.running))

    def _go_by_the_schedule(self, goal: int, tick: Tick) -> None:
        while not self.is_over:
            if self._compacts and self.step == self._next_compaction < goal:
                self._lanes.compact(min(self.step / _STEPS_PER_SHARE, _MOST_SHARE))
                self._next_compaction += self._next_compaction // 2
            self._take_steps(min(goal, self._next_compaction) if self._compacts else goal, tick)
            if self.step == goal:
                return

    def _go_skipping_cycles(self, goal: int, tick: Tick) -> None:
        is_stalled, backoff = True, 1
        while running_before := self._lanes.count():
            stretch = cycles.stretch(self.lattices, self._update, backoff * self.step)
            steps_left = goal - self.step
            if steps_left < 2 * stretch:
                self._take_steps(goal, tick)
                return

            # Make the steps that are left a multiple of the stretch. A lattice that recurs after
            # the stretch is then as it will be at the goal.
            if self._needs_lattices_at(goal) and steps_left % stretch:
                self._take_steps(self.step + steps_left % stretch, tick)
                if not self._lanes.count():
                    return

            # While many trials end by themselves, to look for cycles costs more than it saves.
            if is_stalled:
                cycling = self._take_stretch_and_compare(stretch, tick)
                changing = self._lanes.count() - np.count_nonzero(cycling)
                if cycling.any() and not changing:
                    tick(goal - self.step)
                    self.step = goal
                    return
                backoff = 1 if changing < running_before else _BACKOFF
                if goal == self._plan.last.steps:
                    self._retire(cycling)
            else:
                self._take_steps(self.step + stretch, tick)

            running = self._lanes.count()
            is_stalled = running > _SHARE_LEFT_WHEN_STALLED * running_before
            is_stalled |= running_before < _FEW_TRIALS
            if self._compacts and running:
                self._lanes.compact(_SHARE_TO_COMPACT)

    def _needs_lattices_at(self, goal: int) -> bool:
        """Return whether it matters where in its cycle a trial is at the goal."""
        is_last_step = goal == self._plan.last.steps
        is_unread = self._ended is None
        return not (is_last_step and is_unread and self._plan.undecided_unless_absorbed)

    def _take_stretch_and_compare(self, stretch: int, tick: Tick) -> NDArray[np.bool_]:
        """Take some steps, and return which running lanes are then as they were before."""
        before = self.lattices.words.copy()
        self._take_steps(self.step + stretch, tick)
        return self._lanes.running & cycles.recurred(before, self.lattices)

    def _retire(self, cycling: NDArray[np.bool_]) -> None:
        """Let some lanes go, whose lattices are already as they would be at the last step."""
        self._read_answers(cycling)
        if self._ended is not None:
            self._ended.keep_as_they_are(self._lanes, self._wanted_among(cycling))
        self._lanes.running &= ~cycling

    def _take_steps(self, stop: int, tick: Tick) -> None:
        """Call the engine once, and record the trials that reach an absorbing state."""
        lanes = self._lanes
        snapshot = None if self._ended is None else self._ended.snapshot(lanes.lattices)
        found = self._engine.settle(
            lanes.lattices,
            self._update,
            stop - self.step,
            self._plan.absorbing,
            tick,
            lanes.running,
        )
        has_ended = lanes.running & (found.steps >= 0)
        ended = np.flatnonzero(has_ended)
        self._verdicts[lanes.trials[ended]] = found.verdicts[ended]
        self._end_steps[lanes.trials[ended]] = self.step + found.steps[ended]
        if self._ended is not None:
            wanted = self._wanted_among(has_ended)
            self._ended.keep_as_they_ended(lanes, wanted, found, snapshot, tick)
        lanes.running[ended] = False
        self.step = stop

    def _read_answers(self, chosen: NDArray[np.bool_]) -> None:
        """Give the trials of some lanes, which were not absorbed, the answers that they show now."""
        if chosen.any() and not self._plan.undecided_unless_absorbed:
            answers = self._plan.task.read_answers(self.lattices, self._plan.cells)
            self._verdicts[self._lanes.trials[chosen]] = answers[chosen]

    def _wanted_among(self, chosen: NDArray[np.bool_]) -> NDArray[np.intp]:
        lanes = np.flatnonzero(chosen)
        return lanes[self._is_wanted[self._lanes.trials[lanes]]]
