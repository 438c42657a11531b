"""Starts whose cells are drawn independently: `unbiased` and `density:P`."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.rules.chance import probability
from majorca.starts.base import Counts, Draft, Source, Start

_DECIMAL = r"-?[0-9]{0,20}\.?[0-9]{1,20}"
_FRACTION = r"-?[0-9]{1,40}/[1-9][0-9]{0,20}"


@dataclass(frozen=True)
class Independent(Start):
    """Each cell is 1 with the same chance. If that gives a tie, one cell is flipped."""

    density: Fraction

    def draw(self, source: Source, tie: int | None) -> tuple[Draft, Counts]:
        draft = source.at_density(self.density)
        ones = source.count(draft)
        if tie is None:
            return draft, ones
        up_or_down = np.where(source.picks & np.uint64(1), 1, -1)
        extra_ones = np.where(ones == tie, up_or_down, 0)
        source.flip(draft, extra_ones)
        return draft, ones + extra_ones

    def weights_of_ones(self, cells: int, tie: int | None) -> NDArray[np.float64]:
        ones, p = np.arange(cells + 1), float(self.density)
        ways = np.array([math.comb(cells, k) for k in range(cells + 1)], float)
        chances = ways * p**ones * (1 - p) ** (cells - ones)
        if tie is not None:
            chances[[tie - 1, tie + 1]] += chances[tie] / 2
            chances[tie] = 0
        return chances


UNBIASED = Independent("unbiased", Fraction(1, 2))


def parse_density(text: str) -> Start:
    if not (re.fullmatch(_DECIMAL, text) or re.fullmatch(_FRACTION, text)):
        raise MajorcaError("the density is a number such as 0.45")
    density = probability(Fraction(text), "the density")
    return Independent(f"density:{float(density):.15g}", density)
