"""A series: plans that share their starts, and how far each has got.

Counts are added in the order of the trials, so what is known is always trials 0 to n. That one number
is enough to resume, to merge, and to stop at the same trial however the work was scheduled.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from majorca.campaigns.jobs import Job, JobResult, Pair
from majorca.campaigns.stopping import Stop
from majorca.common.progress import uninterrupted
from majorca.engine.layout import batch_size
from majorca.reports.tally import PairTally, Tally
from majorca.schemes.plan import Plan
from majorca.trials.candidates import worth_running_as_tables
from majorca.trials.outcomes import Outcomes
from majorca.trials.starts import Start


@dataclass(eq=False)
class Series:
    start: Start
    seed: int
    goal: int
    stop: Stop
    by: str | None = None
    on_outcomes: Callable[[int, int, Outcomes], None] | None = None
    """Is given a plan's number, a trial's, and the outcomes from that trial on, as they are counted."""
    plans: list[Plan] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    pairs: dict[Pair, PairTally] = field(default_factory=dict)
    under_way: dict[Job, JobResult | None] = field(default_factory=dict)
    """The jobs that are out, or whose results wait for earlier ones, in the order of their trials."""
    _issued: int = 0
    _numbers: dict[Plan, int] = field(default_factory=dict)

    def include(self, plan: Plan) -> int:
        if plan not in self._numbers:
            self._numbers[plan] = len(self.plans)
            self.plans.append(plan)
            self.tallies.append(Tally())
        return self._numbers[plan]

    @cached_property
    def _tables(self) -> frozenset[int]:
        return worth_running_as_tables(dict(enumerate(self.plans)), self.goal)

    def _goal(self, *tasks: int) -> int:
        stopped = (self.tallies[k] for k in tasks if self.stop.progress(self.tallies[k]) >= 1)
        return min([self.goal, *(tally.trials for tally in stopped)])

    def _missing(self) -> dict[tuple[int, ...], range]:
        """The trials that each plan, and each pair of plans, still needs."""
        reached: dict[tuple[int, ...], int] = {(k,): t.trials for k, t in enumerate(self.tallies)}
        reached |= {pair: counts.trials for pair, counts in self.pairs.items()}
        return {key: rest for key, n in reached.items() if (rest := range(n, self._goal(*key)))}

    @property
    def finished(self) -> bool:
        return not self._missing()

    @property
    def has_jobs(self) -> bool:
        return any(rest.stop > self._issued for rest in self._missing().values())

    def fraction(self, under_way: float) -> float:
        """The share that is done, if so many further trials are."""
        shares = []
        for key, rest in self._missing().items():
            by_rule = max(self.stop.progress(self.tallies[k]) for k in key)
            shares.append(
                (rest.start + under_way) * max(1 / self.goal, by_rule / max(rest.start, 1))
            )
        return min([1.0, *shares])

    def next_job(self, end_for: Callable[[int], int], engine: str, threads: int) -> Job:
        """`end_for` says where a job that begins at a trial should end."""
        missing = {key: rest for key, rest in self._missing().items() if rest.stop > self._issued}
        first = max(self._issued, min(rest.start for rest in missing.values()))
        # Each count must begin exactly where a job does.
        later = [rest.start for rest in missing.values() if rest.start > first]
        self._issued = end = min(self.goal, end_for(first), *later)
        wanted = [key for key, rest in missing.items() if first in rest]
        plans = {k: self.plans[k] for key in wanted for k in key}
        pairs = tuple((key[0], key[1]) for key in wanted if len(key) == 2)
        batch = batch_size(self.plans[0].cells)
        start = self.start.part(first - first % batch, end - first + 2 * batch)
        tables = self._tables if engine == "compiled" else frozenset()
        job = Job(
            plans,
            pairs,
            start,
            self.seed,
            range(first, end),
            engine,
            threads,
            keep_outcomes=bool(self.stop or self.on_outcomes),
            as_tables=tables,
            by=self.by,
        )
        self.under_way[job] = None
        return job

    def receive(self, job: Job, result: JobResult) -> None:
        self.under_way[job] = result
        for oldest, arrived in list(self.under_way.items()):
            if arrived is None:
                break
            del self.under_way[oldest]
            with uninterrupted():
                self._count(oldest, arrived)

    def _count(self, job: Job, result: JobResult) -> None:
        first, (tallies, pairs, seconds, outcomes) = job.trials.start, result
        for k, later in tallies.items():
            if self.tallies[k].trials == first < self._goal(k):
                if self.stop and (cut := self.stop.cut(self.tallies[k], outcomes[k].correct)):
                    later = job.tally(outcomes[k].cut(slice(cut - first)))
                later.seconds = seconds / len(tallies)
                if self.on_outcomes:
                    self.on_outcomes(k, first, outcomes[k].cut(slice(later.trials)))
                self.tallies[k] += later
        for pair, counts in pairs.items():
            if self.pairs[pair].trials == first < (goal := self._goal(*pair)):
                if self.stop:
                    counts = job.pair(*(outcomes[k].cut(slice(goal - first)) for k in pair))
                self.pairs[pair] += counts
