"""Tell a field that is a cell from one that is a word, and a row of cells from a title."""

import re
from collections.abc import Sequence

from majorca.formats.text.fields import clean, number

EMPTY, MINUS, OTHER = 2, 3, 4  # the codes of fields that are neither 0 nor 1

# Such as R's 1L, Julia's 0x01 and 1.0f0, Mathematica's 1.` and NumPy's np.True_.
_TYPED = re.compile(r"(?:0x0*|np\.)?([01](?:\.0*)?|True|False)(?:L|f0?|`[0-9.]*|_)?")
_SETTING = re.compile(r"\s*[^\W\d]+ *[=:] *[0-9.]+[\s,;]*")  # such as t = 0
_WORDS = {"": EMPTY} | {
    word: value
    for value, words in enumerate(("false falsch faux falso", "true wahr vrai verdadero vero"))
    for word in words.split()
}
_MISSING = ("nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf")


class Codes(dict[str, int]):
    """This dictionary works out what each spelling means, once."""

    def __missing__(self, field: str) -> int:
        typed = _TYPED.fullmatch(clean(field))
        plain = typed[1] if typed else clean(field)
        value = number(plain)
        code = _WORDS.get(plain.lower(), OTHER)
        # 01 and 001 are rows of cells, not spellings of 1.
        if value in (0, 1, -1) and not re.match(r"[-+]?0[0-9]", plain):
            code = MINUS if value == -1 else int(value or 0)
        if len(self) < 1000:
            self[field] = code
        return code


def counts_up(fields: Sequence[str]) -> bool:
    """Tell whether these are 0, 1, 2... or 1, 2, 3..., far enough not to be cells."""
    first = number(fields[0]) if fields else None
    return (
        first in (0, 1)
        and first + len(fields) > 2
        and all(number(field) == first + k for k, field in enumerate(fields))
    )


def is_word(field: str) -> bool:
    """Tell whether a field is text, and not a number, a missing value, or cells with a slip."""
    field = clean(field).lower()
    digits = len(re.findall("[01]", field))
    return (
        bool(re.search(r"[^\W\d_]", field))
        and number(field) is None
        and not _TYPED.fullmatch(field)
        and field not in (*_MISSING, *_WORDS)
        and (
            2 * digits < len(field)
            or (bool(re.fullmatch(r"[^\W\d]+[0-9]+", field)) and len(field) < 4)
        )
    )


def is_title(line: str) -> bool:
    """Tell whether a line is words rather than cells."""
    if _SETTING.fullmatch(line):
        return True
    words = [word for word in re.split(r"[\s,;]+", line[:1000]) if clean(word)]
    named = [word for word in words if is_word(word)]
    return bool(named) and (
        2 * len(named) > len(words)
        or (len(clean(named[0])) > 2 and len(words) - len(named) <= 2 * len(named))
        or sum(number(word) in (0, 1, -1) for word in words) == 0
    )
