"""Draws one graph of a family. It depends only on the seed, the family, the size and the batch."""

from functools import lru_cache

import numpy as np

from majorca.engine.graphs.gaps import independent_edges
from majorca.engine.graphs.loops import CHANCE_BITS, Loops
from majorca.engine.streams import Words
from majorca.spaces.graphs.families import Family
from majorca.spaces.graphs.graph import Graph, Nodes

_NO_EDGES = np.zeros((0, 2), np.int32)


def _all_but(size: int, edges: Nodes) -> Graph:
    """Return the graph of all the pairs that are not among some edges."""
    is_read = ~np.eye(size, dtype=bool)
    is_read[edges[:, 0], edges[:, 1]] = is_read[edges[:, 1], edges[:, 0]] = False
    starts = np.concatenate([[0], is_read.sum(1).cumsum()]).astype(np.int32)
    sources = np.broadcast_to(np.arange(size, dtype=np.int32), is_read.shape)[is_read]
    return Graph(starts, sources, directed=False)


def draw_graph(family: Family, state: Words, loops: Loops) -> Graph:
    """Return the graph that a stream gives."""
    size, degree = family.size, int(family.degree)
    if family.degree == size - 1 and family.kind != "scale-free":
        return _all_but(size, _NO_EDGES)
    if not family.degree:
        edges = _NO_EDGES
    elif family.kind == "random":
        edges = independent_edges(state, size, family.degree / (size - 1))
    elif family.kind == "small-world":
        edges = loops.small_world(state, size, degree // 2, round(family.chance * 2**CHANCE_BITS))
    elif family.kind == "scale-free":
        edges = loops.scale_free(state, size, degree)
    elif 2 * degree < size:
        edges = loops.regular(state, size, degree)
    else:  # a dense regular graph is hard to finish, but the pairs that it lacks are a sparse one
        return _all_but(size, loops.regular(state, size, size - 1 - degree))
    return Graph.of_edges(size, edges)


@lru_cache(maxsize=2)
def only_graph(family: Family, loops: Loops) -> Graph:
    """Return the graph of a family that is not random."""
    return draw_graph(family, np.ones(4, np.uint64), loops)
