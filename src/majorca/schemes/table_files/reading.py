"""Read a file of tables from its bytes, and says how it was read."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.formats.packing import unpacked
from majorca.formats.text.fields import Row
from majorca.schemes.inline.forms import understand
from majorca.schemes.inline.prefixes import MOORE, ROWS, VON_NEUMANN, Form, Understood, on_row
from majorca.schemes.table_files import (
    columns,
    headings,
    joining,
    settings,
    structure,
    truth,
    values,
)
from majorca.schemes.table_files.forms import forms_of, is_bare, length
from majorca.schemes.table_files.grid import Grid, Table
from majorca.schemes.table_files.request import MAX_BYTES, Request, UnclearError, advice, within

MAX_TABLES = 2000
_MOST_CHOICES = 8


class Named(NamedTuple):
    name: str
    understood: Understood


class Contents(NamedTuple):
    tables: list[Named]
    said: str
    """This says how the file was read, for the user."""
    is_guess: bool


def _pad(grid: Grid) -> None:
    """Restore the empty fields that end some rows."""
    width = len(grid.header) or max(len(row.fields) for row in grid.rows)
    if len(grid.rows) * width > 2**23:
        raise MajorcaError(f"it has {len(grid.rows):,} rows of {width:,} fields, which is too many")
    grid.rows = [Row(k, fields + [""] * (width - len(fields))) for k, fields in grid.rows]


def _tables_in(grid: Grid) -> list[Table]:
    above = headings.separate(grid)
    if table := truth.as_picture(grid, above):
        return [table]
    if above and not grid.header and headings.take_header(grid, above):
        above = None
    if grid.header:
        _pad(grid)
    if table := truth.by_rows(grid) or truth.by_columns(grid):
        tables = [table]
    else:
        joining.by_header(grid)
        joining.over_rows(grid)
        if not grid.header:
            joining.in_rows(grid)
        # A header may have one heading for all the groups of a table.
        if above and not grid.header and headings.take_header(grid, above):
            above = None
            _pad(grid)
        tables = columns.tables(grid)
    if above:
        headings.leave_title(grid, above)
    if grid.is_program and not all(values.is_surely_table(table.digits) for table in tables):
        raise MajorcaError("it is a program, which is never run, and not a file of tables")
    return tables


def _names(grid: Grid, tables: Sequence[Table]) -> list[str]:
    names = [table.name for table in tables]
    if grid.name and names == [""]:
        return [grid.name]
    if grid.name:
        grid.aside.append(f"the name {quote(grid.name)}")
    keys = [name or str(k) for k, name in enumerate(names, 1)]
    if len(set(keys)) < len(keys):
        grid.guesses.append("its tables were numbered, since two of them have the same name")
        return [""] * len(names)
    return names


def _wanted(request: Request, names: Sequence[str]) -> Sequence[int]:
    """Return the places of the tables that the user asks for. A name comes before a number."""
    numbers = [str(k) for k in range(1, len(names) + 1)]
    if not request.wanted and len(names) > MAX_TABLES:
        raise UnclearError(
            f"it holds {len(names):,} tables, but the limit is {MAX_TABLES:,}, and more need "
            "majorca.score in Python",
            {request._replace(wanted="1"): "for the first alone"},
        )
    if not request.wanted:
        return range(len(names))
    for keys in (names, numbers):
        if request.wanted in keys:
            return [keys.index(request.wanted)]
    nearest = get_close_matches(request.wanted[:80], names[:MAX_TABLES], n=1)
    other, when = (nearest[0], "for the nearest name") if nearest else ("1", "for the first")
    raise UnclearError(
        f"it has {describe_count(len(names), 'table')}, but no table {quote(request.wanted)}",
        {request._replace(wanted=other): when},
    )


def _other_readings(
    grid: Grid, tables: Sequence[Table], forms: Sequence[Form]
) -> dict[Request, str]:
    """Return the requests that undo each guess at the tables' kind, neighbourhood and order."""
    request, declared = grid.request, grid.request.declared
    pairs = [(table, form) for table, form in zip(tables, forms) if is_bare(table)]
    if not pairs or (declared.kind and declared.cells):
        return {}
    (table, form), choices = pairs[0], {}
    if form.kind not in ("bits", "hex", "wolfram"):
        if form.kind == "totalistic" and not settings.is_settled(grid, table):
            choices[request.declaring(cells=MOORE)] = "if these are 2D rules"
        return choices
    if not settings.is_settled(grid, table):
        cells = form.cells or ROWS.get(length(form.kind, form.rest) or 0)
        others = {on_row(2): VON_NEUMANN, on_row(4): MOORE, MOORE: on_row(4)}
        if cells and (other := others.get(cells)):
            choices[request.declaring(cells=other)] = f"if these are {other.dimensions}D rules"
    if not declared.kind and form.kind != "bits" and all(f.rest.isdigit() for _, f in pairs):
        if form.kind == "hex":
            choices[request.declaring(kind="wolfram")] = "if they are decimal"
        elif all(len(f.rest) > 2 and 4 * len(f.rest) in ROWS for _, f in pairs):
            choices[request.declaring(kind="hex")] = "if they are hex"
    if not table.from_truth_table:
        choices[request.declaring(reversed=not declared.reversed)] = "if the bits run the other way"
    return choices


def _listing(items: Iterable[str]) -> str:
    found = list(dict.fromkeys(items))
    if len(found) > 6:
        found[5:] = [f"{len(found) - 5} more"]
    return " and ".join(filter(None, [", ".join(found[:-1]), found[-1]]))


def _said(grid: Grid, tables: Sequence[Table], forms: Sequence[Form], read: list[Named]) -> str:
    descriptions = _listing(each.understood.description for each in read)
    said = f"{describe_count(len(read), 'table')} of {descriptions}"
    prefixes = [form.prefixes for table, form in zip(tables, forms) if is_bare(table)]
    if tables[0].from_truth_table:
        said += ", read from a truth table"
    elif prefixes:
        said += f", read with the prefix {_listing(prefixes)}"
    return said


def _contents(grid: Grid) -> Contents:
    request, tables = grid.request, _tables_in(grid)
    names = _names(grid, tables)
    forms = forms_of(grid, tables)
    chosen = _wanted(request, names)
    stem, read = Path(request.path).stem, []
    for k in chosen:
        with within(tables[k].place):
            understood = understand(forms[k].text)
        if tables[k].from_truth_table:
            understood = understood._replace(doubts=())  # its order is beyond doubt
        read.append(Named(names[k] or (f"{stem}:{k + 1}" if len(names) > 1 else stem), understood))
    tables, forms = [tables[k] for k in chosen], [forms[k] for k in chosen]
    remarks = list(dict.fromkeys(grid.guesses))
    if grid.aside:
        remarks.append(f"nothing was taken from {_listing(grid.aside)}")
    if others := _other_readings(grid, tables, forms):
        remarks.append(advice(others))
    sentences = [
        _said(grid, tables, forms, read),
        *(each[0].upper() + each[1:] for each in remarks),
    ]
    return Contents(read, ". ".join(sentences), is_guess=bool(remarks))


def _from_workbook(request: Request, data: bytes) -> Contents:
    """Read the sheet that the user chose, or else the only one that holds tables."""
    sheets = list(structure.sheets(data))
    choices = {request._replace(sheet=sheet.title): f"for {quote(sheet.title)}" for sheet in sheets}
    if request.sheet:
        sheets = [sheet for sheet in sheets if sheet.title == request.sheet]
        if not sheets:
            raise UnclearError(f"it has no sheet {quote(request.sheet)} with cells in it", choices)
    found, errors = [], []
    for sheet in sheets:
        own = request._replace(sheet=sheet.title) if len(sheets) > 1 else request
        try:
            with within(f"sheet {quote(sheet.title)}"):
                found.append(_contents(structure.of_sheet(request, sheet)))
        except UnclearError as error:
            ways = {other._replace(sheet=own.sheet): when for other, when in error.choices.items()}
            errors.append(
                UnclearError(str(error), _working(ways, data) if own != request else ways)
            )
    unclear = [error for error in errors if error.choices]
    if len(found) + len(unclear) > 1:
        raise UnclearError("several of its sheets may hold tables", choices)
    if not found:
        raise (unclear or errors)[0] if errors else MajorcaError("its sheets are empty")
    return found[0]


def _read(request: Request, data: bytes) -> Contents:
    if structure.is_workbook(data):
        return _from_workbook(request, data)
    if request.sheet:
        raise UnclearError("it is no workbook", {request._replace(sheet=""): "to read it as it is"})
    return _contents(structure.of_file(request, data))


def _working(choices: dict[Request, str], data: bytes, depth: int = 2) -> dict[Request, str]:
    """Keep those of some choices that do read the file. One that needs a further choice gets it."""
    working = {}
    for request, when in list(choices.items())[:_MOST_CHOICES]:
        try:
            _read(request, data)
            working[request] = when
        except MajorcaError as error:
            further = getattr(error, "choices", {})
            # A choice that the next one takes back is no step forward.
            if depth > 1 and not request.declared.cells and len(choices) <= 4:
                for other, then in _working(further, data, depth - 1).items():
                    working.setdefault(other, f"{when} and {then}")
    return dict(list(working.items())[:_MOST_CHOICES])


def read(request: Request, data: bytes) -> Contents:
    """Return the tables that a request asks for. Advice in an error has been tried on the file."""
    data = unpacked(data)
    if len(data) > MAX_BYTES:
        raise MajorcaError(f"it unpacks to more than the limit of {MAX_BYTES:,} bytes")
    try:
        return _read(request, data)
    except UnclearError as error:
        ways = advice(_working(error.choices, data))
        raise MajorcaError(f"{error}: {ways}" if ways else str(error)) from None
