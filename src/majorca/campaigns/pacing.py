"""Estimates of time and memory. They size jobs and show progress, and change no count."""

from collections.abc import Mapping, Sequence
from typing import Any

from majorca.campaigns.jobs import Job
from majorca.campaigns.series import Series
from majorca.common.arithmetic import round_down
from majorca.engine.layout import BLOCK, batch_size

MEMORY_BUDGET = 1 << 30
# Long jobs let the few slow trials of many blocks share vectors. A crash loses the jobs under way.
_JOB_SECONDS = 2
_JOB_SECONDS_WITH_TAILS = 6
_MOST_GROWTH = 8  # from one job to the next
_MOST_JOB_WORDS = 1 << 20
_MOST_JOB_TRIALS = 1 << 19
_MOST_PACKED_TRIALS = 64
_LONG_TRIAL = 10**7  # cell updates
_VECTOR = 8  # blocks
_DRAWING = 5  # to draw a graph takes so many times the memory that the graph does


def _graph_words(series: Series[Any]) -> int:
    """Return the words that the graph of one batch takes, if each batch has its own."""
    graphs = [plan.space.graph for plan in series.plans]
    sizes = [graph.edge_count + 2 * graph.size for graph in graphs if graph and graph.is_random]
    return max(sizes, default=0)


def _job_bytes(series: Series[Any]) -> int:
    """Estimate the memory of the smallest job: its start, a branch, and the kernel's own copy."""
    plan = max(series.plans, key=lambda plan: len(plan.planes))
    copies = 3 * len(plan.planes) + 1
    if series.is_packed:
        return plan.cells + copies * plan.shape.rows * (plan.shape.width // 8 + 40)
    return 8 * _VECTOR * copies * plan.cells + _DRAWING * 8 * _graph_words(series)


def local_slots(series: Sequence[Series[Any]], threads: int) -> int:
    """Return how many jobs to run at once. Lattices that are very large or few share threads."""
    room = max(1, MEMORY_BUDGET // max(map(_job_bytes, series)))
    return min(threads, room, sum(each.goal for each in series))


class Pacer:
    """Sizes the jobs of one series by how long its earlier jobs took.

    Its `weight` is a guess at the cell updates of one trial.
    """

    def __init__(self, series: Series[Any]) -> None:
        self.series, plans = series, series.plans
        self._steps = series.steps_of_a_trial()
        self.weight = plans[0].cells * self._steps
        # Slow random trials cannot leave their batch, so only a longer job fills their vectors.
        has_tails = any(any(plan.absorbing) and plan.last.update.is_random for plan in plans)
        is_long = self.weight > _LONG_TRIAL
        self._seconds = _JOB_SECONDS_WITH_TAILS if has_tails and is_long else _JOB_SECONDS
        self._trials_a_job = 1

    def learn(self, job: Job[Any], seconds: float) -> None:
        growth = min(_MOST_GROWTH, self._seconds / (seconds + 1e-6))
        self._trials_a_job = int(len(job.trials) * growth)

    def job_end(self, slots: int, first: int) -> int:
        """Return where a job that begins at a trial should end, if so many run at once."""
        series = self.series
        unit = 1 if series.is_packed else BLOCK * _VECTOR
        # Jobs shrink towards the end, so that the workers finish together.
        fair_share = (series.goal - first) // (2 * slots - 1)
        trials = min(self._trials_a_job, self._most_trials(), fair_share)
        if series.may_stop_early:  # do not run far past the trial at which it stops
            trials = min(trials, max(first // slots, unit))
        has_small_batches = not series.is_packed and batch_size(series.plans[0].space) == BLOCK
        if has_small_batches and series.goal <= slots * unit // 2:
            unit //= 2  # so that few trials still reach every core
        return max(round_down(first, unit) + unit, round_down(first + trials, unit))

    def _most_trials(self) -> int:
        """Return the most trials for which a job has the memory."""
        plans = self.series.plans
        if self.series.is_packed:
            return _MOST_PACKED_TRIALS
        words_a_block = plans[0].cells * max(len(plan.planes) for plan in plans)
        words_a_block += _graph_words(self.series) // _VECTOR
        return min(_MOST_JOB_TRIALS // len(plans), BLOCK * _MOST_JOB_WORDS // words_a_block)

    def fraction(self, steps: Mapping[Job[Any], int]) -> float:
        """Return the share that is done, given the steps that each running job has reported."""
        further_trials = 0.0
        for job in self.series.under_way:
            expected = self._steps * (len(job.trials) if self.series.is_packed else 1)
            share = min(0.95, steps[job] / expected) if job in steps else 1
            further_trials += share * len(job.trials)
        return self.series.fraction(further_trials)
