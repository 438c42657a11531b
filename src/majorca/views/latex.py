"""Escapes any text as ASCII that pdflatex sets with no package, in its default fonts."""

import unicodedata
import warnings

from majorca.common.errors import MajorcaWarning

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_GREEK = {chr(0x3B1 + k): name for k, name in enumerate(_GREEK_NAMES.split())}
# TeX has no command for a Greek letter that looks like a Latin one.
_LOOKS_LATIN = dict(
    zip(
        "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a7\u03bf",
        "ABEZHIKMNOPTXo",
    )
)
_MATH = {
    **{letter.upper(): name.title() for letter, name in _GREEK.items()},
    **_GREEK,
    **{"\N{MULTIPLICATION SIGN}": "times", "±": "pm", "·": "cdot", "∞": "infty", "≈": "approx"},
    **{"≤": "leq", "≥": "geq", "≠": "neq", "→": "rightarrow", "←": "leftarrow"},
}
_LETTERS = dict(zip("ßæÆœŒøØłŁ", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L")))
_SYMBOLS = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    # After a line break these would be read as its arguments.
    **{"[": "{[}", "*": "{*}"},
    **{char: f"$\\{name}$" for char, name in _MATH.items()},
    **{char: f"\\{name}{{}}" for char, name in _LETTERS.items()},
    **_LOOKS_LATIN,
    **{"\N{EN DASH}": "--", "\N{EM DASH}": "---", "\N{MINUS SIGN}": "$-$"},
    **{"\N{LEFT SINGLE QUOTATION MARK}": "`", "\N{RIGHT SINGLE QUOTATION MARK}": "'"},
    **{"“": "``", "”": "''", "\N{MICRO SIGN}": r"$\mu$"},
    **{"²": "$^2$", "³": "$^3$", "\N{LATIN SMALL LETTER DOTLESS I}": r"\i{}"},
}
# Combining marks, and the commands that put them on a letter.
_ABOVE = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv")
)
_ACCENTS = _ABOVE | {"\u0323": "d", "\u0327": "c", "\u0331": "b"}


def _command(char: str) -> str | None:
    """Return the LaTeX for a character, or None if the default fonts cannot show it."""
    if char in _SYMBOLS or char.isascii():
        return _SYMBOLS.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if not (letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS):
        return None
    if letter in "ij" and marks[0] in _ABOVE:
        letter = f"\\{letter}"  # without its dot
    return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"


def escape(text: str) -> str:
    """A character that cannot be shown becomes its code point, so that names stay distinct."""
    text = unicodedata.normalize("NFC", text)
    if not all(map(_command, text)):
        message = f"plain LaTeX cannot show all of {text!r}, so the table has (U+...) code points"
        warnings.warn(message, MajorcaWarning, stacklevel=2)
    return "".join(_command(char) or f"(U+{ord(char):04X})" for char in text)
