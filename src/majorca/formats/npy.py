"""NumPy's .npy. The header is checked before any array is made, and nothing is unpickled."""

import io
import math
import tokenize
import warnings
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, at
from majorca.common.lattices import Cells, check_stack
from majorca.common.limits import check_size
from majorca.common.shapes import Shape
from majorca.formats.frames import Frames, Numbered
from majorca.formats.options import Reading, from_numbers

MAGIC = b"\x93NUMPY"


def _array(data: bytes) -> NDArray[Any]:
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
    if len(shape) not in (1, 2, 3):
        raise MajorcaError(
            f"the array has shape {shape}, but a lattice has one or two axes, and a stack three"
        )
    if len(shape) == 3:
        check_stack(shape[0], Shape.of_array(shape[1:]))
    else:
        check_size(*Shape.of_array(shape))
    size, found = math.prod(shape) * dtype.itemsize, len(data) - file.tell()
    if found != size:
        raise MajorcaError(
            f"an array of shape {shape} has {size:,} bytes, but the file has {found:,}"
        )
    array = np.frombuffer(data, dtype, offset=file.tell())
    return array.reshape(shape, order="F" if fortran else "C")


def _stack(array: NDArray[Any], reading: Reading) -> Cells:
    ones = array == 1
    good = (ones | (array == (-1 if reading.spins else 0))).all((1, 2))
    if not good.all():
        with at(f"frame {good.argmin()}"):
            from_numbers(array[good.argmin()], reading)  # names the cell
    return np.asarray(ones).view(np.uint8)


def split(data: bytes) -> Frames:
    array = _array(data)
    if array.ndim < 3:
        return Frames([partial(from_numbers, array)])
    return Frames(
        Numbered(lambda k, reading: from_numbers(array[k], reading), len(array)),
        sizes=str(Shape.of_array(array.shape[1:])),
        stacked=True,
        whole=partial(_stack, array),
    )


def write(cells: Cells, file: IO[bytes]) -> None:
    npy.write_array_header_1_0(file, {"descr": "|u1", "fortran_order": False, "shape": cells.shape})
    file.write(np.ascontiguousarray(cells).data)
