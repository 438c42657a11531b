"""Checks that an array is a lattice, or a stack of lattices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.limits import check_size
from majorca.common.shapes import Shape

Cells = NDArray[np.uint8]

_STACK_OR_CUBE = (
    "; for a stack, classify, step and save take each=True, and for a cube give a 3D scheme"
)
MAX_STACKED = 2**24
MAX_STACK_CELLS = 2**31


class LabelledCells(np.ndarray[Any, np.dtype[np.uint8]]):
    """Cells from a file that names each column. On a graph, the names may be those of its nodes."""

    labels: Sequence[str]

    def __array_finalize__(self, source: Any) -> None:
        self.labels = getattr(source, "labels", ())


def with_labels(cells: Cells, labels: Sequence[str]) -> Cells:
    labelled = cells.view(LabelledCells)
    labelled.labels = labels
    return labelled


def as_rows(cells: Cells) -> list[str]:
    """Return each row as a string of digits, layer by layer."""
    return ["".join(map(str, row)) for row in cells.reshape(-1, cells.shape[-1]).tolist()]


def as_digits(rows: list[str], height: int) -> str:
    """Join rows of digits into one string, with / between rows and | between layers."""
    return "|".join("/".join(rows[k : k + height]) for k in range(0, len(rows), height))


def _as_array(value: Any, what: str, parts: str, axes: tuple[int, ...], words: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:
        raise MajorcaError(f"the {parts} of {what} differ in length") from None
    if array.ndim not in axes or array.dtype.kind not in "biuf":
        is_stack = array.ndim == 3 and 3 not in axes
        hint = _STACK_OR_CUBE if is_stack else ""
        raise MajorcaError(
            f"{what} must be an array of 0s and 1s with {words}, "
            f"not {array.dtype} of shape {array.shape}{hint}"
        )
    return array


def _as_bits(array: NDArray[Any], what: str) -> Cells:
    kind = array.dtype.kind
    if kind == "f" or (kind == "i" and array.min() < 0) or (kind != "b" and array.max() > 1):
        bad = (array != 0) & (array != 1)
        if bad.any():
            place = [int(k) for k in np.unravel_index(bad.argmax(), bad.shape)]
            raise MajorcaError(f"{what} holds {array[*place]} at {place}, but cells are 0 or 1")
    return array.astype(np.uint8, copy=False)


def as_cells(lattice: Any, what: str = "the lattice", *, cube: bool = False) -> Cells:
    """Return the lattice as a checked [row, column] array of 0s and 1s. A flat array is a ring.

    Three axes could be a stack, so they are [layer, row, column] only with `cube`, or with one layer.
    """
    if cube or getattr(lattice, "shape", ())[:-2] == (1,):
        array = _as_array(lattice, what, "rows or layers", (1, 2, 3), "one to three axes")
    else:
        array = _as_array(lattice, what, "rows", (1, 2), "one or two axes")
    if array.ndim == 1:
        array = array[None]
    check_size(*array.shape[::-1])
    return _as_bits(array, what)


def check_stack(count: int, shape: Shape) -> None:
    """Refuse a stack that is empty or too large."""
    if count < 1:
        raise MajorcaError("the stack holds no lattice")
    check_size(*shape)
    if count > MAX_STACKED or count * shape.cells > MAX_STACK_CELLS:
        raise MajorcaError(
            f"a stack of {count:,} lattices of {shape} is too large: the limits are "
            f"{MAX_STACKED:,} lattices and {MAX_STACK_CELLS:,} cells in all"
        )


def as_stack(stack: Any, what: str = "the stack") -> Cells:
    """Return the stack as a checked [lattice, row, column] array of 0s and 1s.

    With two axes, each row is a ring. With four, it is [lattice, layer, row, column].
    """
    axes = "the axes [ring, cell], [lattice, row, column] or [lattice, layer, row, column]"
    array = _as_array(stack, what, "lattices or rows", (2, 3, 4), axes)
    shape = Shape.of_array(array.shape[1:])
    check_stack(len(array), shape)
    return _as_bits(array, what).reshape(len(array), *shape.axes)


def ones_in_each(stack: Cells) -> NDArray[np.int64]:
    return np.asarray(stack.sum(tuple(range(1, stack.ndim)), np.int64))


CELLS_IN_IMAGE = "majorca cells"
"""A bare PNG has a text of this name, from which a reader knows how many cells it shows."""


def describe_cells_in_image(axes: tuple[int, ...], pixels: int) -> str:
    """Return that text, for cells that are [row, column] or [layer, row, column]."""
    return f"{'x'.join(map(str, axes[::-1]))}, each of {pixels}x{pixels} pixels"
