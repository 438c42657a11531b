"""Take apart what the user typed to name a file of tables.

moore:reversed:runs.xlsx:sheet=final:column=best:gkl
|              |         |           |           one table, by its name or its number
|              |         |           the column, or the key, that holds the tables
|              |         the sheet of a workbook
|              the file
prefixes, as for an inline form
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from majorca.common.errors import MajorcaError
from majorca.schemes.inline.prefixes import Form, as_typed, has_prefix, take_apart

MAX_BYTES = 2**24

_DIGITS = re.compile(r"(0x)?[0-9a-fA-F\s]+")
_CHOICES = re.compile(r"(?s)(?::sheet=([^:]+))?(?::(?:column|key)=([^:]+))?(?::(.*))?")
_LONGEST_PATH = 4096


class Request(NamedTuple):
    path: str
    declared: Form = Form()
    sheet: str = ""
    column: str = ""
    wanted: str = ""

    @property
    def typed(self) -> str:
        """Return the request as one word of a command line."""
        # After a prefix, a file named "beef" would be taken for digits.
        is_mistakable = _DIGITS.fullmatch(self.path) or has_prefix(self.path)
        path = os.path.join(".", self.path) if is_mistakable else self.path
        choices = {"sheet=": self.sheet, "column=": self.column, "": self.wanted}
        ending = "".join(f":{word}{value}" for word, value in choices.items() if value)
        return as_typed(self.declared.prefixes + path + ending)

    def declaring(self, **changes: object) -> "Request":
        """Return the same request with other prefixes."""
        return self._replace(declared=self.declared._replace(**changes))  # type: ignore[arg-type]


class UnclearError(MajorcaError):
    """This error is for a file that the user can have read by asking in another way.

    Args:
        found: What is in the file.
        choices: For each other request, the clause that says when it is the right one.
    """

    def __init__(self, found: str, choices: dict[Request, str] | None = None) -> None:
        super().__init__(found)
        self.choices = choices or {}


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put a place in the file in front of errors, and keep their choices."""
    try:
        yield
    except MajorcaError as error:
        raise UnclearError(f"{place}: {error}", getattr(error, "choices", None)) from None


def advice(choices: dict[Request, str]) -> str:
    """Word the choices, as in "write r3:a.txt if it is one table, or write r2:a.txt if it is four"."""
    return ", or ".join(f"write {request.typed} {when}" for request, when in choices.items())


def _is_file(path: str) -> bool:
    return path == "-" or (os.path.exists(path) and not os.path.isdir(path))


def locate(spec: str) -> Request | None:
    """Return the request that a string makes, if it names a file.

    Digits after a prefix never do.
    """
    declared = take_apart(spec) if has_prefix(spec) else Form(rest=spec)
    if declared.rest != spec and _DIGITS.fullmatch(declared.rest):
        return None
    if _is_file(spec):
        return Request(spec)
    rest = declared.rest
    colons = [found.start() for found in re.finditer(":", rest[:_LONGEST_PATH])]
    for end in [len(rest), *reversed(colons)]:
        if _is_file(rest[:end]) and (chosen := _CHOICES.fullmatch(rest[end:])):
            return Request(rest[:end], declared._replace(rest=""), *chosen.groups(""))
    return None
