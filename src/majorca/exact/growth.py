"""This module works out from their expressions how the phases' lengths behave as T grows.

T is written as `stride * k + first`, with a stride that makes every length a polynomial in k, for
large k. For phases of `T // 2` and `T % 2` steps:

    T = 2k        k steps, then 0
    T = 2k + 1    k steps, then 1

No sample of values of T could show this: `T % 3` looks as if it grew, and `min(T, 10**10)` too.
"""

import ast
import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import zip_longest
from typing import NamedTuple

from majorca.common.shapes import Shape
from majorca.rules.expressions import Expression
from majorca.schemes.scheme import Scheme

_MOST_STRIDE = 720
_MOST_DEGREE = 8
_ROUNDINGS: dict[str, Callable[[Fraction], int]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "round": round,
}

# Coefficients of k, the constant first, with no trailing zero but the constant.
Polynomial = tuple[Fraction, ...]
# None tends to infinity in some other way, as `sqrt(T)` does.
Growth = Polynomial | None


class Progression(NamedTuple):
    """A progression gives the length of each phase along T = stride * k + first."""

    first: int
    stride: int
    lengths: tuple[Growth, ...]

    @property
    def long(self) -> tuple[bool, ...]:
        """Say of each phase whether its length grows without bound."""
        return tuple(length is None or len(length) > 1 for length in self.lengths)


class _UnknownError(Exception):
    """This is raised where the growth of an expression cannot be worked out."""

    pass


class _StrideError(Exception):
    """This is raised to ask for another try, with the stride multiplied by `args[0]`."""


def value_at(polynomial: Polynomial, k: int) -> int:
    return int(sum(coefficient * k**power for power, coefficient in enumerate(polynomial)))


def _trimmed(coefficients: list[Fraction]) -> Polynomial:
    while len(coefficients) > 1 and not coefficients[-1]:
        coefficients.pop()
    if len(coefficients) > _MOST_DEGREE + 1:
        raise _UnknownError
    return tuple(coefficients)


def _constant(growth: Growth) -> Fraction:
    if growth is None or len(growth) > 1:
        raise _UnknownError
    return growth[0]


def _grows(growth: Growth) -> bool:
    """Say whether a value tends to plus infinity."""
    return growth is None or (len(growth) > 1 and growth[-1] > 0)


def _add(a: Growth, b: Growth) -> Growth:
    if a is not None and b is not None:
        return _trimmed([x + y for x, y in zip_longest(a, b, fillvalue=Fraction(0))])
    if any(each is not None and len(each) > 1 and each[-1] < 0 for each in (a, b)):
        raise _UnknownError
    return None


def _multiply(a: Growth, b: Growth) -> Growth:
    if a is not None and b is not None:
        product = [Fraction(0)] * (len(a) + len(b) - 1)
        for i, x in enumerate(a):
            for j, y in enumerate(b):
                product[i + j] += x * y
        return _trimmed(product)
    known = b if a is None else a
    if known is not None and known[-1] < 0:
        raise _UnknownError
    return known if known == (Fraction(0),) else None


def _negate(a: Growth) -> Growth:
    return _multiply(a, (Fraction(-1),))


def _divide(a: Growth, b: Growth) -> Growth:
    return _multiply(a, (1 / _constant(b),))


def _power(base: Growth, exponent: Growth) -> Growth:
    power = _constant(exponent)
    if power.denominator == 1 and 0 <= power <= _MOST_DEGREE:
        one: Growth = (Fraction(1),)
        return reduce(_multiply, [base] * int(power), one)
    if power > 0 and _grows(base):
        return None
    raise _UnknownError


def _sign(a: Growth, b: Growth) -> int:
    """Return the sign of a - b for large k."""
    if a is None or b is None:
        if _grows(a) and _grows(b):
            raise _UnknownError
        return 1 if a is None else -1
    lead = (_add(a, _negate(b)) or (0,))[-1]
    if lead == 0:
        return 0
    return 1 if lead > 0 else -1


def _least(a: Growth, b: Growth) -> Growth:
    if None in (a, b) and _grows(a) and _grows(b):
        return None
    return a if _sign(a, b) < 0 else b


def _greatest(a: Growth, b: Growth) -> Growth:
    if None in (a, b):
        return None
    return a if _sign(a, b) > 0 else b


class _Reader:
    """A reader evaluates expressions along one progression, with polynomials in place of numbers."""

    def __init__(self, scheme: Scheme, shape: Shape, first: int, stride: int) -> None:
        self.stride = stride
        self.parameters = {name: Expression(text) for name, text in scheme.parameters.items()}
        self.known: dict[str, Growth] = {
            "T": (Fraction(first), Fraction(stride)),
            **{name: (Fraction(side),) for name, side in shape._asdict().items()},
            "cells": (Fraction(shape.cells),),
        }

    def rounded(self, growth: Growth, how: str = "floor") -> Growth:
        """Round a value. Ask for a longer stride if that would make its coefficients whole."""
        if growth is None:
            return None
        # Halves are rounded to even, so only even multiples of k can be taken out of round().
        unit = 2 if how == "round" else 1
        factor = math.lcm(*((coefficient / unit).denominator for coefficient in growth[1:]))
        if factor == 1:
            return (Fraction(_ROUNDINGS[how](growth[0])), *growth[1:])
        if self.stride * factor <= _MOST_STRIDE:
            raise _StrideError(factor)
        if _grows(growth):
            return None
        raise _UnknownError

    def _named(self, name: str) -> Growth:
        if name not in self.known:
            self.known[name] = self.read(self.parameters[name])
        return self.known[name]

    def read(self, expression: Expression, part: ast.expr | None = None) -> Growth:
        """Return the growth of an expression, or of one part of its tree."""
        node = part or expression.tree
        names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
        used = {name: self._named(name) for name in names.intersection(expression.names)}
        if not any(growth is None or len(growth) > 1 for growth in used.values()):
            numbers = {name: _constant(growth) for name, growth in used.items()}
            return (Fraction(expression.evaluate(numbers, part=node)),)
        return self._combine(node, lambda inner: self.read(expression, inner))

    def _combine(self, node: ast.expr, read: Callable[[ast.expr], Growth]) -> Growth:
        match node:
            case ast.Name(id=name):
                return self._named(name)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return _negate(read(operand))
            case ast.BinOp(left=left, op=op, right=right):
                return self._arithmetic(op, read(left), read(right))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._call(name, [read(each) for each in arguments])
            case ast.IfExp(test=test, body=then, orelse=otherwise):
                return read(then if _constant(read(test)) else otherwise)
            case ast.Compare(left=left, ops=[op], comparators=[right]):
                signs = {ast.Lt: [-1], ast.LtE: [-1, 0], ast.Eq: [0], ast.NotEq: [-1, 1]}
                signs |= {ast.Gt: [1], ast.GtE: [0, 1]}
                return (Fraction(_sign(read(left), read(right)) in signs[type(op)]),)
        raise _UnknownError

    def _arithmetic(self, op: ast.operator, a: Growth, b: Growth) -> Growth:
        match op:
            case ast.Add():
                return _add(a, b)
            case ast.Sub():
                return _add(a, _negate(b))
            case ast.Mult():
                return _multiply(a, b)
            case ast.Div():
                return _divide(a, b)
            case ast.FloorDiv():
                return self.rounded(_divide(a, b))
            case ast.Mod():
                return _add(a, _negate(_multiply(self.rounded(_divide(a, b)), b)))
            case ast.Pow():
                return _power(a, b)
        raise _UnknownError

    def _call(self, name: str, arguments: list[Growth]) -> Growth:
        if name in ("min", "max"):
            return reduce(_least if name == "min" else _greatest, arguments)
        [argument] = arguments
        if name in _ROUNDINGS:
            return self.rounded(argument, name)
        if name == "abs":
            return argument if argument is None or argument[-1] >= 0 else _negate(argument)
        if name in ("sqrt", "log", "log2") and _grows(argument):
            return None
        raise _UnknownError


def progressions(scheme: Scheme, shape: Shape) -> list[Progression] | None:
    """Return progressions that cover every large T, or None if some length is too intricate."""
    if any(phase.repetition for phase in scheme.written):
        return None
    stride = 1
    while True:
        try:
            return [_progression(scheme, shape, first, stride) for first in range(stride)]
        except _StrideError as error:
            stride *= error.args[0]
        except (_UnknownError, ZeroDivisionError, RecursionError):
            return None


def _progression(scheme: Scheme, shape: Shape, first: int, stride: int) -> Progression:
    reader = _Reader(scheme, shape, first, stride)
    lengths = tuple(
        reader.rounded(reader.read(Expression(phase.steps))) for phase in scheme.written
    )
    if any(length is not None and length[-1] < 0 for length in lengths):
        raise _UnknownError
    return Progression(first, stride, lengths)
