"""Each trial's outcome, and rows by group."""

import csv
import os
import signal
import time
from collections import Counter

import numpy as np
import pytest

import majorca

BOTH = ["traffic-majority", "gkl"]
OPTIONS = {"size": 21, "steps": [30, 150], "trials": 3000, "seed": 1}


def assert_adds_up(row):
    ones, verdict, steps = (row.outcomes[name] for name in ("ones", "verdict", "steps"))
    majority = 2 * ones > row.width * row.height
    assert len(ones) == row.trials
    assert ((verdict == majority).sum(), (verdict == -1).sum()) == (row.correct, row.undecided)
    assert Counter(steps[steps >= 0].tolist()) == row.consensus


@pytest.mark.parametrize(
    "more", [{}, {"max_failures": 100}, {"verdict": "majority", "noise": 0.01}]
)
def test_outcomes_add_up_and_change_no_count(more):
    rows = majorca.measure(BOTH, **OPTIONS, **more, outcomes=True)
    assert rows == majorca.measure(BOTH, **OPTIONS, **more)
    for row in rows:
        assert_adds_up(row)


@pytest.mark.parametrize("more", [{}, {"verdict": "majority", "noise": 0.02}])
def test_outcomes_agree_with_watching_the_trial(more):
    options = {"size": "6x5", "steps": 12, "seed": 2, **more}
    [row] = majorca.measure(**options, trials=700, outcomes=True)
    for trial in (0, 63, 699, *row.failures[:2]):
        seen, told = majorca.watch(**options, trial=trial, frames=1).result, row.outcomes[trial]
        assert (seen.ones, seen.verdict) == (told.ones, None if told.verdict < 0 else told.verdict)
        assert seen.steps_taken == 12 + (12 if told.steps < 0 else told.steps)


def test_files_hold_the_same_outcomes(tmp_path):
    rows = majorca.measure(BOTH, **OPTIONS, outcomes=True)
    for name in ("a.csv", "a.npz"):
        assert majorca.measure(BOTH, **OPTIONS, outcomes=tmp_path / name) == rows
    table, arrays = (
        np.genfromtxt(tmp_path / "a.csv", int, delimiter=",", names=True),
        np.load(tmp_path / "a.npz"),
    )
    for k, row in enumerate(rows):
        assert table["trial"][table["row"] == k].tolist() == list(range(3000))
        for name in ("ones", "verdict", "steps"):
            for source in (table, arrays):
                np.testing.assert_array_equal(source[name][source["row"] == k], row.outcomes[name])


def test_a_store_does_not_cut_outcomes_short(tmp_path):
    first = majorca.measure("gkl", **OPTIONS, store=tmp_path / "a.db")
    again = majorca.measure("gkl", **OPTIONS, store=tmp_path / "a.db", outcomes=True)
    assert first == again == majorca.results(tmp_path / "a.db")
    assert_adds_up(again[0])


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_leaves_the_outcomes_of_the_counts_printed(cli):
    process = cli.start("measure", "gkl", "--trials", "1e12", "--outcomes", "a.csv", "--csv")
    while not any(
        path.stat().st_size > 1000 for path in cli.folder.glob(".a.csv*") if path.exists()
    ):
        assert process.poll() is None
        time.sleep(0.2)
    process.send_signal(signal.SIGINT)
    [row] = csv.DictReader(process.communicate(timeout=60)[0].splitlines())
    assert (cli.folder / "a.csv").read_bytes().count(b"\n") == 1 + int(row["trials"])


@pytest.mark.parametrize("by", ["majority", "margin"])
def test_groups_split_the_rows_and_their_comparison(by):
    options = OPTIONS | {"steps": 30, "outcomes": True}
    whole, parts = majorca.measure(BOTH, **options), majorca.measure(BOTH, **options, by=by)
    excess = 2 * whole[0].outcomes.ones - 21
    keys = excess > 0 if by == "majority" else abs(excess)
    assert [row["group"] for row in parts.as_dicts()] == np.unique(keys).tolist() * 2
    right = {row.scheme: row.outcomes.verdict == (excess > 0) for row in whole}
    for row in parts:
        assert_adds_up(row)
        failing = np.flatnonzero((keys == row.group) & ~right[row.scheme])
        assert (row.trials - row.correct, row.failures) == (len(failing), tuple(failing[:10]))
    for pair in parts.comparisons:
        assert (
            pair.only_first == (right[BOTH[0]] & ~right[BOTH[1]] & (keys == pair.first.group)).sum()
        )
    assert len(parts.comparisons) == len(parts) // 2


def test_groups_are_stored_resumed_and_pooled(tmp_path):
    store, options = tmp_path / "a.db", {"size": 21, "steps": 30, "seed": 1}
    majorca.measure(BOTH, **options, trials=900, store=store)
    majorca.measure(BOTH, **options, trials=700, store=store, by="majority")
    resumed = majorca.measure(BOTH, **options, trials=2000, store=store, by="majority")
    fresh = majorca.measure(BOTH, **options, trials=2000, by="majority")
    for rows in (resumed, majorca.results(store, by="majority")):
        assert (rows, rows.comparisons) == (fresh, fresh.comparisons)
    assert majorca.results(store) == majorca.measure(BOTH, **options, trials=2000)
    majorca.measure(BOTH, **options | {"seed": 2}, trials=100, store=store, by="majority")
    majorca.results(store, merge=tmp_path / "b.db")
    assert sum(row.trials for row in majorca.results(tmp_path / "b.db", by="majority")) == 4200


def test_the_worse_majority_is_shown():
    rows = majorca.measure("wolfram:254", size=5, trials=100, by="majority", seed=1)
    assert "The worse of the two majorities\ngroup       % correct\nmore zeros" in str(rows)
