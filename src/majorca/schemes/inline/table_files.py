"""Files of tables, one a line or as JSON, with or without names:

# any comment
gkl  005f005f005f005f005fff5f005fff5f
das: 0x070007ff0f000fff0f0007ff0f310fff
"""

import json
import re
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, quote, warn
from majorca.schemes.inline.forms import MOORE, VON_NEUMANN, Form, is_inline, on_row, read_number

MAX_BYTES = 2**24

# The digits run to the end of the line, perhaps in groups or as a list.
_NAMED = re.compile(r"""["']?([^\s,;:="']+)["']?(?:\s*[:=,;]\s*|\s+)(.+)""")
_BITS = re.compile(r"[01]+")


def is_scheme_file(path: str, text: str) -> bool:
    keys = r"(?m)^\s*(\[+\s*[a-z\"']|(version|name|rules|phases|steps|size)\b[^=\n]*=)"
    is_json = re.match(r'\s*\[\s*"[^"]*"\s*(,|\]\s*$)', text)
    return path.lower().endswith(".toml") or (bool(re.search(keys, text)) and not is_json)


def _digits(text: str) -> str:
    text = text.strip().strip("\"',;")
    return text if is_inline(text) else re.sub(r"\.0*\b|[\s,;_\[\]{}()\"']", "", text)


def _is_table(digits: str) -> bool:
    return is_inline(digits) or bool(re.fullmatch(r"[0-9a-fA-F]+", digits))


def _fits(digits: str, each: int) -> bool:
    """Whether it has the length of a table, at so many entries a digit."""
    return each * len(digits) in (8, 32, 128, 512, 2048, 8192)


def _from_json(text: str) -> list[tuple[str, str]] | None:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if isinstance(value, list) and all(each in (0, 1) for each in value):
        value = [value]
    if not isinstance(value, list | dict):
        return None

    def written(item: Any) -> str:
        bits = isinstance(item, list) and all(each in (0, 1) for each in item)
        return "".join(str(int(each)) for each in item) if bits else _digits(str(item))

    items = value.items() if isinstance(value, dict) else (("", each) for each in value)
    return [(name, written(item)) for name, item in items]


def _from_lines(text: str) -> list[tuple[str, str]]:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if not (line := line.partition("#")[0].strip()) or line.startswith(("%", "//")):
            continue
        digits, named = _digits(line), _NAMED.fullmatch(line)
        bare = is_inline(line) or _fits(digits, 1 if _BITS.fullmatch(digits) else 4) or not named
        listed = named and _BITS.fullmatch(digits) and not _fits(_digits(named[2]), 1)
        if _is_table(digits) and (bare or listed):
            rows.append(("", digits))
        elif named and _is_table(_digits(named[2])):
            rows.append((named[1], _digits(named[2])))
        elif rows or number > 10:
            raise MajorcaError(f"line {number}: {quote(line)} is no table, with or without a name")
        else:
            warn(f"line {number} of a file of tables was skipped as a title: {quote(line)}")
    parts = [digits for name, digits in rows if not name and _BITS.fullmatch(digits)]
    if (
        len(parts) == len(rows) > 1
        and _fits("".join(parts), 1)
        and (len(parts[0]) < 9 or not _fits(parts[0], 1))
    ):
        return [("", "".join(parts))]  # one table, wrapped
    return rows


def _kind(tables: list[str]) -> str:
    """One kind for the whole file, since a hex string may happen to have no letter."""
    if all(_BITS.fullmatch(each) and _fits(each, 1) for each in tables):
        return "bits"
    padded = all(_fits(each, 4) for each in tables) and any(each[0] == "0" for each in tables)
    if any(_BITS.fullmatch(each) and len(each) > 8 and not _fits(each, 4) for each in tables):
        return "bits"  # to be refused for its length
    return "hex" if padded or not all(map(str.isdigit, tables)) else "wolfram"


def _turns_like_moore(entries: str) -> bool:
    """A table that is the same with rows and columns swapped is hardly one of radius 4."""
    cube = np.frombuffer(entries.encode(), np.uint8).reshape((2,) * 9)
    return bool((cube == cube.transpose(np.arange(9).reshape(3, 3).T.ravel())).all())


def _prefix(tables: list[str], declared: Form) -> str:
    kind, cells = declared.kind or _kind(tables), declared.cells
    if cells is None and kind == "wolfram":
        bits = max(read_number(each).bit_length() for each in tables)
        cells = on_row(next((radius for radius in range(1, 6) if bits <= 2 << 2 * radius), 6))
    if cells is None and {len(each) for each in tables} == {512 if kind == "bits" else 128}:
        entries = (each if kind == "bits" else f"{int(each, 16):0512b}" for each in tables)
        cells = MOORE if all(map(_turns_like_moore, entries)) else None
    words = {MOORE: "moore:", VON_NEUMANN: "von-neumann:", None: ""}
    place = words[cells] if cells in words else f"r{cells.cells // 2}:"  # type: ignore[union-attr]
    return f"{kind}:{place}{'reversed:' if declared.reversed else ''}"


def read(text: str, declared: Form) -> tuple[list[tuple[str, str]], str]:
    """Each table's name, if any, and its inline form; and the prefix that was put before bare digits."""
    rows = _from_json(text) or _from_lines(text)
    if not rows or not all(_is_table(digits) for _, digits in rows):
        raise MajorcaError("it is neither a scheme file nor a file of tables")
    if declared.kind == "hex":
        rows = [(name, re.sub("^0[xX]", "", digits)) for name, digits in rows]
    bare = [digits for _, digits in rows if not is_inline(digits)]
    prefix = _prefix(bare, declared) if bare else ""
    said = _prefix(["0"], declared._replace(kind="bits")).removeprefix("bits:")
    forms = [prefix + d if not is_inline(d) else said + d if d[:2] == "0x" else d for _, d in rows]
    return [(name, form) for (name, _), form in zip(rows, forms)], prefix
