"""Hands the jobs of some series to workers, shows how far they are, and saves as it goes."""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

from majorca.campaigns.jobs import Job, Timed
from majorca.campaigns.pacing import Pacer, local_slots
from majorca.campaigns.series import Series
from majorca.common.cores import usable_cores
from majorca.common.progress import Progress, uninterrupted
from majorca.engine.base import GraphRun
from majorca.runtime.dispatcher import Dispatcher
from majorca.runtime.workers import Workers, open_workers
from majorca.trials.preparing import warn_of_disconnected

_SAVE_SECONDS = 1
_SHOW_SECONDS = 0.1
# A result waits for those before it, so a series may have only this many jobs under way a slot.
_MOST_UNDER_WAY = 4


class Resources(NamedTuple):
    """What the jobs run on, as the caller's arguments of the same names say."""

    engine: str
    threads: int
    cluster: Any = None


def feed(
    series: Sequence[Series[Any]],
    resources: Resources,
    progress: Progress,
    save: Callable[[], None] = lambda: None,
    minutes: float | None = None,
) -> None:
    """Run some series to their ends, or for so many minutes. `save` is called as results come in."""
    engine, threads, cluster = resources
    slots = local_slots(series, threads) if cluster is None else threads
    with closing(open_workers(cluster, slots)) as workers, progress:
        local_threads = threads if cluster is None else 1
        feeder = _Feeder(series, workers, engine, local_threads, progress, save)
        feeder.run(minutes)
    warn_of_disconnected(feeder.graphs_run)


class _Feeder:
    def __init__(
        self,
        series: Sequence[Series[Any]],
        workers: Workers,
        engine: str,
        threads: int,
        progress: Progress,
        save: Callable[[], None],
    ) -> None:
        self._dispatcher = Dispatcher[Job[Any]](workers)
        self._engine, self._progress, self._save = engine, progress, save
        # Jobs that run side by side share the cores.
        self._threads_a_job = max(1, min(threads, usable_cores()) // self._dispatcher.slots)
        self._pacers = [Pacer(each) for each in series]
        self._unfinished = [pacer for pacer in self._pacers if not pacer.series.is_finished]
        self._pacer_of: dict[Job[Any], Pacer] = {}
        self.graphs_run = Counter[GraphRun]()
        self._has_unsaved_results = False
        self._began = self._saved_at = self._shown_at = self._charged_to = time.perf_counter()

    def run(self, minutes: float | None) -> None:
        go_on = partial(self._go_on, 60 * minutes if minutes else math.inf)
        self._progress.show(self._fraction())
        try:
            for job, timed in self._dispatcher.run(self._next_job, go_on):
                self._receive(job, timed)
        finally:
            if self._has_unsaved_results:
                self._save()

    def _next_job(self) -> Job[Any] | None:
        slots = self._dispatcher.slots
        ready = [
            pacer
            for pacer in self._unfinished
            if len(pacer.series.under_way) < _MOST_UNDER_WAY * slots and pacer.series.has_jobs
        ]
        if not ready:
            return None
        # Taking turns gives every row counts early, and makes the time left a fair guess.
        pacer = min(ready, key=lambda each: each.fraction({}))
        end_for = partial(pacer.job_end, slots)
        job: Job[Any] = pacer.series.next_job(end_for, self._engine, self._threads_a_job)
        self._pacer_of[job] = pacer
        return job

    def _receive(self, job: Job[Any], timed: Timed) -> None:
        pacer = self._pacer_of.pop(job)
        self._has_unsaved_results = True
        self.graphs_run += timed.graphs_run
        pacer.learn(job, timed.seconds)
        pacer.series.receive(job, timed._replace(seconds=self._share_of_wall_time(timed.seconds)))
        if pacer in self._unfinished and pacer.series.is_finished:
            self._unfinished.remove(pacer)

    def _share_of_wall_time(self, job_seconds: float) -> float:
        """Charge a job with some of the wall time, so that the rows' seconds add up to the run's."""
        seconds = time.perf_counter() - self._charged_to
        if self._pacer_of:  # other jobs are still out, and will take the rest
            seconds = min(seconds, job_seconds / self._dispatcher.slots)
        self._charged_to += seconds
        return seconds

    def _go_on(self, most_seconds: float) -> bool:
        """Show progress and save, if either is due, and return whether to go on."""
        now = time.perf_counter()
        if now > self._shown_at + _SHOW_SECONDS:
            self._progress.show(max(self._fraction(), (now - self._began) / most_seconds))
            self._shown_at = now
        if self._has_unsaved_results and now > self._saved_at + _SAVE_SECONDS:
            with uninterrupted():  # or Ctrl-C could undo a save that is taken as done
                self._has_unsaved_results = False
                self._save()
            self._saved_at = time.perf_counter()
        return bool(self._unfinished) and now < self._began + most_seconds

    def _fraction(self) -> float:
        steps = self._dispatcher.steps
        left = sum(pacer.weight * (1 - pacer.fraction(steps)) for pacer in self._unfinished)
        return 1 - left / sum(pacer.weight for pacer in self._pacers)
