"""Reads GraphML.

    <graphml>
      <key id="d0" for="edge" attr.name="weight"/>
      <graph edgedefault="undirected">
        <node id="a"/> <node id="b"/>
        <edge source="a" target="b"><data key="d0">2</data></edge>

NetworkX's reader is not used. It silently drops every graph but the first, the graphs inside nodes and
the default of a weight, and it makes up a node for an edge that names an unknown one.
"""

import re
from collections import defaultdict
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_graph_size
from majorca.formats.graphs import names
from majorca.formats.graphs.edges import declared, weight_of
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.names import Nodes
from majorca.formats.graphs.request import Request
from majorca.formats.options import damage_of

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def matches(text: str) -> bool:
    return bool(re.match(r"\s*<", text) and re.search(r"<(?:\w+:)?graphml\b", text[: 1 << 16]))


def _elements(text: str) -> dict[str, list[Element]]:
    """Return the elements of GraphML's own namespace, by their tags."""
    if "<!ENTITY" in text:  # A few lines of entities can expand to gigabytes.
        raise MajorcaError("it declares XML entities, which are not expanded: save it without them")
    with damage_of("GraphML file"):
        root = ElementTree.fromstring(text.lstrip())
    namespace = root.tag[: root.tag.find("}") + 1]
    elements = defaultdict(list)
    for element in root.iter():
        elements[element.tag.removeprefix(namespace)].append(element)
    return elements


def _attribute(
    owners: list[Element], kind: str, name: str, keys: list[Element]
) -> list[str | None]:
    """Return the value of an attribute for each node or edge, or None where it has none."""
    # NetworkX writes one key for each type that an attribute's values have.
    keys = [key for key in keys if key.get("attr.name", key.get("id", "")).lower() == name]
    keys = [key for key in keys if key.get("for", "all") in (kind, "all")]
    ids = {key.get("id", "") for key in keys}
    default = next(
        (child.text for key in keys for child in key if child.tag.endswith("default")), None
    )
    values = (
        next((data.text for data in owner if data.get("key") in ids), default) for owner in owners
    )
    return [(value or "").strip() or None for value in values]


def _nodes(elements: dict[str, list[Element]], request: Request) -> tuple[list[str], Nodes]:
    ids = [node.get("id", "") for node in elements["node"]]
    if (nodes := names.of_labels(ids, request)) is None:
        raise MajorcaError("the ids of the nodes must all be different, and none empty")
    if ids == [f"n{k}" for k in range(len(ids))]:  # igraph numbers them so, and keeps names apart.
        labels = _attribute(elements["node"], "node", "name", elements["key"])
        nodes = names.of_labels([label or "" for label in labels], request) or nodes
    return ids, nodes


def read(text: str, request: Request) -> Listing:
    elements = _elements(text)
    if len(elements["graph"]) != 1:
        raise MajorcaError(
            f"it holds {len(elements['graph'])} graphs, counting any inside a node: save one alone"
        )
    if elements["hyperedge"]:
        raise MajorcaError("it has hyperedges, but an edge must join just two nodes")
    check_graph_size(len(elements["node"]), len(elements["edge"]))
    default = elements["graph"][0].get("edgedefault")
    if default is None and request.choices.directed is None:
        request.guesses.append(
            "the graph has no edgedefault, so its edges were taken as undirected"
        )
    if default not in (None, "directed", "undirected"):
        raise MajorcaError(f"edgedefault is directed or undirected, not {quote(default)}")
    is_directed = default == "directed" if default else bool(request.choices.directed)

    ids, nodes = _nodes(elements, request)
    place_of = dict(zip(ids, nodes.places.tolist()))
    ends, one_way = [], []
    for number, edge in enumerate(elements["edge"], 1):
        for side in ("source", "target"):
            if (name := edge.get(side, "")) not in place_of:
                raise MajorcaError(f"edge {number} has the {side} {quote(name)}, which is no node")
            ends.append(place_of[name])
        if (said := edge.get("directed", str(is_directed)).lower()) not in _TRUTHS:
            raise MajorcaError(f"edge {number} has directed={quote(said)}, not true or false")
        one_way.append(_TRUTHS[said])
    values = _attribute(elements["edge"], "edge", "weight", elements["key"])
    weights = [weight_of(value, f"edge {number}") for number, value in enumerate(values, 1)]
    return declared(nodes.names, ends, weights, one_way or is_directed, request)
