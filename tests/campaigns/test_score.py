import numpy as np
import pytest

import majorca
from majorca import notation as n
from majorca.engine.llvm.compiled import Compiled
from majorca.notation import s


def tables_for(cells, count=6):
    """Tables that lean to the majority, with every way of keeping or leaving the uniform states."""
    ones = np.bitwise_count(np.arange(2 ** len(cells)))
    noise = np.random.default_rng(len(cells)).normal(0, 0.8, (count, len(ones)))
    tables = (ones + noise > len(cells) / 2).astype(int)
    tables[:, 0], tables[:, -1] = np.arange(count) % 4 == 1, np.arange(count) % 3 != 2
    return tables


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (n.row(1), {"size": 5, "steps": 7, "trials": 1}),
        (n.row(2), {"size": 12, "steps": 40, "trials": 700, "start": "uniform"}),
        (n.diamond(1), {"size": "4x3", "steps": 21, "trials": 100}),
        ([~s[1], s, s[0, 2] & s[-1]], {"size": "3x5", "steps": 8, "trials": 300}),
        (n.row(1), {"steps": 5, "start": np.random.default_rng(1).integers(0, 2, (600, 7))}),
    ],
)
def test_score_equals_measure(cells, options):
    tables = tables_for(cells)
    rules = [n.table(cells, entries) for entries in tables]
    rows = majorca.measure(rules, **options, seed=4, engine="reference")
    assert majorca.score(tables, cells, **options, seed=4).tolist() == [r.performance for r in rows]


def test_many_trials_are_split_between_jobs_and_threads():
    gkl = np.unpackbits(np.frombuffer(bytes.fromhex("005f005f005f005f005fff5f005fff5f"), np.uint8))
    [row] = majorca.measure("gkl", trials=120_001, seed=1)
    assert majorca.score(gkl, trials=120_001, seed=1, threads=3).tolist() == [row.performance]


def test_measure_runs_many_tables_as_data_with_the_same_rows(monkeypatch):
    schemes = [f"wolfram:{number}" for number in range(0, 256, 5)] + ["gkl", "fuks-1d"]
    options = {"size": 7, "steps": [3, 14], "trials": 600, "seed": 2}
    asked, real = set(), Compiled._sliced_kernel
    monkeypatch.setattr(Compiled, "_sliced_kernel", lambda *a: asked.add(a[2]) or real(*a))
    rows = majorca.measure(schemes, **options)
    assert 0 < len(asked) <= 4
    expected = majorca.measure(schemes, **options, engine="reference")
    assert (rows, rows.comparisons) == (expected, expected.comparisons)


@pytest.mark.parametrize(
    ("tables", "options", "cause"),
    [
        ([[0, 1, 1]], {}, "not 3: give cells"),
        ([[0, 1] * 4, [0]], {}, "differ in length"),
        ([[0, 1] * 4, [0, 0.5] * 4], {}, "entry 1 of table 1 is 0.5"),
        ([[0, 1] * 4], {"cells": n.row(2)}, "needs 32 entries"),
        ([[0, 1]], {"cells": [n.coin()]}, "no coins"),
        ([[0, 1] * 4], {"size": [5, 7]}, "one size"),
        ([[0, 1] * 4], {"size": 10**6}, "up to 262,144 cells"),
    ],
)
def test_bad_input(tables, options, cause):
    with pytest.raises(majorca.MajorcaError, match=cause):
        majorca.score(tables, **options)
