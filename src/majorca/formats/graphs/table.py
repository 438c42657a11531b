"""Splits the text of a graph into rows of fields, without deciding what the fields mean.

    # a comment                     kept among the comments
    "Smith, J.",Lee,2               Row(2, ["Smith, J.", "Lee", "2"])
    0 1 {'weight': 4}               Row(3, ["0", "1", "4"])
    a -> b                          Row(4, ["a", "b", "directed"])

One text has one of these styles. The splitter of lattices, in `text/fields.py`, does not serve here:
it takes the apostrophe off a name such as a', and a line that opens with ! for a comment.
"""

import csv
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from majorca.common.errors import MajorcaError, quote
from majorca.formats.text.fields import Lines, Row

# The style and the header of a table are found from so many of its first rows.
SAMPLE = 200
# A row takes some 250 bytes. A longer text must be regular enough to be read as arrays.
MOST_LINES = 2**23
ONE_WAY, BOTH_WAYS = "directed", "undirected"

_COMMENT = re.compile(r'#(?![A-Z/0]+[!?]|N/A)|%|//|"?sep=|"[#%] ')
_RULE = re.compile(r"[-=+|: ]*[-=]{3}[-=+|: ]*$|```")  # as in Markdown
# After a name, #1 may be a part of it. After two numbers, it can only be a comment.
_END_COMMENT = re.compile(
    r"(?:^\s*+[0-9]++[\s,;]++[0-9][-+.,;0-9eE\s]*+(?<=\s)(?=#[^A-Z])|\s(?=(?:#|%|//)\s))(.*)"
)
_PROTECTED = re.compile(r'"[^"]*"|\([^()]*\)')
_WORD = re.compile(r'"[^"]*"(?!\S)|\'[^\']*\'(?!\S)|\([^()]*\)(?!\S)|\S+')
_SPACED_NUMBERS = re.compile(r"[-+.,0-9eE]*[0-9](?:\s+[-+.]*[0-9][-+.,0-9eE]*)+")
_ATTRIBUTES = re.compile(r"[\s,;|](\{(?:['\"].*)?\})$")
_WEIGHT = re.compile(r"""['"]weight['"]\s*:\s*(?:np\.\w+\()?([^,})]*)""")
_ARROW = re.compile(r"\s*(<-+>|-+>|<-+|--+|[\u2192\u2194]|(?<=\s)-(?=\s))\s*")
_AFTER_ARROW = re.compile(r"[\[{,\t]|\s[-.0-9]+$|:\s")
_NEIGHBOURS = re.compile(r"([^\s:,;]+)\s*:(?:\s|$)")


@dataclass
class Table:
    """The rows of a text, a sheet or a printed list. No row is empty or ends with an empty field.

    Attributes:
        rows: The rows, with their numbers in the file.
        noun: What a row is called in messages: a line, a row or an item.
        comments: The comments, with their line numbers.
        separator: What parts the fields of a text. None is any run of spaces.
        form: "edges" or "adjlist", if the notation leaves no doubt.
    """

    rows: list[Row]
    noun: str = "line"
    comments: Lines = field(default_factory=list)
    separator: str | None = None
    form: str | None = None

    def at(self, row: Row) -> str:
        return f"{self.noun} {row.number}"

    def shown(self, row: Row) -> str:
        return f"{self.at(row)} ({quote((self.separator or ' ').join(row.fields))})"


def trimmed(rows: Iterable[Row]) -> list[Row]:
    """Leave out the empty rows and columns that a spreadsheet puts around a table."""
    kept = []
    for row in rows:
        while row.fields and not row.fields[-1]:
            row.fields.pop()
        if row.fields:
            kept.append(row)
    while kept and not any(row.fields[0] for row in kept):
        for row in kept:
            del row.fields[0]
    return kept


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def data_lines(lines: Iterable[str], comments: Lines, first: int = 1) -> Lines:
    """Return the lines that hold data. The comments are added to `comments`."""
    kept = []
    for number, line in enumerate(lines, first):
        bare = line.strip()
        if _COMMENT.match(bare):
            comments.append((number, bare))
        elif bare and not _RULE.match(bare):
            has_mark = "#" in line or "%" in line or "//" in line
            if has_mark and (end := _END_COMMENT.search(line)):
                is_quoted = line.count('"', 0, end.start(1)) % 2 or line.endswith("}")
                line = line if is_quoted else line[: end.start(1)]
            kept.append((number, line))
    return kept


def _most(truths: Iterable[object]) -> bool:
    found = [bool(truth) for truth in truths]
    return 2 * sum(found) > len(found)


def _is_beside_spaces(separator: str, lines: Sequence[str]) -> bool:
    """Tell whether spaces part the fields of these lines, although most have a tab or a comma too."""
    # In 0 1 0,5 the comma is a decimal one, and in 0 1<tab>5 the tab is one more space.
    # The first line is passed over, since it may be a size such as 34 78.
    are_spaced = [
        any(_SPACED_NUMBERS.fullmatch(part.strip()) for part in line.split(separator))
        for line in lines[1:] or lines
    ]
    if separator != "\t":
        return separator == "," and all(are_spaced)
    are_lined_up = any("\t\t" in line for line in lines) and {
        len(line.split()) for line in lines
    } == {2}
    return any(are_spaced) or are_lined_up


def _separator(sample: Sequence[str]) -> str | None:
    """Return the separator that most lines have, or None for spaces."""
    bare = (_PROTECTED.sub("x", line).lstrip().rstrip(" \t,;") for line in sample)
    inner = [line for line in bare if re.search(r"[\s,;|]", line)]  # A lone word has no say.
    for separator in "\t;|,":
        having = [line for line in inner if separator in line]
        is_padding = separator == "\t" and all(re.search(r"[,;]\t|\t[,;]", line) for line in having)
        is_in_last = bool(inner) and separator in inner[-1]  # A tie goes against a title.
        if 2 * len(having) + is_in_last > len(inner) and not is_padding:
            return None if _is_beside_spaces(separator, inner) else separator
    return None


def _unquoted(text: str) -> str:
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        return text[1:-1].strip()
    return text


def split(line: str, separator: str | None) -> list[str]:
    """Return the fields of a line. Quotes protect a separator, and brackets protect a space."""
    if separator is None:
        line = line.rstrip(" \t;,")
    if '"' not in line and "'" not in line and "(" not in line:
        fields = map(str.strip, line.split(separator))
    elif separator is None:
        fields = map(_unquoted, _WORD.findall(line))
    else:
        fields = map(
            _unquoted, next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        )
    return list(map(sys.intern, fields))  # A node is named many times, but held only once.


def _row(number: int, line: str, separator: str | None) -> Row:
    if '"' in line and line.count('"') % 2 and re.search(r'(?:^|[\s,;|])"', line):
        raise MajorcaError(f"line {number} opens a quote that it does not close")
    try:
        return Row(number, split(line, separator))
    except csv.Error as error:
        raise MajorcaError(f"line {number} cannot be split into fields: {error}") from None


def _row_with_attributes(number: int, line: str, separator: str | None) -> Row:
    """Split a line as NetworkX writes it. Its attributes are searched, and never evaluated."""
    if not (found := _ATTRIBUTES.search(line.rstrip())):
        return _row(number, line, separator)
    row = _row(number, line[: found.start()], separator)
    if len(row.fields) != 2:
        raise MajorcaError(
            f"line {number} does not have two nodes before its attributes: "
            "if a name has a space, put it in quotes"
        )
    weight = _WEIGHT.search(found[1])
    row.fields.append(_unquoted(weight[1]) if weight else "1")
    return row


def _row_with_arrow(number: int, line: str) -> Row:
    parts = _ARROW.split(line.strip().rstrip(";,"))
    if len(parts) != 3 or _AFTER_ARROW.search(_PROTECTED.sub("x", parts[2])):
        raise MajorcaError(
            f"line {number} ({quote(line.strip())}) is not just two nodes and an arrow: "
            "put a name that ends with a number in quotes, and write weights as CSV"
        )
    first, arrow, second = map(_unquoted, parts)
    points_left, points_right = "<" in arrow, ">" in arrow or arrow == "\u2192"
    if points_left and not points_right:
        first, second = second, first
    return Row(number, [first, second, ONE_WAY if points_left != points_right else BOTH_WAYS])


def _has_arrow(line: str) -> bool:
    """Tell whether an arrow parts the line, and is no part of a name or an entry of a matrix."""
    parts = _ARROW.split(_PROTECTED.sub("x", line.strip()))
    if len(parts) < 3 or not parts[0] or not parts[2] or re.search(r"[,;|\t]", parts[0]):
        return False
    return ">" in parts[1] or not re.search(r"[,;|\t].|[0-9] +[0-9]", "\n".join(parts[::2]))


def _row_of_neighbours(number: int, line: str) -> Row:
    if not (found := _NEIGHBOURS.match(line.strip())):
        raise MajorcaError(f"line {number} does not open with a node and a colon, as the others do")
    others = line.strip()[found.end() :].strip("[]{} ")
    return Row(number, [_unquoted(found[1]), *split(others, "," if "," in others else None)])


def table_of(text: str) -> Table:
    """Return the rows of a text, whose style is that of most of its first lines."""
    table = Table([])
    lines = data_lines(text.split("\n"), table.comments)
    sample = [line[:2000] for _, line in lines[:SAMPLE]]
    if _most(map(_has_arrow, sample)):
        table.form = "edges"
        rows = (_row_with_arrow(*line) for line in lines)
    elif _most(_NEIGHBOURS.match(line.strip()) for line in sample):
        table.form = "adjlist"
        rows = (_row_of_neighbours(*line) for line in lines)
    elif _most(_ATTRIBUTES.search(line.rstrip()) for line in sample):
        table.form = "edges"
        table.separator = _separator([_ATTRIBUTES.sub("", line.rstrip()) for line in sample])
        rows = (_row_with_attributes(*line, table.separator) for line in lines)
    else:
        table.separator = _separator(sample)
        rows = (_row(number, line, table.separator) for number, line in lines)
    table.rows = trimmed(rows)
    return table
