"""Text grids: `0101`, pictures such as `.#.#`, and numbers with any usual separator."""

import csv
import re
from collections.abc import Callable
from itertools import pairwise
from typing import IO

import numpy as np

from majorca.errors import MajorcaError, describe_count, quote
from majorca.formats.options import Reading
from majorca.formats.table import Table, clean, is_title
from majorca.lattice import Cells
from majorca.limits import MAX_HEIGHT, check_size

# A spreadsheet's error values, such as #DIV/0!, are bad cells and not comments.
_COMMENT = re.compile(r"""[ \t"]*(?:#(?![A-Z/0]+[!?]|N/A|#*[,;\t][-01])|%|//|!|sep=)""")
_DEAD, _ALIVE = ".-_\u00b7\u25a1\u2591", "#Xx@Oo*\u25a0\u2588"
_PICTURE = re.compile(f"[{re.escape(_DEAD + _ALIVE)} \t]+")
_PIXELS = str.maketrans(
    dict.fromkeys(_DEAD, "0") | dict.fromkeys(_ALIVE, "1") | dict.fromkeys(" \t")
)

Lines = list[tuple[int, str]]


def _characters(lines: Lines, reading: Reading, digits: Callable[[str], str]) -> Cells:
    """One character a cell."""
    rows: list[bytes] = []
    first = 0
    for number, line in lines:
        row = digits(line).encode(errors="replace")
        if row.translate(None, b"01"):
            if not rows and is_title(line):
                reading.notes.append(f"line {number} was skipped as a title or header")
                continue
            strays = (k for k, char in enumerate(line) if digits(f"0{char}0").strip("01"))
            column = next(strays, 0)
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
    check_size(len(rows[0]), len(rows))
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1) & np.uint8(1)


def _bare_digits(line: str) -> str:
    return line.rstrip(",;").strip("\"'")


def _splitter(sample: list[str]) -> Callable[[str], list[str]]:
    """Choose the separator from some rows of cells."""
    bare = [re.sub(r'"[^"]*"', "0", line) for line in sample]
    inner = [line.strip() for line in bare]
    separator = next(
        (s for s in ";\t|," if 2 * sum(s in line for line in inner) > len(inner)), None
    )
    if separator in ("\t", None) and any("\t" in line for line in bare):
        # Tabs beside commas or among spaces are only padding.
        text = "\n".join(inner)
        separator = (
            "," if re.search(r",\t|\t,", text) else None if re.search(r"\d +\d", text) else "\t"
        )
    decimal = re.compile(r"(?:-?[01],0+(?:[eE][-+]?0+)?(?: +|$)){2,}")
    if separator is None or (separator == "," and all(map(decimal.fullmatch, inner))):
        return str.split

    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    return split


def _note_gaps(lines: Lines, raw: list[str], reading: Reading) -> None:
    gaps = [b for (a, _), (b, _) in pairwise(lines) if b > a + 1 and not raw[b - 2].strip()]
    if 0 < len(gaps) < len(lines) - 2:
        reading.notes.append(
            f"rows on both sides of blank line {gaps[0] - 1} were read as one lattice"
        )


def lines(text: str) -> list[str]:
    if text.count("\n") > 4 * MAX_HEIGHT:
        raise MajorcaError(f"the file has too many lines: the limit is {MAX_HEIGHT:,} rows")
    return text.split("\n")


def read(text: str, reading: Reading) -> Cells:
    raw = lines(text)
    filled = [(k, line) for k, line in enumerate(raw, 1) if line and not line.isspace()]
    plain = [(k, line) for k, line in filled if not _COMMENT.match(line)]
    plain = [
        (k, line.partition(" #")[0] if line.lstrip()[0] in "01" else line) for k, line in plain
    ]
    drawn = [(k, line) for k, line in filled if _PICTURE.fullmatch(line.strip())]
    if drawn and all(
        _PICTURE.fullmatch(line.strip())
        or (k < drawn[0][0] and is_title(line))
        or ("." in line and not re.search("[01]", line))
        for k, line in plain
    ):
        # A line that begins with # is a comment only if it reads like one.
        slips = [(k, line) for k, line in filled if re.match(r"#[.#]*\.[.#]*\S*$", line)]
        rows = [(k, line.strip()) for k, line in sorted({*drawn, *plain, *slips})]
        _note_gaps(rows, raw, reading)
        return _characters(rows, reading, lambda line: line.translate(_PIXELS))
    if not plain:
        raise MajorcaError("there are no cells in it: expected rows of 0s and 1s")
    _note_gaps(plain, raw, reading)
    sample = [line[:2000] for _, line in plain[-30:] if not is_title(line)]
    runs = sum(
        bool(re.fullmatch(r"""["']?[01][^\s,;.|]*[01]["']?[,;]*""", s.strip())) for s in sample
    )
    if 2 * runs > len(sample) and not reading.coordinates:
        rows = [(k, line.strip()) for k, line in plain if clean(line).strip(",;")]
        return _characters(rows, reading, _bare_digits)
    split = _splitter(sample)
    return Table([k for k, _ in plain], lambda k: split(plain[k][1]), reading, "line").cells()


def write(cells: Cells, file: IO[bytes], separator: bytes = b"", symbols: bytes = b"01") -> None:
    stride = 1 + len(separator)
    line = np.full(cells.shape[1] * stride + 1 - len(separator), (separator or b"\n")[0], np.uint8)
    line[-1] = ord("\n")
    for row in cells:
        line[:-1:stride] = np.frombuffer(symbols, np.uint8)[row]
        file.write(line.data)
