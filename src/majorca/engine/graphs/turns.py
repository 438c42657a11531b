"""The order in which the nodes of a graph toss their coins. It is part of the seed promise.

Nodes that are updated together are taken in order of their degrees, and then of their numbers. The
kernel has a branch for each degree, and the CPU can then predict it. With `ranks:01` on a path:

    node      0 1 2 3 4        in turn    0 4 2 | 1 3
    rank      0 1 0 1 0        bounds     0       3    5
    degree    1 2 2 2 1
"""

from functools import lru_cache

import numpy as np

from majorca.common.shapes import Shape
from majorca.plans.orders import ranks_on
from majorca.spaces.graphs.graph import Graph
from majorca.spaces.space import Places


@lru_cache(maxsize=8)
def _ranks(order: str, size: int) -> Places:
    return ranks_on(Shape(size), order)


def nodes_in_turn(graph: Graph, order: str) -> Places:
    """Return the nodes by rank, by degree within a rank, and by number within a degree."""
    if not order.startswith("ranks:"):
        return graph.by_degree
    return graph.by_degree[_ranks(order, graph.size)[graph.by_degree].argsort(kind="stable")]


def rank_bounds(size: int, order: str) -> Places:
    """Return where each rank begins among the nodes in turn, and where the last one ends."""
    if not order.startswith("ranks:"):
        return np.array([0, size])
    return np.cumsum([0, *np.unique(_ranks(order, size), return_counts=True)[1]])
