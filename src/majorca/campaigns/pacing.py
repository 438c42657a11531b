"""Estimates of time and memory, which size jobs and show progress, and change no count."""

from collections.abc import Mapping

from majorca.campaigns.jobs import Job
from majorca.campaigns.series import Series
from majorca.engine.layout import BLOCK, batch_size

MEMORY_BUDGET = 1 << 30
# Long jobs let the few slow trials of many blocks share vectors. A crash loses the jobs under way.
_JOB_SECONDS = 2
_JOB_SECONDS_WITH_TAILS = 6
_MOST_JOB_WORDS = 1 << 20
_MOST_JOB_TRIALS = 1 << 19
_LONG_TRIAL = 10**7  # cell updates
_VECTOR = 8  # blocks


def _job_bytes(series: Series) -> int:
    """About the memory of the smallest job: its start, a branch, and the kernel's own copy."""
    plan = max(series.plans, key=lambda plan: len(plan.planes))
    copies = 3 * len(plan.planes) + 1
    if batch_size(plan.cells) == 1:
        return plan.cells + copies * plan.shape.rows * (plan.width // 8 + 40)
    return 8 * _VECTOR * copies * plan.cells


def local_slots(series: list[Series], threads: int) -> int:
    """How many jobs run at once. Lattices too large or too few for one a thread share threads."""
    room = max(1, MEMORY_BUDGET // max(map(_job_bytes, series)))
    return min(threads, room, sum(each.goal for each in series))


class Pacer:
    def __init__(self, series: Series) -> None:
        self.series, plans = series, series.plans
        early = max(plan.before_last for plan in plans)
        last = (min(p.stages[-1].steps, 4 * (p.width if early else p.cells)) for p in plans)
        self._steps = 1 + early + sum(last)  # a guess at those of one trial
        self.weight = plans[0].cells * self._steps
        # Slow trials with coins cannot leave their batch, so only a longer job fills their vectors.
        tails = any(any(p.final) and any(r.coins for r in p.stages[-1].rules) for p in plans)
        large = plans[0].cells * self._steps > _LONG_TRIAL
        self._seconds = _JOB_SECONDS_WITH_TAILS if tails and large else _JOB_SECONDS
        self._wanted = 1  # trials a job

    def learn(self, job: Job, seconds: float) -> None:
        self._wanted = int(len(job.trials) * min(8, self._seconds / (seconds + 1e-6)))

    def job_end(self, slots: int, first: int) -> int:
        series = self.series
        cells, planes = series.plans[0].cells, max(len(plan.planes) for plan in series.plans)
        unit = 1 if batch_size(cells) == 1 else BLOCK * _VECTOR
        most = min(
            _MOST_JOB_TRIALS // len(series.plans), BLOCK * _MOST_JOB_WORDS // (cells * planes)
        )
        count = min(
            self._wanted, most if unit > 1 else 64, (series.goal - first) // (2 * slots - 1)
        )
        if series.stop:  # do not run far past the trial that meets it
            count = min(count, max(first // slots, unit))
        if batch_size(cells) == BLOCK and series.goal <= slots * unit // 2:
            unit //= 2  # so that few trials still reach every core
        return max(first // unit + 1, (first + count) // unit) * unit

    def fraction(self, steps: Mapping[Job, int]) -> float:
        """The share that is done. A job that is out counts by its `steps`, and any other whole."""
        under_way = sum(
            len(job.trials) * (min(0.95, steps[job] / self._steps) if job in steps else 1)
            for job in self.series.under_way
        )
        return self.series.fraction(under_way)
