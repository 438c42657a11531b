"""Lays tables out as text, within 80 columns."""

import hashlib
import textwrap
from collections.abc import Sequence
from itertools import takewhile, zip_longest
from typing import NamedTuple

from majorca.common.errors import printable
from majorca.plans.conditions import DECLARED

WIDTH = 80
_LONGEST_NAME = 30
_KEYS = (
    "scheme",
    "size",
    "T",
    "start",
    *DECLARED,
    "group",
    "seed",
    "name",
    "phase",
    "step",
)
_LEFT = (
    *(name for name, condition in DECLARED.items() if not condition.is_number),
    "group",
    "result",
    "scheme",
    "start",
    "against",
    "name",
    "description",
    "first failing trials",
    "",
    "source",
)


class Table(NamedTuple):
    title: str
    rows: Sequence[dict[str, str]]
    note: str = ""


def _shortened(text: str) -> str:
    """Shorten a long name, such as a table's digits, and add a hash that keeps it distinct."""
    if len(text) <= _LONGEST_NAME or " " in text.strip():
        return text
    return f"{text[: _LONGEST_NAME - 8]}...#{hashlib.sha256(text.encode()).hexdigest()[:4]}"


def _parts(widths: dict[str, int], width: int, gap: int) -> list[list[str]]:
    """Split the columns into parts that fit the width.

    Each part repeats the columns that say which row is which.
    """
    keys = list(takewhile(_KEYS.__contains__, widths))
    parts = [keys.copy()]
    titles = list(widths)[len(keys) :]
    for title, following in zip_longest(titles, titles[1:]):
        needed = sum(widths[each] + gap for each in parts[-1]) + widths[title]
        if following == "":  # a column of stars has no title, and stays with the one before it
            needed += gap + widths[following]
        if needed > width and title and len(parts[-1]) > len(keys):
            parts.append(keys.copy())
        parts[-1].append(title)
    return parts


def render(table: Table, width: int = WIDTH) -> str:
    titles = list(table.rows[0])
    rows = [{t: t for t in titles}, *({t: printable(row[t]) for t in titles} for row in table.rows)]
    widths = {title: max(len(row[title]) for row in rows) for title in titles}
    if sum(widths.values()) + 2 * len(titles) - 2 > width:
        rows = [{title: _shortened(cell) for title, cell in row.items()} for row in rows]
        widths = {title: max(len(row[title]) for row in rows) for title in titles}
    if "description" in widths:  # prose is wrapped in the room that is left
        widths["description"] = max(
            20, width - sum(widths[t] + 2 for t in titles if t != "description")
        )
    # Columns move closer if that saves cutting the table in two.
    gap = 1 if len(_parts(widths, width, 1)) < len(_parts(widths, width, 2)) else 2
    lines = textwrap.wrap(printable(table.title), width, break_on_hyphens=False)
    for number, part in enumerate(_parts(widths, width, gap)):
        if number:
            lines.append("")
        for row in rows:
            wrapped = (
                textwrap.wrap(row[t], widths[t] or 1) if t == "description" else [row[t]]
                for t in part
            )
            for cells in zip_longest(*wrapped, fillvalue=""):
                padded = (
                    c.ljust(widths[t]) if t in _LEFT else c.rjust(widths[t])
                    for c, t in zip(cells, part)
                )
                lines.append((" " * gap).join(padded).rstrip())
    return "\n".join([*lines, *textwrap.wrap(table.note, width)])
