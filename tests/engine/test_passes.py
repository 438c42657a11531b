"""Boundaries, orders and rewiring: compiled against the reference, and that against plain NumPy."""

import random
from dataclasses import replace

import numpy as np
import plain_numpy
import pytest
from circuits import random_rule
from scipy import stats

from majorca.common.shapes import HERE, Offset, Shape
from majorca.engine import batches, layout
from majorca.engine.layout import Candidates
from majorca.engine.llvm import native, target
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.llvm.emit.builder import Code
from majorca.engine.llvm.emit.pass_loop import emit_grid_steps
from majorca.engine.passes import passes_of
from majorca.engine.reference import Reference
from majorca.notation import Rule, box, coin, majority, plane, s
from majorca.plans.noise import with_noise
from majorca.plans.orders import with_order
from majorca.plans.updates import Update
from majorca.rules import choices
from majorca.spaces.space import BOUNDARIES, Space

PLANES = ("s", "a", "b")
ORDERS = ["synchronous", "random", "shuffled", "sweep", "ranks:10", "ranks:20172"]
SHAPES = [Shape(*sides) for sides in [(1,), (2, 2), (7,), (1, 5), (4, 3), (3, 2, 2), (9, 2)]]


def lattices_on(space, planes, seed, blocks):
    """Packed if there are no blocks."""
    rng, shape = np.random.default_rng(seed), space.shape
    if blocks:
        made = layout.sliced(np.zeros((blocks, *shape.axes), np.uint64), planes, seed, 0)
        made.words[:] = rng.integers(0, 2**64, made.words.shape, np.uint64)
    else:
        made = layout.packed(np.zeros(shape.axes, np.uint8), planes, seed)
        for k in range(len(planes)):
            made.words[0, k] = layout.pack(rng.integers(0, 2, shape.axes, np.uint8))
    return replace(made, space=space, batches=batches.words_of_batches(made))


def rules_for(seed, shape, planes, coins):
    rules = [random_rule(seed + k, planes, coins=coins * (2 - k), gates=3, reach=1) for k in (0, 1)]
    if shape.depth > 1:
        rules[1] = Rule(s[0, 0, 1] ^ s[1, 1, -1] & plane(planes[-1])[0, -1, 2])
    return tuple(rules)


def ordered(rules, order):
    return Update(rules) if order == "synchronous" else with_order(Update(rules), order)


def assert_same(lattices, update, **options):
    expected, engine = lattices.copy(), Compiled(**options)
    Reference().advance(expected, update, 3)
    engine.advance(lattices, update, 1)
    engine.advance(lattices, update, 2)
    for part in ("words", "streams", "batches"):
        np.testing.assert_array_equal(getattr(lattices, part), getattr(expected, part))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.sampled
def test_the_compiled_engine_equals_the_reference(boundary, order):
    pick = random.Random(boundary + order)
    for coins, rewire in [(0, 0), (1, 0), (pick.randrange(2), 0.4)]:
        seed, shape, planes = pick.randrange(999), pick.choice(SHAPES), PLANES[: pick.randint(1, 3)]
        update = ordered(rules_for(seed, shape, planes, coins), order)
        update = with_noise(update, 0.1) if coins and seed % 2 else update
        blocks = pick.choice([None, 3, 8, 16])
        lattices = lattices_on(Space(shape, boundary, rewire), planes, seed, blocks)
        assert_same(lattices, update, vector_words=pick.choice([2, 4, 8]))


@pytest.mark.parametrize("boundary", BOUNDARIES[1:])
@pytest.mark.parametrize("shape", [Shape(1), Shape(2, 3), Shape(37), Shape(1, 9), Shape(11, 6)])
@pytest.mark.sampled
def test_a_sweep_lays_the_boundary_afresh_for_each_rule(shape, boundary):
    seed = shape.cells + BOUNDARIES.index(boundary)
    planes = PLANES[: 1 + seed % 3]
    rules = tuple(random_rule(seed + k, planes, coins=0, gates=5) for k in (0, 50))
    assert_same(lattices_on(Space(shape, boundary), planes, seed, 5), Update(rules))


@pytest.mark.parametrize("noise", [0, 0.1])
def test_tables_as_data(noise):
    lattices = lattices_on(Space(Shape(5, 4), "0:1"), ("s",), 1, 16)
    tables = np.random.default_rng(1).integers(0, 16, (2, 2), np.uint8)
    lattices.candidates = Candidates(tables.repeat(8, axis=0), 512)
    update = Update((Rule(choices.lookup([s[-1, 1], s, s[2]], 0)),))
    assert_same(lattices, with_noise(update, noise) if noise else update)


@pytest.mark.parametrize("order", ["synchronous", "random"])
def test_trials_end_at_the_same_steps(order):
    update = ordered((Rule(majority([s[-1], s[1]], tie=coin())),), order)
    lattices = lattices_on(Space(Shape(7), "copy"), ("s",), 1, 16)
    expected = Reference().settle(lattices.copy(), update, 20, (True, True))
    np.testing.assert_array_equal(Compiled().settle(lattices, update, 20, (True, True)), expected)
    assert len(set(expected.steps)) > 15


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_the_reference_equals_plain_numpy(boundary, order):
    pick = random.Random(order + boundary)
    for shape in pick.sample(SHAPES, 3):
        seed, planes = pick.randrange(999), PLANES[:2]
        rules = rules_for(seed, shape, planes, coins=0)
        lattices = lattices_on(Space(shape, boundary), planes, seed, pick.choice([None, 1]))
        expected = {name: lattices.cells(name).reshape(shape[::-1]) == 1 for name in planes}
        stream = lattices.batches.copy()
        for rule in rules:
            if order in ("random", "shuffled", "sweep"):
                turns = batches.draw_order(order, stream, 1, shape.cells).T
            else:
                ranks = np.resize(list(order[6:] if ":" in order else "0"), shape.cells)
                turns = [np.flatnonzero(ranks == rank) for rank in sorted(set(ranks))]
            expected = plain_numpy.applied_in_turns(rule, expected, boundary, turns)
        Reference().advance(lattices, ordered(rules, order), 1)
        for name in planes:
            np.testing.assert_array_equal(lattices.cells(name).ravel(), expected[name].ravel())


def test_a_rewired_cell_reads_the_same_cell_in_every_plane_and_step():
    space, a = Space(Shape(6, 5), "wrap", 0.5), plane("a")
    lattices = lattices_on(space, ("s", "a"), 1, 16)
    expected = lattices.words.reshape(16, 2, 30).copy()
    Reference().advance(lattices, Update((Rule(s[1, 1], a=a[1, 1] ^ s),)), 2)
    rewired = batches.rewired(space, lattices.batches[:, batches.REWIRING_KEY], Offset(1, 1))
    reads = np.where(
        rewired < 0, np.roll(np.arange(30).reshape(5, 6), (1, -1), (0, 1)).ravel(), rewired
    )
    for _ in range(2):
        seen = np.take_along_axis(expected, reads[:, None], axis=2)
        expected = np.stack([seen[:, 0], seen[:, 1] ^ expected[:, 0]], axis=1)
    np.testing.assert_array_equal(lattices.words.reshape(16, 2, 30), expected)
    assert len(np.unique(reads, axis=0)) == 2  # one for each batch


def assert_uniform(values, kinds):
    counts = np.unique(values, return_counts=True)[1]
    assert len(counts) == kinds
    assert stats.chisquare(counts).pvalue > 1e-4


def test_orders_and_rewirings_are_uniform():
    words = batches.words_of_batches(
        layout.sliced(np.zeros((8 * 3000, 1, 1), np.uint64), ("s",), 1, 0)
    )
    words = words[::8].copy()
    assert_uniform(batches.draw_order("random", words, 3000, 3) @ [9, 3, 1], 27)
    assert_uniform(batches.draw_order("shuffled", words, 3000, 4) @ [64, 16, 4, 1], 24)
    space, keys = Space(Shape(3), "wrap", 0.75), words[:, batches.REWIRING_KEY]
    left, right = (batches.rewired(space, keys, Offset(dx)) + 1 for dx in (-1, 1))
    assert_uniform(16 * left[:, 0] + 4 * left[:, 1] + right[:, 0], 64)
    assert (batches.rewired(space, keys, HERE) == -1).all()


def test_cells_beyond_the_edge_have_coins_of_their_own():
    c = coin()
    for boundary, is_shared in (("wrap", True), ("copy", False)):
        lattices = lattices_on(Space(Shape(3), boundary), ("s", "a"), 1, 1)
        Reference().advance(lattices, Update((Rule(c, a=c[1]),)), 1)
        own, seen = lattices.words[0, :, 0].tolist()
        assert seen[:2] == own[1:]
        assert (seen[2] in own) == is_shared


def test_a_large_neighbourhood():
    update = ordered((Rule(majority(box(3))),), "shuffled")
    assert_same(lattices_on(Space(Shape(5, 8), "1"), ("s",), 1, 8), update)


@pytest.mark.parametrize(
    ("name", "register"), [("sse2", "%xmm"), ("avx512", "%zmm"), ("aarch64", ".16b")]
)
def test_vector_code_for_other_cpus(name, register):
    cpu, update = target.named(name), ordered(rules_for(1, Shape(5), PLANES, coins=1), "shuffled")
    emit_grid_steps(code := Code(cpu, cpu.widest), passes_of(with_noise(update, 0.1)), PLANES)
    assert register in native.assembly(str(code.module), cpu)
