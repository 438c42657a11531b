"""Figures for graphs that are known from theory, or from programs that share no code with ours."""

import math

import numpy as np
import pytest
from graph_rules import graph_of

import majorca
from majorca.notation import coin, majority, neighbours


def assert_within(row, expected, their_error=0.0):
    """Both errors are those of 95% intervals, so twice their sum is four standard errors."""
    assert abs(row.performance - expected) <= 2 * math.hypot((row.high - row.low) / 2, their_error)


@pytest.mark.parametrize(
    ("degree", "lead", "expected"), [(250, 1, 0.795), (250, 3, 0.992), (100, 1, 0.650)]
)
def test_the_leader_wins_on_a_dense_random_graph(degree, lead, expected):
    options = {"size": 501, "steps": 8, "trials": 20_480, "seed": 1, "start": f"margin:{lead}"}
    [row] = majorca.measure("neighbour-majority", graph=f"random:{degree}", **options)
    p = degree / 500
    in_the_limit = (1 + math.erf(p * lead / math.sqrt(math.pi * p * (1 - p)))) / 2
    assert abs(expected - in_the_limit) < 0.01
    assert_within(row, expected, 0.002 if lead == 3 else 0.006)


@pytest.mark.parametrize(
    ("degree", "keeping", "by_coin"),
    [(6, (0.569, 0.009), (0.838, 0.004)), (8, (0.821, 0.005), (0.880, 0.003))],
)
def test_majority_on_small_worlds(degree, keeping, by_coin):
    schemes = ["neighbour-majority", majority(neighbours(), tie=coin())]
    options = {"size": 149, "steps": 60, "trials": 102_400, "seed": 1}
    rows = majorca.measure(schemes, graph=f"small-world:{degree}:0.5", **options)
    assert [row.batches for row in rows] == [200, 200]
    assert_within(rows[0], *keeping)
    assert_within(rows[1], *by_coin)


SEVEN = graph_of(7, [(0, 1), (0, 2), (0, 3), (0, 4), (0, 5), (1, 2), (5, 6), (4, 5), (2, 3)])


def test_the_voter_model_ends_in_ones_with_the_share_of_the_degrees():
    start = np.array([1, 0, 0, 1, 0, 1, 1])
    share = SEVEN.degrees @ start / SEVEN.degrees.sum()
    exact = majorca.exact_performance("voter", graph=SEVEN, lattice=start, steps=400)
    assert exact.performance == pytest.approx(share, abs=1e-9)
    [row] = majorca.measure("voter", graph=SEVEN, start=[start] * 20_480, steps=400, seed=1)
    assert_within(row, share)


def test_three_states_on_the_complete_graph():
    [row] = majorca.measure("three-state", size=11, start="ones:6", trials=204_800, seed=1)
    assert row.undecided == 0
    assert_within(row, 1 - 0.376953125)
    # The general answer is the tail of a binomial: with 3 against 2, 5 of 16 end wrong.
    exact = majorca.exact_performance("three-state", size=5, start="ones:3", steps=200)
    assert exact.wrong == pytest.approx(5 / 16, abs=1e-9)


@pytest.mark.parametrize("order", ["synchronous", "random", "shuffled", "sweep", "ranks:01"])
@pytest.mark.parametrize("scheme", ["majority-vote", "neighbour-majority"])
def test_exact_analysis_agrees_with_sampling(scheme, order):
    options = {"graph": SEVEN, "order": order, "steps": 3}
    [row] = majorca.measure(scheme, **options, trials=51_200, seed=1)
    assert_within(row, majorca.exact_performance(scheme, **options).performance)
