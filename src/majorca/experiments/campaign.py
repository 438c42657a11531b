"""Feeds the jobs of several series to workers, gathers their reports, and saves as it goes."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future

from majorca.cores import usable_cores
from majorca.experiments.jobs import Report
from majorca.experiments.series import Series, Ticket
from majorca.experiments.workers import Workers, finished
from majorca.progress import Progress

MEMORY_BUDGET = 1 << 30
_SAVE_SECONDS = 1


def local_slots(series: list[Series], threads: int) -> int:
    """How many jobs run at once. Lattices too large or too few for one a thread share threads."""
    room = max(1, MEMORY_BUDGET // max(each.job_bytes for each in series))
    return min(threads, room, sum(each.goal for each in series))


class Campaign:
    def __init__(
        self, series: list[Series], workers: Workers, engine: str, threads_per_job: int
    ) -> None:
        self.series, self.workers = series, workers
        if threads_per_job > 1:  # jobs that run side by side share the cores
            threads_per_job = min(threads_per_job, max(1, usable_cores() // workers.slots()))
        self.engine, self.threads_per_job = engine, threads_per_job
        self.running: dict[Future[Report], tuple[Series, Ticket]] = {}
        self.weights = {each: each.plans[0].cells * each.expected_steps for each in series}
        self.open = [each for each in series if not each.finished]

    def fraction(self) -> float:
        left = sum(self.weights[each] * (1 - each.fraction()) for each in self.open)
        return 1 - left / sum(self.weights.values())

    def _feed(self, slots: int) -> None:
        # Reports wait for those before them, so those are bounded too.
        while len(self.running) < 2 * slots:
            ready = [each for each in self.open if len(each.tickets) < 4 * slots and each.has_jobs]
            if not ready:
                return
            # Taking turns gives every row counts early, and makes the time left a fair guess.
            series = min(ready, key=lambda each: each.fraction(issued_counts=1))
            ticket = series.next_ticket(slots, self.engine, self.threads_per_job)
            self.running[self.workers.submit(ticket.job, ticket.tick)] = series, ticket

    def run(self, progress: Progress, save: Callable[[], None], minutes: float | None) -> None:
        began = clock = saved = shown = time.perf_counter()
        limit, unsaved = 60 * minutes if minutes else math.inf, False
        progress.show(self.fraction())
        try:
            while self.open and (now := time.perf_counter()) < began + limit:
                self._feed(slots := self.workers.slots())
                if now > shown + 0.1:
                    progress.show(max(self.fraction(), (now - began) / limit))
                    shown = now
                for future in finished(self.running):
                    (series, ticket), report = self.running.pop(future), future.result()
                    # Wall time is dealt out to jobs, so the rows' seconds add up to the run's.
                    elapsed = time.perf_counter() - clock
                    seconds = min(elapsed, report.seconds / slots) if self.running else elapsed
                    clock, unsaved = clock + seconds, True
                    series.receive(ticket, report, seconds)
                    if series in self.open and series.finished:
                        self.open.remove(series)
                if unsaved and time.perf_counter() > saved + _SAVE_SECONDS:
                    unsaved = False
                    save()
                    saved = time.perf_counter()
        finally:
            if unsaved:
                save()
