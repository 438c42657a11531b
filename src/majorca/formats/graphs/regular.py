"""Reads a long list of edges as arrays, if it holds only numbers and its nodes are plain integers.

The general reader looks at the first lines, and finds the separator, the header and the columns.
NumPy then reads the rest in pieces. Whatever it might read differently, such as 007, is left to the
general reader, so that both always give the same listing.
"""

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.limits import check_graph_size
from majorca.formats.graphs import doubts, edge_tables, headers, names
from majorca.formats.graphs.columns import Layout
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import MOST_LINES, SAMPLE, Table, data_lines, table_of

_PIECE = 1 << 17  # characters, which fit the processor's cache
_WIDEST = 16
# Spellings of a number that NumPy would merge with another without a word: +7 and -0.
_SIGNS = (re.compile(r"\+(?<![eE]\+)"), re.compile(r"-0(?!\.)(?<![eE]-0)"))


def _pieces(text: str, start: int) -> Iterator[str]:
    """Cut the text into pieces of whole lines."""
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:end]
        start = end


def _has_leading_zero(text: str) -> bool:
    codes = np.frombuffer(f" {text} ".encode(), np.uint8)
    is_digit = (codes - np.uint8(ord("0"))) < 10
    before = codes[:-2]
    is_inside = is_digit[:-2] | (before == ord(".")) | (before == ord("-")) | (before == ord("+"))
    return bool(((codes[1:-1] == ord("0")) & is_digit[2:] & ~is_inside).any())


def _bare_pairs(text: str, separator: str | None) -> NDArray[Any] | None:
    """Read lines of two runs of digits, which is the commonest case, twice as fast as `loadtxt`."""
    skeleton = text.encode().translate(None, b"0123456789")
    gap, count = (separator or " ").encode(), len(skeleton) // 2
    if skeleton != (gap + b"\n") * count or not text.endswith("\n"):
        return None
    values = np.fromstring(text.replace(gap.decode(), " "), np.int64, sep=" ")
    # An empty field gives too few numbers, and one with too many digits gives the largest.
    return values if len(values) == 2 * count and values.max() < 10**18 else None


def _numbers(text: str, table: Table, layout: Layout) -> NDArray[Any] | None:
    """Return one record for each line of a text without comments, or None if any is irregular."""
    if table.form:  # NetworkX's attributes
        text = text.replace("{}", "1").replace("{'weight': ", "").replace("}\n", "\n")
    if not text.isascii() or _has_leading_zero(text) or any(sign.search(text) for sign in _SIGNS):
        return None
    kinds = np.dtype([(str(k), "i8" if k in layout.ends else "f8") for k in range(layout.width)])
    if not text.strip():
        return np.empty(0, kinds)
    if layout.width == 2 and (values := _bare_pairs(text, table.separator)) is not None:
        return values.view(kinds)
    try:
        with warnings.catch_warnings(
            action="error"
        ):  # Some releases only warn of 1.5 as an integer.
            records = np.loadtxt(text.split("\n"), kinds, None, table.separator, ndmin=1)
    except (ValueError, Warning):
        return None
    others = (records[str(k)] for k in range(layout.width) if k not in layout.ends)
    return records if all(np.isfinite(column).all() for column in others) else None


def _records(text: str, table: Table, layout: Layout) -> list[NDArray[Any]] | None:
    """Return the numbers in each piece of the text, and add its comments to the table's."""
    line, start = table.rows[layout.start].number, 0
    for _ in range(line - 1):
        start = text.index("\n", start) + 1
    table.comments = [comment for comment in table.comments if comment[0] < line]
    found, count = [], 0
    for piece in _pieces(text, start):
        bare = piece
        if "#" in piece or "%" in piece or "/" in piece:
            lines = data_lines(piece.split("\n"), table.comments, line)
            bare = "".join(f"{content}\n" for _, content in lines)
        if (records := _numbers(bare, table, layout)) is None:
            if text.count("\n") > MOST_LINES:
                raise too_long(_first_irregular(piece, line, table, layout))
            return None
        found.append(records)
        check_graph_size(1, (count := count + len(records)) - 1)  # The first may be a size.
        line += piece.count("\n")
    return found


def _first_irregular(piece: str, first: int, table: Table, layout: Layout) -> int:
    lines = data_lines(piece.split("\n"), [], first)
    return next((k for k, line in lines if _numbers(f"{line}\n", table, layout) is None), first)


def too_long(line: int | None = None) -> MajorcaError:
    """Return the error for a text that is too long for the general reader."""
    return MajorcaError(
        f"a file of more than {MOST_LINES:,} lines must be a list of edges in plain numbers, "
        f"as many on each line{f', but line {line:,} is not like that' if line else ''}"
    )


def read(text: str, request: Request) -> Listing | None:
    """Return the listing, or None if the text is short or in any way irregular."""
    head = next(_pieces(text, 0), "")
    if len(head) == len(text) or request.choices.form not in (None, "edges"):
        return None
    request = Request(request.choices, request.path, list(request.guesses))
    table = table_of(head)
    if len(table.rows) < 2 * SAMPLE or table.form == "adjlist":
        return None
    layout = headers.layout_of(table, request)
    if layout.width > _WIDEST or not (pieces := _records(text, table, layout)):
        return None
    doubts.check_columns(table, layout, request)
    ends = np.empty((sum(map(len, pieces)), 2), np.int64)
    for side, k in enumerate(layout.ends):
        np.concatenate([piece[str(k)] for piece in pieces], out=ends[:, side])
    others = (k for k in range(layout.width) if k not in layout.ends)
    columns = {k: np.concatenate([piece[str(k)] for piece in pieces]) for k in others}
    del pieces
    return edge_tables.finished(names.of_numbers(ends), columns, table, layout, request)
