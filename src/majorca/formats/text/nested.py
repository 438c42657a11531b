"""This tolerant reader of brackets finds a text's nested lists, and gives no token a meaning.

    A = [0 1; 1 0];                          MATLAB, Octave and Julia
    {{0, 1}, {1, 0}}                         Mathematica and C
    array([[0, 1], [1, 0]], dtype=uint8)     NumPy
    matrix(c(0, 1, 1, 0), nrow = 2)          R

Each of these is [["0", "1"], ["1", "0"]]. Brackets with keys in them, such as a JSON object, give a
dict. A token keeps its quotes, which `fields.clean` takes off. Nothing is evaluated: `calls` knows
how a few functions lay out their arguments, and any other function is refused.
"""

import json
import re
import sys
from contextlib import suppress
from typing import NamedTuple

from majorca.common.errors import MajorcaError, at, quote
from majorca.formats.text import calls
from majorca.formats.text.calls import Value
from majorca.formats.text.fields import clean

_DEEPEST = 30
_CLOSING = {"[": "]", "{": "}", "(": ")"}
PROMPT = r"(?:>{1,3}|julia>|octave:\d+>|In ?\[\d+\]:=?|Out ?\[\d+\](?://\w+)?[=:])"
# The prompt and the name that may stand before a value.
LABEL = re.compile(
    rf"[ \t]*(?:{PROMPT}\s*)?"
    r"(?:([^\W\d][\w. \t*]{0,80}+(?:\([\d:, ]*\)|(?:\[[\w:, ]*\])+)?)[ \t]*(?::=|=|<-|:(?=[ \t]*[\[{(]))"
    r"(?:[ \t]*\.\.\.[ \t]*\n)?\s*)?"
)
OPENING = re.compile(r"(?:([^\W\d][\w.]*+)(?:\{[\w, ]*\})?)?([\[{(])")
_SPACE = re.compile(r"(?:[^\S\n]++|\\\n|\(\*(?s:.*?)\*\)|/\*(?s:.*?)\*/|(?:[#%]|//)[^\n]*+)*+")
_CONTINUATION = re.compile(r"\.\.\.[ \t]*\n")
_TOKEN = re.compile(
    r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|<<\d+>>|-?\d+:\d+(?=[,)])|(?:[^\s,;:=\[\]{}()"'#%/\\])++"""
)
_CONSTANT = re.compile(r"""(?:[-+]?[\d.]+|"[^"\n]*"|'[^'\n]*')[ \t]*(?:[;,\n#%]|\Z)""")
_KEY_ENDS = re.compile(r"[ \t]*(?::|=)\s*")
_PLAIN = re.compile(r"[-+.\w\s,]*+")
_PLAIN_OR_QUOTED = re.compile(r'(?:[\s,]*+"[-+.\w]++")*+\s*+')
_PLAIN_ROWS = re.compile(rf"\s*+\[{_PLAIN.pattern}\](?:,?\s*+\[{_PLAIN.pattern}\])*+\s*+")
ELLIPSIS = re.compile(r"\.\.\.?|[\u2026\u22ee\u22ef\u22f1]|(?:<<|\u00ab)\d+(?:>>|\u00bb)")
_TRANSPOSE = re.compile(r"\.?'|\.T\b")
_FORM = re.compile(r"[ \t]*//[ \t]*(?:\w+Form|Grid)\b")  # as in {{0, 1}} // MatrixForm
_NUMPY_LINE = range(66, 76)  # NumPy breaks a row at the last cell that fits in 75 characters


class Statement(NamedTuple):
    """A statement is one value of a text. The value of a line of mere words is None."""

    line: int
    name: str
    """This is what stands before its = sign, if anything. For mere words, it is the whole line."""
    value: Value | None


def abbreviated(line: int, mark: str) -> MajorcaError:
    """Return the error for a print that leaves cells out."""
    return MajorcaError(
        f"line {line} has {quote(mark)}, so this print is abbreviated and cells are missing: "
        "print the array in full, or save it as CSV"
    )


class _Parser:
    def __init__(self, text: str, notes: list[str]) -> None:
        self.text, self.notes = text, notes
        self.place = 0
        # Dots at the end of a line continue it in MATLAB. Elsewhere they stand for missing cells.
        self.has_semicolons = ";" in text
        self.counted, self.lines_before = 0, 0

    @property
    def line(self) -> int:
        self.lines_before += self.text.count("\n", self.counted, self.place)
        self.counted = self.place
        return self.lines_before + 1

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.place):
            self.place = found.end()
        return found

    def peek(self) -> str:
        """Return the next character that is no space or comment, or the empty string at the end."""
        self.take(_SPACE)
        return self.text[self.place : self.place + 1]

    def rest_of_line(self) -> str:
        end = self.text.find("\n", self.place)
        return self.text[self.place : end if end >= 0 else None]

    def unexpected(self, where: str) -> MajorcaError:
        return MajorcaError(f"line {self.line} has {quote(self.rest_of_line().strip())} {where}")

    def statements(self) -> list[Statement]:
        found = []
        while char := self.peek():
            if char in "\n;,":
                self.place += 1
                continue
            line, start = self.line, self.place
            label = self.take(LABEL)
            name = (label and label[1]) or ""
            if OPENING.match(self.text, self.place) or (name and self.is_at_constant()):
                found.append(Statement(line, name.strip(), self.value(0)))
                self.take(_FORM)
                if self.rest_of_line().lstrip().startswith("//") or self.peek() not in "\n;,":
                    raise self.unexpected("after the brackets, which is not evaluated")
            else:
                self.place = start
                words = self.rest_of_line()
                self.place += len(words)
                found.append(Statement(line, words, None))
        return found

    def is_at_constant(self) -> bool:
        return bool(_CONSTANT.match(self.text, self.place))

    def value(self, depth: int, in_list: bool = False) -> Value:
        if depth > _DEEPEST:
            raise MajorcaError(f"line {self.line}: the brackets are nested too deep")
        opening = self.take(OPENING)
        if not opening:
            if not (token := self.take(_TOKEN)):
                raise self.unexpected("where a cell or a matching bracket should be")
            if ELLIPSIS.fullmatch(token[0]):
                raise abbreviated(self.line, token[0])
            return token[0]
        name, bracket = opening.groups()
        line = self.line
        value: Value
        if name and not (bracket == "[" and calls.is_type(name)):
            items, _, keywords = self.items(_CLOSING[bracket], depth + 1, in_list=False)
            with at(f"line {line}"):
                value = calls.laid_out(name, items, keywords)
        else:
            closing = _CLOSING[bracket]
            quickly = self.plain(closing, in_list) or self.plain_rows(closing)
            value = quickly or self.bracketed(bracket, depth, in_list)
        if self.take(_TRANSPOSE):
            with at(f"line {line}"):
                value = calls.transposed(value)
        return value

    def plain(self, closing: str, in_list: bool) -> list[Value] | None:
        """Read at once a row with nothing unusual in it. Most of a large file is such rows."""
        for pattern in (_PLAIN, _PLAIN_OR_QUOTED):
            found = pattern.match(self.text, self.place)
            if found and self.text.startswith(closing, found.end()):
                break
        else:
            return None
        body = found[0]
        is_broken = not in_list and "," not in body and "\n" in body.strip()
        if is_broken or not (tokens := _plain_tokens(body)):
            return None
        self.place = found.end() + 1
        return tokens

    def plain_rows(self, closing: str) -> list[Value] | None:
        """Read at once a list of plain rows, as in a large JSON file."""
        found = _PLAIN_ROWS.match(self.text, self.place)
        if not found or not self.text.startswith(closing, found.end()):
            return None
        rows = [_plain_tokens(row.partition("[")[2]) for row in found[0].split("]")[:-1]]
        if not all(rows):
            return None
        self.place = found.end() + 1
        return list(rows)

    def items(
        self, closing: str, depth: int, in_list: bool
    ) -> tuple[list[Value], list[str], dict[str, Value]]:
        """Return the items up to a closing bracket, the marks before each, and the items that have
        keys.
        """
        items: list[Value] = []
        marks: list[str] = []
        keyed: dict[str, Value] = {}
        mark, opened = "", self.line
        while (char := self.peek()) != closing:
            if not char:
                raise MajorcaError(
                    f"line {opened} opens a list, but the brackets do not match: a {closing} is missing"
                )
            if char in ",;\n":
                if char == "," and ("," in mark or not (items or keyed)):
                    items.append("")  # an empty field
                    marks.append(mark)
                    mark = ""
                mark += char
                self.place += 1
                continue
            if self.has_semicolons and "\n" not in mark and self.take(_CONTINUATION):
                continue
            item = self.value(depth, in_list)
            if isinstance(item, str) and self.take(_KEY_ENDS):
                if (key := _as_key(item)) in keyed:
                    raise MajorcaError(f"line {self.line}: the key {quote(key)} comes twice")
                keyed[key] = self.value(depth, in_list=True)
            else:
                items.append(item)
                marks.append(mark)
            mark = ""
        self.place += 1
        return items, marks, keyed

    def bracketed(self, bracket: str, depth: int, in_list: bool) -> Value:
        line, start = self.line, self.place
        items, marks, keyed = self.items(_CLOSING[bracket], depth + 1, in_list=True)
        if keyed and items:
            raise MajorcaError(f"line {line}: some items in the brackets have keys, and some none")
        if keyed:
            return keyed
        marks[:1] = [""] * bool(items)
        has_semicolons = any(";" in mark for mark in marks)
        rows = _cut(items, marks)
        are_tokens = all(isinstance(item, str) for item in items)
        if are_tokens and _mixes_commas_and_spaces(marks):
            raise MajorcaError(
                f"line {line}: some cells of a row are separated by commas, and others by spaces"
            )
        if has_semicolons:
            with at(f"line {line}"):
                return calls.concatenated(
                    rows, [mark.count(";") for mark in marks if _breaks(mark)]
                )
        if in_list or not are_tokens or len(rows) < 2 or len(rows) == len(items):
            return items
        return items if self.is_wrapped(rows, start, line) else list(rows)

    def is_wrapped(self, rows: calls.Rows, start: int, line: int) -> bool:
        """Tell whether lines in one pair of brackets are NumPy's one long row, or MATLAB's rows."""
        first, second = self.text[start - 1 : self.place].split("\n", 2)[:2]
        like_numpy = len(first) in _NUMPY_LINE and not second.startswith("   ")
        *full, last = map(len, rows)
        if len(set(full)) > 1 or last > full[0]:
            return False
        if last < full[0]:
            wrapped = like_numpy or not self.text[:start].rpartition("\n")[2].count("=")
        else:
            wrapped = like_numpy and second.startswith(" ")
        if wrapped and not (like_numpy and last < full[0]):
            self.notes.append(
                f"the lines in the brackets from line {line} on were read as one row, as NumPy "
                "wraps it: if each is a row, end it with a semicolon"
            )
        return wrapped


def _plain_tokens(body: str) -> list[Value]:
    """Return the tokens of a row, or none if it has dots, an empty field or separators of two kinds."""
    tokens, commas = body.replace(",", " ").split(), body.count(",")
    if ".." in body or (commas and (commas != len(tokens) - 1 or _has_empty_item(body))):
        return []
    # Python shares strings of one character itself. Longer ones would take 50 bytes for each cell.
    return list(map(sys.intern, tokens) if tokens and len(tokens[0]) > 1 else tokens)


def _has_empty_item(body: str) -> bool:
    packed = "".join(body.split())
    return ",," in packed or packed.startswith(",") or packed.endswith(",")


def _breaks(mark: str) -> bool:
    """Tell whether a row ends here. After a comma, a new line only continues the row."""
    return ";" in mark or ("\n" in mark and "," not in mark)


def _as_key(token: str) -> str:
    """Return the name that a token spells. JSON may write its accents as escapes."""
    if token.startswith('"') and "\\u" in token:
        with suppress(ValueError):
            return str(json.loads(token))
    return clean(token)


def _cut(items: list[Value], marks: list[str]) -> calls.Rows:
    rows: calls.Rows = [[]]
    for item, mark in zip(items, marks):
        if _breaks(mark):
            rows.append([])
        rows[-1].append(item)
    return rows


def _mixes_commas_and_spaces(marks: list[str]) -> bool:
    return len({"," in mark for mark in marks[1:] if not _breaks(mark)}) > 1


def statements_of(text: str, notes: list[str]) -> list[Statement]:
    """Return everything in a text but its comments, in order.

    A guess at its layout is added to `notes`.
    """
    return _Parser(text, notes).statements()
