"""Tell a picture of enlarged cells from an ordinary lattice, which has a pixel for each cell."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.formats.enlarged.layout import Layout
from majorca.formats.enlarged.looking import evidence
from majorca.formats.enlarged.margins import Levels

_CONVINCING, _CONVINCING_IF_OBLONG = 12, 18  # evidence
_LARGE_CELL = 4  # pixels
_PATCH = 64  # pixels


def is_fine_grained(levels: NDArray[Any]) -> bool:
    """Tell whether every line of pixels differs from the next in a patch in the middle of a frame.

    This quick test spares most ordinary lattices the search.
    """
    top, left = (max(side - _PATCH, 0) // 2 for side in levels.shape)
    patch = levels[top : top + _PATCH, left : left + _PATCH].astype(float)
    dark = patch < (patch.min() + patch.max()) / 2
    changes = np.diff(dark, axis=0).any(1), np.diff(dark, axis=1).any(0)
    return min(dark.shape) >= _PATCH / 2 and all(each.all() for each in changes)


def _is_irregular(row: NDArray[np.bool_]) -> bool:
    """Tell whether a row of cells is more than a few stripes, or regular ones."""
    runs = np.diff(np.flatnonzero(np.diff(row)))
    repeats = any(np.array_equal(runs[k:], runs[:-k]) for k in range(1, len(runs) // 2 + 1))
    return len(runs) >= 5 and not repeats


def _is_a_few_dots(dark: NDArray[np.bool_]) -> bool:
    """Tell whether the rarer state has only some cells, none of which touches another."""
    rare = dark if 2 * np.count_nonzero(dark) < dark.size else ~dark
    if not 0 < np.count_nonzero(rare) < 8:
        return False
    dots = np.argwhere(rare)
    distances = abs(dots[:, None] - dots).max(2)
    return not (distances == 1).any()


def is_convincing(layout: Layout, levels: Levels) -> bool:
    """Tell whether the picture is unlikely to be a lattice of stripes or blocks, with a pixel a cell."""
    is_usual = layout.has_square_cells or 1 in layout.shape[:2]
    if evidence(layout) < (_CONVINCING if is_usual else _CONVINCING_IF_OBLONG):
        return False
    cells = layout.middles(levels)
    dark = cells < (int(cells.min()) + int(cells.max())) / 2
    rows, columns = (
        len({line.tobytes() for line in np.moveaxis(dark, axis, 0)}) for axis in (1, 2)
    )
    sides = layout.rows, layout.columns
    if min(rows, columns) == 1 and max(rows, columns) > 1 and min(levels.shape[1:]) > 1:
        along = dark[0, 0] if rows == 1 else dark[0, :, 0]
        if _is_irregular(along):
            return True
    # A few small things far apart fit some spacing by chance, above all one with thick white lines.
    is_odd = any(side.interior < side.pitch / 2 - 1 or side.pitch == 1 for side in sides)
    is_slight = (is_odd and min(rows, columns) < 5) or _is_a_few_dots(dark)
    if is_slight and not _has_drawn_lines(layout, levels):
        return False
    if max(rows, columns) >= 3:
        return True
    has_large_cells = all(side.cells >= 3 and side.interior >= _LARGE_CELL for side in sides)
    if not has_large_cells or min(side.evidence for side in sides) <= 0:
        return False
    return layout.is_ruled(levels) or min(layout.shape.width, layout.shape.height) >= 5


def _has_drawn_lines(layout: Layout, levels: Levels) -> bool:
    """Tell whether lines part the cells of the commoner state, and so are no background."""
    cells = layout.middles(levels)
    are_thin_or_many = layout.rows.seam < layout.rows.interior or min(layout.shape[:2]) >= 5
    return are_thin_or_many and layout.parts(levels, int(np.median(cells)))
