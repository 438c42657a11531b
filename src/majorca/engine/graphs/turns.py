"""The order in which the nodes of a graph toss their coins. It is part of the seed promise.

Nodes that are updated together are taken in order of their degrees, and then of their numbers. The
kernel has a branch for each degree, and the CPU can then predict it. With `ranks:01` on a path:

    node      0 1 2 3 4        in turn    0 4 2 | 1 3
    rank      0 1 0 1 0        bounds     0       3    5
    degree    1 2 2 2 1

A large graph is taken in such an order `SECTION` nodes at a time. Nodes with close numbers often have
the same neighbours, whose cells then stay in the cache.
"""

from functools import lru_cache

import numpy as np

from majorca.common.shapes import Shape
from majorca.plans.orders import ranks_on
from majorca.spaces.graphs.graph import Graph
from majorca.spaces.space import Places

SECTION = 4096


@lru_cache(maxsize=8)
def _ranks(order: str, size: int) -> Places:
    return ranks_on(Shape(size), order)


def _by_degree(graph: Graph) -> Places:
    is_small = graph.possible_degrees[-1] < 2**16  # NumPy sorts small numbers in linear time
    degrees = graph.degrees.astype(np.uint16) if is_small else graph.degrees
    firsts = range(0, graph.size, SECTION)
    return np.concatenate([k + degrees[k : k + SECTION].argsort(kind="stable") for k in firsts])


def nodes_in_turn(graph: Graph, order: str) -> Places:
    """Return the nodes sorted by rank, then by section, then by degree, and last by number."""
    nodes = _by_degree(graph)
    if not order.startswith("ranks:"):
        return nodes
    return nodes[_ranks(order, graph.size)[nodes].argsort(kind="stable")]


def rank_bounds(size: int, order: str) -> Places:
    """Return where each rank begins among the nodes in turn, and where the last one ends."""
    if not order.startswith("ranks:"):
        return np.array([0, size])
    return np.cumsum([0, *np.unique(_ranks(order, size), return_counts=True)[1]])
