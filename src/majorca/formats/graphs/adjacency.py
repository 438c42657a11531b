"""Reads lists of neighbours. Each list gives an edge from its first node to each of the others.

0 1 2           0: 1, 2           {0: [1, 2], 1: [2], 3: []}
1 2             1: 2
3               3:
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.formats.graphs import names
from majorca.formats.graphs.edges import listed
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.names import Nodes
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import Table


def of_lists(
    nodes: Nodes, lengths: Sequence[int], weights: NDArray[Any] | None, request: Request
) -> Listing:
    """Return the graph of lists that lie end to end in `nodes.places`, each with its own node first."""
    counts = np.array(lengths, np.int64)
    firsts = counts.cumsum() - counts
    sources, targets = nodes.places[firsts].repeat(counts - 1), np.delete(nodes.places, firsts)
    edges, directed = np.stack([sources, targets], axis=1), bool(request.choices.directed)
    if not directed:
        keys = edges.astype(np.int64) @ [[len(nodes.names), 1], [1, len(nodes.names)]]
        is_mutual = np.isin(keys[:, 1], keys[:, 0])
        if request.choices.directed is None and not is_mutual.all():
            request.guesses.append(
                "some nodes are not listed by their neighbours, but the graph was read as undirected: "
                f"to keep the directions, write {request.advice(directed=True)}"
            )
        if weights is None or weights.all():  # An edge that both its ends list is no repeat.
            kept = ~is_mutual | (sources <= targets)
            edges, weights = edges[kept], None if weights is None else weights[kept]
    return listed(nodes.names, edges, weights, directed, request)


def read(table: Table, request: Request) -> Listing:
    rows = table.rows
    if request.choices.header:
        rows = rows[1:]
    for row in rows:
        if "" in row.fields:
            raise MajorcaError(f"{table.shown(row)} has an empty field in place of a node")
        if any(text.startswith(("(", "{")) and not text.endswith(")") for text in row.fields):
            raise MajorcaError(f"{table.shown(row)} has more than names: give a list of edges")
    nodes = names.of_texts([text for row in rows for text in row.fields], request)
    return of_lists(nodes, [len(row.fields) for row in rows], None, request)
