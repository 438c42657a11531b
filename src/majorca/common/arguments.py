"""Reads the lists and numbers that callers pass."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from majorca.common.errors import MajorcaError, quote, warn, whole
from majorca.common.ranges import expand
from majorca.common.shapes import Size


def _without_thousands(text: str) -> str:
    """Remove commas that separate thousands, as in `10,000`.

    Commas usually separate the items of a list, but no item is written 000 or 050.
    """
    if not re.search(r"[0-9],0[0-9]{2}(?![0-9.])", text):
        return text
    found = re.fullmatch(r"\s*((?:[a-z]+:)?[1-9][0-9]{0,2}(?:,[0-9]{3})+)\s*", text)
    # In 500,1,000 or 250,500,000 it cannot be told where one number ends.
    if not found or re.search(r",[1-9][0-9]{2},", text):
        raise MajorcaError(
            f"{quote(text)}: commas separate the values of a list, so write thousands as "
            "10000, 10_000 or 1e4"
        )
    warn(f"{found[1]} was read as one number, not as a list")
    return found[1].replace(",", "")


def listed(value: Any) -> list[Any]:
    """Return a flat list of one value, of a comma list with ranges, or of a collection of either."""
    if isinstance(value, str):
        # Commas inside brackets belong to an expression.
        parts = re.split(r",(?![^()]*\))", _without_thousands(value))
        return [item for part in parts for item in expand(part.strip())]
    if hasattr(value, "tolist"):  # from NumPy or pandas
        return listed(value.tolist())
    if isinstance(value, list | tuple | range):
        return [item for part in value for item in listed(part)]
    return [value]


def integer(what: str, value: Any, low: int, high: int) -> int:
    """Return a checked whole number. As text, it may also be written 1_000, 1,000 or 1.5e3."""
    if isinstance(value, str):
        text = value.strip().replace("_", "")
        if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+", text):
            text = text.replace(",", "")
        # A bare 1.000 may be a thousand, so decimals need an exponent.
        if re.fullmatch(r"[-+]?[0-9]{1,40}((\.[0-9]{1,40})?[eE]\+?[0-9]{1,2})?", text):
            exact = Fraction(text)
            value = int(exact) if exact.denominator == 1 else value
    try:
        return whole(what, value, low, high)
    except MajorcaError as error:
        meant = _meant(value) if isinstance(value, str) else None
        if meant is None or not low <= meant <= high:
            raise
        raise MajorcaError(f"{error}: write {meant}") from None


def _meant(text: str) -> int | None:
    """Return the number in a spelling that `integer` refuses: 10^6, 2*10**6, 1 000 000 or 1,5e6."""
    if power := re.fullmatch(
        r"(?:([0-9]{1,9}) ?[*x] ?)?([0-9]{1,9}) ?(?:\^|\*\*) ?([0-9]{1,2})", text
    ):
        return int(power[1] or 1) * int(int(power[2]) ** int(power[3]))
    if re.fullmatch(r"[1-9][0-9]{0,2}([\s'][0-9]{3}){1,9}", text):
        return int(re.sub(r"[^0-9]", "", text))
    if re.fullmatch(r"[0-9]{1,9},[0-9]{1,9}[eE]\+?[0-9]{1,2}", text):
        exact = Fraction(text.replace(",", "."))
        return int(exact) if exact.denominator == 1 else None
    return None


def is_arithmetic(text: str) -> bool:
    """Return whether the text has names or operators, as `64*width` has and `1e6` has not."""
    return bool(re.search("[a-df-zA-DF-Z*/(^\u00d7\u00b7\u00b2\u00b3]", text))


def sizes(size: Size | Iterable[Size] | None) -> list[Size | None]:
    """Return a list of sizes.

    A tuple such as (width, height) is one size, and a list is several.
    """
    size = size.tolist() if hasattr(size, "tolist") else size  # type: ignore[union-attr]
    if isinstance(size, list):
        return [one for part in size for one in sizes(part)]
    return [size] if isinstance(size, tuple) else listed(size)


def positive(what: str, value: float | None, most: float) -> float | None:
    if value is not None and not (isinstance(value, int | float) and 0 < value <= most):
        raise MajorcaError(f"{what} must be above 0 and at most {most:g}, not {quote(value)}")
    return value
