"""Describe where the cells of a picture are, and read what they show."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.shapes import Shape
from majorca.formats.enlarged.margins import Box, Levels
from majorca.formats.enlarged.spacing import Spacing

_ALIKE = 12  # Levels that differ by no more than this are one colour.


def _cores(spacing: Spacing, start: int, stop: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the pixels in the middle half of each interior, and where each cell begins among them."""
    reach = max(spacing.interior / 4 - 0.5, 0)
    firsts, lasts = (
        np.clip(spacing.middles + move, start, stop - 1).astype(np.intp) for move in (-reach, reach)
    )
    sizes = lasts - firsts + 1
    begins = np.cumsum(sizes) - sizes
    return np.repeat(firsts - begins, sizes) + np.arange(sizes.sum()), begins


class Layout(NamedTuple):
    """The spacings count from the picture's top-left corner."""

    rows: Spacing
    columns: Spacing
    box: Box
    """No cell is read outside it."""
    room: Box | None = None
    """This is the box with its margin, if that may be blank cells."""
    has_labels: bool = False

    @property
    def shape(self) -> Shape:
        return Shape(self.columns.cells, self.rows.cells)

    @property
    def has_square_cells(self) -> bool:
        return self.rows.pitch > 1 and self.rows.has_pitch_of(self.columns)

    @property
    def meets_ends(self) -> bool:
        return self.rows.meets_ends and self.columns.meets_ends

    def _middles(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        top, bottom, left, right, _ = self.box
        rows = np.clip(self.rows.middles, top, bottom - 1).astype(np.intp)
        return rows, np.clip(self.columns.middles, left, right - 1).astype(np.intp)

    def middles(self, levels: NDArray[Any]) -> NDArray[Any]:
        """Return the level in the middle of each cell, of one frame or several."""
        rows, columns = self._middles()
        return levels[..., rows, :][..., columns]

    def extremes(self, levels: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the darkest and the lightest level around the middle of each cell."""
        rows, row_begins = _cores(self.rows, self.box.top, self.box.bottom)
        columns, column_begins = _cores(self.columns, self.box.left, self.box.right)
        cores = levels[..., rows, :][..., columns]
        darkest, lightest = (
            extreme.reduceat(extreme.reduceat(cores, column_begins, -1), row_begins, -2)
            for extreme in (np.minimum, np.maximum)
        )
        return darkest, lightest

    def parts(self, levels: Levels, level: int) -> bool:
        """Tell whether lines of another colour part the neighbouring cells that have this level."""
        rows, columns = self._middles()
        for lines, middles in ((levels[:, rows], columns), (levels[:, :, columns].mT, rows)):
            differs = abs(lines.astype(np.int16) - level) > _ALIKE
            cells = ~differs[..., middles]
            neighbours = cells[..., :-1] & cells[..., 1:]
            parted = np.logical_or.reduceat(differs, middles, -1)[..., :-1]
            if np.count_nonzero(parted & neighbours) > np.count_nonzero(neighbours) / 2:
                return True
        return False

    def is_ruled(self, levels: Levels) -> bool:
        cells = self.middles(levels)
        return self.parts(levels, int(cells.min())) or self.parts(levels, int(cells.max()))

    def may_go_on_in(self, levels: Levels, level: int | None) -> bool:
        """Tell whether a plain area of this level would look just like more cells."""
        if level is None:
            return False
        cells = self.middles(levels)
        darkest, lightest = int(cells.min()), int(cells.max())
        is_state = min(abs(level - darkest), abs(level - lightest)) <= _ALIKE
        return (is_state or lightest - darkest <= _ALIKE) and not self.parts(levels, level)

    def _margins(self) -> list[tuple[Spacing, float, float]]:
        """Return the room before the first cell and after the last, for rows and then columns."""
        assert self.room is not None
        top, bottom, left, right, _ = self.room
        return [
            (spacing, spacing.extent[0] - start, stop - spacing.extent[1])
            for spacing, start, stop in ((self.rows, top, bottom), (self.columns, left, right))
        ]

    def with_equal_margins(self) -> "Layout":
        """Add the blank cells that leave the same margin on all four sides, if there are such."""
        if self.room is None:
            return self
        margins = self._margins()
        least = min(min(before, after) for _, before, after in margins)
        widened = []
        for spacing, *rooms in margins:
            blank = [round((room - least) / spacing.pitch) for room in rooms]
            errors = [abs(room - least - k * spacing.pitch) for room, k in zip(rooms, blank)]
            if max(errors) > (0.01 if spacing.pitch.is_integer() else spacing.pitch / 10):
                return self
            widened.append(spacing.widened(*blank))
        return self._replace(rows=widened[0], columns=widened[1], box=self.room)

    def padded_to(self, shape: Shape) -> "Layout | None":
        """Add blank cells from the margin, as near to its middle as can be, if there is room."""
        if shape == self.shape:
            return self
        if self.room is None:
            return None
        widened = []
        for (spacing, before, after), count in zip(self._margins(), (shape.height, shape.width)):
            blank = count - spacing.cells
            most_before, most_after = (int((room + 1) / spacing.pitch) for room in (before, after))
            if not 0 <= blank <= most_before + most_after:
                return None
            centred = round((blank + (before - after) / spacing.pitch) / 2)
            first = min(max(centred, blank - most_after, 0), most_before, blank)
            widened.append(spacing.widened(first, blank - first))
        return self._replace(rows=widened[0], columns=widened[1], box=self.room)

    def has_equal_margins(self) -> bool:
        """Return False if the margin is uneven and could hide cells, so that the edges are a guess."""
        if self.room is None:
            return True
        rooms = [room for _, *both in self._margins() for room in both]
        is_full = all(max(both) + 1 < spacing.pitch for spacing, *both in self._margins())
        return is_full or max(rooms) - min(rooms) <= 1 + max(self.rows.seam, self.columns.seam)

    def outside(self, levels: NDArray[Any]) -> NDArray[Any]:
        """Return the pixels of one frame that lie around the cells."""
        (top, bottom), (left, right) = (
            (max(int(spacing.extent[0]) - 1, 0), int(spacing.extent[1]) + 2)
            for spacing in (self.rows, self.columns)
        )
        beside = levels[top:bottom]
        strips = levels[:top], levels[bottom:], beside[:, :left], beside[:, right:]
        return np.concatenate([strip.ravel() for strip in strips])
