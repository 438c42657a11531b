"""Threads that share one lattice, and meet only once in several steps."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from circuits import random_lattices, random_rule

from majorca.common.shapes import Shape
from majorca.engine import layout
from majorca.engine.llvm import bands, buffers, free_cores, packed
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.llvm.signatures import Report
from majorca.engine.reference import Reference
from majorca.notation import Rule, coin, majority, move, plane, s, up
from majorca.plans.updates import Update


@pytest.fixture(autouse=True)
def wide_halos(monkeypatch):
    """Small lattices would otherwise have no halo."""
    monkeypatch.setattr(bands, "_HALO_SHARE", 0.6)


def assert_same(lattices, update, threads, steps):
    assert bands.partition(lattices.shape, update.circuit, threads, 2).interval > 1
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


def band_rows(bounds, halo, bands):
    """Return the height of each thread's bands, in band units."""
    return -(-(np.diff(bounds) + 2 * halo) // bands)


def take_five_steps_a_call(monkeypatch):
    monkeypatch.setattr(buffers.CallSizer, "steps", property(lambda _: 5, lambda *_: None), False)


@pytest.fixture
def speeds_at_random(monkeypatch):
    """Make each thread seem fast or slow at random, every 5 steps. Return the shares that result."""
    rng, shares, call = np.random.default_rng(1), set(), packed.Bands._call

    def call_with_false_times(self, steps, *arguments, **keywords):
        self._reports[:, Report.STEPS] = 10**6
        self._reports[:, Report.BUSY] = rng.choice(
            [0, 10**9, 15 * 10**8, 10**11], len(self._reports)
        )
        taken = call(self, steps, *arguments, **keywords)
        shares.add(ends := tuple(self._reports[:, Report.END].tolist()))
        heights = band_rows([0, *ends], self._partition.halo, self._kernel.vector_words)
        unit = bands.band_unit(self._lattices.shape)
        assert unit * heights.max() <= self._partition.most_band_rows
        return taken

    monkeypatch.setattr(packed.Bands, "_call", call_with_false_times)
    take_five_steps_a_call(monkeypatch)
    return shares


@pytest.mark.parametrize(("height", "threads"), [(41, 2), (50, 3), (97, 5), (20, 5)])
def test_rows_move_between_threads_without_changing_a_bit(height, threads, speeds_at_random):
    planes, a = ("s", "a"), plane("a")
    update = Update((Rule(s=a ^ s[1, 1] ^ s[0, -1] ^ coin()[0, -1], a=s ^ a[0, 1]),))
    assert_same(random_lattices(1, 67, height, planes), update, threads, 40)
    assert len(speeds_at_random) > 2


@pytest.mark.parametrize("rule", [s[1, -2] ^ coin()[0, 4], s[0, 5] ^ coin()[0, -3]], ids=repr)
def test_rows_move_with_the_streams_of_distant_coins(rule, speeds_at_random):
    assert_same(random_lattices(1, 5, 43), Update((Rule(rule),)), 2, 37)
    assert len(speeds_at_random) > 2


def test_layers_of_a_cube_move(speeds_at_random):
    cube = np.random.default_rng(1).integers(0, 2, (23, 3, 5), np.uint8)
    update = Update((Rule(s[0, 1, 1] ^ s[1, -1, -1] ^ coin()[0, 1, 1]),))
    assert_same(layout.packed(cube, ("s",), 1), update, 3, 39)
    assert len(speeds_at_random) > 2


@pytest.mark.parametrize(
    ("busy", "ends"),
    [
        ([2, 3], [720, 1200]),
        ([3, 2, 3], [343, 857, 1200]),
        ([0, 1000], [800, 1200]),  # no thread is taken to be more than twice as fast
        ([1000, 1001], [600, 1200]),  # too little to repay the copying
    ],
)
def test_a_faster_thread_gets_more_rows(busy, ends, monkeypatch):
    call, found = packed.Bands._call, []

    def call_with_false_times(self, steps, *arguments, **keywords):
        if steps:
            self._reports[:, Report.STEPS] = 1000
            self._reports[:, Report.BUSY] = np.multiply(busy, 10**12)  # which dwarfs the real time
        taken = call(self, steps, *arguments, **keywords)
        found[:] = self._reports[:, Report.END].tolist()
        return taken

    monkeypatch.setattr(packed.Bands, "_call", call_with_false_times)
    assert_same(random_lattices(1, 9, 1200), Update((Rule(s[0, 1]),)), len(busy), 1)
    assert found == pytest.approx(ends, abs=1)


@pytest.fixture
def threads_in_turn(monkeypatch):
    """Make the machine seem crowded, and try again at once. Return the numbers of threads used."""
    used, run = [], packed.Bands.run

    def run_and_count(self, *arguments):
        used.append(self._partition.threads)
        return run(self, *arguments)

    clocks = SimpleNamespace(perf_counter=itertools.count().__next__, thread_time=lambda: 0)
    monkeypatch.setattr(free_cores, "time", clocks)
    monkeypatch.setattr(free_cores, "_JUDGEMENTS_TO_RETRY", 1)
    monkeypatch.setattr(packed.Bands, "run", run_and_count)
    take_five_steps_a_call(monkeypatch)
    return used


def test_threads_come_and_go_without_changing_a_bit(threads_in_turn):
    update = Update((Rule(s ^ s[1, 1] ^ s[0, -1] ^ coin()[0, -1]),))
    assert_same(random_lattices(1, 67, 50), update, 3, 23)
    assert threads_in_turn == [3, 1, 3, 1, 3]


def test_a_run_that_is_stopped_leaves_the_lattice_as_it_was():
    lattices, update = random_lattices(1, 67, 41), Update((Rule(s[0, 1] ^ coin()),))
    before = lattices.copy()

    def stop(steps):
        if steps:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Compiled(2, vector_words=2, words_per_thread=1).advance(lattices, update, 50, stop)
    np.testing.assert_array_equal(lattices.words, before.words)
    np.testing.assert_array_equal(lattices.streams, before.streams)


def test_a_cube():
    cube = np.random.default_rng(1).integers(0, 2, (23, 3, 5), np.uint8)
    update = Update((Rule(s[0, 1, 1] ^ s[1, -1, -1] ^ coin()[0, 1, 1]),))
    assert_same(layout.packed(cube, ("s",), 1), update, 2, 19)


@pytest.mark.parametrize("steps", [500, "exactly", "one short"])
@pytest.mark.parametrize(
    ("seed", "upset"),
    [
        (0, None),
        (1, None),
        (2, "speeds_at_random"),
        (3, "speeds_at_random"),
        (1, "threads_in_turn"),
    ],
)
def test_a_consensus_is_found_at_its_very_step(seed, upset, steps, request):
    if upset:
        request.getfixturevalue(upset)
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
    partition = bands.partition(Shape(1402, 1500), Rule(s[0, 1]), 2, 4)
    assert partition.interval >= 10
    assert 4 * band_rows(partition.bounds, partition.halo, 4).sum() < 1.03 * 1500
