"""A series: plans that share their starts, and how far each has got.

Counts are added in the order of the trials, so what is known is always trials 0 to n. That one number
is enough to resume, to merge, and to stop at the same trial however the work was scheduled.
"""

from collections import deque
from dataclasses import dataclass, field

from majorca.engine.layout import BLOCK, batch_size
from majorca.experiments.jobs import Job, Pair, Report
from majorca.experiments.starts import Start
from majorca.experiments.stopping import Stop
from majorca.experiments.tally import PairTally, Tally
from majorca.rules.scheme import Plan

# Long jobs let the few slow trials of many blocks share vectors. A crash loses the jobs under way.
_JOB_SECONDS = 2
_MOST_JOB_WORDS = 1 << 20
_MOST_JOB_TRIALS = 1 << 19
_VECTOR = 8  # blocks


@dataclass(eq=False)
class Ticket:
    """A job that has been handed out and not yet counted."""

    job: Job
    steps: int = 0
    report: Report | None = None
    seconds: float = 0

    def tick(self, steps: int) -> None:
        self.steps += steps


@dataclass(eq=False)
class Series:
    start: Start
    seed: int
    goal: int
    stop: Stop
    plans: list[Plan] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    pairs: dict[Pair, PairTally] = field(default_factory=dict)
    tickets: deque[Ticket] = field(default_factory=deque)
    _issued: int = 0
    _wanted: int = 1

    def include(self, plan: Plan) -> int:
        if plan not in self.plans:
            self.plans.append(plan)
            self.tallies.append(Tally())
        return self.plans.index(plan)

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

    def fraction(self, issued_counts: float | None = None) -> float:
        """The share that is done. Jobs under way count by their steps, or by a given weight."""
        under_way = sum(
            ticket.job.count
            * (
                issued_counts
                or (1 if ticket.report else min(0.95, ticket.steps / self.expected_steps))
            )
            for ticket in self.tickets
        )
        shares = []
        for key, rest in self._missing().items():
            by_rule = max(self.stop.progress(self.tallies[k]) for k in key)
            shares.append(
                (rest.start + under_way) * max(1 / self.goal, by_rule / max(rest.start, 1))
            )
        return min([1.0, *shares])

    @property
    def expected_steps(self) -> int:
        """A guess at the steps of one trial, for the progress bar."""
        early = max(sum(stage.steps for stage in plan.stages[:-1]) for plan in self.plans)
        last = (min(p.stages[-1].steps, 4 * (p.width if early else p.cells)) for p in self.plans)
        return 1 + early + sum(last)

    @property
    def job_bytes(self) -> int:
        """About the memory of the smallest job: its start, a branch, and the kernel's own copy."""
        plan = max(self.plans, key=lambda plan: len(plan.planes))
        copies = 3 * len(plan.planes) + 1
        if batch_size(plan.cells) == 1:
            return plan.cells + copies * plan.height * (plan.width // 8 + 40)
        return 8 * _VECTOR * copies * plan.cells

    def _job_end(self, first: int, slots: int) -> int:
        cells, planes = self.plans[0].cells, max(len(plan.planes) for plan in self.plans)
        unit = 1 if batch_size(cells) == 1 else BLOCK * _VECTOR
        most = min(_MOST_JOB_TRIALS // len(self.plans), BLOCK * _MOST_JOB_WORDS // (cells * planes))
        count = min(self._wanted, most if unit > 1 else 64, (self.goal - first) // (2 * slots - 1))
        if self.stop:  # do not run far past the trial that meets it
            count = min(count, max(first // slots, unit))
        if batch_size(cells) == BLOCK and self.goal <= slots * unit // 2:
            unit //= 2  # so that few trials still reach every core
        return max(first // unit + 1, (first + count) // unit) * unit

    def next_ticket(self, slots: int, engine: str, threads: int) -> Ticket:
        missing = {key: rest for key, rest in self._missing().items() if rest.stop > self._issued}
        first = max(self._issued, min(rest.start for rest in missing.values()))
        # Each count must begin exactly where a job does.
        later = [rest.start for rest in missing.values() if rest.start > first]
        self._issued = end = min(self.goal, self._job_end(first, slots), *later)
        wanted = [key for key, rest in missing.items() if first in rest]
        plans = {k: self.plans[k] for key in wanted for k in key}
        pairs = tuple((key[0], key[1]) for key in wanted if len(key) == 2)
        batch = batch_size(self.plans[0].cells)
        start = self.start.part(first - first % batch, end - first + 2 * batch)
        job = Job(
            plans, pairs, start, self.seed, first, end - first, engine, threads, bool(self.stop)
        )
        self.tickets.append(Ticket(job))
        return self.tickets[-1]

    def receive(self, ticket: Ticket, report: Report, seconds: float) -> None:
        """Take a finished job. `seconds` is the wall time that has gone to it."""
        self._wanted = int(ticket.job.count * min(8, _JOB_SECONDS / (report.seconds + 1e-6)))
        ticket.report, ticket.seconds = report, seconds
        while self.tickets and self.tickets[0].report:
            self._count(self.tickets.popleft())

    def _count(self, ticket: Ticket) -> None:
        """Each count is replaced in one assignment, so Ctrl-C cannot leave one half added."""
        assert ticket.report
        first, (tallies, pairs, _, outcomes) = ticket.job.first, ticket.report
        for k, later in tallies.items():
            if self.tallies[k].trials == first < self._goal(k):
                if outcomes and (cut := self.stop.cut(self.tallies[k], outcomes[k].correct)):
                    later = Tally.of(outcomes[k].cut(slice(cut - first)), first)
                later.seconds = ticket.seconds / len(tallies)
                self.tallies[k] += later
        for pair, counts in pairs.items():
            if self.pairs[pair].trials == first < (goal := self._goal(*pair)):
                if outcomes:
                    counts = PairTally.of(*(outcomes[k].cut(slice(goal - first)) for k in pair))
                self.pairs[pair] += counts
