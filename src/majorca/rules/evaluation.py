"""A circuit is a list of operations. `evaluate` walks it for values, and `extents` for offsets.

Traffic, `where(s, s[1], s[-1])`, is

    0  plane s
    1  gate  of 0 here, 0 at (1, 0) and 0 at (2, 0)
    2  copy  of 1 at (-1, 0)                            the output
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from majorca.common.shapes import HERE, Offset, Shape

T = TypeVar("T")


class Wire(NamedTuple):
    """A wire reads an earlier operation at an offset."""

    source: int
    offset: Offset


class Op(NamedTuple):
    """An operation is a plane, a coin, a choice or a gate.

    Its label is the plane's name, the number of the coin or choice, or the gate's truth table.
    """

    kind: str
    label: Any
    inputs: tuple[Wire, ...] = ()


def evaluate(
    ops: Sequence[Op],
    value: Callable[[Op, list[T]], T],
    shift: Callable[[T, Offset], T],
    keep_all: bool = False,
) -> dict[int, T]:
    """Return the values of the operations that no other reads, by their numbers.

    With `keep_all`, return those of all operations. A value may be of any kind: `value` computes it
    from the operation's inputs, and `shift` reads it at a neighbour.
    """
    last_use = {wire.source: k for k, op in enumerate(ops) for wire in op.inputs}
    values: dict[int, T] = {}
    for k, op in enumerate(ops):
        inputs = [values[i] if at == HERE else shift(values[i], at) for i, at in op.inputs]
        values[k] = value(op, inputs)
        for source, _ in op.inputs:
            if last_use[source] == k and not keep_all:
                values.pop(source, None)
    return values


def roll(array: NDArray[Any], offset: Offset, shape: Shape | None = None) -> NDArray[Any]:
    """Give each cell its neighbour's value. Without a shape, the last axes are [row, column]."""
    if shape is None or shape.depth == 1:
        return np.roll(array, (offset.dy, -offset.dx), (-2, -1))
    cubes = array.reshape(-1, *shape.axes)
    return np.roll(cubes, (-offset.dz, offset.dy, -offset.dx), (1, 2, 3)).reshape(array.shape)


def rolling_on(shape: Shape) -> Callable[[NDArray[Any], Offset], NDArray[Any]]:
    return partial(roll, shape=shape)


class Box(NamedTuple):
    """A box is a range of offsets, which includes both of its corners."""

    least: Offset = HERE
    most: Offset = HERE

    @classmethod
    def around(cls, boxes: Iterable[Box]) -> Box:
        """Return the least box that holds all of these."""
        least, most = zip(*boxes)
        return cls(Offset(*map(min, zip(*least))), Offset(*map(max, zip(*most))))

    @property
    def span(self) -> Offset:
        return self.most.minus(self.least)


def extents(ops: Sequence[Op], outputs: Iterable[int]) -> dict[int, Box]:
    """Return where each operation is needed, relative to the cell being computed.

    An operation that the outputs do not depend on is left out.
    """
    boxes = dict.fromkeys(outputs, Box())
    for k in reversed(range(len(ops))):
        if box := boxes.get(k):
            for source, offset in ops[k].inputs:
                new = Box(box.least.plus(offset), box.most.plus(offset))
                old = boxes.get(source, new)
                boxes[source] = new if old == new else Box.around([old, new])
    return boxes
