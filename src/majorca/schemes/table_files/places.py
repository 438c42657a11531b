"""Find the places of the cells that head the columns of a truth table, such as l, c, r or x-1, x,
x+1.
"""

import re

from majorca.schemes.table_files.grid import Grid

_CELLS = {
    "nw": "nw northwest",
    "n": "n north up top",
    "ne": "ne northeast",
    "w": "w west l left",
    "c": "c centre center self m mid middle",
    "e": "e east r right",
    "sw": "sw southwest",
    "s": "s south down bottom",
    "se": "se southeast",
}
_PLACES = {name: k for k, names in enumerate(_CELLS.values()) for name in names.split()}
_FILLER = re.compile("neighbou?r|cell|state|current|old")
_SHAPES = {(3, 4, 5): "3", (1, 3, 4, 5, 7): "von Neumann", tuple(range(9)): "Moore"}


def _places(grid: Grid, columns: list[int]) -> dict[int, int]:
    """Return the place of each column whose heading names one, as "left_neighbour" does."""
    names = {k: re.sub(r"[ _]", "", grid.heading(k).lower()) for k in columns}
    cores = {k: _FILLER.sub("", name) for k, name in names.items()}
    places = {k: _PLACES[core] for k, core in cores.items() if core in _PLACES}
    # A heading such as "cell" or "current state" is the centre, unless another column is.
    unplaced = [k for k in columns if names[k] and not cores[k]]
    if unplaced and _PLACES["c"] not in places.values():
        places[unplaced[0]] = _PLACES["c"]
    return places


def named_cells(grid: Grid, bits: list[int]) -> list[int]:
    """Return the columns headed as a whole neighbourhood, such as l, c and r, or else none."""
    places = _places(grid, bits)
    is_whole = tuple(sorted(places.values())) in _SHAPES
    # Under ll, l, c, r and rr, there are too many rows for the three that are known.
    return sorted(places) if is_whole and len(grid.rows) <= 2 ** (len(places) + 1) else []


def in_reading_order(grid: Grid, columns: list[int]) -> list[int]:
    """Sort the cells' columns by headings such as left and right, N and W, or x-1 and x+1."""
    places = _places(grid, columns)
    if len(places) == len(columns) and (shape := _SHAPES.get(tuple(sorted(places.values())))):
        grid.keys.append(("neighbourhood", shape))
        return sorted(columns, key=places.__getitem__)
    names = [grid.heading(k).lower() for k in columns]
    signed = [re.search(r"[-+] ?[0-9]{1,2}\b|^[0-9]$", name) for name in names]
    offsets = [int(found[0].replace(" ", "")) if found else 0 for found in signed]
    if sorted(offsets) == list(range(-(len(names) // 2), len(names) // 2 + 1)):
        grid.keys.append(("radius", str(len(names) // 2)))
        return [k for _, k in sorted(zip(offsets, columns))]
    grid.guesses.append("its columns were taken as the cells from left to right")
    return columns
