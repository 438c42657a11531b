"""The families whose edges are drawn one after another, as plain loops.

Each takes the state of an SFC64 stream, and returns [edge, 2] pairs of nodes. They are part of the
seed promise.
"""

from collections.abc import Hashable, Iterator
from typing import Protocol

import numpy as np

from majorca.engine import streams
from majorca.engine.streams import Words
from majorca.spaces.graphs.graph import Graph, Nodes

# A regular graph is begun again after so many shuffles in a row have joined no nodes.
PATIENCE = 32
CHANCE_BITS = 53


class Loops(Hashable, Protocol):
    """The steps of drawing graphs that Python or native code may take."""

    def small_world(self, state: Words, size: int, half: int, limit: int) -> Nodes:
        """Join each node of a ring to the next `half`, and move the far end of some of those edges.

        An edge is moved if `CHANCE_BITS` random bits are below `limit`.
        """

    def scale_free(self, state: Words, size: int, each: int) -> Nodes:
        """Begin with a star, and join each new node to `each` others, picked by their degrees."""

    def regular(self, state: Words, size: int, degree: int) -> Nodes:
        """Pair the nodes' free ends at random, and again those whose pair was no new edge."""

    def components(self, graph: Graph) -> int:
        """Return how many parts a graph has, whatever the directions of its edges."""


class _Stream:
    def __init__(self, state: Words) -> None:
        self._words = self._draw(state[None].copy())

    @staticmethod
    def _draw(state: Words) -> Iterator[int]:
        while True:
            yield from streams.draw(state, 1024)[0].tolist()

    def word(self) -> int:
        return next(self._words)

    def below(self, limit: int) -> int:
        return self.word() * limit >> 64


def _as_pairs(ends: list[int]) -> Nodes:
    return np.array(ends, np.int32).reshape(-1, 2)


class PlainLoops:
    def small_world(self, state: Words, size: int, half: int, limit: int) -> Nodes:
        stream, degrees = _Stream(state), [2 * half] * size
        edges = [(node, (node + way) % size) for way in range(1, half + 1) for node in range(size)]
        joined = {frozenset(edge) for edge in edges}
        for k, (node, old) in enumerate(edges):
            if stream.word() >> 64 - CHANCE_BITS >= limit or degrees[node] == size - 1:
                continue
            new = stream.below(size)
            while new == node or frozenset((node, new)) in joined:
                new = stream.below(size)
            joined ^= {frozenset((node, old)), frozenset((node, new))}
            degrees[old], degrees[new], edges[k] = degrees[old] - 1, degrees[new] + 1, (node, new)
        return _as_pairs([end for edge in edges for end in edge])

    def scale_free(self, state: Words, size: int, each: int) -> Nodes:
        stream = _Stream(state)
        ends = [end for leaf in range(1, each + 1) for end in (leaf, 0)]
        for node in range(each + 1, size):
            # A node is among the ends as often as its degree says.
            known, chosen = len(ends), set[int]()
            while len(chosen) < each:
                if (other := ends[stream.below(known)]) not in chosen:
                    chosen.add(other)
                    ends += node, other
        return _as_pairs(ends)

    def regular(self, state: Words, size: int, degree: int) -> Nodes:
        stream = _Stream(state)
        while True:
            free = [node for node in range(size) for _ in range(degree)]
            ends, joined, stalls = list[int](), set[frozenset[int]](), 0
            while free and stalls < PATIENCE:
                for k in range(1, len(free)):
                    swap = stream.below(k + 1)
                    free[k], free[swap] = free[swap], free[k]
                left: list[int] = []
                for pair in zip(free[::2], free[1::2]):
                    if pair[0] == pair[1] or frozenset(pair) in joined:
                        left += pair
                    else:
                        joined.add(frozenset(pair))
                        ends += pair
                free, stalls = left, stalls + 1 if len(left) == len(free) else 0
            if not free:
                return _as_pairs(ends)

    def components(self, graph: Graph) -> int:
        from scipy.sparse import csgraph, csr_array

        ones = np.ones(len(graph.sources), np.int8)
        matrix = csr_array((ones, graph.sources, graph.starts), shape=(graph.size, graph.size))
        return int(csgraph.connected_components(matrix, directed=False, return_labels=False))
