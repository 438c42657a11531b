"""Join the fields that are parts of one table, where the layout shows that they are.

,0,1,2,3,4,5,6,7          gkl 005f005f 005f005f 005fff5f 005fff5f        0000000001011111
0,0,0,0,1,1,1,0,1                                                        0000000001011111
                                                                         ...
a header numbers them     equal groups make a table in every row         so do all the lines

Numbers of different lengths, and decimal numbers, are never joined.
"""

import re
from itertools import groupby

from majorca.formats.text.fields import Row
from majorca.schemes.inline.prefixes import ROWS
from majorca.schemes.table_files import headings, settings, values
from majorca.schemes.table_files.grid import Grid
from majorca.schemes.table_files.request import UnclearError


def _joined(parts: list[str]) -> str:
    return (
        values.listed("".join(parts)) if len(parts[0]) == 1 and _is_bits(parts) else "".join(parts)
    )


def _is_bits(parts: list[str]) -> bool:
    return values.is_bits("".join(parts))


def by_header(grid: Grid) -> None:
    """Join the columns that the header numbers, in the order of their numbers."""
    run = headings.numbered_run(grid.header)
    if grid.choice or 2 * sum(values.is_bit(grid.rows[0].fields[k]) for k in run) <= len(run):
        return
    order, first = sorted(run, key=run.__getitem__), min(run)

    def replaced(fields: list[str], table: str) -> list[str]:
        return [
            table if k == first else f for k, f in enumerate(fields) if k == first or k not in run
        ]

    for k in order:
        grid.check_bits(k)
    for at, row in enumerate(grid.rows):
        entries = "".join(values.digits(row.fields[k]) for k in order)
        grid.rows[at] = Row(row.number, replaced(row.fields, values.listed(entries)))
    grid.header = replaced(grid.header, "table")


def _runs(rows: list[Row]) -> list[range]:
    """Return the runs of neighbouring columns that hold groups of digits of one width."""

    def shape(k: int) -> tuple[int, bool] | None:
        column = [values.digits(row.fields[k]) for row in rows]
        if len(set(map(len, column))) > 1 or not values.is_hex("".join(column)):
            return None
        # A single digit beside single bits is a name or a score.
        return len(column[0]), len(column[0]) == 1 and _is_bits(column)

    runs = []
    for found, columns in groupby(range(len(rows[0].fields)), shape):
        if found and len(run := list(columns)) > 1:
            runs.append(range(run[0], run[-1] + 1))
    return runs


def _join_groups(grid: Grid, rows: list[Row]) -> list[Row]:
    """Join the one run of groups that makes a table in each of some rows of equal length."""
    size = settings.stated_size(grid)
    for run in _runs(rows):
        parts = [[values.digits(row.fields[k]) for k in run] for row in rows]
        each = values.entries_in([part for row in parts for part in row])
        if not each or each * len(run) not in ROWS or size == each:
            continue
        # Papers print a table in groups of up to eight digits. Longer ones may be tables.
        if each in ROWS and size is None and not (grid.spaced and len(parts[0][0]) <= 8):
            raise _one_or_many(grid, "the fields of a row", each, len(run))
        if len(parts[0][0]) > 1:
            grid.guesses.append("the groups of digits in a row were joined into one table")
        return [
            Row(row.number, [*row.fields[: run.start], _joined(own), *row.fields[run.stop :]])
            for row, own in zip(rows, parts)
        ]
    return rows


def _in_thousands(row: Row) -> Row:
    """Join a number such as 338 859 ..., which has too many groups to be a row of scores."""
    found = re.fullmatch(r"(\D\S* )?([0-9]{1,3}(?: [0-9]{3}){10,})", " ".join(row.fields))
    if found is None or all(100 <= int(group) <= 255 for group in found[2].split()[1:]):
        return row
    return Row(row.number, [*(found[1] or "").split(), found[2].replace(" ", "")])


def in_rows(grid: Grid) -> None:
    if grid.choice:
        return
    if grid.spaced:
        grid.rows = [_in_thousands(row) for row in grid.rows]
    if grid.is_rectangular:
        grid.rows = _join_groups(grid, grid.rows)
    else:
        grid.rows = [_join_groups(grid, [row])[0] for row in grid.rows]


def _one_or_many(grid: Grid, what: str, each: int, count: int) -> UnclearError:
    one, many = ROWS[each * count], ROWS[each]
    return UnclearError(
        f"it is ambiguous: {what} may be one table of {one.name}, or {count} tables of {many.name}",
        {
            grid.request.declaring(cells=one): f"for {one.name}",
            grid.request.declaring(cells=many): f"for {many.name}",
        },
    )


def _is_one_table(grid: Grid, parts: list[str], each: int) -> bool:
    """Tell whether parts that together have the length of a table are one, though each may be one
    too.
    """
    total, size = each * len(parts), settings.stated_size(grid)
    if size is not None or each not in ROWS:
        return size in (None, total)
    if total > 128 and each > 8:
        return False
    # The lines of a classifier often repeat, whereas a list of rules has no reason to.
    repeats, whole = len(set(parts)) < len(parts), "".join(parts)
    is_bytes = each == 8 and values.is_bits(whole)
    if is_bytes and repeats and total >= 128 and whole[0] + whole[-1] == "01":
        other = grid.request.declaring(cells=ROWS[each])
        grid.guesses.append(f"write {other.typed} if each group of eight bits is a table")
        return True
    if is_bytes or repeats or grid.width > 1:
        raise _one_or_many(grid, "its digits", each, len(parts))
    other = grid.request.declaring(cells=ROWS[total])
    grid.guesses.append(f"its layout is ambiguous, so write {other.typed} if it is all one table")
    return False


def over_rows(grid: Grid) -> None:
    """Join a grid that is nothing but one table, or give each field a row if each is a table."""
    rows = [[values.digits(field) for field in row.fields] for row in grid.rows]
    parts = [part for row in rows for part in row]
    if grid.choice or len(parts) == 1 or not all(parts):
        return
    lines, first = ["".join(row) for row in rows], grid.rows[0].number
    if all(len(row) == 1 for row in rows) and _is_bits(parts) and len(parts) == len("".join(parts)):
        if len(parts) > 2:  # one entry to a row
            grid.rows = [Row(first, [values.listed("".join(parts))])]
        return
    if grid.header:
        return
    each, size = values.entries_in(parts), settings.stated_size(grid)
    if each and (size == each or (len(rows) == 1 and each > 32 and each * len(parts) not in ROWS)):
        grid.rows = [Row(row.number, [field]) for row in grid.rows for field in row.fields]
        return
    is_wrapped = len(set(map(len, lines[:-1]))) == 1 and len(lines[-1]) <= len(lines[0])
    if not grid.may_wrap or not is_wrapped or not (each or len(parts) == len(rows)):
        return
    whole = "".join(lines)
    total = values.entries_in([whole]) or 0
    if total not in ROWS or (whole.isdigit() and not each and not values.is_bits(whole)):
        return
    per_line = total * len(lines[0]) // len(whole)
    if per_line in ROWS and len(lines[-1]) == len(lines[0]):
        is_one = _is_one_table(grid, lines, per_line)
    elif each is not None and each in ROWS:
        is_one = _is_one_table(grid, parts, each)
    else:
        is_one = per_line not in ROWS and len(lines[0]) > 3 and size in (None, total)
    if is_one:
        grid.guesses.insert(0, f"its {len(rows)} lines were joined into one table")
        grid.rows = [Row(first, [whole])]
