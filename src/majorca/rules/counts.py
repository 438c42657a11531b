"""Counts of cells and thresholds on them, as adder trees."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from majorca.errors import MajorcaError, whole
from majorca.rules.bits import ONE, ZERO, Bit, Countable, as_bit, as_offset, describe, gate
from majorca.rules.released import quirks

MAX_COUNTED = 4225
MAX_WEIGHT = 10**6


class Count(Countable):
    """A weighted sum of bits plus a constant. Compare it to get a bit."""

    __iter__ = None

    def __init__(self, terms: tuple[tuple[int, Bit], ...], constant: int = 0) -> None:
        if len(terms) > MAX_COUNTED:
            raise MajorcaError(f"a count takes at most {MAX_COUNTED:,} cells")
        self.terms, self.constant = terms, constant

    def __getitem__(self, offset: int | tuple[int, int]) -> Count:
        dx, dy = as_offset(offset)
        return Count(tuple((w, bit.shift(dx, dy)) for w, bit in self.terms), self.constant)

    def plus(self, other: Any, sign: int) -> Count:
        added = as_count(other).times(sign)
        return Count(self.terms + added.terms, self.constant + added.constant)

    def times(self, factor: Any) -> Count:
        if isinstance(factor, Countable):
            raise MajorcaError("cells are multiplied by whole numbers only; for 'and', write &")
        k = whole("a weight", factor, -MAX_WEIGHT, MAX_WEIGHT)
        terms = [(whole("a weight", w * k, -MAX_WEIGHT, MAX_WEIGHT), b) for w, b in self.terms]
        return Count(tuple(terms), self.constant * k)

    def at_least(self, other: Any) -> Bit:
        if isinstance(other, Fraction | float) and -MAX_WEIGHT <= other <= MAX_WEIGHT:
            other = math.ceil(other)
        difference = self.plus(other, -1)
        need = -difference.constant - sum(w for w, _ in difference.terms if w < 0)
        total = _total([(abs(w), ~bit if w < 0 else bit) for w, bit in difference.terms if w])
        if not 0 < need <= total.most:
            return as_bit(need <= 0)
        enough = ONE
        for k, digit in enumerate(total.digits):
            enough = enough & digit if need >> k & 1 else enough | digit
        return enough


class _Binary(NamedTuple):
    digits: list[Bit]
    most: int


def _add(numbers: list[_Binary]) -> _Binary:
    most = sum(number.most for number in numbers)
    digits: list[Bit] = []
    carries: list[Bit] = []
    for k in range(most.bit_length()):
        column = [n.digits[k] for n in numbers if k < len(n.digits)] + carries
        column, carries = [bit for bit in column if bit.constant is not False], []
        while len(column) > 1:
            three = [*column, ZERO][:3]
            carries.append(gate(0b11101000, three))
            column = [gate(0b10010110, three), *column[3:]]
        digits.append(column[0] if column else ZERO)
    return _Binary(digits, most)


def _add_all(numbers: list[_Binary]) -> _Binary:
    while len(numbers) > 1:
        numbers = [_add(numbers[i : i + 3]) for i in range(0, len(numbers), 3)]
    return numbers[0] if numbers else _Binary([], 0)


def _total(terms: list[tuple[int, Bit]]) -> _Binary:
    """Add along rows, then add the rows: neighbouring cells then share most of the adders."""
    # Fleeting keys must not shape the adders, so those terms come first, in the order written.
    written = dict.fromkeys(bit.node.key for _, bit in terms if bit.node.fleeting)
    names = {} if quirks.get().serials else {key: f"#{k:05}" for k, key in enumerate(written)}

    def place(term: tuple[int, Bit]) -> tuple[str, int, int]:
        key, dy, dx = term[1].place
        return names.get(key, key), dy, dx

    rows = groupby(sorted(terms, key=place), lambda term: place(term)[:2])
    return _add_all([_add_all([_weighted(*term) for term in row]) for _, row in rows])


def _weighted(weight: int, bit: Bit) -> _Binary:
    return _Binary([bit if weight >> k & 1 else ZERO for k in range(weight.bit_length())], weight)


def as_count(value: Any) -> Count:
    if isinstance(value, Count):
        return value
    if isinstance(value, Bit):
        return Count(((1, value),))
    if isinstance(value, list | tuple):
        raise MajorcaError(f"expected a cell or a number, but found {describe(value)}")
    return Count((), whole("a number beside a count", value, -MAX_WEIGHT, MAX_WEIGHT))


def _each(cells: Any) -> Iterator[Bit]:
    for cell in cells:
        yield from _each(cell) if isinstance(cell, list | tuple) else [as_bit(cell)]


def count(*cells: Any) -> Count:
    """How many of the cells are 1. Takes cells and lists of cells."""
    return Count(tuple((1, bit) for _, bit in zip(range(MAX_COUNTED + 1), _each(cells))))


def majority(*cells: Any, tie: Bit | int | None = None) -> Bit:
    """The value that most of the cells hold. An even number of cells needs `tie`."""
    total = count(*cells)
    size = len(total.terms)
    if size % 2:
        return total > size // 2
    if tie is None:
        raise MajorcaError(f"a majority of {size} cells can tie: add tie=s, tie=0 or tie=coin(1/2)")
    return total + as_bit(tie) > size // 2
