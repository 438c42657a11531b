"""Threads run the jobs, so that the main thread stays free to show progress and see Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from majorca.engine.base import Tick

T = TypeVar("T")


class _CancelledError(Exception):
    """A job's tick raises this to end the job once its threads have been closed."""

    pass


class Workers(Protocol):
    """Threads and clusters both run jobs through this interface."""

    def slots(self) -> int:
        """Return how many jobs can run at once. Ask often: a cluster tends to its jobs in this call."""

    def submit(self, job: Callable[[Tick], T], tick: Tick) -> Future[T]: ...

    def close(self) -> None:
        """Drop the jobs that are left."""


def open_workers(cluster: Any, threads: int) -> Workers:
    """Return the workers of a cluster or, if none is given, so many threads."""
    if cluster is None:
        return Threads(threads)
    from majorca.runtime.cluster.dispatch import Cluster

    return Cluster(cluster, threads)


class Threads:
    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = ThreadPoolExecutor(count, "majorca")
        self._closed = threading.Event()

    def slots(self) -> int:
        return self._count

    def submit(self, job: Callable[[Tick], Any], tick: Tick) -> Future[Any]:
        def checked(steps: int) -> None:
            if self._closed.is_set():
                raise _CancelledError
            tick(steps)

        return self._pool.submit(job, checked)

    def close(self) -> None:
        self._closed.set()
        self._pool.shutdown(wait=False, cancel_futures=True)
