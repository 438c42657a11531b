"""This module reads expressions through a whitelist over Python's syntax tree.

No text is run as code.
"""

import ast
import graphlib
import inspect
import math
import operator
import warnings
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

from majorca.common.errors import MajorcaError, quote, suggest, warn, whole
from majorca.rules import typos
from majorca.rules.bits import Count, Countable, as_bit, describe, where
from majorca.rules.chance import Picked

MAX_LENGTH = 100_000
MAX_DEPTH = 150
_MAX_BITS = 10_000
_MAX_WORK = 200_000

Number = int | Fraction

_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: Fraction(a) / b,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
}
_LOGIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.BitAnd: operator.and_,
    ast.And: operator.and_,
    ast.BitOr: operator.or_,
    ast.Or: operator.or_,
    ast.BitXor: operator.xor,
}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def _bits(value: Number) -> int:
    return max(abs(value.numerator), value.denominator).bit_length()


def number(value: Any) -> Number:
    """Check that a value is a number of bounded size, and return it as an int if it is whole."""
    if not isinstance(value, int | Fraction):
        raise MajorcaError(
            f"expected a number, but found {describe(value)}{typos.comma_hint(value)}"
        )
    if _bits(value) > _MAX_BITS:
        raise MajorcaError(f"a number has more than {_MAX_BITS:,} bits")
    return int(value) if value.denominator == 1 else value


def _power(base: Number, exponent: Any) -> Number:
    if abs(exponent) * _bits(base) > 2 * _MAX_BITS:
        raise MajorcaError("this power is too large")
    if isinstance(exponent, int):
        return Fraction(base) ** exponent
    return Fraction(math.pow(base, exponent))


def _numeric(function: Callable[..., Any]) -> Callable[..., Number]:
    """Wrap a function of one number so that it checks its argument and gives an exact result."""
    return lambda x: number(Fraction(function(number(x))))


NUMERIC: dict[str, Callable[..., Any]] = {
    "min": lambda x, *others: min(map(number, (x, *others))),
    "max": lambda x, *others: max(map(number, (x, *others))),
    "abs": _numeric(abs),
    "floor": _numeric(math.floor),
    "ceil": _numeric(math.ceil),
    "round": _numeric(round),
    "sqrt": _numeric(math.sqrt),
    "log": _numeric(math.log),
    "log2": _numeric(math.log2),
}


class _PlacedError(MajorcaError):
    """The message of this error already names its position, so outer nodes pass it on as it is."""

    pass


class Budget:
    """A budget bounds the work that one file can ask for."""

    def __init__(self) -> None:
        self.left = _MAX_WORK

    def spend_on(self, value: Any) -> None:
        self.left -= _size(value)
        if self.left < 0:
            raise MajorcaError("the scheme is too large: use fewer or smaller tables and counts")


def _size(value: Any) -> int:
    """Return the work that a value counts for: about one for each item, character, term or gate."""
    if isinstance(value, list | tuple):
        return 1 + sum(map(_size, value))
    if hasattr(value, "entries"):  # a deferred table, whose gates are not to be built for this
        return len(value.entries)
    parts = value if isinstance(value, str) else getattr(value, "terms", getattr(value, "ops", ()))
    return 1 + len(parts)


class Expression:
    """An expression is text that has been parsed. Its errors give the position within that text."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise MajorcaError(f"the expression is longer than {MAX_LENGTH:,} characters")
        self.text = text
        self._lines = [line.encode(errors="replace") for line in text.split("\n")]
        try:
            with warnings.catch_warnings(action="ignore"):
                # The brackets let an expression run over several lines.
                self.tree = ast.parse("(\n" + text.replace("\r", " ") + "\n)", mode="eval").body
        except SyntaxError as error:
            raise MajorcaError(self._explain(error)) from None
        except (RecursionError, MemoryError):
            raise MajorcaError("column 1: the expression is nested too deeply") from None
        except ValueError:
            raise MajorcaError(
                "column 1: the expression holds characters that are not text"
            ) from None
        if not text.strip():
            raise MajorcaError("column 1: the expression is empty")
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Compare):
                self._check_brackets(node)

    def _explain(self, error: SyntaxError) -> str:
        """Return the place and the cause of one of Python's syntax errors, in our own words."""
        line, column = (error.lineno or 2) - 1, error.offset or 1
        if not 1 <= line <= len(self._lines):
            line, column = len(self._lines), len(self._lines[-1]) + 1
        cause = error.msg.split(" (detected")[0].split(" on line")[0]
        if column > len(self._lines[-1]) or "was never closed" in cause:
            cause = "the expression is unfinished, or a bracket is not closed"
        elif cause.startswith("leading zeros"):  # Python goes on to advise octal numbers
            cause = "a whole number cannot begin with 0"
        cause = typos.explain_syntax(self.text) or f"syntax error: {cause}"
        return f"{self._place(line, column)}: {cause}"

    def _between(self, first: ast.expr, second: ast.expr) -> bytes:
        """Return the text that lies between two nodes, without its comments."""
        lines = self._lines[(first.end_lineno or 2) - 2 : second.lineno - 1]
        lines[-1] = lines[-1][: second.col_offset]
        lines[0] = lines[0][first.end_col_offset :]
        return b"".join(line.partition(b"#")[0] for line in lines)

    def _check_brackets(self, comparison: ast.Compare) -> None:
        """Refuse, or warn of, a comparison with an unbracketed & | or ^ on either side.

        Python parses `a == 1 & b == 0` as `a == (1 & b) == 0`, which nobody means.
        """
        for left, right in pairwise([comparison.left, *comparison.comparators]):
            gap = self._between(left, right)
            for side, bracket, inner in ((left, b")", "right"), (right, b"(", "left")):
                if not _is_logic(side) or bracket in gap:
                    continue
                while _is_logic(side):
                    side = getattr(side, inner)
                place = self._place(comparison.lineno - 1, comparison.col_offset + 1)
                cause = "& | ^ bind tighter than a comparison"
                if len(comparison.ops) > 1 or isinstance(side, ast.Constant):
                    raise MajorcaError(
                        f"{place}: {cause}: put each comparison in brackets, as in (a == 1) & (b == 0)"
                    )
                warn(f"{quote(self.text)}: {cause}, so a & b == c is read as (a & b) == c")

    def _place(self, line: int, column: int) -> str:
        return f"line {line}, column {column}" if len(self._lines) > 1 else f"column {column}"

    @property
    def names(self) -> list[str]:
        """Return the names of the values that the expression uses, leaving out those of functions."""
        nodes = list(ast.walk(self.tree))
        called = {node.func for node in nodes if isinstance(node, ast.Call)}
        return [node.id for node in nodes if isinstance(node, ast.Name) and node not in called]

    def evaluate(
        self,
        values: Mapping[str, Any],
        functions: Mapping[str, Callable[..., Any]] = NUMERIC,
        budget: Budget | None = None,
        part: ast.expr | None = None,
    ) -> Any:
        """Return the value of the whole expression, or of one part of its tree."""
        spend_on = (budget or Budget()).spend_on

        def visit(node: ast.expr, depth: int) -> Any:
            try:
                if depth > MAX_DEPTH:
                    raise MajorcaError(f"the expression is nested more than {MAX_DEPTH} deep")
                result = self._apply(node, lambda part: visit(part, depth + 1), values, functions)
                spend_on(result)
                return result
            except _PlacedError:
                raise
            except MajorcaError as error:
                known = {**NUMERIC, **values}
                cause = typos.explain_failure(self.text, self.tree, node, known, str(error))
            except ZeroDivisionError:
                cause = "division by zero"
            except (OverflowError, ValueError):
                cause = "the number is out of range here"
            except RecursionError:
                cause = "the expression is nested too deeply"
            place = self._place(max(node.lineno - 1, 1), node.col_offset + 1)
            raise _PlacedError(f"{place}: {cause}")

        return visit(part or self.tree, 0)

    def _apply(
        self,
        node: ast.expr,
        visit: Callable[[ast.expr], Any],
        values: Mapping[str, Any],
        functions: Mapping[str, Callable[..., Any]],
    ) -> Any:
        """Return the value of one node, using `visit` for its children.

        Refuse any kind not listed here.
        """
        match node:
            case ast.Constant(value=str(text)):
                return text
            case ast.Constant(value=int(value)):
                return number(value)
            case ast.Constant(value=float()):
                # Read the digits again, so that nothing passes through a float.
                digits = self._lines[node.lineno - 2][node.col_offset : node.end_col_offset]
                if len(digits) > 100 or len(digits.lower().partition(b"e")[2]) > 4:
                    raise OverflowError
                return number(Fraction(Decimal(digits.decode())))
            case ast.Name(id=name):
                if name not in values:
                    hint = f" (write {name}(...))" if name in functions else _near(name, values)
                    raise MajorcaError(f"unknown name {quote(name)}{hint}")
                return values[name]
            case ast.Tuple(elts=items) | ast.List(elts=items):
                return [visit(item) for item in items]
            case ast.Subscript(value=target, slice=offset):
                cell = visit(target)
                if isinstance(cell, Picked):
                    return cell[whole("the index", visit(offset), 0, len(cell) - 1)]
                return (cell if isinstance(cell, Countable) else as_bit(cell))[visit(offset)]  # type: ignore[index]
            case ast.UnaryOp(op=ast.Invert() | ast.Not(), operand=operand):
                return ~as_bit(visit(operand))
            case ast.UnaryOp(op=sign, operand=operand):
                return _arithmetic(ast.Mult, visit(operand), -1 if type(sign) is ast.USub else 1)
            case ast.BinOp(left=a, op=op, right=b) if type(op) in _LOGIC:
                return _LOGIC[type(op)](as_bit(visit(a)), as_bit(visit(b)))
            case ast.BinOp(left=a, op=ast.Pow(), right=b):
                return number(_power(number(visit(a)), number(visit(b))))
            case ast.BinOp(left=a, op=op, right=b) if type(op) in _ARITHMETIC:
                return _arithmetic(type(op), visit(a), visit(b))
            case ast.BoolOp(op=op, values=operands):
                return reduce(_LOGIC[type(op)], [as_bit(visit(item)) for item in operands])
            case ast.Compare(left=a, ops=ops, comparators=rest) if all(
                type(op) in _COMPARISONS for op in ops
            ):
                sides = [_comparable(visit(side)) for side in (a, *rest)]
                tests = [_COMPARISONS[type(o)](x, y) for o, x, y in zip(ops, sides, sides[1:])]
                return reduce(operator.and_, tests)
            case ast.IfExp(test=test, body=a, orelse=b):
                condition = as_bit(visit(test))
                if condition.constant is None:
                    return where(condition, visit(a), visit(b))
                return visit(a if condition.constant else b)
            case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords):
                if name not in functions:
                    raise MajorcaError(f"unknown function {quote(name)}{suggest(name, functions)}")
                named = {keyword.arg or "**": visit(keyword.value) for keyword in keywords}
                return _call(name, functions[name], [visit(arg) for arg in args], named)
        raise MajorcaError("this kind of expression is not part of the notation")


def _near(name: str, values: Mapping[str, Any]) -> str:
    """Return a clause that offers the nearest name or, among a few numbers, all the names."""
    is_arithmetic = all(isinstance(value, int | Fraction) for value in values.values())
    every = f" (the names here are {', '.join(values)})"
    return suggest(name, values) or (every if is_arithmetic and 0 < len(values) < 10 else "")


def _is_logic(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) and type(node.op) in _LOGIC


def _comparable(value: Any) -> Any:
    return value if isinstance(value, Countable) else number(value)


def _arithmetic(op: type, a: Any, b: Any) -> Any:
    """Apply an operator to numbers, to cells and counts, or (for +) to two lists."""
    if op is ast.Add and isinstance(a, list) and isinstance(b, list):
        return a + b
    if op in (ast.Add, ast.Sub, ast.Mult) and any(isinstance(x, Countable) for x in (a, b)):
        return _ARITHMETIC[op](_comparable(a), _comparable(b))
    if op is ast.Div and isinstance(a, Count) and (a.per_degree or isinstance(b, Count)):
        return a / (b if isinstance(b, Count) else number(b))
    return number(_ARITHMETIC[op](number(a), number(b)))


def _call(name: str, function: Callable[..., Any], args: list[Any], named: dict[str, Any]) -> Any:
    try:
        inspect.signature(function).bind(*args, **named)
    except TypeError as error:
        raise MajorcaError(f"{name}(): {error}") from None
    return function(*args, **named)


def in_order(definitions: Mapping[str, Sequence[Expression]]) -> list[str]:
    """Return the names of some definitions, each after those that it uses."""
    uses = {
        name: [used for part in parts for used in part.names if used in definitions]
        for name, parts in definitions.items()
    }
    try:
        return list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        circle = " -> ".join(error.args[1][:10])
        raise MajorcaError(f"a definition depends on itself: {circle}") from None


def as_number(text: str) -> int | float | str:
    """Return the value of arithmetic on numbers alone, and any other text as it is."""
    try:
        value = number(Expression(text).evaluate({}))
        return value if isinstance(value, int) else float(value)
    except (MajorcaError, OverflowError):
        return text
