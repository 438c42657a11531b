"""Reads an array of numbers as an adjacency matrix, or as a list of edges.

0 1 0        entry [a, b] that is not zero           0 1
0 0 1        is an edge from a to b                  1 2
0 0 0
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.limits import check_graph_size
from majorca.formats.graphs import names
from majorca.formats.graphs.edges import bad_weight, chosen_direction, listed
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.names import Nodes
from majorca.formats.graphs.request import Request
from majorca.formats.options import damage_of

# A row of a list holds two nodes and perhaps a weight, so no wider square is taken for a list.
WIDEST_LIST = 3


def check_square(shape: tuple[int, ...]) -> None:
    """Refuse a matrix by its shape, before it is made."""
    if len(shape) != 2 or shape[0] != shape[1]:
        raise MajorcaError(f"an adjacency matrix is square, but this one has the shape {shape}")
    check_graph_size(shape[0])


def _check_real(array: Any) -> None:
    if array.dtype.kind not in "biuf":
        raise MajorcaError(f"the array holds type {array.dtype}: give real numbers")


def _bad_entry(row: int, column: int, value: float) -> MajorcaError:
    what = "empty or NaN" if np.isnan(value) else value
    return MajorcaError(
        f"row {row + 1}, column {column + 1} of the matrix is {what}: give 1 for an edge, or 0 for none"
    )


def _is_symmetric(rows: NDArray[Any], columns: NDArray[Any], size: int) -> bool:
    rows, columns = rows.astype(np.int64), columns.astype(np.int64)
    return np.array_equal(np.sort(rows * size + columns), np.sort(columns * size + rows))


def of_entries(
    nodes: Nodes, rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any], request: Request
) -> Listing:
    """Return the graph of a matrix's entries. `nodes.places` has the place of each row's node."""
    if not (is_finite := np.isfinite(values)).all():
        first = is_finite.argmin()
        raise _bad_entry(rows[first], columns[first], values[first])
    is_edge = values != 0
    is_symmetric = _is_symmetric(rows[is_edge], columns[is_edge], len(nodes.names))
    directed = not is_symmetric if request.choices.directed is None else request.choices.directed
    if directed and request.choices.directed is None:
        is_triangular = (
            not (is_edge & (rows < columns)).any() or not (is_edge & (rows > columns)).any()
        )
        advice = f": if it is half of a symmetric one, write {request.advice(directed=False)}"
        request.guesses.append(
            f"the matrix is {'triangular' if is_triangular else 'not symmetric'}, so the graph is "
            f"directed, with an edge from each entry's row to its column{advice * is_triangular}"
        )
    had_weights = bool((values[is_edge] != 1).any())
    if is_symmetric and not directed:
        # An edge's two entries are no repeat. The lesser is kept, so that a negative one is told of.
        upper, lower = is_edge & (rows < columns), is_edge & (rows > columns)
        has_more_below = (values[lower] < 0).sum() > (values[upper] < 0).sum()
        kept = ~(upper if has_more_below else lower)
        rows, columns, values = rows[kept], columns[kept], values[kept]
    edges = nodes.places[np.stack([rows, columns], axis=1)]
    listing = listed(nodes.names, edges, values, directed, request)
    listing.had_weights = had_weights
    return listing


def _counted(size: int) -> Nodes:
    return Nodes(range(size), np.arange(size, dtype=np.int32))


def _without_gaps(matrix: NDArray[Any], request: Request) -> NDArray[Any]:
    """Put 0 for the entries that are NaN, where they can only mean that there is no edge."""
    is_gap = np.isnan(matrix)
    if not is_gap.any():
        return matrix
    below = np.tri(len(matrix), k=-1, dtype=bool)
    is_off_diagonal = below | below.T
    gaps = is_gap & is_off_diagonal
    is_one_half = np.array_equal(gaps, below) or np.array_equal(gaps, below.T)
    # Where zeros say that there is no edge, a gap among them means something else.
    if gaps.any() and not is_one_half and (matrix[is_off_diagonal] == 0).any():
        row, column = np.argwhere(gaps)[0]
        raise _bad_entry(row, column, np.nan)
    where = "in the matrix" if gaps.any() else "on the diagonal"
    request.guesses.append(f"the entries {where} that are empty or NaN were taken as no edge")
    return np.where(is_gap, 0, matrix)


def of_dense(matrix: NDArray[Any], request: Request, nodes: Nodes | None = None) -> Listing:
    """Return the graph of an adjacency matrix. Without `nodes`, its rows are numbered from 0."""
    check_square(matrix.shape)
    if matrix.dtype.kind == "f":
        matrix = _without_gaps(matrix, request)
    # An undirected edge has two entries.
    check_graph_size(len(matrix), np.count_nonzero(matrix) / 2)
    rows, columns = matrix.nonzero()
    return of_entries(nodes or _counted(len(matrix)), rows, columns, matrix[rows, columns], request)


def of_sparse(matrix: Any, request: Request) -> Listing:
    """Return the graph of one of SciPy's sparse matrices, which is never made dense."""
    if request.choices.form not in (None, "matrix"):
        raise MajorcaError(f"a sparse matrix is no list: write {request.advice(form='matrix')}")
    check_square(matrix.shape)
    _check_real(matrix)
    check_graph_size(matrix.shape[0], matrix.nnz / 2)
    with damage_of("sparse matrix"):
        matrix = matrix.copy()  # The steps below work in place.
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        matrix = matrix.tocsr()
        matrix.sum_duplicates()
        entries = matrix.tocoo()
    return of_entries(_counted(matrix.shape[0]), entries.row, entries.col, entries.data, request)


def _whole_ends(ends: NDArray[Any]) -> NDArray[np.integer]:
    if ends.dtype.kind in "iu":
        return ends
    ends = ends.astype(np.float64) if ends.dtype.kind == "b" else ends
    if not (is_whole := np.isfinite(ends) & (ends == np.rint(ends))).all():
        edge, end = np.argwhere(~is_whole)[0]
        raise MajorcaError(
            f"edge {edge + 1} has {ends[edge, end]} for a node, which is no whole number"
        )
    exact_bits = min(np.finfo(ends.dtype).nmant + 1, 63)
    names.check_exact(float(abs(ends).max(initial=0)), 2**exact_bits)
    return ends.astype(np.int64)


def of_pairs(ends: NDArray[Any], weights: NDArray[Any] | None, request: Request) -> Listing:
    """Return the graph of an [edge, 2] array of whole numbers."""
    check_graph_size(1, len(ends))
    nodes = names.of_numbers(_whole_ends(ends))
    if weights is not None and not (is_finite := np.isfinite(weights)).all():
        raise bad_weight(weights[is_finite.argmin()], f"edge {is_finite.argmin() + 1}")
    return listed(nodes.names, nodes.places, weights, chosen_direction(request, None), request)


def refuse_table_of_neighbours(array: NDArray[Any], request: Request) -> None:
    """Refuse rows that would do as edges, but are more likely to list the neighbours of each node.

    Such a table has a row for each node, and two nodes that are joined each list the other.
    """
    size, width = array.shape
    if request.choices.form or size <= WIDEST_LIST or not 0 <= array.min() <= array.max() < size:
        return
    rows = np.arange(size)
    opens_with_node = width > 2 and np.array_equal(array[:, 0], rows)
    others = array[:, int(opens_with_node) :]
    owners = rows.repeat(others.shape[1])
    if (owners != others.ravel()).all() and _is_symmetric(owners, others.ravel(), size):
        lists = (
            "{row[0]: row[1:] for row in value}" if opens_with_node else "dict(enumerate(value))"
        )
        instead = f"give {lists}" if request.path is None else "save the graph as a list of edges"
        raise MajorcaError(
            f"each of these {size:,} rows may be an edge, or may list the neighbours of one node. "
            f"For edges, write {request.advice(form='edges')}. For neighbours, {instead}"
        )


def of_array(array: NDArray[Any], request: Request) -> Listing:
    """Return the graph of a square matrix, or of an array [edge, 2], [edge, 3] or [2, edge]."""
    _check_real(array)
    form = request.choices.form
    if array.ndim != 2:
        raise MajorcaError(f"the array has the shape {array.shape}, but a graph's has two axes")
    rows, columns = array.shape
    if form == "adjlist":
        raise MajorcaError("an array is read as a matrix or as edges, not as lists of neighbours")
    if form is None and rows == columns and 2 <= columns <= WIDEST_LIST:
        raise request.matrix_or_edges(rows, columns)
    if form == "matrix" or (form is None and rows == columns):
        return of_dense(array, request)
    if form is None and min(rows, columns) >= 2 and np.isin(array, (0, 1)).all():
        check_square(array.shape)
    if rows == 2 and columns > 2 and (columns > WIDEST_LIST or (array == np.rint(array)).all()):
        request.guesses.append("the array has two rows, so each column was taken as an edge")
        return of_pairs(array.T, None, request)
    if columns not in (2, WIDEST_LIST):
        raise MajorcaError(
            f"the array has the shape {array.shape}, but a matrix is square, and a list of edges has "
            "two columns, or three with weights"
        )
    refuse_table_of_neighbours(array, request)
    return of_pairs(array[:, :2], array[:, 2] if columns > 2 else None, request)
