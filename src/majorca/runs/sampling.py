"""Takes the counts and the picture of one trial at one step."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from majorca.common.arithmetic import ceil_div
from majorca.common.lattices import Cells
from majorca.reports.runs import Sample
from majorca.trials.run import Run

if TYPE_CHECKING:
    from majorca.spaces.graphs.graph import Graph

_MOST_PIXELS = 600  # a side
_MOST_LAYERS = 4
_MOST_CELLS_OF_A_WHOLE_CUBE = 2**12
_MOST_DRAWN_NODES, _MOST_DRAWN_EDGES = 300, 6000


def _graph_of(run: Run) -> Graph | None:
    graphs = run.lattices.graphs
    return graphs.each[graphs.of_block[0]] if graphs else None


class Sampler:
    """Collects the samples of a run.

    Attributes:
        samples: Those taken so far.
        plane_counts: For each sample, [plane, value of s]: the cells in which an extra plane is set.
        cubes: For each picture of a small cube, the same sample with all the layers.
        layers: The layers of a cube that a sample's picture holds.
        stride: A picture holds one row and one column in so many.
        links: How many pairs of neighbours there are: along the rows of a grid, or as edges.
        drawn_graph: The graph, if it is small enough to be drawn as nodes and edges.
    """

    def __init__(self, run: Run, keeps_every_cell: bool) -> None:
        self._run, shape, graph = run, run.plan.shape, _graph_of(run)
        self.samples: list[Sample] = []
        self.plane_counts: list[Any] = []
        self.cubes: list[Sample] = []
        count = min(shape.depth, _MOST_LAYERS) if shape.depth > 1 else 0
        self.layers = tuple(k * shape.depth // count for k in range(count))
        # The stride is odd, so that alternating rows still look like what they are.
        longest_side = max(shape.width, shape.height)
        self.stride = 1 if keeps_every_cell else ceil_div(longest_side, _MOST_PIXELS) | 1
        is_small = shape.cells <= _MOST_CELLS_OF_A_WHOLE_CUBE
        self._keeps_cubes = shape.depth > _MOST_LAYERS and (is_small or keeps_every_cell)
        self._wraps = run.plan.space.boundary == "wrap"
        self._edge_ends = None if graph is None else np.ascontiguousarray(graph.edges.T)
        self.drawn_graph = None
        if graph is None:
            self.links = shape.cells - (0 if self._wraps else shape.height * shape.depth)
        else:
            self.links = graph.edge_count
            if graph.size <= _MOST_DRAWN_NODES and graph.edge_count <= _MOST_DRAWN_EDGES:
                self.drawn_graph = graph

    @property
    def is_diagram(self) -> bool:
        """Whether each picture is one row of a space-time diagram."""
        return self._run.plan.shape.dimensions == 1 and self.drawn_graph is None

    def take(self, step: int, phase: int, with_picture: bool) -> None:
        cells, *extra_planes = self._run.read()[0]
        if self._edge_ends is None:
            pairs_00, pairs_11, in_pair = self._pairs_along_rows(cells, with_picture)
        else:
            pairs_00, pairs_11 = self._pairs_on_edges(cells)
            in_pair = np.zeros_like(cells)
        sample = Sample(step, phase, int(np.count_nonzero(cells)), pairs_00, pairs_11, None)
        self.plane_counts.append([_set_by_value(plane, cells) for plane in extra_planes])
        if with_picture:
            kinds = cells + np.uint8(2) * in_pair
            if self._keeps_cubes:
                self.cubes.append(self._with_picture(sample, kinds, extra_planes, ...))
            sample = self._with_picture(sample, kinds, extra_planes, list(self.layers) or ...)
        self.samples.append(sample)

    def _pairs_along_rows(self, cells: Cells, with_places: bool) -> tuple[int, int, Any]:
        """Return the counts of 00 and 11 pairs and, if asked, whether each cell is in a pair."""
        equals_next = cells == np.roll(cells, -1, -1)
        equals_next[..., -1] &= self._wraps
        pairs_11 = int(np.count_nonzero(equals_next & cells))
        in_pair = equals_next | np.roll(equals_next, 1, -1) if with_places else None
        return int(np.count_nonzero(equals_next)) - pairs_11, pairs_11, in_pair

    def _pairs_on_edges(self, cells: Cells) -> tuple[int, int]:
        assert self._edge_ends is not None
        first, second = cells.ravel().take(self._edge_ends)
        with_a_one = int(np.count_nonzero(first | second))
        return self.links - with_a_one, int(np.count_nonzero(first & second))

    def _with_picture(
        self, sample: Sample, kinds: Cells, extra_planes: list[Cells], layers: Any
    ) -> Sample:
        shown = np.s_[layers, :: self.stride, :: self.stride]
        kinds, planes = kinds[shown].copy(), None
        if extra_planes:
            planes = np.zeros(kinds.shape, np.min_scalar_type((1 << len(extra_planes)) - 1))
            for k, plane in enumerate(extra_planes):
                planes |= plane[shown].astype(planes.dtype) << k
        return sample._replace(kinds=kinds, planes=planes)


def _set_by_value(plane: Cells, cells: Cells) -> tuple[int, int]:
    """Count the cells in which a plane is set: those that are 0, and those that are 1."""
    on_ones = int(np.count_nonzero(plane & cells))
    return int(np.count_nonzero(plane)) - on_ones, on_ones
