from collections import Counter

import numpy as np
import pytest
from sampling_error import assert_rate
from scipy import stats

import majorca
from majorca.campaigns import pacing
from majorca.notation import Phase, Scheme, wolfram
from majorca.reports import statistics

# From separate programs: size, T, share correct, trials.
SIMULATED = {
    "fuks-2d": [
        (50, [250, 500, 1000, 2000], [0.8148, 0.9438, 0.9887, 0.9991], 20480),
        (100, [250, 500, 1000, 2000], [0.2551, 0.6300, 0.8762, 0.9463], 20480),
    ],
    "fuks-2d-equations": [
        (50, [250, 500, 1000, 2000, 4000], [0.756, 0.905, 0.94, 0.959, 0.967], 4096)
    ],
}


@pytest.mark.parametrize(
    ("scheme", "size", "steps", "scores", "trials"),
    [(name, *case) for name, cases in SIMULATED.items() for case in cases],
)
@pytest.mark.sampled
def test_both_orders_agree_with_separate_programs(scheme, size, steps, scores, trials):
    rows = majorca.measure(scheme, size=size, steps=steps, trials=4096, seed=1)
    for row, score in zip(rows, scores, strict=True):
        assert_rate(row.correct, row.trials, score, trials)


@pytest.mark.parametrize("trials", [1, 63, 1000])
@pytest.mark.parametrize("size", ["1x1", "2x2", "5x1", "3x7", "67x4"])
@pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")
def test_engines_give_the_same_rows(size, trials):
    options = {"size": size, "steps": [0, 3, 40], "trials": trials, "seed": 3}
    assert majorca.measure(**options) == majorca.measure(**options, engine="reference")


def test_large_lattices_give_the_same_rows_on_any_engine_and_threads():
    options = {"size": "514x513", "steps": 12, "trials": 2, "seed": 3, "start": "density:0.05"}
    expected = majorca.measure(**options, engine="reference")
    assert expected[0].correct == 2
    assert all(majorca.measure(**options, threads=n) == expected for n in (1, 4))


@pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")
def test_a_seed_fixes_the_counts_whatever_the_threads_and_jobs(monkeypatch):
    options = {"size": "11x9", "steps": 300, "trials": 20_011, "seed": 8}
    expected = majorca.measure(**options, threads=1)
    assert majorca.measure(**options, threads=3) == expected
    monkeypatch.setattr(pacing, "_VECTOR", 16)
    monkeypatch.setattr(pacing, "_MOST_JOB_TRIALS", 700)
    assert majorca.measure(**options) == expected
    assert majorca.measure(**options | {"seed": 9})[0].correct != expected[0].correct


@pytest.mark.parametrize("scheme", ["fuks-2d", "wolfram:1", "wolfram:254", "wolfram:128"])
def test_a_sweep_equals_its_single_runs(scheme):
    options = {"size": "6x2", "trials": 700, "seed": 2}
    steps = [9, 0, 1, 30, 2]
    singles = [majorca.measure(scheme, steps=T, **options)[0] for T in steps]
    assert majorca.measure(scheme, steps=steps, **options) == singles


def test_slow_trials_do_not_depend_on_how_many_were_asked_for():
    options = {"size": 41, "seed": 2}
    whole = majorca.measure("traffic-majority", steps=[100, 250, 2000], trials=1500, **options)
    assert whole[1] == majorca.measure("traffic-majority", steps=250, trials=1500, **options)[0]
    counts = [
        majorca.measure("traffic-majority", trials=n, **options)[0].consensus for n in (30, 700)
    ]
    assert max(counts[0]) > 150
    assert Counter(counts[0]) <= Counter(counts[1]) <= Counter(whole[2].consensus)


def test_a_run_without_a_seed_reports_the_one_it_picked():
    [row] = majorca.measure(size=8, steps=5, trials=500)
    assert majorca.measure(size=8, steps=5, trials=500, seed=row.seed) == [row]


def test_failing_trials_are_numbered_from_zero():
    [row] = majorca.measure(size=10, steps=30, trials=2000, seed=1)
    first, second = row.failures[:2]
    assert majorca.measure(size=10, steps=30, trials=second, seed=1)[0].failures == (first,)
    assert majorca.measure(size=10, steps=30, trials=second + 1, seed=1)[0].failures == (
        first,
        second,
    )


def test_steps_to_consensus_are_those_of_the_last_phase():
    fill = Scheme([Phase(wolfram(204), steps=7), Phase(wolfram(254))])
    [row] = majorca.measure(fill, start=[[1, 1, 1, 1, 1], [1, 1, 0, 1, 1], [0, 0, 1, 0, 0]])
    assert (row.correct, row.wrong, row.consensus) == (2, 1, {0: 1, 1: 1, 2: 1})


def test_phases_take_separate_lengths():
    plan = majorca.load_scheme("fuks-2d", T1=7, T2="2 * T").plan(6, 4)
    assert [stage.steps for stage in plan.stages] == [7, 96]


def test_paper_has_every_cell_and_marks_the_short_runs():
    rows = majorca.paper(trials=512, seed=1)
    assert [(row.width, row.steps) for row in rows] == [
        (L, 250 * 2**k) for L in (50, 100) for k in range(7)
    ]
    assert (rows[7].published.score, rows[7].differs, rows[6].differs) == (0.399, True, False)


@pytest.mark.parametrize(
    ("k", "n"), [(0, 10), (10, 10), (1, 1), (37, 100), (140, 300), (140, 301), (999_999, 10**6)]
)
def test_statistics_against_scipy(k, n):
    interval = stats.binomtest(k, n).proportion_ci(method="wilson")
    np.testing.assert_allclose(statistics.wilson(k, n), interval, atol=1e-12)
    fisher = stats.fisher_exact([[k, n - k], [45, 55]]).pvalue
    assert statistics.unpaired_p_value(k, n, 45, 100) == pytest.approx(fisher, rel=1e-6)
    assert statistics.paired_p_value(k, n - k) == pytest.approx(stats.binomtest(k, n).pvalue)
