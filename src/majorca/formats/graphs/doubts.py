"""Refuses a table that can be read as a list of edges, but is more likely something else.

With the prefix edges:, the user vouches for the list, and most of these tests are left out.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.formats.graphs.columns import Layout
from majorca.formats.graphs.edges import number_in
from majorca.formats.graphs.names import Nodes, whole_number
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import SAMPLE, Table, split
from majorca.formats.text.fields import Row

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_MISSING = re.compile(r"(?i)na|nan|n/a|null|none|<na>|\\n|#[a-z/0]+[!?]?|[-?.]|\.\.\.")
_FRACTION = re.compile(r"[-+]?[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)?")


def konect_kind(table: Table) -> str | None:
    """Return sym, asym or bip, if the first comment is that of the KONECT collection."""
    found = _KONECT.match(table.comments[0][1]) if table.comments else None
    return found[1] if found else None


def is_vouched_for(table: Table, request: Request) -> bool:
    return "edges" in (request.choices.form, table.form) or bool(konect_kind(table))


def either_list(request: Request) -> str:
    return (
        f"If each line is a node and its neighbours, write {request.advice(form='adjlist')}. If each "
        f"opens with the two nodes of one edge, write {request.advice(form='edges')}"
    )


def check_columns(table: Table, layout: Layout, request: Request) -> None:
    """Refuse columns that nothing accounts for, and nodes that are numbered twice over."""
    if konect_kind(table) == "bip":
        raise MajorcaError(
            f"line {table.comments[0][0]} says that the graph is bipartite, so each column numbers "
            "its own nodes: give the two kinds different names, and remove that line"
        )
    is_explained = layout.are_ends_named or (layout.header and layout.weight is not None)
    extra = layout.width - max(layout.ends) - 1
    if extra > 1 and not is_explained and not is_vouched_for(table, request):
        raise MajorcaError(
            f"{table.at(table.rows[layout.start])} has {layout.width} fields, which is too many for "
            f"an edge, and the {table.noun}s make no square matrix. {either_list(request)}"
        )


def check_names(
    nodes: Nodes, body: Sequence[Row], table: Table, layout: Layout, request: Request
) -> None:
    """Look for names that are no nodes: weights, marks for a missing value, and words of a footer."""

    def first_with(name: str) -> str:
        row = next(row for row in body if name in (row.fields[k] for k in layout.ends))
        return f"{table.at(row)} has {quote(name)} for a node"

    if isinstance(nodes.names, np.ndarray):
        return
    words = [name for name in nodes.names if whole_number(name) is None]
    numbers = len(nodes.names) - len(words)
    missing = next(filter(_MISSING.fullmatch, words), None)
    are_fractions = all(map(_FRACTION.fullmatch, words))
    # These are signs that the names are meant to be numbers, and that something else is among them.
    has_separators = not table.separator and any(re.search("[,;|]", word) for word in words)
    is_stray = numbers > len(words) or (numbers and (missing or has_separators))
    is_stray = is_stray or (are_fractions and not layout.are_ends_named)
    if words and is_stray and request.choices.form != "edges":
        raise MajorcaError(
            f"{first_with(missing or words[0])}, where a whole number was expected: "
            f"if that is a node's name, write {request.advice(form='edges')}"
        )
    if missing:
        request.guesses.append(f"{first_with(missing)}, which was taken as a name like any other")
    elif words and numbers:
        request.guesses.append(
            f"{first_with(words[0])}, so the nodes that are numbers were taken as names too"
        )


def note_spaces(body: Sequence[Row], table: Table, layout: Layout, request: Request) -> None:
    """Say how lines were split, if spaces may part fields too, as in: a,b 3"""
    sources, targets = ({row.fields[k] for row in body[:SAMPLE]} for k in layout.ends)
    is_spaced = all(" " in name for name in sources) != all(" " in name for name in targets)
    if table.separator and is_spaced and not layout.header and sources.isdisjoint(targets):
        source, target = (quote(body[0].fields[k]) for k in layout.ends)
        request.guesses.append(
            f"spaces were taken as parts of names, so {table.at(body[0])} joins {source} and {target}"
        )


def check_numbers(
    nodes: Nodes, weights: NDArray[Any] | None, table: Table, layout: Layout, request: Request
) -> None:
    """Refuse numbers that are more likely a part of a matrix, or lists of two neighbours each."""
    names, edges = nodes
    if not isinstance(names, np.ndarray) or layout.are_ends_named or is_vouched_for(table, request):
        return
    first = table.at(table.rows[layout.start])
    if len(edges) > 2 and names[0] >= 0 and names[-1] <= 1:
        raise MajorcaError(
            f"from {first} on there are only 0s and 1s, but they make no square matrix: if they are "
            f"a list of edges, write {request.advice(form='edges')}"
        )
    if weights is None or layout.header or len(edges) > len(names) or (weights == weights[0]).all():
        return
    has_one_line_each = len(np.unique(edges[:, 0])) == len(edges) == len(names)
    if has_one_line_each and np.isin(weights, names).all():
        raise MajorcaError(
            f"from {first} on, the third field may be a weight or a second neighbour. "
            + either_list(request)
        )


def note_index(
    nodes: Nodes, weights: NDArray[Any] | None, layout: Layout, request: Request
) -> None:
    """Warn of a first column that counts the rows, in a list that has no header."""
    names, edges = nodes
    if weights is None or layout.header or not isinstance(names, np.ndarray) or len(edges) < 3:
        return
    if edges[0, 0] == 0 and edges[-1, 0] == len(edges) - 1 and (np.diff(edges[:, 0]) == 1).all():
        is_path = (edges[:-1, 1] == edges[1:, 0]).all()
        if not is_path and (weights == np.rint(weights)).all() and (weights != 1).any():
            request.guesses.append(
                "the first column counts the rows, but it was taken as a node, and the third as a "
                "weight: if it is an index, add a header such as index,source,target"
            )


def note_first_row(nodes: Nodes, table: Table, layout: Layout, request: Request) -> None:
    """Say so if the first row was taken as an edge, although it may be a header."""
    if layout.header or table.form or table.noun == "item" or request.choices.header is not None:
        return
    first = table.rows[layout.start]
    if first.fields == [str(k) for k in range(layout.width)] and table.separator == ",":
        suspects = nodes.places[0, :1]  # pandas names its columns 0, 1 and so on
    elif all(number_in(text) is None for text in first.fields):
        suspects = nodes.places[0]
    else:
        return
    if not all((nodes.places[1:] == node).any() for node in suspects):
        request.guesses.append(
            f"{table.shown(first)} was taken as an edge: if it is a header, "
            f"write {request.advice(header=True)}"
        )


def note_comments(table: Table, layout: Layout, request: Request) -> None:
    """Say so if comments look like edges, as those do whose first node is a hashtag."""
    first = table.rows[layout.start].number
    alike = [
        number
        for number, text in table.comments
        if re.match(r"[#%]\w", text)
        and (number > first or table.separator)
        and len(split(text[:2000], table.separator)) == layout.width
    ]
    if alike:
        request.guesses.append(
            f"{describe_count(len(alike), 'comment')} in the form of an edge, from line {alike[0]} on, "
            "played no part: if a node's name begins with # or %, put it in quotes"
        )
