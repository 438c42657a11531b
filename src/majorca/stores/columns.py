"""Converts records to the columns of a store, and back."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from majorca.common.errors import MajorcaError, quote
from majorca.plans.conditions import Conditions
from majorca.reports.measurements import Measurement, Work
from majorca.reports.stored import StoredPair, StoredRow
from majorca.reports.tally import PairTally, Tally
from majorca.schemes.scheme import Published


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def _count_columns(counts: Tally | Measurement) -> dict[str, Any]:
    return {
        **{name: getattr(counts, name) for name in ("trials", "correct", "wrong", "seconds")},
        "failures": json.dumps(counts.failures),
        "consensus": _json(list(counts.consensus.items())),
        "groups": _json([[key, _count_columns(each)] for key, each in counts.groups.items()]),
    }


def conditions_column(conditions: Conditions) -> str:
    return _json(dict(sorted(conditions.unusual().items())))


def row_columns(stored: StoredRow) -> dict[str, object]:
    family, definition, row = stored
    plain = ("stream_version", "width", "height", "steps", "start")
    return {
        "family": family,
        "seed": str(row.seed),
        "scheme": row.scheme.encode(errors="replace").decode(),
        "parameters": json.dumps(dict(row.parameters)),
        "definition": definition.encode(errors="replace").decode(),
        "conditions": conditions_column(Conditions.of(row)),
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


def _read_conditions(found: Mapping[str, Any]) -> dict[str, Any]:
    """Return a row's conditions.

    Version 2 has a column for the noise and one for the verdict, and version 1 has neither.
    """
    defaults = Conditions().as_dict()
    if "conditions" in found:
        given = dict(json.loads(found["conditions"]))
    else:
        given = {name: found[name] for name in defaults if name in found}
    if unknown := given.keys() - defaults.keys():
        raise MajorcaError(
            f"a row has the condition {quote(min(unknown))}, which this majorca does not know: "
            "upgrade majorca"
        )
    return {name: type(defaults[name])(value) for name, value in given.items()}


def read_row(found: Mapping[str, Any]) -> StoredRow:
    """Return the row in some columns. A store of version 1 has no depth, groups or work."""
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
        **_read_conditions(found),
        by=str(found["family"]).partition(" by ")[2] or None,
        work=work and Work(*work),
    )
    return StoredRow(found["family"], str(found["definition"]), row)
