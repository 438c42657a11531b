"""A series cuts trials 0 to n into jobs, and adds their results in the order of the trials.

Jobs finish in any order, so a result waits until all those before it have been added:

    trials   0 ........ 1023 | 1024 .. 2047 | 2048 .. 3071 | 3072 ....
             added             running        finished,      not yet
                                              and waiting    issued

What is known is therefore always trials 0 to some number. That one number is enough to resume, to
merge, and to stop at the same trial however the work was scheduled.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from majorca.campaigns.jobs import Assignment, Job, Timed
from majorca.common.progress import uninterrupted
from majorca.engine.layout import batch_size
from majorca.plans.plan import Plan
from majorca.starts.base import Start
from majorca.starts.drawing import whole_batches

OwnJob = TypeVar("OwnJob", bound=Job[Any])


class Series(ABC, Generic[OwnJob]):
    """Some plans of one shape that run on the same starts, for `goal` trials.

    A subclass says what a job does with its trials, and how a result is added.
    """

    def __init__(self, plans: Sequence[Plan], start: Start, seed: int, goal: int) -> None:
        self.plans, self.start, self.seed, self.goal = list(plans), start, seed, goal
        self.added = 0  # the end of the trials whose results have been added
        self.under_way: dict[OwnJob, Timed | None] = {}  # with the results that are waiting
        self._issued = 0

    @abstractmethod
    def make_job(self, assignment: Assignment) -> OwnJob:
        """Return the job for some trials."""

    @abstractmethod
    def add(self, job: OwnJob, result: Any, seconds: float) -> None:
        """Take in a job's result. Those of all earlier trials have been taken in."""

    def missing(self) -> list[range]:
        """Return the trials that are still needed: a range for each count that is not complete."""
        return [range(self.added, self.goal)] if self.added < self.goal else []

    def fraction(self, further_trials: float) -> float:
        """Return the share of the work that is done, if so many further trials are."""
        return min(1.0, (self.added + further_trials) / self.goal)

    def steps_of_a_trial(self) -> int:
        """Guess the steps that one trial takes under all the plans, some of which they share."""
        shared = max(plan.before_last for plan in self.plans)
        # The last phase mostly ends long before its cap, and sooner if other phases prepared it.
        last = (
            min(plan.last.steps, 4 * (plan.shape.width if shared else plan.cells))
            for plan in self.plans
        )
        return 1 + shared + sum(last)

    @property
    def may_stop_early(self) -> bool:
        return False

    @property
    def is_packed(self) -> bool:
        """Whether its trials run one at a time, and not side by side."""
        return batch_size(self.plans[0].space) == 1

    @property
    def is_finished(self) -> bool:
        return not self.missing()

    @property
    def has_jobs(self) -> bool:
        return any(trials.stop > self._issued for trials in self.missing())

    def next_job(self, end_for: Callable[[int], int], engine: str, threads: int) -> OwnJob:
        """Issue a job. `end_for` says where one that begins at a given trial should end."""
        beginnings = [trials.start for trials in self.missing() if trials.stop > self._issued]
        first = max(self._issued, min(beginnings))
        # Each count must begin exactly where a job does.
        later = [beginning for beginning in beginnings if beginning > first]
        self._issued = min(self.goal, end_for(first), *later)
        trials = range(first, self._issued)
        start = self.start.part(whole_batches(trials, self.plans[0].space))
        # A stopping rule may end the series at any moment, but it has probably as far again to go.
        expected_end = min(self.goal, 2 * trials.stop) if self.may_stop_early else self.goal
        jobs_alike = (expected_end - first) / len(trials)
        job = self.make_job(
            Assignment(start, self.seed, trials, self.is_packed, engine, threads, jobs_alike)
        )
        self.under_way[job] = None
        return job

    def receive(self, job: OwnJob, timed: Timed) -> None:
        self.under_way[job] = timed
        for oldest, arrived in list(self.under_way.items()):
            if arrived is None:
                break
            del self.under_way[oldest]
            with uninterrupted():
                self.add(oldest, arrived.result, arrived.seconds)
                self.added = oldest.trials.stop
