"""Find the boxes of a picture that may hold its cells, by peeling off what lies around them.

       a title
  +---------------+      A figure's labels are cut away first.
0-|#  ##   # ##  #|      Then the margin is peeled off, and then the frame.
5-| ##  # ###   # |
  +---------------+      What is peeled off may be blank cells, so every box is kept.
   0      5     10
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Levels = NDArray[np.uint8]
"""This is the brightness of the pixels of some frames, as [frame, row, column]."""

_MOST_PEELS = 4
_FAINT = 32  # levels, of the soft sides of a line
_WHOLE_LINE = 0.9  # Ticks make a frame's line longer than the frame.


class Box(NamedTuple):
    top: int
    bottom: int
    left: int
    right: int
    around: int | None = None
    """This is the level of what was peeled off last."""

    def of(self, levels: Levels) -> Levels:
        return levels[:, self.top : self.bottom, self.left : self.right]


def whole(levels: Levels) -> Box:
    return Box(0, levels.shape[1], 0, levels.shape[2])


def _span(chosen: NDArray[np.bool_]) -> tuple[int, int]:
    return int(chosen.argmax()), len(chosen) - int(chosen[::-1].argmax())


def _differs(levels: Levels, level: int, tolerance: int) -> NDArray[np.bool_]:
    """Tell whether each pixel is far from this level, in any frame."""
    low, high = max(level - tolerance, 0), min(level + tolerance, 255)
    if len(levels) == 1 and not tolerance:
        return levels[0] != level
    return (levels.min(0) < low) | (levels.max(0) > high)


def _peel(levels: Levels, box: Box, tolerance: int, all_round: bool) -> Box | None:
    inside = box.of(levels)
    sides = inside[:, 0], inside[:, -1], inside[:, :, 0], inside[:, :, -1]
    plain = [side for side in sides if np.ptp(side) <= tolerance]
    if len(plain) < (4 if all_round else 1):
        return None
    level = int(np.median(plain[0]))
    marked = _differs(inside, level, tolerance)
    rows = np.any(marked, axis=1)
    if not rows.any():
        return None
    (top, bottom), (left, right) = _span(rows), _span(np.any(marked, axis=0))
    return Box(box.top + top, box.top + bottom, box.left + left, box.left + right, level)


def nested(levels: Levels, outer: Box, tolerance: int) -> list[Box]:
    """Return the outer box, and what is left of it after each peel."""
    boxes = [outer]
    while len(boxes) <= _MOST_PEELS and (
        box := _peel(levels, boxes[-1], tolerance, len(boxes) > 1)
    ):
        boxes.append(box)
    return boxes


def _runs(marked: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
    """Return the row, start and stop of each run of marked pixels."""
    rows, places = np.nonzero(np.diff(marked, prepend=False, append=False))
    return rows[::2], places[::2], places[1::2]


def _frame(marked: NDArray[np.bool_]) -> Box | None:
    """Return the closed rectangle that has the picture's longest lines, if there is only one."""
    rows, starts, stops = _runs(marked)
    is_long = stops - starts >= _WHOLE_LINE * (stops - starts).max()
    rows, starts, stops = rows[is_long], starts[is_long], stops[is_long]
    top, bottom = int(rows[0]), int(rows[-1]) + 1
    if starts.max() >= stops.min() or bottom - top < 3:
        return None
    upright = np.all(marked[top:bottom, starts.min() : stops.max()], axis=0)
    left, right = (int(starts.min()) + end for end in _span(upright))
    if not upright.any() or not marked[[top, bottom - 1], left:right].all():
        return None
    return Box(top, bottom, left, right) if right - left > (stops - starts).max() * 0.8 else None


def _between_captions(levels: Levels, marked: NDArray[np.bool_]) -> Box | None:
    """Return the rows without the lines of text above and below, which are known by their soft
    strokes.
    """
    _, starts, stops = _runs(np.atleast_2d(marked.any(1)))
    bands = []
    for start, stop in zip(starts.tolist(), stops.tolist()):
        ink = levels[0, start:stop][marked[start:stop]]
        is_soft = np.mean((ink > 32) & (ink < 223)) > 0.25
        bands.append((start, stop, is_soft and stop - start < len(marked) / 8))
    drawn = [(start, stop) for start, stop, is_text in bands if not is_text]
    if not drawn:
        return None
    top = max((stop + 1 for _, stop, _ in bands if stop < drawn[0][0]), default=0)
    bottom = min((start - 1 for start, _, _ in bands if start > drawn[-1][1]), default=len(marked))
    return Box(top, bottom, 0, marked.shape[1]) if bottom - top < len(marked) else None


def without_labels(levels: Levels) -> Box | None:
    """Return the box of a figure that has a title, ticks or other labels.

    Return None if it has none.
    """
    marked = _differs(levels, int(levels[0, 0, 0]), _FAINT)
    if not marked.any():
        return None
    frame = _frame(marked)
    if frame:
        inside = np.count_nonzero(marked[frame.top : frame.bottom, frame.left : frame.right])
        outside = np.count_nonzero(marked) - inside
        area = (frame.bottom - frame.top) * (frame.right - frame.left)
        if not outside:
            return None
        if outside < area / 2:
            return frame
    return _between_captions(levels, marked)
