"""Turns an inline form into an expression, with a description of what was understood.

bits:00011101   hex:1d   wolfram:184   0xb8      entries, in the orders of `table` and `wolfram`
hex:moore:reversed:DIGITS   wolfram:r3:NUMBER    with prefixes, in any order
totalistic:r2:56   outer-totalistic:224
B3/S23   MAP...                                  the forms of `golly`

Advice in a message is a whole form after the word "write", so that it works as typed.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from majorca.common.errors import MajorcaError, quote, whole
from majorca.rules.tables import MAX_INPUTS
from majorca.schemes.inline import golly
from majorca.schemes.inline.prefixes import (
    MOORE,
    ROWS,
    Form,
    Neighbourhood,
    Understood,
    as_typed,
    has_prefix,
    on_row,
    take_apart,
)


def is_inline(text: str) -> bool:
    """Return whether the text is meant as an inline form, well written or not."""
    text = text.strip()
    return has_prefix(text) or golly.matches(text) or bool(re.fullmatch("0[xX][0-9a-fA-F_]+", text))


def read_number(text: str) -> int:
    digits = re.sub(r"[\s_]", "", text)
    if not re.fullmatch(r"[0-9]{1,4000}|0[xX][0-9a-fA-F]{1,4000}|0[bB][01]{1,9000}", digits):
        raise MajorcaError("it needs a whole number with all its digits, as in wolfram:184")
    return int(digits) if digits.isdigit() else int(digits, 0)


def smallest_row(number: int) -> Neighbourhood | None:
    """Return the smallest row of cells on which a number is a Wolfram number, if there is one."""
    return next((cells for size, cells in ROWS.items() if number.bit_length() <= size), None)


def likely_form(digits: str) -> Form | None:
    """Return the form that bare digits most likely have, or None if they cannot be a table."""
    if re.fullmatch("[01]+", digits) and len(digits) in ROWS:
        return Form("bits", rest=digits)
    is_number = bool(re.fullmatch("[0-9]{1,4000}", digits))
    is_hex = re.fullmatch("[0-9a-fA-F]+", digits) and 4 * len(digits) in ROWS
    if is_hex and (digits[0] == "0" or not is_number):
        return Form("hex", rest=digits)
    if is_number and (cells := smallest_row(int(digits))):
        return Form("wolfram", cells if cells.cells > 3 else None, rest=digits)
    return None


def _row_for(entries: int) -> Neighbourhood:
    if entries not in ROWS:
        raise MajorcaError(
            f"a table on a row has {', '.join(map(str, ROWS))} entries, or a quarter as many hex "
            f"digits, but this has {entries} entries"
        )
    return ROWS[entries]


def _wolfram_entries(form: Form) -> tuple[str, Neighbourhood, list[str]]:
    cells, number = form.cells or on_row(1), read_number(form.rest)
    size, bits = 1 << whole("the cells", cells.cells, 1, MAX_INPUTS), number.bit_length()
    fitting = form._replace(cells=smallest_row(number))
    if bits > size:
        advice = f": write {fitting.typed} for a larger radius" if fitting.cells else ""
        raise MajorcaError(
            f"a Wolfram number over {cells.cells} cells is below 2^{size}, "
            f"but this one has {bits} bits{advice}"
        )
    doubts = []
    if size > 8 and 0 < bits <= size // 4 and not form.reversed:
        advice = f"write {fitting.typed} if it is of a smaller radius"
        if bits <= cells.cells + 1:
            code = Form("totalistic", cells, rest=form.rest)
            advice += f", or write {code.typed} if it is a totalistic code"
        doubts.append(f"the number has {bits} bits, which is tiny for a table of {size}: {advice}")
    return f"{number:0{size}b}"[::-1], cells, doubts


def _listed_entries(form: Form) -> tuple[str, Neighbourhood, list[str]]:
    digits, doubts = re.sub(r"[\s_,]", "", form.rest), []
    if form.kind == "hex":
        digits = re.sub("^0[xX]", "", digits)
        if bad := re.search(r"[^0-9a-fA-F]", digits):
            raise MajorcaError(f"character {bad.end()} of {quote(digits)} is not a hex digit")
        if len(digits) in ROWS and set(digits) == {"0", "1"}:
            as_bits = form._replace(kind="bits", cells=None, rest=digits)
            doubts.append(f"every hex digit is 0 or 1: write {as_bits.typed} if each is an entry")
        digits = "".join(f"{int(digit, 16):04b}" for digit in digits)
    elif bad := re.search(r"[^01]", digits := digits.removeprefix("0b")):
        raise MajorcaError(f"character {bad.end()} of the table is {bad[0]!r}, not 0 or 1")
    cells = form.cells or _row_for(len(digits))
    if cells.cells > MAX_INPUTS or len(digits) != 1 << cells.cells:
        raise MajorcaError(f"{cells.name} needs 2^{cells.cells} entries, not {len(digits)}")
    return digits, cells, doubts


@contextmanager
def meant_for(task: object) -> Iterator[None]:
    """In this block, a table that turns both uniform states over is no slip if the task wants it."""
    token = _is_meant_to_blink.set(_is_meant_to_blink.get() or "synchroni" in str(task).lower())
    try:
        yield
    finally:
        _is_meant_to_blink.reset(token)


_is_meant_to_blink = ContextVar("is_meant_to_blink", default=False)


def _mirrored(entries: str, cells: int) -> str:
    """Entry k moves to the place that k's binary digits spell backwards."""
    return "".join(entries[int(f"{k:0{cells}b}"[::-1], 2)] for k in range(len(entries)))


def _from_digits(form: Form) -> Understood:
    read = _wolfram_entries if form.kind == "wolfram" else _listed_entries
    entries, cells, doubts = read(form)
    if form.reversed:
        entries = entries[::-1]
    if form.mirrored:
        entries = _mirrored(entries, cells.cells)
    # Everyone numbers the elementary rules alike, and a quarter of them turn both states over.
    is_elementary = len(entries) <= 8 and form.kind == "wolfram"
    if entries[0] + entries[-1] == "10" and not (is_elementary or _is_meant_to_blink.get()):
        other = form._replace(reversed=not form.reversed).typed
        doubts.append(
            f"it keeps neither uniform state, but would in the other bit order: write {other} for that"
        )
    description = f"{cells.name}, {len(entries)} entries"
    expression = f"table({cells.spelling}, '{entries}')"
    return Understood(expression, description, cells.dimensions, tuple(doubts))


def _from_code(form: Form) -> Understood:
    kind, code = str(form.kind), read_number(form.rest)
    if form.reversed or form.mirrored:
        plain = form._replace(reversed=False, mirrored=False).typed
        raise MajorcaError(f"the {kind} code cannot be reversed or mirrored: write {plain}")
    cells = form.cells or (on_row(1) if kind == "totalistic" else MOORE)

    def length(cells: Neighbourhood) -> int:
        """Return the bits in a code: one for each sum, or for each pair of a cell and a sum."""
        return cells.cells + 1 if kind == "totalistic" else 2 * cells.cells

    if code >> length(cells):
        fitting = [form._replace(cells=each) for each in ROWS.values() if not code >> length(each)]
        advice = f": write {fitting[0].typed} for a larger neighbourhood" if fitting else ""
        raise MajorcaError(f"the {kind} code on {cells.name} is below 2^{length(cells)}{advice}")
    expression = f"{kind.replace('-', '_')}({code}, {cells.spelling})"
    return Understood(expression, f"{kind} code {code} on {cells.name}", cells.dimensions)


def _without_kind(form: Form) -> MajorcaError:
    if golly.matches(form.rest):
        return MajorcaError(f"Golly's rules take no prefix: write {as_typed(form.rest)}")
    if likely := likely_form(form.rest):
        advice = form._replace(kind=likely.kind, cells=form.cells or likely.cells)
        try:
            _from_digits(advice)
        except MajorcaError as error:
            return error
        return MajorcaError(
            f"the digits need a prefix that says what kind of table they are: write {advice.typed}"
        )
    return MajorcaError("the prefixes are followed neither by a table nor by a file that exists")


def understand(text: str) -> Understood:
    form = take_apart(text := text.strip())
    if form.kind in ("totalistic", "outer-totalistic"):
        return _from_code(form)
    if form.kind:
        return _from_digits(form)
    if form.rest[:2].lower() == "0x":
        cells = form.cells or _row_for(4 * len(form.rest[2:].replace("_", "")))
        found = _from_digits(form._replace(kind="wolfram", cells=cells))
        return found._replace(description=f"a Wolfram number of {found.description}")
    if golly.matches(text):
        return golly.understand(text)
    raise _without_kind(form)
