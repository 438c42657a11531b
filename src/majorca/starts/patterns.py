"""Starts that are a regular pattern, with just enough random cells flipped to give a margin.

stripes     columns     checkerboard   blocks:1:2   halves
0 0 0 0     0 1 0 1     0 1 0 1        0 0 1 1      0 0 1 1
1 1 1 1     0 1 0 1     1 0 1 0        0 0 1 1      0 0 1 1
0 0 0 0     0 1 0 1     0 1 0 1        1 1 0 0      0 0 1 1
1 1 1 1     0 1 0 1     1 0 1 0        1 1 0 0      0 0 1 1
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.arguments import integer
from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.common.limits import MAX_CELLS
from majorca.common.shapes import Shape
from majorca.plans.tasks import Task
from majorca.spaces.space import Space
from majorca.starts.base import Counts, Draft, Source, Start
from majorca.starts.counted import Margin, parse_margin_amount

# For the patterns that have a thickness, its default.
_USUAL_THICKNESS = {"stripes": 1, "columns": 1, "blocks": 4}


@dataclass(frozen=True)
class Pattern(Margin):
    pattern: str
    thickness: int

    def check(self, space: Space, task: Task) -> None:
        if space.graph is not None:
            raise MajorcaError(
                f"the start {self.name} is a pattern on a grid, which a graph does not have: take "
                f"margin:{self.margin.text}, or leave out the graph and use --rewire 0.1 to put the "
                "lattice on a small world"
            )
        super().check(space, task)

    def first_draft(self, source: Source, ones: Counts) -> Draft:
        return source.copies_of(self._cells(source.shape))

    def weights_of_ones(self, cells: int, tie: int | None) -> None:
        return None

    def _cells(self, shape: Shape) -> Cells:
        layer, row, column = np.indices(shape[::-1], np.int32, sparse=True)
        axes: list[NDArray[Any]]
        if self.pattern == "halves":
            axes = [2 * column >= shape.width]
        elif self.pattern == "columns" or (self.pattern == "stripes" and shape.height == 1):
            axes = [self._alternating(column)]
        elif self.pattern == "stripes":
            axes = [self._alternating(row)]
        else:
            axes = [self._alternating(place) for place in (layer, row, column)]
        cells = np.zeros(shape[::-1], np.uint8)
        for values in axes:
            cells ^= values
        return cells.reshape(shape.axes)

    def _alternating(self, places: NDArray[np.int32]) -> Cells:
        return (places // self.thickness % 2).astype(np.uint8)


def parse_pattern(pattern: str, margin_text: str = "1", thickness_text: str | None = None) -> Start:
    margin = parse_margin_amount(margin_text)
    if pattern not in _USUAL_THICKNESS:
        return Pattern(f"{pattern}:{margin.text}", margin, pattern, 1)
    written = _USUAL_THICKNESS[pattern] if thickness_text is None else thickness_text
    thickness = integer("the thickness", written, 1, MAX_CELLS)
    return Pattern(f"{pattern}:{margin.text}:{thickness}", margin, pattern, thickness)
