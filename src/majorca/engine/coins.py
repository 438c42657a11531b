"""This module makes 64 coins of any probability from a fixed number of random words.

The leading binary digits of p take one word each. What is left is a rare event, which takes one
more: its top 40 bits give a Poisson number of hits, and each hit lands on a uniform one of the 64
coins. The hits on different coins are then independent, and p is met to better than 2^-32.
"""

from collections.abc import Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from majorca.engine.streams import Words, scramble
from majorca.rules.rule import Rule

RAREST_ENOUGH = Fraction(1, 64)
# The first hits are placed by the word's low 24 bits, and the few after them by its hash.
DIRECT_HITS = 4
MOST_HITS = 14


class Recipe(NamedTuple):
    """A recipe says how to make coins of one probability from random words."""

    digits: tuple[int, ...]  # least significant first
    thresholds: tuple[int, ...]  # hit k happens when the word is below threshold k
    inverted: bool  # p is above 1/2, so coins are made for 1 - p and then inverted

    @property
    def words(self) -> int:
        """Return how many random words it takes to make 64 coins."""
        return len(self.digits) + (1 if self.thresholds else 0)


@cache
def recipe(p: Fraction) -> Recipe:
    """Split a probability into its leading binary digits and a rare event for the rest."""
    small = min(p, 1 - p)
    for places in count():
        top = int(small * 2**places)
        rest = (small * 2**places - top) / (2**places - top)
        if rest <= RAREST_ENOUGH:
            break
    digits = tuple(top >> k & 1 for k in range(places))
    return Recipe(digits, _thresholds(rest), inverted=p != small)


def _thresholds(rare: Fraction) -> tuple[int, ...]:
    """Return the chances of at least 1, 2, ... hits among 64 coins, as fractions of 2^64.

    The mean number of hits is such that each coin is hit with the chance `rare`.
    """
    # Decimal arithmetic gives the same digits on every platform; the C library's log does not.
    with localcontext(Context(prec=40)):
        mean = -64 * (1 - Decimal(rare.numerator) / rare.denominator).ln()
        term, tail, found = (-mean).exp(), Decimal(1), []
        for hits in range(1, MOST_HITS + 1):
            tail -= term
            term *= mean / hits
            found.append(round(tail * 2**40) << 24)
    return tuple(threshold for threshold in found if threshold)


def toss(how: Recipe, words: Words) -> Words:
    """Make words of coins from random words, whose last axis is `how.words` long."""
    coins = np.zeros(words.shape[:-1], np.uint64)
    for k, digit in enumerate(how.digits):
        coins = coins | words[..., k] if digit else coins & words[..., k]
    if how.thresholds:
        word = places = words[..., -1]
        for k, threshold in enumerate(how.thresholds):
            if k == DIRECT_HITS:
                places = scramble(word)
            is_hit = (word < np.uint64(threshold)).astype(np.uint64)
            coins |= is_hit << (places & np.uint64(63))
            places = places >> np.uint64(6)
    return ~coins if how.inverted else coins


def drawn_together(rules: Sequence[Rule], by_rule: bool) -> list[tuple[Rule, ...]]:
    """Split a step's rules into the groups whose coins are interleaved row by row.

    They usually form one group. With `by_rule`, each rule that has coins begins a group of its own,
    and so draws all its rows before the next rule draws any.
    """
    groups: list[tuple[Rule, ...]] = [()]
    for rule in rules:
        if by_rule and rule.coins and any(each.coins for each in groups[-1]):
            groups.append(())
        groups[-1] += (rule,)
    return groups
