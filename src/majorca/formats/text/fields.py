"""Split a text into rows of fields, without deciding what the fields mean.

    # best so far                   a comment
    name;rule                       Row(2, ["name", "rule"])
                                    a blank line
    "traffic; right";184            Row(4, ["traffic; right", "184"])

`rows_of(text_of(data))` does it all. The readers of lattices take the same steps one at a time, so
that a large file is never held as one string for each cell. `xlsx.sheets` gives the rows of a
workbook in the same form.
"""

import csv
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from majorca.common.errors import MajorcaError
from majorca.common.files import decode
from majorca.common.limits import MAX_HEIGHT

Lines = list[tuple[int, str]]  # each with its number, counted from 1
Split = Callable[[str], list[str]]

# A spreadsheet's error values, such as #DIV/0!, are bad cells and not comments.
COMMENT = re.compile(r"""[ \t"]*(?:#(?![A-Z/0]+[!?]|N/A|#*[,;\t][-01])|%|//|!|sep=)""")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,4})?")
_DECIMAL_COMMAS = re.compile(r"(?:-?[01],0+(?:[eE][-+]?0+)?(?: +|$)){2,}")


class Row(NamedTuple):
    """A row is a line of a text, or a row of a sheet."""

    number: int
    """This says where it stands in the file, counted from 1."""
    fields: list[str]
    """An empty field is the empty string."""


def text_of(data: bytes) -> str:
    """Return the text of a file in any usual encoding, without the marks that pasting leaves in it."""
    text = decode(data).replace("\u00a0", " ").rstrip("\x1a")
    if "```" in text[:100]:  # pasted from Markdown
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    return text


def lines_of(text: str) -> list[str]:
    """Return all the lines of a text. A text with too many is refused before it is split."""
    if text.count("\n") > 4 * MAX_HEIGHT:
        raise MajorcaError(f"the file has too many lines: the limit is {MAX_HEIGHT:,} rows")
    return text.split("\n")


def without_comments(lines: Sequence[str]) -> Lines:
    """Return the lines that are neither blank nor comments, each without any comment at its end."""
    return [
        # After a name, #1 may be part of it. After cells, it can only be a comment.
        (k, line.partition(" #" if line.lstrip()[0] in "01" else " # ")[0])
        for k, line in enumerate(lines, 1)
        if line and not line.isspace() and not COMMENT.match(line)
    ]


def splitter(sample: Sequence[str]) -> Split:
    """Return a function that splits a line at the separator which most lines of the sample have.

    That is a semicolon, a tab, a bar or a comma, in this order, or else any run of spaces.
    Double quotes protect any of the first four, as in CSV.
    """
    bare = [re.sub(r'"[^"]*"', "0", line) for line in sample]
    inner = [line.strip() for line in bare]
    separator = next(
        (s for s in ";\t|," if 2 * sum(s in line for line in inner) > len(inner)), None
    )
    if separator in ("\t", None) and any("\t" in line for line in bare):
        # Tabs beside commas or among spaces are only padding.
        text = "\n".join(inner)
        separator = (
            "," if re.search(r",\t|\t,", text) else None if re.search(r"\d +\d", text) else "\t"
        )
    if separator is None or (separator == "," and all(map(_DECIMAL_COMMAS.fullmatch, inner))):
        return str.split

    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    return split


def sample_of(lines: Lines) -> list[str]:
    """Return some lines from which to choose the separator: the last, since titles come first."""
    return [line[:2000] for _, line in lines[-30:]]


def clean(field: str) -> str:
    """Return a field without the spaces and quotes around it."""
    return field.strip().strip("\"'").strip().replace("\u2212", "-")


def number(field: str) -> Decimal | None:
    """Return the exact value of a field such as 1, 1.0, 1,0 or 1.000e+00.

    Return None if it is no number.
    """
    field = clean(field)
    if len(field) < 99 and _NUMBER.fullmatch(field):
        return Decimal(field.replace(",", "."))
    return None


def rows_of(text: str) -> list[Row]:
    """Return the rows of a text, with clean fields. Only comments and blank lines are left out.

    Rows may differ in length. Titles and headers are rows like any other.
    """
    lines = without_comments(lines_of(text))
    split = splitter(sample_of(lines))
    return [Row(k, [clean(field) for field in split(line)]) for k, line in lines]
