"""Reads GML, through NetworkX.

graph [
  directed 1
  node [ id 0 label "a" ]
  node [ id 1 label "b" ]
  edge [ source 0 target 1 weight 2 ]
]
"""

import re

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_graph_size
from majorca.formats.graphs import names
from majorca.formats.graphs.edges import declared, weight_of
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.request import Request
from majorca.formats.options import damage_of

# Comments, and keys such as Creator "igraph", may stand before the graph.
_OPENING = re.compile(r'(?:\s++|#.*+|(?!graph\s*\[)\w++\s++(?:"[^"]*+"|[\w.]++)){0,200}+graph\s*\[')
_TEXT_OR_COMMENT = re.compile(r'"[^"]*"|#.*')
# NetworkX reads 1e-05 as 1 and a key e, and knows NaN and Inf only in capitals.
_ODD_NUMBER = re.compile(r'"[^"]*"|#.*|(?<=\s)(?:([-+]?[0-9]+)([eE][-+]?[0-9]+)|([-+]?Inf|NaN))\b')


def matches(text: str) -> bool:
    return bool(_OPENING.match(text))


def _respelled(found: re.Match[str]) -> str:
    if found[1]:
        return f"{found[1]}.0{found[2]}"
    return found[0].upper() if found[3] else found[0]


def _explain(error: Exception) -> str:
    cause = re.sub(r"at \((\d+), \d+\)", r"on line \1", " ".join(str(error).split()))
    return (
        f"the GML cannot be read: {cause if len(cause) < 200 else cause[:99] + '...' + cause[-30:]}"
    )


def read(text: str, request: Request) -> Listing:
    import networkx

    bare = _TEXT_OR_COMMENT.sub("", text)
    counts = [len(re.findall(rf"\b{key}\s*\[", bare)) for key in ("node", "edge")]
    check_graph_size(*counts)
    opening = _OPENING.match(text)
    assert opening is not None
    # NetworkX refuses a repeated edge, unless the graph says that it may have some.
    text = f"{opening[0]} multigraph 1 {_ODD_NUMBER.sub(_respelled, text[opening.end() :])}"
    with damage_of("GML", _explain):
        graph = networkx.parse_gml(text.split("\n"), label=None)
    if counts != [len(graph), graph.number_of_edges()]:
        raise MajorcaError(
            "some nodes or edges lie outside the graph's brackets, or inside another's"
        )
    if re.search(r"\bdirected\b", bare) and not re.search(r"\bdirected\s+[01]\b", bare):
        raise MajorcaError("the key directed must be 0 or 1")

    # igraph writes a node's name under a key of its own.
    labels = [str(keys.get("label", keys.get("name", ""))) for _, keys in graph.nodes(data=True)]
    nodes = names.of_labels(labels, request)
    if nodes is None:
        if any(labels):
            request.guesses.append(
                "some labels are missing or repeated, so the nodes go by their ids"
            )
        if (nodes := names.of_labels([str(node) for node in graph], request)) is None:
            raise MajorcaError("the ids of the nodes must all be different, and none empty")
    place_of = dict(zip(graph, nodes.places.tolist()))
    pairs, weights = [], []
    for source, target, attributes in graph.edges(data=True):
        pairs.append((place_of[source], place_of[target]))
        weight = attributes.get("weight", attributes.get("value"))
        is_note = "weight" not in attributes and isinstance(weight, str)  # A value may be any text.
        weights.append(weight_of(None if is_note else weight, f"the edge from {quote(source)}"))
    return declared(nodes.names, pairs, weights, graph.is_directed(), request)
