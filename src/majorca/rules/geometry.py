"""Directions, neighbourhoods and movement."""

from majorca.common.errors import MajorcaError, whole
from majorca.common.shapes import HERE
from majorca.rules import logic
from majorca.rules.bits import Bit, as_bit, as_offset, gate, s

up, down, left, right = (0, 1), (0, -1), (-1, 0), (1, 0)

MAX_RADIUS = 32

_FREE_TO_GO = logic.truth(lambda here, there, wants: here & ~there & wants)


def box(rx: int, ry: int | None = None, *, of: Bit = s) -> list[Bit]:
    """The cells within rx columns and ry rows, in reading order. `box(1)` is Moore's."""
    rx, ry = (whole("a radius", r, 0, MAX_RADIUS) for r in (rx, rx if ry is None else ry))
    return [as_bit(of)[dx, dy] for dy in range(ry, -ry - 1, -1) for dx in range(-rx, rx + 1)]


def row(radius: int, *, of: Bit = s) -> list[Bit]:
    """The cells of the same row within a radius, from left to right."""
    return box(radius, 0, of=of)


def diamond(radius: int, *, of: Bit = s) -> list[Bit]:
    """The cells within a number of moves, in reading order. `diamond(1)` is von Neumann's."""
    return [as_bit(of)[c.offset] for c in box(radius) if sum(map(abs, c.offset)) <= radius]


def move(direction: tuple[int, int], when: Bit | int = 1, *, of: Bit = s) -> Bit:
    """Each 1 for which `when` holds steps in a direction, if the cell there is empty."""
    way = as_offset(direction)
    if way == HERE:
        raise MajorcaError("a move needs a direction other than (0, 0)")
    cell = as_bit(of)
    leaves = gate(_FREE_TO_GO, [cell, cell[way], as_bit(when)])
    return gate(logic.XOR_OR, [cell, leaves, leaves[-way]])
