"""Gives a `shape` to every result that concerns one size of lattice."""

from majorca.common.shapes import Shape


class Sides:
    """This mixin is not itself a dataclass, so that each result keeps its own order of fields."""

    width: int
    height: int
    depth: int

    @property
    def shape(self) -> Shape:
        return Shape(self.width, self.height, self.depth)
