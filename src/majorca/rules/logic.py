"""Truth tables of up to three inputs. Bit k of a table is the output when input i is bit i of k."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")

# An input's number, "zero", or (operator, operands...) with operator one of ~ & | ^.
Formula = int | str | tuple[Any, ...]


def tabulate(inputs: int, function: Callable[[int], int]) -> int:
    return sum((function(k) & 1) << k for k in range(1 << inputs))


def truth(function: Callable[..., int]) -> int:
    """The table of a function written with ~ & | ^."""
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
    return sum((bit & 1) << i for i, bit in enumerate(bits))


def restrict(table: int, inputs: int, which: int, value: int) -> int:
    """The table with one input held at a value. It keeps its number of inputs."""
    return tabulate(inputs, lambda k: table >> (k & ~(1 << which) | value << which))


def _cost(formula: Formula) -> int:
    if not isinstance(formula, tuple):
        return 0
    operands = formula[1:]
    # Vector instruction sets have and-not.
    free = formula[0] == "&" and any(isinstance(f, tuple) and f[0] == "~" for f in operands)
    return 1 - free + sum(map(_cost, operands))


@cache
def formula(table: int, inputs: int) -> Formula:
    """A short formula for a table."""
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
    """A gate on anything that has the operators ~ & | ^."""
    return _compute(formula(table, len(inputs)), inputs, zero)


def _compute(form: Formula, inputs: Sequence[T], zero: T) -> T:
    if not isinstance(form, tuple):
        return inputs[form] if isinstance(form, int) else zero
    operands: list[Any] = [_compute(part, inputs, zero) for part in form[1:]]
    a, b = operands[0], operands[-1]
    result: T = (
        ~a if form[0] == "~" else a & b if form[0] == "&" else (a | b if form[0] == "|" else a ^ b)
    )
    return result
