"""This module reaches a scheduler by its address, its file or a `Client`, or starts one."""

import json
import logging
import os
import time
import warnings
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from majorca.common.errors import MajorcaError, quote
from majorca.runtime.cluster import versions
from majorca.runtime.cluster.local import LocalWorkers

_TIMEOUT = 15


class Connection:
    """A connection holds a Dask client. It closes only what it opened, so a caller's stays open."""

    def __init__(self, where: Any, local_workers: int) -> None:
        try:
            import distributed
        except ImportError:
            raise MajorcaError(
                'a cluster needs Dask: in the checkout, pip install ".[cluster]"'
            ) from None
        self._owned = ExitStack()
        self.local: LocalWorkers | None = None
        self.client: Any = where
        if isinstance(where, str | os.PathLike):
            try:
                self._connect(distributed, where, local_workers)
            except BaseException:
                self.close()
                raise
        elif not isinstance(where, distributed.Client):
            raise MajorcaError(
                "a cluster is an address, a scheduler file, 'local' or a Client, "
                f"not {quote(where)}"
            )
        self.address = self.client.scheduler.address if self.client.scheduler else "closed"

    def _connect(self, distributed: Any, where: Any, local_workers: int) -> None:
        # Our one message replaces the tracebacks that Dask logs as a connection fails.
        for name in ("distributed", "distributed.client", "tornado", "asyncio"):
            logger = logging.getLogger(name)
            self._owned.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        if where == "local":
            where = self._start_local(distributed, local_workers)
        elif not isinstance(where, str) or where.endswith(".json") or os.path.isfile(where):
            where = _announced_address(Path(where))
        theirs = None
        try:
            # A client that is given a malformed address hangs as it closes.
            distributed.comm.get_address_host_port(where)
            # So does one that a scheduler of another version fails to greet.
            if not self.local and (theirs := _scheduler_version(distributed, where)):
                versions.check_protocol(where, theirs)
            # Dask's table of versions gives way to our own check of them.
            mixed = distributed.versions.VersionMismatchWarning
            with warnings.catch_warnings(action="ignore", category=mixed):
                self.client = distributed.Client(where, timeout=_TIMEOUT, set_as_default=False)
            self._owned.callback(self.client.close, timeout=2)
        except MajorcaError:
            raise
        except Exception as error:
            if theirs and theirs != versions.own_version() and not isinstance(error, OSError):
                raise versions.mismatch({f"the scheduler at {where}": theirs}) from None
            cause = str(error) or "it does not answer"
            raise MajorcaError(
                f"no Dask scheduler can be reached at {quote(where)}: {cause}"
            ) from None

    def _start_local(self, distributed: Any, count: int) -> str:
        try:
            cluster = distributed.LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            self._owned.callback(cluster.close, timeout=5)
            self.local = LocalWorkers(cluster.scheduler_address)
            self._owned.callback(self.local.close)
            self.local.start(count)
        except (OSError, ValueError, RuntimeError) as error:
            raise MajorcaError(f"a local cluster cannot be started: {error}") from None
        return cluster.scheduler_address

    def lost(self) -> MajorcaError:
        return MajorcaError(f"the Dask scheduler at {self.address} was lost")

    def ask(self, question: str, **arguments: Any) -> Any:
        """Call one of the scheduler's handlers. Only a failure here shows that it is lost."""
        try:
            handler = getattr(self.client.scheduler, question)
            return self.client.sync(handler, callback_timeout=_TIMEOUT, **arguments)
        except (OSError, AttributeError, RuntimeError):
            raise self.lost() from None

    def close(self) -> None:
        with suppress(Exception):
            self._owned.close()


def _scheduler_version(distributed: Any, address: str) -> str | None:
    """Ask a scheduler for its version of Dask, without making a `Client`.

    Return None if only a `Client` has the means to connect.
    """

    async def ask() -> str:
        security = distributed.Security().get_connection_args("client")
        async with distributed.rpc(address, timeout=_TIMEOUT, connection_args=security) as remote:
            return versions.version_in(await remote.versions())

    runner = distributed.utils.LoopRunner()
    runner.start()
    try:
        return runner.run_sync(ask, callback_timeout=_TIMEOUT + 1)
    except OSError:
        raise
    except Exception:
        return None
    finally:
        runner.stop()


def _announced_address(path: Path) -> str:
    """Return the address in a scheduler file.

    Wait a while for the file, as a batch script may have only just started the scheduler.
    """
    deadline = time.monotonic() + _TIMEOUT
    while True:
        try:
            with path.open("rb") as file:
                text = file.read(1 << 20)
            if text:
                break
            cause = "it is empty"
        except FileNotFoundError:
            cause = "there is no such file"
        except OSError as error:
            raise MajorcaError(f"cannot read the scheduler file {path}: {error.strerror}") from None
        if time.monotonic() > deadline:
            raise MajorcaError(f"cannot read the scheduler file {path}: {cause}")
        time.sleep(0.1)
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        if isinstance(address := json.loads(text)["address"], str):
            return address
    raise MajorcaError(f'{path} is no Dask scheduler file, which is JSON with an "address"')
