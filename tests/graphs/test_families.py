"""Random graphs: compiled against the plain loops, and their statistics against NetworkX's."""

import hashlib
import math

import networkx as nx
import numpy as np
import pytest
from graph_rules import random_graph

import majorca
from majorca.engine.graphs.gaps import logarithm
from majorca.spaces.graphs.families import Family
from majorca.trials.graphs import graphs_of_batches, loops_for

COMPILED, PLAIN = loops_for(True), loops_for(False)
NETWORKX = {
    "random:5": lambda n, seed: nx.fast_gnp_random_graph(n, 5 / (n - 1), seed),
    "regular:4": lambda n, seed: nx.random_regular_graph(4, n, seed),
    "small-world:6:0.2": lambda n, seed: nx.watts_strogatz_graph(n, 6, 0.2, seed),
    "small-world:8:1": lambda n, seed: nx.watts_strogatz_graph(n, 8, 1, seed),
    "scale-free:3": lambda n, seed: nx.barabasi_albert_graph(n, 3, seed),
}


def drawn(name, size, count, loops=COMPILED):
    return graphs_of_batches(Family.named(name, size), 1, range(count), loops)


@pytest.mark.parametrize(
    ("name", "size"),
    [
        *[("small-world:2:1", 3), ("small-world:2:1", 4), ("small-world:6:0.3", 31)],
        *[("small-world:8:1", 10), ("scale-free:1", 2), ("scale-free:3", 40), ("scale-free:9", 12)],
        *[
            ("regular:1", 2),
            ("regular:3", 30),
            ("regular:6", 13),
            ("regular:9", 12),
            ("regular:0", 3),
        ],
    ],
)
def test_the_compiled_loops_equal_the_plain_ones(name, size):
    graphs, family = drawn(name, size, 20), Family.named(name, size)
    assert graphs == drawn(name, size, 20, PLAIN)
    for graph in graphs:
        assert graph.edge_count == family.edge_count  # so no edge was a repeat or a loop
        assert set(graph.possible_degrees) <= set(family.possible_degrees)


def statistics(matrix):
    """The mean, the spread and the ends of the degrees, and the mean clustering."""
    degrees, triangles = matrix.sum(1), ((matrix @ matrix) * matrix).sum(1)
    clustering = triangles / np.maximum(1, degrees * (degrees - 1))
    return (
        degrees.mean(),
        degrees.std(),
        degrees.max(),
        degrees.min(),
        degrees[0],
        clustering.mean(),
    )


def as_matrix(graph):
    matrix = np.zeros((graph.size, graph.size))
    matrix[tuple(graph.edges.T)] = 1
    return matrix + matrix.T


@pytest.mark.parametrize("name", NETWORKX)
def test_degrees_and_clustering_agree_with_networkx(name):
    size, samples = 40, 300
    ours = np.array([statistics(as_matrix(graph)) for graph in drawn(name, size, 4 * samples)])
    graphs = (NETWORKX[name](size, seed) for seed in range(samples))
    theirs = np.array([statistics(nx.to_numpy_array(each, range(size))) for each in graphs])
    error = np.sqrt(ours.var(0) / len(ours) + theirs.var(0) / len(theirs))
    assert (abs(ours.mean(0) - theirs.mean(0)) <= 4 * error + 1e-12).all()


def test_every_pair_of_a_random_graph_has_the_same_chance():
    times = sum(as_matrix(graph) for graph in drawn("random:1.5", 6, 4000))[np.triu_indices(6, 1)]
    assert abs(times - 1200).max() < 4 * math.sqrt(4000 * 0.3 * 0.7)


def test_a_large_random_graph_is_drawn_in_pieces():
    [graph] = drawn("random:20", 20_001, 1)
    assert abs(graph.edge_count - 200_010) < 4 * math.sqrt(200_010)
    assert abs(graph.degrees[-2000:].mean() - 20) < 4 * math.sqrt(20 / 2000)


def test_the_logarithm_has_13_digits():
    values = np.concatenate(
        [np.random.default_rng(1).random(10_000), [1, 0.5, 2.0**-53, 1 - 2.0**-53]]
    )
    np.testing.assert_allclose(logarithm(values), np.log(values), rtol=1e-13)


@pytest.mark.parametrize("name", ["complete", "random:4", "regular:4", "small-world:4:0.5"])
def test_the_largest_degree_gives_the_complete_graph(name):
    assert as_matrix(majorca.load_graph(name, size=5)).tolist() == (1 - np.eye(5)).tolist()


def test_components_are_counted_as_scipy_counts_them():
    for seed in range(30):
        graph = random_graph(seed, 1 + seed, seed * (seed % 4) // 2, directed=seed % 2)
        assert COMPILED.components(graph) == PLAIN.components(graph)


def test_the_draws_are_frozen():
    names = ["random:3.5", "regular:3", "regular:40", "small-world:6:0.25", "scale-free:2"]
    graphs = [majorca.load_graph(name, size=50, seed=7, trial=600) for name in names]
    digest = hashlib.sha256("".join(graph.digest for graph in graphs).encode()).hexdigest()
    assert digest[:16] == "1a93511d8aea343c"


def test_a_trial_runs_on_the_graph_that_load_graph_gives():
    options = {"size": 30, "seed": 4, "trial": 1030}
    graph = majorca.load_graph("scale-free:2", **options)
    assert graph != majorca.load_graph("scale-free:2", **options | {"trial": 1000})
    on_family = majorca.watch(None, "neighbour-majority", graph="scale-free:2", **options)
    on_graph = majorca.watch(None, "neighbour-majority", graph=graph, **options)
    assert on_family.result.steps_taken > 0
    np.testing.assert_array_equal(on_family.result.final, on_graph.result.final)
