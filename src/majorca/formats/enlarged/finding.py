"""Choose the layout of a picture's cells, with or without a count from the user."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.shapes import Shape
from majorca.formats.enlarged import margins
from majorca.formats.enlarged.layout import Layout
from majorca.formats.enlarged.looking import MANY_COLOURS, TWO_COLOURS, Region, evidence
from majorca.formats.enlarged.margins import Box, Levels
from majorca.formats.enlarged.ordinary import is_convincing
from majorca.formats.enlarged.spacing import Spacing

LONGEST_SIDE = 2**16
"""Cells are not sought in a picture with a longer side."""


def _stretched(frames: list[NDArray[Any]]) -> Levels:
    """Return the frames in one array, with levels that run from 0 to 255."""
    levels = frames[0][None] if len(frames) == 1 else np.stack(frames)
    low, high = float(levels.min()), float(levels.max())
    if levels.dtype == np.uint8 and (low, high) == (0, 255):
        return levels
    return np.rint((levels - np.float32(low)) * (255 / (high - low or 1))).astype(np.uint8)


def _continues(inner: Spacing, outer: Spacing) -> bool:
    """Tell whether the outer spacing is the inner one, with more cells that fill its box."""
    if inner.cells == 1:
        return outer.meets_ends and abs(inner.interior - outer.interior) <= 1
    nearest = round((inner.first - outer.first) / outer.pitch)
    if not outer.meets_ends or not 0 <= nearest <= outer.cells - inner.cells:
        return False
    # Small uneven cells fill any box, so they are not taken to go on far into its margin.
    if not outer.pitch.is_integer() and outer.pitch < 8 and outer.cells - inner.cells > 6:
        return False
    moves = abs(outer.middles[nearest : nearest + inner.cells] - inner.middles)
    # A few cells may have had their edges at whole pixels by chance.
    slack = 1 if inner.cells < 10 else 0.3
    return bool(moves.max() <= 1) and outer.seam <= inner.seam + slack


def _has_cells_of(inner: Layout, outer: Layout) -> bool:
    return _continues(inner.rows, outer.rows) and _continues(inner.columns, outer.columns)


def _is_enclosed(inner: Box, outer: Box) -> bool:
    """Tell whether something was peeled off all four sides."""
    return all(a != b for a, b in zip(inner[:4], outer[:4]))


def _goes_beyond(whole: Layout, framed: Layout) -> bool:
    """Tell whether the cells of the whole picture are those in the frame, and more."""
    has_ring_more = whole.shape == Shape(framed.shape.width + 2, framed.shape.height + 2)
    return whole.columns.has_pitch_of(framed.columns) and (whole.meets_ends or has_ring_more)


class _Found(NamedTuple):
    layout: Layout
    core: Layout
    """This is the part of it that was not peeled off."""


class Search:
    """The frames are searched together, since one may be too blank to show the cells."""

    def __init__(self, frames: list[NDArray[Any]]) -> None:
        self.levels = _stretched(frames)

    @cached_property
    def _nested_regions(self) -> list[tuple[list[Region], bool]]:
        """Return each series of nested regions, outermost first, and whether labels were cut away."""
        levels = self.levels
        has_greys = bool((levels + np.uint8(1)).max() > 1)  # 255 wraps around to 0
        figure = margins.without_labels(levels) if has_greys else None
        series = []
        for outer in filter(None, (figure, margins.whole(levels))):
            for detector in MANY_COLOURS if has_greys else TWO_COLOURS:
                boxes = margins.nested(levels, outer, detector.tolerance)
                series.append(([Region(levels, box, detector) for box in boxes], outer is figure))
        return series

    def _with_blank_cells(self, layout: Layout, around: list[Region]) -> Layout:
        """Return the layout with the cells that were peeled off as if they were a margin or a frame."""
        for region in reversed(around):
            if not layout.may_go_on_in(self.levels, layout.box.around):
                break
            filling = next(region.layouts(partial(_has_cells_of, layout)), None)
            if filling is None:
                return layout._replace(room=region.box)
            layout = filling
        return layout

    def _convincing(self, in_figure: bool) -> Iterator[_Found]:
        """For each series of nested regions, find the innermost layout that is convincing."""
        for regions, has_labels in self._nested_regions:
            if has_labels != in_figure:
                continue
            for depth in reversed(range(len(regions))):
                core = next(regions[depth].layouts(), None)
                if core and is_convincing(core, self.levels):
                    layout = self._with_blank_cells(core, regions[:depth])
                    yield _Found(*(each._replace(has_labels=has_labels) for each in (layout, core)))
                    break

    @cached_property
    def _best(self) -> _Found | None:
        if max(self.levels.shape[1:]) > LONGEST_SIDE:
            return None
        strongest = partial(max, key=lambda found: evidence(found.core), default=None)
        figure = strongest(self._convincing(in_figure=True))
        if figure is None:
            return strongest(self._convincing(in_figure=False))
        if not figure.core.is_ruled(self.levels):
            return figure
        # Without a border, the outer ruled lines look like a frame, and the outer cells like labels.
        unframed = self._convincing(in_figure=False)
        return (
            strongest(each for each in unframed if _goes_beyond(each.core, figure.core)) or figure
        )

    @cached_property
    def likely(self) -> list[Layout]:
        """Return the layouts that the picture clearly has, the likelier first.

        There are two if an even blank border may be either cells or a margin.
        """
        if self._best is None:
            return []
        layout, core = self._best
        full = layout.with_equal_margins()
        if core.box.around is None or not _is_enclosed(core.box, layout.box):
            return [full]
        trimmed = core._replace(room=layout.box).with_equal_margins()
        if trimmed.shape == full.shape or not trimmed.has_equal_margins():
            return [full]
        # A small or sparse pattern usually lies among blank cells, but a dense one fills its lattice.
        marked = abs(trimmed.middles(self.levels).astype(int) - core.box.around) > 127
        is_dense = min(trimmed.shape[:2]) >= 6 and marked.mean() >= 0.3
        return [trimmed, full] if is_dense else [full, trimmed]

    def _with_count(self, shape: Shape) -> Iterator[Layout | None]:
        """Return the ways to find so many cells, the safest first."""
        yield from self.likely
        for regions, has_labels in self._nested_regions:
            even = None if has_labels else regions[0].cut_evenly(shape)
            # Cells of less than two pixels fit nearly any edges.
            if even and not (self.likely and min(even.rows.pitch, even.columns.pitch) < 2):
                yield even
        if self._best:
            layout, core = self._best
            yield layout.padded_to(shape)
            if core.may_go_on_in(self.levels, core.box.around):
                centred = core._replace(room=layout.box).padded_to(shape)
                yield centred if centred and centred.has_equal_margins() else None
                if _is_enclosed(core.box, layout.box):
                    yield core._replace(room=layout.box)
            return
        # The picture has too few edges to convince, so the user's word settles it.
        for regions, has_labels in self._nested_regions:
            for depth, region in enumerate(regions):
                found = self._faint(region, shape, regions[:depth])
                yield found and found._replace(has_labels=has_labels)

    def _faint(self, region: Region, shape: Shape, around: list[Region]) -> Layout | None:
        if max(self.levels.shape[1:]) > LONGEST_SIDE:
            return None
        best = next(region.layouts(), None)
        for layout in region.layouts():
            is_exact = layout.meets_ends and min(layout.rows.interior, layout.columns.interior) > 1
            if best and is_exact and evidence(layout) >= evidence(best) / 2:
                padded = self._with_blank_cells(layout, around).padded_to(shape)
                if padded and padded.has_equal_margins():
                    return padded
        # Any count would fit a plain block that lies among blank cells.
        if around and not _is_enclosed(region.box, around[-1].box):
            return None
        even = region.cut_evenly(shape)
        if even and even.has_square_cells:
            return self._with_blank_cells(even, around)
        return None

    def with_count(self, shape: Shape) -> Layout | None:
        """Return the layout of so many cells, if the picture fits it."""
        return next(
            (each for each in self._with_count(shape) if each and each.shape == shape), None
        )
