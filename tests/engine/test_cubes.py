"""Three dimensions: the reference against numpy.roll, and the compiled engine against the reference."""

import numpy as np
import pytest

import majorca
from majorca.common.shapes import Shape
from majorca.engine import layout
from majorca.engine.llvm import schedule
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.reference import Reference
from majorca.notation import (
    Phase,
    Rule,
    Scheme,
    box,
    coin,
    diamond,
    majority,
    move,
    plane,
    s,
    tile,
    where,
)
from majorca.plans.updates import Update

SHAPES = [
    Shape(1, 1, 1),
    Shape(2, 2, 2),
    Shape(7, 5, 3),
    Shape(3, 1, 67),
    Shape(67, 3, 2),
    Shape(1, 9, 18),
]


def at(cube, dx=0, dy=0, dz=0):
    return np.roll(cube, (-dz, dy, -dx), (0, 1, 2))


def cube_of(shape, seed=1):
    return np.random.default_rng(seed).integers(0, 2, shape[::-1]).astype(np.uint8)


def random_rule(random, coins, gates=10):
    pool = [s, plane("a"), *(coin(p) for p in (0.5, 0.25)[:coins])]
    for _ in range(gates):
        offsets = (random.integers(-2, 3, (3, 3)) * (random.random((3, 3)) < 0.6)).tolist()
        picks = [-1, *random.integers(len(pool), size=2)]
        a, b, c = (pool[k][tuple(offset)] for k, offset in zip(picks, offsets))
        pool.append([a ^ b & ~c, where(b, a, ~c), majority(a, b, ~c)][random.integers(3)])
    return Rule(s=pool[-1] ^ pool[1 + coins], a=pool[-2])


def lattices_of(shape, packed):
    if packed:
        return layout.packed(cube_of(shape).reshape(shape.axes), ("s", "a"), 5)
    words = np.random.default_rng(2).integers(0, 2**64, (3, *shape.axes), np.uint64)
    return layout.sliced(words, ("s", "a"), 5, 0)


def check_engines(shape, packed, rules, engine):
    ours, theirs = lattices_of(shape, packed), lattices_of(shape, packed)
    engine.advance(ours, Update(rules), 3)
    Reference().advance(theirs, Update(rules), 3)
    assert np.array_equal(ours.words, theirs.words)
    assert np.array_equal(ours.streams, theirs.streams)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("coins", [0, 1, 2])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.sampled
def test_random_circuits(shape, coins, packed):
    random = np.random.default_rng([*shape, coins, packed])
    engine = Compiled(threads=2, words_per_thread=1, vector_words=2 if shape.height == 9 else None)
    check_engines(shape, packed, (random_rule(random, coins, 5),), engine)


@pytest.mark.parametrize("shape", SHAPES[1:5], ids=str)
@pytest.mark.parametrize("kind", ["random", "fuks-3d", "unread coin"])
@pytest.mark.sampled
def test_rules_that_toss_in_turn(shape, kind):
    random = np.random.default_rng(shape)
    rules = tuple(random_rule(random, coins, 2) for coins in (1, 0, 2, 1))
    if kind == "fuks-3d":
        rules = majorca.load_scheme(kind).phases[shape.width % 2].rules
    elif kind == "unread coin":
        rules = (Rule(s=s[0, 1], a=coin()), Rule(a=s), Rule(s ^ coin(0.1)[1, 1, 1] & s[0, 0, 1]))
    check_engines(shape, shape.width == 67, rules, Compiled())


@pytest.mark.parametrize("packed", [False, True])
def test_a_circuit_in_pieces(packed, monkeypatch):
    monkeypatch.setattr(schedule, "_MOST_IN_ONE_PIECE", 5)
    monkeypatch.setattr(schedule, "_GATES_IN_A_PIECE", 7)
    rules = tuple(random_rule(np.random.default_rng(seed), 2) for seed in (8, 9))
    check_engines(Shape(5, 4, 3), packed, rules, Compiled())


@pytest.mark.parametrize("engine", ["reference", "compiled"])
@pytest.mark.parametrize("shape", SHAPES[:4], ids=str)
def test_offsets_are_rolls(shape, engine):
    cube, rule = cube_of(shape), s[1, -2, 1] ^ s[0, 1, -2] & ~s[-1, 0, 3]
    wanted = at(cube, 1, -2, 1) ^ at(cube, 0, 1, -2) & ~at(cube, -1, 0, 3)
    *_, last = majorca.run(cube, rule, steps=1, engine=engine)
    assert np.array_equal(last.lattice, wanted)
    assert np.array_equal(majorca.step(cube, rule), wanted)
    assert np.array_equal(majorca.step([cube, cube], rule, each=True)[1], wanted)


def test_neighbourhoods_and_moves():
    cube = cube_of(Shape(7, 5, 3))
    near = {o: at(cube, *np.subtract(o, 1)) for o in np.ndindex(3, 3, 3)}
    faces = [cells for o, cells in near.items() if abs(np.subtract(o, 1)).sum() <= 1]
    assert np.array_equal(majorca.step(cube, "majority-moore-3d"), sum(near.values()) > 13)
    assert np.array_equal(majorca.step(cube, "majority-von-neumann-3d"), sum(faces) > 3)
    assert (len(box(1, 1, 1)), len(diamond(1, dimensions=3))) == (27, 7)
    leaving = cube & ~at(cube, dz=1)
    assert np.array_equal(majorca.step(cube, move((0, 0, 1))), cube ^ leaving | at(leaving, dz=-1))


def test_a_tile_with_layers():
    wanted = np.indices((4, 2, 6)).sum(0) % 2
    scheme = Scheme([Phase(tile("01/10|10/01"))])
    assert np.array_equal(majorca.classify(cube_of(Shape(6, 2, 4)), scheme, steps=1).final, wanted)
    with pytest.raises(majorca.MajorcaError, match="depth must be a multiple of 2"):
        majorca.measure(scheme, size="2x2x3")


@pytest.mark.parametrize("packed", [False, True])
def test_consensus_times_with_several_rules_that_toss(packed):
    rules = (Rule(s | s[1, -1, 0] & coin(0.25)[0, 1, 1]), Rule(s | s[0, 1, -1] & coin()))
    rules += (Rule(s | s[0, 0, 1] & coin(0.1)[1, 0, -1]),)
    ours, theirs = (
        engine.settle(lattices_of(Shape(5, 3, 9), packed), Update(rules), 60, (True, True))
        for engine in (Compiled(threads=2, words_per_thread=1, vector_words=2), Reference())
    )
    assert (theirs.steps > 1).all()
    assert np.array_equal(ours.steps, theirs.steps)
    assert np.array_equal(ours.verdicts, theirs.verdicts)


def test_a_travelling_cube_skips_to_the_right_place():
    cube, steps = cube_of(Shape(5, 3, 7)), 10**7 + 3
    final = majorca.classify(cube, Scheme([Phase(s[1, -1, 2])]), steps=steps).final
    assert np.array_equal(final, at(cube, steps, -steps, 2 * steps))
