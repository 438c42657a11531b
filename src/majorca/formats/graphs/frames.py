"""Reads one of pandas's DataFrames, which is a table of edges or a matrix with labels."""

from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, quote
from majorca.formats.graphs import matrices, names
from majorca.formats.graphs.columns import columns_of, explain_columns, named_ends, note_zeros
from majorca.formats.graphs.edges import chosen_direction, listed, weight_of, with_returns
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.matrix_tables import column_order, is_counting
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import BOTH_WAYS, ONE_WAY


def _texts(labels: Any) -> list[str]:
    """Labels are compared as text, since `read_csv` gives the rows 0, 1 but the columns "0", "1"."""
    return [str(label) for label in labels]


def _is_numeric(column: Any) -> bool:
    return column.dtype.kind in "biuf"


def _matrix(frame: Any, request: Request) -> Listing:
    matrices.check_square(frame.shape)
    try:
        matrix = frame.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise MajorcaError(f"an adjacency matrix holds only numbers ({error})") from None
    rows, columns = _texts(frame.index), _texts(frame.columns)
    # A side that is merely numbered leaves the names to the other.
    is_unlabelled = type(frame.index).__name__ == "RangeIndex" and rows[0] not in columns
    if is_unlabelled or (is_counting(rows) and not all(map(str.isdigit, columns))):
        labels = frame.columns
    else:
        labels = frame.index
        if type(frame.columns).__name__ != "RangeIndex" or sorted(rows) == sorted(columns):
            matrix = matrix[:, column_order(rows, columns)]
    nodes = names.of_objects(labels.tolist())
    if len(nodes.names) < len(frame):
        raise MajorcaError("the labels of the matrix must all be different")
    return matrices.of_dense(matrix, request, nodes)


def _edges(frame: Any, request: Request) -> Listing:
    if frame.shape[1] < 2:
        raise MajorcaError("a table of edges needs two columns, such as source and target")
    layout = columns_of(_texts(frame.columns))
    columns = [frame.iloc[:, k] for k in range(layout.width)]
    is_explained = layout.are_ends_named or "weight" in map(str.lower, layout.header or [])
    if layout.width > matrices.WIDEST_LIST and not is_explained and request.choices.form is None:
        raise MajorcaError(
            f"the table of shape {frame.shape} is no square matrix, and has no columns source and "
            f"target: if its first two columns are edges, write {request.advice(form='edges')}"
        )
    sources, targets = (columns[k].to_numpy() for k in layout.ends)
    if sources.dtype == targets.dtype and sources.dtype.kind in "iu":
        nodes = names.of_numbers(np.stack([sources, targets], axis=1))
    else:
        pairs = zip(*(columns[k].tolist() for k in layout.ends))
        nodes = names.of_objects([node for pair in pairs for node in pair])
    edges, weights = nodes.places.reshape(-1, 2), None
    if layout.weight is not None:
        values = columns[layout.weight].items()
        weights = np.array([weight_of(value, f"row {quote(row)}") for row, value in values])

    hint, used, numbers = None, list[int](), {}
    for k, column in enumerate(columns):
        if _is_numeric(column):
            numbers[k] = column.to_numpy(dtype=np.float64, na_value=np.nan)
        elif k not in layout.ends and not used:
            kinds = column.astype(str).str.lower()
            if kinds.isin([ONE_WAY, BOTH_WAYS]).all():
                used, is_one_way = [k], (kinds == ONE_WAY).to_numpy(dtype=bool)
                hint = "the table marks some edges as directed" if is_one_way.any() else None
    if hint and request.choices.directed:
        edges, weights = with_returns(edges, weights, is_one_way)
    explain_columns(layout, used, request)
    note_zeros(numbers, layout, request)
    return listed(nodes.names, edges, weights, chosen_direction(request, hint), request)


def read(frame: Any, request: Request) -> Listing:
    form, columns = request.choices.form, _texts(frame.columns)
    if form == "edges" or not columns:
        return _edges(frame, request)
    if len(columns) == len(frame) + 1 and sorted(_texts(frame.iloc[:, 0])) == sorted(columns[1:]):
        # The labels of the rows are still a column, as `read_csv` leaves them.
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0].tolist(), axis=0)
        columns = columns[1:]
    rows = _texts(frame.index) if len(frame) == len(columns) else None
    is_labelled = rows is not None and sorted(rows) == sorted(columns)
    if form == "matrix" or (rows and is_labelled and not is_counting(rows)):
        return _matrix(frame, request)
    is_square = rows is not None and all(_is_numeric(column) for _, column in frame.items())
    if not is_square or named_ends(columns) or "weight" in map(str.lower, columns):
        return _edges(frame, request)
    if 2 <= len(columns) <= matrices.WIDEST_LIST:
        raise request.matrix_or_edges(*frame.shape)
    return _matrix(frame, request)
