"""Nested lists: JSON, Mathematica's braces, and arrays as Python prints them."""

import io
import json
import re
from dataclasses import replace
from functools import partial
from typing import IO, Any

from majorca.common.errors import MajorcaError, at
from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.formats.frames import Frame, Frames
from majorca.formats.options import Reading
from majorca.formats.text import grid
from majorca.formats.text.table import Table

_ROW = re.compile(r"\[([^\[\]]*+)\]")
_GRID = re.compile(r"\[(?:[^\[\]]*+\[[^\[\]]*+\])++[^\[\]]*+\]")


def _bare(text: str) -> str:
    """Without Mathematica's comments, or lines of comment at the top."""
    text = re.sub(r"\A(?:\s*+(?://|#).*+)++", "", text)
    first, *rest = text.split("(*")
    return (first + "".join(part.partition("*)")[2] for part in rest)).strip()


def matches(text: str) -> bool:
    return _bare(text[:10_000]).startswith(("[", "{"))


def _json_list(text: str) -> tuple[list[Any], dict[str, Any]]:
    """The one list in a JSON text, and the fields beside it."""
    try:
        value = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = error if isinstance(error, json.JSONDecodeError) else "it is too deep or too long"
        raise MajorcaError(f"not valid JSON: {cause}") from None
    fields = value if isinstance(value, dict) else {"": value}
    lists = [item for item in fields.values() if isinstance(item, list) and item]
    if len(lists) != 1:
        raise MajorcaError(f"expected one list of rows in the JSON, but found {len(lists)}")
    return lists[0], {key: item for key, item in fields.items() if item is not lists[0]}


def _json_rows(rows: list[Any], fields: dict[str, Any]) -> list[list[Any]]:
    if not all(isinstance(row, list) or (isinstance(row, str) and len(row) > 1) for row in rows):
        rows = [rows]
    for key, size in (("width", len(rows[0])), ("height", len(rows))):
        if fields.get(key, size) != size:
            raise MajorcaError(f"the JSON's {key} differs from that of its rows, which is {size}")
    return rows


def _read_json(rows: list[Any], beside: dict[str, Any], reading: Reading) -> Cells:
    parsed = _json_rows(rows, beside)

    def fields(k: int) -> list[str]:
        return ["" if cell is None else str(cell) for cell in parsed[k]]

    return Table(range(1, len(parsed) + 1), fields, reading, "row", bare=True).cells()


def _read_bare(text: str, reading: Reading) -> Cells:
    if not _is_list_of(_ROW, text):
        raise MajorcaError("expected a list of rows in matching brackets, or a list of such lists")
    rows = _ROW.findall(text)

    def fields(k: int) -> list[str]:
        row = rows[k].replace("null", " ")
        return row.split(",") if "," in row else row.split()

    return Table(range(1, len(rows) + 1), fields, reading, "row", bare=True).cells()


def _is_list_of(item: re.Pattern[str], text: str) -> bool:
    """Whether the text is one such item, or a list of them."""
    return bool(re.fullmatch(r"R|\[R(?:,?R)*+,?\]", "".join(item.sub("R", text).split())))


def _is_grid(value: Any) -> bool:
    """Whether a JSON value is a list of rows, each a list or a text such as "0110"."""
    if not isinstance(value, list) or not value:
        return False
    return all(
        isinstance(row, list) or (isinstance(row, str) and re.fullmatch("[01]{2,}", row))
        for row in value
    )


def _stack(each: list[Frame], reading: Reading) -> Frames:
    with at("frame 0"):
        first = each[0](replace(reading, notes=[]))
    return Frames(each, sizes=str(Shape.of_array(first.shape)), stacked=True, layered=True)


def split(text: str, reading: Reading) -> Frames:
    """Lists three deep are a stack or a cube."""
    text = _bare(text)
    if '"' in text:
        items, beside = _json_list(text)
        if all(map(_is_grid, items)):
            if beside.get("depth", len(items)) != len(items):
                raise MajorcaError(
                    f"the JSON's depth differs from that of its layers, which is {len(items)}"
                )
            return _stack([partial(_read_json, rows, beside) for rows in items], reading)
        return Frames([partial(_read_json, items, beside)])
    text = text.rstrip(";").replace("{", "[").replace("}", "]")
    if re.fullmatch(r"R(?:[ \t]*\n\s*R)++", _ROW.sub("R", text)):  # one list a line
        text = f"[{text}]"
    if re.match(r"\[\s*\[\s*\[", text) and _is_list_of(_GRID, text):
        return _stack([partial(_read_bare, rows) for rows in _GRID.findall(text)], reading)
    return Frames([partial(_read_bare, text)])


def write(cells: Cells, file: IO[bytes], brackets: bytes) -> None:
    opening, closing, rows = brackets[:1], brackets[1:], io.BytesIO()
    if cells.ndim == 3:
        for k, layer in enumerate(cells):
            file.write(b"," if k else opening)
            write(layer, file, brackets)
        file.write(closing + b"\n")
        return
    grid.write(cells, rows, b",")
    inner = rows.getvalue()[:-1].replace(b"\n", closing + b",\n " + opening)
    file.write(opening * 2 + inner + closing * 2 + b"\n")
