"""To skip what is decided changes nothing. The reference engine takes every step."""

import numpy as np
import pytest
from circuits import random_rule

import majorca
from majorca import notation as n
from majorca.engine import reference
from majorca.engine.base import Moves
from majorca.engine.llvm import gathering
from majorca.engine.llvm.target import host
from majorca.notation import Phase, Rule, Scheme, s
from majorca.trials import cycles

a, b, c = map(n.plane, "abc")
# `s` stands still while a counter runs, and is turned over when it overflows.
COUNTER = Scheme(
    [Phase(Rule(a=~a, b=b ^ a, c=c ^ a & b, s=s ^ a & b & c))], planes=dict.fromkeys("abc", 0)
)
SCHEMES = {
    "blinker": Scheme([Phase(~s)]),
    "blinker after a transient": Scheme([Phase(n.wolfram(184), steps=9), Phase(~n.wolfram(232))]),
    "frozen": Scheme([Phase(n.majority(n.row(1)))]),
    "travelling": Scheme([Phase(n.wolfram(184)), Phase(n.wolfram(232), steps=4)]),
    "only zeros stay": Scheme([Phase(n.wolfram(110))]),
    "only ones stay": Scheme([Phase(n.wolfram(137))]),
    "until consensus": Scheme([Phase(n.wolfram(37), until="consensus")]),
    "planes": COUNTER,
}


@pytest.fixture(autouse=True)
def short_stretches(monkeypatch):
    """Small runs would otherwise be over before they first compare."""
    monkeypatch.setattr(cycles, "_PAUSE", 0)
    monkeypatch.setattr(cycles, "_PAUSE_PER_WORD", 10)


@pytest.mark.parametrize("name", SCHEMES)
def test_measure_gives_the_rows_of_plain_stepping(name):
    options = {"size": 7, "steps": [200, 301, 313], "trials": 1500, "seed": 1}
    rows = majorca.measure(SCHEMES[name], **options)
    assert rows == majorca.measure(SCHEMES[name], **options, engine="reference")


@pytest.mark.parametrize("seed", range(4))
def test_random_rules_with_planes(seed):
    rule = random_rule(seed, ("s", "a"), coins=0, gates=3, reach=1)
    scheme = Scheme([Phase(rule), Phase(rule, s & s[1])], planes={"a": ~s})
    options = {"size": "3x2", "steps": 150 + seed, "trials": 600, "seed": seed}
    assert majorca.measure(scheme, **options) == majorca.measure(
        scheme, **options, engine="reference"
    )


@pytest.mark.parametrize("steps", [400, 401])
@pytest.mark.parametrize("name", SCHEMES)
def test_classify_ends_on_the_lattice_of_plain_stepping(name, steps):
    ring = [0, 1, 1, 0, 1, 0, 0, 0, 1]
    ours, theirs = (
        majorca.classify(ring, SCHEMES[name], steps=steps, seed=1, engine=engine)
        for engine in ("compiled", "reference")
    )
    assert ours.as_dict() == theirs.as_dict()
    np.testing.assert_array_equal(ours.final, theirs.final)


def test_a_long_transient_is_not_taken_for_a_cycle():
    """A block of ones loses a cell at each step, and the lattice then blinks."""
    scheme = Scheme([Phase(Rule(a=a & a[1], s=~s ^ a & ~a[1]))], planes={"a": s})
    ring = [1] * 700 + [0]
    *_, expected = majorca.run(ring, scheme, steps=1001, every=2000, engine="reference")
    np.testing.assert_array_equal(
        majorca.classify(ring, scheme, steps=1001).final, expected.lattice
    )


@pytest.mark.parametrize("steps", [10**12, 10**12 - 1])
def test_a_trillion_steps_are_skipped(steps):
    ring = np.array([0, 1, 0, 0, 0, 0, 0])
    assert majorca.classify(ring, ~s, steps=steps).final.tolist() == [[*(ring ^ steps % 2)]]
    travelled = majorca.classify(ring, n.wolfram(184), steps=steps)
    assert (travelled.steps_taken, travelled.final[0].argmax()) == (steps, (1 + steps) % 7)
    [row] = majorca.measure(~s, start=[[1, 1, 1]], steps=steps)
    assert (row.correct, row.wrong) == (1 - steps % 2, steps % 2)
    assert majorca.measure("fuks-2d-naive", size=5, steps=steps, trials=9)[0].trials == 9


@pytest.mark.parametrize("cells", [8, 9, 67])
def test_the_gathering_kernel_equals_the_reference(cells):
    rng = np.random.default_rng(cells)
    words = rng.integers(0, 2**64, (40, 1, 1, cells), np.uint64)
    masks = rng.integers(1, 2**64, 30, np.uint64)
    masks[:4] = 2**64 - 1, 1, 2**63, 2**64 - 1
    sizes = np.bitwise_count(masks).astype(np.int64)
    moves = Moves(rng.permutation(40)[:30], masks, np.cumsum(sizes) - sizes)
    ours, theirs = np.zeros((2, -(-sizes.sum() // 64), 1, 1, cells), np.uint64)
    gathering.gather(words, moves, ours, host())
    reference.gather(words, moves, theirs)
    np.testing.assert_array_equal(ours, theirs)
    np.testing.assert_array_equal(ours[0], words[moves.blocks[0]])
