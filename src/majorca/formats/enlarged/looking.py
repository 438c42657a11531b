"""Find the edges in a box of a picture, and the layouts that fit them."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from majorca.common.shapes import Shape
from majorca.formats.enlarged.layout import Layout
from majorca.formats.enlarged.margins import Box, Levels
from majorca.formats.enlarged.spacing import MIXED, Side, Spacing, evenly, spacings

_MOST_SPACINGS = 8  # of each side
_MOST_CHECKED = 6  # layouts of a box
_SQUARE_BONUS = 4  # Evidence for cells that are as wide as they are high, as most are.


class EdgeDetector(NamedTuple):
    """An edge detector tells the edges of cells from noise."""

    tolerance: int
    """Levels that differ by no more than this are alike."""
    sharpened: bool = False
    """An edge is where many pixels pass the middle level, as in a blurred picture."""


TWO_COLOURS = [EdgeDetector(0)]
# For crisp greys and faint lines, for JPEG's noise, and for smooth enlargement.
MANY_COLOURS = [EdgeDetector(3), EdgeDetector(64), EdgeDetector(64, sharpened=True)]


def _side(levels: Levels, detector: EdgeDetector) -> Side:
    """Return the side that runs along the last axis."""
    darkest, lightest = levels.min(axis=(0, 1)), levels.max(axis=(0, 1))
    colours = np.where(lightest - darkest <= detector.tolerance, darkest.astype(np.int16), MIXED)
    before, after = levels[..., :-1], levels[..., 1:]
    if detector.sharpened:
        changes = np.count_nonzero((before < 128) != (after < 128), axis=(0, 1))
        is_edge = changes > changes.max(initial=0) / 3
    elif detector.tolerance:
        steps = np.maximum(before, after) - np.minimum(before, after)
        is_edge = steps.max(axis=(0, 1), initial=0) > detector.tolerance
    else:
        is_edge = (before != after).any(axis=(0, 1))
    return Side(np.flatnonzero(is_edge) + 1, colours, detector.tolerance)


def evidence(layout: Layout) -> float:
    rows, columns = layout.rows, layout.columns
    total = rows.evidence + columns.evidence
    lines = [side.line for side in (rows, columns) if side.cells > 1]
    if lines and min(lines) > 0 and max(lines) - min(lines) < 2:
        total *= (
            1.15  # Lines as thick as the cells would otherwise tie with cells of half the pitch.
        )
    return total + _SQUARE_BONUS * layout.has_square_cells


class Region:
    """A region is one box of a picture, as one edge detector sees it."""

    def __init__(self, levels: Levels, box: Box, detector: EdgeDetector) -> None:
        self.levels, self.box, self.detector = levels, box, detector

    @cached_property
    def _sides(self) -> tuple[Side, Side]:
        inside = self.box.of(self.levels)
        return _side(inside.mT, self.detector), _side(inside, self.detector)

    def _layout(self, rows: Spacing, columns: Spacing) -> Layout:
        rows = rows._replace(first=rows.first + self.box.top)
        return Layout(rows, columns._replace(first=columns.first + self.box.left), self.box)

    @cached_property
    def _layouts(self) -> list[Layout]:
        choices = []
        for side in self._sides:
            fits = spacings(side)
            # Several suggested pitches often lead to the same spacing.
            kinds = {(fit.cells, fit.meets_ends, bool(fit.line)): fit for fit in reversed(fits)}
            choices.append(sorted(kinds.values(), key=lambda fit: -fit.evidence)[:_MOST_SPACINGS])
        layouts = [self._layout(rows, columns) for rows, columns in product(*choices)]
        enlarged = [each for each in layouts if max(each.rows.pitch, each.columns.pitch) > 1]
        return sorted(enlarged, key=evidence, reverse=True)

    def _has_plain_cells(self, layout: Layout) -> bool:
        if not self.detector.tolerance:
            return True  # no edge lies in a cell
        darkest, lightest = layout.extremes(self.levels)
        contrast = int(lightest.max()) - int(darkest.min())
        return bool((lightest - darkest).max() <= max(contrast / 2, self.detector.tolerance))

    def layouts(self, wanted: Callable[[Layout], bool] = lambda _: True) -> Iterator[Layout]:
        """Find the layouts that fit and are wanted, the likeliest first."""
        return filter(self._has_plain_cells, islice(filter(wanted, self._layouts), _MOST_CHECKED))

    def cut_evenly(self, shape: Shape) -> Layout | None:
        rows, columns = (
            evenly(side, count) for side, count in zip(self._sides, (shape.height, shape.width))
        )
        if rows is None or columns is None:
            return None
        layout = self._layout(rows, columns)
        return layout if self._has_plain_cells(layout) else None
