import itertools

import numpy as np
import pytest
from circuits import grid, random_rule
from sampling_error import assert_rate

import majorca
from majorca import notation as n
from majorca.common.shapes import Shape
from majorca.exact.torus import Torus
from majorca.notation import Phase, Scheme, s

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

# From a separate program, at T = 2, 4, 8, 16 and 1000.
KNOWN = {
    ("fuks-2d", 3): [0.382659912, 0.410829544, 0.433340855, 0.447945826, 0.501953125],
    ("fuks-2d-equations", 3): [0.334594727, 0.374626160, 0.406955898, 0.426650342, 0.496093750],
    ("fuks-2d", 4): [0.109886220, 0.382235304, 0.885860665, 0.998849130, 1.000000000],
    ("fuks-2d-equations", 4): [0.098263919, 0.368574747, 0.882229885, 0.998817749, 1.000000000],
}


@pytest.mark.parametrize(("scheme", "size"), KNOWN)
def test_known_values(scheme, size):
    found = [
        majorca.exact_performance(scheme, size=size, steps=T).performance
        for T in (2, 4, 8, 16, 1000)
    ]
    np.testing.assert_allclose(found, KNOWN[scheme, size], rtol=0, atol=1e-8)


def assert_sampling_agrees(scheme, trials=200_000, **options):
    exact = majorca.exact_performance(scheme, **options)
    [row] = majorca.measure(scheme, trials=trials, seed=1, **options)
    assert_rate(row.correct, trials, exact.performance)
    assert_rate(row.wrong, trials, exact.wrong)
    assert exact.performance + exact.wrong + exact.undecided == pytest.approx(1)


@pytest.mark.parametrize("seed", range(12))
def test_sampling_agrees_on_random_rules(seed):
    planes = ("s", "a")[: 1 + seed % 2]
    first, second = (random_rule(seed + k, planes, coins=1 + k, gates=3, reach=1) for k in (0, 1))
    phases = [
        Phase(first),
        Phase(second, n.majority(n.row(1)), until=[None, "consensus"][seed % 3 == 0]),
    ]
    scheme = Scheme(phases, planes={"a": s ^ n.coin(0.25)} if seed % 2 else {})
    assert_sampling_agrees(scheme, size="3x2" if seed % 2 == 0 else "5x1", steps=3)


@pytest.mark.parametrize("start", ["uniform", "density:0.3", "narrowest", "ones:2"])
def test_sampling_agrees_on_other_starts(start):
    assert_sampling_agrees("traffic-majority", size=10, steps=9, start=start)


def test_sampling_agrees_when_slow_trials_close_ranks():
    assert_sampling_agrees("fuks-diffusive", trials=10**6, size=13, steps=300)


def test_a_table_of_many_probabilities():
    assert_sampling_agrees(n.table(n.row(2), np.linspace(0, 1, 32) ** 2), size=7, steps=4)


@pytest.mark.parametrize("size", ["9x1", "4x2", "2x1"])
def test_the_dense_operator_equals_the_chain(size):
    noisy = n.mix((1, n.majority(s, s[1], s[-1, 1])), (2, s[-1]))
    scheme = Scheme([Phase(n.wolfram(184), noisy), Phase(noisy, until="consensus")])
    chain, dense = (
        majorca.exact_performance(scheme, size=size, steps=5, max_states=m) for m in (10**6, 3)
    )
    assert (dense.performance, dense.wrong) == pytest.approx(
        (chain.performance, chain.wrong), abs=1e-12
    )


@pytest.mark.parametrize(("width", "height"), [(1, 1), (6, 1), (4, 3), (17, 1), (2, 8)])
def test_orbits_cover_every_lattice_once(width, height):
    torus = Torus(Shape(width, height))
    states, sizes = map(np.concatenate, zip(*map(torus.orbits, torus.head_groups())))
    expected = np.unique(
        torus.canonical(np.arange(2**torus.cells, dtype=np.uint64)), return_counts=True
    )
    np.testing.assert_array_equal([states, sizes], expected)


@pytest.mark.parametrize(("scheme", "shape"), [("gkl", (1, 13)), ("toom", (3, 5))])
def test_enumeration_equals_running_every_start(scheme, shape):
    starts = np.array(list(itertools.product((0, 1), repeat=np.prod(shape)))).reshape(-1, *shape)
    [row] = majorca.measure(scheme, start=starts, steps=6)
    exact = majorca.exact_performance(scheme, size=shape[::-1], steps=6)
    assert (exact.performance, exact.wrong) == (row.performance, row.wrong / row.trials)
    assert not majorca.classify(exact.worst_start, scheme, steps=6).correct


def test_one_lattice_past_64_bits():
    start = np.zeros((9, 10), np.uint8)
    start[4, 3:6] = 1
    exact = majorca.exact_performance(lattice=start, steps=1)
    [row] = majorca.measure(start=[start] * 20_000, steps=1, seed=1)
    assert 0 < exact.performance < 1
    assert_rate(row.correct, row.trials, exact.performance)


def test_the_worst_start():
    assert majorca.exact_performance(size=3, steps=1000).worst_performance == 0
    assert majorca.exact_performance(lattice=grid("000", "100", "111"), steps=1000).performance == 0


@pytest.mark.slow
def test_intervals_cover_the_exact_value_95_times_in_100():
    exact, runs = majorca.exact_performance(size=4, steps=8).performance, 600
    rows = [majorca.measure(size=4, steps=8, trials=500, seed=k, threads=1)[0] for k in range(runs)]
    assert_rate(sum(row.low <= exact <= row.high for row in rows), runs, 0.95)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"size": 50}, "up to 24 cells, such as 6x4"),
        ({"scheme": "gkl"}, "up to 36 cells"),
        ({"size": 4, "max_states": 100}, "cells or fewer"),
        ({"lattice": [[0, 1]]}, "tie"),
        ({"size": 4, "start": "stripes"}, "no pattern"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(majorca.MajorcaError, match=cause):
        majorca.exact_performance(
            **{"scheme": "four-state" if "max_states" in options else "fuks-2d"} | options
        )
