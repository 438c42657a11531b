"""Read and write the plain formats of Life programs: .cells, Life 1.05 and Life 1.06.

None states a size, unless the rule on a Life file's line #R names a bounded grid.
"""

import re
from itertools import pairwise
from typing import IO

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.common.shapes import Shape
from majorca.formats.golly import grids
from majorca.formats.options import Reading, from_points
from majorca.formats.text import grid
from majorca.formats.text.fields import lines_of

_PAIR = re.compile(r"\s*([-+]?[0-9]{1,15})\s+([-+]?[0-9]{1,15})\s*")
_PIXELS = bytes.maketrans(b".Oo*", b"\0\1\1\1")

# Line number, column and row of the first cell, and the cells.
Row = tuple[int, int, int, str]


def is_life(text: str) -> bool:
    return bool(
        re.match(
            r"\s*#Life\s+1\.0[56]|\s*(?:#.*\s+){0,50}#P(?:\s+-?\d+\s+-?\d+)?\s+[.*]",
            text[:9999],
            re.I,
        )
    )


def is_cells(text: str) -> bool:
    rows = re.sub(r"(?m)^[ \t]*!.*", "", text)
    if re.match(r"\s*!", text) and re.match(r"\s*[.O*]", rows) and "#" not in rows:
        return True
    if not re.fullmatch(r"[.Oo*\s]+", rows) or re.search(r"\S[ \t]+\S", rows):
        return False
    # With no dots, it is a picture in two other symbols, or in one and spaces.
    return "." in rows or (len(set(rows) - {"\n"}) == 1 and bool(rows.strip()))


def _cut(text: str, starts: list[int]) -> list[str]:
    return [text[start:end] for start, end in pairwise([0, *starts, len(text)])]


def split_life(text: str) -> list[str]:
    """Each pattern has its own #Life line. #P only starts another part of the same pattern."""
    return _cut(text, [found.start() for found in re.finditer(r"(?im)^#Life\s+1\.0", text)][1:])


def split_cells(text: str) -> list[str]:
    """A new pattern starts where, below some rows, the comments begin as the first ones did."""
    comments = list(re.finditer(r"(?m)^(?:![^\n]*+\n)++(?=\n*+[.Oo*])", text))
    openings = [re.findall(r"[^\W\d]+", found[0][:80].lower())[:1] for found in comments]
    starts = [found.start() for found, word in zip(comments, openings) if word == openings[0]]
    return _cut(text, starts[1:])


def _row_of_cells(number: int, line: str) -> Cells:
    if bad := re.search(r"[^.Oo*]", line):
        raise MajorcaError(f"line {number}, column {bad.end()} is {quote(bad[0])}, not . O or *")
    return np.frombuffer(line.encode().translate(_PIXELS), np.uint8)


def _paint(rows: list[Row], reading: Reading) -> Cells:
    left, top = min((row[1] for row in rows), default=0), min((row[2] for row in rows), default=0)
    if not any(line for *_, line in rows):
        return from_points(np.zeros((0, 2), np.int64), reading)
    right = max(x + len(line) for _, x, _, line in rows) - 1
    bottom = max(y for _, _, y, _ in rows)
    left, top = reading.corner((left, top), (right, bottom))
    width, height = right - left + 1, bottom - top + 1
    check_size(width, height)
    cells = np.zeros((height, width), np.uint8)
    for number, x, y, line in rows:
        cells[y - top, x - left : x - left + len(line)] |= _row_of_cells(number, line)
    reading.inferred(width, height)
    return cells


def _equal_blocks(text: str) -> list[list[str]]:
    """Return the rows between blank lines, if they make several blocks of one size."""
    blocks = [block.split() for block in re.split(r"\n\s*\n", text.strip())]
    sizes = {(len(row), len(block)) for block in blocks for row in block}
    return blocks if len(blocks) > 1 and len(sizes) == 1 else []


def split_blocks(text: str) -> list[str]:
    """For a user who expects frames, blank lines part them if that makes them equal."""
    blocks = _equal_blocks(re.sub(r"(?m)^[ \t]*!.*\n?", "", text))
    return ["\n".join(block) for block in blocks] or [text]


def _note_blocks(rows: list[str], reading: Reading) -> None:
    if blocks := _equal_blocks("\n".join(rows)):
        width, height = len(blocks[0][0]), len(blocks[0])
        reading.notes.append(
            f"blank lines were read as rows of zeros, but they may separate {len(blocks):,} "
            f"frames of {width}x{height}: if they do, give --frame K to read one frame, or "
            "--each to read all"
        )


def read_cells(text: str, reading: Reading) -> Cells:
    lines = [(k, line.strip()) for k, line in enumerate(lines_of(text.rstrip()), 1)]
    comments = [k for k, line in lines if line.startswith("!")]
    # Blank lines are dead rows, but not those above the opening comment.
    first = comments[0] if text.lstrip().startswith("!") else 0
    rows = [(k, line) for k, line in lines[first:] if not line.startswith("!")]
    if inner := [k for k in comments if rows and rows[0][0] < k < rows[-1][0]]:
        reading.notes.append(
            f"rows on both sides of comment line {inner[0]} were read as one lattice"
        )
    _note_blocks([line for _, line in rows], reading)
    return _paint([(k, 0, y, line) for y, (k, line) in enumerate(rows)], reading)


def _grid(text: str, reading: Reading) -> Shape | None:
    """The last line #R names the rule. #N stands for Life's, which has no bounds."""
    rules = re.findall(r"(?m)^#[RN].*", text)
    if rules and rules[-1].startswith("#R"):
        return grids.bounded_grid(rules[-1], reading)
    if bounded := [rule for rule in rules if re.match(r"#R.*:[TPtp]\d", rule)]:
        reading.notes.append(
            f"as in Golly, {quote(bounded[-1])} was ignored, since a later line #N stands for "
            "Life's rule"
        )
    grids.note_ignored_rule(text, "#r", "#R", reading)
    return None


def _on_grid(points: NDArray[np.int64], torus: Shape) -> Cells:
    """Return the cells at [(x, y), ...], in Golly's coordinates."""
    cells = np.zeros((torus.height, torus.width), np.uint8)
    if len(points):
        grids.check_inside(tuple(points.min(0).tolist()), tuple(points.max(0).tolist()), torus)
        x, y = (points - grids.top_left(torus)).T
        cells[y, x] = 1
    return cells


def _live_points(rows: list[Row]) -> NDArray[np.int64]:
    points = [np.zeros((0, 2), np.int64)]
    for number, x, y, line in rows:
        columns = x + np.flatnonzero(_row_of_cells(number, line))
        points.append(np.column_stack([columns, np.full_like(columns, y)]))
    return np.concatenate(points)


def read_life(text: str, reading: Reading) -> Cells:
    lines = [(k, line.strip()) for k, line in enumerate(text.rstrip().split("\n"), 1)]
    torus = _grid(text, reading)
    if re.match(r"\s*#Life\s+1\.06", text, re.I):
        pairs = []
        for number, line in lines:
            if pair := _PAIR.fullmatch(line):
                pairs.append((int(pair[1]), int(pair[2])))
            elif line and not line.startswith("#"):
                raise MajorcaError(f"line {number}: {quote(line)} is not a pair of coordinates")
        points = np.array(pairs, np.int64).reshape(-1, 2)
        return _on_grid(points, torus) if torus else from_points(points, reading)
    if torus:
        if re.search(r"[.*][ \t]*\n[ \t]*\n\s*[.*]", text):
            reading.notes.append("as in Golly, blank lines between the rows were skipped")
        lines = [(number, line) for number, line in lines if line]
    rows: list[Row] = []
    x = y = 0
    for number, line in lines:
        if line == "#P":  # as in Golly, the origin
            if rows:
                reading.notes.append(f"line {number}: #P has no coordinates, so 0 0 was taken")
            x = y = 0
        elif line.startswith("#P"):
            if not (pair := _PAIR.fullmatch(line[2:])):
                raise MajorcaError(f"line {number}: #P needs a pair of coordinates")
            x, y = int(pair[1]), int(pair[2])
        elif not line.startswith("#"):
            rows += [(number, x, y, line)] * bool(line)
            y += 1
    return _on_grid(_live_points(rows), torus) if torus else _paint(rows, reading)


def write_cells(cells: Cells, file: IO[bytes]) -> None:
    grid.write(cells, file, symbols=b".O")


def write_life(cells: Cells, file: IO[bytes]) -> None:
    """Write Life 1.05 with whole rows, because 1.06 cannot hold dead margins."""
    file.write(f"#Life 1.05\n#P {-(cells.shape[1] // 2)} {-(cells.shape[0] // 2)}\n".encode())
    grid.write(cells, file, symbols=b".*")
