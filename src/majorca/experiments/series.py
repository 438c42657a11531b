"""A series: plans that share their starts, and how far each has got.

Counts are added in the order of the trials, so what is known is always trials 0 to n.
"""

from dataclasses import dataclass, field

from majorca.engine.layout import BLOCK, batch_size
from majorca.experiments.jobs import Job, Pair, Report
from majorca.experiments.starts import Start
from majorca.experiments.tally import PairTally, Tally
from majorca.rules.scheme import Plan

# Long jobs let the few slow trials of many blocks share vectors. A crash loses the jobs under way.
_JOB_SECONDS = 2
_MOST_JOB_WORDS = 1 << 20
_MOST_JOB_TRIALS = 1 << 19
_VECTOR = 8  # blocks


@dataclass(eq=False)
class Series:
    start: Start
    seed: int
    goal: int
    plans: list[Plan] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    pairs: dict[Pair, PairTally] = field(default_factory=dict)
    issued: int = 0
    _wanted: int = 1
    _waiting: dict[int, tuple[Job, Report]] = field(default_factory=dict)

    def include(self, plan: Plan) -> int:
        if plan not in self.plans:
            self.plans.append(plan)
            self.tallies.append(Tally())
        return self.plans.index(plan)

    def _reached(self) -> list[int]:
        return [t.trials for t in self.tallies] + [pair.trials for pair in self.pairs.values()]

    @property
    def counted(self) -> int:
        """Trials that every count has reached."""
        return min(self.goal, *self._reached())

    @property
    def expected_steps(self) -> int:
        """A guess at the steps of one trial, for the progress bar."""
        early = max(sum(stage.steps for stage in plan.stages[:-1]) for plan in self.plans)
        return (
            1
            + early
            + sum(
                min(plan.stages[-1].steps, 4 * plan.width) if early else plan.stages[-1].steps
                for plan in self.plans
            )
        )

    @property
    def job_bytes(self) -> int:
        """About the memory of the smallest job: its start, a branch, and the kernel's own copy."""
        plan = max(self.plans, key=lambda plan: len(plan.planes))
        copies = 3 * len(plan.planes) + 1
        if batch_size(plan.cells) == 1:
            return plan.cells + copies * plan.height * (plan.width // 8 + 40)
        return 8 * _VECTOR * copies * plan.cells

    def next_job(self, slots: int, engine: str, threads: int) -> Job:
        cells, first = self.plans[0].cells, self.issued
        unit = 1 if batch_size(cells) == 1 else BLOCK * _VECTOR
        planes = max(len(plan.planes) for plan in self.plans)
        most = min(_MOST_JOB_TRIALS // len(self.plans), BLOCK * _MOST_JOB_WORDS // (cells * planes))
        count = min(self._wanted, most if unit > 1 else 64, (self.goal - first) // (2 * slots - 1))
        if batch_size(cells) == BLOCK and self.goal <= slots * unit // 2:
            unit //= 2  # so that few trials still reach every core
        end = min(self.goal, max(first // unit + 1, (first + count) // unit) * unit)
        self.issued = end
        plans = dict(enumerate(self.plans))
        lead = first - first % batch_size(cells)
        start = self.start.part(lead, end - lead + batch_size(cells))
        return Job(plans, tuple(self.pairs), start, self.seed, first, end - first, engine, threads)

    def receive(self, job: Job, report: Report, seconds: float) -> None:
        """Take a finished job. `seconds` is the wall time that has gone to it."""
        self._wanted = int(job.count * min(8, _JOB_SECONDS / (report.seconds + 1e-6)))
        for tally in report.tallies.values():
            tally.seconds = seconds / len(report.tallies)
        self._waiting[job.first] = job, report
        while self.counted in self._waiting:
            job, report = self._waiting.pop(self.counted)
            for k, tally in report.tallies.items():
                self.tallies[k].add(tally)
            for pair, counts in report.pairs.items():
                self.pairs[pair].add(counts)
