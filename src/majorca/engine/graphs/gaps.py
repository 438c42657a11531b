"""Draws G(n, p) by the gaps between its edges, in the list of all pairs. It is part of the seed promise.

    pairs    10 20 21 30 31 32 40 41 42 43
    edges     .  .  x  .  x  x  .  .  .  x        the gaps are 2, 1, 0 and 3

A gap is geometric: the logarithm of a uniform number over that of 1 - p, rounded down.
"""

import math
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from majorca.engine import streams
from majorca.engine.streams import Words
from majorca.spaces.graphs.graph import Nodes

_MOST_AT_ONCE = 1 << 15
_LOG_2, _ROOT_OF_HALF = 0.6931471805599453, 0.7071067811865476
_TERMS = 8


def logarithm(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return natural logarithms, to 13 digits, by arithmetic alone.

    The C library's logarithm may differ in its last digit from one platform to another.
    """
    exponents = np.frexp(values * _ROOT_OF_HALF)[1]
    near_one = np.ldexp(values, -exponents)
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, np.zeros_like(ratio)
    for k in reversed(range(_TERMS)):
        series *= square
        series += 2 / (2 * k + 1)
    return series * ratio + exponents * _LOG_2


@lru_cache(maxsize=64)
def _logarithm_of_miss(chance: Fraction) -> float:
    with localcontext(Context(prec=80)):
        return float((1 - Decimal(chance.numerator) / chance.denominator).ln())


def independent_edges(state: Words, size: int, chance: Fraction) -> Nodes:
    """Return [edge, 2]: each pair of nodes, with a chance that is above 0 and below 1."""
    pairs, state = size * (size - 1) // 2, state[None].copy()
    before_node = np.arange(size) * np.arange(-1, size - 1) // 2  # the pairs of earlier nodes
    pieces, last = [], -1
    while last < pairs:
        expected = float((pairs - last) * chance)
        [words] = streams.draw(
            state, min(_MOST_AT_ONCE, int(expected + 4 * math.sqrt(expected)) + 8)
        )
        uniform = ((words >> np.uint64(11)) + np.uint64(1)) * 2.0**-53
        gaps = np.minimum(logarithm(uniform) / _logarithm_of_miss(chance), pairs)
        places = last + np.cumsum(gaps.astype(np.int64) + 1)
        last, places = int(places[-1]), places[: places.searchsorted(pairs)]
        later = before_node.searchsorted(places, side="right") - 1
        pieces.append(np.stack([later, places - before_node[later]], axis=1, dtype=np.int32))
    return np.concatenate(pieces)
