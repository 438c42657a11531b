"""The paired interval: its value, its sign and its coverage."""

import numpy as np
import pytest
from scipy import stats

import majorca
from majorca.reports.measurements import Comparison
from majorca.reports.statistics import paired_interval


@pytest.mark.parametrize(
    ("won", "lost", "trials"), [(30, 5, 100), (5, 30, 100), (0, 0, 10), (0, 7, 900), (9, 0, 9)]
)
def test_the_interval_is_the_normal_one_of_the_padded_sample(won, lost, trials):
    # Half a trial joins each of: won, lost, both right, both wrong.
    gains, weights = np.array([1, -1, 0]), [won + 0.5, lost + 0.5, trials - won - lost + 1]
    mean = np.average(gains, weights=weights)
    error = np.sqrt(np.average((gains - mean) ** 2, weights=weights) / sum(weights))
    expected = np.clip(stats.norm.interval(0.95, mean, error), -1, 1)
    assert paired_interval(won, lost, trials) == pytest.approx(expected)
    comparison = Comparison(None, None, trials, only_first=lost, only_second=won)
    assert (comparison.low, comparison.high) == pytest.approx(expected)
    assert comparison.difference == pytest.approx((won - lost) / trials)


@pytest.mark.parametrize(("win", "lose"), [(0.3, 0.1), (0.02, 0.15), (0.2, 0.2)])
def test_the_interval_covers_the_true_difference_95_times_in_100(win, lose):
    trials = 120
    tables = [(a, b, trials - a - b) for a in range(trials + 1) for b in range(trials + 1 - a)]
    chances = stats.multinomial(trials, [win, lose, 1 - win - lose]).pmf(tables)
    low, high = np.array([paired_interval(won, lost, trials) for won, lost, _ in tables]).T
    covered = (low <= win - lose) & (win - lose <= high)
    assert chances[covered].sum() == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize(
    ("schemes", "sign"), [(["wolfram:232", "gkl"], 1), (["gkl", "wolfram:232"], -1)]
)
def test_a_better_second_scheme_has_a_positive_difference(schemes, sign):
    first, second = rows = majorca.measure(schemes, size=21, steps=42, trials=500, seed=1)
    [paired] = rows.comparisons
    assert paired.difference == pytest.approx(second.performance - first.performance)
    assert paired.low < paired.difference < paired.high
    assert np.sign(paired.low) == np.sign(paired.high) == sign
    printed = rows.as_dicts()[1]["comparison"]
    assert (printed["low"], printed["high"]) == (paired.low, paired.high)
