"""Draws a lattice, its layers or a ring's history on one pair of axes."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from majorca.reports.runs import Recording, Sample, Span
from majorca.views.recordings.colours import BLANK, key, layer_names, layers, looks
from majorca.views.runs import phase_in_words

EDGE = "#888888"
ROUND_STEPS = [1, 2, 5, 10]  # between the ticks of an axis, times a power of ten
_MOST_RULED = 24  # cells across
_THINNEST = 1 / 100  # a thinner lattice would be a line, and is stretched
_LETTERS_AN_INCH = 13


def phase_title(span: Span, inches: float, lines: int = 2) -> str:
    name = phase_in_words(span.name)
    text = f"phase {span.number}: {name}" if name else f"phase {span.number}"
    return textwrap.fill(
        text, max(8, int(inches * _LETTERS_AN_INCH)), max_lines=lines, placeholder="…"
    )


class Mosaic:
    """Joins the layers of a frame into one image, side by side or, if wide, one below another.

    +---------+ gap +---------+
    |         |     |         |
    +---------+     +---------+
      layer 0         layer 4
    """

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        count, self.height, self.width = layers(recording, recording.frames[0]).shape
        self.stacked = self.width > 3 * self.height
        gap = max(1, max(self.width, self.height) // 16)
        if self.stacked:
            self.corners = [(0, k * (self.height + gap)) for k in range(count)]
        else:
            self.corners = [(k * (self.width + gap), 0) for k in range(count)]
        left, top = self.corners[-1]
        self.shape = (top + self.height, left + self.width)
        true_ratio = self.shape[0] / self.shape[1]
        self.ratio = min(max(true_ratio, _THINNEST), 1 / _THINNEST)
        """Height over width, as drawn."""
        self.stretched = self.ratio != true_ratio

    def pixels(self, frame: Sample) -> Any:
        whole = np.full(self.shape, BLANK, np.uint8)
        for (left, top), layer in zip(self.corners, layers(self.recording, frame)):
            whole[top : top + self.height, left : left + self.width] = layer
        return whole

    def draw(self, plot: Any, frame: Sample) -> Any:
        """Draw a frame, and return the image, whose data an animation replaces."""
        image = _image(plot, self.recording, self.pixels(frame))
        plot.set_box_aspect(self.ratio)
        plot.spines[:].set_visible(False)
        for left, top in self.corners:
            self._outline(plot, left, top)
        self._name_layers(plot)
        return image

    def update(self, image: Any, frame: Sample) -> None:
        image.set_data(self.pixels(frame))

    def _outline(self, plot: Any, left: int, top: int) -> None:
        box = Rectangle((left, top), self.width, self.height, fill=False, clip_on=False)
        box.set(edgecolor=EDGE, linewidth=0.6)
        plot.add_patch(box)
        if max(self.shape) <= _MOST_RULED:
            right, bottom = left + self.width, top + self.height
            plot.hlines(range(top + 1, bottom), left, right, color=EDGE, linewidth=0.4)
            plot.vlines(range(left + 1, right), top, bottom, color=EDGE, linewidth=0.4)

    def _name_layers(self, plot: Any) -> None:
        names = layer_names(self.recording)
        if not names:
            return
        if self.stacked:
            plot.set_yticks([top + self.height / 2 for _, top in self.corners], names)
        else:
            middles = [left + self.width / 2 for left, _ in self.corners]
            plot.set_xticks(middles, names, rotation=90 if self.ratio > 0.7 else 0)
        plot.tick_params(length=0, labelsize=8)


def _image(plot: Any, recording: Recording, pixels: Any) -> Any:
    """Cell (x, y) covers the square from there to (x + 1, y + 1), with y counting down."""
    colours = key(recording).colours
    height, width = pixels.shape
    plot.set(xticks=[], yticks=[])
    return plot.imshow(
        pixels,
        cmap=ListedColormap(colours).with_extremes(over="white"),
        vmin=-0.5,
        vmax=len(colours) - 0.5,
        interpolation="nearest",
        aspect="auto",
        extent=(0, width, height, 0),
    )


def _round_ticks(values: Any, most: int) -> tuple[list[float], list[int]]:
    """Return the places and the labels of round ticks, for rows or columns that have these values."""
    locator = MaxNLocator(most, integer=True, steps=ROUND_STEPS)
    ticks = locator.tick_values(values[0], max(values[-1], values[0] + 1))
    places: list[float] = []
    labels = []
    for tick in ticks:
        place = 0.5 + float(np.interp(tick, values, np.arange(len(values))))
        # Rows skip more steps in a long phase than in a short one, so ticks could overlap.
        is_clear = not places or place - places[-1] > len(values) / (3 * most)
        if values[0] <= tick <= values[-1] and is_clear:
            places.append(place)
            labels.append(int(tick))
    return places, labels


def space_time(plot: Any, recording: Recording) -> Any:
    """Draw the history of a ring or a large graph, a row for each frame.

    Cells are square, unless that would leave only a strip.
    """
    frames = recording.frames
    pixels = np.concatenate([looks(recording, frame) for frame in frames])
    image = _image(plot, recording, pixels)
    ratio, is_grid = len(frames) / pixels.shape[1], recording.result.graph == "grid"
    plot.set_box_aspect(1.25 if ratio > 3 else max(ratio, 1 / 4 if is_grid else 3 / 4))
    plot.spines[:].set(visible=True, color=EDGE, linewidth=0.6)
    plot.set_yticks(*_round_ticks([frame.step for frame in frames], 8 if ratio > 0.5 else 4))
    plot.set_xticks(*_round_ticks(recording.stride * np.arange(pixels.shape[1]), 4))
    is_every_step = frames[-1].step - frames[0].step == len(frames) - 1
    plot.set_xlabel("cell" if is_grid else "node")
    plot.set_ylabel("step" if is_every_step else "step (the rows skip some steps)")
    for k in range(2, len(frames)):
        if frames[k - 1].phase != frames[k].phase:
            plot.axhline(k, color="black", linewidth=0.7, linestyle="--")
    _name_phases(plot, recording)
    return image


def _name_phases(plot: Any, recording: Recording) -> None:
    """Write down the right side the name of each phase that has rows enough for a label."""
    frames, names = recording.frames, {}
    if len(recording.phases) < 2:
        return
    for span in recording.phases:
        rows = [k for k, frame in enumerate(frames) if span.first < frame.step <= span.last]
        if len(rows) > len(frames) / 20:
            names[(rows[0] + rows[-1] + 1) / 2] = phase_title(span, 0.9, lines=3)
    side = plot.secondary_yaxis("right")
    side.set_yticks([*names], [*names.values()])
    side.tick_params(length=0, labelsize=8)
    side.spines[:].set_visible(False)
