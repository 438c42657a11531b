"""Hands out the jobs of some traces, and adds up their sums."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from majorca.campaigns.pacing import Pacer
from majorca.campaigns.rows import Row
from majorca.campaigns.series import Series
from majorca.campaigns.stopping import Stop
from majorca.common.cores import usable_cores
from majorca.common.progress import Progress, uninterrupted
from majorca.engine.layout import batch_size
from majorca.runtime.dispatcher import Dispatcher
from majorca.runtime.workers import Workers
from majorca.traces.counting import Sums, no_sums
from majorca.traces.following import TraceJob
from majorca.traces.probes import Probe


class Ensemble:
    """One row's trials. Sums are added in their order, so they always cover trials 0 to `trials`."""

    def __init__(self, row: Row, probe: Probe, moments: list[int], seed: int, goal: int) -> None:
        self.row, self.probe, self.moments = row, probe, tuple(moments)
        self.trials, self.sums = 0, no_sums(len(moments), len(probe.spare))
        # The series only cuts the trials into jobs, as it does for `measure`.
        self.series = Series(row.start, seed, goal, Stop(None, None))
        with_tiles = tuple(dict.fromkeys(row.plan.planes + probe.reads))
        self.series.include(replace(row.plan, planes=with_tiles))
        self._pacer = Pacer(self.series)
        self._under_way: dict[TraceJob, Sums | None] = {}

    def can_start_job(self, slots: int) -> bool:
        return self.series.has_jobs and len(self._under_way) < 4 * slots

    def next_job(self, slots: int, engine: str, threads: int) -> TraceJob:
        job = self.series.next_job(partial(self._pacer.job_end, slots), engine, threads)
        del self.series.under_way[job]
        traced = TraceJob(job, self.probe, self.moments)
        self._under_way[traced] = None
        return traced

    def receive(self, traced: TraceJob, sums: Sums, seconds: float) -> None:
        self._pacer.learn(traced.job, seconds)
        self._under_way[traced] = sums
        for oldest, arrived in list(self._under_way.items()):
            if arrived is None:
                break
            del self._under_way[oldest]
            with uninterrupted():
                self.sums += arrived
                self.trials += len(oldest.job.trials)

    @property
    def weight(self) -> int:
        return self.row.plan.cells * (self.moments[-1] + 1)

    def fraction(self, steps: Mapping[TraceJob, int]) -> float:
        """The share that is done. A job that is out counts by its `steps`, and any other whole."""
        done, in_turn = float(self.trials), batch_size(self.row.plan.cells) == 1
        for traced in self._under_way:
            trials = len(traced.job.trials)
            total = (self.moments[-1] + 1) * (trials if in_turn else 1)
            done += trials * (min(0.95, steps[traced] / total) if traced in steps else 1)
        return done / self.series.goal


def run_ensembles(
    ensembles: list[Ensemble], workers: Workers, engine: str, threads: int, progress: Progress
) -> None:
    dispatcher = Dispatcher[TraceJob](workers)
    owners: dict[TraceJob, Ensemble] = {}
    # Jobs that run side by side share the cores.
    threads = max(1, min(threads, usable_cores()) // dispatcher.slots)

    def supply() -> TraceJob | None:
        ready = [each for each in ensembles if each.can_start_job(dispatcher.slots)]
        if not ready:
            return None
        # Taking turns gives every row some trials early.
        ensemble = min(ready, key=lambda each: each.fraction({}))
        job = ensemble.next_job(dispatcher.slots, engine, threads)
        owners[job] = ensemble
        return job

    def go_on() -> bool:
        done = sum(each.weight * each.fraction(dispatcher.steps) for each in ensembles)
        progress.show(done / sum(each.weight for each in ensembles))
        return True

    for job, (sums, seconds) in dispatcher.run(supply, go_on):
        owners.pop(job).receive(job, sums, seconds)
