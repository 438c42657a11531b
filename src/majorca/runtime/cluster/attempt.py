"""An attempt sends a job to the cluster once, and fetches its answer."""

import asyncio
import time
import uuid
from collections.abc import Callable, Mapping
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.runtime.cluster import serialisation


@dataclass(eq=False)
class PendingJob:
    """A pending job waits for one of its attempts to answer. The first that does sets `result`.

    `version_hint` gives what to add to the message if Dask fails to run it.
    """

    number: int
    packed: serialisation.Packed
    version_hint: Callable[[], str]
    result: Future[Any] = field(default_factory=Future)
    attempts: list["Attempt"] = field(default_factory=list)


class Attempt:
    """An attempt is one Dask task.

    `allowed` holds the workers that may run it; if it is empty, any may. `graphs` has the futures of
    the job's graphs.
    """

    def __init__(
        self, client: Any, job: PendingJob, allowed: set[str], graphs: Mapping[str, Any]
    ) -> None:
        self.key = f"majorca_job-{uuid.uuid4().hex}"
        self.allowed = allowed
        self.issued = time.monotonic()
        self.finished: float | None = None
        self.failed = False
        self._client, self._result, self._version_hint = client, job.result, job.version_hint
        self._fetching: Future[None] | None = None
        # Counts are added in order, so the oldest job comes first.
        self._future = client.submit(
            *job.packed.as_task(graphs),
            key=self.key,
            workers=sorted(allowed) or None,
            priority=-job.number,
        )
        self._future.add_done_callback(self._on_done)

    def _on_done(self, future: Any) -> None:
        """Begin to fetch the answer of a task that has ended, or record its failure.

        Every job shares the thread that calls this, so it must not wait for a worker.
        """
        self.finished = time.monotonic()
        if self._result.done():
            return
        if future.status == "error":
            error = future.exception()
            cause = f"{type(error).__name__}: {error}{self._version_hint()}"
            self._fail(MajorcaError(f"a job failed on the cluster: {cause}"))
        elif future.status == "finished":
            loop = self._client.loop.asyncio_loop
            self._fetching = asyncio.run_coroutine_threadsafe(self._fetch(), loop)
        else:
            self.failed = True

    async def _fetch(self) -> None:
        # `Client.gather` joins requests, so one frozen worker would hold up the others' answers.
        try:
            reply = await self._client.scheduler.gather(keys=[self.key])
            answer = reply["data"][self.key]
        except Exception:  # the worker is gone; if it is the scheduler, the next poll says so
            self.failed = True
            return
        try:
            with suppress(InvalidStateError):
                self._result.set_result(serialisation.unpack(answer))
        except MajorcaError as error:
            self._fail(error)

    def _fail(self, error: MajorcaError) -> None:
        with suppress(InvalidStateError):
            self._result.set_exception(error)

    def drop(self) -> None:
        """Stop waiting for the answer, and let the scheduler forget the task."""
        if self._fetching and not self._fetching.done():
            self._fetching.cancel()
        self._future.release()
