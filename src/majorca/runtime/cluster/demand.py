"""This module shows an adaptive cluster that there is work for more workers.

Dask asks for one thread for each `target-duration` (5 s) of the tasks that it knows. Our two short
jobs a thread never come to that, and a long queue would run far past a stopping rule. But Dask also
counts tasks that no worker can run, so such placeholders stand for the jobs still to come.
"""

import math
import time
import uuid
from typing import Any

_NAME = "majorca_more_workers"  # of the tasks, and of a resource that no worker has
_MOST_PLACEHOLDERS = 5000
_HOLD_SECONDS = 10


class Demand:
    """The demand is a set of placeholder tasks, which the scheduler counts but can never run."""

    def __init__(self, client: Any) -> None:
        from dask import config
        from dask.utils import parse_timedelta

        target = parse_timedelta(config.get("distributed.adaptive.target-duration"))
        each = parse_timedelta(config.get("distributed.scheduler.unknown-task-duration"))
        self._per_thread = math.ceil(target / max(each, 0.001))
        self._client = client
        self._placeholders: list[Any] = []
        self._until = 0.0

    def update(self, threads: int, has_backlog: bool) -> None:
        """Ask for twice the threads while jobs wait for one, and for none soon after."""
        if has_backlog:
            self._until = time.monotonic() + _HOLD_SECONDS
            wanted = min(2 * threads * self._per_thread, _MOST_PLACEHOLDERS)
            keys = [f"{_NAME}-{uuid.uuid4().hex}" for _ in range(wanted - len(self._placeholders))]
            if keys:
                self._placeholders += self._client.map(
                    int, range(len(keys)), key=keys, resources={_NAME: 1}
                )
        elif time.monotonic() > self._until:
            self.close()

    def close(self) -> None:
        while self._placeholders:
            self._placeholders.pop().release()
