"""This module tells whether the versions of Dask on a cluster can work together.

Dask only warns of a mix, and then drops the messages that it cannot read, so a run would hang. But
many mixes do work, so a version that differs from the client's is given a test job before it is
refused.
"""

import asyncio
import time
import uuid
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

from majorca.runtime.cluster import serialisation
from majorca.runtime.cluster.connection import Connection
from majorca.runtime.cluster.versions import (
    check_protocol,
    compare,
    mismatch,
    own_version,
    version_in,
)

_TEST_SECONDS = 7
_REPLY_SECONDS = 1


class _TestJob(NamedTuple):
    worker: str
    future: Any
    deadline: float


class VersionCheck:
    """The check tests the scheduler when it is made, and in `update` each worker that has joined."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._client = connection, connection.client
        self._ours = own_version()
        self._scheduler = version_in(connection.ask("versions"))
        self._asked: dict[str, Future[Any]] = {}  # by the worker's address
        self._workers: dict[str, str] = {}  # for each version, the first worker seen with it
        self._tests: dict[str, _TestJob] = {}  # by version, until the test job has run
        if self._scheduler != self._ours:
            check_protocol(connection.address, self._scheduler)
            self._test_scheduler()

    def _differences(self, versions: list[str]) -> dict[str, str]:
        """Return each part of the cluster whose version is not ours, with that version.

        The parts compared are the scheduler, and one worker for each of the given versions.
        """
        parts = {f"the scheduler at {self._connection.address}": self._scheduler}
        parts |= {f"worker {self._workers[version]}": version for version in versions}
        return {part: version for part, version in parts.items() if version != self._ours}

    def version_hint(self) -> str:
        """Return a clause for the message of a job that failed, if the versions may be the cause."""
        differences = self._differences(list(self._workers))
        return f" ({compare(differences)}: install one version everywhere)" if differences else ""

    def _test_scheduler(self) -> None:
        """Refuse a scheduler that cannot take in a task.

        The task asks for a resource that no worker has, so it tests the scheduler alone.
        """
        key = f"majorca_test-{uuid.uuid4().hex}"
        future = self._client.submit(
            *serialisation.pack(int).as_task({}), key=key, resources={key: 1}
        )
        deadline = time.monotonic() + _TEST_SECONDS
        try:
            while not future.done() and time.monotonic() < deadline:
                if self._connection.ask("get_task_status", keys=[key])[key] == "no-worker":
                    return
                time.sleep(0.05)
            raise mismatch(self._differences([]))
        finally:
            future.release()

    def update(self, workers: set[str], idle: set[str]) -> None:
        """Test the versions of new workers, and raise if a test job has failed or is overdue.

        A worker that is not `idle` has a good reason to keep its test job waiting.
        """
        self._ask_newcomers(workers)
        for address, reply in self._asked.items():
            if reply.done() and not reply.cancelled() and not reply.exception():
                self._test_if_new(address, reply.result())
        for version, test in list(self._tests.items()):
            if test.future.status == "finished":
                self._tests.pop(version).future.release()
            elif test.future.done() or test.worker not in workers:
                raise mismatch(self._differences([version]))
            elif test.worker not in idle:
                self._tests[version] = test._replace(deadline=time.monotonic() + _TEST_SECONDS)
            elif time.monotonic() > test.deadline:
                raise mismatch(self._differences([version]))

    def _ask_newcomers(self, workers: set[str]) -> None:
        """Ask each new worker for its version of Dask.

        Each is asked on its own and in the background, as a frozen worker would never reply.
        """
        for address in self._asked.keys() - workers:
            self._asked.pop(address).cancel()
        loop = self._client.loop.asyncio_loop
        replies = {
            address: asyncio.run_coroutine_threadsafe(self._version_of(address), loop)
            for address in workers - self._asked.keys()
        }
        self._asked |= replies
        wait(replies.values(), _REPLY_SECONDS)

    async def _version_of(self, address: str) -> str:
        replies = await self._client.scheduler.broadcast(msg={"op": "versions"}, workers=[address])
        return version_in(replies[address])

    def _test_if_new(self, address: str, version: str) -> None:
        """Send a test job if the version is new and may not work.

        One worker is tested for each version.
        """
        if version in self._workers:
            return
        self._workers[version] = address
        if self._differences([version]):
            key = f"majorca_test-{uuid.uuid4().hex}"
            future = self._client.submit(
                *serialisation.pack(int).as_task({}), key=key, workers=[address], priority=1
            )
            self._tests[version] = _TestJob(address, future, time.monotonic() + _TEST_SECONDS)

    def close(self) -> None:
        for reply in self._asked.values():
            reply.cancel()
        for test in self._tests.values():
            test.future.release()
