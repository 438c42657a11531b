"""The compiled engine against the reference, bit for bit."""

import numpy as np
import pytest
from circuits import random_lattices, random_rule

from majorca.common.shapes import Shape
from majorca.engine import layout
from majorca.engine.llvm import kernels, native, target
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.llvm.schedule import Storage, in_turn
from majorca.engine.reference import Reference
from majorca.notation import Rule, box, coin, hex_table, majority, mix, move, s, table, up, wolfram
from majorca.plans.plan import Plan, Stage
from majorca.plans.updates import Update
from majorca.rules.rule import fuse
from majorca.trials.run import Run

SIZES = [(1, 1), (2, 2), (5, 1), (1, 6), (3, 7), (67, 4), (64, 9), (130, 21), (13, 40)]
PAPER = (Rule(move(up, when=s[1, 0] & coin())), Rule(wolfram(184)))


def assert_same(lattices, rules, engine, steps=3):
    expected = lattices.copy()
    Reference().advance(expected, Update(rules), steps)
    engine.advance(lattices, Update(rules), 1)
    engine.advance(lattices, Update(rules), steps - 1)
    np.testing.assert_array_equal(lattices.words, expected.words)
    np.testing.assert_array_equal(lattices.streams, expected.streams)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("width", [1, 2, 4, 8])
@pytest.mark.parametrize("size", SIZES)
@pytest.mark.sampled
def test_random_circuits(size, width, packed):
    seed = size[0] * 1000 + size[1] * 10 + width + packed
    planes = ("s", "a", "b")[: 1 + seed % 3]
    rules = tuple(random_rule(seed + k, planes, coins=(seed + k) % 3, gates=6) for k in (0, 77))
    lattices = random_lattices(
        seed, *size, planes, blocks=None if packed else [1, 3, 16, 9][seed % 4]
    )
    assert_same(lattices, rules, Compiled(vector_words=width, threads=3, words_per_thread=1))


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    "rule",
    [
        Rule(),
        Rule(1),
        Rule(~s[3, -2]),
        Rule(coin(0.3)[-2, 5]),
        Rule(majority(box(4))),
        Rule(s[40, 0] ^ s[-41, 17] & coin()),
        Rule(table(box(1), np.random.default_rng(1).integers(0, 2, 512))),
        Rule(table(box(2, 0), np.random.default_rng(2).random(32))),
        Rule(majority([wolfram(30 + k)[3 * k, k % 3] for k in range(-20, 21)])),
    ],
    ids=repr,
)
@pytest.mark.sampled
def test_unusual_rules(rule, packed):
    assert_same(random_lattices(5, 71, 11, blocks=None if packed else 5), (rule,), Compiled())


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("name", ["sse2", "avx2", "avx512"])
def test_instruction_sets_that_this_machine_runs(name, packed):
    chosen = target.named(name)
    if not all(target.host().has(feature[1:]) for feature in chosen.features.split(",")):
        pytest.skip(f"this CPU has no {name}")
    rules = (*PAPER, random_rule(3), Rule(s ^ coin(0.0156)))
    lattices = random_lattices(1, 133, 19, blocks=None if packed else 9)
    assert_same(lattices, rules, Compiled(target=chosen))


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("name", "register"),
    [("sse2", "%xmm"), ("avx2", "%ymm"), ("avx512", "%zmm"), ("aarch64", ".2d")],
)
def test_every_instruction_set_gets_vector_code(name, register, packed):
    chosen = target.named(name)
    rule = fuse((*PAPER, Rule(s ^ coin(0.01))))
    storage = Storage(("s",), Shape(100, 100), 100, packed, is_shared=packed)
    schedules = in_turn((rule,), storage, chosen.has_ternary(chosen.widest))
    text = kernels.emit(schedules, chosen, chosen.widest)
    assert native.assembly(text, chosen).count(register) > 50


@pytest.mark.parametrize("final", [(True, True), (False, True), (False, False)])
@pytest.mark.parametrize(
    ("rule", "size", "steps"),
    [
        (hex_table("005f005f005f005f005fff5f005fff5f"), (61, 1), 3000),
        (hex_table("0504058705000f77037755837bffb77f"), (99, 1), 130),
        (mix((1, wolfram(232)), (3, wolfram(184))), (21, 1), 400),
        (majority(s, s[1, 0], s[0, 1]), (5, 4), 9),
        (wolfram(1), (3, 1), 7),
        (s, (2, 1), 0),
    ],
)
@pytest.mark.sampled
def test_settling_blocks(rule, size, steps, final):
    lattices, steps = random_lattices(2, *size, blocks=37), steps if all(final) else min(steps, 150)
    expected = Reference().settle(lattices.copy(), Update((Rule(rule),)), steps, final)
    found = Compiled(vector_words=2).settle(lattices.copy(), Update((Rule(rule),)), steps, final)
    if not Rule(rule).coins:  # then compaction can change nothing
        stages = (Stage(Update((Rule(rule),)), steps),)
        plan = Plan(lattices.space, ("s",), Rule(), stages, False, steps, final)
        plain = Run(lattices.copy(), plan, Reference()).finish()
        np.testing.assert_array_equal(plain.steps, expected.steps)
        np.testing.assert_array_equal(Run(lattices, plan, Compiled()).finish(), plain)
    np.testing.assert_array_equal(found.verdicts, expected.verdicts)
    np.testing.assert_array_equal(found.steps, expected.steps)


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("value", [0, 1])
def test_settling_one_lattice(threads, value):
    start = (np.random.default_rng(4).random((83, 70)) < 0.3).astype(np.uint8) ^ value
    rules = (PAPER[0], Rule(majority(s, s[1, 0], s[0, 1])))
    ours, theirs = (layout.packed(start, ("s",), 3) for _ in range(2))
    expected = Reference().settle(theirs, Update(rules), 500, (True, True))
    found = Compiled(threads, words_per_thread=1).settle(ours, Update(rules), 500, (True, True))
    assert (found.verdicts[0], found.steps[0]) == (value, expected.steps[0])
    assert 0 < found.steps[0] < 500
    np.testing.assert_array_equal(ours.streams, theirs.streams)


@pytest.mark.parametrize("width", [1, 2, 63, 64, 65, 127, 128, 1001])
def test_packing_is_undone(width):
    cells = np.random.default_rng(width).integers(0, 2, (3, width), np.uint8)
    np.testing.assert_array_equal(layout.unpack(layout.pack(cells), width), cells)
