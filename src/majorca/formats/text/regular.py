"""Read a large file of bare cells, all spelled alike, as one array whatever its proportions.

1.0e+00,0.0e+00,1.0e+00      every line is the first, but for the digit that opens each field

Comments and a plain header may stand above it.
"""

import re

import numpy as np

from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.options import Reading
from majorca.formats.text.blocks import HEADING
from majorca.formats.text.table import IS_HEADER, MAY_BE_HEADER
from majorca.formats.text.words import is_title

_LARGE = 1 << 16  # bytes
_OPENING = re.compile(rb"[01]((?:\.0{1,20})?(?:e\+00)?)(, |[,;\t ]|)")
_COMMENTS = re.compile(rb"(?:# [A-Za-z]{2}[ -~]*\r?\n)*")
# 0,1,2,... or c0,c1,c2,... The 2 tells it from a row of cells.
_HEADER = re.compile(rb"([A-Za-z_]{0,20})0[,;\t]\1[1][,;\t]\1[2](?:[,;\t]\1[0-9]+)*+\r?\n")


def _names_the_columns(header: re.Match[bytes], data: bytes, width: int) -> bool:
    """Tell whether the header numbers the columns, and is parted as they are."""
    opening = _OPENING.match(data, header.end())
    names = [b"%s%d" % (header[1], column) for column in range(width)]
    numbered = opening is not None and header[0].rstrip() == opening[2].join(names)
    return numbered and (not header[1] or is_title(header[0].decode()))


def read(data: bytes, reading: Reading) -> Cells | None:
    """Return the cells, or None if the file is small or in any way irregular."""
    plain = reading.coordinates is None and reading.one is None and not reading.spins
    plain = plain and not reading.chooses
    if len(data) < _LARGE or not plain or data.startswith(HEADING.encode()):
        return None
    comments = _COMMENTS.match(data)
    assert comments is not None
    header = _HEADER.match(data, comments.end())
    cells = _rows(data[(header or comments).end() :])
    if cells is None or (header and not _names_the_columns(header, data, cells.shape[1])):
        return None
    line = comments[0].count(b"\n") + 1
    first = _OPENING.match(data, comments.end())
    if header:
        reading.notes.append(f"line {line} {IS_HEADER}")
    elif first and not first[1] and cells[0, :3].tolist() in ([0], [0, 1]):
        reading.notes.append(f"line {line} {MAY_BE_HEADER}")
    return cells


def _rows(data: bytes) -> Cells | None:
    if not (opening := _OPENING.match(data)):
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
    return cells if cells.max() <= 1 else None
