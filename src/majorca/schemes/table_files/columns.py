"""Give each column its role: the tables, their names, a setting, or something left aside."""

import re

from majorca.common.errors import MajorcaError, quote
from majorca.formats.text.fields import Row
from majorca.schemes.table_files import values, words
from majorca.schemes.table_files.grid import Grid, Table
from majorca.schemes.table_files.request import UnclearError
from majorca.schemes.table_files.settings import order_choices
from majorca.schemes.table_files.words import Role


def _no_table(grid: Grid, row: Row) -> MajorcaError:
    text = " ".join(filter(None, row.fields))
    if len(row.fields) > 3 and (bits := sum(map(values.is_bit, row.fields))) > 3:
        return MajorcaError(
            f"{grid.place(row)}: {quote(text)} has {bits} bits in separate fields, which make "
            "neither a table nor a line of a whole truth table"
        )
    return MajorcaError(f"{grid.place(row)}: {quote(text)} is no table, with or without a name")


def _align(grid: Grid) -> None:
    """Give every row a name and a table, where names with spaces make the rows differ in length."""
    rows = []
    for row in grid.rows:
        found = [k for k, field in enumerate(row.fields) if values.is_surely_table(field)]
        if not found and not any(map(values.may_be_table, row.fields[:-1])):
            found = [len(row.fields) - 1]
        if len(found) != 1 or not values.may_be_table(row.fields[found[0]]):
            raise _no_table(grid, row)
        before, after = row.fields[: found[0]], row.fields[found[0] + 1 :]
        if after:
            grid.aside.append("what follows the tables in their rows")
        rows.append(Row(row.number, [" ".join(filter(None, before)), row.fields[found[0]]]))
    grid.rows, grid.header = rows, ["name", "table"]


def _is_text(column: list[str]) -> bool:
    """Tell whether a column has words, and not only numbers."""
    return any(re.search(r"[^\W\d]", field) and not _is_number(field) for field in column)


def _is_number(field: str) -> bool:
    return values.digits(field).isdigit() or values.is_fraction(field)


def _candidates(grid: Grid) -> list[int]:
    """Return the columns that may hold the tables. One odd field does not rule a column out."""
    roles = [words.role(grid.heading(k)) for k in range(grid.width)]
    columns = [grid.column(k) for k in range(grid.width)]
    possible = [k for k, column in enumerate(columns) if any(map(values.may_be_table, column))]
    sure = [k for k in range(grid.width) if any(map(values.is_surely_table, columns[k]))]
    named = [k for k in sorted({*possible, *sure}) if roles[k] is Role.TABLE]
    unknown = [k for k in sure if roles[k] in (Role.UNKNOWN, Role.OUTPUT)]
    if named or unknown:
        # A column headed "rule" may just name or number the tables that another column holds.
        is_better = [k for k in named if k in sure] or unknown
        labels = [
            k for k in named if k not in sure and (_is_text(columns[k]) or _is_index(grid, k))
        ]
        found = [k for k in named + unknown if not (is_better and k in labels)]
        if any(k in sure for k in named):
            found = [k for k in found if k in named]
        return found
    if sure:
        return sure
    if Role.TABLE in roles:
        return []
    weak = [
        k
        for k in possible
        if roles[k] in (Role.UNKNOWN, Role.OUTPUT) and not any(map(values.is_fraction, columns[k]))
    ]
    if any(role is not Role.UNKNOWN for role in roles):
        # Small numbers under a heading such as "wins" are not taken for rules.
        weak = [k for k in weak if re.fullmatch("(?i)number|code|value|best|", grid.heading(k))]
    if len(weak) == 2 and weak[0] == 0 and all(map(values.may_be_table, columns[weak[1]])):
        is_name = _is_text(columns[0]) and not _may_all_be_hex(columns[0])
        is_pair = grid.width == 2 and not grid.header
        is_id = is_pair and not _is_text(columns[0]) and all(map(_is_long_hex, columns[1]))
        if is_name or is_id or (_is_index(grid, 0) and (is_pair or len(grid.rows) > 1)):
            return weak[1:]
    return weak


def _may_all_be_hex(column: list[str]) -> bool:
    """Tell whether words may as well be tables in hex, as "b8" may.

    A series such as a1, a2 may not.
    """
    is_series = len(column) > 1 and len({field[:1] for field in column}) == 1
    is_series = is_series and all(re.fullmatch("[a-fA-F][0-9]", field) for field in column)
    return all(map(values.may_be_table, column)) and not is_series


def _hides_more(field: str) -> bool:
    """Tell whether a field beside a small number shows that its line was not split as it was meant."""
    parts = re.split(r"""[\s,;"']+""", field)
    return any(map(values.is_surely_table, parts)) or sum(map(_is_number, parts)) > 2


def _is_long_hex(field: str) -> bool:
    return bool(re.fullmatch("[0-9a-fA-F]{8}", field)) and not field.isdigit()


def _is_index(grid: Grid, k: int) -> bool:
    return k == 0 and values.counts_up(grid.column(0))


def _table_column(grid: Grid) -> int:
    if (chosen := grid.chosen_column()) is not None:
        return chosen
    candidates = _candidates(grid)
    if len(candidates) == 1:
        return candidates[0]
    if not grid.header and sum(map(values.is_bit, grid.rows[0].fields)) > 3:
        raise _no_table(grid, grid.rows[0])
    if candidates:
        found = " or ".join(map(grid.describe, candidates[:4]))
        more = ", among others" if len(candidates) > 4 else ""
        raise UnclearError(f"its tables may be in {found}{more}", grid.choosing(candidates))
    if grid.header:
        found = f"none of its columns, {quote(', '.join(grid.header), 100)}, clearly holds tables"
        raise UnclearError(found, grid.choosing(range(grid.width)))
    raise _no_table(grid, grid.rows[0])


def _name_columns(grid: Grid, table: int, free: list[int]) -> list[int]:
    roles = {k: words.role(grid.heading(k)) for k in free}
    named = [k for k in free if roles[k] is Role.NAME]
    texts = [k for k in free if roles[k] is not Role.ASIDE and _is_text(grid.column(k))]
    before = [k for k in texts if k < table]
    if named or before:
        return named[:1] or (before if grid.spaced and not grid.header else before[:1])
    is_numbered = 0 in free and roles[0] is not Role.ASIDE
    if is_numbered and not any(map(values.is_fraction, grid.column(0))):
        return [0]
    return texts[:1] if not grid.header else []


def _checked(grid: Grid, row: Row, k: int) -> str:
    field = row.fields[k]
    if values.is_rounded(field):
        raise MajorcaError(
            f"{grid.place(row)}: {quote(field)} has been rounded, as spreadsheets round long "
            "numbers, so its table is lost: save the digits as text"
        )
    if not values.may_be_table(field):
        if not field:
            raise MajorcaError(f"{grid.place(row)}: {grid.describe(k)} is empty")
        raise MajorcaError(f"{grid.place(row)}: {quote(field)} is no table")
    declared = grid.request.declared
    is_elementary = values.is_binary_literal(field) and len(field.removeprefix("0b")) == 8
    if is_elementary and not (declared.kind or declared.reversed):
        raise UnclearError(
            f"{grid.place(row)}: {field} may be the Wolfram number {int(field, 2)}, whose entry 0 "
            "comes last, or a list of entries",
            order_choices(grid),
        )
    return values.digits(field)


def tables(grid: Grid) -> list[Table]:
    if not grid.is_rectangular:
        _align(grid)
    table = _table_column(grid)
    others = [k for k in range(grid.width) if k != table]
    keys = [k for k in others if words.role(grid.heading(k)) is Role.SETTING or _is_flag(grid, k)]
    names = _name_columns(grid, table, [k for k in others if k not in keys])
    grid.aside += [grid.describe(k) for k in others if k not in keys + names]
    is_sure = any(map(values.is_surely_table, grid.column(table)))
    if not is_sure and not grid.header:
        for row in grid.rows:
            # A small number among other words is more likely part of a log or a program.
            is_log = any(re.search(r"[=(]", row.fields[k]) for k in others if k > table)
            if is_log or (not grid.choice and any(_hides_more(row.fields[k]) for k in others)):
                raise _no_table(grid, row)
    if (
        others
        and not is_sure
        and not grid.choice
        and words.role(grid.heading(table)) is not Role.TABLE
    ):
        grid.guesses.append(f"the tables were taken from {grid.describe(table)}")
    if words.role(grid.heading(table)) is Role.TABLE and words.kind(grid.heading(table)):
        grid.keys.append(("heading", grid.heading(table)))
    return [
        Table(
            " ".join(row.fields[k] for k in names),
            _checked(grid, row, table),
            grid.place(row),
            tuple((grid.heading(k), row.fields[k]) for k in keys if row.fields[k]),
        )
        for row in grid.rows
    ]


def _is_flag(grid: Grid, k: int) -> bool:
    """Tell whether a column such as "totalistic" says true or false of each table."""
    flags = {field.lower() for field in grid.column(k)}
    return bool(words.kind(grid.heading(k))) and flags <= {"true", "false", ""}
