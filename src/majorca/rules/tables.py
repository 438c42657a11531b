"""These words of the notation build lookup tables.

Entry k is the output when the listed cells, the first most significant, spell k.
"""

import itertools
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from majorca.common.errors import MajorcaError, describe_count, quote, whole
from majorca.rules import chance
from majorca.rules.bits import Bit, Count, as_bit, describe
from majorca.rules.counts import count
from majorca.rules.diagrams import from_entries
from majorca.rules.geometry import box, row

MAX_INPUTS = 13


def _neighbourhood(cells: Any) -> list[Bit]:
    if not isinstance(cells, list | tuple):
        raise MajorcaError(f"a table needs a list of cells, such as row(1), not {describe(cells)}")
    if not 1 <= len(cells) <= MAX_INPUTS:
        raise MajorcaError(f"a table takes 1 to {MAX_INPUTS} cells, not {len(cells)}")
    return [as_bit(cell) for cell in cells]


def table(cells: Sequence[Bit] | Count, entries: str | Sequence[Any] | Callable[..., Any]) -> Bit:
    """Look the cells up in a table.

    Args:
        cells: The cells to read. Their values form a binary number, with the first cell as its
            highest bit, and that number picks the entry. You can also give a count: entry k is then
            the output when the count is k.
        entries: The outputs, from the one for all zeros to the one for all ones. Each is 0, 1 or a
            probability of 1. Give a string of 0s and 1s, a list, or a function of the cells' values.
    """
    cells, odds = checked(cells, entries)
    if all(p.denominator == 1 for p in odds):
        return from_entries(cells, [int(p) for p in odds])
    return chance.from_probabilities(cells, odds)


def _by_count(total: Count, entries: Any) -> tuple[list[Bit], list[Fraction]]:
    """Rewrite a table over a count as one over its binary digits, and return those and the entries."""
    total = total.collected()
    if total.constant or total.per_degree or any(weight < 0 for weight, _ in total.terms):
        raise MajorcaError(
            "a table's count must be a plain sum of cells, with no constant, no degree and "
            "nothing subtracted"
        )
    size = 1 + sum(weight for weight, _ in total.terms)
    if size > 1 << MAX_INPUTS:
        raise MajorcaError(f"a table takes a count of up to {(1 << MAX_INPUTS) - 1:,}")
    values = [*map(entries, range(size))] if callable(entries) else entries
    odds = _odds(values, size, f"a count of 0 to {size - 1}")
    digits = total.digits()[::-1] or [as_bit(0)]
    # Counts that cannot occur repeat the last entry.
    return digits, odds + odds[-1:] * ((1 << len(digits)) - size)


def checked(cells: Any, entries: Any) -> tuple[list[Bit], list[Fraction]]:
    """Check the arguments of `table`, and return the cells and each entry's probability of 1."""
    if isinstance(cells, Count):
        return _by_count(cells, entries)
    cells = _neighbourhood(cells)
    if callable(entries):
        entries = [entries(*bits) for bits in itertools.product((0, 1), repeat=len(cells))]
    return cells, _odds(entries, 1 << len(cells), describe_count(len(cells), "cell"))


def _odds(entries: Any, size: int, over: str) -> list[Fraction]:
    """Read `size` entries as probabilities. `over` says what the table is over, for a message."""
    values: Any = entries.tolist() if hasattr(entries, "tolist") else entries
    if isinstance(values, str):
        if bad := re.search(r"[^01\s_]", values):
            raise MajorcaError(
                f"character {bad.start() + 1} of the table is {bad[0]!r}, not 0 or 1"
            )
        values = [int(digit) for digit in values if digit in "01"]
    elif not isinstance(values, list | tuple):
        raise MajorcaError(f"a table's entries are a list or a string, not {describe(values)}")
    if len(values) != size:
        raise MajorcaError(f"a table over {over} needs {size} entries, not {len(values)}")
    return [chance.probability(value, f"entry {k}") for k, value in enumerate(values)]


def wolfram(number: int | str, cells: Sequence[Bit] | None = None, *, radius: int = 1) -> Bit:
    """Build a rule from its Wolfram number. Entry k of its table is bit k of the number.

    Args:
        number: The rule's number, or its decimal digits.
        cells: The neighbourhood. By default `row(radius)`.
        radius: The radius of the row that is read if you do not give `cells`.
    """
    radius = whole("the radius", radius, 0, MAX_INPUTS // 2)
    cells = _neighbourhood(row(radius) if cells is None else cells)
    if isinstance(number, str):
        digits = "".join(number.split())
        if re.fullmatch(r"[0-9]{1,4000}", digits):
            number = int(digits)
    elif hasattr(number, "__index__"):
        number = number.__index__()
    if not isinstance(number, int) or number < 0:
        raise MajorcaError(f"a Wolfram number is written in whole digits, not {describe(number)}")
    size = 1 << len(cells)
    if number >> size:
        raise MajorcaError(
            f"a Wolfram number over {describe_count(len(cells), 'cell')} is below 2^{size}, "
            f"but this one has {number.bit_length()} bits: give a larger radius"
        )
    return from_entries(cells, [number >> k & 1 for k in range(size)])


def hex_table(digits: str, cells: Sequence[Bit] | None = None) -> Bit:
    """Build a rule from hex digits. Entry k of its table is bit k, counted from the left.

    Args:
        digits: The hex string.
        cells: The cells that the rule reads. The default is a row, whose radius follows from the
            number of digits. For example, 32 digits give radius 3.
    """
    if not isinstance(digits, str):
        raise MajorcaError("hex digits go in quotes, so that leading zeros are kept")
    digits = "".join(digits.split())
    if bad := re.search(r"[^0-9a-fA-F]", digits):
        raise MajorcaError(f"character {bad.start() + 1} of {quote(digits)} is not a hex digit")
    if cells is None:
        radii = {1 << (2 * radius - 1): radius for radius in range(1, MAX_INPUTS // 2 + 1)}
        if len(digits) not in radii:
            lengths = ", ".join(map(str, radii))
            raise MajorcaError(f"a hex table on a row has {lengths} digits, not {len(digits)}")
        cells = row(radii[len(digits)])
    return table(cells, "".join(f"{int(digit, 16):04b}" for digit in digits))


def _by_code(code: Any, total: Count) -> Bit:
    """Build the table over a count whose entry k is bit k of a code."""
    size = 1 + sum(weight for weight, _ in total.terms)
    if size < 64:
        code = whole(f"a code for {size} sums", code, 0, (1 << size) - 1)
    if not isinstance(code, int) or code < 0 or code >> size:
        raise MajorcaError(f"a code for {size} sums is a whole number below 2^{size}")
    return table(total, [code >> k & 1 for k in range(size)])


def totalistic(code: int, cells: Sequence[Bit] | None = None, *, radius: int = 1) -> Bit:
    """Build a rule that depends only on how many of the cells are 1.

    Args:
        code: The rule's number. Bit k of it is the output when k of the cells are 1.
        cells: The neighbourhood. By default `row(radius)`.
        radius: The radius of the row that is read if you do not give `cells`.
    """
    return _by_code(code, count(row(radius) if cells is None else cells))


def outer_totalistic(code: int, cells: Sequence[Bit] | None = None) -> Bit:
    """Build a rule that depends only on the middle cell and on how many of the others are 1.

    Args:
        code: The rule's number. Bit 2k + c of it is the output when the middle cell is c and k of the
            others are 1.
        cells: An odd number of cells. By default Moore's neighbourhood, on which Life is 224.
    """
    listed = [bit for _, bit in count(box(1) if cells is None else cells).terms]
    if len(listed) % 2 == 0:
        raise MajorcaError(
            "outer_totalistic needs an odd number of cells, so that one is in the middle, "
            f"not {len(listed)}"
        )
    middle = listed.pop(len(listed) // 2)
    return _by_code(code, 2 * count(listed) + middle)
