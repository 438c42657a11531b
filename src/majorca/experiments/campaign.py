"""Feeds the jobs of several series to workers, and gathers their reports."""

import time
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass

from majorca.experiments.jobs import Job, Report
from majorca.experiments.series import Series
from majorca.experiments.workers import Threads, Workers
from majorca.progress import Progress

MEMORY_BUDGET = 1 << 30


@dataclass
class _Running:
    series: Series
    job: Job
    steps: int = 0

    def tick(self, steps: int) -> None:
        self.steps += steps


class Campaign:
    def __init__(self, series: list[Series], engine: str, threads: int) -> None:
        self.series, self.engine = series, engine
        self.running: dict[Future[Report], _Running] = {}
        # Lattices too large or too few for one on each thread are shared between threads.
        room = max(1, MEMORY_BUDGET // max(each.job_bytes for each in series))
        self.slots = min(threads, room, sum(each.goal for each in series))
        self.threads_per_job = threads // self.slots

    def fraction(self) -> float:
        done = {each: float(each.counted) for each in self.series}
        for running in self.running.values():
            share = min(0.95, running.steps / running.series.expected_steps)
            done[running.series] += running.job.count * share
        weights = {each: each.plans[0].cells * each.expected_steps for each in self.series}
        total = sum(weights[each] * each.goal for each in self.series)
        return min(1, sum(weights[each] * done[each] for each in self.series) / total)

    def _feed(self, workers: Workers) -> None:
        slots = workers.slots()
        while len(self.running) < 2 * slots:
            behind = [each for each in self.series if each.issued < each.goal]
            if not behind:
                return
            # Taking turns gives every row counts early, and makes the time left a fair guess.
            series = min(behind, key=lambda each: each.issued / each.goal)
            running = _Running(series, series.next_job(slots, self.engine, self.threads_per_job))
            self.running[workers.submit(running.job, running.tick)] = running

    def run(self, progress: Progress) -> None:
        with closing(Threads(self.slots)) as workers:
            clock = time.perf_counter()
            while any(each.counted < each.goal for each in self.series):
                self._feed(workers)
                progress.show(self.fraction())
                for future in wait(self.running, 0.1, FIRST_COMPLETED).done:
                    running, report = self.running.pop(future), future.result()
                    # Wall time is dealt out to jobs, so the rows' seconds add up to the run's.
                    last = not self.running and all(s.issued >= s.goal for s in self.series)
                    elapsed = time.perf_counter() - clock
                    seconds = elapsed if last else min(elapsed, report.seconds / workers.slots())
                    clock += seconds
                    running.series.receive(running.job, report, seconds)
