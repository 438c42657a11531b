"""A large file of bare cells, all spelled alike, read as one array whatever its proportions.

1.0e+00,0.0e+00,1.0e+00      every line is the first, but for the digit that opens each field
"""

import re

import numpy as np

from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.options import Reading
from majorca.formats.text.table import MAY_BE_HEADER

_LARGE = 1 << 16  # bytes
_OPENING = re.compile(rb"[01]((?:\.0{1,20})?(?:e\+00)?)(, |[,;\t ]|)")


def read(data: bytes, reading: Reading) -> Cells | None:
    """None if the file is small, or in any way irregular."""
    plain = reading.coordinates is None and reading.one is None and not reading.spins
    if len(data) < _LARGE or not plain or not (opening := _OPENING.match(data)):
        return None
    length = data.find(b"\n") + 1 or len(data)
    ending = b"\r\n" if data[:length].endswith(b"\r\n") else b"\n" if length < len(data) else b""
    body = len(data) - (len(data[-2:]) - len(data[-2:].rstrip(b"\r\n")))
    field, separator = b"1" + opening[1], opening[2]
    line = min(length - len(ending), body)
    width, spare = divmod(line + len(separator), len(field + separator))
    height, cut = divmod(body + len(ending), line + len(ending))
    if spare or cut or (opening[1] and not separator and width > 1):
        return None
    check_size(width, height)
    rows = np.ndarray((height, line), np.uint8, data, strides=(line + len(ending), 1))
    endings = np.ndarray((height - 1, len(ending)), np.uint8, data, line, rows.strides)
    if (endings != np.frombuffer(ending, np.uint8)).any():
        return None
    stride = len(field + separator)
    for place, byte in enumerate((field + separator)[1:], 1):
        if (rows[:, place::stride] != byte).any():
            return None
    cells: Cells = rows[:, ::stride] - np.uint8(ord("0"))
    if cells.max() > 1:
        return None
    if width < 3 and not opening[1] and cells[0].tolist() in ([0], [0, 1]):
        reading.notes.append(f"line 1 {MAY_BE_HEADER}")
    return cells
