"""Read Golly's bounded grids, which a suffix of the rule names, as in B3/S23:T8,7.

Golly puts x = 0, y = 0 in the middle of the grid, and y grows downwards:

    x = -4 -3 -2 -1  0  1  2  3
         .  .  .  .  .  .  .  .   y = -1         :T8,3
         .  .  .  .  *  .  .  .        0
         .  .  .  .  .  .  .  .        1
"""

import re

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_size
from majorca.common.shapes import Shape
from majorca.formats.options import Reading

Corner = tuple[int, int]

_SIDE = r"(\d{0,30})([-+]\d{1,30})?"  # its length, and the shift of its edges
_SUFFIX = re.compile(rf"[TP]{_SIDE}(?:,{_SIDE})?")
_TOPOLOGIES = {"K": "a Klein bottle", "C": "a cross-surface", "S": "a sphere"}


def _suffix(rule: str) -> str:
    """Return what follows the colon.

    As in Golly, it ends at a space, and a last comma is dropped.
    """
    words = rule.partition(":")[2].upper().split()
    return words[0].removesuffix(",") if words else ""


def grid_of(rule: str) -> Shape | None:
    """Return the size of the rule's grid, or None if it is unbounded."""
    suffix = _suffix(rule)
    if not suffix:
        return None
    named = f"the rule's suffix {quote(suffix)}"
    found = _SUFFIX.fullmatch(suffix)
    if not found:
        name = _TOPOLOGIES.get(suffix[0], "an unknown grid")
        raise MajorcaError(f"{named} is {name}, but a lattice is a torus")
    width = int(found[1] or 0)
    height = int(found[3]) if found[3] else width
    if not width and not height:
        return None
    if not width or not height:
        raise MajorcaError(
            f"{named} is an infinite tube, not a torus: write a length in place of its 0"
        )
    if int(found[2] or 0) % width or int(found[4] or 0) % height:
        raise MajorcaError(f"{named} is a shifted torus, but a lattice's edges meet with no shift")
    check_size(width, height)
    return Shape(width, height)


def bounded_grid(rule: str, reading: Reading) -> Shape | None:
    """Return the grid that the pattern is read into, with a warning of whatever may surprise."""
    grid = grid_of(rule)
    if grid and _suffix(rule).startswith("P"):
        reading.notes.append("the file's grid is a bounded plane, but it is read as a torus")
    if grid and re.search(r":\s*\w+(?:,\s+|\s+,\s*)\d", rule):
        reading.notes.append(f"as in Golly, the rule ends at a space, so its grid is {grid}")
    return grid


def top_left(size: Shape) -> Corner:
    """Return the x and y of the first cell of a grid, or of a pattern in the middle of one."""
    return -(size.width // 2), -(size.height // 2)


def check_inside(low: Corner, high: Corner, grid: Shape) -> None:
    """Refuse a pattern, from `low` to `high` in Golly's coordinates, that leaves the grid."""
    left, top = top_left(grid)
    right, bottom = left + grid.width - 1, top + grid.height - 1
    if low[0] < left or low[1] < top or high[0] > right or high[1] > bottom:
        raise MajorcaError(
            f"the pattern has cells outside its {grid.width}x{grid.height} grid, which runs from "
            f"x = {left}, y = {top} to x = {right}, y = {bottom}"
        )


def note_ignored_rule(text: str, mark: str, proper: str, reading: Reading) -> None:
    """RLE names a rule after #r, and Life 1.05 after #R. Golly skips the other spelling."""
    if re.search(rf"(?m)^[ \t]*{mark}[ \t]*[^\s:]*:[TPtp]\d", text):
        reading.notes.append(
            f"as in Golly, the grid on the line {mark} was ignored: write {proper} to use it"
        )
