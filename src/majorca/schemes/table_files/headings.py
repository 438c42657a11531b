"""Take off a grid what is not its body: titles, keys such as `radius = 3`, and the header."""

import re
from collections.abc import Sequence

from majorca.common.errors import MajorcaError, quote
from majorca.formats.text.fields import Row
from majorca.schemes.table_files import keys, values, words
from majorca.schemes.table_files.grid import Grid
from majorca.schemes.table_files.words import Role

_MOST_TITLES = 10
_CODE = re.compile(r"(import|from|def|using|library|require|function|include|print)\b.*")


def _trim(grid: Grid) -> None:
    """Drop the rows and columns that are empty, as a sheet or a Markdown table has around its cells."""
    rows = [row for row in grid.rows if any(row.fields)]
    used = {k for row in rows for k, field in enumerate(row.fields) if field}
    if grid.header:
        used |= set(range(len(grid.header)))
    grid.rows = []
    for number, fields in rows:
        kept = [field for k, field in enumerate(fields) if k in used]
        while not kept[-1]:
            kept.pop()
        grid.rows.append(Row(number, kept))


def numbered_run(header: Sequence[str]) -> dict[int, int]:
    """Return the columns headed 0, 1, 2, ...

    or b1, b2, ... or 000, 001, ..., each with its number from 0.
    """
    stems: dict[str, dict[int, str]] = {}
    for k, heading in enumerate(header):
        if found := re.fullmatch(r"(\D*)([0-9]{1,13})(\D?)", values.digits(heading) or heading):
            stems.setdefault(found[1] + found[3], {})[k] = found[2]
    run = max(stems.values(), key=len, default={})
    base = 2 if all(map(values.is_bits, run.values())) else 10
    numbers = {k: int(text, base) for k, text in run.items()}
    for first in (0, 1):
        if len(run) >= 4 and sorted(numbers.values()) == list(range(first, first + len(run))):
            return {k: number - first for k, number in numbers.items()}
    return {}


def _first_strong_field(row: Row) -> int | None:
    """Find where a row has a sure table or a run of bits, either of which shows it to be of the body."""
    bits = [k for k, field in enumerate(row.fields) if values.is_bits(values.digits(field))]
    if len(bits) == len(row.fields) or len(bits) >= 3:
        return bits[0]
    return next((k for k, field in enumerate(row.fields) if values.is_surely_table(field)), None)


def _is_numbered_header(row: Row, below: Row) -> bool:
    if (run := numbered_run(row.fields)) and len(below.fields) >= len(run):
        return 2 * sum(map(values.is_bit, below.fields)) > len(run)
    # pandas heads its columns 0, 1, ..., and leaves the index without a heading.
    numbers = row.fields[1:] if row.fields[0] == "" else row.fields
    is_counted = numbers == [str(k) for k in range(len(numbers))]
    return is_counted and (row.fields[0] == "" or any(map(values.is_surely_table, below.fields)))


def _is_title_with_number(row: Row, below: Sequence[Row]) -> bool:
    """A title such as "Best of run 7" has a number, but not where the body has its tables."""
    if values.digits(row.fields[0]).isdigit() or values.is_fraction(row.fields[0]):
        return False
    for other in below:
        if (k := _first_strong_field(other)) is None:
            continue
        if len(row.fields) <= 2 and values.may_be_table(row.fields[-1]):
            is_output = values.is_bit(row.fields[-1]) and len(other.fields) > 1
            return k == 0 and not values.digits(row.fields[0]) and not is_output
        return len(row.fields) != len(other.fields) or not values.may_be_table(row.fields[k])
    is_above_header = Role.TABLE in set(map(words.role, below[0].fields))
    return is_above_header and not any(map(values.may_be_table, below[0].fields))


def _is_above_body(row: Row, below: Sequence[Row]) -> bool:
    """Tell whether a row is a title or the header, given the next few rows."""
    if not below:
        return False
    if _is_numbered_header(row, below[0]):
        return True
    if _first_strong_field(row) is not None:
        return False
    roles = set(map(words.role, row.fields))
    if not any(map(values.may_be_table, row.fields)) or (Role.OUTPUT in roles and len(roles) > 1):
        return True
    return _is_title_with_number(row, below)


def leave_title(grid: Grid, row: Row) -> None:
    text = " ".join(filter(None, row.fields))
    if any(map(values.is_surely_table, text.split())):
        raise MajorcaError(
            f"{grid.place(row)}: {quote(text)} has a table, but is unlike the other rows"
        )
    if numbered_run(row.fields):
        raise MajorcaError(
            f"{grid.place(row)} numbers the entries, but the rows below do not fit its "
            f"{len(row.fields)} columns"
        )
    grid.aside.append(f"the title {quote(text)} on {grid.place(row)}")


def _check_not_code(grid: Grid, titles: Sequence[Row]) -> None:
    """A number in a program is no rule, though a long table there may still be read."""
    if grid.spaced and all(_first_strong_field(row) is None for row in grid.rows):
        for row in titles:
            if _CODE.fullmatch(text := " ".join(row.fields)):
                raise MajorcaError(
                    f"{grid.place(row)}: {quote(text)} is part of a program, which is never run"
                )


def take_header(grid: Grid, row: Row) -> bool:
    """Make a row the header, if it has a heading for each column."""
    widths = {len(each.fields) for each in grid.rows}
    header = row.fields
    if header[-1].isdigit() and all(map(str.isalpha, header[:-1])) and len(header) > 1:
        return False  # a title such as "Results of run 3"
    # R and pandas leave out the heading of the first column, which numbers the rows.
    if widths == {len(header) + 1} and values.counts_up(grid.column(0)):
        header = ["", *header]
    # Only a separator other than the space can leave the last fields of a row empty.
    may_be_wider = not grid.spaced and (_names_columns(row) or max(widths) == len(header))
    if widths != {len(header)} and not (may_be_wider and max(widths) <= len(header)):
        return False
    grid.header = header
    return True


def _heads_pairs(row: Row, below: Sequence[Row]) -> bool:
    """Tell whether a row such as "name,digits" is a header, and not the key `name`."""
    if values.digits(row.fields[1]) or not below:
        return False
    if words.role(row.fields[0]) is not Role.SETTING:
        is_record = any(words.is_plain(other.fields[0]) for other in below)
        return len(below[0].fields) == len(row.fields) and not is_record
    # "neighbourhood,value" heads a truth table, but "neighbourhood,Moore" is a key.
    is_cells = words.setting(row.fields[0]) in ("neighbourhood", "states")
    is_shape = re.search("(?i)moore|neumann", " ".join(row.fields))
    is_above_bits = values.is_bits(below[0].fields[0]) and len(below[0].fields) > 1
    return not is_shape and (len(row.fields) > 2 or (is_cells and is_above_bits))


def _names_columns(row: Row) -> bool:
    """Tell whether a row has a known heading. Under "name,value" there may still be keys."""
    is_known = any(words.role(heading) is not Role.UNKNOWN for heading in row.fields)
    return is_known and len(row.fields) > 1 and row.fields[-1].lower() != "value"


def _is_only_header(row: Row) -> bool:
    has_digits = any(
        re.search("[0-9]", field) or values.may_be_table(field) for field in row.fields
    )
    return _names_columns(row) and not has_digits


def _leave_total(grid: Grid, has_header: bool) -> None:
    """A spreadsheet's last row may add up the columns, and a sum of rules is no rule."""
    if has_header and len(grid.rows) > 2:
        last = grid.rows[-1]
        is_total = re.fullmatch("(?i)(totals?|sum|mean|average):?", last.fields[0])
        if is_total and not any(map(values.is_surely_table, last.fields)):
            grid.aside.append(f"the totals on {grid.place(grid.rows.pop())}")


def separate(grid: Grid) -> Row | None:
    """Leave only the body in `grid.rows`. Return the row above it, which may be the header."""
    _trim(grid)
    above: list[Row] = []
    start = 0
    may_have_titles = not grid.header and not grid.has_pairs
    while may_have_titles and start < len(grid.rows) and len(above) <= _MOST_TITLES:
        row, below = grid.rows[start], grid.rows[start + 1 : start + _MOST_TITLES + 2]
        if keys.is_key(row) and not _heads_pairs(row, below):
            keys.take_row(grid, row)
        elif _is_above_body(row, below):
            above.append(row)
        else:
            break
        start += 1
    del grid.rows[:start]
    _check_not_code(grid, above)
    if may_have_titles and len(grid.rows) == 1 and _is_only_header(grid.rows[0]):
        raise MajorcaError(f"it has no table below the header on {grid.place(grid.rows[0])}")
    has_header = grid.header or (above and len(above[-1].fields) == 2 and _names_columns(above[-1]))
    if not has_header and all(len(row.fields) <= 2 or keys.is_key(row) for row in grid.rows):
        keys.sort_out(grid)
    _leave_total(grid, has_header=bool(above))
    if not grid.rows:
        raise MajorcaError("it is neither a scheme file nor a file of tables: it has no table")
    for title in above[:-1]:
        leave_title(grid, title)
    return above[-1] if above else None
