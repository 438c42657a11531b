"""What a store holds, and how that is written in its columns."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any, NamedTuple

from majorca.engine import streams
from majorca.reports.measurements import Measurement, Work
from majorca.reports.tally import PairTally, Tally
from majorca.schemes.scheme import Published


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


def family(plan_digest: str, start: str) -> str:
    """The hash of all that determines a task's result, but for its seed."""
    return hashlib.sha256(f"{plan_digest} {start} {streams.VERSION}".encode()).hexdigest()


class Records(NamedTuple):
    rows: list[StoredRow]
    pairs: list[StoredPair]

    def renamed(self, families: Mapping[str, str | None]) -> "Records":
        def new(family: str) -> str:
            return families.get(family) or family

        return Records(
            [stored._replace(family=new(stored.family)) for stored in self.rows],
            [pair._replace(first=new(pair.first), second=new(pair.second)) for pair in self.pairs],
        )


def grouped(family: str, by: str | None) -> str:
    """The name of the task that holds a family's counts by group."""
    return f"{family} by {by}" if by else family


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def _count_columns(counts: Tally | Measurement) -> dict[str, Any]:
    return {
        **{name: getattr(counts, name) for name in ("trials", "correct", "wrong", "seconds")},
        "failures": json.dumps(counts.failures),
        "consensus": _json(list(counts.consensus.items())),
        "groups": _json([[key, _count_columns(each)] for key, each in counts.groups.items()]),
    }


def row_columns(stored: StoredRow) -> dict[str, object]:
    family, definition, row = stored
    plain = ("stream_version", "width", "height", "steps", "start", "noise", "verdict")
    return {
        "family": family,
        "seed": str(row.seed),
        "scheme": row.scheme.encode(errors="replace").decode(),
        "parameters": json.dumps(dict(row.parameters)),
        "definition": definition.encode(errors="replace").decode(),
        "published": json.dumps(row.published),
        "work": row.work and _json(row.work),
        **{name: getattr(row, name) for name in plain},
        **_count_columns(row),
        "depth": row.depth,
    }


def pair_columns(pair: StoredPair) -> dict[str, object]:
    groups = [[key, *astuple(each)[:3]] for key, each in pair.counts.groups.items()]
    names = {"first": pair.first, "second": pair.second, "seed": str(pair.seed)}
    return names | vars(pair.counts) | {"groups": _json(groups)}


def read_tally(found: Mapping[str, Any]) -> Tally:
    trials, correct, wrong = (int(found[name]) for name in ("trials", "correct", "wrong"))
    if not 0 <= correct <= correct + wrong <= trials:
        raise ValueError
    consensus = Counter({int(steps): int(n) for steps, n in json.loads(found["consensus"])})
    failures = [int(trial) for trial in json.loads(found["failures"])]
    groups = {int(key): read_tally(each) for key, each in json.loads(found.get("groups", "[]"))}
    return Tally(trials, correct, wrong, failures, consensus, float(found["seconds"]), groups)


def read_pair(found: Mapping[str, Any]) -> StoredPair:
    groups = {
        int(key): PairTally(int(trials), int(a), int(b))
        for key, trials, a, b in json.loads(found.get("groups", "[]"))
    }
    trials, a, b = (int(found[name]) for name in ("trials", "only_first", "only_second"))
    return StoredPair(
        found["first"], found["second"], int(found["seed"]), PairTally(trials, a, b, groups)
    )


def read_row(found: Mapping[str, Any]) -> StoredRow:
    """Version 1 has no depth, groups, noise, verdict or work."""
    published, work = json.loads(found["published"]), json.loads(found.get("work") or "null")
    row = Measurement.of(
        read_tally(found),
        **{
            name: int(found[name])
            for name in ("width", "height", "steps", "seed", "stream_version")
        },
        **{name: str(found[name]) for name in ("scheme", "start")},
        parameters={str(k): str(v) for k, v in dict(json.loads(found["parameters"])).items()},
        published=published and Published(*published),
        depth=int(found.get("depth", 1)),
        noise=float(found.get("noise", 0)),
        verdict=str(found.get("verdict", "uniform")),
        by=str(found["family"]).partition(" by ")[2] or None,
        work=work and Work(*work),
    )
    return StoredRow(found["family"], str(found["definition"]), row)
