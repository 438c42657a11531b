"""Minimised circuits, and circuits cut into pieces, against the reference bit for bit."""

import numpy as np
import pytest
from circuits import random_lattices, random_rule

import majorca
from majorca.common.shapes import Shape
from majorca.engine.llvm import kernels, schedule, target, tiers
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.llvm.minimise import cones
from majorca.engine.llvm.minimise.estimate import cost
from majorca.engine.llvm.schedule import Schedule, Storage
from majorca.engine.reference import Reference
from majorca.notation import Rule, box, coin, majority, mix, plane, row, s, table
from majorca.plans.updates import Update
from majorca.rules.rule import fuse

STORAGE = Storage(("s",), Shape(21, 21), 21, False)


def random_table(seed, cells):
    return table(cells, np.random.default_rng(seed).integers(0, 2, 2 ** len(cells)))


def catalogued(name):
    return fuse(majorca.load_scheme(name).phases[0].rules)


def assert_computes(circuit, rule, size, packed, engine=None):
    lattices = random_lattices(3, *size, ("s", "a", "b"), blocks=None if packed else 3)
    expected = lattices.copy()
    Reference().advance(expected, Update((rule,)), 3)
    (engine or Compiled()).advance(lattices, Update((circuit,)), 3)
    np.testing.assert_array_equal(lattices.words, expected.words)
    np.testing.assert_array_equal(lattices.streams, expected.streams)


A = plane("a")
RULES = {
    "row": Rule(random_table(1, row(3))),
    "moore": Rule(~random_table(2, box(1))[2, -1]),
    "mixture": Rule(mix(*((k + 1, random_table(k, row(2))[k % 2]) for k in range(4)))),
    "chances": Rule(table(row(2), np.random.default_rng(3).choice([0, 0.1, 0.5, 1], 32))),
    "planes": Rule(random_table(4, [s, A, s[1], A[1], A[0, 1]]), a=majority(row(2)) ^ coin(0.3)),
    "constant": Rule((majority(row(2)) & ~(s[-2] | s[-1] | s)) ^ coin() ^ s[0, 1]),
    "nested": Rule(random_table(5, [random_table(6, row(2))[0, y] for y in range(4)])),
}


@pytest.mark.parametrize(("size", "packed"), [((3, 2), False), ((13, 7), False), ((67, 9), True)])
@pytest.mark.parametrize("name", RULES)
@pytest.mark.sampled
def test_minimised_tables(name, size, packed):
    circuit = cones.minimised(RULES[name], 20_000)
    assert circuit.ops != RULES[name].ops
    assert_computes(circuit, RULES[name], size, packed)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.sampled
def test_minimised_random_circuits(seed):
    rule = random_rule(seed, ("s", "a", "b")[: 1 + seed % 3], coins=seed % 2, gates=14)
    assert_computes(cones.minimised(rule, 10_000), rule, (9, 5), packed=seed % 4 == 0)


@pytest.mark.parametrize(
    ("name", "most"), [("wolz-oliveira-4", 36), ("phi-par", 38), ("found-2d", 65)]
)
def test_published_tables_get_few_gates(name, most):
    assert cones.minimised(catalogued(name), tiers.TIERS[0][1]).gates < most


def test_a_wrong_circuit_is_not_used(monkeypatch):
    real = cones.cheapest
    monkeypatch.setattr(
        cones, "cheapest", lambda cells, tables, effort: real(cells, [tables[0] ^ 4], effort)
    )
    assert cones.minimised(RULES["row"], 1) is RULES["row"]


def test_a_kernel_is_replaced_once_it_has_run_for_long():
    rule, host = Rule(random_table(7, box(1))), target.named("avx2")
    first = kernels.compile_kernel((rule,), STORAGE, host, 4)
    assert kernels.compile_kernel((rule,), STORAGE, host, 4) is first
    kernels._tiers(rule, host).seconds_run = tiers.TIERS[1][0] - 0.1
    kernels._tiers(rule, host).seconds_compiling = 0.1
    second = kernels.compile_kernel((rule,), STORAGE, host, 4)
    assert cost(second.memory, False) < 0.7 * cost(first.memory, False)
    assert kernels.compile_kernel((rule,), STORAGE, host, 4) is second


def test_running_is_counted():
    rule = Rule(random_table(8, row(3)))
    assert_computes(rule, rule, (9, 1), False)
    assert kernels._tiers(rule, target.host()).seconds_run > 0


def test_a_circuit_of_adders_is_kept():
    rule = Rule(majority(box(1)) ^ majority(row(5)))
    assert tiers.Tiers(rule).search(10_000, STORAGE, False) is rule


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(schedule, "_MOST_IN_ONE_PIECE", 0)
    monkeypatch.setattr(schedule, "_GATES_IN_A_PIECE", 5)
    kernels._compile.cache_clear()
    yield
    kernels._compile.cache_clear()


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("size", [(1, 1), (5, 1), (3, 7), (67, 4), (130, 21)])
@pytest.mark.sampled
def test_circuits_in_pieces(small_pieces, size, packed):
    planes = ("s", "a", "b")
    rule = fuse(tuple(random_rule(size[0] + k, planes, coins=2 * k, gates=12) for k in (0, 1)))
    rule = fuse((Rule(majority(box(1)) ^ coin() ^ coin(0.3)[1, -2]), rule))
    assert len(Schedule(rule, Storage(planes, Shape(*size), size[1], packed), False).pieces) > 1
    assert_computes(rule, rule, size, packed, Compiled(threads=2, words_per_thread=1))
