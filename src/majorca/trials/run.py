"""The one driver: it takes some trials through a plan.

    run = Run(start, plan, engine, reader=CellReader(("s",)))
    run.go_to(100)      # take the steps up to the hundredth
    run.read()          # look at each trial's cells
    run.finish()        # take the rest, and say how each trial ended

Up to the last phase, all the trials take every step together. In the last phase a trial can end
early, and is then read as it was when it ended.
"""

from copy import copy
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Endings, Engine, Tick, no_tick
from majorca.engine.layout import Lattices
from majorca.plans.plan import Plan
from majorca.plans.tasks import read_blinking
from majorca.trials import cycles, repetitions
from majorca.trials.last_phase import LastPhase
from majorca.trials.preparing import prepare
from majorca.trials.readers import Reader


class Run:
    """Some trials on their way through a plan. Every result has one entry for each wanted trial.

    Args:
        start: The trials' plane `s` and their coin streams, in whole batches. It is used up.
        plan: What to run.
        engine: What takes the steps.
        wanted: The lanes whose trials are asked for, in rising order. By default, all of them.
        reader: What `read` looks at. A run that has none may skip more steps.
    """

    def __init__(
        self,
        start: Lattices,
        plan: Plan,
        engine: Engine,
        wanted: NDArray[np.intp] | None = None,
        reader: Reader | None = None,
    ) -> None:
        self.plan, self._engine, self._reader = plan, engine, reader
        self._lattices = prepare(start, plan, engine)
        self._wanted = np.arange(start.trials) if wanted is None else wanted
        self._steps_together = 0
        self._last_phase: LastPhase | None = None
        self._values_before_last_step = np.full(start.trials, -1, np.int8)

    @property
    def step(self) -> int:
        """The steps taken so far by the trial that has gone furthest."""
        if self._last_phase is None:
            return self._steps_together
        return self.plan.before_last + self._last_phase.furthest_step

    @property
    def is_over(self) -> bool:
        if self.step == self.plan.length:
            return True
        return self._has_reached_last_phase() and self._examined_last_phase().is_over

    def go_to(self, step: int, tick: Tick = no_tick) -> None:
        """Go on to a step, counted from the start of the run, or to the end if that comes first."""
        step = min(step, self.plan.length)
        if self.plan.task.wants_blinking and self._steps_together < step == self.plan.length:
            self.go_to(step - 1, tick)
            self._values_before_last_step = self._lattices.uniform_values()
        together = min(step, self._end_of_steps_together())
        if self._steps_together < together:
            repetitions.advance(
                self._engine, self._lattices, self.plan, self._steps_together, together, tick
            )
            self._steps_together = together
        if step > self._steps_together:
            self._begun_last_phase().go_to(step - self.plan.before_last, tick)

    def finish(self, tick: Tick = no_tick) -> Endings:
        """Go on to the end, and return each trial's verdict and its steps in the last phase."""
        self.go_to(self.plan.length, tick)
        if self._has_reached_last_phase():
            return self._examined_last_phase().endings()
        if self.plan.task.wants_blinking:
            verdicts = read_blinking(self._values_before_last_step, self._lattices.uniform_values())
        else:
            verdicts = self.plan.task.read_answers(self._lattices, self.plan.cells)
        return Endings(verdicts[self._wanted], np.full(len(self._wanted), -1, np.int64))

    def read(self) -> NDArray[Any]:
        """Return what the reader sees of each trial, as it is now or as it ended."""
        assert self._reader is not None
        if self._last_phase is not None:
            return self._last_phase.read()
        return self._reader.read(self._lattices, self._wanted)

    def copy(self) -> Self:
        """Return a run that goes on from here by itself. No trial may have had a chance to end."""
        assert self._last_phase is None
        other = copy(self)
        other._lattices = self._lattices.copy()
        return other

    def switch_to(self, plan: Plan) -> None:
        """Go on under another plan, which would have taken the same steps so far."""
        assert self._last_phase is None
        self.plan = plan

    @property
    def lattices(self) -> Lattices:
        """The state that a checkpoint saves."""
        return self._lattices if self._last_phase is None else self._last_phase.lattices

    def resume_at(self, step: int) -> None:
        """Take `lattices`, which a checkpoint has filled in, as the state after a step."""
        self._steps_together = step

    def _trials_can_leave(self) -> bool:
        """Return whether a trial can leave the last phase early, by a consensus or by a cycle."""
        if self.plan.task.wants_blinking:
            return False
        return any(self.plan.absorbing) or cycles.may_skip(self._engine, self.plan.last.update)

    def _end_of_steps_together(self) -> int:
        return self.plan.before_last if self._trials_can_leave() else self.plan.length

    def _has_reached_last_phase(self) -> bool:
        return self._trials_can_leave() and self._steps_together >= self.plan.before_last

    def _begun_last_phase(self) -> LastPhase:
        if self._last_phase is None:
            step = self._steps_together - self.plan.before_last
            self._last_phase = LastPhase(
                self._lattices, self.plan, self._engine, self._wanted, self._reader, step
            )
        return self._last_phase

    def _examined_last_phase(self) -> LastPhase:
        """Return the last phase, having looked for trials that are uniform before its first step."""
        if self._last_phase is None:
            last_phase = self._begun_last_phase()
            last_phase.go_to(last_phase.step)
        return self._begun_last_phase()
