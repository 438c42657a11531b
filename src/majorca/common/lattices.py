"""What counts as a lattice, and as its majority."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.limits import check_size

Cells = NDArray[np.uint8]


def as_rows(cells: Cells) -> list[str]:
    return ["".join(map(str, row)) for row in cells.tolist()]


def as_cells(lattice: Any, what: str = "the lattice") -> Cells:
    """A checked [row, column] array of 0s and 1s. A flat one is a ring."""
    try:
        array = np.asarray(lattice)
    except ValueError:
        raise MajorcaError(f"the rows of {what} differ in length") from None
    if array.ndim not in (1, 2) or array.dtype.kind not in "biuf":
        raise MajorcaError(
            f"{what} must be an array of 0s and 1s with one or two axes, "
            f"not {array.dtype} of shape {array.shape}"
        )
    array = np.atleast_2d(array)
    check_size(array.shape[1], array.shape[0])
    if array.dtype.kind == "f" or array.min() < 0 or array.max() > 1:
        bad = (array != 0) & (array != 1)
        if bad.any():
            y, x = np.unravel_index(bad.argmax(), bad.shape)
            raise MajorcaError(f"{what} holds {array[y, x]} at [{y}, {x}], but cells are 0 or 1")
    return array.astype(np.uint8, copy=False)


def majority_of(ones: Any, cells: int) -> NDArray[np.int8]:
    """The right answer for each number of ones: 1, 0, or -1 for a tie, which has none."""
    excess = 2 * np.asarray(ones) - cells
    return (excess > 0).astype(np.int8) - (excess == 0)
