"""`results` reads some stores, and adds up the runs of one experiment under different seeds.

`selecting` decides which of the stored rows take part.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

from majorca.campaigns.rows import check_grouping
from majorca.campaigns.selecting import RowFilter, label_of, labelled, select
from majorca.common.files import FilePath
from majorca.common.shapes import Size
from majorca.reports.batches import BatchSums
from majorca.reports.measurements import Comparison, Measurement, Measurements, split_by_group
from majorca.reports.stored import StoredPair, StoredRow
from majorca.reports.tally import PairTally, add_groups, closed, closed_groups
from majorca.stores.opening import add_to, read


class _Pool(NamedTuple):
    """Names the experiments whose counts are added up. A seed of None stands for all seeds."""

    family: str
    seed: int | None


_PoolOf = dict[tuple[str, int | None], _Pool]  # by an experiment's family and seed


def _assign_pools(stored_rows: list[StoredRow], by_seed: bool) -> _PoolOf:
    """Return the pool to which each experiment belongs."""
    pool_of: _PoolOf = {}
    for family, _, row in stored_rows:
        # The user's own starts are the same under every seed, so their runs are not independent.
        stays_apart = by_seed or row.start.startswith("arrays")
        pool_of[family, row.seed] = _Pool(family, row.seed if stays_apart else None)
    return pool_of


def _added_up(rows: list[Measurement]) -> Measurement:
    """Return one row with the total counts of some runs, which differ only in their seeds."""
    if len(rows) == 1:
        return rows[0]
    sums: dict[str, Any] = {
        key: sum(getattr(row, key) for row in rows)
        for key in ("trials", "correct", "wrong", "seconds")
    }
    consensus = sum((Counter(row.consensus) for row in rows), Counter[int]())
    sums["batch_sums"] = sum((row.batch_sums.closed() for row in rows), BatchSums())
    groups = reduce(add_groups, (closed_groups(row.groups) for row in rows))
    sums["groups"] = {key: replace(each, failures=[]) for key, each in groups.items()}
    return replace(
        rows[0], seed=None, failures=(), consensus=dict(sorted(consensus.items())), **sums
    )


def _pooled_rows(stored_rows: list[StoredRow], pool_of: _PoolOf) -> list[tuple[_Pool, Measurement]]:
    """Return a row with its pool's total counts, for each label under which the pool was stored."""
    runs: defaultdict[_Pool, dict[int | None, Measurement]] = defaultdict(dict)
    first_with_label: dict[tuple[_Pool, object], Measurement] = {}
    for family, _, row in stored_rows:
        pool = pool_of[family, row.seed]
        runs[pool][row.seed] = row  # a run that has several labels counts once
        first_with_label.setdefault((pool, label_of(row)), row)

    pooled = []
    for (pool, _), row in first_with_label.items():
        total = _added_up(list(runs[pool].values()))
        pooled.append((pool, labelled(total, like=row)))
    return pooled


def _comparisons(
    firsts: list[Measurement], seconds: list[Measurement], counts: PairTally
) -> list[Comparison]:
    """Compare each row of the second experiment with the first row of the other that has its T.

    If they have no T in common, their first rows are compared.
    """
    by_steps = {row.steps: row for row in reversed(firsts)}
    matched = [(by_steps[row.steps], row) for row in seconds if row.steps in by_steps]
    return [
        Comparison(first, second, **vars(counts))
        for first, second in matched or [(firsts[0], seconds[0])]
        if first is not second and counts.trials
    ]


def _pooled_comparisons(
    pairs: list[StoredPair], pool_of: _PoolOf, pooled: list[tuple[_Pool, Measurement]]
) -> list[Comparison]:
    """Add up the paired counts between each two pools, and compare the rows of those pools."""
    rows_of = defaultdict(list)
    for pool, row in pooled:
        rows_of[pool].append(row)

    totals: defaultdict[tuple[_Pool, _Pool], PairTally] = defaultdict(PairTally)
    for pair in pairs:
        totals[pool_of[pair.first, pair.seed], pool_of[pair.second, pair.seed]] += closed(
            pair.counts
        )

    comparisons = []
    for (first, second), counts in totals.items():
        if first in rows_of:
            comparisons += _comparisons(rows_of[first], rows_of[second], counts)
    return comparisons


def results(
    *stores: FilePath,
    scheme: str | None = None,
    size: Size | Iterable[Size] | None = None,
    steps: Any = None,
    start: str | None = None,
    noise: Any = None,
    verdict: str | None = None,
    task: str | None = None,
    boundary: Any = None,
    order: Any = None,
    rewire: Any = None,
    graph: Any = None,
    seed: int | None = None,
    by: str | None = None,
    by_seed: bool = False,
    merge: FilePath | None = None,
) -> Measurements:
    """Read the measurements that `measure` saved in one or more stores.

    If several stores hold the same trial, it is counted once. The arguments from `scheme` to `seed`
    select which results are returned.

    Args:
        stores: Files that `measure(store=...)` wrote.
        scheme: Only the schemes that match a pattern, such as "fuks-*".
        size: Only these sizes.
        steps: Only the results that were measured with these values of `steps`.
        start: Only the kinds of start that match a pattern.
        noise: Only these levels of noise.
        verdict: Only the results that were measured with this verdict: "uniform" or "majority".
        task: Only these tasks.
        boundary: Only these boundaries.
        order: Only these orders.
        rewire: Only these chances of rewiring.
        graph: Only these graphs, or those whose names match a pattern such as "small-world:*".
        seed: Only this seed.
        by: Give "majority" or "margin" to read results that were measured with that `by`. Each group
            of trials then has its own row.
        by_seed: Give each seed its own row. Otherwise, the counts of different seeds are added up.
        merge: Also add the chosen rows to this store.
    """
    conditions = {
        "noise": noise,
        "verdict": verdict or None,
        "task": task,
        "boundary": boundary,
        "order": order,
        "rewire": rewire,
        "graph": graph,
    }
    wanted = RowFilter(scheme, size, steps, start, conditions, seed)
    check_grouping(by)

    records, misread = read(stores)
    chosen = select(records, misread, wanted)
    if merge is not None:
        add_to(merge, chosen)

    pool_of = _assign_pools(chosen.rows, by_seed)
    reported = [stored for stored in chosen.rows if stored.measurement.by == by]
    pooled = _pooled_rows(reported, pool_of)
    comparisons = _pooled_comparisons(chosen.pairs, pool_of, pooled)
    found = Measurements([row for _, row in pooled], comparisons)
    return split_by_group(found) if by else found
