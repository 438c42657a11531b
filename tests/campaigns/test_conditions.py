"""Noise, the verdict by majority, sweeps that scale, and fair comparisons."""

import numpy as np
import pytest
from faults import silent
from sampling_error import assert_rate

import majorca
from majorca import notation as n
from majorca.common.arguments import listed
from majorca.notation import s

NOISY = {"noise": 0.02, "verdict": "majority"}


def test_gkl_under_noise_agrees_with_a_separate_program():
    [row] = majorca.measure("gkl", size=99, steps=150, **NOISY, trials=40_000, seed=1)
    assert_rate(row.correct, row.trials, 0.709, 40_000)


def test_noise_follows_every_step_of_every_phase():
    scheme = n.Scheme([n.Phase(s, steps=2), n.Phase(s, s, steps=3)])
    [row] = majorca.measure(scheme, size=1, noise=0.1, trials=50_000, seed=1)
    assert_rate(row.wrong, row.trials, (1 - 0.8**5) / 2)


def test_no_noise_gives_the_plain_counts():
    options = {"size": 8, "steps": 30, "trials": 900, "seed": 1}
    with silent():
        assert majorca.measure(**options, noise=0) == majorca.measure(**options)


@pytest.mark.parametrize("scheme", ["wolfram:232", "wolfram:23", "wolfram:184", "wolfram:110"])
def test_the_majority_at_the_end_is_that_of_plain_stepping(scheme):
    rings = np.random.default_rng(1).integers(0, 2, (900, 10))
    rings = rings[rings.sum(1) != 5]
    for row in majorca.measure(
        scheme, start=rings, steps=[0, 7, 5000], verdict="majority", outcomes=True
    ):
        state, table = rings, int(scheme[8:]) >> np.arange(8) & 1
        for _ in range(row.steps):
            state = table[4 * np.roll(state, 1, 1) + 2 * state + np.roll(state, -1, 1)]
        expected = np.where(state.sum(1) == 5, -1, state.sum(1) > 5)
        np.testing.assert_array_equal(row.outcomes.verdict, expected)


def test_by_majority_a_passing_consensus_ends_nothing():
    blinker = n.Scheme([n.Phase(~s, until="consensus")])
    rows = majorca.measure(blinker, start=[[1, 1, 1]], steps=1, verdict="uniform,majority")
    assert [(row.correct, row.wrong) for row in rows] == [(1, 0), (0, 1)]


@pytest.mark.parametrize("size", ["5x3", "520x505"])
def test_a_sweep_equals_its_single_runs_and_the_reference(size):
    options = {
        "size": size,
        "trials": 600 if size == "5x3" else 1,
        "seed": 3,
        "verdict": "majority",
    }
    rows = majorca.measure("toom", **options, noise=[0, 0.1], steps=[2, 5])
    assert rows == [
        majorca.measure("toom", **options, noise=p, steps=T, engine="reference")[0]
        for p in (0, 0.1)
        for T in (2, 5)
    ]


def test_conditions_are_stored_resumed_and_plotted(tmp_path):
    options = {"size": 21, "noise": "0..0.02:0.01", "verdict": "uniform,majority", "seed": 1}
    majorca.measure("gkl", **options, trials=600, store=tmp_path / "a.db")
    rows = majorca.measure("gkl", **options, trials=1100, store=tmp_path / "a.db")
    assert (
        rows == majorca.results(tmp_path / "a.db") == majorca.measure("gkl", **options, trials=1100)
    )
    assert majorca.results(tmp_path / "a.db", **NOISY) == rows[-1:]
    plot = rows.plot().axes[0]
    assert (plot.get_xlabel(), len(plot.lines)) == ("noise", 2)


def test_noise_with_the_uniform_verdict_gets_a_hint():
    with pytest.warns(majorca.MajorcaWarning, match="--verdict majority"):
        majorca.measure("gkl", size=9, noise=0.1, trials=1)


def test_a_search_races_and_scores_under_the_conditions():
    options = {"size": 15, "start": "margin:3", **NOISY, "seed": 1, "trials": 4000}
    found = majorca.search_rules("table-1d", radius=2, generations=6, **options)
    assert [found.score] == majorca.measure(found.scheme, **options)
    assert "--start margin:3 --noise 0.02 --verdict majority" in found.scheme.about["found"]
    assert_rate(found.score.correct, 4000, found.history[-1][1], 512 * 16)


def test_shares_and_arithmetic_scale_with_the_size():
    options = {"size": "10..30:10", "start": "margin:10%", "steps": "2*width", "outcomes": True}
    rows = majorca.measure("toom", **options, trials=20)
    assert [row.steps for row in rows] == [20, 40, 60]
    assert [set(abs(2 * row.outcomes.ones - row.width**2)) for row in rows] == [{10}, {40}, {90}]
    assert rows.plot().axes[0].get_xlabel() == "side L"
    assert majorca.classify([0, 1, 1], steps="cells + 1").steps == 4


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("100..400:100,7", "100 200 300 400 7"),
        ("16..130:x2", "16 32 64 128"),
        ("0..1@5", "0 0.25 0.5 0.75 1"),
        ("10..20@4", "10 13 17 20"),
        ("1e2..1e3", "100 200 300 400 500 600 700 800 900 1000"),
        ("3..5", "3 4 5"),
        ("density:0.1..0.3:0.1", "density:0.1 density:0.2 density:0.3"),
        ("margin:2%..4%:2%", "margin:2% margin:4%"),
        ("5..7:2x1", "5x1 7x1"),
    ],
)
def test_ranges(text, values):
    assert listed(text) == values.split()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"steps": "9..1"}, "lower number"),
        ({"steps": "1..9:0"}, "must grow"),
        ({"steps": "1..1e9:1"}, "at most 2,000"),
        ({"steps": "1..x"}, "for a step"),
        ({"steps": "2*widht"}, "did you mean width"),
        ({"start": "margin:101%"}, "0% to 100%"),
        ({"noise": 1.5}, "noise must lie between"),
        ({"verdict": "major"}, "did you mean majority"),
        ({"by": "size"}, "by majority or by margin"),
        ({"outcomes": "a.txt"}, ".csv or .npz"),
        ({"outcomes": True, "trials": 10**9}, "write them to a file"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(majorca.MajorcaError, match=cause):
        majorca.measure("gkl", **options)


def test_unequal_work_is_shown():
    options = {"size": 4, "steps": 100, "trials": 10}
    rows = majorca.measure(["toom", "fuks-2d"], **options)
    assert [(row["total_steps"], row["rule_applications"]) for row in rows.as_dicts()] == [
        (100, 100),
        (200, 400),
    ]
    assert "rule applications" in str(rows)
    assert "rule applications" not in str(majorca.measure(["toom", "majority-moore"], **options))
    fixed = str(majorca.measure(n.Scheme([n.Phase(s, steps=7)]), **options))
    assert "T = " not in fixed
    assert "rule applications" in fixed


def test_a_setting_that_reaches_only_some_schemes_is_said():
    with pytest.warns(majorca.MajorcaWarning, match="'eta' is not a parameter of gkl"):
        majorca.measure(["traffic-majority", "gkl"], size=5, trials=1, parameters={"eta": 0.5})
