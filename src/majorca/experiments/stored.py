"""`results`: read, filter, pool and merge stores."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from majorca.experiments.arguments import integer, listed, sizes
from majorca.experiments.results import Comparison, Measurement, Measurements
from majorca.experiments.store import PairRecord, Store, Task
from majorca.experiments.tally import PairTally
from majorca.files import FilePath
from majorca.lattice import Size, parse_size
from majorca.limits import MAX_STEPS


def _read(paths: Iterable[FilePath]) -> tuple[list[Task], list[PairRecord]]:
    """The longest record of each task and pair."""
    tasks: dict[object, Task] = {}
    pairs: dict[object, PairRecord] = {}
    for path in paths:
        with closing(Store(path, write=False)) as store, store.transaction():
            for task in store.tasks():
                known = tasks.setdefault((task.family, task.row.seed), task)
                tasks[task.family, task.row.seed] = max(known, task, key=lambda t: t.row.trials)
            for pair in store.pairs():
                pairs[pair[:3]] = max(
                    pairs.get(pair[:3], pair), pair, key=lambda p: p.counts.trials
                )
    return list(tasks.values()), list(pairs.values())


def _pool(rows: list[Measurement]) -> Measurement:
    if len(rows) == 1:
        return rows[0]
    sums = {
        key: sum(getattr(row, key) for row in rows)
        for key in ("trials", "correct", "wrong", "seconds")
    }
    consensus = sum((Counter(row.consensus) for row in rows), Counter[int]())
    return replace(
        rows[0], seed=None, failures=(), consensus=dict(sorted(consensus.items())), **sums
    )


def results(
    *stores: FilePath,
    scheme: str | None = None,
    size: Size | Iterable[Size] | None = None,
    steps: Any = None,
    start: str | None = None,
    seed: int | None = None,
    by_seed: bool = False,
    merge: FilePath | None = None,
) -> Measurements:
    """The rows in some stores. A trial that several stores hold counts once.

    `scheme` and `start` filter by patterns such as `fuks-*`, and the others by value. Runs with
    different seeds are pooled unless `by_seed`. `merge` also adds the chosen rows to another store.
    """
    shapes = {parse_size(one, d) for one in sizes(size) if one is not None for d in (1, 2)}
    lengths = {integer("steps", T, 0, MAX_STEPS) for T in listed(steps) if T is not None}

    def matches(text: str, patterns: str | None) -> bool:
        return patterns in (None, text) or any(fnmatchcase(text, each) for each in listed(patterns))

    tasks, pairs = _read(stores)
    tasks = [
        task
        for task in tasks
        if (row := task.row).trials
        and (matches(row.scheme, scheme) or matches(row.label, scheme))
        and matches(row.start, start)
        and (not shapes or (row.width, row.height) in shapes)
        and (not lengths or row.steps in lengths)
        and seed in (None, row.seed)
    ]
    # The user's own starts are the same under every seed, so their runs are not independent.
    group = {
        (family, row.seed): (
            family,
            row.seed if by_seed or row.start.startswith("arrays") else None,
        )
        for family, _, row in tasks
    }
    pairs = [p for p in pairs if (p.first, p.seed) in group and (p.second, p.seed) in group]
    if merge is not None:
        with closing(Store(merge, write=True)) as store, store.transaction():
            store.put(tasks, pairs)
    members = defaultdict(list)
    for family, _, row in tasks:
        members[group[family, row.seed]].append(row)
    rows = {key: _pool(each) for key, each in members.items()}
    paired: defaultdict[Any, PairTally] = defaultdict(PairTally)
    for first, second, pair_seed, counts in pairs:
        paired[group[first, pair_seed], group[second, pair_seed]] += counts
    return Measurements(
        rows.values(),
        [
            Comparison(rows[a], rows[b], **vars(n))
            for (a, b), n in paired.items()
            if a != b and n.trials
        ],
    )
