"""Golly's run-length encoding, with its bounded grid."""

import re
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote
from majorca.common.lattices import Cells
from majorca.common.limits import MAX_CELLS, check_size
from majorca.formats.options import Reading

_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_HEADER = re.compile(r"x\s*=\s*(\d{1,30})[ \t,]*y\s*=\s*(\d{1,30})[ \t,]*(?:rule\s*=(.*))?", re.I)
_END = re.compile(r"^[ \t]*#.*|!", re.MULTILINE)  # a ! in a comment ends nothing
_PIECE = re.compile(rb".{1,65536}[0-9]*.?")
_TOPOLOGIES = {"K": "a Klein bottle", "C": "a cross-surface", "S": "a sphere"}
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
    """The patterns. What follows a pattern's ! is a remark, unless it is another pattern."""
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
    if header := re.search(r"(?im)^(?:#CXRLE.*\n(?:#.*\n){0,50})?[ \t]*x *= *\d+[ ,]*y *=", piece):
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
    """The runs of cells, a piece of the text at a time."""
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


def bounded_grid(rule: str, reading: Reading) -> tuple[int, int] | None:
    """The size in a rule's suffix, such as :T10,6."""
    suffix = "".join(rule.partition(":")[2].split()).upper()
    if not suffix:
        return None
    found = re.fullmatch(r"[TP](\d{1,30})(?:,(\d{1,30}))?", suffix)
    if not found:
        shifted = suffix[0] == "T" and re.search("[-+]", suffix)
        name = _TOPOLOGIES.get(suffix[0], "a shifted torus" if shifted else "an unknown grid")
        raise MajorcaError(f"the rule's suffix {quote(suffix)} is {name}, but a lattice is a torus")
    width, height = int(found[1]), int(found[2] or found[1])
    if not width or not height:
        raise MajorcaError(f"the rule's suffix {quote(suffix)} is an infinite tube, not a torus")
    if suffix[0] == "P":
        reading.notes.append("the file's grid is a bounded plane, but it is read as a torus")
    return width, height


def _extent(body: bytes) -> tuple[int, int]:
    width = height = 0
    for runs in _runs(body):
        width = max(width, int((runs.x + runs.length).max()))
        height = max(height, int(runs.y[runs.length > 0].max(initial=-1)) + 1)
    return width, height


def read(text: str, reading: Reading) -> Cells:
    position = re.search(r"^[ \t]*#CXRLE\b.*?\bPos\s*=\s*(\S*\s*,?\s*[-\d]*)", text, re.MULTILINE)
    text = _COMMENT.sub("", text)
    start = len(text) - len(text.lstrip())
    line_number, left, top = 1 + text.count("\n", 0, start), 0, 0
    line, _, rest = text[start:].partition("\n")
    if line[:1] in "xX":
        if not (header := _HEADER.fullmatch(line.strip())):
            raise MajorcaError(f"line {line_number}: expected a header such as x = 3, y = 2")
        size = claimed = int(header[1]), int(header[2])
        body = _body(rest, line_number + 1)
        if not all(claimed) and all(extent := _extent(body)):
            size = claimed = extent
            reading.notes.append(
                f"the header says x = {header[1]}, y = {header[2]}, so the pattern's size, "
                f"{size[0]}x{size[1]}, was inferred from its cells"
            )
        if grid := bounded_grid(header[3] or "", reading):
            corner = [-(side // 2) for side in claimed]
            if position:
                if not (found := re.match(r"(-?\d{1,15})\s*,\s*(-?\d{1,15})\b", position[1])):
                    raise MajorcaError("#CXRLE Pos must be two whole numbers, as in Pos=-5,-3")
                corner = [int(found[1]), int(found[2])]
            size, (left, top) = grid, (c + side // 2 for c, side in zip(corner, grid))
        elif not all(size) and reading.size:
            size = reading.size.width, reading.size.height
        check_size(*size)
        check_size(abs(left) + abs(top) + 1, 1)
    else:
        body = _body(text[start:], line_number)
        check_size(*(size := _extent(body)))
        reading.inferred(*size)
    if "!" not in text:
        reading.notes.append("the pattern has no closing !, so it may be cut short")
    width, height = size
    edges = np.zeros(width * height + 1, np.int8)
    for runs in _runs(body):
        alive = np.flatnonzero(runs.alive)
        x, y, length = runs.x[alive] + left, runs.y[alive] + top, runs.length[alive]
        if (outside := (x < 0) | (x + length > width) | (y < 0) | (y >= height)).any():
            row = y[outside.argmax()] - top + 1
            raise MajorcaError(
                f"row {row} of the pattern has cells outside its {width}x{height} grid"
            )
        first = y * width + x
        edges[first] += 1
        edges[first + length] -= 1
    return np.cumsum(edges, out=edges)[:-1].view(np.uint8).reshape(height, width)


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
