"""Read and write MATLAB's .mat, versions 5 to 7, through SciPy.

Its axes are (row, column, page): pages are the lattices of a stack, or the layers of a cube.
A stack of cubes is (row, column, layer, cube).

SciPy's reader trusts the types and sizes in a file, so each variable's are checked first:

    type, size | matrix: flags | sides | name | entries (if sparse: rows, columns, entries)
"""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.common.lattices import Cells
from majorca.formats.arrays import npz
from majorca.formats.arrays.axes import among, check_axes, set_aside
from majorca.formats.frames import Frames
from majorca.formats.options import Reading, damage_of
from majorca.formats.packing import MAX_UNPACKED

MAGIC = b"MATLAB "

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_SPARSE_CLASS, _LAST_NUMERIC_CLASS = 5, 15
_NUMERIC_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_IS_COMPLEX = 0x800


def _elements(data: bytes, order: str, padded: bool) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, place)
        if kind >> 16:  # up to four bytes share a word with their type
            yield kind & 0xFFFF, data[place + 4 : place + 8][: kind >> 16]
            place += 8
            continue
        if place + 8 + size > len(data):
            raise ValueError("it is cut short")
        yield kind, data[place + 8 : place + 8 + size]
        place += 8 + size + (-size % 8 if padded else 0)


def _variables(data: bytes, order: str) -> Iterator[bytes]:
    room = MAX_UNPACKED
    for kind, body in _elements(data[_HEADER:], order, padded=False):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, 8)
            size = struct.unpack(f"{order}II", unpacked)[1]
            if (room := room - size) < 0:
                raise MajorcaError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes")
            kind, body = next(
                _elements(zlib.decompressobj().decompress(body, size + 8), order, False)
            )
        if kind == _MATRIX:
            yield body


def _is_numeric(variable: bytes, order: str) -> bool:
    parts = _elements(variable, order, padded=True)
    flags = struct.unpack(f"{order}II", next(parts)[1])[0]
    if not _SPARSE_CLASS <= flags & 0xFF <= _LAST_NUMERIC_CLASS or flags & _IS_COMPLEX:
        return False
    (_, sides), _, *entries = parts
    shape = tuple(np.frombuffer(sides, f"{order}i4").tolist())
    expected = 3 if flags & 0xFF == _SPARSE_CLASS else 1
    if len(entries) != expected or {kind for kind, _ in entries} - _NUMERIC_TYPES:
        raise ValueError("a variable has entries of no known type")
    return 0 not in shape


def _fitting(variables: list[bytes], order: str) -> tuple[list[bytes], dict[str, MajorcaError]]:
    """Return the variables that have the shape of a lattice or a stack, and why each other has not."""
    fitting, refused = [], {}
    for variable in variables:
        _, (_, sides), (_, name), *_ = _elements(variable, order, padded=True)
        shape = tuple(np.frombuffer(sides, f"{order}i4").tolist())
        try:
            check_axes(shape[2:][::-1] + shape[:2])
            fitting.append(variable)
        except MajorcaError as error:
            refused[f"the MATLAB variable {quote(name.decode('latin-1'))}"] = error
    return fitting, refused


def _byte_order(data: bytes) -> str:
    if data.startswith(b"MATLAB 7.3"):
        raise MajorcaError("this is a MATLAB 7.3 file: save it again with save(name, '-v7')")
    return "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"


def _loaded(data: bytes, variables: list[bytes], order: str) -> dict[str, Any]:
    """Let SciPy read these variables of the file, which have been checked."""
    from scipy.io import loadmat

    plain = [struct.pack(f"{order}II", _MATRIX, len(each)) + each for each in variables]
    found = loadmat(io.BytesIO(b"".join([data[:_HEADER], *plain])))
    return {name: value for name, value in found.items() if not name.startswith("__")}


def numeric_variables(data: bytes) -> tuple[dict[str, Any], int]:
    """Return the arrays of real numbers, dense or sparse as saved, and the count of all variables."""
    order = _byte_order(data)
    with damage_of("MATLAB file"):
        variables = list(_variables(data, order))
        numeric = [each for each in variables if _is_numeric(each, order)]
        return _loaded(data, numeric, order), len(variables)


def split(data: bytes, reading: Reading) -> Frames:
    order = _byte_order(data)
    with damage_of("MATLAB file"):
        variables = list(_variables(data, order))
        numeric = [each for each in variables if _is_numeric(each, order)]
        fitting, refused = _fitting(numeric, order)
        arrays = {
            name: value if isinstance(value, np.ndarray) else npz.dense(value)
            for name, value in _loaded(data, fitting, order).items()
        }
    if skipped := len(variables) - len(numeric):
        if not numeric:
            raise MajorcaError(
                "it holds no matrix of real numbers: save the lattice as a variable of its own, "
                "outside any struct or cell array"
            )
        reading.notes.append(
            f"{describe_count(skipped, 'MATLAB variable')} skipped: structs, cell arrays, text "
            "and complex numbers are not read"
        )
    set_aside(refused, arrays, reading)
    pages_first = {name: array.T.swapaxes(-2, -1) for name, array in arrays.items()}
    return among(pages_first, reading)


def write(cells: Cells, file: IO[bytes]) -> None:
    from scipy.io import savemat

    buffer = io.BytesIO()
    savemat(buffer, {"lattice": cells.swapaxes(-2, -1).T}, do_compression=True)
    file.write(buffer.getbuffer())
