"""Reads all the lattices of a file as a stack, [lattice, row, column], and writes one as text."""

from collections.abc import Callable
from typing import IO

import numpy as np

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells, check_stack
from majorca.common.shapes import Shape, Size, parse_size
from majorca.formats.frames import Frames
from majorca.formats.options import Reading
from majorca.formats.text.blocks import HEADING


def pad(cells: Cells, shape: Shape) -> Cells:
    """A lattice, or each of a stack, with zeros on the right and below."""
    (rows, columns), (width, height) = cells.shape[-2:], shape[:2]
    if columns > width or rows > height:
        hint = "; --transpose would make it fit" if rows <= width and columns <= height else ""
        raise MajorcaError(f"the lattice is {columns}x{rows}, which does not fit in {shape}{hint}")
    margins = [(0, 0)] * (cells.ndim - 2) + [(0, height - rows), (0, width - columns)]
    return np.pad(cells, margins)


def _rings(frames: Frames, reading: Reading, transpose: bool) -> Cells:
    """One lattice's rows."""
    grid = frames.each[0](reading)
    grid = grid.T if transpose else grid
    height, width = grid.shape
    if height > 1 and width == 1:
        reading.notes.append(
            f"one column was read as {height:,} rings of one cell: --transpose makes it one ring"
        )
    elif height > 1 and (frames.drawn or reading.coordinates):
        reading.notes.append(
            f"the file holds one {width}x{height} lattice, so each of its rows was read as a ring"
        )
    return grid[:, None]


def _gather(frames: Frames, reading: Reading, shape: Shape | None, transpose: bool) -> Cells:
    stack = None
    for k in range(len(frames.each)):
        cells = frames.pick(k, reading)
        cells = cells.T if transpose else cells
        cells = pad(cells, shape) if shape else cells
        if stack is None:
            check_stack(len(frames.each), Shape.of_array(cells.shape))
            stack = np.empty((len(frames.each), *cells.shape), np.uint8)
        if cells.shape != stack.shape[1:]:
            raise MajorcaError(
                f"{frames.noun} {k} is {Shape.of_array(cells.shape)}, but {frames.noun} 0 is "
                f"{Shape.of_array(stack.shape[1:])}: give --size to pad them alike, or --frame K "
                "to read one"
            )
        stack[k] = cells
    assert stack is not None
    return stack


def read(frames: Frames, reading: Reading, size: Size | None, transpose: bool) -> Cells:
    dimensions = 2
    if len(frames.each) == 1 and not frames.stacked:
        stack, dimensions = _rings(frames, reading, transpose), 1
    elif frames.whole and not reading.coordinates:
        stack = frames.whole(reading)
        stack = stack.swapaxes(1, 2) if transpose else stack
    else:
        return _gather(frames, reading, None if size is None else parse_size(size), transpose)
    if size is not None:
        shape = parse_size(size, dimensions)
        check_stack(len(stack), shape)
        stack = pad(stack, shape)
    return np.ascontiguousarray(stack)


def write_text(stack: Cells, file: IO[bytes], write: Callable[[Cells, IO[bytes]], None]) -> None:
    """Rings go one a line, and other lattices each under a heading."""
    if stack.shape[1] == 1:
        write(stack[:, 0], file)
        return
    for k, cells in enumerate(stack):
        file.write(f"{HEADING} {k}\n".encode())
        write(cells, file)
