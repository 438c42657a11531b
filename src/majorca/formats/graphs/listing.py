"""What every reader of graphs gives, and the choices that settle an ambiguous file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Choices(NamedTuple):
    """What the user said of a file, by prefixes as in directed:edges:FILE. None leaves it open.

    Attributes:
        form: "edges" for a list of edges, "matrix" for an adjacency matrix, or "adjlist" for lines
            that each hold a node and then its neighbours.
        directed: True after `directed:`, and False after `undirected:`.
        header: Whether a table opens with a header or a size, which is no edge.
    """

    form: str | None = None
    directed: bool | None = None
    header: bool | None = None


# The word of each prefix, and the field of `Choices` that it sets.
PREFIXES: dict[str, dict[str, object]] = {
    "directed": {"directed": True},
    "undirected": {"directed": False},
    "edges": {"form": "edges"},
    "matrix": {"form": "matrix"},
    "adjlist": {"form": "adjlist"},
    "header": {"header": True},
    "no-header": {"header": False},
}


@dataclass
class Listing:
    """The nodes and edges as they were listed. Repeated edges and self-loops are still among them.

    Attributes:
        names: The name of each node, in the order of the cells.
        edges: [edge, 2], the places among `names` of each edge's ends: from, and to.
        directed: Whether only the second end of an edge reads the first.
        had_weights: Whether the edges had weights other than 1, which were dropped.
        guesses: A sentence on each thing that was inferred or skipped.
    """

    names: Sequence[Any] | NDArray[Any]
    edges: NDArray[np.integer]
    directed: bool
    had_weights: bool = False
    guesses: list[str] = field(default_factory=list)
