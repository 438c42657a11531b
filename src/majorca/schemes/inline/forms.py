"""Inline forms. Each becomes an expression, with a description of what was understood.

bits:00011101   hex:1d   wolfram:184   0xb8      entries, in the orders of `table` and `wolfram`
hex:moore:reversed:DIGITS   wolfram:r3:NUMBER    with prefixes, in any order
totalistic:r2:56   outer-totalistic:224
B3/S23   23/3   B2/S013V   MAP...                as Golly writes them
"""

import base64
import re
from collections.abc import Sequence
from typing import NamedTuple

from majorca.common.errors import MajorcaError, quote, whole
from majorca.rules import tables
from majorca.rules.bits import s
from majorca.rules.tables import MAX_INPUTS

HEXAGON = "[s[-1, 1], s[0, 1], s[-1], s, s[1], s[0, -1], s[1, -1]]"  # as Golly skews it

_PREFIX = r"(?:moore|von-?neumann|reversed|r[0-9]{1,3}):"
_KINDS = "bits|hex|wolfram|totalistic|outer[-_]totalistic"
_FORM = re.compile(rf"(?is)((?:{_PREFIX})*)(?:({_KINDS}):)?((?:{_PREFIX})*)(.*)")
_LIFE = re.compile(
    r"(?i)(?:B(?P<b>[0-9]*)/?S(?P<s>[0-9]*)|S(?P<s2>[0-9]*)/?B(?P<b2>[0-9]*)"
    r"|(?P<s3>[0-9]{0,9})/(?P<b3>[0-9]{1,9}))(?P<cells>[VH]?)"
)
_NEAR_LIFE = re.compile(r"(?i)B[0-8][-0-8a-z]*/S[-0-8a-z]*(/.*|:.*)?")
_MAP = re.compile(r"MAP([A-Za-z0-9+/]{6,})=*")


class Neighbourhood(NamedTuple):
    name: str
    spelling: str
    cells: int


MOORE = Neighbourhood("Moore's neighbourhood", "box(1)", 9)
VON_NEUMANN = Neighbourhood("von Neumann's neighbourhood", "diamond(1)", 5)
HEXAGONAL = Neighbourhood("the hexagonal neighbourhood", HEXAGON, 7)


def on_row(radius: int) -> Neighbourhood:
    return Neighbourhood(f"radius {radius}", f"row({radius})", 2 * radius + 1)


class Form(NamedTuple):
    """What a string says before its digits."""

    kind: str | None
    cells: Neighbourhood | None
    reversed: bool
    rest: str


class Understood(NamedTuple):
    expression: str
    description: str
    dimensions: int
    doubts: tuple[str, ...] = ()


def take_apart(text: str) -> Form:
    found = _FORM.fullmatch(text.strip())
    assert found
    words = (found[1] + found[3]).lower().split(":")[:-1]
    named = {word for word in words if word != "reversed"}
    if len(named) > 1:
        raise MajorcaError(f"give one neighbourhood, not {' and '.join(sorted(named))}")
    cells = None
    for word in named:
        cells = (
            MOORE if word == "moore" else VON_NEUMANN if word[0] == "v" else on_row(int(word[1:]))
        )
    kind = found[2] and found[2].lower().replace("_", "-")
    return Form(kind, cells, "reversed" in words, found[4])


def is_inline(text: str) -> bool:
    """Whether it is meant as an inline form, well written or not."""
    found = _FORM.fullmatch(text := text.strip())
    bare = (_LIFE, _NEAR_LIFE, _MAP, re.compile(r"0[xX][0-9a-fA-F_]+"))
    return bool(found and (found[1] or found[2])) or any(each.fullmatch(text) for each in bare)


def read_number(text: str) -> int:
    digits = re.sub(r"[\s_]", "", text)
    if not re.fullmatch(r"[0-9]{1,4000}|0[xX][0-9a-fA-F]{1,4000}|0[bB][01]{1,9000}", digits):
        raise MajorcaError(
            "write a whole number with all its digits, as in wolfram:184 or wolfram:r3:NUMBER"
        )
    return int(digits) if digits.isdigit() else int(digits, 0)


def row_for(entries: int) -> Neighbourhood:
    radii = {1 << 2 * radius + 1: radius for radius in range(1, MAX_INPUTS // 2 + 1)}
    if entries not in radii:
        raise MajorcaError(
            f"a table on a row has {', '.join(map(str, radii))} entries, or a quarter as many hex "
            f"digits, but this has {entries} entries"
        )
    return on_row(radii[entries])


def _entries(form: Form) -> tuple[str, Neighbourhood, list[str]]:
    """Entry 0 first, as written."""
    doubts = []
    if form.kind == "wolfram":
        cells, number = form.cells or on_row(1), read_number(form.rest)
        tables.wolfram(
            number, [s] * whole("the cells", cells.cells, 1, MAX_INPUTS)
        )  # for its checks
        size = 1 << cells.cells
        if size > 8 and 0 < number.bit_length() <= size // 4 and not form.reversed:
            doubts.append(
                f"the number has {number.bit_length()} bits, which is tiny for a table of {size}: "
                "is it of a smaller radius, or a totalistic code?"
            )
        return f"{number:0{size}b}"[::-1], cells, doubts
    digits = re.sub(r"[\s_,]", "", form.rest)
    if form.kind == "hex":
        digits = re.sub("^0[xX]", "", digits)
        if bad := re.search(r"[^0-9a-fA-F]", digits):
            raise MajorcaError(f"character {bad.end()} of {quote(digits)} is not a hex digit")
        if len(digits) >= 8 and set(digits) == {"0", "1"}:
            doubts.append(
                "every hex digit is 0 or 1: if they are the entries, write bits: for hex:"
            )
        digits = "".join(f"{int(digit, 16):04b}" for digit in digits)
    elif bad := re.search(r"[^01]", digits := digits.removeprefix("0b")):
        raise MajorcaError(f"character {bad.end()} of the table is {bad[0]!r}, not 0 or 1")
    cells = form.cells or row_for(len(digits))
    if cells.cells > MAX_INPUTS or len(digits) != 1 << cells.cells:
        raise MajorcaError(f"{cells.name} needs 2^{cells.cells} entries, not {len(digits)}")
    return digits, cells, doubts


def _dimensions(cells: Neighbourhood) -> int:
    return 1 if cells.spelling.startswith("row") else 2


def _table(entries: str, cells: Neighbourhood, doubts: Sequence[str] = ()) -> Understood:
    expression = f"table({cells.spelling}, '{entries}')"
    return Understood(
        expression, f"{cells.name}, {len(entries)} entries", _dimensions(cells), (*doubts,)
    )


def _from_digits(form: Form) -> Understood:
    entries, cells, doubts = _entries(form)
    entries = entries[::-1] if form.reversed else entries
    # Everyone numbers the elementary rules alike, and a quarter of them turn both states over.
    if entries[0] + entries[-1] == "10" and (len(entries) > 8 or form.kind != "wolfram"):
        advice = "leave out reversed:" if form.reversed else f"write {form.kind}:reversed:"
        doubts.append(
            f"it keeps neither uniform state, but would in the other bit order: for that, {advice}"
        )
    return _table(entries, cells, doubts)


def _by_sums(word: str, code: int, cells: Neighbourhood, what: str) -> Understood:
    return Understood(
        f"{word}({code}, {cells.spelling})", f"{what} on {cells.name}", _dimensions(cells)
    )


def _life(found: re.Match[str]) -> Understood:
    cells = {"": MOORE, "V": VON_NEUMANN, "H": HEXAGONAL}[found["cells"].upper()]
    born, survive = ("".join(found[f"{key}{k}"] or "" for k in ("", "2", "3")) for key in "bs")
    if int(max(born + survive, default="0")) >= cells.cells:
        raise MajorcaError(f"a cell has {cells.cells - 1} neighbours, not {max(born + survive)}")
    code = sum({1 << 2 * int(k) for k in born} | {2 << 2 * int(k) for k in survive})
    return _by_sums(
        "outer_totalistic",
        code,
        cells,
        f"born with {born or 'none'}, surviving with {survive or 'none'},",
    )


def _map(letters: str) -> Understood:
    cells = {86: MOORE, 22: HEXAGONAL, 6: VON_NEUMANN}.get(len(letters))
    if cells is None:
        raise MajorcaError(f"MAP is followed by 86, 22 or 6 characters, not {len(letters)}")
    return _table("".join(f"{byte:08b}" for byte in base64.b64decode(letters + "==")), cells)


def understand(text: str) -> Understood:
    form = take_apart(text := text.strip())
    if form.kind in ("totalistic", "outer-totalistic"):
        if form.reversed:
            raise MajorcaError("reversed: is for bits:, hex: and wolfram:")
        cells = form.cells or (on_row(1) if form.kind == "totalistic" else MOORE)
        code = read_number(form.rest)
        return _by_sums(form.kind.replace("-", "_"), code, cells, f"{form.kind} code {code}")
    if form.kind:
        return _from_digits(form)
    if form.rest[:2].lower() == "0x":
        cells = form.cells or row_for(4 * len(form.rest[2:].replace("_", "")))
        found = _from_digits(form._replace(kind="wolfram", cells=cells))
        return found._replace(description=f"a Wolfram number of {found.description}")
    if life := _LIFE.fullmatch(text):
        return _life(life)
    if letters := _MAP.fullmatch(text):
        return _map(letters[1])
    if _NEAR_LIFE.fullmatch(text):
        raise MajorcaError(
            "only digits, and then V or H, can follow B and S: for a rule with letters give its MAP "
            "string, and for a torus give --size"
        )
    raise MajorcaError("put bits:, hex: or wolfram: before the digits, or name a file that exists")
