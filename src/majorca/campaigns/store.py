"""A result store: one SQLite file with a row for each task, which holds its trials 0 to n.

Two records of one task are therefore nested, and the longer replaces the shorter. That is why no
order of crashes, merges or concurrent runs can count a trial twice. The row has the label under which
the task was first run, and `labels` has any others. Version 1 gains that table when written.
"""

import hashlib
import json
import os
import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, blame, check_writable
from majorca.engine import streams
from majorca.reports.measurements import Measurement
from majorca.reports.tally import PairTally, Tally
from majorca.schemes.scheme import Published

T = TypeVar("T")

VERSION = 2
_PATIENCE = 60  # seconds
_LABELS = """CREATE TABLE labels (
    family TEXT NOT NULL, seed TEXT NOT NULL, scheme TEXT NOT NULL, parameters TEXT NOT NULL,
    steps INTEGER NOT NULL, definition TEXT NOT NULL, published TEXT NOT NULL,
    PRIMARY KEY (family, seed, scheme, parameters, steps))"""
_APPLICATION = int.from_bytes(b"MJRC")
_SCHEMA = (
    """CREATE TABLE tasks (
        family TEXT NOT NULL, seed TEXT NOT NULL, stream_version INTEGER NOT NULL,
        scheme TEXT NOT NULL, parameters TEXT NOT NULL, definition TEXT NOT NULL,
        width INTEGER NOT NULL, height INTEGER NOT NULL, steps INTEGER NOT NULL,
        start TEXT NOT NULL, published TEXT NOT NULL,
        trials INTEGER NOT NULL, correct INTEGER NOT NULL, wrong INTEGER NOT NULL,
        seconds REAL NOT NULL, failures TEXT NOT NULL, consensus TEXT NOT NULL,
        PRIMARY KEY (family, seed))""",
    """CREATE TABLE pairs (
        first TEXT NOT NULL, second TEXT NOT NULL, seed TEXT NOT NULL,
        trials INTEGER NOT NULL, only_first INTEGER NOT NULL, only_second INTEGER NOT NULL,
        PRIMARY KEY (first, second, seed))""",
    f"PRAGMA application_id = {_APPLICATION}",
    "PRAGMA user_version = 1",
)
_MIGRATIONS = {1: (_LABELS, "PRAGMA user_version = 2")}
_COUNTS = ("trials", "correct", "wrong", "seconds", "failures", "consensus")
_CAUSES = {
    "SQLITE_NOTADB": "this is no majorca store",
    "SQLITE_CORRUPT": "the store is damaged",
    "SQLITE_FULL": "the disk is full; the store holds what was last saved",
    "SQLITE_IOERR": "the disk failed, and may be full; the store holds what was last saved",
    "SQLITE_READONLY": "the store is read-only",
}


class BusyError(MajorcaError):
    """Another program has the store locked."""


def family(plan_digest: str, start: str) -> str:
    """The hash of all that determines a task's result, but for its seed."""
    return hashlib.sha256(f"{plan_digest} {start} {streams.VERSION}".encode()).hexdigest()


class StoredRow(NamedTuple):
    """A task under one of its labels."""

    family: str
    definition: str
    measurement: Measurement


class StoredPair(NamedTuple):
    first: str
    second: str
    seed: int
    counts: PairTally


class Store:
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
            self.db.row_factory = sqlite3.Row

    def close(self) -> None:
        self.db.close()

    @contextmanager
    def _errors(self) -> Iterator[None]:
        with blame(self.path):
            try:
                yield
            except sqlite3.Error as error:
                code = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
                if code == "SQLITE_BUSY":
                    raise BusyError("another program keeps the store locked") from None
                raise MajorcaError(
                    _CAUSES.get(code, f"the store cannot be used: {error}")
                ) from None
            except MajorcaError:
                raise
            except (ValueError, TypeError, LookupError):
                raise MajorcaError(_CAUSES["SQLITE_CORRUPT"]) from None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. Every other method must be called within one."""
        with self._errors(), self.db:
            self.db.execute("BEGIN IMMEDIATE" if self.write else "BEGIN")
            application, version, changes = (
                self.db.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version", "schema_version")
            )
            if self.write and not (application or version or changes):
                for statement in _SCHEMA:
                    self.db.execute(statement)
                version = 1
            elif application != _APPLICATION:
                raise MajorcaError(_CAUSES["SQLITE_NOTADB"])
            elif not 1 <= version <= VERSION:
                raise MajorcaError(
                    f"the store has version {version}, but this majorca reads up to version "
                    f"{VERSION}: upgrade majorca"
                )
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
        """The seed with the most trials."""
        query = "SELECT seed FROM tasks WHERE family = ? ORDER BY trials DESC, rowid"
        found = self.db.execute(query, (family,)).fetchone()
        return int(found[0]) if found else None

    def tally(self, family: str, seed: int) -> Tally:
        query = "SELECT * FROM tasks WHERE family = ? AND seed = ?"
        found = self.db.execute(query, (family, str(seed))).fetchone()
        return _tally(found) if found else Tally()

    def pair(self, first: str, second: str, seed: int) -> PairTally:
        query = "SELECT * FROM pairs WHERE first = ? AND second = ? AND seed = ?"
        found = self.db.execute(query, (first, second, str(seed))).fetchone()
        return PairTally(*map(int, found[3:])) if found else PairTally()

    def rows(self) -> list[StoredRow]:
        tasks = [
            _stored_row(found) for found in self.db.execute("SELECT * FROM tasks ORDER BY rowid")
        ]
        if self._version > 1:
            rows = {
                (stored.family, str(stored.measurement.seed)): stored.measurement
                for stored in tasks
            }
            for found in self.db.execute("SELECT * FROM labels ORDER BY rowid"):
                row = replace(rows[found["family"], found["seed"]], **_label(found))
                tasks.append(StoredRow(found["family"], found["definition"], row))
        return tasks

    def forget(self, family: str) -> None:
        self.db.execute("DELETE FROM tasks WHERE family = ?", (family,))
        self.db.execute("DELETE FROM labels WHERE family = ?", (family,))
        self.db.execute("DELETE FROM pairs WHERE ? IN (first, second)", (family,))

    def pairs(self) -> list[StoredPair]:
        return [
            StoredPair(found[0], found[1], int(found[2]), PairTally(*map(int, found[3:])))
            for found in self.db.execute("SELECT * FROM pairs")
        ]

    def put(self, tasks: Iterable[StoredRow], pairs: Iterable[StoredPair]) -> None:
        """Keep each record, unless a longer one is there."""
        updates = ", ".join(f"{name} = excluded.{name}" for name in _COUNTS)
        records = [_columns(stored) for stored in tasks]
        if records:
            self.db.executemany(
                f"INSERT INTO tasks VALUES ({', '.join(f':{name}' for name in records[0])}) "
                f"ON CONFLICT (family, seed) DO UPDATE SET {updates} WHERE excluded.trials > trials",
                records,
            )
        self.db.executemany(
            "INSERT OR IGNORE INTO labels SELECT family, seed, :scheme, :parameters, :steps, "
            ":definition, :published FROM tasks WHERE family = :family AND seed = :seed "
            "AND (scheme, parameters, steps) != (:scheme, :parameters, :steps)",
            records,
        )
        self.db.executemany(
            "INSERT INTO pairs VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (first, second, seed) DO UPDATE "
            "SET trials = excluded.trials, only_first = excluded.only_first, "
            "only_second = excluded.only_second WHERE excluded.trials > trials",
            [(a, b, str(seed), n.trials, n.only_first, n.only_second) for a, b, seed, n in pairs],
        )


def _columns(stored: StoredRow) -> dict[str, object]:
    """In the order of the table."""
    family, definition, row = stored
    return {
        "family": family,
        "seed": str(row.seed),
        "stream_version": row.stream_version,
        "scheme": row.scheme.encode(errors="replace").decode(),
        "parameters": json.dumps(dict(row.parameters)),
        "definition": definition.encode(errors="replace").decode(),
        **{name: getattr(row, name) for name in ("width", "height", "steps", "start")},
        "published": json.dumps(row.published),
        **{name: getattr(row, name) for name in ("trials", "correct", "wrong", "seconds")},
        "failures": json.dumps(row.failures),
        "consensus": json.dumps(list(row.consensus.items()), separators=(",", ":")),
    }


def _tally(found: sqlite3.Row) -> Tally:
    trials, correct, wrong = (int(found[name]) for name in _COUNTS[:3])
    if not 0 <= correct <= correct + wrong <= trials:
        raise ValueError
    consensus = Counter({int(steps): int(n) for steps, n in json.loads(found["consensus"])})
    failures = [int(trial) for trial in json.loads(found["failures"])]
    return Tally(trials, correct, wrong, failures, consensus, float(found["seconds"]))


def _label(found: sqlite3.Row) -> dict[str, Any]:
    published = json.loads(found["published"])
    return {
        "scheme": str(found["scheme"]),
        "parameters": {str(k): str(v) for k, v in dict(json.loads(found["parameters"])).items()},
        "steps": int(found["steps"]),
        "published": published and Published(*published),
    }


def _stored_row(found: sqlite3.Row) -> StoredRow:
    numbers = {name: int(found[name]) for name in ("width", "height", "seed", "stream_version")}
    row = Measurement.of(_tally(found), start=str(found["start"]), **numbers, **_label(found))
    return StoredRow(found["family"], str(found["definition"]), row)
