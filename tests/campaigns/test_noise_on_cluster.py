"""Noise comes from each trial's own coins, so where and when a trial runs changes no count."""

import pytest

import majorca

SWEEP = {"size": 31, "steps": 40, "noise": "0..0.04:0.02", "verdict": "majority", "seed": 1}
TRIALS = 5000


def counts(rows):
    keys = ("noise", "verdict", "trials", "correct", "wrong", "undecided", "failures")
    return sorted([row[key] for key in keys] for row in rows)


@pytest.fixture(scope="module")
def expected():
    rows = majorca.measure("gkl", trials=TRIALS, threads=1, **SWEEP)
    assert rows[0].correct > rows[1].correct > rows[2].correct
    return counts(rows.as_dicts())


def test_a_noise_sweep_resumes_from_a_store(expected, tmp_path):
    store = tmp_path / "noise.db"
    majorca.measure("gkl", trials=1024, store=store, **SWEEP)
    assert [row.trials for row in majorca.results(store)] == [1024] * 3
    resumed = majorca.measure("gkl", trials=TRIALS, store=store, **SWEEP)
    assert counts(resumed.as_dicts()) == expected
    assert counts(majorca.results(store).as_dicts()) == expected


@pytest.mark.slow
def test_a_noise_sweep_runs_and_resumes_on_a_cluster(expected, cli):
    flags = [f"--{name}={value}" for name, value in SWEEP.items()]
    command = ["measure", "gkl", *flags, "--store", "noise.db"]
    cli(*command, "--trials", 700)
    rows = cli.json(*command, "--trials", TRIALS, "--cluster", "local", "--threads", 2)
    assert counts(rows) == expected
    assert counts(cli.json("results", "noise.db")) == expected
