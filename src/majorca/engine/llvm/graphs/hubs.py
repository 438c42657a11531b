"""Emits a rule for a node of any degree, as loops over its neighbours. It is slower for small degrees.

What depends on the degree comes from a record of words, which `record_for` writes:

    | the number of coins | what each threshold needs ... | the address of each coin's recipe ... |

A count is a binary number in memory, with a vector for each digit.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from majorca.common.limits import MAX_NODES
from majorca.engine.coins import recipe
from majorca.engine.llvm.emit.builder import FLAG, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator, RecipeAsData
from majorca.engine.llvm.program import packed_recipe
from majorca.rules import logic
from majorca.rules.on_graphs import NodeRule, Planes

_AT_ONCE = 8  # neighbours, which are added up or picked among in registers
_LEVELS_AT_ONCE = 3
_MOST_DIGITS = 64
_MOST_COINS_OF_A_PICK = 2 * MAX_NODES.bit_length()


@lru_cache(maxsize=4096)
def record_for(rule: NodeRule, degree: int) -> tuple[NDArray[np.int64], object]:
    """Return the record of a degree, and the recipes that must live as long as it does."""
    recipes = [packed_recipe(recipe(p)) for p in rule.chances(degree)]
    needs = [threshold.need(degree) for threshold in rule.thresholds]
    return np.array([len(recipes), *needs, *(r.ctypes.data for r in recipes)], np.int64), recipes


def _bit_length(number: Value) -> Value:
    code = number.code
    return code.word(64) - code.intrinsic("llvm.ctlz.i64", number, Value(code, FLAG(0)))


def _add_three(a: Value, b: Value, c: Value) -> tuple[Value, Value]:
    """Return the sum and the carry of a full adder."""
    return a.code.gate(logic.PARITY, [a, b, c]), a.code.gate(logic.MAJORITY, [a, b, c])


def _add_bit(number: Pointer, bit: Value, first: int, digits: Value) -> None:
    """Add a bit to a number in memory, at its digit `first`."""
    carry = number.code.variable(bit)
    with number.code.loop(first, digits) as k:
        digit = number[k]
        number[k] = digit ^ carry.get()
        carry.set(digit & carry.get())


def _ones_of(weight: int) -> list[int]:
    return [k for k in range(weight.bit_length()) if weight >> k & 1]


class Hub:
    """The `Neighbourhood` of one node. To make one emits the tossing of the node's coins."""

    def __init__(
        self,
        rule: NodeRule,
        degree: Value,
        record: Pointer,
        neighbour: Callable[[Value], Planes[Value]],
        generator: Generator,
    ) -> None:
        self._rule, self._degree, self._record, self._neighbour = rule, degree, record, neighbour
        self._code = code = degree.code
        self._coins = code.array(len(rule.own_coins) + _MOST_COINS_OF_A_PICK * len(rule.picks) + 1)
        if rule.rule.coins:
            with code.loop(0, record[0]) as k:
                how = RecipeAsData(code, record[k + (1 + len(rule.thresholds))])
                self._coins[k] = how.toss(generator)
        self.own_coins = [self._coins[k] for k in range(len(rule.own_coins))]
        self._total, self._count = code.array(_MOST_DIGITS), code.array(_MOST_DIGITS)

    def _seen(self, source: int, place: Value) -> Value:
        return self._rule.seen(source, self._neighbour(place), self._code.gate)

    def _zero(self, number: Pointer, digits: Value) -> None:
        with self._code.loop(0, digits) as k:
            number[k] = self._code.zero

    def _count_neighbours(self, source: int, digits: Value) -> None:
        """Count into `_count`. Its three lowest digits stay in registers until the end."""
        code, left_over = self._code, self._degree & _AT_ONCE - 1
        self._zero(self._count, digits)
        low = [code.variable(code.zero) for _ in range(_LEVELS_AT_ONCE)]
        with code.loop(0, left_over) as place:
            carry = self._seen(source, place)
            for digit in low:
                before = digit.get()
                digit.set(before ^ carry)
                carry &= before
        count_digits = _bit_length(self._degree)
        with code.loop(left_over, self._degree, _AT_ONCE) as first:
            carries = [self._seen(source, first + k) for k in range(_AT_ONCE)]
            for digit in low:
                pairs, carries = zip(carries[::2], carries[1::2]), []
                for a, b in pairs:
                    total, carry = _add_three(digit.get(), a, b)
                    digit.set(total)
                    carries.append(carry)
            _add_bit(self._count, carries[0], _LEVELS_AT_ONCE, count_digits)
        for k, digit in enumerate(low):
            self._count[k] = digit.get()

    def threshold(self, number: int, sources: list[int], here: list[Value]) -> Value:
        code, weights, total = self._code, self._rule.thresholds[number], self._total
        # There are digits enough for `need`, which may be one more than the most that the total is.
        digits = _bit_length(self._degree * sum(weights.around) + (sum(weights.here) + 1))
        self._zero(total, digits)
        for weight, source in zip(weights.around, sources):
            self._count_neighbours(source, digits)
            for shift in _ones_of(weight):
                carry = code.variable(code.zero)
                with code.loop(shift, digits) as k:
                    total[k], carried = _add_three(total[k], self._count[k - shift], carry.get())
                    carry.set(carried)
        for weight, bit in zip(weights.here, here):
            for shift in _ones_of(weight):
                _add_bit(total, bit, shift, digits)

        need, enough = self._record[1 + number], code.variable(~code.zero)
        with code.loop(0, digits) as k:
            is_free = code.splat((need >> k & 1) - 1)
            enough.set(code.gate(logic.MAJORITY, [enough.get(), total[k], is_free]))
        return enough.get()

    def _coins_of_pick(self, number: int) -> Pointer:
        coins = self._coins + len(self._rule.own_coins)
        for with_own in self._rule.picks[:number]:
            nodes = self._degree + int(with_own)
            tossed = _bit_length(nodes) + self._code.intrinsic("llvm.ctpop.i64", nodes) - 2
            coins += nodes.test(">", 0).select(tossed, 0)
        return coins

    def pick(self, number: int, source: int, own: Value) -> Value:
        """The nodes are counted in binary, and `groups[k]` holds the pick of the latest 2^k."""
        code, coins, groups = self._code, self._coins_of_pick(number), self._count
        with_own = self._rule.picks[number]

        def either(first: Value, second: Value, coin: Value) -> Value:
            return code.gate(logic.SELECT, [first, second, coin])

        def put(value: Value, place: Value, first_level: int) -> None:
            picked, level = code.variable(value), code.variable(first_level)
            with code.block(repeat=True) as leave_if:
                leave_if((place >> level.get() & 1).test("==", 0))
                picked.set(either(groups[level.get()], picked.get(), coins[level.get()]))
                level.set(level.get() + 1)
            groups[level.get()] = picked.get()

        in_eights = self._degree & -_AT_ONCE
        with code.loop(0, in_eights, _AT_ONCE) as first:
            values = [self._seen(source, first + k) for k in range(_AT_ONCE)]
            for level in range(_LEVELS_AT_ONCE):
                values = [either(a, b, coins[level]) for a, b in zip(values[::2], values[1::2])]
            put(values[0], first, _LEVELS_AT_ONCE)
        with code.loop(in_eights, self._degree) as place:
            put(self._seen(source, place), place, 0)
        if with_own:
            put(own, self._degree, 0)

        nodes, result = self._degree + int(with_own), code.variable(own)
        with code.when(nodes.test(">", 0)):
            result.set(groups[_bit_length(nodes & code.word(0) - nodes) - 1])
            larger, coin = code.variable(nodes & nodes - 1), code.variable(_bit_length(nodes) - 1)
            with code.block(repeat=True) as leave_if:
                left = larger.get()
                leave_if(left.test("==", 0))
                group = groups[_bit_length(left & code.word(0) - left) - 1]
                result.set(either(result.get(), group, coins[coin.get()]))
                larger.set(left & left - 1)
                coin.set(coin.get() + 1)
        return result.get()
