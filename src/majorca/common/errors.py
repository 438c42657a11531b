"""Defines the errors and warnings that every part of the package shares."""

import logging
import operator
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class MajorcaError(ValueError):
    """This is raised for bad input, or when a cluster or a disk fails.

    The message says what went wrong, and where.

    Attributes:
        results: If the error cut a long computation short, this holds what was finished, such as the
            rows of `measure`. Otherwise it is None.
    """

    results: Any = None


class MajorcaWarning(UserWarning):
    """Something that the user should know about a result."""


class Interrupted(KeyboardInterrupt):
    """This is raised when you press Ctrl-C during a long computation.

    Args:
        results: What was finished: the rows of `measure` or `trace`, or else a message.
    """

    def __init__(self, results: Any) -> None:
        super().__init__()
        self.results = results


def warn(message: str) -> None:
    """Give a `MajorcaWarning` that points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("majorca."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MajorcaWarning, stacklevel=level)


def printable(text: str) -> str:
    """Escape the control characters in a text, since a terminal would obey them."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def quote(value: object, limit: int = 40) -> str:
    """Show a user's value in a message: short, and with no control characters."""
    if isinstance(value, int) and value.bit_length() > 4 * limit:
        return f"a number of {value.bit_length()} bits"
    text = str(value)
    return repr(text if len(text) <= limit else text[:limit] + "...")


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a clause that offers the nearest known name, or "" if none is near."""
    from difflib import get_close_matches

    close = get_close_matches(name[:80], list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""


def whole(what: str, value: Any, low: int, high: int) -> int:
    """Check that a value is a whole number within limits."""
    try:
        number = int(value) if isinstance(value, float) and value.is_integer() else value
        if low <= (number := operator.index(number)) <= high:
            return number
    except TypeError:
        pass
    raise MajorcaError(
        f"{what} must be a whole number from {low:,} to {high:,}, not {quote(value)}"
    )


def describe_count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def at(key: str) -> Iterator[None]:
    """Put the key that was being read in front of errors."""
    try:
        yield
    except MajorcaError as error:
        joint = ", " if str(error).startswith(("column ", "line ")) else ": "
        raise MajorcaError(f"{key}{joint}{error}") from None


def note(message: str) -> None:
    """Say how some input was understood, where there was no doubt.

    The command line prints the note, and Python logs it.
    """
    logging.getLogger("majorca").info(message)
