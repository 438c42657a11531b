"""`results`: read, filter, pool and merge stores."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import reduce
from itertools import chain
from typing import Any

from majorca.campaigns.rows import check_grouping
from majorca.common.arguments import integer, listed, sizes
from majorca.common.errors import MajorcaError, quote, warn
from majorca.common.files import FilePath
from majorca.common.limits import MAX_STEPS
from majorca.common.shapes import Shape, Size, parse_size
from majorca.plans.conditions import DECLARED, Conditions, parse_values
from majorca.reports.measurements import (
    Comparison,
    Measurement,
    Measurements,
    split_by_group,
    tell_apart,
)
from majorca.reports.stored import Records, StoredRow
from majorca.reports.tally import PairTally, add_groups
from majorca.stores.opening import add_to, read


def _longest(records: Records) -> Records:
    """Return each label of each experiment, and each pair, with the most trials in any store."""
    counts: dict[object, Measurement] = {}
    for family, _, row in sorted(records.rows, key=lambda stored: stored.measurement.trials):
        counts[family, row.seed] = row
    stored_rows: dict[object, StoredRow] = {}
    for stored in records.rows:
        longest = counts[stored.family, stored.measurement.seed]
        key = stored.family, stored.measurement.seed, _label_of(stored.measurement)
        stored_rows.setdefault(
            key, stored._replace(measurement=_labelled(longest, stored.measurement))
        )
    pairs = {pair[:3]: pair for pair in records.pairs}
    pairs |= {pair[:3]: pair for pair in sorted(records.pairs, key=lambda pair: pair.counts.trials)}
    return Records(list(stored_rows.values()), list(pairs.values()))


def _label_of(row: Measurement) -> object:
    return row.label, row.steps, Conditions.of(row)


def _without_superseded(stored_rows: list[StoredRow]) -> list[StoredRow]:
    """Leave out each doubtful row that has been measured again, with as many trials or more."""

    def question(stored: StoredRow) -> object:
        row = stored.measurement
        return stored.definition, _label_of(row), row.shape, row.start, row.by

    most_trials: Counter[object] = Counter()
    for stored in stored_rows:
        if not stored.is_doubtful:
            key = question(stored)
            most_trials[key] = max(most_trials[key], stored.measurement.trials)
    return [
        stored
        for stored in stored_rows
        if not stored.is_doubtful or stored.measurement.trials > most_trials[question(stored)]
    ]


def _labelled(counts: Measurement, like: Measurement) -> Measurement:
    names = ("scheme", "parameters", "steps", "published", "variant", "work", *DECLARED)
    return replace(counts, **{name: getattr(like, name) for name in names})


def _with_variants(stored_rows: list[StoredRow], misread: Collection[str]) -> list[StoredRow]:
    """Tell apart the different rules that were stored under one name."""
    texts = {
        (stored.measurement.label, stored.definition, stored.family in misread)
        for stored in stored_rows
    }
    texts_by_label = Counter(label for label, _, _ in texts)

    def digest(stored: StoredRow) -> str:
        if texts_by_label[stored.measurement.label] == 1:
            return ""
        scheme = None if stored.family in misread else stored.scheme()
        return scheme.digest if scheme else hashlib.sha256(stored.definition.encode()).hexdigest()

    variants = tell_apart([(stored.measurement.label, digest(stored)) for stored in stored_rows])
    return [
        stored._replace(
            measurement=replace(stored.measurement, variant="mixed" if stored.is_doubtful else mark)
        )
        for stored, mark in zip(stored_rows, variants)
    ]


def _warn_of_names(stored_rows: list[StoredRow], misread: Collection[str]) -> None:
    for row in (stored.measurement for stored in stored_rows if stored.is_doubtful):
        warn(
            f"{quote(row.label)} on {row.shape}, T = {row.steps}, {row.start} starts, {row.verdict} "
            f"verdict, seed {row.seed}: release 0.2.0 may have mixed two verdicts in this row. "
            f"Measure it again, with at least {row.trials:,} trials"
        )
    sound = [stored.measurement for stored in stored_rows if not stored.is_doubtful]
    for name in dict.fromkeys(row.scheme for row in sound if row.variant):
        warn(f"different rules were stored as {quote(name)}: the digits after # tell them apart")
    for label in dict.fromkeys(
        stored.measurement.label for stored in stored_rows if stored.family in misread
    ):
        warn(f"{quote(label)} was run by a release that misread its file: measure it again")


def _comparisons(
    firsts: list[Measurement], seconds: list[Measurement], counts: PairTally
) -> list[Comparison]:
    """Each label of the second experiment against the first label of the other that has its T."""
    by_steps = {row.steps: row for row in reversed(firsts)}
    matched = [(by_steps[row.steps], row) for row in seconds if row.steps in by_steps]
    return [
        Comparison(first, second, **vars(counts))
        for first, second in matched or [(firsts[0], seconds[0])]
        if first is not second and counts.trials
    ]


def _pool(rows: list[Measurement]) -> Measurement:
    if len(rows) == 1:
        return rows[0]
    sums: dict[str, Any] = {
        key: sum(getattr(row, key) for row in rows)
        for key in ("trials", "correct", "wrong", "seconds")
    }
    consensus = sum((Counter(row.consensus) for row in rows), Counter[int]())
    groups = reduce(add_groups, (row.groups for row in rows))
    sums["groups"] = {key: replace(each, failures=[]) for key, each in groups.items()}
    return replace(
        rows[0], seed=None, failures=(), consensus=dict(sorted(consensus.items())), **sums
    )


def _readings(size: Size) -> list[Shape]:
    """One number is a ring, and also a square and a cube if those are within the limits."""
    shapes = [parse_size(size, 1)]
    with suppress(MajorcaError):
        for dimensions in (2, 3):
            shapes.append(parse_size(size, dimensions))
    return shapes


def results(
    *stores: FilePath,
    scheme: str | None = None,
    size: Size | Iterable[Size] | None = None,
    steps: Any = None,
    start: str | None = None,
    noise: Any = None,
    verdict: str | None = None,
    seed: int | None = None,
    by: str | None = None,
    by_seed: bool = False,
    merge: FilePath | None = None,
) -> Measurements:
    """The rows in some stores. A trial that several stores hold counts once.

    Args:
        stores: Files that `measure(store=...)` wrote.
        scheme: Only the schemes that match a pattern, such as "fuks-*".
        size: Only these sizes.
        steps: Only these values of T.
        start: Only the kinds of start that match a pattern.
        noise: Only these levels of noise.
        verdict: Only "uniform", or only "majority".
        seed: Only this seed.
        by: "majority" or "margin", for the rows that were measured so, a row a group.
        by_seed: Give each seed its own row. Otherwise seeds are pooled.
        merge: Also add the chosen rows to this store.
    """
    shapes = {shape for one in sizes(size) if one is not None for shape in _readings(one)}
    lengths = {integer("steps", T, 0, MAX_STEPS) for T in listed(steps) if T is not None}
    given = {"noise": noise, "verdict": verdict or None}
    conditions = {
        name: parse_values(name, values) for name, values in given.items() if values is not None
    }
    check_grouping(by)

    def matches(text: str, patterns: str | None) -> bool:
        return patterns in (None, text) or any(fnmatchcase(text, each) for each in listed(patterns))

    records, misread = read(stores)
    stored_rows, pairs = _longest(records)
    stored_rows = _without_superseded(stored_rows)
    stored_rows = [
        stored
        for stored in _with_variants(stored_rows, misread)
        if (row := stored.measurement).trials
        and any(matches(name, scheme) for name in (row.scheme, row.name, row.label))
        and matches(row.start, start)
        and (not shapes or row.shape in shapes)
        and (not lengths or row.steps in lengths)
        and all(getattr(row, name) in values for name, values in conditions.items())
        and seed in (None, row.seed)
    ]
    _warn_of_names(stored_rows, misread)
    # The user's own starts are the same under every seed, so their runs are not independent.
    group = {
        (family, row.seed): (
            family,
            row.seed if by_seed or row.start.startswith("arrays") else None,
        )
        for family, _, row in stored_rows
    }
    pairs = [p for p in pairs if (p.first, p.seed) in group and (p.second, p.seed) in group]
    if merge is not None:
        add_to(merge, Records(stored_rows, pairs))
    stored_rows = [stored for stored in stored_rows if stored.measurement.by == by]
    by_group: defaultdict[Any, dict[int | None, Measurement]] = defaultdict(dict)
    labels: dict[tuple[Any, object], Measurement] = {}
    for family, _, row in stored_rows:
        by_group[group[family, row.seed]][row.seed] = row
        labels.setdefault((group[family, row.seed], _label_of(row)), row)
    rows, rows_of = [], defaultdict(list)
    for (key, _), label in labels.items():
        rows.append(_labelled(_pool(list(by_group[key].values())), label))
        rows_of[key].append(rows[-1])
    paired: defaultdict[Any, PairTally] = defaultdict(PairTally)
    for first, second, pair_seed, counts in pairs:
        paired[group[first, pair_seed], group[second, pair_seed]] += counts
    comparisons = [
        _comparisons(rows_of[a], rows_of[b], n) for (a, b), n in paired.items() if a in rows_of
    ]
    found = Measurements(rows, chain.from_iterable(comparisons))
    return split_by_group(found) if by else found
