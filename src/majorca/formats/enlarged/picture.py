"""Turn the brightness of a picture's frames into cells: a pixel each, or as `--cells` says."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.formats.enlarged.finding import Search
from majorca.formats.enlarged.layout import Layout
from majorca.formats.enlarged.ordinary import is_fine_grained
from majorca.formats.options import Reading

Brightness = NDArray[Any]
"""These are the levels of one frame, from 0 for black to 255 for white."""

_MOST_FRAMES, _MOST_PIXELS = 16, 2**24  # that are searched together
_NOISE = 64  # levels


def _is_grey(levels: Brightness) -> NDArray[np.bool_]:
    is_white = levels == 255 if levels.itemsize == 1 else abs(levels - 255.0) < 1e-6
    return (levels != 0) & ~is_white


def _place(chosen: NDArray[np.bool_]) -> str:
    y, x = np.unravel_index(chosen.argmax(), chosen.shape)
    return f"row {y + 1}, column {x + 1}"


def _range(levels: Brightness) -> str:
    return f"levels run from {levels.min():.3g} to {levels.max():.3g} of 255"


def _is_dark(levels: Brightness, reading: Reading) -> NDArray[np.bool_]:
    if reading.threshold is None:
        return levels == 0
    return levels < reading.threshold * (255 if reading.threshold < 1 else 1)


def _ones(levels: Brightness, reading: Reading, noun: str) -> Cells:
    dark = _is_dark(levels, reading)
    if reading.threshold is not None and dark.min() == dark.max() and levels.min() < levels.max():
        reading.notes.append(f"every {noun} is on one side of the threshold: {_range(levels)}")
    return dark.view(np.uint8)


def _threshold_for(layout: Layout, frames: list[Brightness]) -> str | None:
    """Return a --threshold that parts dark cells from light, unless they are black and white."""
    levels = np.stack([layout.extremes(frame) for frame in frames])
    if not _is_grey(levels).any():
        return None
    darkest, lightest = float(levels.min()), float(levels.max())
    contrast = max(float(frame.max()) - float(frame.min()) for frame in frames)
    is_one_colour = lightest - darkest <= contrast / 4
    return f"--threshold {128 if is_one_colour else max(round((darkest + lightest) / 2), 1)}"


class Picture:
    """A picture holds the frames of one image file. Those of one size share a search for cells."""

    def __init__(self, brightness: Callable[[int, Reading], Brightness], count: int) -> None:
        self._brightness, self._count = brightness, count
        self._size: Shape | None = None
        self._samples: list[Brightness] = []
        self._search: Search
        self._layouts: dict[Shape, Layout | None] = {}

    def _sample(self, levels: Brightness, frame: int, reading: Reading) -> None:
        """Start a search of this frame with some others, unless one serves already."""
        size = Shape.of_array(levels.shape)
        if size == self._size:
            return
        self._size, self._samples, self._layouts = size, [levels], {}
        count = min(self._count, _MOST_FRAMES, max(_MOST_PIXELS // levels.size, 3))
        for other in np.linspace(0, self._count - 1, count).round().astype(int).tolist():
            if other != frame:
                with suppress(MajorcaError):  # it is named if it is ever read
                    self._samples.append(self._brightness(other, replace(reading, notes=[])))
        self._samples = [each for each in self._samples if each.shape == levels.shape]
        self._search = Search(self._samples)

    def _flags(self, layout: Layout, reading: Reading) -> str:
        threshold = _threshold_for(layout, self._samples) if reading.threshold is None else None
        return f"--cells {layout.shape} {threshold}" if threshold else f"--cells {layout.shape}"

    def _advice(self, reading: Reading) -> str | None:
        """Say what the picture seems to show, and which flags read it so."""
        if not self._search.likely:
            return None
        layout, *others = self._search.likely
        drawn = "enlarged and ruled" if layout.is_ruled(self._search.levels) else "enlarged"
        advice = (
            f"the picture looks like {layout.shape} cells, {drawn}: "
            f"give {self._flags(layout, reading)} to read it by cells"
        )
        if others:
            border = "cells" if others[0].shape.cells > layout.shape.cells else "a margin"
            advice += f" ({self._flags(others[0], reading)} if its blank border is {border})"
        elif not layout.has_equal_margins():
            advice += " (with a larger count if its margin hides blank cells)"
        return advice

    def read(self, frame: int, reading: Reading) -> Cells:
        levels = self._brightness(frame, reading)
        size = Shape.of_array(levels.shape)
        if reading.cells not in (None, size):
            self._sample(levels, frame, reading)
            return self._by_cells(levels, reading)
        advice = None
        if reading.cells is None and not is_fine_grained(levels):
            self._sample(levels, frame, reading)
            advice = self._advice(reading)
        if reading.threshold is None and (grey := _is_grey(levels)).any():
            remedy = advice or "give --threshold, below which a pixel is 1"
            raise MajorcaError(
                f"the pixel in {_place(grey)} is neither black nor white ({_range(levels)}): {remedy}"
            )
        if advice:
            reading.notes.append(
                f"each pixel was read as a cell, but {advice}, or --cells "
                f"{size.width}x{size.height} to keep a cell for each pixel"
            )
        return _ones(levels, reading, "pixel")

    def _layout(self, levels: Brightness, shape: Shape, reading: Reading) -> Layout:
        if shape not in self._layouts:
            self._layouts[shape] = self._search.with_count(shape)
        layout = self._layouts[shape]
        if layout and not layout.has_labels:
            # A frame that was not searched may have cells where the others have their margin.
            margin, usual = (layout.outside(each) for each in (levels, self._samples[0]))
            if (abs(margin.astype(float) - usual) > _NOISE).any():
                layout = None
        if layout is None and self._count > 1:  # pages need not be drawn alike
            layout = Search([levels]).with_count(shape)
        if layout is None:
            height, width = levels.shape
            advice = self._advice(reading) or "without --cells, each pixel is read as a cell"
            raise MajorcaError(
                f"the {width}x{height} pixels do not divide into {shape.width}x{shape.height} "
                f"cells of one colour each; {advice}"
            )
        return layout

    def _by_cells(self, levels: Brightness, reading: Reading) -> Cells:
        assert reading.cells is not None
        layout = self._layout(levels, reading.cells, reading)
        darkest, lightest = layout.extremes(levels)
        if reading.threshold is None and (grey := _is_grey(darkest) | _is_grey(lightest)).any():
            raise MajorcaError(
                f"the cell in {_place(grey)} is neither black nor white "
                f"({_range(np.stack([darkest, lightest]))}): give "
                f"{_threshold_for(layout, [levels, *self._samples])}, below which a cell is 1"
            )
        if (mixed := _is_dark(darkest, reading) != _is_dark(lightest, reading)).any():
            raise MajorcaError(
                f"of {layout.shape} cells, the one in {_place(mixed)} has both dark and light pixels"
            )
        for likely in self._search.likely[:1]:
            if likely.columns.pitch > 1.5 * layout.columns.pitch and likely.shape.width > 1:
                reading.notes.append(f"{layout.shape} cells were read, but {self._advice(reading)}")
        if layout.has_labels:
            reading.notes.append("what lies around the cells was skipped as a figure's labels")
        if not layout.has_equal_margins():
            reading.notes.append(
                "the margin is uneven and looks like blank cells, so the lattice's edges are a guess"
            )
        return _ones(layout.middles(levels), reading, "cell")
