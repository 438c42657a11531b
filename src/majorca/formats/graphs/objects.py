"""Reads a graph from one of Python's objects. No library is imported to recognise its objects."""

import numbers
import os
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_graph_size
from majorca.formats.graphs import adjacency, columns, frames, matrices, names
from majorca.formats.graphs.edges import chosen_direction, declared, listed, weight_of
from majorca.formats.graphs.listing import Choices, Listing
from majorca.formats.graphs.request import Request

_TEXTS = (str, bytes, os.PathLike)


def _is_from(value: Any, library: str, *classes: str) -> bool:
    """Tell whether a value's class, or one of its bases, has one of these names in a library."""
    return any(
        kind.__module__.partition(".")[0] == library and kind.__name__ in classes
        for kind in type(value).__mro__
    )


def _is_sparse(value: Any) -> bool:
    return _is_from(value, "scipy", "spmatrix", "sparray")


def _is_edge_view(value: Any) -> bool:
    return _is_from(value, "networkx", "OutEdgeView", "OutEdgeDataView")


def _is_whole_graph(value: Any) -> bool:
    """Tell whether a value can only be a graph, and never a row of one."""
    is_matrix = _is_sparse(value) or (isinstance(value, np.ndarray) and value.ndim > 1)
    is_graph = _is_from(value, "networkx", "Graph") or _is_from(value, "igraph", "Graph")
    return is_matrix or is_graph or _is_edge_view(value) or _is_from(value, "pandas", "DataFrame")


def _is_row(value: Any) -> bool:
    """Tell whether a value is an edge or a row of a matrix, rather than a list of them."""
    if _is_whole_graph(value) or isinstance(value, (*_TEXTS, Mapping)):
        return False
    if not isinstance(value, Collection) or (isinstance(value, np.ndarray) and not value.ndim):
        return False
    if any(isinstance(item, list | np.ndarray) or _is_whole_graph(item) for item in value):
        return False
    # The nodes of a grid are tuples, so ((0, 0), (0, 1)) is an edge, but [(0, 1), (1, 2)] a graph.
    has_only_tuples = all(isinstance(item, tuple) for item in value)
    return not has_only_tuples or (isinstance(value, tuple) and len(value) == 2)


def is_graph_object(value: Any) -> bool:
    """Tell one graph from a name, a path, or a list of several graphs for a sweep."""
    if _is_whole_graph(value) or isinstance(value, Mapping):
        return True
    if isinstance(value, _TEXTS) or not isinstance(value, Sequence | Set | np.ndarray):
        return False
    if isinstance(value, np.ndarray) and not value.ndim:
        return False
    return len(value) > 0 and _is_row(next(iter(value)))


def _in_order(items: Iterable[Any]) -> tuple[Any, ...]:
    """Sort a set, since its order differs between processes, and that of the cells must not."""
    if not isinstance(items, set | frozenset):
        return tuple(items)
    return tuple(sorted(items, key=lambda x: repr(_in_order(x) if isinstance(x, frozenset) else x)))


def _of_networkx(graph: Any, request: Request) -> Listing:
    check_graph_size(len(graph), graph.number_of_edges())
    place_of = {node: place for place, node in enumerate(graph)}
    pairs, weights = [], []
    for source, target, weight in graph.edges(data="weight"):
        pairs.append((place_of[source], place_of[target]))
        weights.append(
            1.0 if weight is None else weight_of(weight, f"the edge from {quote(source)}")
        )
    return declared(list(place_of), pairs, weights, graph.is_directed(), request)


def _of_igraph(graph: Any, request: Request) -> Listing:
    check_graph_size(graph.vcount(), graph.ecount())
    labels: Sequence[Any] = range(graph.vcount())
    if "name" in graph.vs.attributes():
        given = graph.vs["name"]
        if None in given or len(set(map(repr, given))) < len(given):
            request.guesses.append(
                "some names are missing or repeated, so the nodes go by their numbers"
            )
        else:
            labels = given
    values = graph.es["weight"] if "weight" in graph.es.attributes() else []
    weights = [weight_of(value, f"edge {k}") for k, value in enumerate(values)]
    return declared(labels, graph.get_edgelist(), weights or None, graph.is_directed(), request)


def _of_pairs(rows: Sequence[Sequence[Any]], request: Request, hint: str | None = None) -> Listing:
    """Read rows of two nodes and perhaps a weight, which may stand among NetworkX's attributes."""
    first = rows[0] if rows else ()
    if len(rows) > 1 and all(isinstance(name, str) for name in first):
        is_named = columns.named_ends(first) == (0, 1)
        if is_named and not any(name in row[:2] for row in rows[1:] for name in first[:2]):
            request.guesses.append(f"the first item, {tuple(first)}, was skipped as a header")
            rows = rows[1:]
    weights = np.ones(len(rows))
    for k, row in enumerate(rows):
        if len(row) not in (2, 3):
            raise MajorcaError(
                f"item {k} is {quote(row)}, but an edge is two nodes and perhaps a weight"
            )
        if len(row) == 3:
            weight = row[2].get("weight") if isinstance(row[2], Mapping) else row[2]
            weights[k] = weight_of(weight, f"item {k}")
    nodes = names.of_objects([node for row in rows for node in row[:2]])
    edges = nodes.places.reshape(-1, 2)
    return listed(nodes.names, edges, weights, chosen_direction(request, hint), request)


def _of_edge_view(view: Any, request: Request) -> Listing:
    kind, rows = type(view).__name__, list(view)
    # A multigraph numbers the edges between two nodes, and that key is no weight.
    if "Multi" in kind and getattr(view, "keys", True):
        rows = [(*row[:2], *row[3:]) for row in rows]
    is_directed = kind.startswith(("Out", "In"))
    return _of_pairs(
        rows, request, "the edges are those of a directed graph" if is_directed else None
    )


def _of_neighbours(lists: Mapping[Any, Any], request: Request) -> Listing:
    if all(isinstance(key, str) for key in lists) and columns.named_ends(list(lists)):
        raise MajorcaError("this dict looks like the columns of a table: give a list of pairs")
    mentions, lengths, weights = [], [], []
    for node, others in lists.items():
        if isinstance(others, _TEXTS) or not isinstance(others, Collection):
            raise MajorcaError(
                f"the key {quote(node)} has {quote(others)}, not a list of neighbours"
            )
        mentions += [node, *_in_order(others)]
        lengths.append(1 + len(others))
        for value in others.values() if isinstance(others, Mapping) else [None] * len(others):
            weight = value.get("weight") if isinstance(value, Mapping) else value
            weights.append(weight_of(weight, f"an edge from {quote(node)}"))
    nodes = names.of_objects(mentions)
    if any(isinstance(name, tuple) and name not in lists for name in nodes.names):
        raise MajorcaError(
            "a neighbour is a tuple but no key: give weights as {node: {other: weight}}"
        )
    check_graph_size(len(nodes.names))
    return adjacency.of_lists(nodes, lengths, np.array(weights), request)


def _of_rows(value: Iterable[Any], request: Request) -> Listing:
    items = _in_order(value)
    check_graph_size(len(items) and 1, len(items))
    for k, item in enumerate(items):
        if isinstance(item, (*_TEXTS, Mapping)) or not isinstance(item, Iterable):
            raise MajorcaError(
                f"item {k} is {quote(item)}, not a pair of nodes or a row of a matrix"
            )
    rows, form = [_in_order(item) for item in items], request.choices.form
    if form == "adjlist":
        raise MajorcaError(
            "give lists of neighbours as a dict, such as {0: [1, 2], 1: [0]} or "
            "dict(enumerate(lists))"
        )
    width = len(rows[0])
    is_rectangle = all(len(row) == width for row in rows)
    are_pairs = (
        all(isinstance(item, tuple | Set) for item in items) and width <= matrices.WIDEST_LIST
    )
    are_numbers = not are_pairs or form == "matrix"
    are_numbers = are_numbers and all(
        isinstance(x, numbers.Real | np.bool_) for row in rows for x in row
    )
    if is_rectangle and are_numbers and (form == "matrix" or width == len(rows) or width > 3):
        array = np.array(rows)
        if array.dtype != object:
            return matrices.of_array(array, request)
    if form == "matrix":
        raise MajorcaError("the rows of an adjacency matrix hold only numbers, and as many each")
    if not is_rectangle and not are_pairs and form is None:
        raise MajorcaError(
            "the lists differ in length: give neighbours as a dict, or edges as "
            + request.advice(form="edges")
        )
    if is_rectangle and are_numbers and width > 1 and (array := np.array(rows)).dtype != object:
        matrices.refuse_table_of_neighbours(array, request)
    if len(rows) == 2 and width == 3 and are_numbers:
        request.guesses.append("each of the two lists was taken as an edge and its weight")
    return _of_pairs(rows, request)


def listing_of(value: Any, choices: Choices = Choices()) -> Listing:  # noqa: B008
    """Return the nodes and edges of a library's graph, a matrix, a table, pairs, or neighbours."""
    request = Request(choices)
    if _is_from(value, "networkx", "Graph"):
        return _of_networkx(value, request)
    if _is_from(value, "igraph", "Graph"):
        return _of_igraph(value, request)
    if _is_sparse(value):
        return matrices.of_sparse(value, request)
    if _is_from(value, "pandas", "DataFrame"):
        return frames.read(value, request)
    if _is_edge_view(value):
        return _of_edge_view(value, request)
    if isinstance(value, Mapping):
        return _of_neighbours(value, request)
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(np.float64), np.nan)
    if isinstance(value, np.ndarray):
        if value.dtype.kind not in "OUTV" or not value.ndim:
            return matrices.of_array(np.asarray(value), request)
        if value.ndim == 2 and len(value) == 2 and value.shape[1] > matrices.WIDEST_LIST:
            request.guesses.append("the array has two rows, so each column was taken as an edge")
            value = value.T
        value = value.tolist()
    if isinstance(value, _TEXTS) or not isinstance(value, Iterable):
        raise MajorcaError(
            f"a value of type {type(value).__name__} is no graph: give a graph of NetworkX or igraph, "
            "an adjacency matrix, or a list of pairs"
        )
    return _of_rows(value, request)
