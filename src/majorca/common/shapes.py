"""The size of a lattice, and the way from a cell to a neighbour."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_size

Size = int | float | str | tuple[int, int]


class Offset(NamedTuple):
    """dx points right and dy up, which in an array is towards row 0."""

    dx: int = 0
    dy: int = 0

    def plus(self, other: Offset) -> Offset:
        return Offset(*map(operator.add, self, other))

    def minus(self, other: Offset) -> Offset:
        return Offset(*map(operator.sub, self, other))

    def __neg__(self) -> Offset:
        return HERE.minus(self)


HERE = Offset()


class Shape(NamedTuple):
    """The sides of a torus. A ring is one cell high."""

    width: int
    height: int = 1

    @classmethod
    def of_array(cls, axes: Sequence[int]) -> Shape:
        return cls(*reversed(axes))

    @property
    def axes(self) -> tuple[int, ...]:
        """The shape of its array."""
        return self[::-1]

    @property
    def cells(self) -> int:
        return math.prod(self)

    def __str__(self) -> str:
        return "x".join(map(str, self))


def _in_full(number: re.Match[str]) -> str:
    return str(Fraction(number[0]))


def parse_size(size: Size, dimensions: int = 2) -> Shape:
    """One number is a square in two dimensions and a ring in one."""
    text = "x".join(map(str, size)) if isinstance(size, tuple) else str(size)
    text = re.sub(r"[0-9]{1,20}(\.[0-9]{1,20})?[eE]\+?[0-9]{1,2}|[0-9]{1,20}\.0\b", _in_full, text)
    text = text.replace("_", "")
    found = re.fullmatch(r"\s*(-?[0-9]{1,99})\s*(?:[xX\u00d7]\s*(-?[0-9]{1,99})\s*)?", text)
    if not found:
        raise MajorcaError(f"size {quote(text)}: write one number or WIDTHxHEIGHT, such as 50x40")
    sides = [int(side) for side in found.groups() if side]
    shape = Shape(*(sides * dimensions if len(sides) == 1 else sides))
    check_size(*shape)
    return shape
