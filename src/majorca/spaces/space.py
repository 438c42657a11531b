"""The cells, and who neighbours whom."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import describe_count
from majorca.common.shapes import Offset, Shape
from majorca.rules.evaluation import roll

if TYPE_CHECKING:
    from majorca.spaces.graphs.families import Family
    from majorca.spaces.graphs.graph import Graph

Places = NDArray[np.int64]

# For each boundary of fixed values, the value of `s` before the first cell and after the last.
FIXED_ENDS = {"0": (0, 0), "1": (1, 1), "0:1": (0, 1)}
BOUNDARIES = ("wrap", *FIXED_ENDS, "copy")
# In a table of neighbours, these stand for a read beyond the edge that finds a 0 or a 1 in `s`.
FIXED_ZERO, FIXED_ONE = -1, -2


def describe_size(shape: Shape, is_graph: bool) -> str:
    return describe_count(shape.cells, "node") if is_graph else str(shape)


@dataclass(frozen=True)
class Space:
    """A grid in one, two or three dimensions, or a graph. Its cells are numbered in reading order.

    Code that needs only the size of an array takes a `Shape`. Code that looks from a cell to its
    neighbour takes a `Space`.

    Attributes:
        shape: The sides.
        boundary: What lies beyond the edges. With "wrap", the grid is a ring or a torus.
        rewire: The chance that a cell's read of a neighbour goes to a random cell instead.
        graph: If the cells are nodes, in one row, their graph or the family that it is drawn from.
    """

    shape: Shape
    boundary: str = "wrap"
    rewire: float = 0.0
    graph: Graph | Family | None = None

    @property
    def cells(self) -> int:
        return self.shape.cells

    @property
    def is_torus(self) -> bool:
        """Whether every cell sees the same around it, so that rules can be shifted and fused."""
        return self.boundary == "wrap" and not self.rewire and self.graph is None

    @property
    def is_random(self) -> bool:
        """Whether each batch of trials has its own rewiring, or its own graph."""
        return bool(self.rewire) or (self.graph is not None and self.graph.is_random)

    def at_neighbour(self, values: NDArray[Any], offset: Offset) -> NDArray[Any]:
        """Return, for each cell, the value at its neighbour on the torus. The last axes hold them."""
        return roll(values, offset, self.shape)

    def shows_only(self, value: int) -> bool:
        """Return whether a lattice that is full of a value also has it beyond every edge."""
        return set(FIXED_ENDS.get(self.boundary, ())) <= {value}

    def positions(self, offset: Offset) -> Places:
        """Return [axis, cell]: the layer, row and column at an offset, which may be off the grid."""
        own = np.indices(self.shape[::-1]).reshape(3, -1)
        return own + np.array([[offset.dz], [-offset.dy], [offset.dx]])

    def neighbours(self, offset: Offset) -> Places:
        """Return the cell that each cell reads at an offset, before any rewiring.

        At a corner, where two fixed ends meet, the left or right one wins, and then the upper or
        lower one.
        """
        positions, sides = self.positions(offset), self.shape[::-1]
        if self.boundary == "wrap":
            return np.asarray(np.ravel_multi_index(tuple(positions), sides, mode="wrap"))
        cells = np.asarray(np.ravel_multi_index(tuple(positions), sides, mode="clip"))
        if self.boundary in FIXED_ENDS:
            low, high = (FIXED_ONE if end else FIXED_ZERO for end in FIXED_ENDS[self.boundary])
            # Rows are numbered downwards, so the low end comes after the last of them.
            ends = (low, high), (high, low), (low, high)
            for along, side, (before, after) in zip(positions, sides, ends):
                cells[along < 0], cells[along >= side] = before, after
        return cells

    def __str__(self) -> str:
        return describe_size(self.shape, self.graph is not None)
