"""Decides how the cells of a recording look. A look is an index into a list of colours:

    look    without extra planes    with them
    0, 1    a lone 0 or 1           a 0 or 1 with no plane set
    2, 3    in a 00 or 11 pair      a 0 or 1 with the first plane set
    4, 5                            with the second, but not the first
    ...

So a token shows its sign, and a scheme chooses what lies on top by the order of its planes.
"""

from typing import Any, NamedTuple

import numpy as np

from majorca.common.errors import printable
from majorca.reports.runs import Recording, Sample
from majorca.views.figures import KIND_COLOURS, KIND_NAMES, PLANE_COLOURS

BLANK = 255
"""The look of a place where there is no cell."""


class Key(NamedTuple):
    """Holds the colour and the name of each look."""

    colours: tuple[str, ...]
    names: tuple[str, ...]


def key(recording: Recording) -> Key:
    if not recording.planes:
        return Key(KIND_COLOURS, KIND_NAMES)
    planes = [printable(name)[:20] for name in recording.planes]
    if len(planes) > len(PLANE_COLOURS):
        planes[len(PLANE_COLOURS) - 1 :] = ["other planes"]
    colours = [colour for pair in PLANE_COLOURS[: len(planes)] for colour in pair]
    names = [f"{plane} on {value}" for plane in planes for value in (0, 1)]
    return Key((*KIND_COLOURS[:2], *colours), (*KIND_NAMES[:2], *names))


def looks(recording: Recording, frame: Sample) -> Any:
    """Return the look of each cell, in an array of the shape of `frame.kinds`."""
    assert frame.kinds is not None
    if frame.planes is None:
        return frame.kinds
    marks = np.zeros(frame.kinds.shape, np.uint8)
    for k in reversed(range(len(recording.planes))):
        marks[(frame.planes >> k) & 1 == 1] = min(k + 1, len(PLANE_COLOURS))
    return 2 * marks + (frame.kinds & 1)


def layers(recording: Recording, frame: Sample) -> Any:
    """Return the looks as [layer, row, column], with one layer for a flat lattice."""
    cells = looks(recording, frame)
    return cells.reshape(-1, *cells.shape[-2:])


def layer_names(recording: Recording) -> list[str]:
    return [f"layer {index}" for index in recording.layers]


def is_ring(recording: Recording) -> bool:
    return recording.result.height == 1 and not layer_names(recording)
