"""Decides which quantity a sweep varies, and which rows lie on one curve."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from majorca.common.errors import printable
from majorca.plans.conditions import DECLARED
from majorca.plans.graphs import GRID
from majorca.plans.tasks import Task
from majorca.reports.measurements import Measurement
from majorca.spaces.graphs.families import ARGUMENTS
from majorca.views.tables import identity, phrase

# The kinds of start whose first argument is a margin.
_WITH_MARGINS = ("margin", "stripes", "columns", "blocks", "checkerboard", "halves")


class Axis(NamedTuple):
    """Describes a quantity that a plot can have on its x axis.

    Attributes:
        title: The label of the axis.
        value: Gives a row's place on the axis, or None if the row has none.
        replaces: The parts of a row's identity that may change along one curve.
        keeps: Gives what must still agree within those parts, such as the proportions of a size.
    """

    title: str
    value: Callable[[Measurement], float | None]
    replaces: tuple[str, ...]
    keeps: Callable[[Measurement], str] = lambda row: ""


def _density(row: Measurement) -> float | None:
    """Return the share of ones in a row's starts, if the kind of start states it."""
    kind, _, amount = row.start.partition(":")
    if kind not in ("density", "ones"):
        return None
    if amount.endswith("%"):
        return float(amount[:-1]) / 100
    return float(amount) / (row.shape.cells if kind == "ones" else 1)


def _margin(row: Measurement) -> float | None:
    """Return the margin of a row's starts in cells, if the kind of start states it."""
    kind, *amounts = row.start.split(":")
    if kind not in _WITH_MARGINS:
        return None
    if amounts[0].endswith("%"):
        return float(amounts[0][:-1]) * row.shape.cells / 100
    return float(amounts[0])


def _is_regular(row: Measurement) -> bool:
    """Return whether the lattice is a ring, a square or a cube."""
    return len(set(row.shape[: row.shape.dimensions])) == 1


def _proportions(row: Measurement) -> str:
    if _is_regular(row):
        return ("rings", "squares", "cubes")[row.shape.dimensions - 1]
    common = math.gcd(*row.shape.sides)
    return "sides " + ":".join(str(side // common) for side in row.shape.sides)


def _size_axis(rows: Sequence[Measurement]) -> Axis:
    """Return the axis for a sweep of sizes.

    A curve joins lattices that differ in one side, or in scale, and never two shapes of one area.
    """
    size = ("size", "T")
    if any(row.graph != GRID for row in rows):
        return Axis("nodes", lambda row: row.shape.cells, size)
    if all(map(_is_regular, rows)):
        return Axis("side L", lambda row: row.width, size, _proportions)
    if any(row.depth > 1 for row in rows):
        if len({row.shape[:2] for row in rows}) == 1:
            return Axis(
                "depth", lambda row: row.depth, size, lambda row: f"{row.width}x{row.height}"
            )
        return Axis("cells", lambda row: row.shape.cells, size, _proportions)
    if len({row.height for row in rows}) == 1:
        return Axis("width", lambda row: row.width, size, lambda row: f"height {row.height}")
    if len({row.width for row in rows}) == 1:
        return Axis("height", lambda row: row.height, size, lambda row: f"width {row.width}")
    return Axis("cells", lambda row: row.shape.cells, size, _proportions)


def _margin_in_percent(row: Measurement) -> float | None:
    """Return the margin of a row's starts, if it was given as a percentage of the cells."""
    kind, *amounts = row.start.split(":")
    if kind not in _WITH_MARGINS or "%" not in row.start:
        return None
    return float(amounts[0][:-1])


def _margin_of_group(row: Measurement) -> float | None:
    return row.group if row.by == "margin" else None


def _threshold(row: Measurement) -> float | None:
    share = Task(row.task).threshold
    return None if share is None else float(share)


def _family_axis(title: str, letter: str) -> Axis:
    """Return the axis for an argument of the families of graphs, such as the D of regular:D."""

    def parts(row: Measurement) -> dict[str, str]:
        kind, *numbers = row.graph.split(":")
        return {"": kind, **dict(zip(ARGUMENTS.get(kind, ()), numbers))}

    def value(row: Measurement) -> float | None:
        return float(Fraction(parts(row)[letter])) if letter in parts(row) else None

    def others(row: Measurement) -> str:
        return ":".join((parts(row) | {letter: letter}).values())

    return Axis(title, value, ("graph",), others)


def _parameter(name: str, row: Measurement) -> float | None:
    """Return the value of a parameter in a row, if it is a number that can be plotted."""
    value = row.values.get(name)
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else None


def _axes(rows: Sequence[Measurement]) -> list[Axis]:
    """Return every axis that the rows might be plotted along, with the preferred ones first."""
    conditions = [name for name, condition in DECLARED.items() if condition.is_number]
    return [
        Axis("starting margin", _margin_of_group, ("group",)),
        *(Axis(name, attrgetter(name), (name,)) for name in conditions),
        _family_axis("share P of the edges that are rewired", "P"),
        _family_axis("mean degree D", "D"),
        _family_axis("edges M of each new node", "M"),
        Axis("threshold", _threshold, ("task",)),
        Axis("starting density", _density, ("start",)),
        Axis("starting margin (% of the cells)", _margin_in_percent, ("start",)),
        Axis("starting margin", _margin, ("start",)),
        Axis("steps T", attrgetter("steps"), ("T",)),
        _size_axis(rows),
        *(Axis(name, partial(_parameter, name), ("scheme",)) for name in rows[0].parameters),
    ]


def _curve_key(row: Measurement, axis: Axis | None) -> tuple[str, ...]:
    """Return the phrases that describe a row's curve. A part that may vary along it is left empty."""
    phrases = {name: phrase(name, value) for name, value in identity(row).items()}
    varying = axis.replaces if axis else ()
    for name in ("seed", "trials", *varying):
        phrases[name] = ""
    phrases["kept"] = axis.keeps(row) if axis else ""
    if "start" in varying and _density(row) is None:
        # Only the margin, which is the second field of the start, varies along the curve.
        without_margin = ":".join(row.start.split(":")[::2])
        phrases["start"] = phrase("start", without_margin)
    if axis and "scheme" in varying:
        others = [f"{name}={text}" for name, text in row.parameters.items() if name != axis.title]
        phrases["scheme"] = " ".join([row.name, *others])
    return tuple(map(printable, phrases.values()))


def curves_of(
    rows: Sequence[Measurement], axis: Axis | None
) -> dict[tuple[str, ...], list[Measurement]]:
    """Group the rows that differ only along the axis, under the phrases that describe each group."""
    curves = defaultdict(list)
    for row in rows:
        curves[_curve_key(row, axis)].append(row)
    return curves


def sweep_axis(rows: Sequence[Measurement]) -> Axis | None:
    """Return the first axis on which every row has a place, and along which some curve varies."""
    if not rows:
        return None
    for axis in _axes(rows):
        if any(axis.value(row) is None for row in rows):
            continue
        for curve in curves_of(rows, axis).values():
            if len({axis.value(row) for row in curve}) > 1:
                return axis
    return None
