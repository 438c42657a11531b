"""Long rings in segments against the reference, bit for bit."""

import numpy as np
import pytest
from circuits import random_lattices, random_rule

import majorca
from majorca.engine import layout
from majorca.engine.base import no_tick
from majorca.engine.llvm import rings
from majorca.engine.llvm.target import host
from majorca.engine.reference import Reference
from majorca.notation import Rule, coin, s, wolfram
from majorca.plans.updates import Update

NEVER = (False, False)


@pytest.fixture
def small_segments(monkeypatch):
    monkeypatch.setattr(rings, "_COLUMNS_PER_THREAD", 1)
    monkeypatch.setattr(rings, "_CACHED_WORDS", 700)
    monkeypatch.setattr(rings, "_WIDEST_HALO", 13)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("width", [4097, 64 * 500, 64 * 500 + 63, 70_001])
def test_random_circuits(small_segments, width, threads):
    seed = width + threads
    planes = ("s", "a", "b")[: 1 + seed % 3]
    rules = (random_rule(seed, planes, coins=0, gates=6), Rule(s[-2, 0] ^ s ^ s[3, 1]))
    ring = random_lattices(seed, width, 1, planes, blocks=None)
    expected, ticks = ring.copy(), []
    Reference().advance(expected, Update(rules), 23)
    assert (
        rings.run(ring, Update(rules), 23, NEVER, ticks.append, threads, host()) == sum(ticks) == 23
    )
    np.testing.assert_array_equal(ring.words, expected.words)
    np.testing.assert_array_equal(ring.streams, expected.streams)


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("run", [0, 1, 2, 12, 13, 14, 26, 37, 50, 51])
def test_the_step_of_consensus_is_exact(small_segments, run, value):
    """A run across the ring's end loses one cell a step."""
    cells = np.full((1, 40_001), value, np.uint8)
    cells[0, np.arange(run) - 5] = 1 - value
    rules = (Rule(s | s[1, 0] if value else s & s[1, 0]),)
    ring = layout.packed(cells, ("s",), 1)
    assert rings.run(ring, Update(rules), 50, (True, True), no_tick, 1, host()) == min(run, 50)
    assert (ring.cells() != value).sum() == max(0, run - 50)
    assert rings.run(ring, Update(rules), 9, (bool(value), not value), no_tick, 2, host()) == 9


def test_a_consensus_that_would_not_last_is_seen(small_segments):
    cells = np.zeros((1, 40_001), np.uint8)
    cells[0, 2::5] = 1
    ring, expected = (layout.packed(cells, ("s",), 1) for _ in range(2))
    rules = (Rule(~(s & s[1, 0])),)  # all ones after one step, all zeros after two, and so on
    assert rings.run(ring, Update(rules), 41, (True, False), no_tick, 2, host()) == 2
    Reference().advance(expected, Update(rules), 2)
    np.testing.assert_array_equal(ring.words, expected.words)


def test_a_ring_of_full_size():
    rules = majorca.load_scheme("gkl").phases[0].rules
    ring = random_lattices(1, 2_200_001, 1, ("s",), blocks=None)
    expected = ring.copy()
    Reference().advance(expected, Update(rules), 3)
    assert rings.suits(ring, Update(rules))
    assert rings.run(ring, Update(rules), 3, (True, True), no_tick, 2, host()) == 3
    np.testing.assert_array_equal(ring.words, expected.words)


def test_what_does_not_suit():
    traffic = (Rule(wolfram(184)),)
    ring = layout.packed(np.zeros((1, 10**6), np.uint8), ("s",), 1)
    assert not rings.suits(ring, Update((Rule(s & coin()),)))
    assert not rings.suits(ring, Update((Rule(s[40, 0]),)))
    assert not rings.suits(
        layout.packed(np.zeros((2, 10**6), np.uint8), ("s",), 1), Update(traffic)
    )
    assert not rings.suits(layout.packed(np.zeros((1, 149), np.uint8), ("s",), 1), Update(traffic))
