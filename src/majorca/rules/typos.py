"""This module spots arithmetic as people write it on paper, such as 2width, and says what to write.

It is only asked about an expression that has been refused, so it changes no meaning.
"""

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

_LONGEST_ADVICE = 200
_NUMBER = r"(?<![\w.])(?:[0-9][0-9_]*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_KEYWORD = r"(?:if|else|and|or|not)\b"
_SUPERSCRIPTS = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b"
_PLAIN = str.maketrans(_SUPERSCRIPTS, "0123456789-")

_CARET = "^ is exclusive or, and a power takes **"
_PRODUCT = "a product takes *"


class _Typo(NamedTuple):
    """A typo has a cause to tell the user, a pattern that finds it, and a repair for `re.sub`."""

    cause: str
    pattern: str
    repair: str | Callable[[re.Match[str]], str]


# They are repaired in this order. The commas between square brackets part an offset.
_TYPOS = (
    _Typo("decimals take a point, not a comma", r"^([^(\[,]*\b[0-9]+),(?=0[0-9]+[^,]*$)", r"\1."),
    _Typo("decimals take a point, not a comma", r"(?<![\w.])0,(?=0+[1-9])(?![^\[]*\])", "0."),
    _Typo("a whole number cannot begin with 0", r"(?<![\w.])(?<![eE][-+])0+(?=[1-9])", ""),
    _Typo(
        "a power takes **", f"[{_SUPERSCRIPTS}]+", lambda found: "**" + found[0].translate(_PLAIN)
    ),
    _Typo(_CARET, r"\^(?=\s*\(?(?:-|[2-9]|[01][0-9.]))", "**"),
    _Typo("a quotient takes /", "\u00f7", "/"),
    _Typo("a minus sign is a plain -", "[\u2212\u2013]", "-"),
    _Typo("% is a remainder here, not per cent", rf"({_NUMBER})\s*%(?=\s*(?:$|[,)*]))", r"\1/100"),
    _Typo(_PRODUCT, "[\u00d7\u00b7\u22c5]", "*"),
    _Typo(
        _PRODUCT,
        rf"(?<=[\w)])(?<!\bif)(?<!\bor)(?<!\band)(?<!\bnot)(?<!\belse) +[xX] +(?!{_KEYWORD})(?=[\w(])",
        "*",
    ),
    _Typo(
        _PRODUCT, rf"(?!0[xX])({_NUMBER}|\)|\b(?:width|height|depth|cells))[xX](?=[\w(])", r"\1*"
    ),
    # The group is atomic, so that the e of 1e3 is never taken for a name.
    _Typo(
        _PRODUCT,
        rf"(?!0[xXbBoO][0-9a-fA-F])((?>{_NUMBER})|\)) *(?!{_KEYWORD})(?=[A-Za-z(])",
        r"\1*",
    ),
    _Typo(
        _PRODUCT, r"\b(width|height|depth|cells|T) +(?=width|height|depth|cells|T\b|[0-9(])", r"\1*"
    ),
)


def _parses(text: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse(f"(\n{text}\n)", mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True


def _advice(causes: str, repaired: str) -> str:
    """Return the causes, with the repaired expression if it is short and can be quoted.

    Single quotes suit a shell, a scheme file and Python alike.
    """
    repaired = " ".join(repaired.split())
    if len(repaired) > _LONGEST_ADVICE or "'" in repaired or "#" in repaired:
        return causes
    return f"{causes}: write '{repaired}'"


def explain_syntax(text: str) -> str | None:
    """Say what is amiss and what to write, if mending the usual typos gives an expression."""
    if len(text) > 10 * _LONGEST_ADVICE:
        return None
    # The odd pieces are quoted text and comments, which stay as they are.
    pieces = re.split(r"""('[^']*'|"[^"]*"|#.*)""", text)
    causes = []
    for typo in _TYPOS:
        for k in range(0, len(pieces), 2):
            pieces[k], count = re.subn(typo.pattern, typo.repair, pieces[k])
            if count:
                causes.append(typo.cause)
    repaired = "".join(pieces)
    if not causes or not _parses(repaired):
        return None
    return _advice("; ".join(dict.fromkeys(causes)), repaired)


def comma_hint(value: object) -> str:
    """Return a clause for a list that was given where a number belongs, if it may be 0,5 or 10,000."""
    match value:
        case [int(before), 0] if before > 0:
            return "; commas separate values, so thousands take none (10000, not 10,000)"
        case [int(before), int(after)] if before >= 0 and after > 0:
            return "; commas separate values, and decimals take a point (0.5, not 0,5)"
    return ""


def explain_failure(
    text: str, tree: ast.expr, node: ast.expr, values: Mapping[str, Any], cause: str
) -> str:
    """Say why a node of an expression has no value: give `cause`, or a typo that lies behind it.

    `values` has the values of its names, and the functions that give numbers.
    """
    match node:
        case ast.BinOp(op=ast.BitXor()) if _is_arithmetic(node, values):
            return _advise_power(text, tree, node, values)
        case ast.Call(func=ast.Name(id="coin"), args=[ast.Constant(before), ast.Constant(after)]):
            return cause + comma_hint([before, after])
        case ast.Call(func=ast.Name(id="coin"), args=[ast.Name(id=name)]):
            return cause + comma_hint(values.get(name))
        case ast.Name(id=name) if name not in values and "x" in name.lower():  # as in widthx2
            return explain_syntax(text) or cause
        case ast.Call(func=ast.Constant() | ast.BinOp()):  # as in 2(width + 1)
            return explain_syntax(text) or cause
    return cause


def _advise_power(text: str, tree: ast.expr, caret: ast.expr, values: Mapping[str, Any]) -> str:
    """Mend each stretch of arithmetic that has a power, and leave any ^ between cells alone."""
    # The tree was parsed with a bracket on a line of its own at each end.
    source = f"(\n{text}\n)"
    pending: list[ast.AST] = [tree]
    while pending and len(text) <= _LONGEST_ADVICE:
        node = pending.pop()
        if not _is_arithmetic(node, values):
            pending += ast.iter_child_nodes(node)
        elif any(part is caret or _is_power(part) for part in ast.walk(node)):
            written = ast.get_source_segment(source, node) or ""
            text = text.replace(written, written.replace("^", "**"))
    return _advice(_CARET, text)


def _is_power(node: ast.AST) -> bool:
    """Say whether a node is a ^ that cannot be meant as exclusive or, as in 10^-3 or width^2."""
    match node:
        case ast.BinOp(op=ast.BitXor(), left=left, right=right):
            numbers = [side.value for side in (left, right) if isinstance(side, ast.Constant)]
            return any(number not in (0, 1) for number in numbers)
    return False


def _is_arithmetic(node: ast.AST, values: Mapping[str, Any]) -> bool:
    """Say whether a part of an expression is made of numbers alone, with no cell in it."""
    pending = [node]
    while pending:
        match pending.pop():
            case ast.Constant(value=int() | float()):
                pass
            case ast.Name(id=name) if isinstance(values.get(name), int | Fraction):
                pass
            case ast.UnaryOp(op=ast.UAdd() | ast.USub(), operand=operand):
                pending.append(operand)
            case ast.BinOp(left=a, right=b):
                pending += [a, b]
            case ast.Call(func=ast.Name(id=name), args=args) if callable(values.get(name)):
                pending += args
            case _:
                return False
    return True
