"""Read and write NumPy's .npy.

The header is checked before any array is made, and nothing is unpickled.
"""

import io
import math
import tokenize
import warnings
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.formats.arrays.axes import check_axes

MAGIC = b"\x93NUMPY"

CheckShape = Callable[[tuple[int, ...]], None]


def read(data: bytes, check_shape: CheckShape = check_axes) -> NDArray[Any]:
    """Return the array. Unless another check is given, it must have a shape that lattices have."""
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            first = npy.read_magic(file) == (1, 0)
            header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
            shape, fortran, dtype = header(file)
    except (ValueError, TypeError, SyntaxError, IndexError, RecursionError, tokenize.TokenError):
        raise MajorcaError("the .npy header is damaged") from None
    if dtype.kind not in "biuf":
        kind = "pickled objects, which are never loaded" if dtype.hasobject else f"type {dtype}"
        raise MajorcaError(f"the array holds {kind}: save it as bool, integer or float")
    check_shape(shape or (1,))
    size, found = math.prod(shape) * dtype.itemsize, len(data) - file.tell()
    if found != size:
        raise MajorcaError(
            f"an array of shape {shape} has {size:,} bytes, but the file has {found:,}"
        )
    array = np.frombuffer(data, dtype, offset=file.tell())
    return array.reshape(shape or (1,), order="F" if fortran else "C")


def write(cells: Cells, file: IO[bytes]) -> None:
    npy.write_array_header_1_0(file, {"descr": "|u1", "fortran_order": False, "shape": cells.shape})
    file.write(np.ascontiguousarray(cells).data)
