"""Find what the keys of a file say of its tables.

A key is used, or checked, or the file is refused.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from majorca.common.errors import MajorcaError, quote
from majorca.schemes.inline.prefixes import (
    MOORE,
    ROWS,
    VON_NEUMANN,
    Neighbourhood,
    on_row,
)
from majorca.schemes.table_files import values, words
from majorca.schemes.table_files.grid import Grid, Table
from majorca.schemes.table_files.request import Request, UnclearError

_PLANAR = {9: MOORE, 5: VON_NEUMANN}
_BASES = {"2": "bits", "10": "wolfram", "16": "hex"}
_YES, _NO = ("1", "true", "yes"), ("0", "false", "no")


@dataclass
class Stated:
    """This is what the keys of a file say of a table."""

    kind: str | None = None
    radius: int | None = None
    cells: int | None = None
    dimensions: int | None = None
    reversed: bool = False
    mirrored: bool = False

    def set(self, name: str, value: object) -> None:
        if getattr(self, name) not in (None, value):
            raise MajorcaError(f"its keys disagree about the {name}")
        setattr(self, name, value)


def neighbourhood_choices(grid: Grid) -> dict[Request, str]:
    every = [*ROWS.values(), VON_NEUMANN, MOORE]
    return {grid.request.declaring(cells=cells): f"for {cells.name}" for cells in every}


def _take(grid: Grid, stated: Stated, key: str, value: str) -> None:
    """Use one key, or refuse it. A prefix takes the place of a key that cannot be understood."""
    name, declared = words.setting(key), grid.request.declared
    text = values.digits(value) if values.digits(value).isdigit() else value.lower()
    number = int(text) if re.fullmatch("[0-9]{1,4}", text) else None
    said = f"its key {quote(key)} is {quote(value)}"
    if key == "heading" or name == "kind":
        if kind := words.kind(value):
            stated.set("kind", kind)
        else:
            grid.aside.append(f"the key {quote(key)}")
    elif name is None:  # as in "totalistic": true
        if text in _YES:
            stated.set("kind", words.kind(key))
    elif name == "base" and text in _BASES:
        stated.set("kind", _BASES[text])
    elif name in ("reversed", "mirrored") and text in _YES + _NO:
        setattr(stated, name, text in _YES)
    elif name == "states":
        if number != 2 and text not in ("(several values)", "[01]"):
            raise MajorcaError(f"{said}, but a cell here has just the two states 0 and 1")
    elif name == "radius" and number:
        stated.set("radius", number)
    elif name == "dimensions" and text in ("1", "2", "1d", "2d"):
        stated.set("dimensions", int(text[0]))
    elif name == "neighbourhood" and (shape := re.search("moore|neumann", text)):
        stated.set("cells", 9 if shape[0] == "moore" else 5)
        stated.set("dimensions", 2)
    elif name == "neighbourhood" and number:
        stated.set("cells", number | 1)  # an even number leaves out the cell itself
    elif name in ("radius", "dimensions", "neighbourhood"):
        if not declared.cells:
            raise UnclearError(f"{said}, which is not understood", neighbourhood_choices(grid))
        grid.aside.append(f"the key {quote(key)}")
    elif not re.fullmatch("lexicographic(al)?|ascending", text):
        if not (declared.kind or declared.reversed):
            raise UnclearError(f"{said}, which people use for either order", order_choices(grid))
        grid.aside.append(f"the key {quote(key)}")


def order_choices(grid: Grid) -> dict[Request, str]:
    fields = [values.digits(field) for row in grid.rows for field in row.fields]
    longest = max(fields, key=len, default="")
    kind = values.kind_of([longest]) if values.is_hex(longest) and len(longest) > 1 else "bits"
    first = "is the lowest bit" if kind == "wolfram" else "comes first"
    return {
        grid.request.declaring(kind=kind): f"if the entry for all zeros {first}",
        grid.request.declaring(kind=kind, reversed=True): "for the other order",
    }


def stated_by(grid: Grid, keys: Iterable[tuple[str, str]] = ()) -> Stated:
    stated = Stated()
    for key, value in [*grid.keys, *keys]:
        _take(grid, stated, key, value)
    return stated


def stated_cells(grid: Grid, stated: Stated, entries: int | None = None) -> Neighbourhood | None:
    """Return the neighbourhood that the user or the keys give.

    `entries` is the length of the table.
    """
    radius, count, declared = stated.radius, stated.cells, grid.request.declared.cells
    if declared:
        is_same_radius = radius in (None, declared.cells // 2 if declared.dimensions == 1 else 1)
        if not is_same_radius or count not in (None, declared.cells):
            grid.guesses.append(f"the prefix {declared.prefix} overrules the file's own keys")
        return declared
    is_planar = stated.dimensions == 2 or (
        stated.dimensions is None and radius == 1 and (count in _PLANAR or entries == 512)
    )
    if is_planar:
        cells = _PLANAR.get(count or (entries or 0).bit_length() - 1)
        if cells is None or radius not in (None, 1):
            found = (
                "its keys give two dimensions, but neither Moore's nor von Neumann's neighbourhood"
            )
            raise UnclearError(found, neighbourhood_choices(grid))
        return cells
    if radius and count not in (None, 2 * radius + 1):
        found = f"its keys give the radius {radius}, but {count} cells"
        raise UnclearError(found, neighbourhood_choices(grid))
    if radius or count:
        return on_row(radius or (count or 0) // 2)
    return ROWS.get(entries or 0) if stated.dimensions == 1 else None


def stated_size(grid: Grid) -> int | None:
    """Return the number of entries in each table, if the user or the file's keys give it."""
    stated = stated_by(grid)
    if not grid.request.declared.cells and not stated.cells and stated.dimensions == 2:
        return None
    cells = stated_cells(grid, stated)
    return 1 << min(cells.cells, 20) if cells else None


def is_settled(grid: Grid, table: Table) -> bool:
    """Tell whether the user or the keys give the neighbourhood."""
    stated = stated_by(grid, table.keys)
    return bool(grid.request.declared.cells or stated.radius or stated.dimensions)
