"""Respell in 0s and 1s the text pictures in any two symbols, such as `.#.#` or `X O O`."""

import re
from collections import Counter
from functools import cache

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_size
from majorca.formats.options import Reading
from majorca.formats.text.blocks import RULER
from majorca.formats.text.fields import COMMENT, Lines, number
from majorca.formats.text.words import is_title

SIZE_LINE = re.compile(r"[\s,;]*([0-9]{1,9})(?:[\s,;xX\u00d7]+([0-9]{1,9}))?[\s,;]*")

_DEAD, _ALIVE = ".-_\u00b7\u25a1\u2591", "#Xx@Oo*\u25a0\u2588"
# Of two symbols, the later here is 1. Symbols that are not listed stand at the empty string.
_INK = (_DEAD, "0~\u25cb\u2b1c\u26aa", "o", "O", "", "#Xx@*+\u25a0\u2588\u25cf\u2b1b\u26ab", "1")
_INITIALS = ("bo", "wb", "WB", "ft", "FT", "ny", "NY", "da", "DA")  # of 0, then of 1
_PADDING = re.compile(r"""[\s,;"\ufe0f]+""")
_FIELD = re.compile(r"""[^\s,;"\ufe0f]+""")
_FIELDS = re.compile(r"""[^\s,;](?:(?: *[,;\t] *| +)[^\s,;])*+""")


def _symbols(line: str) -> str:
    """Return a line's cells if each is one character, and otherwise the line itself."""
    line = line.strip().replace('"', "")
    if _FIELDS.fullmatch(line) or not re.search("[0-9,;]", line):
        return _PADDING.sub("", line)
    return line


def _likely_rows(filled: Lines) -> list[str]:
    """Return the symbols of each line, but for comments: `#.#` may be a row, while `#D` or `# 1` is
    none.
    """
    lines = [(_symbols(line), len(line.strip()), COMMENT.match(line)) for _, line in filled]
    shapes = {(len(row), length) for row, length, comment in lines if not comment}
    return [
        row
        for row, length, comment in lines
        if not comment or (len(row), length) in shapes or set(row) <= set(_DEAD + "#%Oo")
    ]


def _alphabet(rows: list[str]) -> set[str]:
    """Return the pair of symbols that most rows mix, or else the symbols that fill whole rows."""
    used = [frozenset(row) for row in reversed(rows)]  # in a tie, a header loses
    pairs = Counter(symbols for symbols in used if len(symbols) == 2)
    if pairs:
        return set(pairs.most_common(1)[0][0])
    whole = {symbol for symbols in used if len(symbols) == 1 for symbol in symbols}
    return set() if any(map(str.isdigit, whole)) or len(whole) > 2 else whole


def _ink(symbol: str) -> int:
    return next((k for k, group in enumerate(_INK) if symbol in group), _INK.index(""))


def _meanings(alphabet: set[str]) -> dict[str, str]:
    if len(alphabet) == 1:
        return {symbol: "0" if symbol in _DEAD else "1" for symbol in alphabet}
    for pair in _INITIALS:
        if set(pair) == alphabet:
            return dict(zip(pair, "01"))
    light, dark = sorted(sorted(alphabet), key=_ink)
    if _ink(light) == _ink(dark):
        raise MajorcaError(
            f"the picture is drawn in {quote(light)} and {quote(dark)}, but which is 1? "
            "Give --one SYMBOL"
        )
    return {light: "0", dark: "1"}


def _respell(line_number: int, line: str, meanings: dict[str, str]) -> str:
    symbols = _symbols(line)
    if strays := set(symbols) - set(meanings):
        column = min(map(line.index, strays))
        raise MajorcaError(
            f"line {line_number}, column {column + 1} is {quote(line[column])}, "
            f"not {' or '.join(map(quote, meanings))}"
        )
    return symbols.translate(str.maketrans("".join(meanings), "".join(meanings.values())))


def _is_aside(line: str) -> bool:
    is_size = SIZE_LINE.fullmatch(line) and line.strip("01,; \t")
    is_blank = not _PADDING.sub("", line)
    return bool(
        is_size or is_blank or RULER.fullmatch(line) or COMMENT.match(line) or is_title(line)
    )


def _rows(filled: Lines, alphabet: set[str]) -> Lines:
    """Return the lines that are meant as rows, slips and all, or none if this is no picture."""
    symbols = {k: _symbols(line) for k, line in filled}
    drawn = {k for k, row in symbols.items() if row and set(row) <= alphabet}
    if all(number(symbols[k]) is not None for k in drawn):  # such as -1, or 0.0
        return []
    width = Counter(len(symbols[k]) for k in drawn).most_common(1)[0][0]
    rows, foreign = [], 0
    for k, line in filled:
        row = symbols[k]
        if k in drawn:
            if row != "#" or width == 1:  # a lone # is an empty comment
                rows.append((k, line))
        elif len(row) == width and 2 * sum(map(row.count, alphabet)) >= width:
            rows.append((k, line))
            foreign += "0" in row or "1" in row
        elif not _is_aside(line):
            rows.append((k, line))
            foreign += 1
    return rows if foreign < len(drawn) else []


def _with_spaces(raw: list[str], rows: Lines, symbol: str, reading: Reading) -> list[str]:
    """Read a picture of one symbol, in which a space is 0 and rows may end early."""
    first, last = rows[0][0], rows[-1][0]
    width = max(len(line) for _, line in rows)
    check_size(width, last - first + 1)
    reading.notes.append(f"{quote(symbol)} was read as 1, and a space as 0")
    reading.inferred(width, last - first + 1)
    digits = str.maketrans({symbol: "1", " ": "0"})
    drawn = [line[:width].ljust(width).translate(digits) for line in raw[first - 1 : last]]
    return raw[: first - 1] + drawn + raw[last:]


def _ends_in_digits(filled: Lines) -> bool:
    """Tell whether the text ends in digits. This spares a large file the search for symbols."""
    last = [line[:2000] for _, line in filled[1:][-20:] if not COMMENT.match(line)]
    mixed = [line for line in last if "0" in line and "1" in line and not is_title(line)]
    return 2 * len(mixed) > len(last)


def _with_named_one(raw: list[str], one: str, reading: Reading) -> list[str]:
    """The symbol, which may be a word, is 1, and the commonest other beside it is 0."""
    spellings = {number(one): one}

    @cache
    def usual(field: str) -> str:
        """Return a number's first spelling, so that 2.0 is 2."""
        value = number(field)
        return field if value is None else spellings.setdefault(value, field)

    def cells(line: str) -> list[str]:
        fields = _FIELD.findall(line)
        return list(fields[0]) if len(one) == len(fields) == 1 else list(map(usual, fields))

    rows = [cells(line) for line in raw]
    if not any(one in row for row in rows):
        raise MajorcaError(f"--one {quote(one)}: the file has no such symbol")
    drawn = [(k, line) for k, line in enumerate(raw, 1) if line.strip()]
    if len(one) == 1 and {symbol for _, line in drawn for symbol in line} == {one, " "}:
        return _with_spaces(raw, drawn, one, reading)
    mixed = [row for row in rows if one in row and len(set(row)) == 2]
    voting = mixed or [row for row in rows if len(set(row)) == 1]
    others = Counter(cell for row in voting for cell in row if cell != one)
    digits = {one: "1"} | {zero: "0" for zero, _ in others.most_common(1)}
    if rows[0] == ["2", "2"] and len(drawn) == 3 and "2" in digits:
        reading.notes.append("line 1 was read as cells, but may be the size: if so, remove it")
    respelled = list(raw)
    for k, (line, row) in enumerate(zip(raw, rows)):
        if row and digits.keys() >= set(row):
            if len(_FIELD.findall(line)) == len(row):  # separators stay, for they mark empty fields
                respelled[k] = _FIELD.sub(lambda field: digits[usual(field[0])], line)
            else:
                respelled[k] = "".join(map(digits.__getitem__, row))
        elif line.startswith("# ") and "#" not in digits:
            continue
        elif not _is_aside(line) or 2 * sum(cell in digits for cell in row) > len(row):
            stray = next(cell for cell in row if cell not in digits)
            raise MajorcaError(
                f"line {k + 1} has {quote(stray)}, not {' or '.join(map(quote, digits))}"
            )
    return respelled


def as_digits(raw: list[str], reading: Reading) -> list[str]:
    """Return the same lines, with the rows of a picture, if they hold one, in 0s and 1s."""
    if reading.one is not None:
        return _with_named_one(raw, reading.one, reading)
    filled = [(k, line) for k, line in enumerate(raw, 1) if line and not line.isspace()]
    if reading.coordinates or _ends_in_digits(filled):
        return raw
    alphabet = _alphabet(_likely_rows(filled))
    if all(map(str.isdigit, alphabet)) or alphabet & set(",; \t"):
        return raw
    if not (rows := _rows(filled, alphabet)):
        return raw
    meanings = _meanings(alphabet)
    spaced = any(" " in line.rstrip() for _, line in rows)
    uneven = len({line.rstrip() for _, line in rows}) > 1
    if list(meanings.values()) == ["1"] and spaced and uneven:
        return _with_spaces(raw, rows, alphabet.pop(), reading)
    if alphabet & set(_DEAD):  # beside a dot, every usual mark is 1
        used = {symbol for _, line in rows for symbol in set(line)}
        meanings |= {symbol: "1" for symbol in _ALIVE if symbol in used}
    said = [f"{quote(symbol)} as {digit}" for symbol, digit in meanings.items()]
    usual = all(symbol in (_ALIVE if digit == "1" else _DEAD) for symbol, digit in meanings.items())
    if not usual or len(meanings) > 2 or not alphabet & set(_DEAD):
        reading.notes.append(
            f"the picture was read with {' and '.join(said)}; if that is wrong, give --one "
            "SYMBOL to name the symbol that is 1"
        )
    respelled = list(raw)
    for k, line in rows:
        respelled[k - 1] = _respell(k, line, meanings)
    return respelled
