"""The plain formats of Life programs: .cells, Life 1.05 and Life 1.06. None states a size."""

import re
from typing import IO

import numpy as np

from majorca.errors import MajorcaError, quote
from majorca.formats import text as grids
from majorca.formats.options import Reading, from_points
from majorca.lattice import Cells
from majorca.limits import check_size

_PAIR = re.compile(r"\s*([-+]?[0-9]{1,15})\s+([-+]?[0-9]{1,15})\s*")
_PIXELS = bytes.maketrans(b".Oo*", b"\0\1\1\1")

# Line number, column and row of the first cell, and the cells.
Row = tuple[int, int, int, str]


def is_life(text: str) -> bool:
    return bool(
        re.match(
            r"\s*#Life\s+1\.0[56]|\s*(?:#.*\s+){0,50}#P\s+-?\d+\s+-?\d+\s+[.*]", text[:9999], re.I
        )
    )


def is_cells(text: str) -> bool:
    rows = re.sub(r"(?m)^[ \t]*!.*", "", text)
    if re.match(r"\s*!", text) and re.match(r"\s*[.O*]", rows) and "#" not in rows:
        return True
    return bool(
        re.fullmatch(r"[.Oo*\s]+", rows) and rows.strip() and not re.search(r"\S[ \t]+\S", rows)
    )


def _paint(rows: list[Row], reading: Reading) -> Cells:
    left, top = min((row[1] for row in rows), default=0), min((row[2] for row in rows), default=0)
    width = max((x + len(line) for _, x, _, line in rows), default=0) - left
    height = max((y + 1 for _, _, y, _ in rows), default=0) - top
    if not width:
        return from_points(np.zeros((0, 2), np.int64), reading)
    check_size(width, height)
    cells = np.zeros((height, width), np.uint8)
    for number, x, y, line in rows:
        if bad := re.search(r"[^.Oo*]", line):
            raise MajorcaError(
                f"line {number}, column {bad.end()} is {quote(bad[0])}, not . O or *"
            )
        pixels = np.frombuffer(line.encode().translate(_PIXELS), np.uint8)
        cells[y - top, x - left : x - left + len(line)] |= pixels
    reading.inferred(width, height)
    return cells


def read_cells(text: str, reading: Reading) -> Cells:
    lines = [(k, line.strip()) for k, line in enumerate(grids.lines(text.rstrip()), 1)]
    comments = [k for k, line in lines if line.startswith("!")]
    # Blank lines are dead rows, but not those above the opening comment.
    first = comments[0] if text.lstrip().startswith("!") else 0
    rows = [(k, line) for k, line in lines[first:] if not line.startswith("!")]
    return _paint([(k, 0, y, line) for y, (k, line) in enumerate(rows)], reading)


def read_life(text: str, reading: Reading) -> Cells:
    lines = [(k, line.strip()) for k, line in enumerate(text.rstrip().split("\n"), 1)]
    if re.match(r"\s*#Life\s+1\.06", text, re.I):
        points = []
        for number, line in lines:
            if pair := _PAIR.fullmatch(line):
                points.append((int(pair[1]), int(pair[2])))
            elif line and not line.startswith("#"):
                raise MajorcaError(f"line {number}: {quote(line)} is not a pair of coordinates")
        return from_points(np.array(points, np.int64).reshape(-1, 2), reading)
    rows: list[Row] = []
    x = y = 0
    for number, line in lines:
        if line.startswith("#P"):
            if not (pair := _PAIR.fullmatch(line[2:])):
                raise MajorcaError(f"line {number}: #P needs a pair of coordinates")
            x, y = int(pair[1]), int(pair[2])
        elif not line.startswith("#"):
            rows += [(number, x, y, line)] * bool(line)
            y += 1
    return _paint(rows, reading)


def write_cells(cells: Cells, file: IO[bytes]) -> None:
    grids.write(cells, file, symbols=b".O")


def write_life(cells: Cells, file: IO[bytes]) -> None:
    """Life 1.05 with whole rows, because 1.06 cannot hold dead margins."""
    file.write(f"#Life 1.05\n#P {-(cells.shape[1] // 2)} {-(cells.shape[0] // 2)}\n".encode())
    grids.write(cells, file, symbols=b".*")
