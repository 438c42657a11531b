"""This module holds a file of tables as a grid of fields, and the tables that are found in it.

Best of run 7                   a title
radius = 3                      a key
name  rule       fitness        the header
gkl   005f00...  0.816          a row, with a name, a table and a field that is left aside
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from majorca.common.errors import MajorcaError, quote
from majorca.formats.text.fields import Row
from majorca.schemes.table_files import values
from majorca.schemes.table_files.request import Request, UnclearError


class Table(NamedTuple):
    name: str
    digits: str
    """The digits are as `values.digits` gives them."""
    place: str
    """This says where it stands, such as "line 3"."""
    keys: tuple[tuple[str, str], ...] = ()
    """These are the settings in its own row, such as its radius."""
    from_truth_table: bool = False


@dataclass
class Grid:
    """Each step of the reading takes from `rows` what it understands, and records what it did."""

    request: Request
    rows: list[Row] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    keys: list[tuple[str, str]] = field(default_factory=list)
    """These are the settings that hold for the whole file."""
    name: str = ""
    """This is the name that a key gives to the file's only table."""
    unit: str = "line"
    """This says what the file's rows are called."""
    may_wrap: bool = False
    """This says whether one table may run over several rows, as it may in plain text."""
    spaced: bool = False
    """This says whether only spaces part the fields."""
    has_pairs: bool = False
    """This says whether each row is a key of a document, with its value."""
    is_program: bool = False
    choice_used: bool = False
    aside: list[str] = field(default_factory=list)
    """This lists what is not used, such as "the column 'fitness'"."""
    guesses: list[str] = field(default_factory=list)
    """These clauses tell the user what was assumed."""

    @property
    def width(self) -> int:
        return len(self.rows[0].fields)

    @property
    def is_rectangular(self) -> bool:
        return len({len(row.fields) for row in self.rows}) == 1

    @property
    def choice(self) -> str:
        """Return the column or key that the user chose, until a step has found it."""
        return "" if self.choice_used else self.request.column

    def column(self, k: int) -> list[str]:
        return [row.fields[k] for row in self.rows]

    def heading(self, k: int) -> str:
        return self.header[k] if self.header else ""

    def place(self, row: Row) -> str:
        return f"{self.unit} {row.number}"

    def describe(self, k: int) -> str:
        return f"the column {quote(self.heading(k))}" if self.heading(k) else f"column {k + 1}"

    def check_bits(self, k: int) -> None:
        for row in self.rows:
            if not values.is_bit(row.fields[k]):
                found = f"{self.describe(k)} has {quote(row.fields[k])}"
                raise MajorcaError(f"{self.place(row)}: {found}, not 0 or 1")

    def choosing(self, columns: Iterable[int]) -> dict[Request, str]:
        """Return the requests that choose each of some columns."""
        choices = {}
        for k in columns:
            heading = self.heading(k)
            by_name = heading and ":" not in heading and self.header.count(heading) == 1
            request = self.request._replace(column=heading if by_name else str(k + 1))
            choices[request] = f"for {self.describe(k)}"
        return choices

    def chosen_column(self) -> int | None:
        """Return the column that the user chose, by its heading or else by its number."""
        if not (choice := self.choice):
            return None
        numbers = [str(k + 1) for k in range(self.width)]
        for names in (self.header, numbers):
            if choice in names:
                return names.index(choice)
        nearest = get_close_matches(choice[:80], self.header, n=1)
        others = [self.header.index(nearest[0])] if nearest else range(self.width)
        known = (
            quote(", ".join(filter(None, self.header)), 200)
            if self.header
            else f"1 to {self.width}"
        )
        raise UnclearError(
            f"it has no column {quote(choice)} among its columns ({known})", self.choosing(others)
        )
