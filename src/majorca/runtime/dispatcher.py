"""This module has the loop that hands out jobs and gathers their results."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import Any, Generic, TypeVar

from majorca.engine.base import Tick
from majorca.runtime.workers import Workers

J = TypeVar("J", bound=Callable[[Tick], Any])


class Dispatcher(Generic[J]):
    """A dispatcher keeps two jobs out for each slot of its workers, so that no worker waits.

    `steps` has each job that is out, with the steps that it has reported so far.
    """

    def __init__(self, workers: Workers) -> None:
        self.workers, self.slots = workers, workers.slots()
        self.steps: dict[J, int] = {}
        self._out: dict[Future[Any], J] = {}

    def _submit(self, job: J) -> None:
        def tick(steps: int) -> None:
            self.steps[job] += steps

        self.steps[job] = 0
        self._out[self.workers.submit(job, tick)] = job

    def run(
        self, supply: Callable[[], J | None], go_on: Callable[[], bool]
    ) -> Iterator[tuple[J, Any]]:
        """Yield each job with its result, until none is out and `supply` has no more.

        `go_on` is asked several times a second, and is the place to show progress.
        """
        while go_on():
            self.slots = self.workers.slots()
            while len(self._out) < 2 * self.slots and (job := supply()) is not None:
                self._submit(job)
            if not self._out:
                return
            for future in wait(self._out, 0.1, FIRST_COMPLETED).done:
                job = self._out.pop(future)
                del self.steps[job]
                yield job, future.result()


def run_all(
    workers: Workers, jobs: Iterable[J], go_on: Callable[[], bool] = lambda: True
) -> Iterator[tuple[J, Any]]:
    """Yield each of some jobs with its result, in any order."""
    return Dispatcher[J](workers).run(partial(next, iter(jobs), None), go_on)
