"""The condition `graph`: the grid, a family of graphs, or a graph of the user's own.

Like every condition, its value is a name. The name of the user's graph is that of its file and the
first digits of its hash, as in karate.gml#1f0c2a3b4c5d, and it carries the graph along.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from majorca.common.arguments import listed
from majorca.common.commas import minding_commas
from majorca.common.errors import MajorcaError, at, describe_count, quote, suggest, warn
from majorca.rules.rule import Rule
from majorca.spaces.space import Space

if TYPE_CHECKING:
    from majorca.spaces.graphs.graph import Graph

GRID = "grid"
HASH_DIGITS = 12

_OTHER_WORDS = {
    **dict.fromkeys(("erdos-renyi", "er", "gnp"), "random"),
    **dict.fromkeys(("watts-strogatz", "ws"), "small-world"),
    **dict.fromkeys(("barabasi-albert", "ba"), "scale-free"),
    **dict.fromkeys(("none", "lattice", "torus", "ring"), GRID),
}


class _GivenGraph(str):
    """The name of the user's own graph. One that a store keeps is read only when it is needed."""

    read: Callable[[], Graph | None]

    @cached_property
    def graph(self) -> Graph | None:
        return self.read()

    def __deepcopy__(self, _: object) -> str:
        return self  # pandas would otherwise copy the graph for each row


def given_graph(name: str) -> Graph | None:
    """Return the user's own graph that a value of this condition carries, if it carries one."""
    return name.graph if isinstance(name, _GivenGraph) else None


def name_for(graph: Graph) -> str:
    name = _GivenGraph(f"{graph.source}#{graph.digest[:HASH_DIGITS]}")
    name.graph = graph
    return name


def kept_in(store: str, name: str) -> str:
    """Return the name of a stored row's graph, so that it carries the graph that the store keeps."""
    if "#" not in name:
        return name
    from majorca.spaces.graphs.stored import graph_named

    kept = _GivenGraph(name)
    kept.read = partial(graph_named, store + identity_of(name))
    return kept


def identity_of(name: str) -> str:
    """Return what two names have in common if their graphs are the same."""
    return "".join(name.rpartition("#")[1:])


def _family_word(text: str) -> str | None:
    from majorca.spaces.graphs.families import ARGUMENTS

    word = text.partition(":")[0].strip().lower().replace("_", "-")
    return word if word in ARGUMENTS else None


def names_family(value: Any) -> bool:
    """Return whether a value is meant as the grid or a family. A file of such a name needs a ./"""
    if isinstance(value, _GivenGraph) or not isinstance(value, str):
        return False
    return value.strip().lower() == GRID or _family_word(value) is not None


def _split(text: str) -> list[str]:
    """Split a comma list. A bare number replaces the last argument before it, as in random:2,4,8."""
    if os.path.exists(text):
        return [text]
    values, stem = list[str](), ""
    for part in map(str.strip, text.split(",")):
        if stem and re.match(r"[0-9.]", part) and not os.path.exists(part):
            part = f"{stem}:{part}"
        word = _family_word(part)
        expanded = listed(word + part[len(word) :]) if word else [part]
        stem = expanded[-1].rpartition(":")[0] if word else ""
        values += expanded
    return values


def graphs_in(given: Any) -> list[Any]:
    """Return the values of a sweep. A list of pairs is one graph."""
    if isinstance(given, _GivenGraph):
        return [given]
    if isinstance(given, str):
        # The advice on a decimal comma is tried first, which must not read a file twice.
        if all(_family_word(part) or re.match(r"\s*[0-9.]", part) for part in given.split(",")):
            minding_commas("graph", given, lambda text: [*map(parse_graph, _split(text))])
        if re.search(r":0,1$", given):
            warn(
                f"graph {quote(given)} was read as a list of two graphs: if you meant one, write "
                f"{given[:-2]}.1"
            )
        return _split(given)
    from majorca.formats.graphs.objects import is_graph_object

    if isinstance(given, list | tuple) and not is_graph_object(given):
        return [value for each in given for value in graphs_in(each)]
    return [given]


def _unknown(text: str) -> MajorcaError:
    from majorca.spaces.graphs.families import ARGUMENTS, usage

    word = text.partition(":")[0].lower().replace("_", "-")
    hint = suggest(_OTHER_WORDS.get(word, word), [*ARGUMENTS, GRID])
    return MajorcaError(
        f"unknown graph {quote(text)}{hint}: choose from {', '.join(map(usage, ARGUMENTS))}, "
        "or name a file that exists"
    )


def parse_family(text: str) -> str:
    """Return the standard name of the grid or of a family, and refuse anything else."""
    if text.strip().lower() == GRID:
        return GRID
    from majorca.spaces.graphs.families import standard_name

    if not (word := _family_word(text)):
        raise _unknown(text)
    with at(f"graph {quote(text)}"):
        return standard_name(word, text.strip().split(":")[1:])


def parse_graph(value: Any) -> str:
    if isinstance(value, _GivenGraph):
        return value
    if names_family(value):
        return parse_family(value)
    from majorca.formats.graphs.listing import Choices
    from majorca.spaces.graphs.given import read_given, without_prefixes

    if isinstance(value, str):
        path, _ = without_prefixes(value, Choices())
        is_in_store = os.path.exists(path.rpartition("#")[0])
        if re.search(f"#[0-9a-f]{{{HASH_DIGITS}}}$", path) and not os.path.exists(path):
            from majorca.spaces.graphs.stored import graph_named

            # A name can choose stored rows, though it cannot be run.
            return name_for(kept) if is_in_store and (kept := graph_named(path)) else value
        looks_like_path = re.search(r"\.[^\W\d_]|[/\\]\D", path) or path == "-"
        if not (os.path.exists(path) or is_in_store or looks_like_path):
            raise _unknown(value)
    return name_for(read_given(value, Choices()))


def by_node(value: Any, graphs: Iterable[str | None], what: str) -> Any:
    """Return values that are labelled by node in the order of the cells, and others as they are.

    `graphs` has the value of this condition for each run that will use them.
    """
    names = {name or GRID for name in graphs}
    if names <= {GRID}:
        return value
    from majorca.spaces.graphs.labels import in_order_of, is_labelled

    if isinstance(value, list | tuple) and value and is_labelled(value[0]):
        return [by_node(each, names, what) for each in value]
    if not is_labelled(value):
        return value
    # The nodes of a family are numbered from 0.
    count = len(value) if isinstance(value, Mapping) else value.shape[-1]
    first, *others = (
        in_order_of(graph.nodes if (graph := given_graph(name)) else range(count), value, what)
        for name in names - {GRID}
    )
    if not all(np.array_equal(first, other) for other in others):
        raise MajorcaError(
            f"{what} is labelled by node, but the graphs have their nodes in different orders: "
            "run one graph at a time"
        )
    return first


def with_graph(space: Space, name: str) -> Space:
    from majorca.spaces.graphs.families import Family

    if not space.is_torus:
        what = "rewiring" if space.rewire else "boundary"
        raise MajorcaError(f"a graph takes no {what}: that is for a grid, so give one or the other")
    if space.shape.dimensions > 1:
        raise MajorcaError(
            f"a graph's state is one row, with a cell for each node, not {space.shape}: give one "
            f"number as the size, such as {space.cells}, or a lattice of one row. If each row is a "
            "start of its own, classify takes --each. To run on a grid, give --graph grid"
        )
    if (graph := given_graph(name)) is None and "#" in name:
        raise MajorcaError(
            "that is only the name of a graph, without its edges: give its file, or the "
            f"store that keeps it as STORE{identity_of(name)}"
        )
    if graph is not None and graph.size != space.cells:
        raise MajorcaError(
            f"the graph has {describe_count(graph.size, 'node')}, so the lattice must have as "
            f"many cells, not {space.cells:,}"
        )
    return replace(space, graph=graph or Family.named(name, space.cells))


def rule_for_graph(rule: Rule, space: Space) -> Rule:
    """Return the circuit that a rule has on a space's graph, or refuse a rule that does not suit it."""
    from majorca.rules.on_graphs import node_rule, on_graph

    assert space.graph is not None
    circuit = on_graph(rule)
    for threshold in node_rule(circuit).thresholds:
        tied = (degree for degree in space.graph.possible_degrees if threshold.ties_at(degree))
        if threshold.is_untied and (degree := next(tied, None)) is not None:
            raise MajorcaError(
                f"its majority can tie at a node of degree {degree}: add tie=s or tie=coin(1/2)"
            )
    return circuit
