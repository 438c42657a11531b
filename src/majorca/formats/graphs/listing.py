"""What every reader of graphs gives, and the choices that settle an ambiguous file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Choices(NamedTuple):
    """What the user said of a file, by prefixes as in directed:edges:FILE. None leaves it open.

    Attributes:
        form: "edges" for a list of edges, or "matrix" for an adjacency matrix.
        directed: True after `directed:`, and False after `undirected:`.
    """

    form: str | None = None
    directed: bool | None = None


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
