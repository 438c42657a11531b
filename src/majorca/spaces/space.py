"""The cells, and who neighbours whom."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from majorca.common.shapes import Offset, Shape
from majorca.rules.evaluation import roll


@dataclass(frozen=True)
class Space:
    """A grid whose edges wrap around: a ring, or a torus in two or three dimensions.

    Code that needs only the size of an array takes a `Shape`. Code that looks from a cell to its
    neighbour takes a `Space`.
    """

    shape: Shape

    @property
    def cells(self) -> int:
        return self.shape.cells

    def at_neighbour(self, values: NDArray[Any], offset: Offset) -> NDArray[Any]:
        """Return, for each cell, the value at its neighbour. The last axes hold the cells."""
        return roll(values, offset, self.shape)

    def __str__(self) -> str:
        return str(self.shape)
