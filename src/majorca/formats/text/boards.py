"""Read tables with one flattened board a row, perhaps after other columns:

id,delta,stop_0,stop_1,...,stop_8
0,3,0,1,0,0,0,1,1,1,1                 the board 010/001/111
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, takewhile

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.formats.frames import Frames, Numbered
from majorca.formats.options import Reading
from majorca.formats.text import columns
from majorca.formats.text.fields import Lines, Split, clean
from majorca.formats.text.table import Table
from majorca.formats.text.words import is_title


def _numbered_columns(header: list[str]) -> list[range]:
    """Return the runs of four or more names that count up, such as stop_0, stop_1, ..."""

    def key(column: int) -> object:
        found = re.fullmatch(r"(\D*)([0-9]{1,9})", clean(header[column]))
        return found and (found[1], int(found[2]) - column)

    runs = [list(run) for name, run in groupby(range(len(header)), key) if name]
    return [range(run[0], run[-1] + 1) for run in runs if len(run) >= 4]


def _columns(first: list[str], runs: list[range], reading: Reading) -> tuple[range, Shape] | None:
    """Return the columns of the boards, if `--size` or the names say that these are boards."""
    size, length = reading.size, len(runs[0]) if runs else len(first)
    if reading.several and size and size.height > 1 and size.cells <= length < size.cells + 8:
        last = runs[0].stop if runs else length
        return range(last - size.cells, last), size
    # Beside one index, numbered columns are just a grid.
    if reading.chooses or reading.expects_rings:
        return None
    others = len(first) - length - (not clean(first[-1]))  # a line may end in its separator
    if runs and others > 1 and (side := math.isqrt(length)) ** 2 == length:
        return runs[0], Shape(side, side)
    return None


def _chosen(first: list[str], is_header: bool, reading: Reading) -> Sequence[int]:
    has_names = reading.chooses and (is_header or _numbered_columns(first))
    return columns.chosen(
        [clean(name) for name in first] if has_names else None, len(first), reading
    )


def find(lines: Lines, split: Split, reading: Reading) -> Frames | None:
    if (reading.chooses or reading.expects_rings) and not (
        reading.size and reading.size.height > 1
    ):
        return None
    if reading.coordinates or not (reading.several or is_title(lines[0][1])):
        return None
    lines = [(k, line) for k, line in lines if line.strip(",; \t")]
    if not lines:
        return None
    above = list(takewhile(is_title, (line for _, line in lines[:100])))
    titles = max(len(above) - 1, 0)  # the last names the columns
    lines = lines[titles:]
    first = split(lines[0][1])
    count, kept = len(first), _chosen(first, is_title(lines[0][1]), reading)
    first = [first[k] for k in kept] if reading.chooses else first
    runs = _numbered_columns(first)
    if not (found := _columns(first, runs, reading)):
        return None
    span, shape = found
    places = kept[span.start : span.stop]
    rows = lines[1:] if runs or is_title(lines[0][1]) else lines
    if not rows:
        return None
    if titles:
        reading.notes.append(f"what is above line {lines[0][0]} was skipped as a title")
    skipped = "; the other columns were skipped" if len(places) < count else ""
    names = [clean(name) for name in split(lines[0][1])]
    as_rings = columns.advice("--columns", places, names, count)
    rings = "" if reading.size else f"; {as_rings} reads them as rings instead"
    reading.notes.append(
        f"columns {places[0] + 1} to {places[-1] + 1} of each line were read as one {shape} board, "
        f"row by row{skipped}{rings}"
    )

    def read(part: Lines, reading: Reading) -> Cells:
        def fields(k: int) -> list[str]:
            if len(row := split(part[k][1])) != count:
                raise MajorcaError(f"line {part[k][0]} has {len(row)} fields, not {count}")
            return [row[place] for place in places]

        already_chosen = replace(reading, columns=(), drop=())
        cells = Table([k for k, _ in part], fields, already_chosen, "line", bare=True).cells()
        return cells.reshape(-1, *shape.axes)

    each = Numbered(lambda k, reading: read(rows[k : k + 1], reading)[0], len(rows))
    return Frames(each, "board", sizes=str(shape), stacked=True, whole=partial(read, rows))
