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

from majorca.campaigns.mixed_verdicts import mixed_tasks
from majorca.campaigns.old_hashes import todays_families
from majorca.campaigns.records import Records, StoredRow, doubtful
from majorca.campaigns.store import BusyError, Store
from majorca.common.errors import quote, warn
from majorca.common.files import FilePath
from majorca.schemes.plan import Plan

_LAST_WAIT = 3  # seconds


def _waiting(path: FilePath) -> list[str]:
    return sorted(glob.glob(f"{glob.escape(os.fspath(path))}.{'[0-9a-f]' * 8}.unsaved"))


def _records_in(store: Store) -> Records:
    """Return all that an open store holds, with any counts that may be mixed marked as doubtful."""
    records = Records(store.rows(), store.pairs())
    mixed = mixed_tasks(records.rows) if store.found_version == 2 else set()
    return records.renamed(
        lambda family, seed: doubtful(family) if (family, seed) in mixed else family
    )


def _read_one(path: FilePath) -> Records:
    with closing(Store(path, write=False)) as store:
        return store.patiently(lambda: _records_in(store))


def read(paths: Iterable[FilePath]) -> Records:
    """All that some stores hold, with what waits beside them."""
    each = [_read_one(part) for path in paths for part in (path, *_waiting(path))]
    return Records(
        [stored for part in each for stored in part.rows],
        [pair for part in each for pair in part.pairs],
    )


def _bring_up_to_date(store: Store, plans: Mapping[str, Plan]) -> Records:
    """Give the rows of older releases their families of today, and return what the store then holds.

    This must be done in the transaction that migrates the store, while its old version is known.
    """
    records = _records_in(store)
    today = todays_families(records.rows, plans)
    records = records.renamed(lambda family, _: today.get(family) or family)
    if store.found_version == 2 or any(today.values()):
        store.clear()
        store.put(*records)
    return records


def add_to(path: FilePath, records: Records) -> None:
    """Merge some records into a store."""

    def work() -> None:
        _bring_up_to_date(store, {})
        store.put(*records)

    with closing(Store(path, write=True)) as store:
        store.patiently(work)


class Keeper:
    """`plans` go by their families."""

    def __init__(self, path: FilePath, plans: Mapping[str, Plan]) -> None:
        self._store, self._plans = Store(path, write=True), plans
        self._unsaved: Records | None = None
        self._taken_in: list[str] = []
        self._doubtful: list[StoredRow] = []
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
                self._warn_of_doubtful_rows(self._unsaved)
                return self._say_locked()
            warn(f"{self._store.path}: waiting for another program to unlock it")
            self._store.patiently(work)
        assert self._unsaved is not None
        self._warn_of_doubtful_rows(self._unsaved)
        self._saved()

    def _tidy_up(self) -> None:
        """Take in what waits beside the store, and give old tasks today's hashes."""
        self._taken_in = _waiting(self._store.path)
        waiting = read(self._taken_in)
        held = _bring_up_to_date(self._store, self._plans)
        self._store.put(*waiting)
        self._doubtful = [stored for stored in held.rows + waiting.rows if stored.is_doubtful]

    def _warn_of_doubtful_rows(self, asked: Records) -> None:
        """Say which of the rows that start from nothing have counts that were set aside."""
        fresh = {doubtful(stored.family) for stored in asked.rows if not stored.measurement.trials}
        texts = {stored.definition for stored in asked.rows if not stored.measurement.trials}
        affected = [s for s in self._doubtful if s.family in fresh or s.definition in texts]
        for label in dict.fromkeys(stored.measurement.label for stored in affected):
            warn(
                f"{self._store.path}: release 0.2.0 may have mixed two verdicts in its counts of "
                f"{quote(label)}, so those are set aside and this run does not add to them"
            )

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
