"""Keeps a run's counts in its store, without ever holding up the run.

Another program's open cursor blocks every write. The counts then wait for the next save or, if the
run ends first, in a small store beside the real one, which every later reader and writer takes in.
"""

import glob
import os
import secrets
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from pathlib import Path

from majorca.campaigns.old_hashes import todays_families
from majorca.campaigns.records import Records
from majorca.campaigns.store import BusyError, Store
from majorca.common.errors import warn
from majorca.common.files import FilePath
from majorca.schemes.plan import Plan

_LAST_WAIT = 3  # seconds


def _waiting(path: FilePath) -> list[str]:
    return sorted(glob.glob(f"{glob.escape(os.fspath(path))}.{'[0-9a-f]' * 8}.unsaved"))


def _read_one(path: FilePath) -> Records:
    with closing(Store(path, write=False)) as store:
        return store.patiently(lambda: Records(store.rows(), store.pairs()))


def read(paths: Iterable[FilePath]) -> Records:
    """All that some stores hold, with what waits beside them."""
    each = [_read_one(part) for path in paths for part in (path, *_waiting(path))]
    return Records(
        [stored for part in each for stored in part.rows],
        [pair for part in each for pair in part.pairs],
    )


class Keeper:
    """`plans` go by their families."""

    def __init__(self, path: FilePath, plans: Mapping[str, Plan]) -> None:
        self._store, self._plans = Store(path, write=True), plans
        self._unsaved: Records | None = None
        self._taken_in: list[str] = []
        self._tidy = self._warned = False

    def begin(self, load: Callable[[Store], Records]) -> None:
        """Read the counts so far and save the run's rows, at once, so that runs agree on a seed."""

        def work() -> None:
            self._tidy_up()
            self._unsaved = load(self._store)
            self._store.put(*self._unsaved)

        try:
            self._store.patiently(work, _LAST_WAIT)
        except BusyError:
            if self._unsaved is not None:  # it could be read, which is enough to begin
                return self._say_locked()
            warn(f"{self._store.path}: waiting for another program to unlock it")
            self._store.patiently(work)
        self._saved()

    def _tidy_up(self) -> None:
        """Take in what waits beside the store, and give old tasks today's hashes."""
        store = self._store
        self._taken_in = _waiting(store.path)
        store.put(*read(self._taken_in))
        tasks = store.rows()
        families = {old: new for old, new in todays_families(tasks, self._plans).items() if new}
        if families:
            records = Records(tasks, store.pairs()).renamed(families)
            for old in families:
                store.forget(old)
            store.put(*records)

    def save(self, records: Records, seconds: float = 0) -> None:
        def work() -> None:
            if not self._tidy:
                self._tidy_up()
            self._store.put(*records)

        self._unsaved = records
        try:
            self._store.patiently(work, seconds)
        except BusyError:
            return self._say_locked()
        self._saved()

    def _saved(self) -> None:
        self._unsaved, self._tidy = None, True
        while self._taken_in:
            with suppress(OSError):  # taking it in twice changes nothing
                os.remove(self._taken_in.pop())

    def _say_locked(self) -> None:
        if not self._warned:
            self._warned = True
            warn(f"{self._store.path}: another program has it open, so counts will be saved later")

    def close(self) -> None:
        with closing(self._store):
            if self._unsaved and self._warned:
                self.save(self._unsaved, _LAST_WAIT)
                if self._unsaved:
                    self._set_aside(self._unsaved)

    def _set_aside(self, records: Records) -> None:
        name = f"{os.fspath(self._store.path)}.{secrets.token_hex(4)}.unsaved"
        with closing(Store(f"{name}.part", write=True)) as aside, aside.transaction():
            aside.put(*records)
        Path(f"{name}.part").replace(name)
        warn(
            f"{self._store.path} is still locked, so the new counts are in {name}: keep it there, "
            "and majorca will take it in"
        )
