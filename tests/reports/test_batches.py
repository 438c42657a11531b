"""Intervals, tests and stopping rules for trials that share an order or a rewiring."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import majorca
from majorca.notation import Phase, Scheme, s, tile
from majorca.reports import batches, statistics
from majorca.reports.batches import BatchSums

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

# Two cells copy each other in a shuffled order, so the one that goes second decides a whole batch.
BEGIN = Phase(tile("01"), steps=1)
COPY, KEEP = Scheme([BEGIN, Phase(s[1])], name="copy"), Scheme([BEGIN, Phase(s)], name="keep")
SEEDS = 200


# Under these, each batch is wholly right or wholly wrong, as if by a fair coin.
SPLIT = {"size": 2, "start": "ones:1", "steps": 1, "order": "shuffled", "task": "parity"}


@pytest.mark.slow
def test_intervals_cover_the_truth_where_batches_differ_greatly():
    options, covered = SPLIT | {"trials": 12 * 512, "threads": 1}, np.zeros(4)
    for seed in range(SEEDS):
        _, found = rows = majorca.measure([KEEP, COPY], **options, seed=seed)
        [point] = majorca.trace(COPY, of="s", at=2, **options, seed=seed)
        covered[:3] += [each.low <= 0.5 <= each.high for each in (found, *rows.comparisons, point)]
        low, high = statistics.wilson(found.correct, found.trials)
        covered[3] += low <= 0.5 <= high
    assert (covered[:3] >= 0.92 * SEEDS).all()
    assert covered[3] < 0.4 * SEEDS


@pytest.mark.parametrize("count", [1, 10, 20, 100])
@pytest.mark.parametrize(("a", "b"), [(0.01, 0.01), (0.3, 0.1), (2, 5), (500, 500)])
def test_coverage_for_batches_whose_rates_follow_a_beta_law(a, b, count):
    rng, covered = np.random.default_rng(1), 0
    for _ in range(500):
        right = rng.random((count, 64)) < rng.beta(a, b, (count, 1))
        sums = BatchSums.of(right.ravel(), range(right.size), 64)
        low, high = batches.rate_interval(int(right.sum()), right.size, sums)
        plain_low, plain_high = statistics.wilson(int(right.sum()), right.size)
        assert low <= plain_low + 1e-12
        assert high >= plain_high - 1e-12
        covered += low <= a / (a + b) <= high
    assert covered >= 0.92 * 500


def test_sums_add_up_however_the_trials_are_cut():
    rng = np.random.default_rng(1)
    values = rng.integers(-1, 5, 50)
    whole = BatchSums.of(values, range(50), 8)
    for _ in range(50):
        cuts = pairwise([0, *sorted(rng.integers(0, 50, 7)), 50])
        parts = [BatchSums.of(values[a:b], range(a, b), 8) for a, b in cuts]
        assert vars(sum(parts, BatchSums())) == vars(whole)
        assert vars(parts[0] + sum(parts[1:], BatchSums())) == vars(whole)


def test_the_paired_test_is_students_on_the_batches():
    rng = np.random.default_rng(1)
    gains = (rng.random((15, 64)) < rng.random((15, 1))).astype(int) - (rng.random((15, 64)) < 0.3)
    counts = (gains > 0).sum(), (gains < 0).sum(), gains.size
    counts = *map(int, counts), BatchSums.of(gains.ravel(), range(gains.size), 64)
    expected = stats.ttest_1samp(gains.mean(1), 0)
    assert batches.paired_p_value(*counts) == pytest.approx(expected.pvalue)
    assert batches.paired_interval(*counts) == pytest.approx(tuple(expected.confidence_interval()))


def test_the_output_says_how_many_batches(cli):
    command = "measure", "toom", "--size", 5, "--order", "random,sweep", "--trials", 1100
    assert [row["batches"] for row in cli.json(*command)] == [3, None]
    assert "rest on" in cli(*command)


@pytest.mark.parametrize("rule", [{"precision": 0.1}, {"max_failures": 700}])
def test_a_stopping_rule_ends_with_a_batch_however_the_run_was_cut(rule, tmp_path):
    options = SPLIT | {"seed": 1, **rule}
    [found] = majorca.measure(COPY, **options)
    assert found.trials == 512 * found.batches
    assert found.wrong == 1024 if "max_failures" in rule else 90 <= found.batches <= 110
    for trials in (700, found.trials - 100, None):
        [resumed] = majorca.measure(COPY, **options, trials=trials, store=tmp_path / "a.db")
    assert resumed == found


def test_a_store_keeps_and_pools_the_batches(tmp_path):
    store = tmp_path / "a.db"
    options = {"size": 5, "order": "random", "trials": 300, "store": store, "by": "majority"}
    runs = [majorca.measure(["toom", "voter"], **options, steps=3, seed=seed) for seed in (1, 2)]
    stored = majorca.results(store, seed=1, by="majority")
    assert (stored, stored.comparisons) == (runs[0], runs[0].comparisons)
    pooled = majorca.results(store, by="majority")
    assert {each.batch_sums.count for each in [*pooled, *pooled.comparisons]} == {2}
