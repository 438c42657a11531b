"""Defines the job and the series of `trace`, which sum the observables' counts over the trials."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.campaigns.jobs import Assignment, Job
from majorca.campaigns.rows import Row
from majorca.campaigns.series import Series
from majorca.engine.base import Engine, Observables, Tick
from majorca.plans.plan import Plan
from majorca.trials.readers import CountReader
from majorca.trials.run import Run

# [step, observable, 3], in Python's integers, which cannot overflow. The three are the sum of the
# trials' counts, the sum of their squares, and how many of them are above zero.
Sums = NDArray[Any]


def _no_sums(steps: tuple[int, ...], observables: Observables) -> Sums:
    return np.zeros((len(steps), len(observables.outputs), 3), object)


def _sums_of(counts: NDArray[np.int64]) -> Sums:
    """Return the sums at one step, from [trial, observable] counts."""
    counts = np.ascontiguousarray(counts.T)
    parts = counts.sum(1), (counts * counts).sum(1), np.count_nonzero(counts, axis=1)
    return np.stack(parts, -1).astype(object)


@dataclass(frozen=True, eq=False)
class TraceJob(Job[Sums]):
    """Sums the counts of some trials at `steps`, which are in rising order and within the run."""

    plan: Plan
    observables: Observables
    steps: tuple[int, ...]

    def work(self, engine: Engine, tick: Tick) -> Sums:
        reader = CountReader(engine.counter(self.observables, tick))
        sums = _no_sums(self.steps, self.observables)
        for starts in self.starts(self.plan, engine):
            run = Run(starts.lattices, self.plan, engine, starts.wanted, reader)
            for look, step in enumerate(self.steps):
                run.go_to(step, tick)
                sums[look] += _sums_of(run.read())
        return sums


class TraceSeries(Series[TraceJob]):
    """Adds up the trials of one row. `sums` always covers trials 0 to `added`."""

    def __init__(
        self, row: Row, observables: Observables, steps: list[int], seed: int, goal: int
    ) -> None:
        # The observables may read tiles that the scheme does not.
        planes = tuple(dict.fromkeys(row.plan.planes + observables.reads))
        super().__init__([replace(row.plan, planes=planes)], row.start, seed, goal)
        self.row, self.steps, self._observables = row, tuple(steps), observables
        self.sums = _no_sums(self.steps, observables)

    def steps_of_a_trial(self) -> int:
        return self.steps[-1] + 1

    def make_job(self, assignment: Assignment) -> TraceJob:
        return TraceJob(assignment, self.plans[0], self._observables, self.steps)

    def add(self, job: TraceJob, result: Sums, seconds: float) -> None:
        self.sums += result
