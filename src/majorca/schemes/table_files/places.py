"""The places of the cells that head the columns of a truth table, such as l, c, r or x-1, x, x+1."""

import re

from majorca.schemes.table_files.grid import Grid

_CELLS = {
    "nw": "nw northwest",
    "n": "n north up top",
    "ne": "ne northeast",
    "w": "w west l left",
    "c": "c centre center self m mid middle cell",
    "e": "e east r right",
    "sw": "sw southwest",
    "s": "s south down bottom",
    "se": "se southeast",
}
_PLACES = {name: k for k, names in enumerate(_CELLS.values()) for name in names.split()}
_SHAPES = {(3, 4, 5): "3", (1, 3, 4, 5, 7): "von Neumann", tuple(range(9)): "Moore"}


def named_cells(grid: Grid, bits: list[int]) -> list[int]:
    """The columns headed as a whole neighbourhood, such as l, c and r. Any others are not cells."""
    named = [k for k in bits if grid.heading(k).lower() in _PLACES]
    is_whole = tuple(sorted(_PLACES[grid.heading(k).lower()] for k in named)) in _SHAPES
    # Under ll, l, c, r and rr, there are too many rows for the three that are known.
    return named if is_whole and len(grid.rows) <= 2 ** (len(named) + 1) else []


def in_reading_order(grid: Grid, columns: list[int]) -> list[int]:
    """The columns of the cells, sorted by headings such as left and right, N and W, or x-1 and x+1."""
    names = [grid.heading(k).lower() for k in columns]
    if all(name in _PLACES for name in names):
        places = [_PLACES[name] for name in names]
        if shape := _SHAPES.get(tuple(sorted(places))):
            grid.keys.append(("neighbourhood", shape))
            return [k for _, k in sorted(zip(places, columns))]
    signed = [re.search(r"[-+] ?[0-9]{1,2}\b|^[0-9]$", name) for name in names]
    offsets = [int(found[0].replace(" ", "")) if found else 0 for found in signed]
    if sorted(offsets) == list(range(-(len(names) // 2), len(names) // 2 + 1)):
        grid.keys.append(("radius", str(len(names) // 2)))
        return [k for _, k in sorted(zip(offsets, columns))]
    grid.guesses.append("its columns were taken as the cells from left to right")
    return columns
