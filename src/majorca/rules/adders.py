"""This module builds sums of weighted bits as trees of full adders."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from majorca.rules import logic

B = TypeVar("B")


class Binary(NamedTuple, Generic[B]):
    """A binary number has digits, least significant first, and a most that it can be."""

    digits: list[B]
    most: int


class Adders(Generic[B]):
    """This builds sums from bits of any type, given the way to make a gate of them."""

    def __init__(self, gate: Callable[[int, list[B]], B], zero: B, is_zero: Callable[[B], bool]):
        self.gate, self.zero, self.is_zero = gate, zero, is_zero

    def total(self, rows: Sequence[Sequence[tuple[int, B]]]) -> Binary[B]:
        """Add along rows, then add the rows: neighbouring cells then share most of the adders."""
        return self._add_all([self._add_all([self._weighted(*t) for t in row]) for row in rows])

    def _weighted(self, weight: int, bit: B) -> Binary[B]:
        places = range(weight.bit_length())
        return Binary([bit if weight >> k & 1 else self.zero for k in places], weight)

    def _add_all(self, numbers: list[Binary[B]]) -> Binary[B]:
        while len(numbers) > 1:
            numbers = [self._add(numbers[i : i + 3]) for i in range(0, len(numbers), 3)]
        return numbers[0] if numbers else Binary([], 0)

    def _add(self, numbers: list[Binary[B]]) -> Binary[B]:
        """Add up to three numbers, column by column, with a full adder for each three bits."""
        most = sum(number.most for number in numbers)
        digits: list[B] = []
        carries: list[B] = []
        for k in range(most.bit_length()):
            column = [n.digits[k] for n in numbers if k < len(n.digits)] + carries
            column, carries = [bit for bit in column if not self.is_zero(bit)], []
            while len(column) > 1:
                three = [*column, self.zero][:3]
                carries.append(self.gate(logic.MAJORITY, three))
                column = [self.gate(logic.PARITY, three), *column[3:]]
            digits.append(column[0] if column else self.zero)
        return Binary(digits, most)
