"""Reads a table in which each row is an edge."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.formats.graphs import doubts, headers, names, sizes
from majorca.formats.graphs.columns import Layout, explain_columns, note_zeros
from majorca.formats.graphs.edges import (
    bad_weight,
    chosen_direction,
    listed,
    number_in,
    with_returns,
)
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.names import Nodes
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import BOTH_WAYS, ONE_WAY, Table
from majorca.formats.text.fields import Row

_SAYS_DIRECTED = re.compile(r"(?i)(?<!not )\bdirected\b(?!\W*(?:false|no|0)\b)|^%\s*asym\b")


def _body(table: Table, layout: Layout, request: Request) -> list[Row]:
    """Return the rows of the edges, each with both its nodes and with a field for every column."""
    body = table.rows[layout.start :]
    header = table.rows[layout.start - 1].fields if layout.header and layout.start else None
    if repeats := [row for row in body if row.fields == header]:
        request.guesses.append(f"the header comes again on {table.at(repeats[0])}, and was skipped")
        body = [row for row in body if row.fields != header]
    if not body:
        raise MajorcaError("there are no edges below the header")
    source, target = layout.ends
    # Without a header, rows of several lengths are likely to be lists of neighbours.
    may_be_short = bool(layout.header) or request.choices.form == "edges"
    may_have_weights = request.choices.form == "edges" and not layout.header and layout.width == 2
    if may_have_weights and any(len(row.fields) > 2 for row in body):
        layout.width, layout.weight = 3, 2
    for row in body:
        fields, length = row.fields, len(row.fields)
        if length < layout.width and may_be_short and length > 1:
            fields += [""] * (layout.width - length)
        if len(fields) != layout.width:
            raise MajorcaError(
                f"{table.shown(row)} has {describe_count(length, 'field')}, where {layout.width} "
                f"were expected: if each {table.noun} is a node and any number of neighbours, "
                f"write {request.advice(form='adjlist')}"
            )
        if not fields[source] or not fields[target]:
            raise MajorcaError(f"{table.shown(row)} lacks one of the two nodes of its edge")
    return body


def _numbers(column: Sequence[str]) -> NDArray[np.float64]:
    """Return the value of each field, or NaN where it has none."""
    value_of = {text: number_in(text) for text in set(column)}
    return np.array([value_of[text] for text in column], np.float64)


def _weights(
    body: list[Row], table: Table, layout: Layout, request: Request
) -> NDArray[Any] | None:
    if layout.weight is None:
        return None
    column = [row.fields[layout.weight] for row in body]
    is_vouched_for = request.choices.form == "edges"
    weights = _numbers([text or "1" for text in column] if is_vouched_for else column)
    if (is_finite := np.isfinite(weights)).all():
        return weights
    if not any(column) or (is_vouched_for and not layout.header and not is_finite.any()):
        layout.weight = None
        return None
    row, text = body[is_finite.argmin()], column[is_finite.argmin()]
    if not text:
        raise MajorcaError(
            f"{table.shown(row)} has no weight: to take such a {table.noun} as an edge, "
            f"write {request.advice(form='edges')}"
        )
    if not layout.header and not is_finite.any():
        raise MajorcaError(
            f"{table.at(row)} has {quote(text)} after two nodes, which is no weight. If names have "
            f"spaces, put them in quotes. {doubts.either_list(request)}"
        )
    raise bad_weight(text, table.at(row))


def _directions(body: list[Row], layout: Layout) -> tuple[int, NDArray[np.bool_]] | None:
    """Return the column that calls each edge directed or undirected, and which it calls directed."""
    for k in range(layout.width):
        if k not in layout.ends and body[0].fields[k].lower() in (ONE_WAY, BOTH_WAYS):
            kinds = [row.fields[k].lower() for row in body]
            if set(kinds) <= {ONE_WAY, BOTH_WAYS, "mutual", ""}:
                return k, np.array([kind == ONE_WAY for kind in kinds])
    return None


def _hint_of_direction(table: Table) -> str | None:
    for number, text in table.comments[:100]:
        if _SAYS_DIRECTED.search(text):
            return f"line {number} says that the edges are directed"
    return None


def finished(
    nodes: Nodes,
    columns: Mapping[int, NDArray[Any]],
    table: Table,
    layout: Layout,
    request: Request,
    directions: tuple[int, NDArray[np.bool_]] | None = None,
) -> Listing:
    """Take the steps that the fast path shares. `columns` has the numbers in the other columns."""
    weights = None if layout.weight is None else columns[layout.weight]
    first = table.rows[layout.start]
    size_rows = layout.sizes
    may_be_size = not (layout.header or size_rows or table.form or table.noun == "item")
    if may_be_size and sizes.is_size(first, nodes, table, request):
        if len(nodes.places) == 1:
            raise MajorcaError("there are no edges below the header")
        kept, places = names.of_numbers(nodes.places[1:])
        is_array = isinstance(nodes.names, np.ndarray)
        nodes = Nodes(
            np.asarray(nodes.names)[kept] if is_array else [nodes.names[k] for k in kept], places
        )
        weights, size_rows = None if weights is None else weights[1:], [first]
    else:
        doubts.note_first_row(nodes, table, layout, request)
    doubts.check_numbers(nodes, weights, table, layout, request)
    doubts.note_index(nodes, weights, layout, request)
    doubts.note_comments(table, layout, request)
    if size_rows:
        nodes = sizes.with_size_rows(nodes, size_rows, table, request)
    else:
        nodes = sizes.with_size_comment(nodes, table, request)
    explain_columns(layout, [directions[0]] if directions else [], request)
    note_zeros(columns, layout, request)

    edges, hint = nodes.places, _hint_of_direction(table)
    if directions and (is_one_way := directions[1]).any():
        hint = f"the file marks {describe_count(int(is_one_way.sum()), 'edge')} as directed"
        if request.choices.directed:
            edges, weights = with_returns(edges, weights, is_one_way)
    return listed(nodes.names, edges, weights, chosen_direction(request, hint), request)


def read(table: Table, request: Request) -> Listing:
    layout = headers.layout_of(table, request)
    body = _body(table, layout, request)
    directions = _directions(body, layout)
    if directions and directions[0] == layout.weight:
        layout.weight = 3 if layout.width == 4 else None
    if not directions:
        doubts.check_columns(table, layout, request)
    weights = _weights(body, table, layout, request)
    columns = {} if layout.weight is None or weights is None else {layout.weight: weights}
    if layout.header and weights is None:
        for k in range(max(layout.ends) + 1, layout.width):
            if number_in(body[0].fields[k]) is not None:
                columns[k] = _numbers([row.fields[k] for row in body])
    found = names.of_texts([row.fields[k] for row in body for k in layout.ends], request)
    nodes = Nodes(found.names, found.places.reshape(-1, 2))
    doubts.note_spaces(body, table, layout, request)
    doubts.check_names(nodes, body, table, layout, request)
    return finished(nodes, columns, table, layout, request, directions)
