"""Defines the size of a lattice, and the offset from a cell to a neighbour."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_size

Size = int | float | str | tuple[int, ...]


class Offset(NamedTuple):
    """dx points right and dy up, which in an array is towards row 0. dz points to later layers."""

    dx: int = 0
    dy: int = 0
    dz: int = 0

    @property
    def spelled(self) -> tuple[int, ...]:
        """Return the offset as it is written and hashed, which leaves out a dz of 0."""
        return self[: 3 if self.dz else 2]

    def plus(self, other: Offset) -> Offset:
        return Offset(*map(operator.add, self, other))

    def minus(self, other: Offset) -> Offset:
        return Offset(*map(operator.sub, self, other))

    def __neg__(self) -> Offset:
        return HERE.minus(self)


HERE = Offset()


class Shape(NamedTuple):
    """Holds the sides of a torus.

    A 2D torus is one layer deep, and a ring is also one cell high.
    """

    width: int
    height: int = 1
    depth: int = 1

    @classmethod
    def of_array(cls, axes: Sequence[int]) -> Shape:
        return cls(*reversed(axes))

    @property
    def sides(self) -> tuple[int, ...]:
        """Return the sides as they are written and hashed, which leaves out a depth of 1."""
        return self[: 2 if self.depth == 1 else 3]

    @property
    def dimensions(self) -> int:
        return 3 if self.depth > 1 else 2 if self.height > 1 else 1

    @property
    def rows(self) -> int:
        """Return the number of rows in all the layers together."""
        return self.height * self.depth

    @property
    def axes(self) -> tuple[int, ...]:
        """Return the shape of the NumPy array that holds such a lattice."""
        return self.sides[::-1]

    @property
    def cells(self) -> int:
        return math.prod(self)

    def __str__(self) -> str:
        return "x".join(map(str, self.sides))


def _in_full(number: re.Match[str]) -> str:
    return str(Fraction(number[0]))


def parse_size(size: Size, dimensions: int = 2) -> Shape:
    """Read a size. One number is a ring, a square or a cube, by the number of dimensions."""
    text = "x".join(map(str, size)) if isinstance(size, tuple) else str(size)
    text = re.sub(r"[0-9]{1,20}(\.[0-9]{1,20})?[eE]\+?[0-9]{1,2}|[0-9]{1,20}\.0\b", _in_full, text)
    text = text.replace("_", "")
    side = r"\s*(-?[0-9]{1,99})\s*"
    found = re.fullmatch(rf"{side}(?:[xX\u00d7]{side})?(?:[xX\u00d7]{side})?", text)
    if not found:
        raise MajorcaError(
            f"size {quote(text)}: write one number or WIDTHxHEIGHT, such as 50x40, "
            "or WIDTHxHEIGHTxDEPTH"
        )
    sides = [int(digits) for digits in found.groups() if digits]
    shape = Shape(*(sides * dimensions if len(sides) == 1 else sides))
    check_size(*shape)
    return shape
