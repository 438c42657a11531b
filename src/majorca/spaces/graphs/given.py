"""Makes a `Graph` of a user's file or object, and says what was read."""

import os
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, describe_count, note, warn
from majorca.common.files import display_name
from majorca.common.limits import check_graph_size
from majorca.formats.graphs.listing import PREFIXES, Choices, Listing
from majorca.spaces.graphs import stored
from majorca.spaces.graphs.graph import Graph


def without_prefixes(text: str, choices: Choices) -> tuple[str, Choices]:
    """Return the path in a text such as directed:edges:FILE, and what its prefixes choose."""
    word, has_colon, rest = text.partition(":")
    if not has_colon or word.lower() not in PREFIXES or os.path.exists(text):
        return text, choices
    chosen: Any = PREFIXES[word.lower()]
    if any(getattr(choices, name) not in (None, value) for name, value in chosen.items()):
        raise MajorcaError(f"the prefix {word}: contradicts what else was said of the graph")
    return without_prefixes(rest, choices._replace(**chosen))


def _described(listing: Listing, graph: Graph) -> tuple[str, list[str]]:
    """Return what a graph has, and what its listing had besides."""
    loops = int(np.count_nonzero(listing.edges[:, 0] == listing.edges[:, 1]))
    repeats = len(listing.edges) - loops - graph.edge_count
    counts = {"repeated edge": repeats, "self-loop": loops}
    dropped = [describe_count(count, noun) for noun, count in counts.items() if count]
    kind = "directed edge" if graph.directed else "undirected edge"
    has = f"{describe_count(graph.size, 'node')} and {describe_count(graph.edge_count, kind)}"
    return has, dropped + ["the weights"] * listing.had_weights


def _graph_of(listing: Listing, source: str) -> Graph:
    check_graph_size(len(listing.names))
    graph = Graph.of_edges(len(listing.names), listing.edges, listing.directed, listing.names)
    for guess in listing.guesses:
        warn(f"{source}: {guess}")
    has, dropped = _described(listing, graph)
    if dropped:
        listed = " and ".join(filter(None, [", ".join(dropped[:-1]), dropped[-1]]))
        warn(f"{source}: {has}, after dropping {listed}")
    else:
        note(f"{source}: {has}")
    return graph


def read_given(value: Any, choices: Choices) -> Graph:
    """Return the graph of a path, perhaps with prefixes, or of one of Python's objects."""
    if isinstance(value, Graph):
        if choices != Choices():
            raise MajorcaError(
                "this graph has been read already, so form and directed cannot be changed"
            )
        return value
    if not isinstance(value, str | os.PathLike):
        from majorca.formats.graphs.objects import listing_of

        return _graph_of(listing_of(value, choices), "the graph")

    path = os.fspath(value)
    if isinstance(value, str):
        path, choices = without_prefixes(path, choices)
    if (kept := stored.graph_named(path)) is not None:
        return read_given(kept, choices)
    from majorca.formats.graphs.files import read_graph

    graph = _graph_of(read_graph(path, choices), display_name(path))
    graph.source = os.path.basename(display_name(path))
    if choices.directed:  # so that two readings of one file can be told apart
        graph.source = f"directed:{graph.source}"
    return graph
