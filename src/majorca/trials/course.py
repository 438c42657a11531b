"""One trial, followed step by step."""

from dataclasses import dataclass

from majorca.common.lattices import Cells
from majorca.engine import layout
from majorca.engine.base import Engine, Tick, no_tick
from majorca.engine.layout import Lattices
from majorca.schemes.plan import Plan
from majorca.trials import rounds
from majorca.trials.preparing import prepare
from majorca.trials.settling import Settling


@dataclass
class Course:
    """One trial's way through a plan, which can be paused at any step."""

    plan: Plan
    lattices: Lattices
    engine: Engine
    trial: int = 0
    step: int = 0
    settled: bool = False
    _last: Settling | None = None

    @property
    def lane(self) -> int:
        return self._last.lane(self.trial) if self._last else self.trial

    @property
    def over(self) -> bool:
        return self.settled or self.step == self.plan.length

    def go_to(self, goal: int, tick: Tick = no_tick) -> None:
        lead, goal = self.plan.before_last, min(goal, self.plan.length)
        if self.step < min(goal, lead):
            rounds.advance(self.engine, self.lattices, self.plan, self.step, min(goal, lead), tick)
            self.step = min(goal, lead)
        if not self.settled and lead <= self.step <= goal:
            self.step += self._settle(self.step - lead, goal - self.step, tick)

    def _settle(self, done: int, steps: int, tick: Tick) -> int:
        if self._last is None:
            self._last = Settling(self.lattices, self.plan, self.engine, pausable=True)
            self._last.step = done
        # Other trials would carry this one past its end, so scout ahead on a copy.
        scout = self._last if self.lattices.packed else self._last.copy()
        ended = int(scout.run(done + steps, tick).steps[self.trial])
        self.settled = ended >= 0
        if self.settled and scout is not self._last:
            self._last.run(ended)
        else:
            self._last = scout
        self.lattices = self._last.lattices
        return ended - done if self.settled else steps

    @property
    def phase(self) -> int:
        """Of the last step, counted from 1."""
        return self.plan.phase_at(self.step)

    def cells(self, plane: str = "s") -> Cells:
        return self.lattices.cells(plane, self.lane)


def begin(cells: Cells, plan: Plan, seed: int, engine: Engine) -> Course:
    return Course(plan, prepare(layout.packed(cells, ("s",), seed), plan, engine), engine)
