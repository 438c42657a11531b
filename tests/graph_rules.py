"""Graphs and rules that several tests of graphs use."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from majorca.common.shapes import Shape
from majorca.engine import batches, layout
from majorca.engine.layout import Graphs
from majorca.notation import Rule, coin, count, degree, majority, neighbours, pick, plane, where
from majorca.spaces.graphs.graph import Graph
from majorca.spaces.space import Space


def graph_of(size, pairs, directed=False):
    return Graph.of_edges(size, np.array(pairs, np.int64).reshape(-1, 2), directed)


def star(leaves):
    return graph_of(leaves + 1, [(0, leaf) for leaf in range(1, leaves + 1)])


def staircase(size):
    """Node k reads all the nodes before it, so every degree from 0 up occurs once."""
    return graph_of(size, [(a, b) for b in range(size) for a in range(b)], directed=True)


def random_graph(seed, size, edges, directed=False):
    return Graph.of_edges(size, np.random.default_rng(seed).integers(0, size, (edges, 2)), directed)


def random_node_rule(seed, planes, coins=True):
    """Mix thresholds, picks and coins by a few gates."""
    rng = random.Random(seed)
    own = [plane(name) for name in planes]

    def seen():
        a, b = rng.choice(own), rng.choice(own)
        return rng.choice([a, ~a, a & ~b, a ^ b, a | b])

    def total():
        weights = [rng.choice([-3, -1, 1, 1, 2, 5]) for _ in range(3)]
        parts = count(neighbours(of=seen())), count(neighbours(of=seen())), rng.choice(own)
        return sum(weight * part for weight, part in list(zip(weights, parts))[rng.randrange(2) :])

    x = seen()
    pool = [
        *own,
        total() >= degree * Fraction(rng.randrange(-3, 9), 4) + rng.randrange(-2, 3),
        majority(neighbours(of=seen()), tie=rng.choice(own)),
        count(neighbours(of=seen())) == rng.randrange(3),
    ]
    if coins:
        pool += [coin(rng.choice([0.5, 0.3, 0.01])), pick([*neighbours(of=x), x])]
        pool += pick(neighbours(of=[seen(), seen()]))
    results = {}
    for name in planes:
        results[name] = where(*rng.sample(pool, 3))
        for bit in pool[len(own) :]:
            results[name] ^= bit if rng.random() < 0.6 else 0
    return Rule(**results)


def lattices_on(graph, planes, seed, blocks):
    """Random cells on one graph. They are packed if there are no blocks."""
    rng, shape = np.random.default_rng(seed), Shape(graph.size)
    if blocks:
        made = layout.sliced(np.zeros((blocks, *shape.axes), np.uint64), planes, seed, 0)
        made.words[:] = rng.integers(0, 2**64, made.words.shape, np.uint64)
    else:
        made = layout.packed(np.zeros(shape.axes, np.uint8), planes, seed)
        for k in range(len(planes)):
            made.words[0, k] = layout.pack(rng.integers(0, 2, shape.axes, np.uint8))
    made = replace(made, space=Space(shape, graph=graph))
    made.batches = batches.words_of_batches(made)
    made.graphs = Graphs([graph], np.zeros(len(made.words), np.intp))
    return made
