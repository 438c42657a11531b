"""The general kernel against the reference, bit for bit, and the choice between the two tiers."""

import numpy as np
import pytest
from circuits import random_lattices, random_rule

import majorca
from majorca.common.shapes import Shape
from majorca.engine import layout
from majorca.engine.llvm import general, kernels, native, target
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.llvm.emit.builder import Code
from majorca.engine.llvm.emit.general_loop import emit_general
from majorca.engine.reference import Reference
from majorca.notation import Rule, box, coin, majority, mix, plane, s, table, wolfram
from majorca.plans.updates import Update

a, b = plane("a"), plane("b")
PLANES = ("s", "a", "b")
IS_QUICKER = general.is_quicker


def assert_same(lattices, rules, **options):
    expected, engine = lattices.copy(), Compiled(general=True, **options)
    assert general.suits(lattices, Update(rules))
    Reference().advance(expected, Update(rules), 3)
    engine.advance(lattices, Update(rules), 1)
    engine.advance(lattices, Update(rules), 2)
    np.testing.assert_array_equal(lattices.words, expected.words)
    np.testing.assert_array_equal(lattices.streams, expected.streams)


@pytest.mark.parametrize("width", [1, 2, 4, 8])
@pytest.mark.parametrize("size", [(1, 1), (2, 2), (5, 1), (1, 6), (3, 7), (67, 4), (13, 40)])
def test_random_circuits(size, width):
    for seed in range(size[0] + width, size[0] + width + 4):
        planes = PLANES[: 1 + seed % 3]
        rules = tuple(random_rule(seed + k, planes, coins=(seed + k) % 3, gates=6) for k in (0, 77))
        lattices = random_lattices(seed, *size, planes, blocks=[1, 3, 16, 9][seed % 4])
        assert_same(lattices, rules, vector_words=width)


@pytest.mark.parametrize(
    "rule",
    [
        Rule(),
        Rule(1, a=0),
        Rule(~s[3, -2]),
        Rule(s=a, a=b[1], b=s),
        Rule(s=s ^ a, a=s ^ a, b=~(s ^ a)[1]),
        Rule(s=a & b, b=s[0, 1] | a),
        Rule(coin(0.3)[-2, 5]),
        Rule(majority(box(4))),
        Rule(table(box(2, 0), np.random.default_rng(2).random(32))),
    ],
    ids=lambda rule: repr(rule)[:40],
)
def test_unusual_rules(rule):
    assert_same(random_lattices(5, 9, 11, PLANES, blocks=5), (rule,))


@pytest.mark.parametrize("chance", [1 / 2, 3 / 8, 1 / 64, 0.0156, 0.3, 0.9, 1e-5, 1 - 1e-9])
def test_every_kind_of_coin(chance):
    """So many tosses meet the rare later hits too."""
    assert_same(random_lattices(1, 101, 50, blocks=5), (Rule(s ^ coin(chance)),))


def test_in_a_cube_each_rule_draws_in_turn():
    words = np.random.default_rng(1).integers(0, 2**64, (3, 4, 3, 5), np.uint64)
    rules = (Rule(s[1, 0, 1] ^ coin() & coin(0.1)[0, 1]), Rule(s[0, -1, -1] | coin(0.3)[0, 0, 2]))
    assert_same(layout.sliced(words, ("s",), 1, 0), rules)


@pytest.mark.parametrize("absorbing", [(True, True), (False, True), (True, False)])
@pytest.mark.parametrize("size", [1, 3, 21])
def test_settling(size, absorbing):
    update = Update((Rule(mix((1, wolfram(232)), (3, wolfram(184)))),))
    lattices = random_lattices(2, size, 1, blocks=11)
    expected = Reference().settle(lattices.copy(), update, 90, absorbing)
    found = Compiled(general=True).settle(lattices, update, 90, absorbing)
    np.testing.assert_array_equal(found, expected)
    assert (found.steps >= 0).any()


@pytest.mark.parametrize("name", ["sse2", "avx2", "avx512", "aarch64"])
def test_it_compiles_for_every_instruction_set(name):
    chosen = target.named(name)
    emit_general(code := Code(chosen, chosen.widest))
    register = {"sse2": "%xmm", "avx2": "%ymm", "avx512": "%zmm", "aarch64": ".16b"}[name]
    assert native.assembly(str(code.module), chosen).count(register) > 20


@pytest.fixture
def compiled_sizes(monkeypatch):
    """The sizes of the kernels that are asked for, with the usual choice of tier."""
    sizes, compile_kernel = set(), kernels.compile_kernel

    def spy(circuits, storage, *arguments):
        sizes.add(storage.shape)
        return compile_kernel(circuits, storage, *arguments)

    general._account.cache_clear()
    monkeypatch.setattr(general, "is_quicker", IS_QUICKER)
    monkeypatch.setattr(kernels, "compile_kernel", spy)
    return sizes


def test_sweeps_of_short_jobs_compile_nothing_of_their_own(compiled_sizes):
    majorca.measure("fuks-2d", size="10..48:2", steps=100, trials=512)
    majorca.measure("gkl", noise="0.01..0.05:0.01", verdict="majority", trials=1000)
    assert not compiled_sizes


def test_a_long_job_gets_its_own_kernel(compiled_sizes):
    majorca.measure("fuks-2d", size=[3, 30], steps=100, trials=20_000)
    assert compiled_sizes == {Shape(30, 30)}


def test_many_short_calls_earn_a_kernel(compiled_sizes):
    lattices, update = random_lattices(1, 30, 31, blocks=8), Update((Rule(s ^ coin()),))
    Compiled().advance(lattices, update, 100)
    assert not compiled_sizes
    for _ in range(200):
        Compiled().advance(lattices, update, 100)
    assert compiled_sizes == {Shape(30, 31)}
