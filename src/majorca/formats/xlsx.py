"""Excel workbooks, through openpyxl. The first sheet with cells in it is read."""

import io
import warnings
import zipfile
from typing import IO, Any

from majorca.errors import MajorcaError, quote
from majorca.formats.options import Reading
from majorca.formats.table import MINUS, Codes, Table
from majorca.lattice import Cells

MAGIC = b"PK\x03\x04"
MAX_CELLS = 2**24
_MAX_COLUMNS = 16384
_MAX_UNPACKED = 2**30


def _check(cells: int) -> None:
    if cells > MAX_CELLS:
        raise MajorcaError(f"the sheet is too large: the limit for .xlsx is {MAX_CELLS:,} cells")


def _filled_rows(sheet: Any) -> dict[int, list[str]]:
    _check((sheet.max_row or 0) * (sheet.max_column or 0))
    sheet.reset_dimensions()  # some programs understate them
    rows, width = {}, 1
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        width = max(width, len(values))
        _check(number * width)
        if any(value is not None for value in values):
            rows[number] = ["" if value is None else str(value) for value in values]
    return rows


def _first_sheet(data: bytes, reading: Reading) -> dict[int, list[str]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise MajorcaError(
                "this zip archive is no .xlsx workbook: save it as .xlsx, .csv or .npy"
            )
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise MajorcaError(f"the workbook unpacks to more than {_MAX_UNPACKED:,} bytes")
    sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    codes = Codes()
    for sheet in sheets:
        rows = _filled_rows(sheet) if sheet.sheet_state == "visible" else {}
        if any(codes[field] in (0, 1, MINUS) for row in rows.values() for field in row) or (
            rows and reading.coordinates
        ):
            if len(sheets) > 1:
                reading.notes.append(f"of {len(sheets)} sheets, only {quote(sheet.title)} was read")
            return rows
    raise MajorcaError("there are no cells in it: no sheet holds 0s and 1s")


def read(data: bytes, reading: Reading) -> Cells:
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = _first_sheet(data, reading)
    except MajorcaError:
        raise
    except Exception as error:  # from the zip, zlib and XML layers
        raise MajorcaError(f"the workbook is damaged: {error}") from None
    width, numbers = max(map(len, rows.values())), range(1, max(rows) + 1)

    def fields(k: int) -> list[str]:
        row = rows.get(k + 1, [])
        return row + [""] * (width - len(row))

    return Table(numbers, fields, reading, "row").cells()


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
