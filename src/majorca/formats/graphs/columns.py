"""Tells from the names in a header which columns hold the ends of the edges, and their weights."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from numpy.typing import NDArray

from majorca.common.errors import quote
from majorca.formats.graphs.request import Request
from majorca.formats.text.fields import Row

_SOURCES = {"source", "src", "from", "sender", "origin"}
_TARGETS = {"target", "tgt", "dst", "dest", "destination", "to", "receiver", "recipient", "sink"}
_END_NAMES = (
    (_SOURCES, _TARGETS),
    ({"start"}, {"end"}),
    ({"parent"}, {"child"}),
    ({"ego"}, {"alter"}),
    ({"row"}, {"col", "column"}),
)
_FILLER = {"node", "nodes", "vertex", "id", "name", "index", "idx"}
_NUMBERED_END = re.compile(r"(?:(node|vertex|id|user|person|gene|protein|name|v)(?:id)?)([12ab])")
_WEIGHT_NAMES = {"weight", "weights", "w", "wt", "value", "strength", "count", "freq", "v3", "2"}
_INDEX_NAMES = {"", "unnamed0", "id", "index", "idx", "no", "edge", "edgeid", "row"}


@dataclass
class Layout:
    """Where the parts of a list of edges are.

    Attributes:
        start: The place among the rows of the first edge.
        width: The number of columns.
        header: The name of each column, if there is a header.
        ends: The columns of an edge's two nodes: from, and to.
        weight: The column of the weights, if there is one.
        are_ends_named: Whether the header says which columns the ends are.
        sizes: The rows above the edges that hold only a size.
    """

    start: int
    width: int
    header: list[str] | None = None
    ends: tuple[int, int] = (0, 1)
    weight: int | None = None
    are_ends_named: bool = False
    sizes: list[Row] = field(default_factory=list)


def _words(name: str) -> list[str]:
    """Return the words of a name such as FromNodeId or from_node_id."""
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W_]", name)]


def key_of(name: str) -> str:
    """Return a name in small letters, without its spaces and marks."""
    return "".join(_words(name))


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns of the two ends, if their names tell, as source and target do."""
    words = [[word for word in _words(name) if word not in _FILLER] for name in header]
    # A column called source is preferred to one called source_type.
    for most_words in (1, 2):
        for pair in _END_NAMES:
            sources, targets = (
                [k for k, name in enumerate(words) if len(name) <= most_words and side & set(name)]
                for side in pair
            )
            if sources and targets and sources[0] != targets[0]:
                return sources[0], targets[0]
    return None


def numbered_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns of a pair such as node1 and node2. A matrix may have such labels too."""
    found = [_NUMBERED_END.fullmatch(key_of(name)) for name in header]
    for k, (first, second) in enumerate(pairwise(found)):
        if first and second and first[1] == second[1] and first[2] + second[2] in ("12", "ab"):
            return k, k + 1
    return None


def columns_of(header: list[str], start: int = 0) -> Layout:
    """Return the layout that a header gives."""
    keys = [key_of(name) for name in header]
    ends = named_ends(header) or numbered_ends(header)
    layout = Layout(start, len(header), header, ends or (0, 1), are_ends_named=bool(ends))
    unweighted = [k for k, key in enumerate(keys) if key not in _WEIGHT_NAMES]
    if not ends and len(unweighted) >= 2:
        has_index = len(unweighted) > 2 and keys[unweighted[0]] in _INDEX_NAMES
        layout.ends = (unweighted[has_index], unweighted[has_index + 1])
    others = [k for k in range(len(header)) if k not in layout.ends]
    weights = [k for k in others if "weight" in keys[k]]
    weights += [k for k in others if keys[k] in _WEIGHT_NAMES]
    layout.weight = weights[0] if weights else None
    return layout


def explain_columns(layout: Layout, used: Sequence[int], request: Request) -> None:
    """Say which columns were read, unless they are the first two and those that are `used`."""

    def name(column: int) -> str:
        is_named = layout.header and layout.header[column]
        return quote(layout.header[column]) if layout.header and is_named else str(column + 1)

    unused = [k for k in range(layout.width) if k not in (*layout.ends, layout.weight, *used)]
    if unused or layout.ends != (0, 1):
        source, target = map(name, layout.ends)
        shown = ", ".join(map(name, unused[:5])) + ", ..." * (len(unused) > 5)
        ignored = f", and column{'s' * (len(unused) > 1)} {shown} played no part" * bool(unused)
        request.guesses.append(f"the edges were read from columns {source} and {target}{ignored}")


def note_zeros(columns: Mapping[int, NDArray[Any]], layout: Layout, request: Request) -> None:
    """Warn of zeros in a column after the nodes, which may be weights under an unusual name."""
    for k, values in columns.items():
        if layout.header and layout.weight is None and k > max(layout.ends) and (values == 0).any():
            request.guesses.append(
                f"the rows with 0 in column {quote(layout.header[k])} were taken as edges too: "
                "if 0 means no edge, call that column weight"
            )
            return
