"""Decides which stored rows `results` reports: it drops duplicates, and applies the user's filters."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from majorca.common.arguments import integer, listed, sizes
from majorca.common.errors import MajorcaError, quote, warn
from majorca.common.limits import MAX_STEPS
from majorca.common.shapes import Shape, Size, parse_size
from majorca.plans.conditions import DECLARED, Conditions, parse_values
from majorca.reports.measurements import Measurement, tell_apart
from majorca.reports.stored import Records, StoredPair, StoredRow


class RowFilter:
    """Holds the filters of `results`. A filter that is None accepts every row."""

    def __init__(
        self,
        scheme: str | None,
        size: Size | Iterable[Size] | None,
        steps: Any,
        start: str | None,
        conditions: Mapping[str, Any],
        seed: int | None,
    ) -> None:
        self._scheme, self._start, self._seed = scheme, start, seed
        self._shapes = {shape for one in sizes(size) if one is not None for shape in _readings(one)}
        self._steps = {integer("steps", T, 0, MAX_STEPS) for T in listed(steps) if T is not None}
        graph = conditions.get("graph")
        self._graph_pattern = graph if isinstance(graph, str) and "*" in graph else None
        self._conditions = {
            name: set(map(DECLARED[name].identity, parse_values(name, values)))
            for name, values in conditions.items()
            if values is not None and values is not self._graph_pattern
        }

    def accepts(self, row: Measurement) -> bool:
        return (
            any(_matches(name, self._scheme) for name in (row.scheme, row.name, row.label))
            and _matches(row.start, self._start)
            and (not self._shapes or row.shape in self._shapes)
            and (not self._steps or row.steps in self._steps)
            and (
                self._graph_pattern is None
                or _matches_any(row.graph, self._graph_pattern.split(","))
            )
            and all(
                DECLARED[name].identity(getattr(row, name)) in values
                for name, values in self._conditions.items()
            )
            and self._seed in (None, row.seed)
        )


def select(records: Records, misread: Collection[str], wanted: RowFilter) -> Records:
    """Return the wanted rows, each once, and the pairs between them.

    `misread` holds the families that an older release ran from a file that it misread.
    """
    rows = _without_superseded(_longest_rows(records.rows))
    rows = _with_variants(rows, misread)
    rows = [each for each in rows if each.measurement.trials and wanted.accepts(each.measurement)]
    _warn_of_names(rows, misread)

    experiments = {(stored.family, stored.measurement.seed) for stored in rows}
    pairs = [
        pair
        for pair in _longest_pairs(records.pairs)
        if (pair.first, pair.seed) in experiments and (pair.second, pair.seed) in experiments
    ]
    return Records(rows, pairs)


def label_of(row: Measurement) -> object:
    """Return what tells a row from the others under which the same experiment is stored."""
    return row.label, row.steps, Conditions.of(row)


def labelled(counts: Measurement, like: Measurement) -> Measurement:
    """Return one row's counts under the name, T and conditions of another row."""
    names = ("scheme", "parameters", "steps", "published", "variant", "work", *DECLARED)
    return replace(counts, **{name: getattr(like, name) for name in names})


def _matches(text: str, patterns: str | None) -> bool:
    """Return whether the text fits any of a comma list of shell patterns."""
    if patterns is None or patterns == text:
        return True
    return _matches_any(text, listed(patterns))


def _matches_any(text: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(text, pattern) for pattern in patterns)


def _readings(size: Size) -> list[Shape]:
    """Return the shapes that a size can mean.

    One number is a ring, and also a square and a cube if those are within the limits.
    """
    shapes = [parse_size(size, 1)]
    with suppress(MajorcaError):
        for dimensions in (2, 3):
            shapes.append(parse_size(size, dimensions))
    return shapes


def _longest_rows(stored_rows: list[StoredRow]) -> list[StoredRow]:
    """Return each label of each experiment once, with the counts of its longest run in any store."""
    longest: dict[object, Measurement] = {}
    for family, _, row in sorted(stored_rows, key=lambda stored: stored.measurement.trials):
        longest[family, row.seed] = row

    distinct: dict[object, StoredRow] = {}
    for family, definition, row in stored_rows:
        updated = StoredRow(family, definition, labelled(longest[family, row.seed], like=row))
        distinct.setdefault((family, row.seed, label_of(row)), updated)
    return list(distinct.values())


def _longest_pairs(pairs: list[StoredPair]) -> list[StoredPair]:
    """Return each pair of experiments once, with the counts of its longest run in any store."""
    longest: dict[object, StoredPair] = {}
    for pair in pairs:
        key = pair.first, pair.second, pair.seed
        if key not in longest or pair.counts.trials >= longest[key].counts.trials:
            longest[key] = pair
    return list(longest.values())


def _without_superseded(stored_rows: list[StoredRow]) -> list[StoredRow]:
    """Leave out each doubtful row that has been measured again, with as many trials or more."""

    def question(stored: StoredRow) -> object:
        row = stored.measurement
        return stored.definition, label_of(row), row.shape, row.start, row.by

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
    marked = []
    for stored, variant in zip(stored_rows, variants):
        row = replace(stored.measurement, variant="mixed" if stored.is_doubtful else variant)
        marked.append(stored._replace(measurement=row))
    return marked


def _warn_of_names(stored_rows: list[StoredRow], misread: Collection[str]) -> None:
    """Warn of rows whose counts cannot be trusted, and of names that stand for several rules."""
    for row in (stored.measurement for stored in stored_rows if stored.is_doubtful):
        warn(
            f"{quote(row.label)} on {row.shape}, T = {row.steps}, {row.start} starts, {row.verdict} "
            f"verdict, seed {row.seed}: release 0.2.0 may have mixed two verdicts in this row. "
            f"Measure it again, with at least {row.trials:,} trials"
        )
    sound = [stored.measurement for stored in stored_rows if not stored.is_doubtful]
    for name in dict.fromkeys(row.scheme for row in sound if row.variant):
        warn(f"different rules were stored as {quote(name)}: the digits after # tell them apart")
    labels = [stored.measurement.label for stored in stored_rows if stored.family in misread]
    for label in dict.fromkeys(labels):
        warn(f"{quote(label)} was run by a release that misread its file: measure it again")
