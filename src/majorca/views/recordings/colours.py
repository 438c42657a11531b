"""Decides how the cells of a recording look. A look is an index into a list of colours:

    look    "plain"      "pairs"               "planes"
    0, 1    a 0 or a 1   a lone 0 or 1         a 0 or 1 with no plane set
    2, 3                 in a 00 or 11 pair    a 0 or 1 with the first plane set
    4, 5                                       with the second, but not the first
    ...

So a token shows its sign, and a scheme chooses what lies on top by the order of its planes.
"""

from typing import Any, NamedTuple

import numpy as np

from majorca.common.errors import printable
from majorca.reports.runs import Recording, Sample
from majorca.views.figures import KIND_COLOURS, KIND_NAMES, PLAIN_COLOURS, PLANE_COLOURS

BLANK = 255
"""The look of a place where there is no cell."""


class Key(NamedTuple):
    """Holds the colour and the name of each look."""

    colours: tuple[str, ...]
    names: tuple[str, ...]


def key(recording: Recording) -> Key:
    if recording.display.colours == "plain":
        return Key(PLAIN_COLOURS, ("0", "1"))
    if recording.display.colours == "pairs":
        return Key(KIND_COLOURS, KIND_NAMES)
    planes = list(recording.planes)
    if len(planes) > len(PLANE_COLOURS):
        planes[len(PLANE_COLOURS) - 1 :] = ["other planes"]
    colours = [colour for pair in PLANE_COLOURS[: len(planes)] for colour in pair]
    names = [
        printable(recording.display.legend.get(f"{plane} on {value}", f"{plane[:20]} on {value}"))
        for plane in planes
        for value in (0, 1)
    ]
    return Key((*KIND_COLOURS[:2], *colours), ("0", "1", *(name[:30] for name in names)))


def looks(recording: Recording, frame: Sample) -> Any:
    """Return the look of each cell, in an array of the shape of `frame.kinds`."""
    assert frame.kinds is not None
    if recording.display.colours == "pairs":
        return frame.kinds
    marks = np.zeros(frame.kinds.shape, np.uint8)
    if recording.display.colours == "planes":
        assert frame.planes is not None
        for k in reversed(range(len(recording.planes))):
            marks[(frame.planes >> k) & 1 == 1] = min(k + 1, len(PLANE_COLOURS))
    return 2 * marks + (frame.kinds & 1)


def layers(recording: Recording, frame: Sample) -> Any:
    """Return the looks as [layer, row, column], with one layer for a flat lattice."""
    cells = looks(recording, frame)
    return cells.reshape(-1, *cells.shape[-2:])


def layer_names(recording: Recording) -> list[str]:
    return [f"layer {index}" for index in recording.layers]


def is_one_row(recording: Recording) -> bool:
    """Return whether the cells are those of a ring or a graph."""
    return recording.result.height == 1 and not layer_names(recording)


def is_diagram(recording: Recording) -> bool:
    """Return whether the picture is a space-time diagram, as for a ring or a large graph."""
    return is_one_row(recording) and recording.display.drawn_graph is None
