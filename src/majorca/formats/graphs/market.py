"""Reads Matrix Market files, through SciPy. The nodes are numbered from 1, as the file has them.

    %%MatrixMarket matrix coordinate pattern symmetric
    3 3 2                       rows, columns, entries
    2 1                         row, column, and a value unless the field is "pattern"
    3 2

SciPy reads as much of a value as makes sense to it, so that 0,5 is 0, and it ignores the rest of a
line. Every line is therefore checked first.
"""

import io
import re

import numpy as np

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_graph_size
from majorca.formats.graphs import matrices
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.names import Nodes
from majorca.formats.graphs.request import Request
from majorca.formats.options import damage_of

_BANNER = re.compile(r"(?i)\s*%%? ?MatrixMarket\b(.*)")
_KINDS = re.compile(
    r"matrix (coordinate|array) (real|double|integer|pattern) "
    r"(general|symmetric|skew-symmetric|hermitian)"
)
_SIZE = re.compile(r"(?:[ \t]*(?:%.*)?\n)*+[ \t]*([0-9]{1,30}(?:[ \t]+[0-9]{1,30}){1,2})[ \t]*\n")
_VALUE = r"-?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"


def matches(text: str) -> bool:
    return bool(_BANNER.match(text))


def _check_lines(text: str, start: int, fields: list[str]) -> None:
    entry = r"[ \t]++".join(fields)
    if bad := re.compile(rf"\n(?![ \t]*+(?:{entry}[ \t]*+)?(?:\n|\Z))(.*)").search(text, start - 1):
        line = text.count("\n", 0, bad.start()) + 2
        raise MajorcaError(
            f"line {line} ({quote(bad[1])}) is no entry of the kind that line 1 declares"
        )


def read(text: str, request: Request) -> Listing:
    from scipy.io import mmread

    text = text if text.endswith("\n") else text + "\n"
    banner = _BANNER.match(text)
    assert banner is not None
    kinds = _KINDS.fullmatch(" ".join(banner[1].lower().split()))
    if not kinds or kinds.group(1, 2) == ("array", "pattern"):
        raise MajorcaError(
            f"line 1 declares {quote(banner[1].strip())}, not a matrix of real numbers"
        )
    is_dense, is_pattern = kinds[1] == "array", kinds[2] == "pattern"
    size = _SIZE.match(text, banner.end())
    if not size or len(sides := tuple(map(int, size[1].split()))) != (2 if is_dense else 3):
        raise MajorcaError("the first line after the comments does not give the size of the matrix")
    matrices.check_square(sides[:2])
    count = sides[0]
    check_graph_size(count, 0 if is_dense else sides[2] / 2)
    _check_lines(
        text, size.end(), ["[0-9]++"] * (0 if is_dense else 2) + [_VALUE] * (not is_pattern)
    )
    body = text[size.end() :]
    if is_dense:
        half = count * (count + (-1 if kinds[3] == "skew-symmetric" else 1)) // 2
        wanted, found = count**2 if kinds[3] == "general" else half, len(body.split())
        if wanted != found:
            raise MajorcaError(
                f"the matrix should have {wanted:,} entries, but the file has {found:,}"
            )
    # As an integer, SciPy would read 0.5 as 0. The comments keep each line's number as it was.
    opening = f"%%MatrixMarket matrix {kinds[1]} {'pattern' if is_pattern else 'real'} {kinds[3]}\n"
    comments = "%\n" * (text.count("\n", 0, size.end()) - 2)
    with damage_of("Matrix Market file"):
        matrix = mmread(io.BytesIO(f"{opening}{comments}{size[1]}\n{body}".encode()))
    nodes = Nodes(range(1, count + 1), np.arange(count, dtype=np.int32))
    if is_dense:
        return matrices.of_dense(matrix, request, nodes)
    return matrices.of_entries(nodes, matrix.row, matrix.col, matrix.data, request)
