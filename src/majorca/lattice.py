"""What counts as a lattice, and as its size."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.errors import MajorcaError, quote
from majorca.limits import check_size

Cells = NDArray[np.uint8]
Size = int | str | tuple[int, int]


def parse_size(size: Size, dimensions: int = 2) -> tuple[int, int]:
    """Width and height. One number is a square in two dimensions and a ring in one."""
    text = "x".join(map(str, size)) if isinstance(size, tuple) else str(size)
    found = re.fullmatch(r"\s*(-?[0-9]{1,99})\s*(?:[xX\u00d7]\s*(-?[0-9]{1,99})\s*)?", text)
    if not found:
        raise MajorcaError(f"size {quote(text)}: write one number or WIDTHxHEIGHT, such as 50x40")
    width = int(found[1])
    height = int(found[2]) if found[2] else width if dimensions == 2 else 1
    check_size(width, height)
    return width, height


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
