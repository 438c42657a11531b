"""Nested lists: JSON, Mathematica's braces, and arrays as Python prints them."""

import io
import json
import re
from typing import IO, Any

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.formats.options import Reading
from majorca.formats.text import grid
from majorca.formats.text.table import Table

_ROW = re.compile(r"\[([^\[\]]*+)\]")


def _bare(text: str) -> str:
    """Without Mathematica's comments, or lines of comment at the top."""
    text = re.sub(r"\A(?:\s*+(?://|#).*+)++", "", text)
    first, *rest = text.split("(*")
    return (first + "".join(part.partition("*)")[2] for part in rest)).strip()


def matches(text: str) -> bool:
    return _bare(text[:10_000]).startswith(("[", "{"))


def _json_rows(text: str) -> list[list[Any]]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = error if isinstance(error, json.JSONDecodeError) else "it is too deep or too long"
        raise MajorcaError(f"not valid JSON: {cause}") from None
    fields = value if isinstance(value, dict) else {"": value}
    lists = [item for item in fields.values() if isinstance(item, list) and item]
    if len(lists) != 1:
        raise MajorcaError(f"expected one list of rows in the JSON, but found {len(lists)}")
    rows = lists[0]
    if not all(isinstance(row, list) or (isinstance(row, str) and len(row) > 1) for row in rows):
        rows = [rows]
    for key, size in (("width", len(rows[0])), ("height", len(rows))):
        if fields.get(key, size) != size:
            raise MajorcaError(f"the JSON's {key} differs from that of its rows, which is {size}")
    return rows


def read(text: str, reading: Reading) -> Cells:
    text = _bare(text)
    if '"' in text:
        parsed = _json_rows(text)
        count = len(parsed)

        def fields(k: int) -> list[str]:
            return ["" if cell is None else str(cell) for cell in parsed[k]]
    else:
        text = text.rstrip(";").replace("{", "[").replace("}", "]")
        if not re.fullmatch(r"R|\[R(?:,?R)*+,?\]", "".join(_ROW.sub("R", text).split())):
            raise MajorcaError("expected a list of rows in matching brackets, two deep at most")
        rows = _ROW.findall(text)
        count = len(rows)

        def fields(k: int) -> list[str]:
            row = rows[k].replace("null", " ")
            return row.split(",") if "," in row else row.split()

    return Table(range(1, count + 1), fields, reading, "row", bare=True).cells()


def write(cells: Cells, file: IO[bytes], brackets: bytes) -> None:
    opening, closing, rows = brackets[:1], brackets[1:], io.BytesIO()
    grid.write(cells, rows, b",")
    inner = rows.getvalue()[:-1].replace(b"\n", closing + b",\n " + opening)
    file.write(opening * 2 + inner + closing * 2 + b"\n")
