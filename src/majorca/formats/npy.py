"""NumPy's .npy. The header is checked before any array is made, and nothing is unpickled."""

import io
import math
import tokenize
import warnings
from typing import IO

import numpy as np
from numpy.lib import format as npy

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.options import Reading, from_numbers

MAGIC = b"\x93NUMPY"


def read(data: bytes, reading: Reading) -> Cells:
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
    if len(shape) not in (1, 2):
        raise MajorcaError(f"the array has shape {shape}, but a lattice has one or two axes")
    check_size(shape[-1], shape[0] if len(shape) == 2 else 1)
    size, found = math.prod(shape) * dtype.itemsize, len(data) - file.tell()
    if found != size:
        raise MajorcaError(
            f"an array of shape {shape} has {size:,} bytes, but the file has {found:,}"
        )
    array = np.frombuffer(data, dtype, offset=file.tell())
    return from_numbers(array.reshape(shape, order="F" if fortran else "C"), reading)


def write(cells: Cells, file: IO[bytes]) -> None:
    npy.write_array_header_1_0(file, {"descr": "|u1", "fortran_order": False, "shape": cells.shape})
    file.write(np.ascontiguousarray(cells).data)
