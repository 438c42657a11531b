"""One graph, held as the list of each node's neighbours: the nodes that it reads.

    0 --- 1 --- 2          node       0 | 1     | 2 | 3
          |                sources    1 | 0 2 3 | 1 | 1
          3                starts     0   1       4   5   6

Each list is in rising order, so the same graph always has the same arrays.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Nodes = NDArray[np.int32]

_NODE_BITS = 32


class Graph:
    """A graph. Its state is a lattice of one row, with a cell for each node.

    Two graphs are equal if they have the same edges.

    Attributes:
        nodes: The name of each node, in the order of the cells.
        edges: An array of pairs of cells. In a directed graph, the second of a pair reads the first.
        directed: Whether its edges have directions.
        degrees: For each cell, the number of neighbours that it reads.
    """

    is_random = False
    source = "given"  # the name of its file, if it has one
    components = 0  # how many parts it has, once a run has counted them

    def __init__(self, starts: Nodes, sources: Nodes, directed: bool, names: Any = None) -> None:
        self.starts, self.sources, self.directed, self._names = starts, sources, directed, names
        self.laid_out: dict[object, Any] = {}  # what the compiled engine has made of it

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"laid_out": {}}  # addresses mean nothing in a copy

    @classmethod
    def of_edges(
        cls, size: int, edges: NDArray[np.integer], directed: bool = False, names: Any = None
    ) -> Graph:
        """Make a graph of [edge, 2] pairs, without their self-loops and repeats."""
        first, second = edges.T
        if (is_loop := first == second).any():
            first, second = first[~is_loop], second[~is_loop]
        # A read is sorted as one number, which has the reader in its upper half.
        each_way = np.empty((1 if directed else 2, len(first)), np.int64)
        for row, (reader, source) in zip(each_way, ((second, first), (first, second))):
            np.left_shift(reader, _NODE_BITS, out=row, dtype=np.int64)
            row |= source
        reads = each_way.reshape(-1)
        reads.sort()
        if (is_repeat := reads[1:] == reads[:-1]).any():
            reads = reads[np.concatenate([[True], ~is_repeat])]
        starts = reads.searchsorted(np.arange(size + 1) << _NODE_BITS)
        return cls(starts.astype(np.int32), reads.astype(np.int32), directed, names)

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def nodes(self) -> Sequence[Any]:
        names = range(self.size) if self._names is None else self._names
        return names.tolist() if isinstance(names, np.ndarray) else names

    @property
    def edge_count(self) -> int:
        return len(self.sources) // (1 if self.directed else 2)

    @property
    def edges(self) -> Nodes:
        readers = np.arange(self.size, dtype=np.int32).repeat(self.degrees)
        if self.directed:
            return np.stack([self.sources, readers], axis=1)
        once = readers < self.sources
        return np.stack([readers[once], self.sources[once]], axis=1)

    @cached_property
    def degrees(self) -> Nodes:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def possible_degrees(self) -> list[int]:
        """The degrees that its nodes have, in rising order."""
        return np.flatnonzero(np.bincount(self.degrees)).tolist()

    def neighbours_of(self, node: int) -> Nodes:
        return self.sources[self.starts[node] : self.starts[node + 1]]

    @cached_property
    def digest(self) -> str:
        """A hash of who reads whom. Stores know a graph by it, so it must not change."""
        digest = hashlib.sha256(f"{self.size} nodes".encode())
        for array in (self.starts, self.sources):
            digest.update(np.ascontiguousarray(array, "<i4").data)
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph: {self.size:,} nodes, {self.edge_count:,} {kind} edges>"
