"""Find the rows of a text file of tables.

`formats.text.fields` splits the lines. This module first deals with the marks that only files of
tables have:

    gkl = 005f...   das: 0700...   011 -> 1     a sign after the first field
    traffic [0, 0, 0, 1, 1, 1, 0, 1]            a list in brackets, which is one field
    gen=4 rule=184 fitness=0.5                  a log that names each field
    R4,C0,M1,S41..81,B41..81,NM                 a form with commas of its own
"""

import re

from majorca.formats.text import fields
from majorca.formats.text.fields import Lines, Row
from majorca.schemes.inline.prefixes import ROWS, has_prefix, take_apart
from majorca.schemes.table_files import values, words
from majorca.schemes.table_files.grid import Grid
from majorca.schemes.table_files.words import Role

_ARROW = r"(?:-{1,2}>|=>|\|->|[\u2192\u21a6\u21d2\u27f6])"
_LIST = re.compile(r"[\[{(]([^\[\]{}()]+)[\]})]")
_SIGN = re.compile(rf"([^,;\t|:=]*?[^,;\t|:=\s])\s*(?:=(?!>)|:)(.*)|(.*?){_ARROW}(.*)")
_MAPPING = re.compile(rf"""["']?\bf?([01]{{3,13}})["']?\s*(?:{_ARROW}|[:=])\s*["']?([01])\b["']?""")
_NAMED_FIELD = re.compile(r"([A-Za-z_]\w*) ?(?:= ?|: )([^\s,;]+)[\s,;]*")
_KIND = r"(?:bits|hex|wolfram|(?:outer[-_])?totalistic)"
_SPACED_FORM = re.compile(rf"(?i)\b({_KIND}:(?:[\w-]+:)*) *([0-9a-f]+(?:[ ,]+[0-9a-f]+)*)$")
_LARGER_THAN_LIFE = re.compile(r'(?<!")\b(R[0-9]+,C[0-9]+,M[01],S[0-9.]+,B[0-9.]+,N\w)')
_NAME_AND_COMMAS = re.compile(r"([^\s,]+) +((?:[01], *){7,}[01])")
_MARKDOWN_CODE = re.compile(r"`([^`]+)`")
_RULING = re.compile(r"[-=+|:_\s,;\"\u2500-\u257f\u2193]*")


def _as_one_field(found: re.Match[str]) -> str:
    """Return a list of bits as one field.

    The lines that it ran over stay, empty, to keep their numbers.
    """
    items = [fields.clean(item) for item in re.findall(r"[^\s,]+", found[1])]
    if len(items) < 3 or not all(map(values.is_bit, items)):
        return found[0]
    return values.from_list("".join(map(values.digits, items))) + "\n" * found[0].count("\n")


def with_lists_joined(text: str) -> str:
    return _LIST.sub(_as_one_field, text)


def _without_ending(line: str) -> str:
    """Return a line without a comment that follows its table with no space, as in 184#traffic."""
    before, mark, after = line.partition("#")
    if re.match("[A-Z/0]+[!?]|N/A", after):  # a spreadsheet's error value
        return line
    has_table = any(map(values.is_surely_table, re.split(r"[\s,;]+", after)))
    is_comment = mark and re.search(r"[0-9]", before) and not has_table and '"' not in after
    return before if is_comment else line


def _tidy(line: str) -> str:
    line = _MARKDOWN_CODE.sub(r"\1", line)
    line = _LARGER_THAN_LIFE.sub(r'"\1"', _without_ending(line))
    if found := _SPACED_FORM.search(line.rstrip()):
        groups = re.split("[ ,]+", found[2])
        is_table = (values.entries_in(groups) or 0) * len(groups) in ROWS
        if len(groups) == 1 or (is_table and ("," not in found[2] or len(groups[0]) == 1)):
            return line[: found.start()] + found[1] + "".join(groups)
    if found := _NAME_AND_COMMAS.fullmatch(line.strip()):
        entries = re.sub("[ ,]", "", found[2])
        if len(entries) in ROWS:
            return f"{found[1]} {values.listed(entries)}"
    return line


def _first_field(line: str) -> tuple[list[str], str]:
    """Return what stands before a sign or an arrow, if there is one, and the rest of the line."""
    found = _SIGN.fullmatch(line) if re.search(f"[:=]|{_ARROW}", line) else None
    if found is None:
        return [], line
    if found[1] is None:
        return [fields.clean(found[3].strip(",;\t |"))], found[4].lstrip(",;\t |")
    last_word = line[found.end(1) - len(found[1].split()[-1]) :].strip("\"' ")
    is_form = has_prefix(last_word) and take_apart(last_word).kind and ": " not in line
    # In a line of CSV, a colon with no space after it belongs to a field, as in a time of day.
    is_inside_field = line[found.start(2) - 1] == ":" and re.match(r"\S[^,;\t]*[,;\t]", found[2])
    is_list = re.fullmatch(r"[01,;\s]*|[^,;\t]*[,;\s]*", found[2])
    if is_form or (is_inside_field and not is_list) or found[1].count('"') % 2:
        return [], line
    return [fields.clean(found[1])], found[2].strip()


def _mappings(lines: Lines) -> list[Row]:
    """Return the rows of a text that is nothing but pairs such as 011 -> 1, however many to a line."""
    if any(_MAPPING.sub("", line).strip("[]{}(),; \t") for _, line in lines):
        return []
    return [Row(k, list(pair)) for k, line in lines for pair in _MAPPING.findall(line)]


def _log(lines: Lines) -> list[Row]:
    """Return a header and rows, if every line names the same several fields."""
    rows, header = [], list[str]()
    for k, line in lines:
        if len(line) > 20_000 or _NAMED_FIELD.sub("", line.strip()):
            return []
        pairs = _NAMED_FIELD.findall(line)
        header = header or [key for key, _ in pairs]
        if len(pairs) < 2 or header != [key for key, _ in pairs]:
            return []
        rows.append(Row(k, [fields.clean(value) for _, value in pairs]))
    return [Row(rows[0].number, header), *rows] if rows else []


def _commented_header(comment: str, split: fields.Split) -> list[str]:
    """Return the header in a comment such as "# rule score", which NumPy and gnuplot write."""
    header = [fields.clean(field) for field in split(comment.lstrip("#% "))]
    roles = {words.role(heading) for heading in header if heading}
    names_more = roles & {Role.ASIDE, Role.INDEX, Role.SETTING}
    return header if Role.TABLE in roles and names_more and Role.UNKNOWN not in roles else []


def _split(line: str, split: fields.Split) -> list[str]:
    if re.fullmatch(r'"[^"]*"', line.strip()):
        return [fields.clean(line)]
    # A line that lacks the file's separator may have one of its own.
    if len(split(bare := line.rstrip(" ,;"))) == 1:
        line, split = bare, fields.splitter([bare])
    return [fields.clean(field.rstrip(",;")) for field in split(line)]


def fill(grid: Grid, text: str) -> None:
    every_line = fields.lines_of(with_lists_joined(text))
    lines = [
        (k, _tidy(line))
        for k, line in fields.without_comments(every_line)
        if not _RULING.fullmatch(line)
    ]
    grid.rows, grid.may_wrap = _mappings(lines) or _log(lines), True
    if grid.rows or not lines:
        return
    parted = [(k, *_first_field(line)) for k, line in lines]
    sample = fields.sample_of([(k, rest) for k, _, rest in parted])
    # The first line may be a title, which would outvote the separator of a single row.
    is_titled = len(sample) > 1 and not re.search(r"[,;\t|]", sample[0])
    split = fields.splitter(sample[1:] if is_titled else sample)
    grid.spaced = split is str.split
    grid.rows = [Row(k, first + _split(rest, split)) for k, first, rest in parted]
    first = grid.rows[0]
    if first.number > 1 and any(map(values.may_be_table, first.fields)):
        header = _commented_header(every_line[first.number - 2], split)
        if len(header) == len(first.fields):
            grid.rows.insert(0, Row(first.number - 1, header))
