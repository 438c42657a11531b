"""Steps on graphs: compiled against the reference, and that against plain Python."""

from fractions import Fraction

import numpy as np
import pytest
from graph_rules import graph_of, lattices_on, random_graph, random_node_rule, staircase, star
from scipy import stats

import majorca
from majorca.engine import layout
from majorca.engine.graphs.turns import nodes_in_turn
from majorca.engine.llvm import buffers, by_cell, native, target
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.llvm.emit.builder import Code
from majorca.engine.llvm.graphs import running
from majorca.engine.llvm.graphs.step_loop import emit_graph_steps
from majorca.engine.llvm.signatures import Branches
from majorca.engine.reference import Reference
from majorca.notation import Rule, coin, count, degree, majority, neighbours, pick, plane, s
from majorca.plans.noise import with_noise
from majorca.plans.orders import with_order
from majorca.plans.updates import Update
from majorca.rules.on_graphs import on_graph

PLANES = ("s", "a")
ORDERS = ["synchronous", "random", "shuffled", "sweep", "ranks:20172"]
GRAPHS = {
    "one node": graph_of(1, []),
    "isolated nodes": graph_of(5, [(1, 3)]),
    "directed": random_graph(1, 23, 70, directed=True),
    "every degree": staircase(42),
}


@pytest.fixture
def few_branches(monkeypatch):
    """They compile quickly, and the same kernel then serves every graph."""
    monkeypatch.setattr(running, "_branches", lambda *_: Branches(range(1, 4), has_hubs=True))


def update_of(rules, order="synchronous"):
    update = Update(tuple(map(on_graph, rules)))
    return update if order == "synchronous" else with_order(update, order)


def assert_same(lattices, update, steps=2, **options):
    expected, engine = lattices.copy(), Compiled(**options)
    Reference().advance(expected, update, steps)
    engine.advance(lattices, update, 1)
    engine.advance(lattices, update, steps - 1)
    for name in ("words", "streams", "batches"):
        np.testing.assert_array_equal(getattr(lattices, name), getattr(expected, name))


@pytest.mark.parametrize("order", ORDERS)
def test_random_circuits_in_every_order(order, few_branches):
    seed = ORDERS.index(order)
    rules = random_node_rule(seed, PLANES), Rule(a=plane("a") ^ s & coin())
    update = with_noise(update_of(rules, order), 0.1)
    for graph in GRAPHS.values():
        assert_same(lattices_on(graph, PLANES, seed, 8), update)


@pytest.mark.parametrize("order", ["synchronous", "random", "ranks:20172"])
def test_the_kernel_for_large_graphs(order, few_branches, monkeypatch):
    monkeypatch.setattr(running, "_MOST_IN_CACHE", 0)
    update = update_of([random_node_rule(3, PLANES)], order)
    for graph in GRAPHS.values():
        assert_same(lattices_on(graph, PLANES, 1, 8), update)


def test_the_kernel_for_long_runs_in_random_order(few_branches, monkeypatch):
    monkeypatch.setattr(by_cell, "_WORTH_DOUBLE_VECTORS", 0)
    update = update_of([random_node_rule(3, PLANES)], "random")
    assert_same(lattices_on(GRAPHS["every degree"], PLANES, 1, 16), update)


@pytest.mark.parametrize("order", ["synchronous", "ranks:01"])
def test_a_graph_of_several_sections(order, few_branches):
    graph = random_graph(4, 9001, 12_000)
    ranks = np.arange(graph.size) % 2 * (order != "synchronous")
    in_turn = sorted(range(graph.size), key=lambda k: (ranks[k], k // 4096, graph.degrees[k]))
    assert nodes_in_turn(graph, order).tolist() == in_turn
    update = update_of([Rule(majority(neighbours(), tie=coin()))], order)
    assert_same(lattices_on(graph, ("s",), 1, 8), update)


@pytest.mark.parametrize("steps_in_a_call", [1, 3])
def test_a_run_goes_on_across_native_calls(steps_in_a_call, few_branches, monkeypatch):
    fixed = property(lambda _: steps_in_a_call, lambda *_: None)
    monkeypatch.setattr(buffers.CallSizer, "steps", fixed, raising=False)
    # In each step, s changes its copy once, a twice and b never.
    planes, a = ("s", "a", "b"), plane("a")
    first = Rule(s=majority(neighbours(), tie=a), a=pick(neighbours(of=a)))
    update, graph = update_of([first, Rule(a=a ^ plane("b"))]), random_graph(2, 23, 70)
    assert_same(lattices_on(graph, planes, 1, 8), update, steps=8)

    lattices = lattices_on(graph, planes, 1, 8)
    expected = Reference().settle(lattices.copy(), update, 8, (True, True))
    endings = Compiled().settle(lattices, update, 8, (True, True))
    assert len(set(expected.steps.tolist())) > 3
    np.testing.assert_array_equal(endings, expected)


@pytest.mark.parametrize("seed", range(5, 8))
def test_random_circuits_with_their_own_branches(seed):
    update = update_of([random_node_rule(seed, PLANES, coins=seed % 2)])
    assert_same(lattices_on(GRAPHS["every degree"], PLANES, seed, 8), update)


@pytest.mark.parametrize("rule", [majority(neighbours(), tie=coin()), pick(neighbours())], ids=repr)
def test_every_branch_of_the_usual_rules(rule):
    assert_same(lattices_on(GRAPHS["every degree"], ("s",), 1, 8), update_of([Rule(rule)]))


@pytest.mark.parametrize("blocks", [None, 3])
def test_one_lattice_and_an_unfilled_vector(blocks, few_branches):
    update = update_of([random_node_rule(9, PLANES)], "shuffled")
    assert_same(lattices_on(GRAPHS["directed"], PLANES, 2, blocks), update)


def test_a_star_of_5000_leaves(few_branches):
    rule = Rule(s=majority(neighbours(), tie=coin()), a=pick(neighbours(of=s ^ plane("a"))))
    assert_same(lattices_on(star(5000), PLANES, 3, 8), update_of([rule]))


@pytest.mark.parametrize("name", ["sse2", "avx512", "aarch64"])
def test_the_kernel_compiles_for_other_cpus(name):
    cpu, update = target.named(name), update_of([random_node_rule(1, PLANES)], "random")
    emit_graph_steps(
        code := Code(cpu, cpu.widest), update, PLANES, [Branches(range(2, 4), True)], True
    )
    assert "run" in native.assembly(str(code.module), cpu)


def test_the_reference_counts_as_plain_python_does():
    a, graph = plane("a"), GRAPHS["every degree"]
    ones, marked = count(neighbours()), count(neighbours(of=a & ~s))
    rule = Rule(s=3 * ones - 2 * marked + 5 * a >= degree * Fraction(7, 8) + 1, a=ones == 2)
    lattices = lattices_on(graph, PLANES, 4, 1)
    before = layout.lanes(lattices.words[0, :, 0]).astype(int)  # [plane, node, trial]
    Reference().advance(lattices, update_of([rule]), 1)
    after = layout.lanes(lattices.words[0, :, 0])
    for node in range(graph.size):
        their_s, their_a = before[:, :node]
        total = 3 * their_s.sum(0) - 2 * (their_a * (1 - their_s)).sum(0) + 5 * before[1, node]
        np.testing.assert_array_equal(after[0, node], 8 * total >= 7 * node + 8)
        np.testing.assert_array_equal(after[1, node], their_s.sum(0) == 2)


@pytest.mark.parametrize("with_own", [False, True])
def test_a_pick_is_uniform_and_reads_one_node(with_own):
    """Each node's planes spell its number, so what it picks names the node that it picked."""
    graph, planes = staircase(28), ("s", "a", "b", "c", "d")
    bits = [plane(name) for name in planes]
    rule = Rule(**dict(zip(planes, pick(neighbours(of=bits) + [bits] * with_own))))
    lattices = lattices_on(graph, planes, 5, 200)
    for k in range(len(planes)):
        lattices.words[:, k, 0] = (np.arange(28) >> k & 1).astype(np.uint64) * ~np.uint64(0)
    Reference().advance(lattices, update_of([rule]), 1)
    picked = sum(layout.lanes(lattices.words[:, k, 0]) << k for k in range(len(planes)))
    assert not picked[:, 0].any()  # a node with no neighbour picks itself
    for node in range(2, 28):
        times = np.bincount(picked[:, node].ravel())
        assert len(times) == node + with_own
        assert stats.chisquare(times).pvalue > 1e-4


@pytest.mark.parametrize("order", ["synchronous", "sweep", "random", "ranks:012"])
def test_a_torus_given_as_a_graph_has_the_results_of_the_torus(order):
    cells = np.arange(35).reshape(5, 7)
    pairs = [np.stack([cells, np.roll(cells, 1, axis)], -1).reshape(-1, 2) for axis in (0, 1)]
    rule = majority(neighbours(), tie=s) ^ (count(neighbours()) == 1) & s
    options = {"steps": 9, "trials": 600, "seed": 1, "order": order, "verdict": "majority"}
    [torus] = majorca.measure(rule, size=(7, 5), **options, outcomes=True)
    [graph] = majorca.measure(rule, graph=np.concatenate(pairs), **options, outcomes=True)
    assert 0 < torus.correct < 600
    np.testing.assert_array_equal(torus.outcomes, graph.outcomes)


@pytest.mark.parametrize("scheme", ["neighbour-majority", "voter", "majority-vote", "three-state"])
def test_whole_runs_on_random_graphs_are_the_same_on_both_engines(scheme):
    options = {"graph": "random:3", "size": 11, "steps": 12, "trials": 1100, "seed": 2}
    assert majorca.measure(scheme, **options) == majorca.measure(
        scheme, **options, engine="reference"
    )


def test_compaction_on_one_graph_is_the_same_on_both_engines():
    graph = random_graph(3, 14, 40)
    options = {"graph": graph, "order": "synchronous", "steps": 300, "trials": 1024, "seed": 3}
    [row] = majorca.measure("voter", **options)
    assert max(row.consensus) > 64 and row.batches is None
    assert [row] == majorca.measure("voter", **options, engine="reference")
