"""Read tables in which one field holds a whole ring:

ic,label
110010111,1
"[0, 1, 0, 1, 0, 0, 1, 1, 1]",1         as pandas writes a column of lists
"""

import re
from collections.abc import Sequence

import numpy as np

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.options import Reading
from majorca.formats.text import columns
from majorca.formats.text.fields import Row, clean

_RING = re.compile(r"[01]+|[\[({]?[01](?:(?:, ?|\s+)[01]){2,}[\])}]?")


def cells_in(field: str) -> str:
    """Return the cells that a field spells out, or the empty string if it holds anything else."""
    field = clean(field)
    return re.sub("[^01]", "", field) if _RING.fullmatch(field) else ""


def find(
    first: list[str], kept: Sequence[int], names: columns.Names, reading: Reading
) -> list[int]:
    """Find which of the kept columns hold rings, by the table's first row. Usually none does."""
    # Without a header, a short run such as 101 is as likely to be a number.
    shortest = 2 if reading.columns else 3 if names else 5
    found = [k for k in kept if k < len(first) and len(cells_in(first[k])) >= shortest]
    if not found or reading.columns:
        return found if len(found) == len(kept) else []
    if len(kept) > 8 or (names and columns.are_numbered([names[k] for k in kept])):
        return []
    if len(found) > 1:
        raise MajorcaError(
            f"{columns.describe(found, names)} each hold a run of cells: choose one, as in "
            f"{columns.advice('--columns', found[:1], names, len(first))}, or several to join them"
        )
    if others := [k for k in kept if k not in found]:
        reading.notes.append(
            f"each row's cells were read from {columns.describe(found, names)}, and "
            f"{columns.describe(others, names)} {'was' if len(others) == 1 else 'were'} skipped"
        )
    return found


def read(rows: Sequence[Row], found: list[int], unit: str) -> Cells:
    rings: list[str] = []
    for line, fields in rows:
        if len(fields) != len(rows[0].fields):
            raise MajorcaError(f"{unit} {line} has {len(fields)} fields, not {len(rows[0].fields)}")
        parts = [cells_in(fields[k]) for k in found]
        if not all(parts):
            k = found[parts.index("")]
            raise MajorcaError(
                f"{unit} {line}, column {k + 1} is {quote(clean(fields[k]))}, not a run of 0s and 1s"
            )
        rings.append("".join(parts))
        if len(rings[-1]) != len(rings[0]):
            raise MajorcaError(
                f"rows differ in length: {unit} {line} has {describe_count(len(rings[-1]), 'cell')}, "
                f"but {unit} {rows[0].number} has {len(rings[0])}; a program that took them for "
                "numbers may have dropped their leading zeros"
            )
    check_size(len(rings[0]), len(rings))
    return np.frombuffer("".join(rings).encode(), np.uint8).reshape(len(rings), -1) & np.uint8(1)
