"""Read truth tables, which give each neighbourhood with its output, in any order.

011 1       l c r out       k output       111 110 101 100 011 010 001 000
100 0       0 1 1  1        3   1           1   1   1   0   1   0   0   0
...         ...             ...

A grid that looks like one of these is read as a truth table or refused. It is never read otherwise.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.formats.text.fields import Row
from majorca.rules.tables import MAX_INPUTS
from majorca.schemes.inline.prefixes import ROWS
from majorca.schemes.table_files import headings, places, values, words
from majorca.schemes.table_files.grid import Grid, Table
from majorca.schemes.table_files.request import UnclearError
from majorca.schemes.table_files.words import Role

_SUMS = re.compile(r"(?i)sum|total|count|ones|live|alive")


class Line(NamedTuple):
    """This is one line of a truth table."""

    place: str
    cells: str
    output: str


def _entries(lines: Sequence[Line]) -> str:
    """Return the outputs in the order of their neighbourhoods, each of which must be given."""
    # A spreadsheet drops the leading zeros of 001.
    size = max(len(line.cells) for line in lines)
    if size % 2 == 0 or not 3 <= size <= MAX_INPUTS:
        raise MajorcaError(
            f"its truth table has {size} cells, but a neighbourhood has an odd number of them, "
            f"from 3 to {MAX_INPUTS}"
        )
    seen: dict[str, Line] = {}
    for line in lines:
        cells = line.cells.zfill(size)
        if not values.is_bit(line.output):
            raise MajorcaError(
                f"{line.place}: the output for {cells} is {quote(line.output)}, not 0 or 1"
            )
        earlier = seen.setdefault(cells, line)
        if values.digits(earlier.output) != values.digits(line.output):
            raise MajorcaError(
                f"its truth table gives {cells} the output {earlier.output} on {earlier.place}, "
                f"but {line.output} on {line.place}"
            )
    every = [f"{k:0{size}b}" for k in range(1 << size)]
    if missing := [cells for cells in every if cells not in seen]:
        raise MajorcaError(
            f"its truth table lacks {describe_count(len(missing), 'neighbourhood')} of "
            f"{len(every)}: {', '.join(missing[:4])}{', ...' if len(missing) > 4 else ''}"
        )
    return "".join(values.digits(seen[cells].output) for cells in every)


def _table(lines: Sequence[Line]) -> Table:
    return Table("", values.listed(_entries(lines)), "its truth table", from_truth_table=True)


def _numbers_in(row: Row) -> list[str]:
    return [values.digits(field) for field in row.fields if values.digits(field).isdigit()]


def as_picture(grid: Grid, above: Row | None) -> Table | None:
    """Read Wolfram's picture: a line of neighbourhoods above a line of outputs, once or several
    times.
    """
    rows = [above, *grid.rows] if above and len(grid.rows) % 2 else grid.rows
    if len(rows) % 2 or grid.header or grid.choice:
        return None
    lines = []
    for upper, lower in zip(rows[::2], rows[1::2]):
        cells, outputs = _numbers_in(upper), _numbers_in(lower)
        if not values.are_neighbourhoods(cells) or sum(map(values.is_bit, outputs)) < 3:
            return None
        is_header = len(upper.fields) == len(lower.fields) and upper is above
        if is_header and (len(outputs) > len(cells) or words.role(upper.fields[0]) is Role.NAME):
            return None  # the outputs have a name or a score beside them
        if len(cells) != len(outputs):
            raise MajorcaError(
                f"{grid.place(upper)} has {len(cells)} neighbourhoods, but {grid.place(lower)} "
                f"has {len(outputs)} outputs"
            )
        for k, pair in enumerate(zip(cells, outputs), 1):
            lines.append(Line(f"{grid.place(lower)}, output {k}", *pair))
    if above and above is not rows[0]:
        headings.leave_title(grid, above)
    labels = [field for row in rows for field in row.fields if not values.digits(field).isdigit()]
    if any(labels):
        grid.aside.append(f"the labels {quote(' '.join(filter(None, labels)))}")
    return _table(lines)


def _cells_in(grid: Grid, columns: Sequence[int]) -> list[str]:
    return ["".join(values.digits(row.fields[k]) for k in columns) for row in grid.rows]


def _covers_most(cells: Sequence[str]) -> bool:
    """Tell whether rows of bits run through the neighbourhoods, as those of a list of tables would
    not.
    """
    size, distinct = len(cells[0]), len(set(cells))
    return size % 2 == 1 and distinct > 2 ** (size - 1) and distinct >= 0.85 * len(cells) - 1


def _output_among(grid: Grid, bits: list[int]) -> int | None:
    """Return the column that the user or the header names as the output."""
    if (chosen := grid.chosen_column()) is not None:
        return chosen
    named = [k for k in range(grid.width) if words.role(grid.heading(k)) is Role.OUTPUT]
    return named[0] if len(named) == 1 else bits[0] if len(bits) == 1 else None


def _cell_columns(grid: Grid, bits: list[int]) -> tuple[list[int], int] | None:
    """Return the columns of the cells and of the output, where each cell has a column."""
    if cells := places.named_cells(grid, bits):
        return cells, _only_output(grid, [k for k in bits if k not in cells], max(cells))
    output = _output_among(grid, bits)
    is_named = output is not None and words.role(grid.heading(output)) is Role.OUTPUT
    bits = [k for k in bits if not _is_other_column(grid.heading(k))]
    if not 4 <= len({*bits, output} - {None}) <= MAX_INPUTS + 1:
        return None
    if output is None:
        # The output is last, unless only the columns after the first count in order.
        leading, trailing = _cells_in(grid, bits[:-1]), _cells_in(grid, bits[1:])
        is_first = _counts_in_order(trailing) and not _counts_in_order(leading)
        output = bits[0] if is_first else bits[-1]
    cells = [k for k in bits if k != output]
    if is_named and len(before := [k for k in cells if k < output]) >= 3:
        cells = before  # what follows the output is something else
    return (cells, output) if is_named or _covers_most(_cells_in(grid, cells)) else None


def _is_other_column(heading: str) -> bool:
    """Tell whether a column of bits is headed as something else than a cell, such as a score."""
    is_other = words.role(heading) in (Role.NAME, Role.INDEX, Role.ASIDE, Role.SETTING)
    return is_other and len(heading) > 2 and words.is_plain(heading)


def _counts_in_order(cells: list[str]) -> bool:
    every = [f"{k:0{len(cells[0])}b}" for k in range(1 << len(cells[0]))]
    return cells in (every, every[::-1])


def _numbering(grid: Grid, k: int) -> list[int] | None:
    """Return the entry that each row is, if a column numbers the entries of a table."""
    column = [values.digits(field) for field in grid.column(k)]
    if sorted(column) == sorted(map(str, range(len(column)))):
        return list(map(int, column))
    return list(range(len(column))) if values.counts_up(column) else None


def _only_output(grid: Grid, bits: list[int], inputs: int) -> int:
    if (output := _output_among(grid, bits)) is not None:
        return output
    if bits:
        raise UnclearError("its truth table has several outputs", grid.choosing(bits))
    if grid.width == 1 or (inputs + 1 == grid.width and grid.header):
        raise MajorcaError("it lists neighbourhoods, but no outputs")
    return inputs + 1 if inputs + 1 < grid.width else inputs - 1


def _account_for_others(grid: Grid, used: Sequence[int]) -> None:
    for k in sorted(set(range(grid.width)) - set(used)):
        column = set(grid.column(k))
        if words.role(grid.heading(k)) is Role.SETTING and len(column) == 1:
            grid.keys.append((grid.heading(k), column.pop()))
        else:
            grid.aside.append(grid.describe(k))


def _by_numbers(grid: Grid, bits: list[int]) -> Table | None:
    """Read a column of outputs beside the numbers of the entries, or beside the sums of the cells."""
    numbered = [k for k in range(grid.width) if k not in bits and _numbering(grid, k)]
    is_sum = bool(numbered) and (
        grid.request.declared.kind == "totalistic" or bool(_SUMS.search(grid.heading(numbered[-1])))
    )
    others = [k for k in range(grid.width) if k not in bits + numbered]
    if not numbered or not bits or not (is_sum or len(grid.rows) in ROWS) or len(bits) > 7:
        return None
    if any(words.role(grid.heading(k)) is Role.TABLE for k in others) or (
        others and not grid.header
    ):
        return None
    if any(values.is_surely_table(grid.rows[0].fields[k]) for k in others):
        return None
    inputs = numbered[-1]
    output = _only_output(grid, bits, inputs)
    if words.role(grid.heading(output)) in (Role.ASIDE, Role.SETTING) and not grid.choice:
        return None
    _account_for_others(grid, [inputs, output])
    size = len(grid.rows).bit_length() - 1
    pairs = list(zip(grid.rows, _numbering(grid, inputs) or []))
    if is_sum and output in bits:
        grid.keys += [("kind", "totalistic"), ("neighbourhood", str(len(pairs) - 1))]
        code = sum(int(values.digits(row.fields[output])) << total for row, total in pairs)
        return Table("", str(code), "its table of sums")
    grid.guesses.append(f"{grid.describe(inputs)} was taken to number the entries")
    return _table([Line(grid.place(r), f"{k:0{size}b}", r.fields[output]) for r, k in pairs])


def _spread(grid: Grid) -> Grid:
    """Return the grid with a column for each bit, if each row is one field such as 0111."""
    found = [values.digits(field) for field in grid.column(0)]
    if grid.width > 1 or len(set(map(len, found))) > 1 or not values.is_bits("".join(found)):
        return grid
    if len(found[0]) > MAX_INPUTS + 1 or not _covers_most([each[:-1] or "00" for each in found]):
        return grid
    rows = [Row(row.number, list(each)) for row, each in zip(grid.rows, found)]
    return Grid(grid.request, rows, keys=grid.keys, aside=grid.aside, guesses=grid.guesses)


def _check_cells(grid: Grid) -> None:
    """Under headings such as l, c and r, a field that is no bit is a fault."""
    for k in places.named_cells(grid, list(range(grid.width))):
        grid.check_bits(k)


def by_rows(grid: Grid) -> Table | None:
    """Return the table of a grid that has a row for each neighbourhood.

    Return None if it is no such grid.
    """
    if len(grid.rows) < 3 or not grid.is_rectangular:
        return None
    grid = _spread(grid) if len(grid.rows[0].fields[0]) > 3 else grid
    bits = [k for k in range(grid.width) if all(map(values.is_bit, grid.column(k)))]
    _check_cells(grid)
    for k in range(grid.width):
        column = grid.column(k)
        is_padded = any(len(field) > 1 and field[0] == "0" for field in column)
        is_rule = words.role(grid.heading(k)) is Role.TABLE and len(set(column)) < 7
        if (
            len(bits) < 8
            and (is_padded or bits)
            and not is_rule
            and values.are_neighbourhoods(column)
        ):
            cells, output = [k], _only_output(grid, bits, k)
            break
    else:
        if (found := _cell_columns(grid, bits) if len(bits) >= 3 else None) is None:
            return _by_numbers(grid, bits)
        cells, output = places.in_reading_order(grid, found[0]), found[1]
    _account_for_others(grid, [*cells, output])
    pairs = zip(grid.rows, _cells_in(grid, cells))
    return _table([Line(grid.place(row), each, row.fields[output]) for row, each in pairs])


def by_columns(grid: Grid) -> Table | None:
    """Read a truth table turned on its side, with a row for each cell and a last row of outputs."""
    size = 1 << min(len(grid.rows) - 1, MAX_INPUTS + 1)
    if size not in ROWS or not grid.is_rectangular or grid.width not in (size, size + 1):
        return None
    labelled = grid.width > size
    rows = [Row(k, grid.column(k)) for k in range(labelled, grid.width)]
    if not all(values.is_bit(field) for row in rows for field in row.fields):
        return None
    header = grid.column(0) if labelled else []
    turned = Grid(grid.request, rows, header, grid.keys, aside=grid.aside, guesses=grid.guesses)
    is_complete = len(set(_cells_in(turned, range(turned.width - 1)))) == size
    return by_rows(turned) if is_complete else None
