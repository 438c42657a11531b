"""Make lattices of rows that are already held as fields, from brackets, JSON or a console's print."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from majorca.common.errors import MajorcaError, at, quote
from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.formats.frames import Frames
from majorca.formats.options import Reading
from majorca.formats.text import long_form
from majorca.formats.text.columns import Names
from majorca.formats.text.fields import clean, number
from majorca.formats.text.table import Table


class Grid(NamedTuple):
    """A grid holds the fields of one lattice, with no titles, header or index among them."""

    rows: Sequence[list[str]]
    names: Names = None
    lines: Sequence[int] | None = None
    """This is the line of each row. Without them, a message counts the rows."""

    @property
    def places(self) -> tuple[Sequence[int], str]:
        return (self.lines, "line") if self.lines else (range(1, len(self.rows) + 1), "row")

    def cells(self, reading: Reading) -> Cells:
        lines, unit = self.places
        return Table(lines, self.rows.__getitem__, reading, unit, True, self.names).cells()


def with_named_one(grids: list[Grid], one: str | None) -> list[Grid]:
    """Return the same grids in 0s and 1s, if the user names the token that stands for 1."""
    if one is None:
        return grids

    @cache
    def meaning(token: str) -> object:
        value = number(token)
        return "" if token == "null" else clean(token) if value is None else value

    found = Counter(meaning(token) for grid in grids for row in grid.rows for token in row)
    if not found.pop(meaning(one), 0):
        raise MajorcaError(f"--one {quote(one)}: the file has no such symbol")
    found.pop("", 0)
    if len(found) > 1:
        (first, _), (second, _) = found.most_common(2)
        raise MajorcaError(
            f"{one} is read as 1, so one other symbol can be 0, but the cells hold both "
            f"{quote(first)} and {quote(second)}"
        )
    digits = {meaning(one): "1", "": ""}
    return [
        grid._replace(rows=[[digits.get(meaning(t), "0") for t in row] for row in grid.rows])
        for grid in grids
    ]


def lattice_of(grid: Grid, reading: Reading) -> Frames:
    """Read one table, which may be in long form."""
    [grid] = with_named_one([grid], reading.one)
    lines, unit = grid.places
    frames = None
    if grid.rows and (grid.names or reading.coordinates):
        frames = long_form.find(lines, grid.rows.__getitem__, grid.names, reading, unit)
    return frames or Frames([grid.cells])


def stack_of(grids: list[Grid], reading: Reading, layered: bool) -> Frames:
    """Read several tables. They are `layered` if the file says that they are one array."""
    grids = with_named_one(grids, reading.one)
    with at("frame 0"):
        first = grids[0].cells(replace(reading, notes=[]))
    each = [partial(Grid.cells, grid) for grid in grids]
    return Frames(each, sizes=str(Shape.of_array(first.shape)), stacked=True, layered=layered)
