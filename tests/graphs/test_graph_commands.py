"""Graphs in every command, in stores, and what is said when a graph does not suit a run."""

import logging
import sqlite3
import warnings
from contextlib import closing

import networkx as nx
import numpy as np
import pytest
from graph_rules import graph_of, star

import majorca
from majorca.notation import (
    Phase,
    Rule,
    Scheme,
    coin,
    count,
    degree,
    majority,
    neighbours,
    pick,
    plane,
    s,
)
from majorca.views.curves import curves_of, sweep_axis

PATH = [(0, 1), (1, 2), (2, 3), (3, 4)]
FOLLOW = "neighbour-majority"


def test_step_run_and_classify_follow_the_edges():
    assert majorca.step("01101", FOLLOW, graph=PATH).tolist() == [1, 1, 1, 1, 0]
    states = [state.lattice.tolist() for state in majorca.run("01101", graph=PATH)]
    assert states[:2] == [[[0, 1, 1, 0, 1]], [[1, 1, 1, 1, 0]]]
    result = majorca.classify("01101", graph=PATH)
    assert (result.scheme, result.correct, result.steps_taken) == (FOLLOW, True, 2)
    assert "5 nodes" in str(result)


def test_the_second_end_of_a_directed_edge_reads_the_first():
    forwards = majorca.load_graph(PATH, directed=True)
    assert majorca.step("10010", pick(neighbours()), graph=forwards).tolist() == [1, 1, 0, 0, 1]
    assert majorca.step("10010", pick(neighbours()), graph=nx.DiGraph(PATH)).tolist() == [
        1,
        1,
        0,
        0,
        1,
    ]


def test_a_stack_has_the_trials_of_measure():
    starts = np.random.default_rng(1).integers(0, 2, (600, 9))
    options = {"graph": "random:4", "steps": 30, "seed": 5}
    [row] = majorca.measure("voter", start=starts, **options, outcomes=True)
    stack = majorca.classify(starts, "voter", each=True, **options)
    np.testing.assert_array_equal(stack.verdict, row.outcomes.verdict)


@pytest.mark.parametrize("task", ["threshold:0.3", "parity", "synchronise"])
def test_tasks_noise_and_planes_are_the_same_on_both_engines(task):
    hub = plane("hub")
    scheme = Scheme([Phase(majority(neighbours(of=s ^ hub), tie=~s))], planes={"hub": degree > 3})
    options = {"graph": "scale-free:2", "size": 9, "steps": 7, "task": task, "noise": [0, 0.05]}
    rows = majorca.measure(scheme, **options, trials=600, seed=1)
    assert rows == majorca.measure(scheme, **options, trials=600, seed=1, engine="reference")


def test_a_trace_reads_each_batch_on_its_own_graph():
    """Most trials have ended by the last look, and must still be read on their own graphs."""
    options = {"graph": "random:8", "size": 13, "seed": 3}
    points = majorca.trace(FOLLOW, of="degree > 8", at=[0, 50], trials=2048, **options)
    graphs = [majorca.load_graph("random:8", size=13, seed=3, trial=512 * k) for k in range(4)]
    expected = 512 * sum(int((graph.degrees > 8).sum()) for graph in graphs)
    assert [point.total for point in points] == [expected, expected]


def test_a_trace_on_a_graph_follows_the_border_by_default():
    density, border = majorca.trace(FOLLOW, graph=PATH, start=[[1, 1, 1, 0, 0]], at=0)
    assert (density.mean, border.name, border.mean) == (0.6, "at_border", 0.4)


def test_a_consensus_ends_a_trial_only_if_every_degree_keeps_it():
    def ends_early(rule, graph, size=None):
        [row] = majorca.measure(rule, graph=graph, size=size, start="density:1", trials=9, steps=5)
        return bool(row.consensus)

    by_coin = majority(neighbours(), tie=coin())
    assert ends_early(by_coin, "small-world:2:0.5", 9) and ends_early(by_coin, PATH)
    assert not ends_early(by_coin, "random:7", 9)  # a node with no neighbour tosses the coin
    assert ends_early(count(neighbours()) < 4000, star(3999))
    assert not ends_early(count(neighbours()) < 4000, star(4000))


def test_disconnected_graphs_are_counted():
    graphs = [majorca.load_graph("random:3", size=20, seed=1, trial=512 * k) for k in range(10)]
    apart = sum(
        nx.number_connected_components(nx.Graph(g.edges.tolist())) > 1 or not g.degrees.all()
        for g in graphs
    )
    assert 1 < apart < 10
    with pytest.warns(
        majorca.MajorcaWarning,
        match=f"{apart} of the 10 graphs that this run drew are not connected",
    ):
        majorca.measure(FOLLOW, graph="random:3", size=20, trials=5120, seed=1)
    with pytest.warns(majorca.MajorcaWarning, match="the graph is not connected"):
        majorca.classify("0111", graph=[(0, 1), (2, 3)])
    with warnings.catch_warnings(action="error"):
        majorca.measure(FOLLOW, graph="scale-free:1", size=20, trials=5120)


def test_what_was_read_and_dropped_is_said(tmp_path, caplog):
    (path := tmp_path / "club.csv").write_text("from,to,weight\na,b,2\nb,a,2\nb,c,1\nc,c,1\n")
    dropped = "3 nodes and 2 undirected edges, after dropping 1 repeated edge, 1 self-loop and the"
    with pytest.warns(majorca.MajorcaWarning) as caught:
        graph = majorca.load_graph(path)
    assert any(dropped in str(each.message) for each in caught)
    assert (graph.nodes, graph.edges.tolist()) == (["a", "b", "c"], [[0, 1], [1, 2]])
    with caplog.at_level(logging.INFO, "majorca"):
        majorca.load_graph(PATH, directed=True)
    assert "5 nodes and 4 directed edges" in caplog.text


@pytest.mark.parametrize(
    ("sweep", "title", "values", "curve"),
    [
        ("small-world:4:0..1@3", "share P", [0, 0.5, 1], "small-world:4:P"),
        ("small-world:2..6:2:10%", "mean degree", [2, 4, 6], "small-world:D:0.1"),
        ("random:1,2.5,7/3", "mean degree", [1, 2.5, 7 / 3], "random:D"),
        ("Scale_Free:1..3", "edges M", [1, 2, 3], "scale-free:M"),
    ],
)
def test_a_sweep_of_a_family_is_one_curve(sweep, title, values, curve):
    rows = majorca.measure(FOLLOW, graph=sweep, size=9, trials=1)
    axis = sweep_axis(rows)
    assert title in axis.title and [axis.value(row) for row in rows] == values
    [key] = curves_of(rows, axis)
    assert curve in key


def test_a_store_knows_a_graph_by_its_content_and_keeps_it(tmp_path):
    (first := tmp_path / "a.txt").write_text("0 1\n1 2\n2 3\n3 4\n4 0\n0 2\n")
    (second := tmp_path / "b, c.csv").write_text("x,y\n2,0\n0,4\n3,4\n3,2\n1,2\n1,0\n")
    store, merged = tmp_path / "a.store", tmp_path / "merged.store"
    [row] = majorca.measure("voter", graph=first, trials=700, store=store)
    [more] = majorca.measure("voter", graph=str(second), trials=1200, store=store)
    assert more.seed == row.seed and more.graph == row.graph.replace("a.txt", "b, c.csv")
    assert [each.trials for each in majorca.results(store, graph=first)] == [1200, 1200]
    assert not majorca.results(store, graph="complete") and majorca.results(store, graph="a.txt*")

    [fresh] = majorca.measure("voter", graph=first, trials=1200, seed=row.seed)
    first.unlink()
    majorca.results(store, merge=merged)
    store.unlink()
    stored = majorca.results(merged)[0]
    for graph in (stored.graph, merged, f"{merged}#{stored.graph[-12:]}"):
        assert majorca.measure("voter", graph=graph, trials=1200, seed=row.seed) == [fresh]
    assert majorca.load_graph(merged).nodes == [0, 1, 2, 3, 4]
    with pytest.raises(majorca.MajorcaError, match="only the name of a graph"):
        majorca.measure("voter", graph=str.__str__(stored.graph)[:])


def test_a_damaged_graph_in_a_store_is_never_run(tmp_path):
    for graph in (PATH, star(4)):
        majorca.measure(FOLLOW, graph=graph, trials=1, store=(store := tmp_path / "a.store"))
    with pytest.raises(majorca.MajorcaError, match=r"which of its graphs.*a\.store#[0-9a-f]{12}"):
        majorca.load_graph(store)
    with closing(sqlite3.connect(store)) as db, db:
        db.execute("UPDATE graphs SET content = (SELECT content FROM graphs WHERE rowid = 2)")
    with pytest.raises(majorca.MajorcaError, match="damaged"):
        majorca.measure(FOLLOW, graph=majorca.results(store)[0].graph)


def test_a_rule_built_in_python_is_stored_as_it_was_written(tmp_path):
    a = plane("a")
    value, mark = pick(neighbours(of=[s, a & ~s]))
    rules = Rule(s=value ^ coin(0.2), a=mark), count(neighbours(of=a)) + s >= 0.3 * degree
    scheme = Scheme([Phase(*rules, majority(neighbours(), s, 1, 1))], planes={"a": degree > 2})
    (path := tmp_path / "same.toml").write_text(scheme.definition)
    assert majorca.load_scheme(path).digest == scheme.digest


def test_rules_that_agree_on_a_grid_are_told_apart_on_a_graph():
    rules = [count(neighbours()) > 2, 2 * count(neighbours()) > degree]
    steps = [majorca.step("11111", rule, graph=PATH).tolist() for rule in rules]
    assert steps == [[0] * 5, [1] * 5]
    lattice = np.random.default_rng(1).integers(0, 2, (5, 6))
    np.testing.assert_array_equal(*(majorca.step(lattice, rule) for rule in rules))


def test_a_released_file_keeps_its_own_meaning_of_degree(tmp_path):
    text = '[parameters]\ndegree = "width - 3"\n[rules]\nrule = "count(row(1)) >= degree"\n'
    (path := tmp_path / "old.toml").write_text(text)
    assert majorca.step("01101", path).tolist() == [1, 1, 1, 1, 0]


@pytest.mark.parametrize(
    ("scheme", "options", "message"),
    [
        ("gkl", {}, "gkl on the graph complete: it reads cells at offsets.*--rewire 0.1"),
        (FOLLOW, {"start": "stripes"}, "stripes:1:1 is a pattern on a grid.*margin:1.*--rewire"),
        (FOLLOW, {"boundary": 0}, "a graph takes no boundary"),
        (FOLLOW, {"rewire": 0.1}, "a graph takes no rewiring"),
        (FOLLOW, {"size": "3x3"}, "one row.*such as 9"),
        (FOLLOW, {"graph": PATH}, "has 5 nodes, so the lattice must have as many cells, not 9"),
        (FOLLOW, {"graph": "regular:3"}, "an odd degree needs an even number of nodes"),
        (FOLLOW, {"graph": "regular:9"}, "D can be at most 8"),
        (FOLLOW, {"graph": "regular:2.5"}, "D must be a whole number"),
        (FOLLOW, {"graph": "small-world:3:0.1"}, "D must be even"),
        (FOLLOW, {"graph": "small-world:4"}, "write small-world:D:P, such as small-world:8:0.1"),
        (FOLLOW, {"graph": "small-world:4:0,5"}, "write small-world:4:0.5"),
        (FOLLOW, {"graph": "watts-strogatz:4:0.1"}, r"did you mean small-world\?"),
        (FOLLOW, {"graph": "../no such.gml"}, "no such.gml: No such file"),
        (FOLLOW, {"size": 10**7}, "10,000,000 nodes is too large"),
        (FOLLOW, {"size": 10**4}, "49,995,000 edges is too large"),
        (majority(neighbours(), s), {"graph": "random:2"}, "can tie at a node of degree 1"),
        (count(neighbours(of=coin())) > 1, {}, "write that value into a plane"),
        (neighbours()[0], {}, "reads cells at offsets"),
    ],
)
def test_what_a_graph_cannot_do_is_refused(scheme, options, message):
    with pytest.raises(majorca.MajorcaError, match=message):
        majorca.measure(scheme, **{"graph": "complete", "size": 9, "trials": 1} | options)


def test_other_commands_refuse_what_they_cannot_take():
    with pytest.raises(majorca.MajorcaError, match="random family"):
        majorca.exact_performance(FOLLOW, size=9)
    with pytest.raises(majorca.MajorcaError, match="only for consensus on a synchronous torus"):
        majorca.exact_limit(FOLLOW, size=9)
    assert majorca.exact_performance(FOLLOW, graph=graph_of(1, [])).performance == 1


def test_the_command_line(cli):
    (cli.folder / "path.txt").write_text("a b\nb c\nc d\nd e\n")
    (cli.folder / "starts.txt").write_text("01101\n10010\n")
    [row] = cli.json("measure", "--graph", "path.txt", "--start", "starts.txt")
    assert (row["scheme"], row["correct"], row["graph"][:9]) == (FOLLOW, 2, "path.txt#")
    assert "5 nodes and 4 undirected edges" in cli.stderr
    result = cli.json("classify", "starts.txt", "--frame", 0, "--graph", "directed:path.txt")
    assert (result["width"], result["verdict"]) == (5, 0)
    assert "would" in cli.error(
        "classify", "starts.txt", "--graph", "path.txt", "--out", "path.txt"
    )


@pytest.mark.parametrize(("graph", "scheme"), [(" GRID", "fuks-2d"), ("Complete", FOLLOW)])
def test_the_default_scheme_follows_the_graph_however_it_is_spelled(cli, graph, scheme):
    [row] = cli.json("measure", "--graph", graph, "--size", 5, "--trials", 8)
    assert row["scheme"] == scheme


def test_the_default_scheme_in_python_suits_a_graph():
    assert majorca.measure(graph=PATH, trials=8)[0].scheme == FOLLOW
    assert majorca.trace(graph=PATH, trials=8)[0].scheme == FOLLOW
    assert majorca.exact_performance(graph=PATH).scheme == FOLLOW
    with pytest.raises(majorca.MajorcaError, match="offsets"):
        majorca.measure("fuks-2d", graph=PATH)
