"""Defines the job and the series of `trace`, which sum the observables' counts over the trials."""

import operator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.campaigns.jobs import Assignment, Job
from majorca.campaigns.rows import Row
from majorca.campaigns.series import Series
from majorca.engine.base import Engine, Observables, Tick
from majorca.engine.layout import BLOCK, Lattices, from_lanes, sharing_trials
from majorca.plans.plan import Plan
from majorca.reports.batches import BatchSums
from majorca.rules.bits import ANSWER
from majorca.starts.drawing import Drawn
from majorca.trials.preparing import with_planes
from majorca.trials.readers import CountReader
from majorca.trials.run import Run


@dataclass(frozen=True)
class Sums:
    """Sums over some trials of one observable's count c at one step, where there are n cells."""

    total: int = 0
    squares: int = 0
    holding: int = 0  # the trials in which c is above zero
    leads: int = 0  # of |2c - n|, and only if moments were asked for
    fourth_powers: int = 0  # of (2c - n)^4, likewise
    batch_sums: BatchSums = BatchSums()  # noqa: RUF009

    def __add__(self, later: "Sums") -> "Sums":
        return Sums(*map(operator.add, vars(self).values(), vars(later).values()))

    def moments(self, trials: int, cells: int) -> dict[str, float]:
        """Return the means of |m|, m^2 and m^4, where m = (2c - n) / n."""
        squared_leads = 4 * self.squares - 4 * cells * self.total + trials * cells**2
        return {
            "abs_m": self.leads / (trials * cells),
            "m2": squared_leads / (trials * cells**2),
            "m4": self.fourth_powers / (trials * cells**4),
        }


SumsByStep = NDArray[Any]  # [step, observable] of `Sums`


def _no_sums(steps: tuple[int, ...], observables: Observables) -> SumsByStep:
    return np.full((len(steps), len(observables.outputs)), Sums(), object)


@dataclass(frozen=True, eq=False)
class TraceJob(Job[SumsByStep]):
    """Sums the counts of some trials at `steps`, which are in rising order and within the run."""

    plan: Plan
    observables: Observables
    steps: tuple[int, ...]
    has_moments: bool

    def work(self, engine: Engine, tick: Tick) -> SumsByStep:
        reader = CountReader(engine.counter(self.observables, tick))
        sums = _no_sums(self.steps, self.observables)
        for starts in self.starts(self.plan, engine):
            run = Run(self._with_answer(starts), self.plan, engine, starts.wanted, reader)
            for look, step in enumerate(self.steps):
                run.go_to(step, tick)
                sums[look] += [self._sums_of(each) for each in np.ascontiguousarray(run.read().T)]
        return sums

    def _with_answer(self, starts: Drawn) -> Lattices:
        """Return the starts with a plane that is full of each one's right answer, if that is read."""
        if ANSWER not in self.plan.planes:
            return starts.lattices
        lattices = with_planes(starts.lattices, ("s", ANSWER))
        is_one = np.zeros(BLOCK * len(lattices.words), bool)
        answers = self.plan.task.right_answers(starts.ones, self.plan.cells)
        is_one[slice(None) if lattices.packed else starts.wanted] = answers == 1
        lattices.words[:, 1] = from_lanes(is_one.reshape(-1, BLOCK))[:, None, None]
        return lattices

    def _sums_of(self, counts: NDArray[np.int64]) -> Sums:
        plain = int(counts.sum()), int(counts @ counts), int(np.count_nonzero(counts))
        leads = fourth_powers = 0
        if self.has_moments:
            # A fourth power can overflow NumPy's integers, so it is taken in Python's.
            found = np.unique(abs(2 * counts - self.plan.cells), return_counts=True)
            for lead, times in zip(*(each.tolist() for each in found)):
                leads, fourth_powers = leads + times * lead, fourth_powers + times * lead**4
        batch_sums = BatchSums.of(counts, self.trials, sharing_trials(self.plan))
        return Sums(*plain, leads, fourth_powers, batch_sums)


class TraceSeries(Series[TraceJob]):
    """Adds up the trials of one row. `sums` always covers trials 0 to `added`."""

    def __init__(
        self,
        row: Row,
        observables: Observables,
        steps: list[int],
        seed: int,
        goal: int,
        has_moments: bool,
    ) -> None:
        # The observables may read the answer, and tiles that the scheme does not.
        planes = tuple(dict.fromkeys(row.plan.planes + observables.reads))
        super().__init__([replace(row.plan, planes=planes)], row.start, seed, goal)
        self.row, self.steps, self._observables = row, tuple(steps), observables
        self.has_moments, self.sums = has_moments, _no_sums(self.steps, observables)

    def steps_of_a_trial(self) -> int:
        return self.steps[-1] + 1

    def make_job(self, assignment: Assignment) -> TraceJob:
        return TraceJob(assignment, self.plans[0], self._observables, self.steps, self.has_moments)

    def add(self, job: TraceJob, result: SumsByStep, seconds: float) -> None:
        self.sums += result
