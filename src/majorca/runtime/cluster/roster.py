"""Which workers answer, and which jobs each one holds."""

import time
import warnings
from typing import Any

from majorca.common.errors import MajorcaWarning
from majorca.runtime.cluster.connection import Connection

# Dask itself waits five minutes before it gives up on a worker.
_SILENT_SECONDS = 5


def _is_idle(info: dict[str, Any]) -> bool:
    executing = info.get("metrics", {}).get("task_counts", {}).get("executing")
    return info.get("status", "running") == "running" and not executing


class Roster:
    """Workers go by their addresses. All of this is as of the last `update`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.threads: dict[str, int] = {}
        self.keys: dict[str, list[str]] = {}  # the tasks that run or wait on each worker
        self.silent: set[str] = set()
        self.idle: set[str] = set()  # those that answer, and by their own account run nothing
        self._heard: dict[str, tuple[float, float]] = {}  # by the scheduler's clock, and by ours
        self._probes: dict[str, Any] = {}

    @property
    def trusted(self) -> set[str]:
        return self.threads.keys() - self.silent - self._probes.keys()

    @property
    def crowded(self) -> bool:
        """Whether more tasks are out than the workers have threads."""
        return sum(map(len, self.keys.values())) > sum(self.threads.values())

    def spare_threads(self) -> dict[str, int]:
        return {each: self.threads[each] - len(self.keys.get(each, ())) for each in self.trusted}

    def update(self) -> None:
        identity = self._connection.ask("identity")
        if identity.get("n_workers", 0) > len(identity["workers"]):  # some versions list a few
            identity = self._connection.ask("identity", n_workers=-1)
        workers = identity["workers"]
        self.threads = {address: info["nthreads"] for address, info in workers.items()}
        self.keys = self._connection.ask("processing")
        self._listen({address: info["last_seen"] for address, info in workers.items()})
        self.idle = {address for address, info in workers.items() if _is_idle(info)} - self.silent
        for address, probe in list(self._probes.items()):
            if probe.done() or address not in workers:
                self._probes.pop(address).release()

    def _listen(self, heartbeats: dict[str, float]) -> None:
        now, heard = time.monotonic(), {}
        for address, beat in heartbeats.items():
            before = self._heard.get(address)
            heard[address] = before if before and before[0] == beat else (beat, now)
        patience = _SILENT_SECONDS + len(heard) / 50  # hearts beat more slowly in a large cluster
        silent = {address for address, (_, when) in heard.items() if now > when + patience}
        for address in sorted(silent - self.silent):
            message = f"worker {address} does not answer, so its jobs go to other workers"
            warnings.warn(message, MajorcaWarning, stacklevel=2)
        self._heard, self.silent = heard, silent

    def doubt(self, address: str) -> None:
        """Give a worker no more jobs until it has run an empty task."""
        if address not in self._probes:
            self._probes[address] = self._connection.client.submit(
                int, workers=[address], pure=False
            )

    def close(self) -> None:
        for probe in self._probes.values():
            probe.release()
