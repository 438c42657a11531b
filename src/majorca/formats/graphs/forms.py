"""Decides whether a table is a matrix, a list of edges or lists of neighbours, and reads it."""

from majorca.common.errors import MajorcaError, describe_count
from majorca.formats.graphs import adjacency, doubts, edge_tables, matrix_tables
from majorca.formats.graphs.columns import columns_of, named_ends
from majorca.formats.graphs.edges import number_in
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.matrices import WIDEST_LIST
from majorca.formats.graphs.matrix_tables import Square, is_counting
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import Table

# A list without a header may have a few more columns, such as the time of each edge.
_WIDEST_UNNAMED_LIST = 6


def _has_the_same_labels(square: Square) -> bool:
    rows, columns = square.row_labels, square.column_labels
    return bool(rows and columns and sorted(rows) == sorted(columns))


def _is_a_list(square: Square) -> bool:
    """Tell whether a table that happens to be square shows itself to be a list of edges."""
    if _has_the_same_labels(square):
        return False
    # The nodes of a matrix may be called source and sink, but then its entries are 0s and 1s.
    is_wide = len(square.rows) > WIDEST_LIST
    if is_wide and matrix_tables.are_bits(square.rows, square.has_row_labels):
        return False
    for row in [*square.titles, *([square.header] if square.header else [])]:
        if named_ends(row.fields) or "weight" in map(str.lower, row.fields):
            return True
    if is_wide:
        return False
    if square.header and square.has_row_labels:
        # R calls the rows of a matrix 1, 2, 3, and its columns V1, V2, V3, as it does for a list.
        return not columns_of(square.header.fields).are_ends_named
    entries = (text for row in square.rows for text in row.fields[square.has_row_labels :])
    return len(square.rows) == 1 or any(text and number_in(text) is None for text in entries)


def _not_square(table: Table) -> MajorcaError:
    last = table.rows[-1]
    width = len(table.rows[len(table.rows) // 2].fields)
    odd = next((row for row in table.rows if len(row.fields) != width), last)
    return MajorcaError(
        f"an adjacency matrix is square, but there are {describe_count(len(table.rows), table.noun)}, "
        f"and {table.at(odd)} has {describe_count(len(odd.fields), 'field')}"
    )


def read(table: Table, request: Request) -> Listing:
    if not table.rows:
        raise MajorcaError("it holds no edges and no matrix")
    form = request.choices.form or table.form
    if table.form == "adjlist" or (form == "adjlist" and not table.form):
        return adjacency.read(table, request)
    if form != "matrix" and (table.form or doubts.is_vouched_for(table, request)):
        return edge_tables.read(table, request)
    square = matrix_tables.find(table, request)
    if form == "matrix":
        if square is None:
            raise _not_square(table)
        return matrix_tables.read(square, table, request)
    if square is None or _is_a_list(square):
        return edge_tables.read(table, request)
    size = len(square.rows)
    # With its index, a list from pandas has the labels 0, 1, 2 on both sides.
    is_labelled = _has_the_same_labels(square) and not is_counting(square.row_labels or [])
    is_packed = size > 1 and len(table.rows[-1].fields) == 1
    if size <= WIDEST_LIST and not is_labelled and not is_packed:
        raise request.matrix_or_edges(size, size)
    has_labels = square.header or square.has_row_labels
    if (
        size <= _WIDEST_UNNAMED_LIST
        and not has_labels
        and not matrix_tables.are_bits(square.rows, 0)
    ):
        request.guesses.append(
            f"its {size} rows of {size} numbers were read as an adjacency matrix: if each row is an "
            f"edge, write {request.advice(form='edges')}"
        )
    return matrix_tables.read(square, table, request)
