"""This module handles truth tables of up to three inputs.

A table is an integer, whose bit k is the output when input i is bit i of k.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import and_, invert, or_, xor
from typing import Any, TypeVar

T = TypeVar("T")

# An input's number, "zero", or (operator, operands...) with operator one of ~ & | ^.
Formula = int | str | tuple[Any, ...]

_OPERATORS: dict[str, Callable[..., Any]] = {"~": invert, "&": and_, "|": or_, "^": xor}


def tabulate(inputs: int, function: Callable[[int], int]) -> int:
    """Return the table whose bit k is the lowest bit of `function(k)`."""
    return sum((function(k) & 1) << k for k in range(1 << inputs))


def truth(function: Callable[..., int]) -> int:
    """Return the table of a function that is written with ~ & | ^."""
    inputs = function.__code__.co_argcount
    return tabulate(inputs, lambda k: function(*(k >> i for i in range(inputs))))


COPY, NOT = truth(lambda a: a), truth(lambda a: ~a)
AND, OR, XOR = truth(lambda a, b: a & b), truth(lambda a, b: a | b), truth(lambda a, b: a ^ b)
PARITY = truth(lambda a, b, c: a ^ b ^ c)
MAJORITY = truth(lambda a, b, c: a & b | c & (a | b))
SELECT = truth(lambda otherwise, then, condition: condition & then | ~condition & otherwise)
XOR_OR = truth(lambda a, b, c: a ^ b | c)
AND_XOR = truth(lambda a, b, c: a & b ^ c)


def index(bits: Iterable[int]) -> int:
    """Return the number whose binary digits, least significant first, are the values' lowest bits."""
    return sum((bit & 1) << i for i, bit in enumerate(bits))


def restrict(table: int, inputs: int, which: int, value: int) -> int:
    """Return the table with one input held at a value. It keeps its number of inputs."""
    return tabulate(inputs, lambda k: table >> (k & ~(1 << which) | value << which))


def _cost(formula: Formula) -> int:
    """Count the instructions that a formula takes."""
    if not isinstance(formula, tuple):
        return 0
    operands = formula[1:]
    # Vector instruction sets have and-not.
    is_and_not = formula[0] == "&" and any(isinstance(f, tuple) and f[0] == "~" for f in operands)
    own = 0 if is_and_not else 1
    return own + sum(map(_cost, operands))


@cache
def formula(table: int, inputs: int) -> Formula:
    """Return a short formula for a table, by trying each input as the one to split on."""
    full = (1 << (1 << inputs)) - 1
    if table in (0, full):
        return ("~", "zero") if table else "zero"
    options: list[Formula] = []
    for x in range(inputs):
        low, high = (restrict(table, inputs, x, value) for value in (0, 1))
        if low == high:
            continue
        if (low, high) in ((0, full), (full, 0)):
            return x if high else ("~", x)
        f0, f1, change = (formula(part, inputs) for part in (low, high, low ^ high))
        if low == 0:
            options += [("&", x, f1), ("&", x, ("~", formula(full ^ high, inputs)))]
        if high == 0:
            options.append(("&", ("~", x), f0))
        if high == full:
            options.append(("|", x, f0))
        if low ^ high == full:
            options.append(("^", x, f0))
        options += [("^", f0, ("&", x, change)), ("^", f1, ("&", ("~", x), change))]
    return min(options, key=_cost)


def apply(table: int, inputs: Sequence[T], zero: T) -> T:
    """Apply a gate to values of any kind that has the operators ~ & | ^."""
    return _compute(formula(table, len(inputs)), inputs, zero)


def _compute(form: Formula, inputs: Sequence[T], zero: T) -> T:
    if not isinstance(form, tuple):
        return inputs[form] if isinstance(form, int) else zero
    operands: list[Any] = [_compute(part, inputs, zero) for part in form[1:]]
    result: T = _OPERATORS[form[0]](*operands)
    return result
