"""Reads the size that a list of edges gives itself, and adds the nodes that no edge names.

34                # Nodes: 34 Edges: 78         SNAP
34 78             % 78 34 34                    KONECT
34 34 78
"""

import re
from typing import NamedTuple

import numpy as np

from majorca.common.errors import MajorcaError, describe_count
from majorca.common.limits import check_graph_size
from majorca.formats.graphs.names import Nodes, whole_number
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import Table
from majorca.formats.text.fields import Row

_SNAP = re.compile(r"(?i)#\s*nodes:\s*(?P<nodes>[0-9]{1,30})[\s,]+edges:\s*(?P<edges>[0-9]{1,30})")
_KONECT = re.compile(r"%\s*(?P<edges>[0-9]{1,30})\s+(?P<nodes>[0-9]{1,30})\s+(?P=nodes)$")


class Size(NamedTuple):
    nodes: int
    edges: int | None

    def counts(self, listed: int) -> bool:
        """Tell whether so many edges agree with the size. Each may be listed in both directions."""
        return self.edges is None or listed in (self.edges, 2 * self.edges)

    def __str__(self) -> str:
        edges = "" if self.edges is None else f" and {describe_count(self.edges, 'edge')}"
        return describe_count(self.nodes, "node") + edges


def size_in(rows: list[Row]) -> Size | None:
    """Return the size that these rows spell, or None if they spell none."""
    found = [whole_number(text) for row in rows for text in row.fields]
    values = [value for value in found if value is not None and value >= 0]
    if len(values) != len(found) or not 1 <= len(values) <= 3:
        return None
    if len(values) == 3 and values[0] != values[1]:
        return None
    return Size(values[0], values[-1] if len(values) > 1 else None)


def _filled(nodes: Nodes, count: int, request: Request) -> Nodes | None:
    """Return `count` nodes, numbered from 0 or 1, or None if the named ones do not fit among them."""
    names = nodes.names
    if len(names) == count:
        return nodes
    if not isinstance(names, np.ndarray) or names[0] < 0:
        return None
    first = 0 if names[0] == 0 else 1
    if names[-1] >= first + count:
        return None
    check_graph_size(count)
    request.guesses.append(
        f"the nodes were taken to be {first} to {first + count - 1}, which adds "
        f"{describe_count(count - len(names), 'node')} that no edge names"
    )
    return Nodes(np.arange(first, first + count), (names - first).astype(np.int32)[nodes.places])


def with_size_rows(nodes: Nodes, rows: list[Row], table: Table, request: Request) -> Nodes:
    """Check the nodes and edges against the rows that give their number."""
    where, listed = table.shown(rows[0]), len(nodes.places)
    size = size_in(rows)
    if size and size.edges is None and size.nodes == listed != len(nodes.names):
        request.guesses.append(f"{where} was taken as the number of edges")
        return nodes
    if size and size.counts(listed):
        request.guesses.append(f"{where} was taken as the size: {size}")
        if filled := _filled(nodes, size.nodes, request):
            return filled
        request.guesses.pop()
    if request.choices.header:
        return nodes
    as_edge = f". If it is an edge, write {request.advice(form='edges', header=False)}"
    raise MajorcaError(
        f"{where} is not like the edges below it, nor is it their size, since they are "
        f"{Size(len(nodes.names), listed)}. To skip it, write {request.advice(header=True)}. If it "
        f"is a node and its neighbours, write {request.advice(form='adjlist')}"
        + as_edge
        * (len(rows[0].fields) > 1)
    )


def is_size(first: Row, nodes: Nodes, table: Table, request: Request) -> bool:
    """Tell whether a first row that looks like an edge gives the size. `nodes` include its ends."""
    size = size_in([first])
    if request.choices.header is not None:
        return request.choices.header and size is not None
    names, others = nodes.names, nodes.places[1:]
    if not size or size.edges is None or len(others) < 2 or not isinstance(names, np.ndarray):
        return False
    if size.nodes < names[-2]:
        return False
    low, high = names[others.min()], names[others.max()]
    if low < 0 or high >= size.nodes + (low > 0):
        return False
    if size.counts(len(others)):
        # In 4 3 / 3 2 / 2 1 / 1 0, the first row is as good an edge as it is a size.
        may_be_edge = size.nodes != size.edges and size.edges <= high and len(first.fields) == 2
        if size.nodes <= 3 * len(names) and (
            not may_be_edge or (others[:, 0] < others[:, 1]).all()
        ):
            return True
    elif len(others) < 4 or size.nodes > high + 1 or size.edges <= high + 2:
        return False
    raise MajorcaError(
        f"{table.shown(first)} may be an edge, or a size above {describe_count(len(others), 'edge')}. "
        f"If it is an edge, write {request.advice(header=False)}. "
        f"If it is not, write {request.advice(header=True, form='edges')}"
    )


def with_size_comment(nodes: Nodes, table: Table, request: Request) -> Nodes:
    """Check the nodes and edges against a comment that gives their number."""
    for number, text in table.comments[:100]:
        if found := _SNAP.match(text) or _KONECT.match(text):
            size, listed = Size(int(found["nodes"]), int(found["edges"])), len(nodes.places)
            if size.counts(listed) and (filled := _filled(nodes, size.nodes, request)):
                return filled
            request.guesses.append(
                f"line {number} speaks of {size}, but the file lists {Size(len(nodes.names), listed)}"
            )
            break
    return nodes
