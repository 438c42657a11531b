"""Hands jobs to a Dask cluster, and issues again those that are lost or late."""

import itertools
import math
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from majorca.common.errors import MajorcaError, MajorcaWarning
from majorca.engine.base import Tick, no_tick
from majorca.runtime.cluster import parcel
from majorca.runtime.cluster.attempt import Attempt, Order
from majorca.runtime.cluster.compatibility import VersionCheck
from majorca.runtime.cluster.connection import Connection
from majorca.runtime.cluster.demand import Demand
from majorca.runtime.cluster.roster import Roster

_POLL_SECONDS = 1
_FETCH_SECONDS = 3
# A job is late after this many seconds, and this many times as long as the slowest so far took.
_LATE_SECONDS = 10
_LATE_FACTOR = 4


class Cluster:
    """`where` is a scheduler's address or file, "local", or a `Client`, which is then left open."""

    def __init__(self, where: Any, local_workers: int) -> None:
        self._connection = Connection(where, local_workers)
        self.client = self._connection.client
        try:
            with self._sending():
                self._versions = VersionCheck(self._connection)
        except BaseException:
            self._connection.close()
            raise
        self._roster = Roster(self._connection)
        self._demand = Demand(self.client)
        self._orders: list[Order] = []
        self._numbers = itertools.count()
        self._slowest: float | None = None
        self._next_poll = -math.inf
        self._slots = 0
        self._warned = False

    def slots(self) -> int:
        self._clear_answered()
        if time.monotonic() > self._next_poll:
            self._poll()
            pause = _POLL_SECONDS + len(self._roster.threads) / 100 if self._slots else 0.2
            self._next_poll = time.monotonic() + pause
        return max(1, self._slots)

    def submit(self, job: Callable[[Tick], Any], tick: Tick = no_tick) -> Future[Any]:
        order = Order(next(self._numbers), parcel.pack(job), self._versions.remark)
        with self._sending():
            self._issue(order, self._roster.trusted)
        self._orders.append(order)
        return order.result

    def close(self) -> None:
        with suppress(Exception):
            for order in self._orders:
                order.result.cancel()
                for attempt in order.attempts:
                    attempt.drop()
            self._demand.close()
            self._roster.close()
            self._versions.close()
        self._connection.close()

    @contextmanager
    def _sending(self) -> Iterator[None]:
        """Dask has no one kind of exception for a client that has lost its scheduler."""
        try:
            yield
        except MajorcaError:
            raise
        except Exception as error:
            if self.client.status != "running":
                raise self._connection.lost() from None
            raise MajorcaError(f"Dask refused a job: {type(error).__name__}: {error}") from None

    def _issue(self, order: Order, workers: set[str]) -> None:
        # Unless some worker is to be avoided, those that join later may take the job too.
        allowed = set() if workers == self._roster.threads.keys() else workers
        order.attempts.append(Attempt(self.client, order, allowed))

    def _clear_answered(self) -> None:
        unanswered = []
        for order in self._orders:
            if not order.result.done():
                unanswered.append(order)
                continue
            for attempt in order.attempts:
                attempt.drop()
            last = order.attempts[-1]
            if last.finished:
                self._slowest = max(self._slowest or 0, last.finished - last.issued)
        self._orders = unanswered

    def _poll(self) -> None:
        roster, local = self._roster, self._connection.local
        roster.update()
        self._slots = sum(roster.threads[address] for address in roster.trusted)
        if local:
            local.check()
        elif not roster.threads and not self._warned:
            self._warned = True
            message = f"waiting for workers to join {self._connection.address}"
            warnings.warn(message, MajorcaWarning, stacklevel=3)
        with self._sending():
            self._reissue()
            if not local:
                self._versions.update(set(roster.threads), roster.idle)
                self._demand.update(sum(roster.threads.values()), roster.crowded)

    def _reissue(self) -> None:
        """Earlier attempts stay in the race. A job's seed fixes its answer, whichever wins."""
        roster = self._roster
        holders = {key: address for address, keys in roster.keys.items() for key in keys}
        spare = roster.spare_threads()
        for order in self._orders:
            trusted = roster.trusted
            if order.result.done() or not trusted:
                continue
            holder = holders.get(order.attempts[-1].key)
            if self._is_stranded(order, holder):
                self._issue(order, trusted)
            elif holder and self._is_late(order):
                # It may be merely slow, so only a thread with nothing to do repeats it.
                idle = [address for address in trusted - {holder} if spare[address] > 0]
                if idle:
                    spare[idle[0]] -= 1
                    roster.doubt(holder)
                    self._issue(order, {idle[0]})

    def _is_stranded(self, order: Order, holder: str | None) -> bool:
        """Whether the last attempt depends on a worker that is dead or frozen."""
        last, roster = order.attempts[-1], self._roster
        if last.failed or holder in roster.silent:
            return True
        if last.finished:
            return time.monotonic() > last.finished + _FETCH_SECONDS * len(order.attempts)
        return bool(last.allowed) and last.allowed.isdisjoint(roster.threads)

    def _is_late(self, order: Order) -> bool:
        if self._slowest is None:  # one large lattice may rightly take hours
            return False
        patience = max(_LATE_SECONDS, _LATE_FACTOR * self._slowest)
        # A running job cannot be called back, so each repeat waits far longer than the last.
        patience *= _LATE_FACTOR ** (len(order.attempts) - 1)
        return time.monotonic() > order.attempts[-1].issued + patience
