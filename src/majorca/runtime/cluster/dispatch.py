"""This module hands jobs to a Dask cluster, and issues again those that are lost or late."""

import itertools
import math
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from majorca.common.errors import MajorcaError, MajorcaWarning
from majorca.engine.base import Tick, no_tick
from majorca.runtime.cluster import serialisation
from majorca.runtime.cluster.attempt import Attempt, PendingJob
from majorca.runtime.cluster.compatibility import VersionCheck
from majorca.runtime.cluster.connection import Connection
from majorca.runtime.cluster.demand import Demand
from majorca.runtime.cluster.worker_list import WorkerList
from majorca.spaces.graphs.graph import Graph

_POLL_SECONDS = 1
_FETCH_SECONDS = 3
# A job is late after this many seconds, and this many times as long as the slowest so far took.
_LATE_SECONDS = 10
_LATE_FACTOR = 4


class Cluster:
    """A cluster offers the interface of `Workers` through Dask.

    `where` is a scheduler's address or file, "local", or a `Client`, which is then left open.
    """

    def __init__(self, where: Any, local_workers: int) -> None:
        self._connection = Connection(where, local_workers)
        self.client = self._connection.client
        try:
            with self._sending():
                self._versions = VersionCheck(self._connection)
        except BaseException:
            self._connection.close()
            raise
        self._workers = WorkerList(self._connection)
        self._demand = Demand(self.client)
        self._pending_jobs: list[PendingJob] = []
        self._graphs: dict[object, Any] = {}
        self._numbers = itertools.count()
        self._slowest: float | None = None
        self._next_poll = -math.inf
        self._slots = 0
        self._warned = False

    def slots(self) -> int:
        self._clear_answered()
        if time.monotonic() > self._next_poll:
            self._poll()
            pause = _POLL_SECONDS + len(self._workers.threads) / 100 if self._slots else 0.2
            self._next_poll = time.monotonic() + pause
        return max(1, self._slots)

    def submit(self, job: Callable[[Tick], Any], tick: Tick = no_tick) -> Future[Any]:
        pending = PendingJob(
            next(self._numbers), serialisation.pack(job), self._versions.version_hint
        )
        with self._sending():
            self._issue(pending, self._workers.trusted)
        self._pending_jobs.append(pending)
        return pending.result

    def close(self) -> None:
        with suppress(Exception):
            for pending in self._pending_jobs:
                pending.result.cancel()
                for attempt in pending.attempts:
                    attempt.drop()
            for future in self._graphs.values():
                future.release()
            self._demand.close()
            self._workers.close()
            self._versions.close()
        self._connection.close()

    @contextmanager
    def _sending(self) -> Iterator[None]:
        """Turn whatever Dask raises inside the block into one clear error.

        Dask has no one kind of exception for a client that has lost its scheduler.
        """
        try:
            yield
        except MajorcaError:
            raise
        except Exception as error:
            if self.client.status != "running":
                raise self._connection.lost() from None
            raise MajorcaError(f"Dask refused a job: {type(error).__name__}: {error}") from None

    def _issue(self, pending: PendingJob, addresses: set[str]) -> None:
        """Make a new attempt at a job, on any of the workers with these addresses."""
        # Unless some worker is to be avoided, those that join later may take the job too.
        allowed = set() if addresses == self._workers.threads.keys() else addresses
        graphs = {key: self._sent(graph, allowed) for key, graph in pending.packed.graphs.items()}
        pending.attempts.append(Attempt(self.client, pending, allowed, graphs))

    def _sent(self, graph: Graph, allowed: set[str]) -> Any:
        """Return the future of a graph. Workers that avoid another must not wait for its copy."""
        key = graph.digest, frozenset(allowed)
        if key not in self._graphs:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph|Large object")
                self._graphs[key] = self.client.submit(
                    bytes,
                    serialisation.pack_graph(graph),
                    key=f"majorca_graph-{uuid.uuid4().hex}",
                    workers=sorted(allowed) or None,
                    allow_other_workers=bool(allowed),
                )
        return self._graphs[key]

    def _clear_answered(self) -> None:
        """Forget the jobs that have their answer, and note how long the slowest took."""
        unanswered = []
        for pending in self._pending_jobs:
            if not pending.result.done():
                unanswered.append(pending)
                continue
            for attempt in pending.attempts:
                attempt.drop()
            last = pending.attempts[-1]
            if last.finished:
                self._slowest = max(self._slowest or 0, last.finished - last.issued)
        self._pending_jobs = unanswered

    def _poll(self) -> None:
        """Look at the workers, issue lost jobs again, and tell an adaptive cluster what is needed."""
        workers, local = self._workers, self._connection.local
        workers.update()
        self._slots = sum(workers.threads[address] for address in workers.trusted)
        if local:
            local.check()
        elif not workers.threads and not self._warned:
            self._warned = True
            message = f"waiting for workers to join {self._connection.address}"
            warnings.warn(message, MajorcaWarning, stacklevel=3)
        with self._sending():
            self._reissue()
            if not local:
                self._versions.update(set(workers.threads), workers.idle)
                self._demand.update(sum(workers.threads.values()), workers.has_backlog)

    def _reissue(self) -> None:
        """Make another attempt at each job that is stranded or late.

        Earlier attempts go on. A job's seed fixes its answer, so it does not matter which ends
        first.
        """
        workers = self._workers
        holders = {key: address for address, keys in workers.keys.items() for key in keys}
        spare = workers.spare_threads()
        for pending in self._pending_jobs:
            trusted = workers.trusted
            if pending.result.done() or not trusted:
                continue
            holder = holders.get(pending.attempts[-1].key)
            if self._is_stranded(pending, holder):
                self._issue(pending, trusted)
            elif holder and self._is_late(pending):
                # It may be merely slow, so only a thread with nothing to do repeats it.
                idle = [address for address in trusted - {holder} if spare[address] > 0]
                if idle:
                    spare[idle[0]] -= 1
                    workers.probe(holder)
                    self._issue(pending, {idle[0]})

    def _is_stranded(self, pending: PendingJob, holder: str | None) -> bool:
        """Say whether a job's last attempt depends on a worker that is dead or frozen."""
        last, workers = pending.attempts[-1], self._workers
        if last.failed or holder in workers.silent:
            return True
        if last.finished:
            return time.monotonic() > last.finished + _FETCH_SECONDS * len(pending.attempts)
        return bool(last.allowed) and last.allowed.isdisjoint(workers.threads)

    def _is_late(self, pending: PendingJob) -> bool:
        """Say whether a job's last attempt has taken far longer than any job that has finished."""
        if self._slowest is None:  # one large lattice may rightly take hours
            return False
        patience = max(_LATE_SECONDS, _LATE_FACTOR * self._slowest)
        # A running job cannot be called back, so each repeat waits far longer than the last.
        patience *= _LATE_FACTOR ** (len(pending.attempts) - 1)
        return time.monotonic() > pending.attempts[-1].issued + patience
