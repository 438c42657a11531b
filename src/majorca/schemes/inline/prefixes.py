"""Reads the prefixes of an inline form, and defines the neighbourhoods that they name.

hex:moore:reversed:0116177e...
|   |     |        the rest: digits, or the path of a file of them
|   |     the order of the entries (reversed:) and of the cells (mirrored:)
|   the neighbourhood
the kind of digits
"""

import re
import shlex
from typing import NamedTuple

from majorca.common.errors import MajorcaError
from majorca.rules.tables import MAX_INPUTS

_PREFIX = r"(?:moore|von-?neumann|reversed|mirrored|r[0-9]{1,3}):"
_KINDS = "bits|hex|wolfram|totalistic|outer[-_]totalistic"
_FORM = re.compile(rf"(?is)((?:{_PREFIX})*)(?:({_KINDS}):)?((?:{_PREFIX})*)(.*)")


class Neighbourhood(NamedTuple):
    name: str
    spelling: str
    """The list of its cells, in the notation."""
    cells: int
    dimensions: int = 2
    prefix: str = ""


MOORE = Neighbourhood("Moore's neighbourhood", "box(1)", 9, prefix="moore:")
VON_NEUMANN = Neighbourhood("von Neumann's neighbourhood", "diamond(1)", 5, prefix="von-neumann:")


def on_row(radius: int) -> Neighbourhood:
    return Neighbourhood(f"radius {radius}", f"row({radius})", 2 * radius + 1, 1, f"r{radius}:")


ROWS = {2 ** (2 * radius + 1): on_row(radius) for radius in range(1, MAX_INPUTS // 2 + 1)}
"""The neighbourhoods on a row, by the number of entries in their tables."""


class Form(NamedTuple):
    """Holds the parts of an inline form."""

    kind: str | None = None
    cells: Neighbourhood | None = None
    reversed: bool = False
    mirrored: bool = False
    rest: str = ""

    @property
    def prefixes(self) -> str:
        words = [
            f"{self.kind}:" if self.kind else "",
            self.cells.prefix if self.cells else "",
            "reversed:" if self.reversed else "",
            "mirrored:" if self.mirrored else "",
        ]
        return "".join(words)

    @property
    def text(self) -> str:
        return self.prefixes + self.rest

    @property
    def typed(self) -> str:
        return as_typed(self.text)


class Understood(NamedTuple):
    """Holds an inline form as an expression of the notation, with what the user is told of it."""

    expression: str
    description: str
    dimensions: int
    doubts: tuple[str, ...] = ()


def has_prefix(text: str) -> bool:
    found = _FORM.fullmatch(text.strip())
    return bool(found and (found[1] or found[2]))


def take_apart(text: str) -> Form:
    found = _FORM.fullmatch(text.strip())
    assert found
    words = (found[1] + found[3]).lower().split(":")[:-1]
    named = set(words) - {"reversed", "mirrored"}
    if len(named) > 1:
        raise MajorcaError(f"give one neighbourhood, not {' and '.join(sorted(named))}")
    cells = None
    for word in named:
        if word == "moore":
            cells = MOORE
        elif word.startswith("von"):
            cells = VON_NEUMANN
        else:
            cells = on_row(int(word.removeprefix("r")))
    kind = found[2] and found[2].lower().replace("_", "-")
    return Form(kind, cells, "reversed" in words, "mirrored" in words, found[4])


def as_typed(text: str) -> str:
    """Quote a scheme's name, if need be, so that it is one word of a command line.

    Double quotes are preferred, since they also serve on Windows and in Python.
    """
    if re.fullmatch(r"[\w@%+=:,./-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!]|\\\\|\\$', text) else f'"{text}"'
