"""Directions, neighbourhoods and movement."""

from majorca.errors import MajorcaError, whole
from majorca.rules.bits import Bit, as_bit, as_offset, gate, s

up, down, left, right = (0, 1), (0, -1), (-1, 0), (1, 0)

MAX_RADIUS = 32


def box(rx: int, ry: int | None = None, *, of: Bit = s) -> list[Bit]:
    """The cells within rx columns and ry rows, in reading order. `box(1)` is Moore's."""
    rx, ry = (whole("a radius", r, 0, MAX_RADIUS) for r in (rx, rx if ry is None else ry))
    return [as_bit(of)[dx, dy] for dy in range(ry, -ry - 1, -1) for dx in range(-rx, rx + 1)]


def row(radius: int, *, of: Bit = s) -> list[Bit]:
    """The cells of the same row within a radius, from left to right."""
    return box(radius, 0, of=of)


def diamond(radius: int, *, of: Bit = s) -> list[Bit]:
    """The cells within a number of moves, in reading order. `diamond(1)` is von Neumann's."""
    return [as_bit(of)[c.dx, c.dy] for c in box(radius) if abs(c.dx) + abs(c.dy) <= radius]


def move(direction: tuple[int, int], when: Bit | int = 1, *, of: Bit = s) -> Bit:
    """Each 1 for which `when` holds steps in a direction, if the cell there is empty."""
    dx, dy = as_offset(direction)
    if (dx, dy) == (0, 0):
        raise MajorcaError("a move needs a direction other than (0, 0)")
    cell = as_bit(of)
    leaves = gate(0b00100000, [cell, cell[dx, dy], as_bit(when)])
    return gate(0b11110110, [cell, leaves, leaves[-dx, -dy]])
