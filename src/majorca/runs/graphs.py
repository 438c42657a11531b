"""`load_graph` gives the graph that a run has, so that its cells can be told by their nodes."""

from typing import Any

from majorca.common.arguments import integer
from majorca.common.errors import MajorcaError, quote, whole
from majorca.common.limits import MAX_NODES, MAX_TRIALS
from majorca.common.shapes import Shape
from majorca.engine.streams import choose_seed
from majorca.formats.graphs.listing import PREFIXES, Choices
from majorca.plans.graphs import GRID, given_graph, names_family, parse_graph, with_graph
from majorca.spaces.graphs.given import read_given
from majorca.spaces.graphs.graph import Graph
from majorca.spaces.space import Space
from majorca.trials.graphs import graph_of_trial


def _drawn(family: str, size: int | str | None, seed: int | None, trial: int) -> Graph:
    if size is None:
        raise MajorcaError(f"give the size of {family}: its number of nodes")
    space = with_graph(Space(Shape(integer("the size", size, 1, MAX_NODES))), family)
    return graph_of_trial(space, choose_seed(seed), whole("the trial", trial, 0, MAX_TRIALS))


def load_graph(
    graph: Any,
    *,
    form: str | None = None,
    directed: bool | None = None,
    size: int | str | None = None,
    seed: int | None = None,
    trial: int = 0,
) -> Graph:
    """Read a graph, or generate a random one from a family such as "small-world:8:0.1".

    You can pass the result to any function that has a `graph` argument.

    A summary of the graph is logged. If majorca has to guess something, or drops part of the input,
    it says so in a `MajorcaWarning`.

    Args:
        graph: A file, a NetworkX or igraph graph, a sparse or dense matrix, a list of pairs, or a
            family such as "small-world:8:0.1".
        form: How to read a file or an array that is ambiguous: "edges" or "matrix". A text file may
            also be "adjlist", in which each line is a node and its neighbours.
        directed: Whether edges go one way. An edge from a to b then means that b reads a. By default
            an edge list is undirected, and other formats say which they are.
        size: For a family, the number of nodes.
        seed: For a family, the seed of a run. By default one is picked.
        trial: For a family, return the graph that this trial of the run used.
    """
    forms = [chosen["form"] for chosen in PREFIXES.values() if "form" in chosen]
    if form is not None and form not in forms:
        raise MajorcaError(f"the form is one of {', '.join(map(str, forms))}, not {quote(form)}")
    choices = Choices(form, None if directed is None else bool(directed))
    if not names_family(graph):
        if size is not None or seed is not None or trial:
            raise MajorcaError(
                "size, seed and trial apply only to a family of graphs, such as regular:4: leave "
                "them out for a graph of your own"
            )
        if choices == Choices() and isinstance(graph, str):
            graph = given_graph(parse_graph(graph)) or graph
        return read_given(graph, choices)
    if (family := parse_graph(graph)) == GRID or choices != Choices():
        raise MajorcaError(
            "form and directed apply only to a graph of your own, not to a family, and the "
            "grid cannot be loaded as a graph"
        )
    return _drawn(family, size, seed, trial)
