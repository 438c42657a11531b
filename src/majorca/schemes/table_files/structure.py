"""Find the structure of a file, whatever its fields mean: text, JSON, an array or a workbook."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.formats import xlsx
from majorca.formats.arrays import npy
from majorca.formats.options import Reading
from majorca.formats.packing import ZIP_MAGIC
from majorca.formats.text import fields, nested, prints
from majorca.formats.text.fields import Row
from majorca.schemes.inline.prefixes import ROWS
from majorca.schemes.table_files import documents, lines, values
from majorca.schemes.table_files.grid import Grid
from majorca.schemes.table_files.request import Request

_MAX_NUMBERS = 2**20
# R and MATLAB put labels among the cells of a print, such as [1], [,1] or "Columns 1 through 13".
_LABELLED_PRINT = re.compile(r"(?m)^ *(?:\[1\] |\[,1\] |Columns 1 through )")
_PROGRAM = re.compile(r"(?i)\.(py|m|r|jl|js|c|cpp|h|java|sh|wl|rs|go)$")


def is_workbook(data: bytes) -> bool:
    return data.startswith(ZIP_MAGIC)


def sheets(data: bytes) -> Iterator[xlsx.Sheet]:
    return (sheet for sheet in xlsx.sheets(data) if sheet.rows or sheet.error)


def of_sheet(request: Request, sheet: xlsx.Sheet) -> Grid:
    if sheet.error:
        raise sheet.error
    rows = [
        Row(row.number, [lines.with_lists_joined(fields.clean(field)) for field in row.fields])
        for row in sheet.rows
        if not fields.COMMENT.match(row.fields[0]) or row.fields[0] == "#"
    ]
    return Grid(request, rows, unit="row", guesses=list(sheet.notes))


def _as_lists(array: NDArray[Any]) -> Any:
    """Return an array as a document.

    One of shape (2, 2, 2) is a table that has an axis for each cell.
    """
    array = np.atleast_1d(array.squeeze())
    if array.ndim > 2 and set(array.shape) == {2}:
        array = array.ravel()
    if array.ndim > 2:
        raise MajorcaError(f"the array has shape {array.shape}, but tables need one or two axes")
    if array.shape[-1] in ROWS and array.shape[-1] > 8 and np.isin(array, (0, 1)).all():
        codes = np.atleast_2d(array).astype(np.uint8) + ord("0")
        return [values.listed(row.tobytes().decode()) for row in codes]
    if array.size > _MAX_NUMBERS:
        raise MajorcaError(f"the array has over {_MAX_NUMBERS:,} numbers, and is no table of bits")
    return array.tolist()


def _unquoted(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _unquoted(item) for key, item in value.items()}
    return [_unquoted(item) for item in value] if isinstance(value, list) else fields.clean(value)


def _in_brackets(grid: Grid, text: str) -> Any:
    """Return the document that a text makes, if it is all lists in brackets and names given to
    values.
    """
    if not re.search(r"[\[{(]", text) or "->" in text:
        return None
    notes: list[str] = []
    try:
        statements = nested.statements_of(text, notes)
    except MajorcaError:
        return None  # the reader of lines will name the line that it cannot read
    imports = [each for each in statements if re.match(r"import |from \S+ import ", each.name)]
    given = [each for each in statements if each not in imports]
    names = {each.name for each in given}
    if not given or any(each.value is None or "(" in each.name for each in given):
        return None
    if names != {""} and ("" in names or len(names) < len(given)):
        return None
    grid.guesses += notes
    grid.aside += [f"line {each.line}" for each in imports]
    # Only lines within a single pair of brackets can be one table that was wrapped.
    grid.may_wrap = len(re.findall(r"[\[{;]", text.rstrip("; \n"))) == 1 and len(given) == 1
    if names != {""}:
        return {each.name: _unquoted(each.value) for each in given}
    return _unquoted(given[0].value if len(given) == 1 else [each.value for each in given])


def _printed(text: str) -> Any:
    """Return the document that a console's labelled print of bits makes, or None for other text."""
    if not _LABELLED_PRINT.search(text[:2000]):
        return None
    reading = Reading()
    try:
        cells = prints.split(text, reading).only(reading)
    except MajorcaError:
        return None
    # A note means that a line was skipped, and that line may give the radius or the order.
    return _as_lists(cells) if cells.shape[-1] in ROWS and not reading.notes else None


def of_file(request: Request, data: bytes) -> Grid:
    grid = Grid(request, is_program=bool(_PROGRAM.search(request.path)))
    if data.startswith(npy.MAGIC):
        documents.fill(grid, _as_lists(npy.read(data)))
        grid.unit = "row"
        return grid
    text = fields.text_of(data)
    document = documents.parse(text)
    if document is None:
        document = _printed(text)
    if document is None:
        document = _in_brackets(grid, text)
    if document is None:
        lines.fill(grid, text)
    else:
        documents.fill(grid, document)
    return grid
