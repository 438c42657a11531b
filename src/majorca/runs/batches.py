"""Moves parts of a stack, [lattice, row, column], into an engine's layouts and back.

Lattice k takes the place, and so the coins, of trial k of `measure`.
"""

import numpy as np

from majorca.common.lattices import Cells
from majorca.engine import layout
from majorca.engine.layout import BLOCK, Lattices, batch_size

_PART_CELLS = 1 << 24


def parts(stack: Cells, sliced: bool, at_least: int = 1) -> list[range]:
    """Whole batches of bounded size, in `at_least` parts if there are so many; or single lattices."""
    count, cells = len(stack), stack[0].size
    length = 1
    if sliced:
        batch = batch_size(cells)
        fitting = max(1, _PART_CELLS // (batch * max(cells, BLOCK)))
        length = batch * min(fitting, -(-count // (batch * at_least)))
    return [range(first, min(count, first + length)) for first in range(0, count, length)]


def lay_out(stack: Cells, part: range, seed: int, sliced: bool) -> Lattices:
    """Lattices of zeros fill up the last batch."""
    if not sliced:
        return layout.packed(stack[part.start], ("s",), seed, part.start)
    axes, batch = stack.shape[1:], batch_size(stack[0].size)
    padded = np.zeros((-(-len(part) // batch) * batch, *axes), np.uint8)
    padded[: len(part)] = stack[part.start : part.stop]
    return layout.sliced(layout.from_stack(padded), ("s",), seed, part.start // BLOCK)


def cells_of(lattices: Lattices) -> Cells:
    """The plane `s` of every lane, as a stack."""
    if lattices.packed:
        return lattices.cells()[None]
    bits = layout.lanes(lattices.words[:, 0])
    return np.moveaxis(bits, -1, 1).reshape(-1, *lattices.shape.axes)
