"""Draws a small graph as nodes and edges."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from majorca.common.errors import printable
from majorca.reports.runs import Recording, Sample
from majorca.views.recordings.colours import key, looks

if TYPE_CHECKING:
    from majorca.spaces.graphs.graph import Graph

_MOST_ARROWS = 400  # more would hide the nodes
_MOST_NAMED = 20  # nodes
_OUTLINE = "#444444"


@lru_cache(maxsize=4)
def positions_of(graph: Graph) -> Any:
    """Return [node, 2]: places in the unit square, at which neighbours lie close together."""
    import networkx
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    if graph.size == 1:
        return np.array([[0.5, 0.5]])
    reads = csr_array((np.ones(len(graph.sources)), graph.sources, graph.starts), (graph.size,) * 2)
    hops = shortest_path(reads, directed=False, unweighted=True)
    # Parts that are not joined count as a little further apart than any that are.
    is_joined = np.isfinite(hops)
    hops[~is_joined] = hops[is_joined].max() + 1
    distances = {node: dict(enumerate(row)) for node, row in enumerate(hops.tolist())}
    found = networkx.kamada_kawai_layout(networkx.empty_graph(graph.size), dist=distances)
    places = np.array([found[node] for node in range(graph.size)])
    places -= (places.min(0) + places.max(0)) / 2
    return 0.5 + places / (2 * abs(places).max())


def node_radius(graph: Graph) -> float:
    """Return the radius of a node, as a share of the square's side."""
    return min(0.045, 0.2 / graph.size**0.5)


def edge_opacity(graph: Graph) -> float:
    """Return how dark an edge is. Many edges must be faint, or they would make one black patch."""
    return min(0.6, 7 / max(1, graph.edge_count) ** 0.55)


def has_arrows(graph: Graph) -> bool:
    return graph.directed and graph.edge_count <= _MOST_ARROWS


class Network:
    """Draws the frames of a run on a small graph, as a `Mosaic` does those on a lattice."""

    ratio, shape, stretched = 1.0, (1, 1), False

    def __init__(self, recording: Recording) -> None:
        assert recording.display.drawn_graph is not None
        self.recording, self.graph = recording, recording.display.drawn_graph

    def draw(self, plot: Any, frame: Sample) -> Any:
        """Draw a frame, and return the nodes, whose colours an animation replaces."""
        from matplotlib.collections import EllipseCollection

        places, radius = positions_of(self.graph), node_radius(self.graph)
        self._draw_edges(plot, places, radius)
        nodes = EllipseCollection(
            2 * radius, 2 * radius, 0, units="xy", offsets=places, offset_transform=plot.transData
        )
        nodes.set(edgecolor=_OUTLINE, linewidth=0.5, zorder=3)
        plot.add_collection(nodes)
        self.update(nodes, frame)
        self._write_names(plot, places, radius)
        room = 1.2 * radius
        plot.set(xlim=(-room, 1 + room), ylim=(1 + 2 * room, -room), xticks=[], yticks=[], aspect=1)
        plot.spines[:].set_visible(False)
        return nodes

    def update(self, nodes: Any, frame: Sample) -> None:
        colours = key(self.recording).colours
        nodes.set_facecolor([colours[look] for look in looks(self.recording, frame).ravel()])

    def _write_names(self, plot: Any, places: Any, radius: float) -> None:
        if self.graph.size <= _MOST_NAMED:
            for name, (x, y) in zip(self.graph.nodes, places):
                label = printable(str(name))[:12]
                plot.text(
                    x, y + 1.1 * radius, label, ha="center", va="top", size=6, color="#0072b2"
                )

    def _draw_edges(self, plot: Any, places: Any, radius: float) -> None:
        from matplotlib.collections import LineCollection

        ends, opacity = places[self.graph.edges], edge_opacity(self.graph)
        if not has_arrows(self.graph):
            plot.add_collection(LineCollection(ends, colors="black", alpha=opacity, linewidths=0.4))
            return
        # An arrow stops at the rim of the node that reads.
        along = ends[:, 1] - ends[:, 0]
        along *= np.maximum(0, 1 - radius / np.maximum(np.hypot(*along.T), radius))[:, None]
        sizes = {"width": 0.003, "headwidth": 7, "headlength": 9, "headaxislength": 8}
        plot.quiver(
            *ends[:, 0].T, *along.T, angles="xy", scale_units="xy", scale=1, alpha=opacity, **sizes
        )
