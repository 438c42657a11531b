"""Find the lattice in rows of fields, among titles, headers, an index column and margins."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.options import COORDINATES, SPINS, Reading
from majorca.formats.text import columns, pairs, ring_column
from majorca.formats.text.fields import Row, clean, number
from majorca.formats.text.words import EMPTY, MINUS, OTHER, Codes, counts_up, is_title, is_word

SKIPPED = "was skipped as a title or header"
IS_HEADER = "was read as the header"
MAY_BE_HEADER = (
    "was read as cells, but may be a header such as pandas writes: "
    "if so, remove it or save with header=False"
)

_DIGITS = bytes.maketrans(b"01", bytes([0, 1]))
_COORDINATE_NAMES = (["x", "y"], ["row", "col"], ["row", "column"])
_PANDAS_HEADERS = (["0"], ["0", "1"])  # wider ones count past 1, and are plain to see
INDEX_NAMES = ("", "index", "id", "row", "unnamed: 0")


class Table:
    """`fields(k)` splits row k when it is needed, so that a large file is never held as strings.

    A `bare` table has no titles, header or index among its rows, but its columns may have `names`.
    """

    def __init__(
        self,
        lines: Sequence[int],
        fields: Callable[[int], list[str]],
        reading: Reading,
        unit: str,
        bare: bool = False,
        names: columns.Names = None,
    ) -> None:
        self.lines, self.fields, self.reading = lines, fields, reading
        self.unit, self.bare, self.names = unit, bare, names
        self.code = Codes({"null": EMPTY} if bare else {}).__getitem__  # JSON's empty field

    def _headers(self) -> tuple[int, list[str] | None]:
        """Return the number of rows before the cells, and the last of them that is not blank."""
        header, count = None, len(self.lines)
        width = len(self.fields(count - 1))
        for k in range(min(count, 100)):
            fields = self.fields(k)
            filled = [clean(field) for field in fields if clean(field)]
            if not filled and self.reading.empty is None:
                continue
            cells = sum(self.code(field) != OTHER for field in filled)
            numbered = counts_up([field for field in filled if not is_word(field)])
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
            if len(filled) == width and any(len(ring_column.cells_in(f)) > 4 for f in filled):
                titled = False  # a ring, with a word for its label
            sized = width > 2 and sorted(filled) == sorted([str(width), str(count - k - 1)])
            if not (titled or sized or (numbered and not self.reading.coordinates)):
                return k, header
            header = fields
            self.reading.notes.append(f"{self.unit} {self.lines[k]} {SKIPPED}")
        return count, header

    def _has_index(self, rows: list[int], column: int, header: list[str] | None) -> bool:
        labels = [[*self.fields(k), *[""] * column, ""][column] for k in rows[:50]]
        if header is not None and len(header) > column + 1:
            name = clean(header[column]).lower()
            if name in INDEX_NAMES and clean(header[column + 1]) and all(map(clean, labels)):
                return True
            if len(header) == len(self.fields(rows[0])) - 1 and number(labels[0]) == 1:
                return len(rows) == 1 or counts_up(labels)  # R leaves the index without a name
        if len(self.fields(rows[0])) == 3 and len(rows) > len(labels):
            # In long form, x counts up too, but begins again with each row of the lattice.
            labels = [[*self.fields(k), "", ""][column] for k in rows]
        if all(label.endswith(":") for label in labels):  # as in "0: 0 1 1"
            labels = [label.removesuffix(":") for label in labels]
        return counts_up(labels) or (len(rows) > 1 and all(map(is_word, labels)))

    def _names_the_rows(self, rows: list[int], column: int) -> bool:
        """Tell whether a column gives each row its own name, such as a node's, before transposing."""
        if self.bare or self.reading.chooses or not self.reading.transpose or len(rows) < 3:
            return False
        labels = self._column(rows, column)
        return len(set(labels)) == len(rows) and any(self.code(x) == OTHER for x in labels[:3])

    def _column(self, rows: list[int], column: int) -> tuple[str, ...]:
        return tuple(clean("".join(self.fields(k)[column : column + 1])) for k in rows)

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
        count = max(map(len, codes.values()))
        names = self.names or self._names(header, rows, count)
        if header and names:
            notes = self.reading.notes  # the last of them is about the header
            notes[-1] = notes[-1].replace(SKIPPED, IS_HEADER)
        kept = columns.chosen(names, count, self.reading)
        if self.reading.coordinates:
            return self._points(rows, kept, names)
        if [clean(name).lower() for name in header or names or ()] in _COORDINATE_NAMES:
            raise MajorcaError(COORDINATES)
        if OTHER in codes[rows[0]] and (
            rings := ring_column.find(self.fields(rows[0]), kept, names, self.reading)
        ):
            return ring_column.read([self._row(k) for k in rows], rings, self.unit)
        start, stop = self._span(codes, header, margins)
        if self.reading.empty is None or self.bare:
            self._check_lengths(codes, start, stop)
        if not self.reading.columns:
            kept = [k for k in kept if start <= k < stop] if self.reading.drop else kept[start:stop]
        if names and not self.reading.columns:
            kept = columns.without_labels(
                kept, names, self.reading, partial(self._holds_cells, codes)
            )
            columns.check_order(kept, names, self.reading)
        cells = self._values(codes, kept, names)
        self._keep_labels(rows, kept, count, names)
        if margins and (gap := next((k for k in range(rows[0], rows[-1]) if k not in codes), None)):
            self.reading.notes.append(
                f"{self.unit} {self.lines[gap]} is empty and was skipped; --empty 0 would keep it"
            )
        narrow = not self.bare and header is None and len(rows) > 1 and stop <= 2
        if narrow and [clean(field) for field in self.fields(rows[0])] in _PANDAS_HEADERS:
            self.reading.notes.append(f"{self.unit} {self.lines[rows[0]]} {MAY_BE_HEADER}")
        return cells

    def _keep_labels(
        self, rows: list[int], kept: Sequence[int], count: int, names: columns.Names
    ) -> None:
        """Keep the header or, for a table that will be transposed, the column of labels."""
        if self.reading.transpose:
            # The nearest one is taken, since an index that only counts may stand before it.
            others = [*range(kept[0] - 1, -1, -1), *range(kept[-1] + 1, count)]
            if others:
                self.reading.labels.add(self._column(rows, others[0]))
        elif names:
            self.reading.labels.add(tuple(names[k] for k in kept))

    def cells_in(self, kept: list[int]) -> Cells:
        """Return the cells in some columns of a bare table, whatever the others hold."""
        codes = {k: self._coded(self.fields(k)) for k in range(len(self.lines))}
        return self._values(codes, kept, self.names)

    def _holds_cells(self, codes: dict[int, bytes], column: int) -> bool:
        allowed = (MINUS, 1) if self.reading.spins else (0, 1)
        return all(column < len(row) and row[column] in allowed for row in codes.values())

    def _row(self, k: int) -> Row:
        return Row(self.lines[k], self.fields(k))

    def _names(self, header: list[str] | None, rows: list[int], count: int) -> columns.Names:
        """Return the header, if it names the columns and is not just a title."""
        names = [clean(name) for name in header or ()]
        if header and len(names) == count - 1 and self._has_index(rows, 0, header):
            names.insert(0, "")
        return names if len(names) == count and 2 * names.count("") <= count else None

    def _points(self, rows: list[int], kept: Sequence[int], names: columns.Names) -> Cells:
        listed = [self._row(k) for k in rows]
        has_index = names and len(kept) == 3 and names[kept[0]].lower() in INDEX_NAMES
        if has_index:
            self.reading.notes.append(f"column {kept[0] + 1} was skipped as an index")
        if has_index or self.reading.chooses:
            kept = kept[1:] if has_index else kept
            listed = [Row(line, [row[k] for k in kept if k < len(row)]) for line, row in listed]
        return pairs.read(listed, self.reading, self.unit)

    def _span(
        self, codes: dict[int, bytes], header: list[str] | None, margins: bool
    ) -> tuple[int, int]:
        """Return the first column and the one past the last, leaving out empty margins and an index."""
        blank, start, stop = bytes([EMPTY]), 0, max(map(len, codes.values()))
        if margins:
            start = min(len(row) - len(row.lstrip(blank)) for row in codes.values())
            full, stop = stop, max(len(row.rstrip(blank)) for row in codes.values())
            if (start or stop < full) and not self.reading.columns:
                self.reading.notes.append(
                    f"column {1 if start else full} is empty and was skipped; --empty 0 would keep it"
                )
        labelled = not (self.bare or self.reading.columns) and stop - start > (1 if header else 2)
        is_index = labelled and self._has_index(list(codes), start, header)
        if is_index or (stop - start > 1 and self._names_the_rows(list(codes), start)):
            start += 1
            self.reading.notes.append(f"column {start} was skipped as an index")
        return start, stop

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

    def _values(self, coded: dict[int, bytes], kept: Sequence[int], names: columns.Names) -> Cells:
        if not kept:
            raise MajorcaError("every column is dropped, so no cells are left")
        rows, count = list(coded), max(map(len, coded.values()))
        check_size(len(kept), len(rows))
        check_size(count * len(rows), 1)
        joined = b"".join(row.ljust(count, bytes([EMPTY])) for row in coded.values())
        codes = np.frombuffer(joined, np.uint8).reshape(len(rows), -1)
        is_span = isinstance(kept, range)
        codes = np.ascontiguousarray(
            codes[:, kept[0] : kept[-1] + 1] if is_span else codes[:, kept]
        )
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
        place = f"{self.unit} {self.lines[rows[y]]}, column {kept[x] + 1}"
        if codes[y, x] == EMPTY:
            raise MajorcaError(
                f"{place} is empty: give --empty 0 or --empty 1 to say what that means"
            )
        field = self.fields(rows[y])[kept[x]]
        allowed = "-1 or 1" if self.reading.spins else "0 or 1"
        problem = f"{place} is {quote(clean(field))}, not {allowed}"
        faults = np.count_nonzero(cells > 1, axis=0)
        bad = [kept[x] for x in np.flatnonzero(faults).tolist()]
        if np.isin(codes, (1, MINUS)).all():
            raise MajorcaError(f"{problem}; {SPINS}")
        if not self.reading.coordinates and self._may_be_coordinates(rows, kept, bad):
            raise MajorcaError(f"{problem}; {COORDINATES}")
        # One bad cell is a slip, but several in a column are something else, such as a density.
        if len(bad) < len(kept) - 1 and faults[faults > 0].min() > 1:
            dropped = set(range(count)) - set(columns.chosen(names, count, self.reading))
            bad_or_dropped = sorted({*bad, *(() if self.reading.columns else dropped)})
            raise MajorcaError(
                f"{problem}; if there are no cells in {columns.describe(bad, names)}, give "
                f"{columns.advice('--drop', bad_or_dropped, names, count)}"
            )
        raise MajorcaError(problem)

    def _may_be_coordinates(self, rows: list[int], kept: Sequence[int], bad: list[int]) -> bool:
        """Tell whether the rows are pairs of whole numbers, perhaps each with its cell's state
        after it.
        """
        has_state = len(kept) == 3 and kept[2] not in bad
        if not (len(kept) == 2 or has_state):
            return False
        if not self.reading.chooses and sum(map(bool, map(clean, self.fields(rows[0])))) > len(
            kept
        ):
            return False
        pair = [[*self.fields(k), *[""] * (1 + max(kept))] for k in rows[:100]]
        values = [number(row[column].strip("()[] ")) for row in pair for column in kept[:2]]
        return all(value is not None and value == value.to_integral_value() for value in values)
