"""Read and write text grids: `0101`, pictures such as `.#.#`, and numbers with any usual separator."""

import re
from dataclasses import replace
from itertools import takewhile
from typing import IO

import numpy as np

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.frames import Frames
from majorca.formats.options import Reading
from majorca.formats.text import boards, columns, long_form, pictures, strays
from majorca.formats.text.blocks import RULER, find_frames
from majorca.formats.text.fields import (
    Lines,
    clean,
    lines_of,
    sample_of,
    splitter,
    without_comments,
)
from majorca.formats.text.table import Table
from majorca.formats.text.words import is_title

_NO_CELLS = "there are no cells in it: expected rows of 0s and 1s"


def _characters(lines: Lines, reading: Reading) -> Cells:
    """Read rows in which each character is a cell."""
    rows: list[bytes] = []
    first = 0
    for number, line in lines:
        row = _bare_digits(line).encode(errors="replace")
        if row.translate(None, b"01"):
            if not rows and is_title(line):
                reading.notes.append(f"line {number} was skipped as a title or header")
                continue
            others = (k for k, char in enumerate(line) if char not in "01\"'")
            column = next(others, 0)
            raise MajorcaError(
                f"line {number}, column {column + 1} is {quote(line[column])}, not 0 or 1"
            )
        first = first or number
        rows.append(row)
        if len(row) != len(rows[0]):
            raise MajorcaError(
                f"rows differ in length: line {number} has {describe_count(len(row), 'cell')}, "
                f"but line {first} has {len(rows[0])}"
            )
    if not rows:
        raise MajorcaError(_NO_CELLS)
    check_size(len(rows[0]), len(rows))
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1) & np.uint8(1)


def _bare_digits(line: str) -> str:
    return line.rstrip(",;").strip("\"'")


def _width(line: str) -> int:
    fields = re.findall(r"[^\s,;|]+", line)
    is_run = len(fields) == 1 and not clean(fields[0]).strip("01")
    return len(clean(fields[0])) if is_run else len(fields)


def _gives_size(numbers: list[int], rows: Lines) -> bool:
    """Tell whether these are the sides of the rows, in either order, or of their square or ring."""
    if not rows or max(numbers) < 2:
        return False
    sides = sorted([_width(rows[0][1]), len(rows)])
    return sides in (sorted(numbers), numbers * 2, [1, *numbers])


def _without_size(plain: Lines, reading: Reading) -> Lines:
    """Skip a size above the rows, on one line or two, and then a lone number below them."""
    titles = takewhile(
        lambda line: is_title(line) and not pictures.SIZE_LINE.fullmatch(line),
        (line for _, line in plain[:100]),
    )
    top = len(list(titles))
    numbers: list[int] = []
    for end, (_, line) in enumerate(plain[top : top + 2], top + 1):
        if not (found := pictures.SIZE_LINE.fullmatch(line)):
            break
        numbers += [int(side) for side in found.groups() if side]
        rows, footer = plain[end:], []
        if len(numbers) == 1 and rows and re.fullmatch(r"\s*[01]*[2-9][0-9]*\s*", rows[0][1]):
            continue  # the other side follows
        if not _gives_size(numbers, rows) and re.fullmatch(r"\s*[0-9]+\s*", plain[-1][1]):
            if not rows or _width(rows[-1][1]) == _width(rows[0][1]):
                continue
            footer = [rows.pop()]
        if _gives_size(numbers, rows):
            reading.notes += [f"line {k} was skipped as the size" for k, _ in plain[top:end]]
            reading.notes += [f"line {k}, a number below the rows, was skipped" for k, _ in footer]
            return plain[:top] + rows
    return plain


def split(text: str, reading: Reading) -> Frames:
    raw = strays.with_frames_titled(lines_of(text))
    with strays.explaining(raw):
        raw = pictures.as_digits(raw, reading)
    plain = without_comments(raw)
    if rulers := [k for k, line in plain if RULER.fullmatch(line)]:
        reading.notes.append(f"line {rulers[0]} was skipped as a ruler, as is any like it")
        plain = [(k, line) for k, line in plain if not RULER.fullmatch(line)]
    if not plain:
        raise MajorcaError(_NO_CELLS)
    sample = sample_of(plain)
    fields = list if re.fullmatch("[01]{2,}", sample[-1].strip()) else splitter(sample)
    numbers = [k for k, _ in plain]
    frames = (
        long_form.find_below_header(numbers, lambda k: fields(plain[k][1]), reading, "line")
        or boards.find([(k, line.strip()) for k, line in plain], fields, reading)
        or find_frames(plain, raw, _read, reading, "line")
    )
    if len(frames.each) > 1 or frames.stacked:
        return frames

    def explained(reading: Reading) -> Cells:
        with strays.explaining(raw):
            return frames.each[0](reading)

    return replace(frames, each=[explained])


def _read(plain: Lines, reading: Reading) -> Cells:
    if not reading.coordinates:
        plain = _without_size(plain, reading)
    sample = [line[:2000] for _, line in plain[-30:] if not is_title(line)]
    runs = sum(
        bool(re.fullmatch(r"""["']?[01][^\s,;.|]*[01]["']?[,;]*""", s.strip())) for s in sample
    )
    if 2 * runs > len(sample) and not reading.coordinates:
        rows = [(k, line.strip()) for k, line in plain if clean(line).strip(",;")]
        return columns.chosen_cells(_characters(rows, reading), reading)
    fields = splitter(sample or sample_of(plain))
    return Table([k for k, _ in plain], lambda k: fields(plain[k][1]), reading, "line").cells()


def write(cells: Cells, file: IO[bytes], separator: bytes = b"", symbols: bytes = b"01") -> None:
    stride = 1 + len(separator)
    line = np.full(cells.shape[1] * stride + 1 - len(separator), (separator or b"\n")[0], np.uint8)
    line[-1] = ord("\n")
    for row in cells:
        line[:-1:stride] = np.frombuffer(symbols, np.uint8)[row]
        file.write(line.data)
