"""Tell a key and its value from a name and its table. Both are a row of two fields.

radius   3            a setting
name     gkl          the name of the only table
fitness  0.816        a key that is left aside
rule     005f00...    the table
"""

import re

from majorca.common.errors import quote
from majorca.formats.text.fields import Row
from majorca.schemes.table_files import values, words
from majorca.schemes.table_files.grid import Grid
from majorca.schemes.table_files.request import UnclearError
from majorca.schemes.table_files.words import Role

_DESCRIBING = (Role.NAME, Role.INDEX, Role.ASIDE)


def _is_kind_flag(key: str, value: str) -> bool:
    return bool(words.kind(key)) and value.lower() in ("true", "false")


def take(grid: Grid, key: str, value: str) -> None:
    """Record a key that holds for the whole file."""
    if value and (words.role(key) is Role.SETTING or _is_kind_flag(key, value)):
        grid.keys.append((key, value))
    elif words.role(key) is Role.NAME and not grid.name:
        grid.name = value
    else:
        grid.aside.append(f"the key {quote(key)}")


def take_row(grid: Grid, row: Row) -> None:
    take(grid, row.fields[0], " ".join(row.fields[1:]))


def is_key(row: Row) -> bool:
    """Tell whether a row is a known key and its value, rather than a name and its table, or a header."""
    if len(row.fields) < 2 or any(map(values.is_surely_table, row.fields)):
        return False
    key, *rest = row.fields
    role = words.role(key)
    if _is_kind_flag(key, rest[0]):
        return True
    if len(key) == 1:  # r and k are also names in a list from a to z
        return role is Role.SETTING and len(rest) == 1 and rest[0] in list("123456")
    is_header = any(words.role(each) in (Role.TABLE, Role.OUTPUT) for each in rest)
    if role is Role.SETTING:
        is_one_value = len(rest) == 1 or not any(map(values.digits, rest))
        return is_one_value and (not is_header or words.setting(key) in ("kind", "order"))
    is_identity = key.lower() == "id" and rest == ["204"]
    is_known = role in _DESCRIBING and words.is_plain(key) and not is_identity
    return is_known and len(rest) == 1 and not is_header


def _is_remark(row: Row, is_beside_long_tables: bool) -> bool:
    """Tell whether the value of a pair is plainly not meant as a table."""
    key, value = row.fields[0], row.fields[-1]
    if values.is_surely_table(value):
        return False
    if is_beside_long_tables and not re.search("[0-9a-fA-F]{8}", value):
        return True
    if len(row.fields) == 1:
        return words.role(key) in (*_DESCRIBING, Role.SETTING) and words.is_plain(key)
    return words.role(key) in _DESCRIBING and not values.may_be_table(value)


def _has_long_tables(grid: Grid) -> bool:
    """Tell whether a document has tables in hex or in bits, beside which a small number is no table."""
    found = [values.digits(row.fields[-1]) for row in grid.rows]
    found = [each for each in found if values.is_surely_table(each)]
    is_decimal = [each.isdigit() and not values.is_bits(each) for each in found]
    is_bare = [values.is_hex(each) or values.is_listed(each) for each in found]
    return grid.has_pairs and bool(found) and all(is_bare) and not any(is_decimal)


def _is_record_key(key: str) -> bool:
    """Tell whether a key says what its value is, as "best_rule" does, and is no name like "rule30"."""
    return words.is_plain(re.sub("(?i)^(best|final|top|winning)", "", key))


def _rows_of_tables(grid: Grid) -> list[Row]:
    chosen = [row for row in grid.rows if row.fields[0] == grid.choice and len(row.fields) > 1]
    if chosen and grid.choice and not grid.choice.isdigit():
        grid.choice_used = True
        return chosen
    is_long = _has_long_tables(grid)
    rows = [row for row in grid.rows if not is_key(row) and not _is_remark(row, is_long)]
    named = [
        row for row in grid.rows if words.role(row.fields[0]) is Role.TABLE and not is_key(row)
    ]
    if not any(_is_record_key(row.fields[0]) or is_long for row in named):
        return rows
    # Beside a key called "rule", a small number under another key is no second rule.
    named = [row for row in named if values.may_be_table(row.fields[-1])] or named
    numbers = {row.number for row in named}
    rows = [
        row for row in grid.rows if row.number in numbers or values.is_surely_table(row.fields[-1])
    ]
    if len({values.is_surely_table(row.fields[-1]) for row in rows}) > 1:
        choices = {
            grid.request._replace(column=row.fields[0]): f"for the key {quote(row.fields[0])}"
            for row in rows
        }
        raise UnclearError(f"{len(rows)} of its keys may hold the table", choices)
    return rows


def sort_out(grid: Grid) -> None:
    """Of rows that each have a key and a value, keep those with tables, and record the others."""
    tables = _rows_of_tables(grid)
    numbers = {row.number for row in tables}
    for row in grid.rows:
        if row.number not in numbers:
            take_row(grid, row)
    grid.rows = tables
    # In a record, "rule" says what the value is, and is not its name.
    is_record = len(tables) == 1 and (grid.keys or grid.aside or grid.name)
    if is_record and len(tables[0].fields) == 2 and words.role(tables[0].fields[0]) is Role.TABLE:
        key, value = tables[0].fields
        grid.header, grid.rows = [key], [Row(tables[0].number, [value])]
