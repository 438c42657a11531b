"""Reads Pajek's .net files.

    *Vertices 3
    1 "Ann"                 a vertex may have a label, and need not be listed
    *Arcs                   directed: from, to, and perhaps a weight
    1 2 0.5
    *Edgeslist              undirected: a vertex and its neighbours
    3 1 2

NetworkX's reader is not used. It takes the third vertex of a list for a weight, merges vertices that
have the same label, and gives every section the direction of the first.
"""

import re

import numpy as np

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_graph_size
from majorca.formats.graphs import names
from majorca.formats.graphs.edges import declared, number_in, weight_of
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.matrices import of_dense
from majorca.formats.graphs.names import Nodes, whole_number
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import split
from majorca.formats.text.fields import Row

_OPENING = re.compile(r"(?i)(?:\s++|[%#].*+)*+\*(?:vertices|network)\b")
_SECTIONS = ("*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")

Section = tuple[Row, list[Row]]  # a heading, and the rows below it


def matches(text: str) -> bool:
    return bool(_OPENING.match(text))


def _sections(text: str) -> list[Section]:
    sections: list[Section] = []
    for number, line in enumerate(text.split("\n"), 1):
        fields = split(line, None)
        if not fields or line.lstrip().startswith(("%", "#")) or fields[0].lower() == "*network":
            continue
        if sections and not fields[0].startswith("*"):
            sections[-1][1].append(Row(number, fields))
            continue
        kind = fields[0].lower()
        if kind not in _SECTIONS or (kind == "*vertices") == bool(sections):
            raise MajorcaError(
                f"line {number} has {quote(fields[0])}, but only one *Vertices is read, and after it "
                "*Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix"
            )
        sections.append((Row(number, [kind, *fields[1:]]), []))
    if not sections:
        raise MajorcaError("it has no line *Vertices")
    return sections


def _vertex(text: str, row: Row, count: int) -> int:
    """Return the place of a vertex, which the file numbers from 1."""
    value = whole_number(text)
    if value is None or not 1 <= value <= count:
        raise MajorcaError(
            f"line {row.number} has {quote(text)}, which is no vertex from 1 to {count:,}"
        )
    return value - 1


def _nodes(heading: Row, rows: list[Row], request: Request) -> Nodes:
    count = whole_number(heading.fields[1]) if len(heading.fields) > 1 else None
    if count is None:
        raise MajorcaError(f"line {heading.number} does not give the number of vertices")
    check_graph_size(count)
    label_of: dict[int, str] = {}
    for row in rows:
        if (place := _vertex(row.fields[0], row, count)) in label_of:
            raise MajorcaError(f"line {row.number} lists vertex {place + 1} a second time")
        label_of[place] = row.fields[1] if len(row.fields) > 1 else ""
    if any(label_of.values()):
        if nodes := names.of_labels([label_of.get(k, "") for k in range(count)], request):
            return nodes
        request.guesses.append(
            "some labels are missing or repeated, so the nodes go by their numbers"
        )
    return Nodes(range(1, count + 1), np.arange(count))


def _matrix(heading: Row, rows: list[Row], count: int) -> np.ndarray:
    if len(rows) != count or any(len(row.fields) != count for row in rows):
        raise MajorcaError(f"the matrix below line {heading.number} is not {count} rows of {count}")
    return np.array(
        [[weight_of(text, f"line {row.number}") for text in row.fields] for row in rows]
    )


def read(text: str, request: Request) -> Listing:
    vertices, *sections = _sections(text)
    nodes = _nodes(*vertices, request)
    count = len(nodes.names)
    pairs, weights, one_way = [], [], []
    for heading, rows in sections:
        kind = heading.fields[0]
        if kind == "*matrix":
            if len(sections) > 1:
                raise MajorcaError(f"line {heading.number} opens a matrix, beside other edges")
            return of_dense(_matrix(heading, rows, count), request, nodes)
        for row in rows:
            source, *others = row.fields
            weight = 1.0
            if not kind.endswith("list"):
                if not others:
                    raise MajorcaError(f"line {row.number} has one vertex, but an edge has two")
                # A weight may be followed by words on how to draw the edge, such as c Blue.
                others, rest = others[:1], others[1:]
                if (
                    len(rest) > 1
                    and number_in(rest[0]) is not None
                    and number_in(rest[1]) is not None
                ):
                    raise MajorcaError(
                        f"line {row.number} has more numbers than an edge and a weight"
                    )
                if rest and (len(rest) == 1 or not rest[0].isalpha()):
                    weight = weight_of(rest[0], f"line {row.number}")
            first = _vertex(source, row, count)
            pairs += [(first, _vertex(other, row, count)) for other in others]
            weights += [weight] * len(others)
            one_way += [kind.startswith("*arcs")] * len(others)
    return declared(nodes.names, nodes.places[np.array(pairs, np.intp)], weights, one_way, request)
