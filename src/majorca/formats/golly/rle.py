"""Read and write Golly's run-length encoding, with its bounded grid."""

import re
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.common.lattices import Cells
from majorca.common.limits import MAX_CELLS, check_size
from majorca.common.shapes import Shape
from majorca.formats.golly import grids
from majorca.formats.options import Reading

_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_HEADER = re.compile(r"x\s*=\s*(\d{1,30})[ \t,]*y\s*=\s*(\d{1,30})[ \t,]*(?:rule\s*=(.*))?", re.I)
_END = re.compile(r"^[ \t]*#.*|!", re.MULTILINE)  # a ! in a comment ends nothing
_PIECE = re.compile(rb".{1,65536}[0-9]*.?")
_RULE_LINE = re.compile(r"^[ \t]*#r(.*)", re.MULTILINE)
_POSITION = re.compile(r"^[ \t]*#CXRLE\b.*?\bPos\s*=(.*)", re.MULTILINE)
_OPENING = re.compile(r"\s*+(?:[ \t]*#CXRLE.*\n)*+")
_LINE = 70


def matches(text: str) -> bool:
    body = _COMMENT.sub("", text[:1_000_000]).lstrip()[:2000]
    if re.match(r"[xX]\s*=", body):
        return True
    # With no header, look for what no other format has.
    body, end, _ = body.partition("!")
    if not re.fullmatch(r"[0-9bo.A-Xp-y$\s]+", body):
        return False
    rows = body.split()
    if not end and len(rows) > 1 and len({len(row) for row in rows[:-1]}) == 1:
        symbols = set("".join(rows))
        if len(symbols) <= 2 and not symbols & set("23456789"):  # a picture, such as bob / obo
            return False
    two_states = re.fullmatch(r"[0-9bo.A\s]+", body) and re.search(r"b|A|\do", body)
    return bool("$" in body or two_states or (end and re.fullmatch(r"\S*[oA-X]\S*", body)))


def split(text: str) -> list[str]:
    """Return the patterns. What follows a pattern's ! is a remark, unless it is another pattern."""
    patterns: list[str] = []
    start = 0
    for found in _END.finditer(text):
        if found[0] == "!":
            piece = text[start : found.end()]
            start = found.end()
            if not patterns:
                patterns.append(piece)
            elif pattern := _further_pattern(piece):
                patterns.append(pattern)
    if not patterns:
        return [text]
    last = _further_pattern(text[start:])
    return [*patterns, last] if last else patterns


def _further_pattern(piece: str) -> str | None:
    comments = r"(?:(?:#CXRLE|#r ).*\n(?:#.*\n){0,50})?"
    if header := re.search(rf"(?im)^{comments}[ \t]*x *= *\d+[ ,]*y *=", piece):
        return piece[header.start() :]
    return (
        piece if re.fullmatch(r"[0-9bo$\s]+!", _COMMENT.sub("", piece)) and "o" in piece else None
    )


class _Runs(NamedTuple):
    x: NDArray[np.int64]
    y: NDArray[np.int64]
    length: NDArray[np.int64]
    alive: NDArray[np.bool_]


def _runs(body: bytes) -> Iterator[_Runs]:
    """Return the runs of cells, a piece of the text at a time."""
    x0 = y0 = 0
    for piece in _PIECE.finditer(body):
        chars = np.frombuffer(piece[0], np.uint8)
        digits = chars - np.uint8(ord("0"))
        at = np.flatnonzero(digits > 9)
        sizes = np.diff(at, prepend=-1) - 1
        length = np.where(sizes > 0, digits[at - 1], 1).astype(np.int64)
        for place in range(1, min(int(sizes.max()), 12)):
            longer = np.flatnonzero(sizes > place)
            length[longer] += digits[at[longer] - 1 - place].astype(np.int64) * 10**place
        if sizes.max() > 12 or length.max() > MAX_CELLS:
            raise MajorcaError(f"a run is too large: the limit is {MAX_CELLS:,} cells")
        if not length.all():
            raise MajorcaError("a run has a count of 0")
        tags = chars[at]
        breaks = tags == ord("$")
        moved = np.where(breaks, 0, length)
        end = x0 + np.cumsum(moved)
        end -= np.maximum.accumulate(end * breaks)
        y = y0 + np.cumsum(length - moved)
        x0, y0 = int(end[-1]), int(y[-1])
        yield _Runs(end - moved, y, moved, (tags == ord("o")) | (tags == ord("A")))


def _body(text: str, first_line: int) -> bytes:
    text = text.partition("!")[0]
    body = text.encode(errors="replace").translate(None, b" \t\n")
    if body.translate(None, b"0123456789bo.A$") and (bad := re.search(r"[^0-9bo.A$ \t\n]", text)):
        line = first_line + text.count("\n", 0, bad.start())
        further = re.match("[B-Xp-y]", bad[0])
        cause = "a further state, but a lattice has only two" if further else "not part of RLE"
        raise MajorcaError(f"line {line}: {quote(bad[0])} is {cause}")
    if body[-1:].isdigit():
        raise MajorcaError("the pattern ends in a count with nothing to repeat: is it cut short?")
    return body


def _extent(body: bytes) -> tuple[int, int]:
    width = height = 0
    for runs in _runs(body):
        width = max(width, int((runs.x + runs.length).max()))
        height = max(height, int(runs.y[runs.length > 0].max(initial=-1)) + 1)
    return width, height


def _position(text: str, reading: Reading) -> grids.Corner | None:
    """Return the x and y that #CXRLE Pos gives to the pattern's first cell."""
    opening = _OPENING.match(text)
    assert opening is not None
    positions = _POSITION.findall(opening[0])
    if not positions:
        if _POSITION.search(text):
            reading.notes.append(
                "as in Golly, #CXRLE Pos was ignored, since it is not at the top of the file"
            )
        return None
    if not (found := re.match(r"\s*([-+]?\d{1,15})\s*,\s*([-+]?\d{1,15})\b", positions[-1])):
        raise MajorcaError("#CXRLE Pos must be two whole numbers, as in Pos=-5,-3")
    return int(found[1]), int(found[2])


def _rules(text: str, header: re.Match[str] | None) -> tuple[str, str]:
    """Return the rule that holds at the header, and the rule that holds in the end.

    A header or a line #r may name a rule, and each replaces the one before.
    """
    comments = re.match(r"(?:\s*+#.*)*+", text)
    assert comments is not None
    rules = ["", *_RULE_LINE.findall(comments[0])]
    if header and header[3] is not None:
        rules.append(header[3])
    at_header = rules[-1] if header else ""
    rules += _RULE_LINE.findall(text, comments.end())
    return at_header, rules[-1]


def _default_position(claimed: Shape, grid: Shape | None) -> grids.Corner:
    """Golly centres a pattern whose header fits the grid, and puts any other at the top left."""
    if grid is None:
        return 0, 0
    fits = 0 < claimed.width <= grid.width and 0 < claimed.height <= grid.height
    return grids.top_left(claimed if fits else grid)


def _unbounded_size(claimed: Shape | None, body: bytes, reading: Reading) -> Shape:
    """Return the size of a pattern that names no grid."""
    if claimed and claimed.cells:
        return claimed
    extent = Shape(*_extent(body))
    if claimed is None:
        reading.inferred(extent.width, extent.height)
        return extent
    if not extent.cells:
        return reading.size or claimed
    reading.notes.append(
        f"the header says x = {claimed.width}, y = {claimed.height}, so the pattern's size, "
        f"{extent.width}x{extent.height}, was inferred from its cells"
    )
    return extent


def _paint(body: bytes, size: Shape, left: int, top: int, clip: bool) -> tuple[Cells, int]:
    """Return the lattice with the pattern's first cell at (left, top), and how many ones were clipped.

    With `clip`, the pattern is first cut to the lattice's width and height.
    """
    width, height = size.width, size.height
    check_size(width, height)
    edges = np.zeros(width * height + 1, np.int8)
    clipped = 0
    for runs in _runs(body):
        x, y, length = runs.x[runs.alive], runs.y[runs.alive], runs.length[runs.alive]
        if clip:
            kept = np.where(y < height, np.clip(width - x, 0, length), 0)
            clipped += int((length - kept).sum())
            x, y, length = x[kept > 0], y[kept > 0], kept[kept > 0]
        x, y = x + left, y + top
        if (outside := (x < 0) | (x + length > width) | (y < 0) | (y >= height)).any():
            row = y[outside.argmax()] - top + 1
            start = f", where it starts at row {top + 1}, column {left + 1}" if left or top else ""
            raise MajorcaError(
                f"row {row} of the pattern has cells outside its {width}x{height} grid{start}"
            )
        first = y * width + x
        edges[first] += 1
        edges[first + length] -= 1
    return np.cumsum(edges, out=edges)[:-1].view(np.uint8).reshape(height, width), clipped


def read(text: str, reading: Reading) -> Cells:
    plain = _COMMENT.sub("", text)
    start = len(plain) - len(plain.lstrip())
    line_number = 1 + plain.count("\n", 0, start)
    line, _, rest = plain[start:].partition("\n")
    if line[:1] in "xX":
        if not (header := _HEADER.fullmatch(line.strip())):
            raise MajorcaError(f"line {line_number}: expected a header such as x = 3, y = 2")
        claimed = Shape(int(header[1]), int(header[2]))
        body = _body(rest, line_number + 1)
    else:
        header = claimed = None
        body = _body(plain[start:], line_number)

    rule_at_header, rule = _rules(text, header)
    grid = grids.bounded_grid(rule, reading)
    if grid:
        position = _position(text, reading)
        if position is None and claimed:
            position = _default_position(claimed, grids.grid_of(rule_at_header))
        x, y = position or (0, 0)
        left, top = grids.top_left(grid)
        cells, clipped = _paint(body, grid, x - left, y - top, clip=True)
        if clipped:
            reading.notes.append(
                f"the pattern is larger than its {grid.width}x{grid.height} grid, so as in Golly "
                f"it was cut to that size, and lost {describe_count(clipped, 'live cell')}"
            )
    else:
        grids.note_ignored_rule(text, "#R", "#r", reading)
        cells, _ = _paint(body, _unbounded_size(claimed, body, reading), 0, 0, clip=False)
    if "!" not in plain:
        reading.notes.append("the pattern has no closing !, so it may be cut short")
    return cells


def write(cells: Cells, file: IO[bytes]) -> None:
    height, width = cells.shape
    # Golly needs some rule to carry the torus; Life's is the one that every reader knows.
    file.write(f"#CXRLE Pos={-(width // 2)},{-(height // 2)}\n".encode())
    file.write(f"x = {width}, y = {height}, rule = B3/S23:T{width},{height}\n".encode())
    last, pending = 0, ""
    for y in np.flatnonzero(cells.any(1)).tolist():
        lengths = np.diff(
            np.flatnonzero(np.diff(cells[y], prepend=np.uint8(0), append=np.uint8(0))), prepend=0
        )
        runs = [(y - last, "$"), *zip(lengths.tolist(), "bo" * len(lengths))]
        pending += "".join(tag if n == 1 else f"{n}{tag}" for n, tag in runs if n)
        *lines, pending = re.findall(rf".{{0,{_LINE - 2}}}\D", pending)
        file.write("".join(line + "\n" for line in lines).encode())
        last = y
    file.write(f"{pending}!\n".encode())
