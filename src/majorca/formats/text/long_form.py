"""Read tables with one cell a line, as pandas and R write them in long form:

    x,y,state
    0,0,0
    1,0,1          the lattice 01/10
    0,1,1
    1,1,0

A further column such as `z` or `step` counts the layers or the frames.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote
from majorca.common.lattices import Cells, check_stack
from majorca.common.limits import check_size
from majorca.common.shapes import Shape
from majorca.formats.frames import Frames, Numbered
from majorca.formats.options import Reading
from majorca.formats.text import columns
from majorca.formats.text.fields import clean, number
from majorca.formats.text.table import INDEX_NAMES, IS_HEADER, SKIPPED, Table
from majorca.formats.text.words import EMPTY, OTHER, Codes, is_title

# The names of the column that counts rows, and of the one that counts columns.
_AXES = (
    ("y", "x"),
    ("row", "col"),
    ("row", "column"),
    ("i", "j"),
    ("r", "c"),
    ("level_0", "level_1"),
    ("index", "variable"),
    ("var1", "var2"),
)
_LAYERS = ("z", "layer", "k", "var3")
_FRAMES = ("t", "time", "step", "frame", "generation", "gen", "lattice", "trial")
_MOST_COLUMNS = 12

Fields = Callable[[int], list[str]]


class _Roles(NamedTuple):
    """This says which columns hold what."""

    y: int
    x: int
    values: list[int]
    """These columns hold the cells' values. There should be just one."""
    frame: int | None = None


def _roles_by_name(names: Sequence[str], kept: list[int]) -> _Roles | None:
    lower = {names[column].lower(): column for column in kept}
    if list(names[:2]) == ["", ""] and len(kept) == 3:  # from DataFrame.stack()
        return _Roles(0, 1, [2])
    axes = next(((lower[y], lower[x]) for y, x in _AXES if y in lower and x in lower), None)
    if axes is None:
        return None
    rest = [k for k in kept if k not in axes and names[k].lower() not in INDEX_NAMES]
    counting = [k for k in rest if names[k].lower() in _LAYERS + _FRAMES]
    frame = counting[0] if counting and len(rest) > 1 else None
    return _Roles(*axes, [k for k in rest if k != frame], frame) if rest else None


def _roles(names: columns.Names, width: int, reading: Reading) -> _Roles | None:
    kept = list(columns.chosen(names, width, reading))
    roles = _roles_by_name(names, kept) if names else None
    if not reading.coordinates:
        return roles
    if roles is None:
        if len(kept) != 3 or (names and names[kept[0]].lower() in INDEX_NAMES):
            return None
        roles = _Roles(kept[0], kept[1], kept[2:])
    first, second = sorted(roles[:2], key=kept.index)
    y, x = (second, first) if reading.coordinates == "xy" else (first, second)
    return roles._replace(y=y, x=x)


def _place(field: str) -> int | None:
    """Return the number in 3, 3.0 or a column's name such as V3."""
    value = number(re.sub(r"^[^\W\d]+", "", clean(field)))
    return int(value) if value is not None and abs(value) < 10**15 and value % 1 == 0 else None


class _Reader:
    def __init__(self, lines: Sequence[int], fields: Fields, unit: str, roles: _Roles) -> None:
        self.lines, self.fields, self.unit, self.roles = lines, fields, unit, roles

    def places(self, width: int) -> NDArray[np.int64]:
        """Return the (x, y, frame) of every line."""
        places = np.zeros((len(self.lines), 3), np.int64)
        axes = [k for k in (self.roles.x, self.roles.y, self.roles.frame) if k is not None]
        for k, line in enumerate(self.lines):
            if len(row := self.fields(k)) != width:
                raise MajorcaError(f"{self.unit} {line} has {len(row)} fields, not {width}")
            for axis, column in enumerate(axes):
                if (place := _place(row[column])) is None:
                    raise MajorcaError(
                        f"{self.unit} {line}, column {column + 1} is {quote(clean(row[column]))}, "
                        "not a whole number"
                    )
                places[k, axis] = place
        _, first, which = np.unique(places, axis=0, return_index=True, return_inverse=True)
        if (repeats := first[which.ravel()] != np.arange(len(places))).any():
            k = int(repeats.argmax())
            raise MajorcaError(
                f"{self.unit} {self.lines[k]} gives the same cell as {self.unit} "
                f"{self.lines[first[which.ravel()[k]]]}"
            )
        return places

    def stack(self, width: int, reading: Reading) -> Cells:
        """Return all the frames, as [frame, row, column]."""
        places = self.places(width)
        table = Table(self.lines, self.fields, reading, self.unit, bare=True)
        values = table.cells_in(self.roles.values)[:, 0]
        points = places[:, :2]
        steps, frames = np.unique(places[:, 2], return_inverse=True)
        low, high = points.min(0).tolist(), points.max(0).tolist()
        box = Shape(high[0] - low[0] + 1, high[1] - low[1] + 1)
        is_whole = len(places) == box.cells * len(steps)
        if not is_whole and reading.empty is None and not reading.coordinates:
            raise MajorcaError(
                f"it lists {len(places):,} of the {box.cells * len(steps):,} cells of {box}: "
                "give --empty 0 or --empty 1 to say what the others are"
            )
        points = points - (low if is_whole else reading.corner(tuple(low), tuple(high)))
        shape = Shape(*(points.max(0) + 1).tolist())
        check_size(*shape)
        check_stack(len(steps), shape)
        if not is_whole:
            reading.inferred(shape.width, shape.height)
        stack = np.full((len(steps), *shape.axes), reading.empty or 0, np.uint8)
        stack[frames, points[:, 1], points[:, 0]] = values
        return stack


def _is_plain_grid(fields: Fields, count: int, roles: _Roles, names: Sequence[str]) -> bool:
    """Columns of cells may be called x, y and z too. Then they hold nothing but 0 and 1."""
    rows = map(fields, range(count))
    if any(
        _place(row[k]) not in (None, -1, 0, 1) for row in rows for k in roles[:2] if k < len(row)
    ):
        return False
    return count > (4 if roles.frame is None else 64) or len(names[roles.values[0]]) < 2


def find(
    lines: Sequence[int], fields: Fields, names: columns.Names, reading: Reading, unit: str
) -> Frames | None:
    """Return the lattices of a table, if it is in long form. `lines` are those below its header."""
    width = len(names or fields(0))
    if width > _MOST_COLUMNS or not (roles := _roles(names, width, reading)):
        return None
    if names and not reading.coordinates and _is_plain_grid(fields, len(lines), roles, names):
        return None
    codes, first = Codes(), [*fields(0), *[""] * width]
    likely = [k for k in roles.values if codes[first[k]] not in (OTHER, EMPTY)]
    roles = roles._replace(values=likely or roles.values)
    if len(roles.values) > 1:
        axes = sorted(k for k in (roles.x, roles.y, roles.frame) if k is not None)
        choice = columns.advice("--columns", [*axes, roles.values[0]], names, width)
        raise MajorcaError(
            f"each {unit} is one cell, but {columns.describe(roles.values, names)} could each hold "
            f"its state: choose one, as in {choice}"
        )
    reading.notes.append(
        f"each {unit} was read as one cell, with its row, counted downwards, in "
        f"{columns.describe([roles.y], names)} and its state in "
        f"{columns.describe(roles.values, names)}"
    )
    stack = _Reader(lines, fields, unit, roles).stack(width, reading)
    each = Numbered(lambda k, _: stack[k], len(stack))
    if names is None or roles.frame is None:
        return Frames(each, drawn=True)
    layered = names[roles.frame].lower() in _LAYERS
    return Frames(each, sizes=str(Shape.of_array(stack.shape[1:])), stacked=True, layered=layered)


def find_below_header(
    lines: Sequence[int], fields: Fields, reading: Reading, unit: str
) -> Frames | None:
    """Do as `find` does for a text or a sheet, where titles and a header may come first."""
    if len(fields(len(lines) - 1)) > _MOST_COLUMNS:
        return None
    filled = partial(_is_filled, fields)
    top = [k for k in range(min(len(lines), 20)) if filled(k)]
    named = next((k for k in top if _names_axes(fields(k))), None)
    if named is None:
        first = next((k for k in top if not _is_heading(fields(k))), None)
    elif all(_is_heading(fields(k)) for k in top if k < named):
        first = next((k for k in top if k > named), None)
    else:
        return None
    if first is None or not 3 <= (width := len(fields(first))) <= _MOST_COLUMNS:
        return None
    above = [k for k in top if k < first]
    names = [clean(field) for field in fields(above[-1])] if above else []
    names = ["", *names] if len(names) == width - 1 else names  # R gives its index no name
    header = names if len(names) == width else None
    if not (reading.coordinates or (header and _roles_by_name(header, list(range(width))))):
        return None
    rows = list(filter(filled, range(first, len(lines))))
    if reading.coordinates and not all(map(clean, fields(first))):
        return None  # pairs, beside an empty column
    frames = find([lines[k] for k in rows], lambda k: fields(rows[k]), header, reading, unit)
    if frames:
        for k in above:
            fate = IS_HEADER if header and k == above[-1] else SKIPPED
            reading.notes.append(f"{unit} {lines[k]} {fate}")
    return frames


def _is_filled(fields: Fields, k: int) -> bool:
    return any(map(clean, fields(k)))


def _names_axes(row: list[str]) -> bool:
    return _roles_by_name([clean(name) for name in row], list(range(len(row)))) is not None


def _is_heading(row: list[str]) -> bool:
    return is_title(" ".join(row[:100]))
