"""Make an inline form of each table.

The user's prefixes come first, then the file's own keys, such as `radius`, and only then a guess
from the look of the digits.
"""

from collections.abc import Sequence

import numpy as np

from majorca.common.errors import MajorcaError, quote
from majorca.schemes.inline.forms import read_number, smallest_row, understand
from majorca.schemes.inline.prefixes import (
    MOORE,
    ROWS,
    Form,
    Neighbourhood,
    on_row,
    take_apart,
)
from majorca.schemes.table_files import values
from majorca.schemes.table_files.grid import Grid, Table
from majorca.schemes.table_files.request import UnclearError, within
from majorca.schemes.table_files.settings import (
    Stated,
    is_settled,
    neighbourhood_choices,
    order_choices,
    stated_by,
    stated_cells,
)


def _check_numbers(grid: Grid, tables: Sequence[Table]) -> None:
    """Refuse numbers that are more likely bits."""
    as_numbers = {grid.request.declaring(kind="wolfram"): "if they are Wolfram numbers"}
    if len(tables) > 2 and all(table.digits in ("0", "1") for table in tables):
        raise UnclearError(
            "its rows each end in one bit, but make no whole truth table", as_numbers
        )
    sure = [table for table in tables if values.is_surely_table(table.digits)]
    small = [table for table in tables if len(table.digits) < 7 and int(table.digits)]
    if sure and small and not grid.request.wanted and not is_settled(grid, small[0]):
        first = grid.request._replace(wanted=sure[0].name or str(tables.index(sure[0]) + 1))
        raise UnclearError(
            f"{small[0].place}: {small[0].digits} is too small to be a table like the others",
            as_numbers | {first: "for the first long table alone"},
        )
    long = [table for table in tables if len(table.digits) > 3]
    if long and all(values.is_bits(table.digits) for table in long):
        odd = next((table for table in long if len(table.digits) not in ROWS), long[0])
        raise UnclearError(
            f"{odd.place}: {quote(odd.digits)} looks like bits, but not all the tables have 8, 32 or "
            "128 of them, perhaps because a spreadsheet dropped the leading zeros",
            as_numbers,
        )


def _are_named_in_binary(tables: Sequence[Table]) -> bool:
    """Tell whether the rows are like "184 10111000", and their order therefore matters."""
    pairs = [(table.name, table.digits.strip("[]")) for table in tables]
    return any(bits != bits[::-1] for _, bits in pairs) and all(
        len(bits) == 8 and values.is_bits(bits) and name == str(int(bits, 2))
        for name, bits in pairs
    )


def _turns_like_moore(entries: str) -> bool:
    """Tell whether swapping rows and columns keeps the table, which then hardly has radius 4."""
    cube = np.frombuffer(entries.encode(), np.uint8).reshape((2,) * 9)
    return bool((cube == cube.transpose(np.arange(9).reshape(3, 3).T.ravel())).all())


def _guessed_cells(kind: str, tables: Sequence[str]) -> Neighbourhood | None:
    if kind == "wolfram":
        numbers = [read_number(each) for each in tables if each.isdigit()]
        return smallest_row(max(numbers, default=0)) or on_row(6)
    if kind in ("bits", "hex") and {length(kind, each) for each in tables} == {512}:
        entries = (each if kind == "bits" else f"{int(each, 16):0512b}" for each in tables)
        return MOORE if all(map(_turns_like_moore, entries)) else None
    return None


def length(kind: str | None, digits: str) -> int | None:
    """Return the number of entries, for the kinds whose length shows it."""
    return {"bits": len(digits), "hex": 4 * len(digits)}.get(kind or "")


def is_bare(table: Table) -> bool:
    return values.is_hex(table.digits) or values.is_listed(table.digits)


def _own_form(grid: Grid, table: Table, stated: Stated) -> Form:
    """Return the form of a table that is written as a whole inline form. The keys must agree."""
    form, declared = take_apart(table.digits), grid.request.declared
    if table.digits[:2].lower() == "0x":
        kind = "hex" if "hex" in (declared.kind, stated.kind) else None
        cells = stated_cells(grid, stated, 4 * len(table.digits[2:].replace("_", "")))
        return _ordered(grid, form._replace(kind=kind, cells=cells), stated)
    if declared.prefixes:
        grid.guesses.append("the prefixes were not applied to the tables that have their own form")
    if stated.reversed or stated.mirrored:
        form = form._replace(reversed=stated.reversed, mirrored=stated.mirrored)
    cells = None if declared.cells else stated_cells(grid, stated, length(form.kind, form.rest))
    if cells and form.kind and not form.cells:
        return form._replace(cells=cells)
    if cells:
        said = understand(form.text).description
        is_nearest = cells == on_row(1) and "radius" not in said
        if cells.name not in said and not is_nearest:
            raise MajorcaError(f"its keys give {cells.name}, but the rule is this: {said}")
    return form


def _ordered(grid: Grid, form: Form, stated: Stated) -> Form:
    """Apply the order that the keys give, which a prefix of the user's reverses."""
    declared = grid.request.declared
    return form._replace(
        reversed=declared.reversed != stated.reversed, mirrored=declared.mirrored != stated.mirrored
    )


def _is_number_among_hex(table: Table, stated: Stated) -> bool:
    """Tell whether a row's own radius shows that its digits are not hex, as those of other rows are."""
    if not (table.keys and stated.radius and table.digits.isdigit()) or stated.kind:
        return False
    return ROWS.get(4 * len(table.digits)) != on_row(stated.radius)


def _bare_form(grid: Grid, table: Table, stated: Stated, guess: Form) -> Form:
    declared, digits = grid.request.declared, table.digits.strip("[]")
    kind = declared.kind or stated.kind or guess.kind
    if values.is_listed(table.digits):
        if declared.kind not in (None, "bits") or "totalistic" in (stated.kind or ""):
            plain = {grid.request.declaring(kind="bits"): "if each bit is for one neighbourhood"}
            if declared.kind != "bits":
                raise UnclearError(f"it is a list of bits, so it cannot be read as {kind}", plain)
        kind = "bits"
    elif kind == "wolfram" and not declared.kind and guess.kind == "bits":
        # The heading "wolfram" over bits means the number in binary, whose entry 0 comes last.
        raise UnclearError("its keys call its bits a Wolfram number", order_choices(grid))
    elif kind == "hex" and not declared.kind and _is_number_among_hex(table, stated):
        kind = "wolfram"
    if table.from_truth_table and declared.reversed:
        plain = {grid.request.declaring(reversed=False): "to read it as it is"}
        raise UnclearError("a truth table has no order to reverse", plain)
    entries = length(kind, digits)
    cells = stated_cells(grid, stated, entries)
    if cells and entries and entries != 1 << min(cells.cells, 20):
        found = f"it has {entries} entries, but {cells.name} needs 2^{cells.cells}"
        raise UnclearError(found, neighbourhood_choices(grid))
    form = Form(kind, cells or (guess.cells if kind == guess.kind else None), rest=digits)
    if kind == "wolfram" and not form.cells:
        form = form._replace(cells=_guessed_cells(kind, [digits]))
    return _ordered(grid, form, stated)


def forms_of(grid: Grid, tables: Sequence[Table]) -> list[Form]:
    declared, common = grid.request.declared, stated_by(grid)
    written = [table for table in tables if values.is_hex(table.digits)]
    looks = values.kind_of([table.digits for table in written]) if written else "bits"
    is_kind_stated = common.kind or any(stated_by(grid, table.keys).kind for table in written)
    if looks == "wolfram" and not declared.kind and not is_kind_stated:
        _check_numbers(grid, written)
    if not declared.kind and not declared.reversed and _are_named_in_binary(tables):
        said = "each table is its name in binary, as Wolfram writes a rule with entry 0 last"
        raise UnclearError(said, order_choices(grid))
    kind = declared.kind or (common.kind if looks != "bits" else None) or looks
    bare = [table.digits.strip("[]") for table in tables if is_bare(table)]
    if kind == "bits" and not all(map(values.is_bits, bare)):
        bare = []  # each will be refused in its turn
    guess = Form(kind, _guessed_cells(kind, bare) if bare else None)
    found = []
    for table in tables:
        with within(table.place):
            stated = stated_by(grid, table.keys)
            if is_bare(table):
                found.append(_bare_form(grid, table, stated, guess))
            else:
                found.append(_own_form(grid, table, stated))
    return found
