"""Read Golly's macrocell format: a quadtree, one node a line, whose equal parts are written once.

.*$..*$***$      node 1: a leaf of 8x8 cells
4 0 0 0 1        node 2: 2^4 cells a side, with quarters NW, NE, SW and SE; 0 is empty
"""

import re
from typing import NamedTuple

import numpy as np

from majorca.common.errors import MajorcaError, at, quote
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.golly import grids
from majorca.formats.golly.grids import Corner
from majorca.formats.options import Reading, from_points
from majorca.formats.text.fields import lines_of

_LEAF = 3
_MOST_LEVELS = 400
_PAINTED_WHOLE = 5  # levels


class _Node(NamedTuple):
    level: int
    quarters: list[tuple[Corner, "_Node"]]  # those that hold a 1
    cells: Cells | None  # if it is small
    low: Corner
    high: Corner


def matches(text: str) -> bool:
    return text[:100].lstrip().startswith("[M2]")


def _small(level: int, cells: Cells) -> _Node | None:
    ys, xs = (axis.tolist() for axis in np.nonzero(cells))
    return _Node(level, [], cells, (min(xs), min(ys)), (max(xs), max(ys))) if xs else None


def _leaf(line: str) -> _Node | None:
    rows = line.rstrip("$").split("$")
    if len(rows) > 8 or max(map(len, rows)) > 8:
        raise MajorcaError("a leaf has at most 8 rows of 8 cells")
    text = "".join(row.ljust(8, ".") for row in rows).ljust(64, ".")
    return _small(
        _LEAF, (np.frombuffer(text.encode(), np.uint8) == ord("*")).view(np.uint8).reshape(8, 8)
    )


def _branch(line: str, nodes: list[_Node | None]) -> _Node | None:
    if not re.fullmatch(r"[0-9]{1,9}(\s+[0-9]{1,12}){4}", line):
        raise MajorcaError(f"{quote(line)} is neither a leaf nor five numbers")
    level, *numbers = map(int, line.split())
    if not 1 <= level <= _MOST_LEVELS:
        raise MajorcaError(f"a node of 2^{level} cells a side is too large or too small")
    if level == 1:
        if max(numbers) > 1:
            raise MajorcaError(
                "the pattern has a state other than 0 and 1, but a lattice has only those two"
            )
        return _small(1, np.array(numbers, np.uint8).reshape(2, 2))
    if max(numbers) >= len(nodes):
        raise MajorcaError(f"node {max(numbers)} is not defined yet")
    half = 1 << level - 1
    corners = (0, 0), (half, 0), (0, half), (half, half)
    quarters = [(corner, part) for corner, k in zip(corners, numbers) if (part := nodes[k])]
    if any(part.level != level - 1 for _, part in quarters):
        raise MajorcaError(
            "a quarter has the wrong size: each of the four parts of a node must be half as "
            "wide as the node"
        )
    if not quarters:
        return None
    lows = [(x + part.low[0], y + part.low[1]) for (x, y), part in quarters]
    highs = [(x + part.high[0], y + part.high[1]) for (x, y), part in quarters]
    (left, top), (right, bottom) = map(min, zip(*lows)), map(max, zip(*highs))
    node = _Node(level, quarters, None, (left, top), (right, bottom))
    if level > _PAINTED_WHOLE:
        return node
    _paint(node, 0, 0, cells := np.zeros((2 * half, 2 * half), np.uint8))
    return node._replace(quarters=[], cells=cells)


def _paint(node: _Node, x: int, y: int, into: Cells) -> None:
    (left, top), (right, bottom) = node.low, node.high
    if node.cells is not None:
        box = node.cells[top : bottom + 1, left : right + 1]
        into[y + top : y + bottom + 1, x + left : x + right + 1] = box
    for (dx, dy), part in node.quarters:
        _paint(part, x + dx, y + dy, into)


def read(text: str, reading: Reading) -> Cells:
    nodes: list[_Node | None] = [None]
    torus = None
    for number, line in enumerate(lines_of(text), 1):
        line = line.strip()
        with at(f"line {number}"):
            if line.startswith("#R"):
                torus = grids.bounded_grid(line, reading)
            elif line.startswith("#FRAME"):
                raise MajorcaError("this is a timeline of many patterns: save one of them")
            elif line and not line.startswith(("#", "[M2]")):
                nodes.append(_leaf(line) if not line.strip(".*$") else _branch(line, nodes))
    root = nodes[-1]
    if torus:
        cells = np.zeros((torus.height, torus.width), np.uint8)
        if root:
            # Golly puts the first cell of the root's last quarter at x = 0, y = 1.
            half = 1 << root.level - 1
            x, y = -half, 1 - half
            low, high = ((x + dx, y + dy) for dx, dy in (root.low, root.high))
            grids.check_inside(low, high, torus)
            left, top = grids.top_left(torus)
            _paint(root, x - left, y - top, cells)
        return cells
    if root is None:
        return from_points(np.zeros((0, 2), np.int64), reading)
    width, height = (high - low + 1 for low, high in zip(root.low, root.high))
    check_size(width, height)
    reading.inferred(width, height)
    _paint(root, -root.low[0], -root.low[1], cells := np.zeros((height, width), np.uint8))
    return cells
