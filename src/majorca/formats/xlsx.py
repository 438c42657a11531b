"""Read and write Excel workbooks, through openpyxl. The first sheet with cells in it is read."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.common.files import FilePath
from majorca.common.lattices import Cells
from majorca.formats.frames import Frames
from majorca.formats.options import Reading, damage_of
from majorca.formats.text import long_form, ring_column
from majorca.formats.text.blocks import find_frames
from majorca.formats.text.fields import Lines, Row
from majorca.formats.text.table import Table
from majorca.formats.text.words import MINUS, Codes

MAX_CELLS = 2**24
_MAX_COLUMNS = 16384
_MAX_ROWS = 2**20
_MAX_UNPACKED = 2**30
_PARTS = {"xl/charts/": "charts", "xl/media/": "pictures", "xl/vbaProject": "macros"}

Rows = dict[int, list[str]]  # by their numbers, counted from 1


class Sheet(NamedTuple):
    """This is what a visible sheet holds. A formula counts as the value that was saved for it."""

    title: str
    rows: list[Row]
    """These rows are not empty. Each begins at column A, and ends with its last filled cell."""
    error: MajorcaError | None
    """Whoever uses this sheet must raise this: it has a formula with no saved value."""
    notes: list[str]
    """This says what the user should be told, if this sheet is used."""


def _check(cells: int) -> None:
    if cells > MAX_CELLS:
        raise MajorcaError(f"the sheet is too large: the limit for .xlsx is {MAX_CELLS:,} cells")


def _open(data: bytes, saved_values: bool = False) -> Any:
    """Return the workbook, with its formulas or with the values that were saved for them."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise MajorcaError(
                "this zip archive is no .xlsx workbook: save it as .xlsx, .csv or .npy"
            )
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise MajorcaError(f"the workbook unpacks to more than {_MAX_UNPACKED:,} bytes")
    return load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)


def _filled_cells(sheet: Any) -> Iterator[Any]:
    """Find the cells with content. A style alone does not count, however far away it is."""
    sheet.reset_dimensions()  # some programs understate them
    width = seen = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row)
        if number > _MAX_ROWS or seen > 4 * MAX_CELLS:
            raise MajorcaError("the sheet is too large: clear the cells around the lattice")
        # A formula whose value is the empty text has no value, but has the type "str".
        filled = [cell for cell in row if cell.value is not None or cell.data_type == "str"]
        if filled:
            width = max(width, filled[-1].column)
            _check(number * width)
            yield from filled


def _rows(sheet: Any) -> tuple[Rows, list[str]]:
    """Return the text of the cells, and the names of those that are formulas."""
    rows: Rows = {}
    formulas = []
    for cell in _filled_cells(sheet):
        if cell.data_type == "f":
            formulas.append(cell.coordinate)
        if cell.value is not None:
            row = rows.setdefault(cell.row, [])
            row += [""] * (cell.column - 1 - len(row))
            row.append(str(cell.value))
    return rows, formulas


def _unsaved(formulas: list[str], sheet: Any, notes: list[str]) -> MajorcaError | None:
    """Return the error for a formula that was never calculated. `sheet` holds the saved values."""
    values = {cell.coordinate: cell.value for cell in _filled_cells(sheet)}
    advice = "open the workbook in a spreadsheet, recalculate it and save it"
    if missing := next((name for name in formulas if name not in values), None):
        return MajorcaError(
            f"cell {missing} of sheet {quote(sheet.title)} is a formula with no saved value: {advice}"
        )
    if all(values[name] == 0 for name in formulas):  # as XlsxWriter leaves them
        notes.append(
            f"every formula, from {formulas[0]} on, has the saved value 0: if that is wrong, {advice}"
        )
    return None


def sheets(data: bytes) -> Iterator[Sheet]:
    """Return the visible sheets of a workbook, in order, as rows of text.

    Each is read when its turn comes.
    """
    with damage_of("workbook"):
        every_sheet = _open(data).worksheets
    for sheet in every_sheet:
        if sheet.sheet_state != "visible":
            continue
        error, notes = None, list[str]()
        with damage_of("workbook"):
            rows, formulas = _rows(sheet)
            if formulas:
                calculated = _open(data, saved_values=True)[sheet.title]
                error = _unsaved(formulas, calculated, notes)
                rows, _ = _rows(calculated)
        if len(every_sheet) > 1:
            notes.append(f"of {len(every_sheet)} sheets, only {quote(sheet.title)} was read")
        yield Sheet(sheet.title, [Row(*item) for item in rows.items()], error, notes)


def _first_sheet(data: bytes, reading: Reading) -> tuple[str, Rows]:
    """Return the first sheet that has cells in it."""
    codes, first_error = Codes(), None
    for sheet in sheets(data):
        first_error = first_error or sheet.error
        has_cells = any(
            codes[field] in (0, 1, MINUS) or len(ring_column.cells_in(field)) > 4
            for row in sheet.rows
            for field in row.fields
        )
        if has_cells or (sheet.rows and reading.coordinates):
            if sheet.error:
                raise sheet.error
            reading.notes += sheet.notes
            return sheet.title, dict(sheet.rows)
    raise first_error or MajorcaError("there are no cells in it: no sheet holds 0s and 1s")


def split(data: bytes, reading: Reading) -> Frames:
    _, rows = _first_sheet(data, reading)
    width = max(map(len, rows.values()))

    def fields(number: int) -> list[str]:
        row = rows.get(number, [])
        return row + [""] * (width - len(row))

    def parse(lines: Lines, reading: Reading) -> Cells:
        numbers = [number for number, _ in lines]
        return Table(numbers, lambda k: fields(numbers[k]), reading, "row").cells()

    filled = list(rows)
    if frames := long_form.find_below_header(filled, lambda k: fields(filled[k]), reading, "row"):
        return frames
    raw = [",".join(rows.get(number, [])) for number in range(1, max(rows) + 1)]
    return find_frames(list(enumerate(raw, 1)), raw, parse, reading, "row")


def _losses(data: bytes) -> list[str]:
    book = _open(data)
    used = [sheet for sheet in book.worksheets if next(_filled_cells(sheet), None) is not None]
    try:
        kept, _ = _first_sheet(data, Reading())
    except MajorcaError:
        kept = None
    losses = []
    if others := [quote(sheet.title) for sheet in used if sheet.title != kept]:
        count = describe_count(len(others), "other sheet" if kept else "sheet")
        losses.append(f"{count} ({', '.join(others[:3])}{', ...' if len(others) > 3 else ''})")
    if kept and any(cell.data_type == "f" for cell in _filled_cells(book[kept])):
        losses.append("formulas")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
    return losses + [what for part, what in _PARTS.items() if any(part in name for name in names)]


def loses_content(path: FilePath) -> str | None:
    """Say what a plain lattice written over this workbook would destroy, such as "formulas"."""
    if not Path(path).is_file():
        return None
    try:
        with damage_of("workbook"):
            return " and ".join(_losses(Path(path).read_bytes())) or None
    except MajorcaError:
        return "content that cannot be read as a workbook" if Path(path).stat().st_size else None


def write(cells: Cells, file: IO[bytes]) -> None:
    from openpyxl import Workbook

    _check(cells.size)
    if cells.shape[1] > _MAX_COLUMNS:
        raise MajorcaError(f"a sheet has at most {_MAX_COLUMNS:,} columns")
    book, buffer = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("lattice")
    for row in cells:
        sheet.append(row.tolist())
    book.save(buffer)
    file.write(buffer.getbuffer())
