"""A result store: one SQLite file with a row for each task, which holds its trials 0 to n.

Two records of one task are therefore nested, and the longer replaces the shorter. That is why no
order of crashes, merges or concurrent runs can count a trial twice.
"""

import hashlib
import json
import os
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from majorca.engine import streams
from majorca.errors import MajorcaError
from majorca.experiments.results import Measurement
from majorca.experiments.tally import PairTally, Tally
from majorca.files import FilePath, blame, check_writable
from majorca.rules.scheme import Plan, Published

VERSION = 1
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
    f"PRAGMA user_version = {VERSION}",
)
_COUNTS = ("trials", "correct", "wrong", "seconds", "failures", "consensus")
_CAUSES = {
    "SQLITE_NOTADB": "this is no majorca store",
    "SQLITE_CORRUPT": "the store is damaged",
    "SQLITE_FULL": "the disk is full; the store holds what was last saved",
    "SQLITE_IOERR": "the disk failed, and may be full; the store holds what was last saved",
    "SQLITE_READONLY": "the store is read-only",
    "SQLITE_BUSY": "another program has kept the store locked for a minute",
}


def family(plan: Plan, start: str) -> str:
    """The hash of all that determines a task's result, but for its seed."""
    return hashlib.sha256(f"{plan.digest} {start} {streams.VERSION}".encode()).hexdigest()


class Task(NamedTuple):
    family: str
    definition: str
    row: Measurement


class PairRecord(NamedTuple):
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
            address = f"{Path(path).absolute().as_uri()}?mode={'rwc' if write else 'rw'}"
            self.db = sqlite3.connect(address, timeout=60, isolation_level=None, uri=True)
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
            elif application != _APPLICATION:
                raise MajorcaError(_CAUSES["SQLITE_NOTADB"])
            elif version != VERSION:
                raise MajorcaError(
                    f"the store has version {version}, but this majorca reads version {VERSION}: "
                    "upgrade majorca"
                )
            yield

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

    def tasks(self) -> list[Task]:
        return [_task(found) for found in self.db.execute("SELECT * FROM tasks ORDER BY rowid")]

    def pairs(self) -> list[PairRecord]:
        return [
            PairRecord(found[0], found[1], int(found[2]), PairTally(*map(int, found[3:])))
            for found in self.db.execute("SELECT * FROM pairs")
        ]

    def put(self, tasks: Iterable[Task], pairs: Iterable[PairRecord]) -> None:
        """Keep each record, unless a longer one is there."""
        updates = ", ".join(f"{name} = excluded.{name}" for name in _COUNTS)
        self.db.executemany(
            f"INSERT INTO tasks VALUES ({', '.join('?' * 17)}) "
            f"ON CONFLICT (family, seed) DO UPDATE SET {updates} WHERE excluded.trials > trials",
            map(_columns, tasks),
        )
        self.db.executemany(
            "INSERT INTO pairs VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (first, second, seed) DO UPDATE "
            "SET trials = excluded.trials, only_first = excluded.only_first, "
            "only_second = excluded.only_second WHERE excluded.trials > trials",
            [(a, b, str(seed), n.trials, n.only_first, n.only_second) for a, b, seed, n in pairs],
        )


def _columns(task: Task) -> tuple[object, ...]:
    family, definition, row = task
    name, definition = (text.encode(errors="replace").decode() for text in (row.scheme, definition))
    return (
        *(family, str(row.seed), row.stream_version),
        *(name, json.dumps(dict(row.parameters)), definition),
        *(row.width, row.height, row.steps, row.start, json.dumps(row.published)),
        *(row.trials, row.correct, row.wrong, row.seconds),
        *(json.dumps(row.failures), json.dumps(list(row.consensus.items()), separators=(",", ":"))),
    )


def _tally(found: sqlite3.Row) -> Tally:
    trials, correct, wrong = (int(found[name]) for name in _COUNTS[:3])
    if not 0 <= correct <= correct + wrong <= trials:
        raise ValueError
    consensus = Counter({int(steps): int(n) for steps, n in json.loads(found["consensus"])})
    failures = [int(trial) for trial in json.loads(found["failures"])]
    return Tally(trials, correct, wrong, failures, consensus, float(found["seconds"]))


def _task(found: sqlite3.Row) -> Task:
    published = json.loads(found["published"])
    row = Measurement.of(
        _tally(found),
        **{name: str(found[name]) for name in ("scheme", "start")},
        **{
            name: int(found[name])
            for name in ("width", "height", "steps", "seed", "stream_version")
        },
        parameters=dict(json.loads(found["parameters"])),
        published=published and Published(*published),
    )
    return Task(found["family"], found["definition"], row)
