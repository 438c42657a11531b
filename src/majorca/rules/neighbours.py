"""The words `neighbours` and `degree`, which mean something on a graph as well as on a grid.

`neighbours()` is a list of the four cells around a cell of a grid. Each of them remembers that it is
a neighbour. If all four are counted alike, or one of them is picked, the circuit gets one operation
that holds for any number of neighbours: a threshold, or a pick. `on_grid` turns such an operation
back into gates over the four cells. Any other use of the list reads offsets, as `s[1]` does.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.rules.bits import (
    AROUND,
    Bit,
    Count,
    Neighbour,
    Node,
    as_bit,
    as_input,
    threshold,
    where,
)
from majorca.rules.evaluation import Op

KINDS = ("threshold", "pick")

degree = Count((), per_degree=Fraction(1))


def neighbours(*, of: Any = None) -> list[Any]:
    """A cell's neighbours, for `count`, `majority` and `pick`.

    On a graph, they are the nodes that a node reads. On a grid, they are `diamond(1)` without the cell.

    Args:
        of: The plane, or any other expression, to read at the neighbours. The default is `s`. If you
            give a list, `pick` returns a list of the values that one neighbour has.
    """
    if not isinstance(of, list | tuple):
        bit = Bit(Node("plane", "s")) if of is None else as_bit(of)
        return [Neighbour(bit, offset) for offset in AROUND]
    if not of:
        raise MajorcaError("neighbours(of=[...]) needs at least one bit")
    return [[Neighbour(as_bit(each), offset) for each in of] for offset in AROUND]


def halvings(count: int, depth: int = 0) -> list[tuple[int, Fraction]]:
    """Return the depth and the chance of each coin that `one_of` needs for so many cells."""
    if count == 1:
        return []
    half = count // 2
    parts = (*halvings(half, depth + 1), *halvings(count - half, depth + 1))
    return list(dict.fromkeys([(depth, Fraction(half, count)), *parts]))


def one_of(cells: Sequence[Bit], coins: Sequence[Bit]) -> Bit:
    """Pick a half, and then within it. Only one half is used, so the two can share their coins."""
    coin_for = dict(zip(halvings(len(cells)), coins))

    def among(cells: Sequence[Bit], depth: int) -> Bit:
        if len(cells) == 1:
            return cells[0]
        half = len(cells) // 2
        first, second = among(cells[:half], depth + 1), among(cells[half:], depth + 1)
        return where(coin_for[depth, Fraction(half, len(cells))], first, second)

    return among(cells, 0)


def _pick(of: Bit, with_own: bool, coins: Sequence[Bit]) -> Bit:
    """Return a pick. A grid tosses its coins. On a graph they only say which picks are the same."""
    if of.constant is not None:
        return of
    return Bit(Node("pick", with_own, (as_input(of), *coins)))


def picked(cells: Sequence[Bit], coins: Sequence[Bit]) -> Bit:
    """Return one of some cells: by a pick if they are the neighbours, perhaps with the cell itself."""
    around = [cell for cell in cells if isinstance(cell, Neighbour)]
    if sorted(cell.way for cell in around) != sorted(AROUND):
        return one_of(cells, coins)
    others = [cell for cell in cells if not isinstance(cell, Neighbour)]
    values = {bit.identity for bit in (*others, *(cell.of for cell in around))}
    if len(values) > 1 or len(others) > 1:
        return one_of(cells, coins)
    return _pick(around[0].of, bool(others), coins)


def rebuilt(op: Op, inputs: list[Bit]) -> Bit:
    """Return a threshold or a pick, of other inputs."""
    if op.kind == "pick":
        return _pick(inputs[0], op.label, inputs[1:])
    return threshold(op.label, inputs)


def on_grid(op: Op, inputs: list[Bit]) -> Bit:
    """Return a threshold or a pick as gates over the four neighbours that a grid has."""
    if op.kind == "pick":
        of, *coins = inputs
        return one_of([*(of.shift(way) for way in AROUND), *[of] * op.label], coins)
    counted = len(op.label.around)
    around = [(w, bit.shift(way)) for w, bit in zip(op.label.around, inputs) for way in AROUND]
    total = Count((*around, *zip(op.label.here, inputs[counted:])))
    return total.reaches(op.label.need(len(AROUND)))
