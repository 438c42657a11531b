"""Finds the lattice in rows of fields, among titles, headers, an index column and margins."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.common.lattices import Cells
from majorca.common.limits import MAX_CELLS, check_size
from majorca.common.shapes import Shape
from majorca.formats.options import COORDINATES, SPINS, Reading, from_numbers
from majorca.formats.text.fields import clean as clean
from majorca.formats.text.fields import number as number

EMPTY, MINUS, OTHER = 2, 3, 4
MAY_BE_HEADER = (
    "was read as cells, but may be a header such as pandas writes: "
    "if so, remove it or save with header=False"
)

_DIGITS = bytes.maketrans(b"01", bytes([0, 1]))
_SETTING = re.compile(r"\s*[^\W\d]+ *[=:] *[0-9.]+[\s,;]*")  # such as t = 0
_WORDS = {"": EMPTY} | {
    word: value
    for value, words in enumerate(("false falsch faux falso", "true wahr vrai verdadero vero"))
    for word in words.split()
}
_MISSING = ("nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf")
_COORDINATE_NAMES = (["x", "y"], ["row", "col"], ["row", "column"])
_PANDAS_HEADERS = (["0"], ["0", "1"])  # wider ones count past 1, and are plain to see
_INDEX_NAMES = ("", "index", "id", "row", "unnamed: 0")


class Codes(dict[str, int]):
    """What each spelling means, worked out once."""

    def __missing__(self, field: str) -> int:
        value = number(field)
        code = _WORDS.get(clean(field).lower(), OTHER)
        # 01 and 001 are rows of cells, not spellings of 1.
        if value in (0, 1, -1) and not re.match(r"[-+]?0[0-9]", clean(field)):
            code = MINUS if value == -1 else int(value or 0)
        if len(self) < 1000:
            self[field] = code
        return code


def _counts_up(fields: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2... or 1, 2, 3..., far enough not to be cells."""
    first = number(fields[0]) if fields else None
    return (
        first in (0, 1)
        and first + len(fields) > 2
        and all(number(field) == first + k for k, field in enumerate(fields))
    )


def _is_word(field: str) -> bool:
    """Text, as opposed to a number, a missing value, or cells with a slip in them."""
    field = clean(field).lower()
    digits = len(re.findall("[01]", field))
    return (
        bool(re.search(r"[^\W\d_]", field))
        and number(field) is None
        and field not in (*_MISSING, *_WORDS)
        and (
            2 * digits < len(field)
            or (bool(re.fullmatch(r"[^\W\d]+[0-9]+", field)) and len(field) < 4)
        )
    )


def is_title(line: str) -> bool:
    """Whether a line is words rather than cells."""
    if _SETTING.fullmatch(line):
        return True
    words = [word for word in re.split(r"[\s,;]+", line[:1000]) if clean(word)]
    named = [word for word in words if _is_word(word)]
    return bool(named) and (
        2 * len(named) > len(words)
        or (len(clean(named[0])) > 2 and len(words) - len(named) <= 2 * len(named))
        or sum(number(word) in (0, 1, -1) for word in words) == 0
    )


class Table:
    """`fields(k)` splits row k when it is needed, so that a large file is never held as strings.

    A `bare` table holds cells and nothing else.
    """

    def __init__(
        self,
        lines: Sequence[int],
        fields: Callable[[int], list[str]],
        reading: Reading,
        unit: str,
        bare: bool = False,
    ) -> None:
        self.lines, self.fields, self.reading = lines, fields, reading
        self.unit, self.bare = unit, bare
        self.code = Codes().__getitem__

    def _headers(self) -> tuple[int, list[str] | None]:
        """The number of rows before the cells, and the last of them that is not blank."""
        header, count = None, len(self.lines)
        width = len(self.fields(count - 1))
        for k in range(min(count, 100)):
            fields = self.fields(k)
            filled = [clean(field) for field in fields if clean(field)]
            if not filled and self.reading.empty is None:
                continue
            cells = sum(self.code(field) != OTHER for field in filled)
            numbered = _counts_up(filled) or (_counts_up(filled[1:]) and _is_word(filled[0]))
            if count > k + 1 and fields[1:] in (["0"], ["0", "1"]) and not clean(fields[0]):
                numbered = bool(clean(self.fields(k + 1)[0]))  # pandas, on a narrow lattice
            if count > k + 1 and filled in _PANDAS_HEADERS and len(filled) == width:
                # Above cells that are spelled 1.0 or True, a bare 0 is no cell.
                below = [
                    field for j in range(k + 1, min(count, k + 50)) for field in self.fields(j)
                ]
                numbered |= all(
                    self.code(field) < EMPTY and len(clean(field)) > 1 for field in below
                )
            titled = is_title(" ".join(filled)) and (not cells or len(filled) < width - 1)
            sized = width > 2 and sorted(filled) == sorted([str(width), str(count - k - 1)])
            if not (titled or sized or (numbered and not self.reading.coordinates)):
                return k, header
            header = fields
            self.reading.notes.append(
                f"{self.unit} {self.lines[k]} was skipped as a title or header"
            )
        return count, header

    def _has_index(self, rows: list[int], column: int, header: list[str] | None) -> bool:
        labels = [[*self.fields(k), *[""] * column, ""][column] for k in rows[:50]]
        if header is not None and len(header) > column + 1:
            name = clean(header[column]).lower()
            if name in _INDEX_NAMES and clean(header[column + 1]) and all(map(clean, labels)):
                return True
            if len(header) == len(self.fields(rows[0])) - 1 and number(labels[0]) == 1:
                return len(rows) == 1 or _counts_up(labels)  # R leaves the index without a name
        return _counts_up(labels) or (len(rows) > 1 and all(map(_is_word, labels)))

    def _points(self, rows: list[int]) -> Cells:
        points = np.zeros((len(rows), 2))
        for point, k in zip(points, rows):
            pair = [number(field.strip("()[] ")) for field in self.fields(k) if clean(field)]
            if len(pair) != 2 or None in pair:
                raise MajorcaError(f"{self.unit} {self.lines[k]} is not a pair of coordinates")
            point[:] = pair
        if len(points) > 1 and self._starts_with_size(points, self.lines[rows[0]]):
            points = points[1:]
        return from_numbers(points, self.reading)

    def _starts_with_size(self, points: NDArray[np.float64], line: int) -> bool:
        """A first pair that bounds all the others is the size if `--size` agrees; else it may be."""
        first, rest = points[0], points[1:]
        if rest.min() < 0 or first.max() > MAX_CELLS:
            return False
        from_one = rest.min() >= 1 and (rest <= first).all()
        as_given = first if self.reading.coordinates == "xy" else first[::-1]
        if from_one or (rest < first).all():
            width, height = map(int, as_given)
        elif (rest < first[::-1]).all():
            height, width = map(int, as_given)
        else:
            return False
        if self.reading.size == Shape(width, height):
            self.reading.notes.append(f"{self.unit} {line} was skipped as the size")
            return True
        ones = describe_count(len(np.unique(rest, axis=0)), "one")
        self.reading.notes.append(
            f"{self.unit} {line} was read as a cell, but may be the size ({width}x{height}, {ones}): "
            f"if so, give --size {width}x{height}"
        )
        return False

    def _coded(self, fields: list[str]) -> bytes:
        joined = "".join(fields).encode(errors="replace")
        if len(joined) == len(fields) and all(fields) and not joined.translate(None, b"01"):
            return joined.translate(_DIGITS)
        return bytes(map(self.code, fields))

    def cells(self) -> Cells:
        first, header = (0, None) if self.bare else self._headers()
        margins = not self.bare and self.reading.empty is None  # empty rows and columns are dropped
        codes, total = {}, 0
        for k in range(first, len(self.lines)):
            row = self._coded(self.fields(k))
            if not margins or row.count(EMPTY) < len(row):
                codes[k], total = row, total + len(row)
                check_size(total + 1, 1)
        if not total:
            raise MajorcaError("there are no cells in it: expected rows of 0s and 1s")
        rows = list(codes)
        if self.reading.coordinates:
            return self._points(rows)
        if [clean(name).lower() for name in header or ()] in _COORDINATE_NAMES:
            raise MajorcaError(COORDINATES)
        blank, start, stop = bytes([EMPTY]), 0, max(map(len, codes.values()))
        if margins:
            start = min(len(row) - len(row.lstrip(blank)) for row in codes.values())
            full, stop = stop, max(len(row.rstrip(blank)) for row in codes.values())
            if start or stop < full:
                self.reading.notes.append(
                    f"column {1 if start else full} is empty and was skipped; --empty 0 would keep it"
                )
        labelled = not self.bare and stop - start > (1 if header else 2)
        if labelled and self._has_index(rows, start, header):
            start += 1
            self.reading.notes.append(f"column {start} was skipped as an index")
        check_size(stop - start, len(rows))
        if self.reading.empty is None or self.bare:
            self._check_lengths(codes, start, stop)
        joined = b"".join(row[start:stop].ljust(stop - start, blank) for row in codes.values())
        cells = self._values(np.frombuffer(joined, np.uint8).reshape(len(rows), -1), rows, start)
        if margins and (gap := next((k for k in range(rows[0], rows[-1]) if k not in codes), None)):
            self.reading.notes.append(
                f"{self.unit} {self.lines[gap]} is empty and was skipped; --empty 0 would keep it"
            )
        narrow = not self.bare and header is None and len(rows) > 1 and stop <= 2
        if narrow and [clean(field) for field in self.fields(rows[0])] in _PANDAS_HEADERS:
            self.reading.notes.append(f"{self.unit} {self.lines[rows[0]]} {MAY_BE_HEADER}")
        return cells

    def _check_lengths(self, codes: dict[int, bytes], start: int, stop: int) -> None:
        lengths = {k: min(len(row), stop) - start for k, row in codes.items()}
        first = next(iter(lengths))
        for k, length in lengths.items():
            if length != lengths[first]:
                shown = quote(" ".join(self.fields(k))) + " " if OTHER in codes[k][start:] else ""
                raise MajorcaError(
                    f"rows differ in length: {self.unit} {self.lines[k]} {shown}has "
                    f"{describe_count(length, 'cell')}, but {self.unit} {self.lines[first]} "
                    f"has {lengths[first]}"
                )

    def _values(self, codes: Cells, rows: list[int], start: int) -> Cells:
        meaning = np.array([0, 1, OTHER, OTHER, OTHER], np.uint8)
        if self.reading.spins:
            meaning[[0, MINUS]] = OTHER, 0
        if self.reading.empty is not None:
            meaning[EMPTY] = self.reading.empty
        cells: Cells = np.frombuffer(
            bytearray(codes.data).translate(meaning.tobytes().ljust(256)), np.uint8
        ).reshape(codes.shape)
        if cells.max() <= 1:
            return cells
        y, x = map(int, np.unravel_index(cells.argmax(), cells.shape))
        place = f"{self.unit} {self.lines[rows[y]]}, column {start + x + 1}"
        if codes[y, x] == EMPTY:
            raise MajorcaError(
                f"{place} is empty: give --empty 0 or --empty 1 to say what that means"
            )
        field = self.fields(rows[y])[start + x]
        hint = f"; {COORDINATES}" if codes.shape[1] == 2 and re.search("[0-9]", field) else ""
        hint = f"; {SPINS}" if np.isin(codes, (1, MINUS)).all() else hint
        allowed = "-1 or 1" if self.reading.spins else "0 or 1"
        raise MajorcaError(f"{place} is {quote(clean(field))}, not {allowed}{hint}")
