"""Graphs as Python's objects."""

from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import majorca
from majorca.common.errors import MajorcaError
from majorca.formats.graphs.listing import Choices
from majorca.formats.graphs.objects import is_graph_object, listing_of

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3)]
WORDS = [("a", "b"), ("a", "c"), ("b", "c"), ("c", "d")]
MATRIX = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]])
LABELLED = pd.DataFrame(MATRIX, list("abcd"), list("abcd"))


def named_edges(listing):
    return [(listing.names[a], listing.names[b]) for a, b in listing.edges]


@pytest.mark.parametrize(
    ("value", "wanted"),
    [
        (nx.Graph(PAIRS), PAIRS),
        (nx.MultiGraph(WORDS), WORDS),
        (nx.Graph(PAIRS).edges, PAIRS),
        (nx.Graph(PAIRS).edges(data=True), PAIRS),
        (nx.MultiGraph(PAIRS).edges, PAIRS),
        (nx.MultiGraph(PAIRS).edges(keys=True, data=True), PAIRS),
        (nx.MultiGraph(PAIRS).edges(data="weight"), PAIRS),
        (nx.Graph(WORDS).adj, WORDS),
        (nx.to_dict_of_lists(nx.Graph(PAIRS)), PAIRS),
        (igraph.Graph(PAIRS), PAIRS),
        (igraph.Graph.TupleList(WORDS), WORDS),
        (MATRIX, PAIRS),
        (MATRIX.tolist(), PAIRS),
        (scipy.sparse.csr_matrix(MATRIX), PAIRS),
        (scipy.sparse.dok_array(MATRIX), PAIRS),
        (scipy.sparse.lil_array(MATRIX), PAIRS),
        (PAIRS, PAIRS),
        (set(WORDS), WORDS),
        ([list(pair) for pair in WORDS], WORDS),
        ([(*pair, 1.0) for pair in PAIRS], PAIRS),
        ([("source", "target"), *WORDS], WORDS),
        (np.array(PAIRS, np.uint8), PAIRS),
        (np.array(PAIRS, float).T, PAIRS),
        (np.array(WORDS), WORDS),
        (pd.DataFrame(PAIRS), PAIRS),
        (pd.DataFrame(WORDS, columns=["from", "to"])[["to", "from"]], WORDS),
        (pd.DataFrame(MATRIX), PAIRS),
        (pd.DataFrame(MATRIX, columns=list("0123")), PAIRS),
        (LABELLED, WORDS),
        (LABELLED[list("dcab")], WORDS),
        (LABELLED.reset_index(), WORDS),
        (LABELLED.reset_index(drop=True), WORDS),
    ],
)
def test_one_graph_in_every_form(value, wanted):
    listing = listing_of(value)
    assert is_graph_object(value)
    assert not is_graph_object([value, value])
    assert list(listing.names) == sorted({node for pair in wanted for node in pair})
    assert sorted(named_edges(listing)) == wanted
    assert not listing.directed
    assert not listing.had_weights


@pytest.mark.parametrize(
    "value", ["a.txt", Path("a"), ["a", "b"], ("a", "b"), [Path("a"), nx.Graph()], [], None, 3]
)
def test_what_is_not_one_graph(value):
    assert not is_graph_object(value)


def test_order_of_nodes():
    assert listing_of(nx.Graph([(3, 1), (1, 2)])).names == [3, 1, 2]
    assert list(listing_of([(3, 1), (1.0, 2**70)]).names) == [1, 3, 2**70]
    assert listing_of([("7", 7), ("007", (0, 1))]).names == ["7", 7, "007", (0, 1)]
    grid = list(nx.grid_2d_graph(2, 2).edges)
    assert is_graph_object(grid)
    assert named_edges(listing_of(grid)) == grid
    extremes = np.array([[2**64 - 1, 0], [0, 2**64 - 2], [5, 0]], np.uint64)
    assert named_edges(listing_of(extremes)) == list(map(tuple, extremes))


def test_directions():
    assert listing_of(nx.DiGraph(PAIRS)).directed
    assert listing_of(igraph.Graph(PAIRS, directed=True)).directed
    assert not listing_of(nx.DiGraph(PAIRS), Choices(directed=False)).directed
    assert named_edges(listing_of(nx.Graph([(0, 1)]), Choices(directed=True))) == [(0, 1), (1, 0)]
    triangle = listing_of(np.triu(MATRIX))
    assert triangle.directed
    assert named_edges(triangle) == PAIRS
    assert "majorca.load_graph(value, directed=False)" in triangle.guesses[0]
    for value in (nx.DiGraph(PAIRS).edges, {0: [1]}):
        assert "directed=True" in listing_of(value).guesses[0]


def test_weights():
    triples = [(0, 1, 2.5), (1, 2, -1), (2, 3, 0)]
    graph = nx.Graph()
    graph.add_weighted_edges_from(triples)
    table = pd.DataFrame(triples, columns=["source", "target", "weight"])
    for value in (triples, graph, graph.adj, table, nx.to_scipy_sparse_array(graph)):
        listing = listing_of(value)
        assert (len(listing.names), listing.had_weights) == (4, True)
        assert {frozenset(edge) for edge in named_edges(listing)} == {
            frozenset((0, 1)),
            frozenset((1, 2)),
        }
        assert "negative" in " ".join(listing.guesses)


def test_an_array_that_may_be_either():
    for value in (np.array([[0, 2], [0, 5]]), [[0, 2], [0, 5]], pd.DataFrame([[0, 2], [0, 5]])):
        with pytest.raises(
            MajorcaError, match=r'load_graph\(value, form="matrix", directed=True\)'
        ):
            listing_of(value, Choices(directed=True))
        assert named_edges(listing_of(value, Choices("edges"))) == [(0, 2), (0, 5)]
        assert named_edges(listing_of(value, Choices("matrix"))) == [(0, 1), (1, 1)]
    assert named_edges(listing_of([(0, 2), (0, 5)])) == [(0, 2), (0, 5)]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (nx.Graph(), "at least one node"),
        ([], "at least one node"),
        ({}, "at least one node"),
        (3, "no graph"),
        ([(0, 1), (2,)], "item 1"),
        ([(0, 1), "ab"], "item 1"),
        ([(0, 1, "x")], "weight"),
        ([(0, None)], "in place of a node"),
        ([[0, 1, 2], [1, 0], [2, 0]], "differ in length"),
        (np.zeros((4, 5)), "square"),
        (np.zeros((2, 2, 2)), "two axes"),
        (np.array([[0.5, 1], [1, 2], [2, 3]]), "no whole number"),
        (scipy.sparse.coo_array((2**23, 2**23)), "too large"),
        (pd.DataFrame({"source": [1, 2], "target": [2, None]}), "in place of a node"),
        (LABELLED.rename(columns={"d": "e"}), "labelled 'd'"),
        ({"source": [0], "target": [1]}, "columns of a table"),
    ],
)
def test_refusals(value, message):
    with pytest.raises(MajorcaError, match=message):
        listing_of(value)


@pytest.mark.parametrize("kind", [list, np.array])
def test_a_table_of_neighbours_is_no_list_of_edges(kind):
    ring, petersen = igraph.Graph.Ring(6), igraph.Graph.Famous("Petersen")
    numbered = [[node, *others] for node, others in enumerate(ring.get_adjlist())]
    for rows, graph in [
        (ring.get_adjlist(), ring),
        (petersen.get_adjlist(), petersen),
        (numbered, ring),
    ]:
        value = kind(rows)
        with pytest.raises(MajorcaError, match="neighbours of one node") as refusal:
            majorca.load_graph(value)
        advice = str(refusal.value).rpartition("give ")[2]
        assert majorca.load_graph(eval(advice)) == majorca.load_graph(graph)
        assert majorca.load_graph(value, form="edges") != majorca.load_graph(graph)
    assert majorca.load_graph(kind([[k, (k + 1) % 6] for k in range(6)])) == majorca.load_graph(
        ring
    )
