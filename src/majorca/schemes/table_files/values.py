"""Tell what one field can be: a table, a part of one, a score, or just text."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

from majorca.formats.text.fields import number
from majorca.rules.tables import MAX_INPUTS
from majorca.schemes.inline.forms import is_inline
from majorca.schemes.inline.prefixes import ROWS, has_prefix

_HEX = re.compile("[0-9a-fA-F]+")
_BITS = re.compile("[01]+")
_TRUTHS = {"false": "0", "true": "1"}
_LONGEST_SEED = 20  # digits


def is_bits(text: str) -> bool:
    return bool(_BITS.fullmatch(text))


def is_hex(text: str) -> bool:
    return bool(_HEX.fullmatch(text))


def listed(entries: str) -> str:
    """Mark bits that the file's own structure shows to be all the entries of one table."""
    return f"[{entries}]"


def is_listed(text: str) -> bool:
    return text.startswith("[")


def from_list(bits: str) -> str:
    """Mark a list of bits in a file.

    A short one of odd length is a neighbourhood, and not a table.
    """
    return bits if len(bits) % 2 and len(bits) <= MAX_INPUTS else listed(bits)


def _decimal(field: str) -> Decimal | None:
    """Return the value of a field with a decimal mark or an exponent.

    5e000000 is hex, and has neither.
    """
    return number(field) if re.search("[.,+-]", field) else None


def is_rounded(field: str) -> bool:
    """Tell whether it is a number such as 4.93E+35, which has lost some of its digits."""
    value = _decimal(field)
    if value is None or not re.search("[.,eE]", field):
        return False
    return abs(value) >= 2**53 or (abs(value) > 10**5 and int(value.as_tuple().exponent) > 0)


def is_fraction(field: str) -> bool:
    value = _decimal(field.removesuffix("%"))
    return field.endswith("%") or (value is not None and value != value.to_integral_value())


def entries_in(groups: Sequence[str]) -> int | None:
    """Return the entries in each of some groups of digits, if they are alike enough to be parts of
    a table.

    Decimal numbers are not: 18 and 40 may as well be a rule and its score.
    """
    width, whole = len(groups[0]), "".join(groups)
    if not width or any(len(group) != width for group in groups):
        return None
    if is_bits(whole):
        return width if width not in (2, 3) else None
    if len(whole) < 8:
        return None  # a few letters may be words
    padded = width >= 4 and any(group[0] == "0" for group in groups)
    return 4 * width if is_hex(whole) and (padded or not whole.isdigit()) else None


@lru_cache(maxsize=4096)
def digits(field: str) -> str:
    """Return a field as a table's digits, or "" if it cannot be any.

    The result is bare digits, `listed` bits, or a whole inline form.
    """
    if is_hex(field) or re.fullmatch(r"\[[01]+\]", field):
        return listed(field[2:]) if is_binary_literal(field) else field
    if re.fullmatch("[0-9]+L", field):  # an integer in R
        return field.removesuffix("L")
    if (value := _decimal(field)) is not None:
        is_whole = value >= 0 and not is_rounded(field) and not is_fraction(field)
        return str(int(value)) if is_whole else ""
    if re.fullmatch(r"[0-9]{1,3}([, ][0-9]{3}){2,}", field) and not is_bits(field[::4]):
        return re.sub("[, ]", "", field)  # in thousands
    groups = re.split(r"[\s,_]+", field)
    if re.fullmatch("[0-9a-fA-F_]*[0-9][0-9a-fA-F_]*", field) and len(field) > 8:
        return "".join(groups)
    if entries_in(groups) and (is_bits("".join(groups)) or len("".join(groups)) >= 8):
        return "".join(groups)
    return field if is_inline(field) else _TRUTHS.get(field.lower(), "")


def is_binary_literal(field: str) -> bool:
    return field.startswith("0b") and is_bits(field[2:]) and len(field) - 2 in ROWS


def is_bit(field: str) -> bool:
    return digits(field) in ("0", "1")


def may_be_table(field: str) -> bool:
    """Words such as "a" and "bad" are hex digits too, but no table has their length."""
    text = digits(field)
    is_word = is_hex(text) and not text.isdigit() and len(text) < 8 and len(text) != 2
    return (bool(text) and not is_word and field.lower() not in _TRUTHS) or is_rounded(field)


def is_surely_table(field: str) -> bool:
    """Tell whether it could hardly be a score, a seed, a date or a name.

    It may still be damaged.
    """
    text = digits(field)
    if not text:
        return is_rounded(field) or bool(re.search("[0-9a-fA-F]{24}", field))
    if is_hex(text):
        return len(text) > _LONGEST_SEED or (is_bits(text) and len(text) >= 8)
    is_marked = is_listed(text) or has_prefix(text) or text.startswith(("0x", "0X", "MAP"))
    return is_marked or (text[0].isalpha() and bool(re.search("[/,]", text)))


def are_neighbourhoods(fields: Sequence[str]) -> bool:
    """Tell whether some fields have the look of neighbourhoods, such as 011 and 100."""
    found = [digits(field) for field in fields]
    size = max(map(len, found), default=0)
    is_shaped = size % 2 == 1 and 3 <= size <= MAX_INPUTS
    return is_shaped and len(found) >= 3 and all(map(is_bits, found))


def counts_up(column: Sequence[str]) -> bool:
    """Tell whether a column numbers its rows, from 0 or from 1."""
    found = [digits(field) for field in column]
    return any(found == [str(first + k) for k in range(len(found))] for first in (0, 1))


def kind_of(tables: Sequence[str]) -> str:
    """Choose one kind for the whole file, since a hex string may happen to have no letter."""
    if all(is_bits(each) and len(each) in ROWS for each in tables):
        return "bits"
    if any(is_bits(each) and len(each) > 8 and 4 * len(each) not in ROWS for each in tables):
        return "bits"  # to be refused for its length
    is_padded = all(4 * len(each) in ROWS for each in tables) and any(t[0] == "0" for t in tables)
    return "hex" if is_padded or not all(map(str.isdigit, tables)) else "wolfram"
