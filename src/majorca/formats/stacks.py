"""Read all the frames of a file, as a stack or as the layers of a cube."""

from contextlib import suppress

import numpy as np

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells, check_stack
from majorca.common.limits import check_size
from majorca.common.shapes import Shape, Size, parse_size
from majorca.formats.frames import Frames
from majorca.formats.options import Reading


def pad(cells: Cells, shape: Shape, cube: bool = False) -> Cells:
    """Pad a lattice, or each of a stack, with zeros on the right, below and, in a `cube`, behind."""
    found = Shape.of_array(cells.shape[-3 if cube else -2 :])
    if shape.depth > 1 and not cube:
        raise MajorcaError(
            f"the size {shape} has a depth, but the file was read as 2D lattices of {found}: "
            "give WIDTHxHEIGHT or, if the file holds a cube, a 3D scheme or convert --cube "
            "(in load, dimensions=3)"
        )
    if found.width > shape.width or found.height > shape.height or found.depth > shape.depth:
        turned = found.height <= shape.width and found.width <= shape.height
        hint = "; --transpose would make it fit" if turned else ""
        hint = "; a cube's size is WIDTHxHEIGHTxDEPTH" if found.depth > shape.depth else hint
        raise MajorcaError(f"the lattice is {found}, which does not fit in {shape}{hint}")
    margins = [(0, side - used) for side, used in zip(shape, found)][: 3 if cube else 2]
    return np.pad(cells, [(0, 0)] * (cells.ndim - len(margins)) + margins[::-1])


def _ends_in_majority(grid: Cells) -> bool:
    """Tell whether the last column looks like each row's right answer, in too many rows to be chance."""
    rows = grid[:64]
    if len(rows) < 6 or rows.shape[1] < 4 or rows[:, -1].min() == rows[:, -1].max():
        return False
    ones = rows[:, :-1].sum(1, dtype=np.int64)
    is_mixed = (ones > 0) & (ones < rows.shape[1] - 1)
    return bool(is_mixed.sum() >= 6 and ((2 * ones > rows.shape[1] - 1) == rows[:, -1]).all())


def _rings(frames: Frames, reading: Reading, transpose: bool) -> Cells:
    """Return the rows of one lattice as a stack of rings."""
    grid = frames.each[0](reading)
    grid = grid.T if transpose else grid
    height, width = grid.shape
    if height > 1 and width == 1:
        way = "without --transpose it is" if transpose else "--transpose makes it"
        rings = f"{height:,} rings of one cell"
        if reading.for_starts:
            raise MajorcaError(
                f"one column would be {rings}, which no rule can fail: {way} one ring"
            )
        reading.notes.append(f"one column was read as {rings}: {way} one ring")
    elif height > 1 and (frames.drawn or reading.coordinates):
        reading.notes.append(
            f"the file holds one {width}x{height} lattice, so each of its rows was read as a ring"
        )
    elif not (transpose or reading.chooses) and _ends_in_majority(grid):
        reading.notes.append(
            "in every row, the last cell is the majority of the others: if it is a label and no "
            "cell, give --drop -1"
        )
    return grid[:, None]


def _way_to_even(frames: Frames, reading: Reading, as_layers: bool) -> str:
    """Return the advice for frames that differ in size."""
    count = len(frames.each)
    height, width = np.max([frames.pick(k, reading).shape for k in range(count)], axis=0).tolist()
    width, height = (height, width) if reading.transpose else (width, height)
    if as_layers:
        return f"give --size {Shape(width, height, count)} to pad them alike"
    return f"give --size {width}x{height} to pad them alike, or --frame K to read one"


def _gather(
    frames: Frames, reading: Reading, shape: Shape | None, transpose: bool, as_layers: bool = False
) -> Cells:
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
                f"{Shape.of_array(stack.shape[1:])}: {_way_to_even(frames, reading, as_layers)}"
            )
        stack[k] = cells
    assert stack is not None
    return stack


def read(frames: Frames, reading: Reading, size: Size | None, transpose: bool) -> Cells:
    dimensions = 3 if frames.are_cubes else 2
    if len(frames.each) == 1 and not frames.stacked:
        stack, dimensions = _rings(frames, reading, transpose), 1
    elif frames.whole and (frames.are_cubes or not reading.coordinates):
        stack = frames.whole(reading)
        stack = stack.swapaxes(-2, -1) if transpose else stack
    else:
        if reading.for_starts and size is not None:
            with suppress(MajorcaError):  # unless they differ in size, or the file gives none
                stack = _gather(frames, reading, None, transpose)
                if not reading.is_size_inferred:
                    return stack
        return _gather(frames, reading, None if size is None else parse_size(size), transpose)
    if size is not None and reading.may_pad:
        shape = parse_size(size, dimensions)
        check_stack(len(stack), shape)
        stack = pad(stack, shape, frames.are_cubes)
    return np.ascontiguousarray(stack)


def as_cubes(frames: Frames, reading: Reading) -> Frames:
    """Return the cubes of a file.

    Unless it has four axes, there is one, whose layers are its frames.
    """
    if frames.are_cubes:
        return frames
    count = len(frames.each)
    if count > 1 and not frames.layered:
        reading.notes.append(f"its {frames.describe()} were read as the layers of one cube")

    def cube(reading: Reading) -> Cells:
        first = frames.each[0](reading) if count == 1 else frames.pick(0, reading)
        check_size(*Shape.of_array((count, *first.shape)))
        if count == 1:
            return first[None]
        if frames.whole and not reading.coordinates:
            return frames.whole(reading)
        return _gather(frames, reading, reading.size, transpose=False, as_layers=True)

    return Frames([cube], "cube", stacked=True, whole=lambda reading: cube(reading)[None])
