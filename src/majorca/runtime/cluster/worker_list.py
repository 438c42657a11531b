"""This module keeps track of which workers answer, and which jobs each one holds."""

import time
import warnings
from typing import Any, NamedTuple

from majorca.common.errors import MajorcaWarning
from majorca.runtime.cluster.connection import Connection

# Dask itself waits five minutes before it gives up on a worker.
_SILENT_SECONDS = 5


class _Heartbeat(NamedTuple):
    sent: float  # by the scheduler's clock
    noticed: float  # by our clock


def _is_idle(info: dict[str, Any]) -> bool:
    executing = info.get("metrics", {}).get("task_counts", {}).get("executing")
    return info.get("status", "running") == "running" and not executing


class WorkerList:
    """The list has the cluster's workers, by address, as they were at the last `update`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.threads: dict[str, int] = {}
        self.keys: dict[str, list[str]] = {}  # the tasks that run or wait on each worker
        self.silent: set[str] = set()
        self.idle: set[str] = set()  # those that answer, and by their own account run nothing
        self._heartbeats: dict[str, _Heartbeat] = {}  # the latest of each worker
        self._probes: dict[str, Any] = {}

    @property
    def trusted(self) -> set[str]:
        """Return the workers that may be given jobs: they answer, and have no probe outstanding."""
        return self.threads.keys() - self.silent - self._probes.keys()

    @property
    def has_backlog(self) -> bool:
        """Say whether more tasks are out than the workers have threads."""
        return sum(map(len, self.keys.values())) > sum(self.threads.values())

    def spare_threads(self) -> dict[str, int]:
        return {each: self.threads[each] - len(self.keys.get(each, ())) for each in self.trusted}

    def update(self) -> None:
        """Ask the scheduler about its workers, and forget the probes that have ended."""
        identity = self._connection.ask("identity")
        if identity.get("n_workers", 0) > len(identity["workers"]):  # some versions list a few
            identity = self._connection.ask("identity", n_workers=-1)
        workers = identity["workers"]
        self.threads = {address: info["nthreads"] for address, info in workers.items()}
        self.keys = self._connection.ask("processing")
        self._note_heartbeats({address: info["last_seen"] for address, info in workers.items()})
        self.idle = {address for address, info in workers.items() if _is_idle(info)} - self.silent
        for address, probe in list(self._probes.items()):
            if probe.done() or address not in workers:
                self._probes.pop(address).release()

    def _note_heartbeats(self, last_seen: dict[str, float]) -> None:
        """Find the workers whose heartbeat has stopped, and warn of each as it falls silent."""
        now = time.monotonic()
        heartbeats = {}
        for address, sent in last_seen.items():
            before = self._heartbeats.get(address)
            heartbeats[address] = (
                before if before and before.sent == sent else _Heartbeat(sent, now)
            )
        # Hearts beat more slowly in a large cluster.
        patience = _SILENT_SECONDS + len(heartbeats) / 50
        silent = {address for address, beat in heartbeats.items() if now > beat.noticed + patience}
        for address in sorted(silent - self.silent):
            message = f"worker {address} does not answer, so its jobs go to other workers"
            warnings.warn(message, MajorcaWarning, stacklevel=2)
        self._heartbeats, self.silent = heartbeats, silent

    def probe(self, address: str) -> None:
        """Give a worker no more jobs until it has run an empty task."""
        if address not in self._probes:
            self._probes[address] = self._connection.client.submit(
                int, workers=[address], pure=False
            )

    def close(self) -> None:
        for probe in self._probes.values():
            probe.release()
