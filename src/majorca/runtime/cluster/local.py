"""This module starts the worker processes of `cluster="local"`.

Dask would start them with `multiprocessing`, which runs the user's script again in each one.
"""

import os
import subprocess
import sys
import threading

from majorca.common.errors import MajorcaError

_COMMAND = f"import sys; from {__name__} import serve; serve(sys.argv[1])"


class LocalWorkers:
    """These workers are processes on this machine, with one thread each.

    A thread replaces those that are killed, also while the client is lent to another run.
    """

    def __init__(self, scheduler: str) -> None:
        self._scheduler = scheduler
        self._processes: list[subprocess.Popen[bytes]] = []
        self._closed = threading.Event()
        self._keeper = threading.Thread(target=self._replace_killed, daemon=True)
        self._failure: str | None = None

    def start(self, count: int) -> None:
        for _ in range(count):
            self._processes.append(self._spawn())
        self._keeper.start()

    def _spawn(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND, self._scheduler],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the client
        )

    def _replace_killed(self) -> None:
        while not self._failure and not self._closed.wait(0.5):
            for k, process in enumerate(self._processes):
                if process.poll() is None:
                    continue
                if process.returncode > 0:  # it failed by itself, and so would the next
                    self._failure = f"exit code {process.returncode}"
                    return
                process.communicate()
                try:
                    self._processes[k] = self._spawn()
                except OSError as error:
                    self._failure = str(error)

    def check(self) -> None:
        """Raise an error if a worker has failed and could not be replaced."""
        if self._failure:
            raise MajorcaError(f"a local worker failed: {self._failure}")

    def close(self) -> None:
        self._closed.set()
        if self._keeper.is_alive():
            self._keeper.join()
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.wait()
            if process.stdin:
                process.stdin.close()


def serve(scheduler: str) -> None:
    """Be a worker until the client's end of standard input closes, however the client ends."""
    import asyncio

    from distributed import Worker

    def follow_client() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    async def work() -> None:
        async with Worker(
            scheduler, nthreads=1, memory_limit=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as worker:
            await worker.finished()

    threading.Thread(target=follow_client, daemon=True).start()
    asyncio.run(work())
