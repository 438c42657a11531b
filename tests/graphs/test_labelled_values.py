"""Starts and ranks that are labelled by node must reach those nodes, in whatever order they come."""

import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import majorca
from majorca.notation import Rule, s

PATH = [("c", "a"), ("a", "b"), ("b", "d"), ("d", "e")]
BY_NODE = {"a": 1, "b": 1, "c": 0, "d": 0, "e": 1}
IN_ORDER = [0, 1, 1, 0, 1]
SERIES = pd.Series(BY_NODE)
FILES = [
    ("a,b,c,d,e\n1,1,0,0,1\n", []),
    (",a,b,c,d,e\n0,1,1,0,0,1\n", []),
    ("node,state\na,1\nb,1\nc,0\nd,0\ne,1\n", ["--transpose"]),
    ("a 1\nb 1\nc 0\nd 0\ne 1\n", ["--transpose"]),
    (",node,state\n0,a,1\n1,b,1\n2,c,0\n3,d,0\n4,e,1\n", ["--transpose", "--columns", "state"]),
]


def start_of(value, graph=PATH):
    return majorca.classify(value, steps=0, graph=graph).final.ravel().tolist()


@pytest.mark.parametrize(
    "value", [BY_NODE, SERIES, SERIES.to_frame().T, SERIES.to_frame()], ids=range(4)
)
def test_every_function_matches_labels_with_nodes(value):
    assert start_of(value) == IN_ORDER
    assert majorca.step(value, Rule(s), graph=PATH).ravel().tolist() == IN_ORDER
    # Taken as they lie, these values would never agree.
    assert majorca.classify(list(BY_NODE.values()), graph=PATH).verdict is None
    assert majorca.classify(value, graph=PATH).verdict == 1
    assert majorca.watch(value, graph=PATH).result.verdict == 1
    assert majorca.exact_performance(lattice=value, graph=PATH).performance == 1
    starts = value if isinstance(value, pd.DataFrame) else [value]
    assert majorca.measure(start=starts, graph=PATH)[0].correct == 1
    assert majorca.classify(starts, graph=PATH, each=True)[0].verdict == 1


@pytest.mark.parametrize(("text", "flags"), FILES, ids=range(len(FILES)))
def test_a_file_with_the_names_of_nodes(cli, text, flags):
    (cli.folder / "graph.txt").write_text("".join(f"{a} {b}\n" for a, b in PATH))
    (cli.folder / "start.csv").write_text(text)
    out = cli("classify", "start.csv", "--graph", "graph.txt", "--steps", 0, "--out", "-", *flags)
    assert out.split()[-1] == "01101"
    if flags == ["--transpose"] or not flags:
        [row] = cli.json("measure", "--graph", "graph.txt", "--start", "start.csv", *flags)
        assert row["correct"] == 1


def test_load_gives_a_plain_array_and_a_grid_ignores_labels(tmp_path):
    (path := tmp_path / "start.csv").write_text("b,a,c\n1,0,0\n")
    assert type(majorca.load(path)) is np.ndarray
    assert start_of(path, [("a", "b"), ("b", "c")]) == [0, 1, 0]
    assert majorca.step(pd.Series({2: 1, 1: 0, 0: 0}), Rule(s)).tolist() == [1, 0, 0]


def test_names_in_json(tmp_path):
    (path := tmp_path / "start.json").write_text(json.dumps([{"Bo": 0, "Li": 0, "Zoë": 1}]))
    assert start_of(path, [("Zoë", "Bo"), ("Bo", "Li")]) == [1, 0, 0]


def test_ranks_by_node():
    ranks = {"a": 0, "b": 1, "c": 2, "d": 3, "e": 4}
    stack = np.unpackbits(np.arange(32, dtype=np.uint8)[:, None], axis=1)[:, 3:]

    def stepped(order):
        return majorca.step(
            stack, "neighbour-majority", each=True, graph=PATH, order=order
        ).tolist()

    assert stepped(ranks) == stepped(pd.Series(ranks).to_frame("rank")) == stepped([2, 0, 1, 3, 4])
    assert stepped(ranks) != stepped([0, 1, 2, 3, 4])


def test_several_starts_by_node():
    lists = {node: [value] * 5 for node, value in BY_NODE.items()}
    for value in (lists, pd.DataFrame(lists), pd.DataFrame(lists).T):
        assert majorca.step(value, Rule(s), graph=PATH, each=True).tolist() == [IN_ORDER] * 5
        assert majorca.measure(start=value, graph=PATH)[0].correct == 5
    assert majorca.measure(start=BY_NODE, graph=PATH)[0].correct == 1


def test_labels_of_other_types():
    assert start_of(pd.Series([1, 0, 0], [7.0, 9.0, 8.0]), nx.path_graph([9, 7, 8])) == [0, 1, 0]
    grid = nx.path_graph([(np.int64(0), 1), (np.int64(0), 0)])
    assert start_of({(0, 0): 1, (0, 1): 0}, grid) == [0, 1]
    with pytest.warns(majorca.MajorcaWarning, match="such as 'A', are no nodes"):
        assert start_of(SERIES.rename(str.upper)) == list(BY_NODE.values())


@pytest.mark.parametrize("names", [("Cy", "Ann", "Ed", "Bo", "Di"), (30, 7, 11, 5, 2)], ids=str)
@pytest.mark.parametrize("header", ["", "node,state\n"])
def test_a_line_for_each_node(cli, names, header):
    graph = majorca.load_graph(edges := list(pairwise(names)))
    state = dict(zip([names[k] for k in (1, 3, 0, 4, 2)], (1, 1, 1, 0, 0)))
    (cli.folder / "g.csv").write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in edges))
    (cli.folder / "s.csv").write_text(header + "".join(f"{a},{b}\n" for a, b in state.items()))
    out = cli("classify", "s.csv", "--transpose", "--graph", "g.csv", "--steps", 0, "--out", "-")
    assert out.split()[-1] == "".join(str(state[node]) for node in graph.nodes)


def test_labels_that_only_count():
    assert start_of(pd.Series(IN_ORDER)) == IN_ORDER
    assert start_of(pd.Series([1, 0, 0]), [(1, 2), (2, 3)]) == [1, 0, 0]
    with pytest.warns(majorca.MajorcaWarning, match="were taken as nodes"):
        assert start_of(pd.Series([1, 0, 0]), nx.Graph([(2, 0), (0, 1)])) == [0, 1, 0]
    assert start_of({2: 1, 0: 0, 1: 0}, "complete") == [0, 0, 1]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (SERIES.drop("d"), "no value for 'd'"),
        ({"x": 1}, "no value for 'c'"),
        (BY_NODE | {"f": 1}, "no node 'f'"),
        (pd.concat([SERIES, SERIES[:1]]), "6 labels for 5 nodes"),
    ],
    ids=["missing", "all strange", "stray", "repeated"],
)
def test_labels_that_do_not_fit_are_refused(value, message):
    with pytest.raises(majorca.MajorcaError, match=message):
        start_of(value)


def test_one_labelled_start_for_graphs_whose_nodes_differ_in_order():
    with pytest.raises(majorca.MajorcaError, match="one graph at a time"):
        majorca.measure(start=[BY_NODE], graph=[nx.Graph(PATH), nx.cycle_graph("abcde")])
