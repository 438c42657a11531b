"""Which quantity a sweep varies, and which rows lie on one curve."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from majorca.plans.conditions import DECLARED
from majorca.reports.measurements import Measurement
from majorca.views.layout import printable
from majorca.views.tables import identity, phrase

# The kinds of start whose first argument is a margin.
_WITH_MARGINS = ("margin", "stripes", "columns", "blocks", "checkerboard", "halves")


class Axis(NamedTuple):
    """`replaces` are the columns that may change along one curve."""

    title: str
    value: Callable[[Measurement], float | None]
    replaces: tuple[str, ...]
    keeps: Callable[[Measurement], str] = lambda row: ""
    """What of the replaced columns must still agree."""


def _number(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else None


def _density(row: Measurement) -> float | None:
    kind, _, amount = row.start.partition(":")
    if kind not in ("density", "ones"):
        return None
    if amount.endswith("%"):
        return float(amount[:-1]) / 100
    return float(amount) / (row.shape.cells if kind == "ones" else 1)


def _margin(row: Measurement) -> float | None:
    kind, *amounts = row.start.split(":")
    if kind not in _WITH_MARGINS:
        return None
    if amounts[0].endswith("%"):
        return float(amounts[0][:-1]) * row.shape.cells / 100
    return float(amounts[0])


def _is_regular(row: Measurement) -> bool:
    return len(set(row.shape[: row.shape.dimensions])) == 1


def _proportions(row: Measurement) -> str:
    if _is_regular(row):
        return ("rings", "squares", "cubes")[row.shape.dimensions - 1]
    common = math.gcd(*row.shape.sides)
    return "sides " + ":".join(str(side // common) for side in row.shape.sides)


def _size_axis(rows: Sequence[Measurement]) -> Axis:
    """A curve joins lattices that differ in one side, or in scale, and never two shapes of one area."""
    size = ("size", "T")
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


def _share(row: Measurement) -> float | None:
    kind, *amounts = row.start.split(":")
    return float(amounts[0][:-1]) if kind in _WITH_MARGINS and "%" in row.start else None


def _axes(rows: Sequence[Measurement]) -> list[Axis]:
    return [
        Axis("starting margin", lambda row: row.group if row.by == "margin" else None, ("group",)),
        *(Axis(name, attrgetter(name), (name,)) for name in DECLARED if DECLARED[name].is_number),
        Axis("starting density", _density, ("start",)),
        Axis("starting margin (% of the cells)", _share, ("start",)),
        Axis("starting margin", _margin, ("start",)),
        Axis("steps T", lambda row: row.steps, ("T",)),
        _size_axis(rows),
        *(
            Axis(name, lambda row, name=name: _number(row.values.get(name)), ("scheme",))  # type: ignore[misc]
            for name in rows[0].parameters
        ),
    ]


def curves_of(
    rows: Sequence[Measurement], axis: Axis | None
) -> dict[tuple[str, ...], list[Measurement]]:
    curves = defaultdict(list)
    for row in rows:
        key = {name: phrase(name, value) for name, value in identity(row).items()}
        key |= {"seed": "", "trials": ""}
        key |= dict.fromkeys(axis.replaces if axis else (), "")
        key["kept"] = axis.keeps(row) if axis else ""
        if axis and "start" in axis.replaces and _density(row) is None:
            key["start"] = phrase("start", ":".join(row.start.split(":")[::2]))
        if axis and "scheme" in axis.replaces:
            others = (f"{k}={v}" for k, v in row.parameters.items() if k != axis.title)
            key["scheme"] = " ".join([row.name, *others])
        curves[tuple(map(printable, key.values()))].append(row)
    return curves


def sweep_axis(rows: Sequence[Measurement]) -> Axis | None:
    """The first quantity that varies along some curve."""
    for axis in _axes(rows) if rows else ():
        curves = curves_of(rows, axis).values()
        if all(axis.value(row) is not None for row in rows) and any(
            len({axis.value(row) for row in curve}) > 1 for curve in curves
        ):
            return axis
    return None
