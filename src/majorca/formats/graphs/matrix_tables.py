"""Finds an adjacency matrix in a table. It may have labels above it, beside it, or both.

0 1 1         a,b,c         ,a,b,c          a b c           011
1 0 0         0,1,1         a,0,1,1         a 0 1 1         100
1 0 0         1,0,0         b,1,0,0         b 1 0 0         100
              1,0,0         c,1,0,0         c 1 0 0
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from majorca.common.errors import MajorcaError, quote
from majorca.formats.graphs import matrices, names
from majorca.formats.graphs.edges import number_in
from majorca.formats.graphs.headers import MOST_TITLES
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.names import whole_number
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.sizes import size_in
from majorca.formats.graphs.table import Table
from majorca.formats.text.fields import Row

_GAPS = {"", "na", "nan", "null", "none", "-", "--", "."}


class Square(NamedTuple):
    """The parts of a matrix in a table.

    Attributes:
        titles: The rows above it.
        header: The row with the labels of its columns, if there is one.
        rows: Its rows.
        has_row_labels: Whether each row opens with a label.
    """

    titles: list[Row]
    header: Row | None
    rows: list[Row]
    has_row_labels: bool

    @property
    def column_labels(self) -> list[str] | None:
        return self.header.fields[-len(self.rows) :] if self.header else None

    @property
    def row_labels(self) -> list[str] | None:
        return [row.fields[0] for row in self.rows] if self.has_row_labels else None


def _is_word(text: str) -> bool:
    return number_in(text) is None and text.lower() not in _GAPS


def is_counting(labels: Sequence[str]) -> bool:
    """Tell whether these are the numbers from 0 or from 1."""
    values = [whole_number(text) for text in labels]
    return any(values == list(range(first, first + len(values))) for first in (0, 1))


def are_bits(rows: Sequence[Row], skipped: int) -> bool:
    return all(
        number_in(text) in (0, 1) for text in {t for row in rows for t in row.fields[skipped:]}
    )


def _is_labelled_on_both_sides(rows: list[Row], request: Request) -> bool:
    top, count = rows[0].fields, len(rows)
    # The labels above have a corner before them, unless R wrote them.
    if len(top) not in (count, count - 1) or any(len(row.fields) > count for row in rows):
        return False
    above, beside = top[1 - count :], [row.fields[0] for row in rows[1:]]
    has_corner, are_distinct = len(top) == count, len(set(above)) == len(above)
    is_full = any(len(row.fields) == count for row in rows[1:])
    if has_corner and request.choices.header:
        return True
    if not are_distinct or not all(beside):
        return False
    if sorted(above) != sorted(beside):
        return is_full and (all(map(_is_word, above)) or (has_corner and _is_word(top[0])))
    if not has_corner:
        return is_full
    if number_in(top[0]) is None or any(map(_is_word, above)):
        return True
    if count > 3 and is_counting(above) and all(len(row.fields) == count for row in rows):
        raise MajorcaError(
            "the first row and column may number the nodes, or be entries of the matrix. If they are "
            f"labels, write {request.advice(form='matrix', header=True)}. If they are not, "
            f"write {request.advice(form='matrix', header=False)}"
        )
    return False


def _are_labels(labels: list[str], rows: Sequence[Row], skipped: int, request: Request) -> bool:
    """Tell whether the fields along one side of some rows are labels."""
    if all(map(_is_word, labels)):
        return True
    # Numbers beside other numbers may as well be edges, unless the others are 0s and 1s.
    return is_counting(labels) and (request.choices.form == "matrix" or are_bits(rows, skipped))


def _parts(rows: list[Row], request: Request) -> tuple[bool, bool] | None:
    """Tell whether a matrix of just these rows has a header, and whether its rows have labels.

    Return None if the rows make no matrix.
    """
    top, count = rows[0].fields, len(rows)
    lengths = [len(row.fields) for row in rows]
    is_wanted = request.choices.form == "matrix"
    if request.choices.header is not False and count > 1:
        if _is_labelled_on_both_sides(rows, request):
            return True, True
        if set(lengths) == {count - 1} and (
            request.choices.header or _are_labels(top, rows[1:], 0, request)
        ):
            return True, False
    if set(lengths) == {count + 1} and (count > 2 or is_wanted or _is_word(top[0])):
        firsts = [row.fields[0] for row in rows]
        return (False, True) if _are_labels(firsts, rows, 1, request) else None
    if not top[0] and lengths[-1] == count - 1:  # An empty diagonal ends the last row early.
        lengths[-1] = count
    is_triangle = is_wanted and lengths == list(range(1, count + 1))
    return (False, False) if is_triangle or set(lengths) == {count} else None


def _unpacked(rows: list[Row]) -> list[Row]:
    """Split rows such as 0110 into their digits."""
    digits = re.compile(f"[01]{{{len(rows)}}}")
    if all(len(row.fields) == 1 and digits.fullmatch(row.fields[0]) for row in rows):
        return [Row(row.number, list(row.fields[0])) for row in rows]
    return rows


def _is_title(row: Row, below: list[Row]) -> bool:
    """Tell whether a row may stand above a matrix without being a part of it."""
    if size := size_in([row]):
        is_square = len(row.fields) < 3 and size.edges in (None, size.nodes)
        return is_square and size.nodes == len(below) and len(row.fields) < len(below)
    is_short = 2 * len(row.fields) <= len(below[-1].fields)
    return _is_word(row.fields[0]) and (
        is_short or any(map(_is_word, row.fields[1:] or row.fields))
    )


def find(table: Table, request: Request) -> Square | None:
    """Return the parts of the matrix, or None if the table does not have the shape of one."""
    # A list of edges has far more rows than columns, and need not be looked at further.
    widest = max(
        max(len(row.fields), len(row.fields[0]))
        for row in (*table.rows[:MOST_TITLES], table.rows[-1])
    )
    if len(table.rows) > MOST_TITLES + 1 + widest:
        return None
    for start in range(min(MOST_TITLES, len(table.rows))):
        rows = _unpacked(table.rows[start:])
        if start and not _is_title(table.rows[start - 1], rows):
            break
        if parts := _parts(rows, request):
            has_header, has_row_labels = parts
            body = rows[has_header:]
            entries = [text for row in body[:20] for text in row.fields[has_row_labels:]]
            if 4 * sum(map(_is_word, entries)) <= len(entries) or request.choices.form == "matrix":
                return Square(
                    table.rows[:start], rows[0] if has_header else None, body, has_row_labels
                )
    return None


def _is_spelled_by_r(column: str, row: str) -> bool:
    """Tell whether R would give this name to the column of a row's label, as X1 or V1 for 1."""
    plain = re.sub(r"\W", ".", row)
    return column in (plain, f"X{plain}", f"V{plain}")


def column_order(rows: Sequence[str], columns: Sequence[str]) -> list[int]:
    """Return the column that has each row's label."""
    is_permuted = sorted(rows) == sorted(columns)
    if not is_permuted and all(
        column.casefold() == row.casefold() or _is_spelled_by_r(column, row)
        for column, row in zip(columns, rows)
    ):
        return list(range(len(rows)))
    place_of = {label: k for k, label in enumerate(columns)}
    for label in rows:
        if label not in place_of:
            raise MajorcaError(
                f"the matrix has a row labelled {quote(label)}, but no such column: "
                "the rows and columns of an adjacency matrix are the same nodes"
            )
    return [place_of[label] for label in rows]


def _entries(square: Square, table: Table) -> np.ndarray:
    """Return the matrix, with NaN where an entry is missing."""
    size, skipped = len(square.rows), square.has_row_labels
    matrix = np.full((size, size), np.nan)
    value_of: dict[str, float | None] = {}
    for k, row in enumerate(square.rows):
        fields = row.fields[skipped:]
        for text in set(fields) - value_of.keys():
            value_of[text] = number_in(text)
        if word := next(
            (text for text in fields if value_of[text] is None and _is_word(text)), None
        ):
            raise MajorcaError(
                f"{table.at(row)} has {quote(word)} in the matrix, which is no number"
            )
        # Only separators can mark the entries that a row lacks. With spaces, any may be the one.
        if table.noun == "line" and not table.separator and len(fields) not in (size, k + 1):
            raise MajorcaError(
                f"{table.at(row)} has {len(fields)} entries, but the matrix has {size} rows"
            )
        matrix[k, : len(fields)] = [value_of[text] for text in fields]
    return matrix


def read(square: Square, table: Table, request: Request) -> Listing:
    for row in square.titles:
        request.guesses.append(f"{table.shown(row)} was skipped, as it stands above the matrix")
    matrix = _entries(square, table)
    rows, columns = square.row_labels, square.column_labels
    if rows and columns:
        # An index of pandas or R numbers the rows, and leaves the names to the columns.
        if (
            is_counting(rows)
            and all(map(_is_word, columns))
            and not _is_spelled_by_r(columns[0], rows[0])
        ):
            rows = None
        else:
            matrix = matrix[:, column_order(rows, columns)]
    labels, nodes = rows or columns, None
    if labels:
        if (nodes := names.of_labels(labels, request)) is None:
            raise MajorcaError("the labels of the matrix must all be different, and none empty")
        places = [table.at(square.header)] if square.header else []
        places += ["the first column"] * square.has_row_labels
        request.guesses.append(
            f"the matrix takes the names of its nodes from {' and '.join(places)}"
        )
    return matrices.of_dense(matrix, request, nodes)
