"""A threshold compares a weighted count of a node's neighbours with a number.

It is one operation of a circuit, since its gates cannot be known before the node's degree is. For
`majority(neighbours(), tie=s)` it says

    2 x (the neighbours that are 1)  +  1 x s  -  1 x degree  -  1  >=  0
    around                              here      per_degree    constant
"""

import math
from fractions import Fraction
from typing import NamedTuple


class Threshold(NamedTuple):
    """The weights of a threshold, which are all positive. Its inputs come in the same order.

    Attributes:
        around: For each input that is counted over the neighbours, its weight.
        here: For each input that is read at the node itself, its weight.
        is_untied: Whether it is a majority for which no value was given at a tie.
    """

    around: tuple[int, ...]
    here: tuple[int, ...]
    per_degree: Fraction
    constant: Fraction
    is_untied: bool = False

    def most(self, degree: int) -> int:
        return sum(self.around) * degree + sum(self.here)

    def unbounded_need(self, degree: int) -> int:
        return math.ceil(-self.constant - self.per_degree * degree)

    def need(self, degree: int) -> int:
        """Return the least sum of the weighted inputs that gives 1. Above `most`, none does."""
        return min(max(self.unbounded_need(degree), 0), self.most(degree) + 1)

    def ties_at(self, degree: int) -> bool:
        return self.is_untied and (self.constant + 1 + self.per_degree * degree) % 2 == 0
