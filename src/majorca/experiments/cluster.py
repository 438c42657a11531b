"""Workers on a Dask cluster. Dask runs a lost worker's jobs again; only the client counts them."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import ExitStack, suppress
from typing import Any

import majorca
from majorca.engine.base import Tick, no_tick
from majorca.errors import MajorcaError, MajorcaWarning, quote

_TIMEOUT = 15
_POLL_SECONDS = 2


def _remote() -> Callable[[str, bytes], Any]:
    """A nested function travels by value, so it runs whatever majorca a worker has, or none."""

    def run(version: str, job: bytes) -> Any:
        import pickle

        from distributed import get_worker

        try:
            from majorca import __version__ as theirs
        except ImportError:
            theirs = "none"
        if theirs != version:
            return (
                f"worker {get_worker().address} has majorca {theirs}, but this client has {version}"
            )
        return (pickle.loads(job)(),)

    return run


class Cluster:
    """`where` is a scheduler's address, "local", or a `Client`, which is then left open."""

    def __init__(self, where: Any, local_workers: int) -> None:
        try:
            import distributed
        except ImportError:
            raise MajorcaError(
                'a cluster needs Dask: in the checkout, pip install ".[cluster]"'
            ) from None
        self._owned, self._pending = ExitStack(), set[Any]()
        self._slots, self._polled, self._warned = 0, -float("inf"), False
        self.client: Any = where
        if isinstance(where, str):
            self._connect(distributed, where, local_workers)
        elif not isinstance(where, distributed.Client):
            raise MajorcaError(f"a cluster is an address, 'local' or a Client, not {quote(where)}")
        self.address = self.client.scheduler.address if self.client.scheduler else "closed"

    def _connect(self, distributed: Any, where: Any, local_workers: int) -> None:
        # Our one message replaces the tracebacks that Dask logs as a connection fails.
        for name in ("distributed", "distributed.client", "tornado", "asyncio"):
            logger = logging.getLogger(name)
            self._owned.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            if where == "local":
                where = distributed.LocalCluster(
                    n_workers=local_workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False},
                    silence_logs=logging.CRITICAL,
                )
                self._owned.callback(where.close, timeout=5)
            else:
                # A client that is given a malformed address hangs as it closes.
                distributed.comm.get_address_host_port(where)
            self.client = distributed.Client(where, timeout=_TIMEOUT, set_as_default=False)
            self._owned.callback(self.client.close, timeout=2)
        except (OSError, ValueError, RuntimeError) as error:
            self.close()
            raise MajorcaError(
                f"no Dask scheduler can be reached at {quote(where)}: {error}"
            ) from None

    def _lost(self) -> MajorcaError:
        return MajorcaError(f"the Dask scheduler at {self.address} was lost")

    def slots(self) -> int:
        if time.monotonic() > self._polled + (_POLL_SECONDS if self._slots else 0.2):
            try:
                threads = self.client.sync(self.client.scheduler.ncores, callback_timeout=_TIMEOUT)
            except (OSError, AttributeError, RuntimeError):
                raise self._lost() from None
            self._slots, self._polled = sum(threads.values()), time.monotonic()
            if not self._slots and not self._warned:
                self._warned = True
                warnings.warn(
                    f"waiting for workers to join {self.address}", MajorcaWarning, stacklevel=2
                )
        return max(1, self._slots)

    def submit(self, job: Callable[[Tick], Any], tick: Tick = no_tick) -> Future[Any]:
        ours: Future[Any] = Future()

        def relay(theirs: Any) -> None:
            self._pending.discard(theirs)
            with suppress(InvalidStateError):
                try:
                    answer = theirs.result(timeout=_TIMEOUT)
                except BaseException as error:  # cancellation is no Exception
                    failed = theirs.status == "error"
                    cause = f"a job failed on the cluster: {type(error).__name__}: {error}"
                    ours.set_exception(MajorcaError(cause) if failed else self._lost())
                else:
                    if isinstance(answer, str):
                        ours.set_exception(MajorcaError(f"refused: {answer}"))
                    else:
                        ours.set_result(answer[0])

        try:
            theirs = self.client.submit(
                _remote(), majorca.__version__, pickle.dumps(job), pure=False
            )
        except Exception:
            raise self._lost() from None
        self._pending.add(theirs)
        theirs.add_done_callback(relay)
        return ours

    def close(self) -> None:
        with suppress(Exception):
            for future in list(self._pending):
                future.release()
        with suppress(Exception):
            self._owned.close()
