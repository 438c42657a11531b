"""Converts records to the columns of a store, and back."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from majorca.common.errors import MajorcaError, quote
from majorca.plans.conditions import Conditions
from majorca.reports.batches import BatchSums, Piece
from majorca.reports.measurements import Measurement, Work
from majorca.reports.stored import StoredPair, StoredRow
from majorca.reports.tally import PairTally, Tally
from majorca.schemes.scheme import Published


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def _batch_column(sums: BatchSums) -> str | None:
    return _json(astuple(sums)) if sums else None


def _read_batch_sums(column: str | None) -> BatchSums:
    if column is None:
        return BatchSums()
    size, count, totals_squared, products, trials_squared, *ends = json.loads(column)
    first, last = (Piece(*map(int, piece)) for piece in ends)
    if min(size, count) < 1:
        raise ValueError
    sums = int(totals_squared), int(products), int(trials_squared)
    return BatchSums(int(size), int(count), *sums, first, last)


def _count_columns(counts: Tally | Measurement) -> dict[str, Any]:
    return {
        **{name: getattr(counts, name) for name in ("trials", "correct", "wrong", "seconds")},
        "failures": json.dumps(counts.failures),
        "consensus": _json(list(counts.consensus.items())),
        "groups": _json([[key, _count_columns(each)] for key, each in counts.groups.items()]),
        "batch_sums": _batch_column(counts.batch_sums),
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
    groups = [
        [key, each.trials, each.only_first, each.only_second, _batch_column(each.batch_sums)]
        for key, each in pair.counts.groups.items()
    ]
    names = {"first": pair.first, "second": pair.second, "seed": str(pair.seed)}
    encoded = {"groups": _json(groups), "batch_sums": _batch_column(pair.counts.batch_sums)}
    return names | vars(pair.counts) | encoded


def read_tally(found: Mapping[str, Any]) -> Tally:
    trials, correct, wrong = (int(found[name]) for name in ("trials", "correct", "wrong"))
    if not 0 <= correct <= correct + wrong <= trials:
        raise ValueError
    consensus = Counter({int(steps): int(n) for steps, n in json.loads(found["consensus"])})
    failures = [int(trial) for trial in json.loads(found["failures"])]
    groups = {int(key): read_tally(each) for key, each in json.loads(found.get("groups", "[]"))}
    seconds, sums = float(found["seconds"]), _read_batch_sums(found.get("batch_sums"))
    return Tally(trials, correct, wrong, failures, consensus, seconds, groups, sums)


def _pair_tally(trials: Any, only_first: Any, only_second: Any, sums: Any = None) -> PairTally:
    return PairTally(int(trials), int(only_first), int(only_second), {}, _read_batch_sums(sums))


def read_pair(found: Mapping[str, Any]) -> StoredPair:
    counts = _pair_tally(*map(found.get, ("trials", "only_first", "only_second", "batch_sums")))
    groups = json.loads(found.get("groups", "[]"))
    counts.groups = {int(key): _pair_tally(*each) for key, *each in groups}
    return StoredPair(found["first"], found["second"], int(found["seed"]), counts)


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
