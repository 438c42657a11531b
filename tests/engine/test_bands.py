"""Threads that share one lattice, and meet only once in several steps."""

import numpy as np
import pytest
from circuits import random_lattices, random_rule

from majorca.common.shapes import Shape
from majorca.engine import layout
from majorca.engine.llvm import bands, buffers, packed
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.reference import Reference
from majorca.notation import Rule, coin, majority, move, plane, s, up
from majorca.plans.updates import Update


@pytest.fixture(autouse=True)
def wide_halos(monkeypatch):
    """Small lattices would otherwise have no halo."""
    monkeypatch.setattr(bands, "_HALO_SHARE", 0.6)


def assert_same(lattices, update, threads, steps):
    assert bands.Partition(lattices.shape, update.circuit, threads, 2).interval > 1
    expected = lattices.copy()
    Reference().advance(expected, update, steps)
    Compiled(threads, vector_words=2, words_per_thread=1).advance(lattices, update, steps)
    np.testing.assert_array_equal(lattices.words, expected.words)
    np.testing.assert_array_equal(lattices.streams, expected.streams)


@pytest.mark.parametrize(("height", "threads"), [(41, 2), (50, 3), (97, 5)])
def test_random_circuits(height, threads):
    planes = ("s", "a")
    # The exclusive or carries any wrong cell on, at the full reach of the rule.
    rules = (random_rule(height, planes, gates=3, reach=1), Rule(s ^ s[1, 1] ^ s[0, -1]))
    assert_same(random_lattices(1, 67, height, planes), Update(rules), threads, 23)


@pytest.mark.parametrize("rule", [s[0, 3], s[1, -2] ^ coin()[0, 4], s[1] ^ coin(0.1)], ids=repr)
def test_rules_that_look_one_way(rule):
    assert_same(random_lattices(1, 5, 43), Update((Rule(rule),)), 2, 37)


@pytest.mark.parametrize(("height", "threads"), [(41, 2), (50, 3), (97, 5), (20, 5)])
def test_rows_move_between_threads_without_changing_a_bit(height, threads, monkeypatch):
    rng, heights = np.random.default_rng(height), set()

    def balance_at_random(self, seconds):
        self._write_back()
        self._lay_out(self._partition.for_speeds(rng.choice([0.01, 1, 100], threads)))
        heights.add(tuple(self._partition.band_rows))

    monkeypatch.setattr(packed.Bands, "_balance", balance_at_random)
    monkeypatch.setattr(buffers.CallSizer, "steps", property(lambda _: 3, lambda *_: None), False)
    update = Update((Rule(s ^ s[1, 1] ^ s[0, -1] ^ coin()[0, -1]),))
    assert_same(random_lattices(1, 67, height), update, threads, 40)
    assert len(heights) > 1


def test_a_faster_thread_gets_more_rows():
    equal = bands.Partition(Shape(100, 1200), Rule(s[1]), 2, 4)
    assert equal.for_speeds(np.array([3.0, 2.0])).band_rows.tolist() == [180, 120]
    assert equal.for_speeds(np.array([1e9, 1.0])).band_rows.max() <= equal.most_band_rows


def test_a_cube():
    cube = np.random.default_rng(1).integers(0, 2, (23, 3, 5), np.uint8)
    update = Update((Rule(s[0, 1, 1] ^ s[1, -1, -1] ^ coin()[0, 1, 1]),))
    assert_same(layout.packed(cube, ("s",), 1), update, 2, 19)


@pytest.mark.parametrize("steps", [500, "exactly", "one short"])
@pytest.mark.parametrize("seed", range(3))
def test_a_consensus_is_found_at_its_very_step(seed, steps):
    start = (np.random.default_rng(seed).random((83, 70)) < 0.35).astype(np.uint8) ^ seed % 2
    update = Update((Rule(move(up, when=s[1] & coin())), Rule(majority(s, s[1], s[0, 1]))))
    [needed] = Reference().settle(layout.packed(start, ("s",), 3), update, 500, (True, True)).steps
    assert needed > 2
    steps = {"exactly": needed, "one short": needed - 1}.get(steps, steps)
    ours, theirs = (layout.packed(start, ("s",), 3) for _ in range(2))
    expected = Reference().settle(theirs, update, steps, (True, True))
    found = Compiled(2, words_per_thread=1).settle(ours, update, steps, (True, True))
    np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(ours.words, theirs.words)
    np.testing.assert_array_equal(ours.streams, theirs.streams)


def test_a_consensus_that_passes_is_not_missed():
    """The lattice is all ones for just the third step."""
    lattices = layout.packed(np.eye(60, dtype=np.uint8), ("s", "a", "b"), 1)
    a, b = plane("a"), plane("b")
    update = Update((Rule(a=~a, b=b ^ a, s=b & ~a | ~(b & a) & s[0, 1] | b & a & coin()),))
    endings = Compiled(2, words_per_thread=1).settle(lattices, update, 50, (True, True))
    assert (endings.verdicts[0], endings.steps[0]) == (1, 3)


def test_a_large_lattice_has_a_thin_halo(monkeypatch):
    monkeypatch.undo()
    partition = bands.Partition(Shape(1402, 1500), Rule(s[0, 1]), 2, 4)
    assert partition.interval >= 10
    assert 4 * partition.band_rows.sum() < 1.03 * 1500
