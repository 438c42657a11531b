"""Notices a decimal comma, as in 0,01, in an argument where commas part a list."""

import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from majorca.common.errors import MajorcaError, quote, warn

T = TypeVar("T")

# The comma of 0,5 or 1,05 or 2,5e-3, but not that of 0,0.5 or 0.1,2 or max(0,5).
_DECIMAL = re.compile(
    r"""
    (?<!\w) (?<![^.]\.) (?<!^\.)    # no digit or decimal point comes before
    ( 0 (?=,0*[1-9]) | [0-9]+ (?=,0[0-9]|,[0-9]+[eE]-) )
    , ([0-9]+)
    (?![0-9]|\.[0-9]) (?![^()]*\))  # none comes after, and it is not inside brackets
    """,
    re.VERBOSE,
)
# Nobody writes the list of 0 and 1 as 0,01.
_NO_LIST = re.compile(r"(?<![0-9.])0,0+[1-9]")
# These are valid lists of chances, which may well have been meant as one chance.
_DOUBTFUL = re.compile(r"(density:)?0,1|[0-9]+,[0-9]+%|1,[0-9]+[eE]-[0-9]+")


def _texts(value: Any) -> list[str]:
    """Return every string in an argument, which may be a list or a mapping."""
    if isinstance(value, Mapping):
        return _texts(list(value.values()))
    if isinstance(value, list | tuple):
        return [text for part in value for text in _texts(part)]
    return [value] if isinstance(value, str) else []


def _with_points(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _with_points(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_with_points(part) for part in value]
    return _DECIMAL.sub(r"\1.\2", value) if isinstance(value, str) else value


def _refuse_if_points_work(what: str, value: Any, read: Callable[[Any], object]) -> None:
    suspects = [text for text in _texts(value) if _DECIMAL.search(text)]
    if not suspects:
        return
    try:
        with warnings.catch_warnings(action="ignore"):
            read(_with_points(value))
    except MajorcaError:
        return
    suspects.sort(key=lambda text: text == "0,1")  # that one may well be a list
    pointed = _with_points(suspects[0])
    advice = pointed if re.fullmatch(r"[-\w.,:@%/]+", pointed) else repr(pointed)
    raise MajorcaError(
        f"{what} {quote(suspects[0])}: commas separate the values of a list, and decimals "
        f"take a point: write {advice}"
    ) from None


def minding_commas(what: str, value: Any, read: Callable[[Any], T]) -> T:
    """Return `read(value)`. If a decimal comma spoils it, the error says how to write the value.

    The advice is tried first, by calling `read` again.
    """
    try:
        result = read(value)
    except MajorcaError:
        _refuse_if_points_work(what, value, read)
        raise
    if any(map(_NO_LIST.search, _texts(value))):
        _refuse_if_points_work(what, value, read)
    return result


def warn_of_two_chances(what: str, value: Any) -> None:
    for text in filter(_DOUBTFUL.fullmatch, _texts(value)):
        warn(
            f"{what} {quote(text)} was read as a list of two values: "
            f"if you meant one, write {text.replace(',', '.')}"
        )
