"""These words of the notation give directions, neighbourhoods and movement."""

from itertools import product

from majorca.common.errors import MajorcaError, whole
from majorca.common.shapes import HERE
from majorca.rules import logic
from majorca.rules.bits import MAX_COUNTED, Bit, as_bit, as_offset, gate, s

up, down, left, right = (0, 1), (0, -1), (-1, 0), (1, 0)

MAX_RADIUS = 32

_FREE_TO_GO = logic.truth(lambda here, there, wants: here & ~there & wants)


def box(rx: int, ry: int | None = None, rz: int = 0, *, of: Bit = s) -> list[Bit]:
    """Return the cells of a box around each cell, in reading order, layer by layer.

    `box(1)` is Moore's neighbourhood, and `box(1, 1, 1)` its 27 cells in three dimensions.

    Args:
        rx: How many columns the box extends to each side.
        ry: How many rows it extends up and down. The default is `rx`.
        rz: How many layers it extends to each side.
        of: The plane, or any other expression, to read at those cells.
    """
    rx, ry, rz = (whole("a radius", r, 0, MAX_RADIUS) for r in (rx, rx if ry is None else ry, rz))
    whole("the number of cells", (2 * rx + 1) * (2 * ry + 1) * (2 * rz + 1), 1, MAX_COUNTED)
    offsets = product(range(-rz, rz + 1), range(ry, -ry - 1, -1), range(-rx, rx + 1))
    return [as_bit(of)[dx, dy, dz] for dz, dy, dx in offsets]


def row(radius: int, *, of: Bit = s) -> list[Bit]:
    """The cells of the same row within a radius, from left to right.

    Args:
        radius: How many cells to take on each side.
        of: The plane, or any other expression, to read at those cells.
    """
    return box(radius, 0, of=of)


def diamond(radius: int, dimensions: int = 2, *, of: Bit = s) -> list[Bit]:
    """Return the cells that are at most `radius` moves away, in reading order.

    `diamond(1)` is von Neumann's neighbourhood, and `diamond(1, dimensions=3)` its 7 cells in a cube.

    Args:
        radius: The number of moves, each along one axis.
        dimensions: Give 2 for a flat diamond, or 3 for one that also extends through the layers.
        of: The plane, or any other expression, to read at those cells.
    """
    cells = box(radius, radius, radius if whole("dimensions", dimensions, 2, 3) == 3 else 0)
    return [as_bit(of)[c.offset] for c in cells if sum(map(abs, c.offset)) <= radius]


def move(direction: tuple[int, ...], when: Bit | int = 1, *, of: Bit = s) -> Bit:
    """Move each 1 by one cell in a direction, if the cell there is 0.

    Args:
        direction: `up`, `down`, `left`, `right`, or any (dx, dy) or (dx, dy, dz).
        when: A condition. Only the 1s at which it is true will move.
        of: The plane whose 1s move.
    """
    way = as_offset(direction)
    if way == HERE:
        raise MajorcaError("a move needs a direction other than (0, 0)")
    cell = as_bit(of)
    leaves = gate(_FREE_TO_GO, [cell, cell[way], as_bit(when)])
    return gate(logic.XOR_OR, [cell, leaves, leaves[-way]])
