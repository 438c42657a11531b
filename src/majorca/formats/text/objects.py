"""Find the cells in a JSON object, or in anything else that has keys. pandas writes these:

    {"0": {"0": 0, "1": 1}, ...}                        orient="columns", and "index" alike
    [{"0": 0, "1": 1}, ...]                             orient="records"
    {"columns": [...], "index": [...], "data": [...]}   orient="split"
    {"schema": {...}, "data": [{...}, ...]}             orient="table"

Any other object must have one list of cells, unless the user chooses one by its key.
"""

import re
from collections.abc import Iterable
from typing import Any

from majorca.common.errors import MajorcaError, quote
from majorca.formats.options import Reading
from majorca.formats.text import columns
from majorca.formats.text.calls import Value
from majorca.formats.text.fields import clean
from majorca.formats.text.held import Grid

Object = dict[str, Any]


def _are_numbers(keys: Iterable[str]) -> bool:
    return all(re.fullmatch("[0-9]{1,18}", key) for key in keys)


def _in_order(keys: Iterable[str]) -> list[str]:
    """Keep keys as they come, but sort numbered ones: a writer may have put c10 before c2."""
    keys = list(keys)
    numbered = {key: re.fullmatch(r"(\D*)([0-9]{1,18})", key) for key in keys}
    stems = list(dict.fromkeys(found[1] for found in numbered.values() if found))
    places = {key: (stems.index(m[1]), int(m[2])) for key, m in numbered.items() if m}
    in_turn = iter(sorted(places, key=places.__getitem__))
    if len(stems) > 1 and keys != sorted(keys):
        return keys
    return [next(in_turn) if key in places else key for key in keys]


def _is_flat(value: Value) -> bool:
    items = value.values() if isinstance(value, dict) else value
    return not isinstance(value, str) and all(isinstance(item, str) for item in items)


def from_records(records: list[Object], reading: Reading) -> Grid | Value:
    """Read an object for each row.

    If each has a list under one key, those lists are what counts.
    """
    names = _in_order(dict.fromkeys(key for record in records for key in record))
    if all(map(_is_flat, records)):
        return Grid([[record.get(name, "") for name in names] for record in records], names)
    key = _key_of_cells(records[0], reading)
    if missing := [k for k, record in enumerate(records, 1) if key not in record]:
        raise MajorcaError(f"object {missing[0]} lacks the key {quote(key)}, which the first has")
    reading.notes.append(f"of each object, only {quote(key)} was read")
    return [record[key] for record in records]


def _from_objects(outer: Object, reading: Reading) -> Grid:
    """Read objects in an object.

    The names of columns may be words, but an index is usually numbers.
    """
    keys = _in_order(outer)
    inner = _in_order(dict.fromkeys(key for item in outer.values() for key in item))
    if _are_numbers(keys) and not _are_numbers(inner):
        return Grid([[outer[row].get(name, "") for name in inner] for row in keys], inner)
    if _are_numbers(keys) == _are_numbers(inner) and not reading.transpose:
        reading.notes.append(
            "the outer keys were read as columns, as pandas writes them by default: "
            'for orient="index", give --transpose'
        )
    return Grid([[outer[name].get(row, "") for name in keys] for row in inner], keys)


def _from_schema(table: Object, reading: Reading) -> Grid | Value:
    index = table["schema"].get("primaryKey", [])
    skipped = {clean(name) for name in index if isinstance(name, str)} if len(index) == 1 else ()
    records = [{k: v for k, v in row.items() if k not in skipped} for row in table["data"]]
    return from_records(records, reading)


def _key_of_cells(given: Object, reading: Reading) -> str:
    """Return the key of the one list.

    If the user's choice of columns picks it, that choice is used up.
    """
    keys = [key for key, item in given.items() if isinstance(item, list) and item]
    if len(keys) > 1 and reading.chooses:
        names = list(given)
        keys = [names[k] for k in columns.chosen(names, len(names), reading) if names[k] in keys]
        reading.columns = reading.drop = ()
    if not keys:
        raise MajorcaError("expected one list of rows, but found 0 among the outermost keys")
    if len(keys) > 1:
        names = list(given)
        longest = names.index(max(keys, key=lambda key: len(str(given[key]))))
        raise MajorcaError(
            f"expected one list of rows, but found {len(keys)}, under "
            f"{', '.join(map(quote, keys[:8]))}: choose one, as in "
            f"{columns.advice('--columns', [longest], names, len(names))}"
        )
    return keys[0]


def _is_table_of_lists(given: Object) -> bool:
    """Tell whether each key is a column, as in DataFrame.to_dict("list")."""
    items = list(given.values())
    alike = all(isinstance(i, list) and _is_flat(i) and len(i) == len(items[0]) for i in items)
    is_long = {"x", "y"} <= given.keys() or "row" in given
    return alike and len(items) > 1 and (columns.are_numbered(list(given)) or is_long)


def _folded(given: Object, reading: Reading) -> Value | None:
    """Return the rows of a flat list of cells, if the keys beside it give its shape."""
    sides = given.get("shape", [given.get("height"), given.get("width")])
    lists = [item for key, item in given.items() if key != "shape" and isinstance(item, list)]
    if not (_is_row(sides) and len(sides) == 2 and _are_numbers(sides) and len(lists) == 1):
        return None
    height, width = map(int, sides)
    cells = lists[0]
    if not _is_flat(cells) or height < 2 or not cells or len(cells) != height * width:
        return None
    reading.notes.append(f"its flat list was read row by row, as {height} rows of {width} cells")
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def are_records(value: Value) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(i, dict) for i in value)


def unpacked(given: Object, reading: Reading) -> tuple[Grid | Value, Object]:
    """Return the table or the list that holds an object's cells, and the keys that stand beside a
    list.
    """
    data = given.get("data", "")
    if isinstance(given.get("schema"), dict) and are_records(data):
        return _from_schema(given, reading), {}
    if isinstance(data, list) and given.keys() & {"columns", "index"}:
        names = given.get("columns")
        if isinstance(names, list) and _is_flat(names) and all(map(_is_row, data)):
            return Grid(data, [clean(name) for name in names]), {}
        if names is None and isinstance(given["index"], list):  # a Series
            return data, {}
    if all(isinstance(item, dict) and _is_flat(item) for item in given.values()):
        return _from_objects(given, reading), {}
    if _is_flat(given) and columns.are_numbered(list(given)):  # a Series, or one record
        return from_records([given], reading), {}
    if _is_table_of_lists(given):
        names = _in_order(given)
        if not reading.transpose:
            reading.notes.append("each key was read as a column: if it is a row, give --transpose")
        return Grid([list(row) for row in zip(*(given[name] for name in names))], names), {}
    if rows := _folded(given, reading):
        return rows, {}
    key = _key_of_cells(given, reading)
    return given[key], {name: item for name, item in given.items() if name != key}


def _is_row(value: Value) -> bool:
    return isinstance(value, list) and _is_flat(value)
