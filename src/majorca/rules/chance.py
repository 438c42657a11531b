"""These words of the notation give coins, mixtures and asynchronous updating."""

import itertools
import math
import numbers
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.rules import logic
from majorca.rules.bits import ZERO, Bit, Node, as_bit, describe, gate, plane, where
from majorca.rules.diagrams import from_entries
from majorca.rules.neighbours import halvings, picked
from majorca.rules.rule import MAX_COINS, Rule

_serial = itertools.count()
DIGITS = 32
# Past this many coins, comparing one random number with the table's binary digits is cheaper.
_MOST_SEPARATE = 8


def _exact(value: Any, what: str) -> Fraction:
    if isinstance(value, Bit) or not hasattr(value, "__float__"):
        raise MajorcaError(f"{what} must be a number, not {describe(value)}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not math.isfinite(value):
        raise MajorcaError(f"{what} must be a finite number, not {value}")
    return Fraction(float(value))


def probability(value: Any, what: str = "a probability") -> Fraction:
    """Check a probability. Rounding makes the float 0.1 and the fraction 1/10 the same coin."""
    p = _exact(value, what)
    if not 0 <= p <= 1:
        shown = f"{float(p):.12g}" if abs(p) < 10**100 else "a huge number"
        raise MajorcaError(f"{what} must lie between 0 and 1, not {shown}")
    return p.limit_denominator(2**36)


def coin(p: Any = 0.5) -> Bit:
    """Return a random bit. Every cell tosses its own, afresh each time that the rule is applied.

    Args:
        p: The probability of 1. It can also be text such as "1/width", which is arithmetic on the
            size and the scheme's parameters. Such text appears unevaluated in a rule's `coins` until
            the size of the lattice is known.
    """
    if isinstance(p, str):
        return Bit(Node("coin", (next(_serial), p)))
    odds = probability(p)
    if odds.denominator == 1:
        return as_bit(int(odds))
    return Bit(Node("coin", (next(_serial), odds)))


def formulas(rule: Rule) -> list[str]:
    """Return the probabilities of a rule's coins that are still text, such as "1/width"."""
    chances: Sequence[object] = rule.coins
    return [each for each in chances if isinstance(each, str)]


def from_digits(digits: Sequence[Bit]) -> Bit:
    """Return a bit that is 1 with the probability that some binary digits spell.

    The digits after the point come first, least significant first, and the units digit comes last.
    They are compared with a random number whose digits are fair coins.
    """
    below = ZERO
    for digit in digits[:-1]:
        if (below | digit).constant is not False:
            below = gate(logic.MAJORITY, [below, digit, coin()])
    return below | digits[-1]


def from_probabilities(cells: Sequence[Bit], odds: Sequence[Fraction]) -> Bit:
    """Return a bit that is 1 with the probability that the cells select from a table."""
    distinct = sorted({min(p, 1 - p) for p in odds} - {Fraction(0)})
    result = ZERO
    if len(distinct) <= _MOST_SEPARATE:
        for q in distinct:
            result |= coin(q) & from_entries(cells, [min(p, 1 - p) == q for p in odds])
        return result ^ from_entries(cells, [2 * p > 1 for p in odds])
    scaled = [round(p * 2**DIGITS) for p in odds]
    digits = ([value >> k & 1 for value in scaled] for k in range(DIGITS + 1))
    return from_digits([from_entries(cells, digit) for digit in digits])


def _planes(rule: Any) -> dict[str, Bit]:
    """Return the new value of each plane under a rule, with fresh coins, or under a bare bit."""
    if isinstance(rule, Rule):
        return rule.as_written.build({}, [coin(p) for p in rule.coins])
    return {"s": as_bit(rule)}


def _choose(
    options: list[tuple[Fraction, dict[str, Bit]]], toss: Callable[[Any], Bit]
) -> dict[str, Bit]:
    """Pick one of some weighted options at each cell, through a balanced tree of coins."""
    if len(options) == 1:
        return options[0][1]
    half = len(options) // 2
    weights = [weight for weight, _ in options]
    pick = toss(sum(weights[:half]) / (sum(weights) or 1))
    first, second = _choose(options[:half], toss), _choose(options[half:], toss)
    return {
        name: where(pick, first.get(name, plane(name)), second.get(name, plane(name)))
        for name in first | second
    }


def mix(*options: tuple[Any, Bit | Rule]) -> Bit | Rule:
    """Each cell follows one of the rules, picked afresh by weight: `mix((1, a), (9, b))`.

    Args:
        options: Pairs of a weight and a rule. The weights need not add up to 1.
    """
    return mixture(options, coin)


class Picked(list[Bit]):
    """The values of one picked neighbour. It is the only list that a scheme file can index."""


def pick(cells: Sequence[Any]) -> Any:
    """Pick one of the cells at random. Every cell makes its own choice, afresh at every step.

    A node of a graph that has no neighbour picks itself.

    Args:
        cells: A list of bits, such as `neighbours()`. From `neighbours(of=[s, a])`, the result is a
            list of the picked neighbour's two values.
    """
    if not isinstance(cells, list | tuple) or not 1 <= len(cells) <= MAX_COINS:
        raise MajorcaError(f"pick takes a list of 1 to {MAX_COINS} cells, such as neighbours()")
    coins = [coin(chance) for _, chance in halvings(len(cells))]
    if not all(isinstance(cell, list | tuple) for cell in cells):
        return picked([as_bit(cell) for cell in cells], coins)
    if len(set(map(len, cells))) > 1:
        raise MajorcaError("pick takes lists of one length, such as neighbours(of=[s, a])")
    return Picked(picked([as_bit(cell) for cell in column], coins) for column in zip(*cells))


def mixture(
    options: Sequence[Any], toss: Callable[[Any], Bit], drop_unused: bool = True
) -> Bit | Rule:
    """Do the work of `mix`.

    `toss` makes each coin, and `drop_unused` leaves out the rules of weight 0.
    """
    if not all(isinstance(option, tuple | list) and len(option) == 2 for option in options):
        raise MajorcaError("a mixture takes pairs: mix((weight, rule), (weight, rule), ...)")
    if len(options) > MAX_COINS:
        raise MajorcaError(f"a mixture takes at most {MAX_COINS} rules")
    weights = [_exact(weight, "a weight") for weight, _ in options]
    if not any(weights) or min(weights) < 0:
        raise MajorcaError("a mixture's weights must be 0 or more, and not all 0")
    rules = [rule for _, rule in options]
    whole_rules = [rule for rule in rules if isinstance(rule, Rule)]
    if 0 < len(whole_rules) < len(rules) and not any(rule.outputs for rule in whole_rules):
        # Among bare expressions, to do nothing is to keep the plane that the mixture is given to.
        own = Bit(Node("own", next(_serial)))
        rules = [own if isinstance(rule, Rule) else rule for rule in rules]
    planes = _choose(
        [(w, _planes(rule)) for w, rule in zip(weights, rules) if w or not drop_unused], toss
    )
    return planes["s"] if set(planes) == {"s"} else Rule(**planes)


def asynchronous(rule: Bit | Rule, rate: Any) -> Bit | Rule:
    """Make each cell follow a rule with some probability, and otherwise keep its value.

    If you assign it to another plane, as in `Rule(a=asynchronous(...))`, a cell that does not follow
    the rule keeps its value in that plane.

    Args:
        rule: A bit or a rule.
        rate: The probability that a cell follows it.
    """
    p = probability(rate, "the rate")
    return mix((p, rule), (1 - p, Rule()))
