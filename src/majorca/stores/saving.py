"""Saves a run's counts in its store, without ever holding up the run.

Another program's open cursor blocks every write. The counts then wait for the next save or, if the
run ends first, in a small store beside the real one, which every later reader and writer takes in.
"""

import os
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path

from majorca.common.errors import quote, warn
from majorca.common.files import FilePath
from majorca.plans.plan import Plan
from majorca.reports.stored import Records, StoredRow, doubtful
from majorca.stores.database import BusyError, Store
from majorca.stores.opening import bring_up_to_date, read, unsaved_beside

_LAST_WAIT = 3  # seconds


class StoreWriter:
    """Saves one run in a store. `plans` are those of the run, by their families."""

    def __init__(self, path: FilePath, plans: Mapping[str, Plan]) -> None:
        self._store, self._plans = Store(path, write=True), plans
        self._unsaved: Records | None = None
        self._taken_in: list[str] = []
        self._doubtful: list[StoredRow] = []
        self._has_written = self._has_warned = False

    def begin(self, resume: Callable[[Store], Records]) -> None:
        """Read the counts so far and save the run's rows, at once, so that runs agree on a seed."""

        def work() -> None:
            self._tidy_up()
            self._unsaved = resume(self._store)
            self._store.put(*self._unsaved)

        is_saved = self._try(work, _LAST_WAIT)
        if not is_saved and self._unsaved is None:  # it could not even be read
            warn(f"{self._store.path}: waiting for another program to unlock it")
            self._store.patiently(work)
            is_saved = True
        assert self._unsaved is not None
        self._warn_of_doubtful_rows(self._unsaved)
        self._after_saving(is_saved)

    def save(self, records: Records, seconds: float = 0) -> None:
        def work() -> None:
            if not self._has_written:
                self._tidy_up()
            self._store.put(*records)

        self._unsaved = records
        self._after_saving(self._try(work, seconds))

    def close(self) -> None:
        with closing(self._store):
            if self._unsaved and self._has_warned:
                self.save(self._unsaved, _LAST_WAIT)
                if self._unsaved:
                    self._set_aside(self._unsaved)

    def _try(self, work: Callable[[], None], seconds: float) -> bool:
        """Do some work in a transaction, and return False if the store stayed locked for so long."""
        try:
            self._store.patiently(work, seconds)
        except BusyError:
            return False
        return True

    def _tidy_up(self) -> None:
        """Bring the store up to date, and take in the counts that wait beside it."""
        self._taken_in = unsaved_beside(self._store.path)
        waiting, _ = read(self._taken_in)
        held = bring_up_to_date(self._store, self._plans)
        self._store.put(*waiting)
        self._doubtful = [stored for stored in held.rows + waiting.rows if stored.is_doubtful]

    def _warn_of_doubtful_rows(self, asked: Records) -> None:
        """Say which of the rows that start from nothing have counts that were set aside."""
        fresh = [stored for stored in asked.rows if not stored.measurement.trials]
        families = {doubtful(stored.family) for stored in fresh}
        texts = {stored.definition for stored in fresh}
        labels = [
            stored.measurement.label
            for stored in self._doubtful
            if stored.family in families or stored.definition in texts
        ]
        for label in dict.fromkeys(labels):
            warn(
                f"{self._store.path}: release 0.2.0 may have mixed two verdicts in its counts of "
                f"{quote(label)}, so those are set aside and this run does not add to them"
            )

    def _after_saving(self, is_saved: bool) -> None:
        if is_saved:
            self._unsaved, self._has_written = None, True
            while self._taken_in:
                with suppress(OSError):  # taking it in twice changes nothing
                    os.remove(self._taken_in.pop())
        elif not self._has_warned:
            self._has_warned = True
            warn(f"{self._store.path}: another program has it open, so counts will be saved later")

    def _set_aside(self, records: Records) -> None:
        name = f"{os.fspath(self._store.path)}.{os.urandom(4).hex()}.unsaved"
        with closing(Store(f"{name}.part", write=True)) as aside, aside.transaction():
            aside.put(*records)
        Path(f"{name}.part").replace(name)
        warn(
            f"{self._store.path} is still locked, so the new counts are in {name}: leave that "
            "file where it is, and majorca will merge it into the store later"
        )
