"""A store is one SQLite file with these tables.

    tasks    one line for each experiment, by its family and seed, with the counts of trials 0 to n
    labels   one line for each name under which an experiment was run
    pairs    the paired counts of two experiments
    graphs   the user's own graphs, if any row has one; `spaces/graphs/stored.py` describes it

Two records of one experiment are nested, since both begin at trial 0, and the longer replaces the
shorter. That is why no order of crashes, merges or concurrent runs can count a trial twice.
The table of experiments is named `tasks` because released stores name it so. It has nothing to do
with the type `Task`.

A store of an older version is read as it is, and migrated when it is written.
"""

import os
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, blame, check_writable
from majorca.plans.conditions import Conditions
from majorca.plans.graphs import given_graph, identity_of, kept_in
from majorca.reports.stored import StoredPair, StoredRow
from majorca.reports.tally import PairTally, Tally
from majorca.spaces.graphs import stored as stored_graphs
from majorca.stores.columns import (
    conditions_column,
    pair_columns,
    read_pair,
    read_row,
    read_tally,
    row_columns,
)
from majorca.stores.locks import lacks_locks

T = TypeVar("T")

VERSION = 3
_PATIENCE = 60  # seconds
_APPLICATION = int.from_bytes(b"MJRC")
# `conditions` is a JSON object of those that differ from their defaults, so a new kind of condition
# needs no new column.
_LABELS = """CREATE TABLE labels (
    family TEXT NOT NULL, seed TEXT NOT NULL, scheme TEXT NOT NULL, parameters TEXT NOT NULL,
    steps INTEGER NOT NULL, definition TEXT NOT NULL, published TEXT NOT NULL,
    conditions TEXT NOT NULL, work TEXT,
    PRIMARY KEY (family, seed, scheme, parameters, steps, conditions))"""
_SCHEMA = (
    """CREATE TABLE tasks (
        family TEXT NOT NULL, seed TEXT NOT NULL, stream_version INTEGER NOT NULL,
        scheme TEXT NOT NULL, parameters TEXT NOT NULL, definition TEXT NOT NULL,
        width INTEGER NOT NULL, height INTEGER NOT NULL, steps INTEGER NOT NULL,
        start TEXT NOT NULL, published TEXT NOT NULL,
        trials INTEGER NOT NULL, correct INTEGER NOT NULL, wrong INTEGER NOT NULL,
        seconds REAL NOT NULL, failures TEXT NOT NULL, consensus TEXT NOT NULL,
        groups TEXT NOT NULL, depth INTEGER NOT NULL, batch_sums TEXT,
        PRIMARY KEY (family, seed))""",
    _LABELS,
    """CREATE TABLE pairs (
        first TEXT NOT NULL, second TEXT NOT NULL, seed TEXT NOT NULL,
        trials INTEGER NOT NULL, only_first INTEGER NOT NULL, only_second INTEGER NOT NULL,
        groups TEXT NOT NULL, batch_sums TEXT,
        PRIMARY KEY (first, second, seed))""",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)
_LABEL = "family, seed, scheme, parameters, steps, definition, published"
_MIGRATIONS = {
    1: (
        """CREATE TABLE labels (
            family TEXT NOT NULL, seed TEXT NOT NULL, scheme TEXT NOT NULL, parameters TEXT NOT NULL,
            steps INTEGER NOT NULL, definition TEXT NOT NULL, published TEXT NOT NULL,
            noise REAL NOT NULL DEFAULT 0, verdict TEXT NOT NULL DEFAULT 'uniform', work TEXT,
            PRIMARY KEY (family, seed, scheme, parameters, steps, noise))""",
        f"INSERT INTO labels ({_LABEL}) SELECT {_LABEL} FROM tasks ORDER BY rowid",
        "ALTER TABLE tasks ADD COLUMN groups TEXT NOT NULL DEFAULT '[]'",
        "ALTER TABLE tasks ADD COLUMN depth INTEGER NOT NULL DEFAULT 1",
        "ALTER TABLE pairs ADD COLUMN groups TEXT NOT NULL DEFAULT '[]'",
        "PRAGMA user_version = 2",
    ),
    2: (
        "ALTER TABLE labels RENAME TO old_labels",
        _LABELS,
        f"""INSERT INTO labels SELECT {_LABEL}, conditions_of(noise, verdict), work
            FROM old_labels ORDER BY rowid""",
        "DROP TABLE old_labels",
        "ALTER TABLE tasks ADD COLUMN batch_sums TEXT",
        "ALTER TABLE pairs ADD COLUMN batch_sums TEXT",
        "PRAGMA user_version = 3",
    ),
}
_LOCK_FAILURES = {
    f"SQLITE_IOERR_{call}" for call in ("LOCK", "RDLOCK", "UNLOCK", "CHECKRESERVEDLOCK")
}
_NO_LOCKS = (
    "this file system has no file locks, which a store needs: keep the store on a local disk, "
    "and copy it from there when the run has ended"
)
_CAUSES = {
    "SQLITE_NOTADB": "this is no majorca store",
    "SQLITE_CORRUPT": "the store is damaged",
    "SQLITE_FULL": "the disk is full; the store holds what was last saved",
    "SQLITE_IOERR": "the disk failed, and may be full; the store holds what was last saved",
    "SQLITE_READONLY": "the store is read-only",
}


class BusyError(MajorcaError):
    """Another program has the store locked."""


def _conditions_of(noise: float, verdict: str) -> str:
    return conditions_column(Conditions(noise=noise, verdict=verdict))


def _with_graph_in(path: str, stored: StoredRow) -> StoredRow:
    row = stored.measurement
    if "#" not in row.graph:
        return stored
    return stored._replace(measurement=replace(row, graph=kept_in(path, row.graph)))


class Store:
    """Opens a store. `found_version` is the file's version when the latest transaction began."""

    def __init__(self, path: FilePath, write: bool) -> None:
        self.path, self.write = path, write
        if write:
            check_writable(path)
        with self._errors():
            if not write and not os.path.isfile(path):
                raise MajorcaError("there is no such store")
            # Even a reader opens it for writing if it may, to roll back what a crash left.
            # Python cannot interrupt SQLite's own wait for a lock, so that is kept short.
            self.db = sqlite3.connect(os.path.abspath(path), timeout=0.25, isolation_level=None)
            self.db.create_function("conditions_of", 2, _conditions_of)
            self.db.row_factory = lambda cursor, row: dict(
                zip((c[0] for c in cursor.description), row)
            )

    def close(self) -> None:
        self.db.close()

    def _explain(self, error: sqlite3.Error) -> MajorcaError:
        name = getattr(error, "sqlite_errorname", "")
        kind = "_".join(name.split("_")[:2])  # as SQLITE_IOERR is of SQLITE_IOERR_WRITE
        if name in _LOCK_FAILURES or (kind == "SQLITE_BUSY" and lacks_locks(self.path)):
            return MajorcaError(_NO_LOCKS)
        if kind == "SQLITE_BUSY":
            return BusyError("another program keeps the store locked")
        return MajorcaError(_CAUSES.get(kind, f"the store cannot be used: {error}"))

    @contextmanager
    def _errors(self) -> Iterator[None]:
        with blame(self.path):
            try:
                yield
            except sqlite3.Error as error:
                raise self._explain(error) from None
            except MajorcaError:
                raise
            except (ValueError, TypeError, LookupError):
                raise MajorcaError(_CAUSES["SQLITE_CORRUPT"]) from None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Do all of some work or none of it. Every other method must be called within one."""
        with self._errors(), self.db:
            self.db.execute("BEGIN IMMEDIATE" if self.write else "BEGIN")
            application, version, changes = (
                self.db.execute(f"PRAGMA {name}").fetchone()[name]
                for name in ("application_id", "user_version", "schema_version")
            )
            if self.write and not (application or version or changes):
                for statement in _SCHEMA:
                    self.db.execute(statement)
                version = VERSION
            elif application != _APPLICATION:
                raise MajorcaError(_CAUSES["SQLITE_NOTADB"])
            elif not 1 <= version <= VERSION:
                raise MajorcaError(
                    f"the store has version {version}, but this majorca reads up to version "
                    f"{VERSION}: upgrade majorca"
                )
            self.found_version: int = version
            while self.write and version < VERSION:
                for statement in _MIGRATIONS[version]:
                    self.db.execute(statement)
                version += 1
            self._version = version
            yield

    def patiently(self, work: Callable[[], T], seconds: float = _PATIENCE) -> T:
        """Do some work in a transaction, trying again for so long while the store is locked."""
        deadline = time.monotonic() + seconds
        while True:
            try:
                with self.transaction():
                    return work()
            except BusyError:
                if time.monotonic() >= deadline:
                    raise
                time.sleep(0.05)

    def seed(self, family: str) -> int | None:
        """Return the seed with the most trials."""
        query = "SELECT seed FROM tasks WHERE family = ? ORDER BY trials DESC, rowid"
        found = self.db.execute(query, (family,)).fetchone()
        return int(found["seed"]) if found else None

    def tally(self, family: str, seed: int) -> Tally:
        query = "SELECT * FROM tasks WHERE family = ? AND seed = ?"
        found = self.db.execute(query, (family, str(seed))).fetchone()
        return read_tally(found) if found else Tally()

    def pair(self, first: str, second: str, seed: int) -> PairTally:
        query = "SELECT * FROM pairs WHERE first = ? AND second = ? AND seed = ?"
        found = self.db.execute(query, (first, second, str(seed))).fetchone()
        return read_pair(found).counts if found else PairTally()

    def rows(self) -> list[StoredRow]:
        found = self.db.execute("SELECT * FROM tasks ORDER BY rowid").fetchall()
        if self._version > 1:
            experiments = {(each["family"], each["seed"]): each for each in found}
            labels = self.db.execute("SELECT * FROM labels ORDER BY rowid")
            found = [experiments[label["family"], label["seed"]] | label for label in labels]
        rows, path = [read_row(each) for each in found], os.path.abspath(self.path)
        return [_with_graph_in(path, stored) for stored in rows]

    def clear(self) -> None:
        for table in ("tasks", "labels", "pairs"):
            self.db.execute(f"DELETE FROM {table}")

    def pairs(self) -> list[StoredPair]:
        return [read_pair(found) for found in self.db.execute("SELECT * FROM pairs")]

    def _upsert(self, table: str, records: list[Any], changing: str, condition: str) -> None:
        layout = self.db.execute(f"PRAGMA table_info({table})").fetchall()
        columns = [each["name"] for each in layout]
        key = ", ".join(each["name"] for each in layout if each["pk"])
        updates = ", ".join(f"{name} = excluded.{name}" for name in changing.split())
        values = ", ".join("?" * len(columns))
        self.db.executemany(
            f"INSERT INTO {table} VALUES ({values}) "
            f"ON CONFLICT ({key}) DO UPDATE SET {updates} WHERE {condition}",
            [[record[name] for name in columns] for record in records],
        )

    def _keep_graphs(self, names: Iterable[str]) -> None:
        """Add those of the user's own graphs that the store does not have yet."""
        for name in {name for name in names if "#" in name}:
            self.db.execute(stored_graphs.TABLE)
            query, digits = "SELECT 1 FROM graphs WHERE digest LIKE ?", identity_of(name)[1:]
            if not self.db.execute(query, (f"{digits}%",)).fetchone() and (
                graph := given_graph(name)
            ):
                self.db.execute(
                    "INSERT INTO graphs VALUES (?, ?, ?, ?, ?)", stored_graphs.as_columns(graph)
                )

    def put(self, rows: Sequence[StoredRow], pairs: Iterable[StoredPair]) -> None:
        """Keep each record, unless a longer one is there."""
        self._keep_graphs(stored.measurement.graph for stored in rows)
        records, longer = [*map(row_columns, rows)], "excluded.trials > trials"
        self._upsert(
            "tasks",
            records,
            "trials correct wrong seconds failures consensus groups batch_sums",
            longer,
        )
        self._upsert("labels", records, "work", "work IS NULL AND excluded.work IS NOT NULL")
        self._upsert(
            "pairs",
            [*map(pair_columns, pairs)],
            "trials only_first only_second groups batch_sums",
            longer,
        )
