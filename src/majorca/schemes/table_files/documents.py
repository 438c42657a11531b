"""Find the rows of a JSON document, or of nested lists.

["005f...", "0700..."]                            a row for each item
[{"name": "gkl", "rule": "005f..."}, ...]         the keys become the header
{"gkl": "005f...", "das": "0700..."}              a row of two fields for each key
{"radius": 3, "rules": [...]}                     keys of the whole file, and then its tables
{"name": [...], "rule": [...]}                    columns, as pandas writes them
{"gkl": {"rule": "005f...", "score": 0.8}, ...}   records by their names
"""

import json
from collections.abc import Collection
from typing import Any

from majorca.common.errors import MajorcaError, quote
from majorca.formats.text.fields import Row
from majorca.schemes.table_files import keys, values, words
from majorca.schemes.table_files.grid import Grid
from majorca.schemes.table_files.request import UnclearError
from majorca.schemes.table_files.words import Role

_MAX_DEPTH = 8


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise MajorcaError(f"the key {quote(key)} is given twice, with different values")
    return found


def parse(text: str) -> Any:
    """Return the value of JSON, or of JSON Lines, with its numbers as written.

    Return None for any other text.
    """
    decoder = json.JSONDecoder(
        parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats
    )
    lines = [line for line in text.split("\n") if line.strip()]
    if not lines or lines[0].lstrip()[0] not in "[{":
        return None
    try:
        if len(lines) > 1 and all(line[0] == "{" and line.rstrip()[-1] == "}" for line in lines):
            return [decoder.decode(line) for line in lines]
        return decoder.decode(text)
    except (json.JSONDecodeError, RecursionError):
        return None


def _field(value: Any) -> str | None:
    """Return a value as one field.

    Return None if it holds several, though a list of bits is only one.
    """
    if isinstance(value, list):
        items = [str(item) for item in value if not isinstance(item, list | dict)]
        is_bits = len(items) == len(value) > 2 and all(map(values.is_bit, items))
        return values.from_list("".join(map(values.digits, items))) if is_bits else None
    if isinstance(value, dict):
        return None
    return "" if value is None else str(value).strip()


def _flat(record: dict[str, Any], depth: int = 0) -> dict[str, str]:
    """Return a record's fields, with those of the records inside it, so that a radius is found
    anywhere.
    """
    found: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth < _MAX_DEPTH:
            for inner, text in _flat(value, depth + 1).items():
                is_taken = inner in record or inner in found
                found[f"{key}.{inner}" if is_taken else inner] = text
        else:
            found[key] = _text(value)
    return found


def _text(value: Any) -> str:
    field = _field(value)
    return "(several values)" if field is None else field


def _set_rows(grid: Grid, rows: list[list[str]], header: list[str] | None = None) -> None:
    grid.rows = [Row(k, fields) for k, fields in enumerate(rows, 1)]
    grid.header = header or []


def _take_keys(grid: Grid, document: dict[str, Any], but: Collection[str]) -> None:
    others = {key: value for key, value in document.items() if key not in but}
    for key, text in _flat(others).items():
        keys.take(grid, key, text)


def _records(grid: Grid, records: list[dict[str, Any]]) -> None:
    flat = [_flat(record) for record in records]
    header = list(dict.fromkeys(key for record in flat for key in record))
    if len(header) * len(flat) > 2**22:
        raise MajorcaError(f"its records have {len(header):,} different keys, which is too many")
    _set_rows(grid, [[record.get(key, "") for key in header] for record in flat], header)


def _list(grid: Grid, items: list[Any]) -> None:
    if items and all(isinstance(item, dict) for item in items):
        _records(grid, items)
    else:
        rows = [item if isinstance(item, list) else [item] for item in items]
        _set_rows(grid, [[_text(part) for part in row] for row in rows])


def _labels(value: Any) -> list[Any]:
    return list(value) if isinstance(value, dict) else list(range(len(value)))


def _under(grid: Grid, document: dict[str, Any], main: str, depth: int) -> None:
    """Read the tables under one key. The other keys are columns beside them, or hold for all."""
    tables = document[main]
    labels = _labels(tables)
    is_column = all(_field(tables[label]) is not None for label in labels)
    columns = {
        key: value
        for key, value in document.items()
        if is_column and type(value) is type(tables) and _labels(value) == labels
    }
    _take_keys(grid, document, but=(*columns, main))
    if len(columns) > 1 or (is_column and isinstance(tables, list)):
        rows = [[_text(column[label]) for column in columns.values()] for label in labels]
        if isinstance(tables, dict):
            _set_rows(grid, [[label, *row] for label, row in zip(labels, rows)], ["", *columns])
        else:
            _set_rows(grid, rows, list(columns))
        return
    grid.choice_used = grid.choice_used or grid.choice == main
    if words.kind(main):
        grid.keys.append(("kind", main))
    fill(grid, tables, depth + 1)


def _holds_tables(key: str, value: Any) -> bool:
    """Tell whether a key's value is tables, by the key's word or by what the value looks like."""
    if (role := words.role(key)) in (Role.TABLE, Role.SETTING):
        return role is Role.TABLE
    items = value.values() if isinstance(value, dict) else value
    parts = [value] if _field(value) is not None else items
    return any(values.is_surely_table(_text(part)) for part in parts)


def _has_records_of_tables(value: Any) -> bool:
    """Tell whether a value is a list of records, and the first of them holds a table."""
    if not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return False
    return any(_holds_tables(key, item) for key, item in value[0].items())


def _as_truth_table(grid: Grid, document: dict[str, Any]) -> bool:
    """Take lists of one length as columns, if one lists the neighbourhoods for the others' bits."""
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    for cells in lists.values():
        if values.are_neighbourhoods([_text(item) for item in cells]):
            columns = {key: value for key, value in lists.items() if len(value) == len(cells)}
            if any(_field(value) for value in columns.values()):
                _take_keys(grid, document, but=columns)
                rows = [[_text(item) for item in row] for row in zip(*columns.values())]
                _set_rows(grid, rows, list(columns))
                return True
    return False


def _dictionary(grid: Grid, document: dict[str, Any], depth: int) -> None:
    nested = [key for key, value in document.items() if _field(value) is None]
    plain = [key for key in document if key not in nested]
    if {"columns", "data"} <= set(nested) and isinstance(document["data"], list):
        _take_keys(grid, document, but=("columns", "data"))
        _list(grid, document["data"])
        grid.header = [_text(heading) for heading in document["columns"]]
        if any(len(row.fields) > len(grid.header) for row in grid.rows):
            raise MajorcaError("a row of its data has more fields than it has columns")
        return
    if _as_truth_table(grid, document):
        return
    if grid.choice in nested:
        _under(grid, document, grid.choice, depth)
        return
    holding = [key for key in document if _holds_tables(key, document[key])]
    if any(key in nested and words.role(key) is Role.TABLE for key in holding):
        holding = [key for key in holding if words.role(key) is Role.TABLE]
    if not nested or grid.choice in plain or (holding and set(holding) <= set(plain)):
        _set_rows(grid, [[key, text] for key, text in _flat(document).items()])
        grid.has_pairs = True
        return
    records = {key: document[key] for key in nested if isinstance(document[key], dict)}
    named = [key for key in nested if words.role(key) is Role.TABLE and words.is_plain(key)]
    is_alike = len(records) == len(nested) and len(set(map(frozenset, records.values()))) == 1
    has_table_key = any(words.role(key) is Role.TABLE for each in records.values() for key in each)
    lists_of_records = [key for key in nested if _has_records_of_tables(document[key])]
    if is_alike and has_table_key and not named and not set(holding) & set(plain):
        _take_keys(grid, document, but=records)
        _records(grid, [{"name": key} | record for key, record in records.items()])
    elif len(candidates := holding or lists_of_records or nested) == 1:
        _under(grid, document, candidates[0], depth)
    else:
        choices = {grid.request._replace(column=key): f"for {quote(key)}" for key in candidates}
        raise UnclearError(f"{len(candidates)} of its keys may hold the tables", choices)


def fill(grid: Grid, document: Any, depth: int = 0) -> None:
    if depth > _MAX_DEPTH:
        raise MajorcaError("its lists or records are nested too deeply")
    grid.unit = "item"
    if (field := _field(document)) is not None:
        _set_rows(grid, [[field]])
    elif isinstance(document, list):
        _list(grid, document)
    else:
        _dictionary(grid, document, depth)
