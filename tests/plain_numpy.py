"""Boundaries and orders as a user would write them, with `numpy.pad` and loops over cells."""

import numpy as np

from majorca.common.shapes import Shape
from majorca.rules.evaluation import rolling_on
from majorca.rules.rule import apply_rule

MARGIN = 12


def padded(cells, boundary, is_s):
    """`cells` is [layer, row, column]. Row 0 is the top, and the high end is above and to the right."""
    if boundary in ("wrap", "copy"):
        return np.pad(cells, MARGIN, "wrap" if boundary == "wrap" else "edge")
    low, high = {"0": (0, 0), "1": (1, 1), "0:1": (0, 1)}[boundary] if is_s else (0, 0)
    return np.pad(cells, MARGIN, constant_values=((low, high), (high, low), (low, high)))


def applied(rule, planes, boundary):
    """Apply a rule without coins to every cell at once."""
    wide = {name: padded(cells, boundary, name == "s") for name, cells in planes.items()}
    after = apply_rule(rule, wide, [], shift=rolling_on(Shape.of_array(wide["s"].shape)))
    return {name: cells[(slice(MARGIN, -MARGIN),) * 3] for name, cells in after.items()}


def applied_in_turns(rule, planes, boundary, turns):
    """Each turn lists the cells that it updates together, by their numbers in reading order."""
    planes = {name: cells.copy() for name, cells in planes.items()}
    for turn in turns:
        after = applied(rule, planes, boundary)
        for name, cells in planes.items():
            cells.flat[turn] = after[name].flat[turn]
    return planes
