"""Hands the jobs of some series to workers, shows how far they are, and saves as it goes."""

import math
import time
from collections.abc import Callable
from functools import partial

from majorca.campaigns.jobs import Job
from majorca.campaigns.pacing import Pacer
from majorca.campaigns.series import Series
from majorca.common.cores import usable_cores
from majorca.common.progress import Progress
from majorca.runtime.dispatcher import Dispatcher
from majorca.runtime.workers import Workers

_SAVE_SECONDS = 1


class Feeder:
    def __init__(self, series: list[Series], workers: Workers, engine: str, threads: int) -> None:
        self._dispatcher = Dispatcher[Job](workers)
        # Jobs that run side by side share the cores.
        self._threads = max(1, min(threads, usable_cores()) // self._dispatcher.slots)
        self._engine, self._pacers = engine, [Pacer(each) for each in series]
        self._open = [pacer for pacer in self._pacers if not pacer.series.finished]
        self._owners: dict[Job, Pacer] = {}

    def _fraction(self) -> float:
        left = sum(each.weight * (1 - each.fraction(self._dispatcher.steps)) for each in self._open)
        return 1 - left / sum(each.weight for each in self._pacers)

    def _next_job(self) -> Job | None:
        slots = self._dispatcher.slots
        # Results wait for those before them, so those are bounded too.
        ready = [p for p in self._open if len(p.series.under_way) < 4 * slots and p.series.has_jobs]
        if not ready:
            return None
        # Taking turns gives every row counts early, and makes the time left a fair guess.
        pacer = min(ready, key=lambda each: each.fraction({}))
        job = pacer.series.next_job(partial(pacer.job_end, slots), self._engine, self._threads)
        self._owners[job] = pacer
        return job

    def run(self, progress: Progress, save: Callable[[], None], minutes: float | None) -> None:
        began = dealt = saved = shown = time.perf_counter()
        limit, unsaved = 60 * minutes if minutes else math.inf, False

        def go_on() -> bool:
            nonlocal saved, shown, unsaved
            if (now := time.perf_counter()) > shown + 0.1:
                progress.show(max(self._fraction(), (now - began) / limit))
                shown = now
            if unsaved and now > saved + _SAVE_SECONDS:
                unsaved = False
                save()
                saved = time.perf_counter()
            return bool(self._open) and now < began + limit

        progress.show(self._fraction())
        try:
            for job, result in self._dispatcher.run(self._next_job, go_on):
                pacer, unsaved = self._owners.pop(job), True
                pacer.learn(job, result.seconds)
                # Wall time is dealt out to jobs, so the rows' seconds add up to the run's.
                seconds = time.perf_counter() - dealt
                if self._owners:
                    seconds = min(seconds, result.seconds / self._dispatcher.slots)
                dealt += seconds
                pacer.series.receive(job, result._replace(seconds=seconds))
                if pacer in self._open and pacer.series.finished:
                    self._open.remove(pacer)
        finally:
            if unsaved:
                save()
