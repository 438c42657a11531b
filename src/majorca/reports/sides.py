"""What every result about one size of lattice has."""

from majorca.common.shapes import Shape


class Sides:
    """No dataclass itself, so each result keeps its own order of fields."""

    width: int
    height: int
    depth: int

    @property
    def shape(self) -> Shape:
        return Shape(self.width, self.height, self.depth)
