"""Starts whose number of ones is chosen first: `uniform`, `ones:COUNT` and `margin:MARGIN`.

The cells are drawn independently at about the right density, and random cells are then flipped until
the number is right. No cell is treated differently from another, so every lattice with that number
of ones is equally likely.
"""

import math
import re
from abc import abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from majorca.common.arguments import integer
from majorca.common.errors import MajorcaError, at
from majorca.common.limits import MAX_CELLS
from majorca.engine.streams import Words
from majorca.plans.tasks import Task
from majorca.spaces.space import Space
from majorca.starts.base import Counts, Draft, Source, Start


class Amount(NamedTuple):
    """A number of cells, which may be given as a share of them all."""

    text: str
    value: Fraction
    is_share: bool
    least: int

    @classmethod
    def parse(cls, what: str, text: str, least: int) -> Self:
        if not text.endswith("%"):
            number = integer(what, text, least, MAX_CELLS)
            return cls(str(number), Fraction(number), False, least)
        digits = text.removesuffix("%")
        if not re.fullmatch(r"[0-9]{0,3}\.?[0-9]{1,12}", digits) or Fraction(digits) > 100:
            raise MajorcaError(f"{what} as a share is from 0% to 100%")
        return cls(f"{Decimal(digits).normalize():f}%", Fraction(digits) / 100, True, least)

    def of(self, cells: int) -> int:
        """Return it for a lattice. A share becomes the nearest number of cells that is allowed."""
        if self.is_share:
            return max(math.floor(self.value * cells + Fraction(1, 2)), self.least)
        if self.value > cells:
            raise MajorcaError(f"there are only {cells:,} cells")
        return int(self.value)


class Counted(Start):
    flips_many = True

    @abstractmethod
    def choose_ones(self, picks: Words, cells: int, tie: int | None) -> Counts:
        """Return each trial's number of ones, from a random word for each."""

    def first_draft(self, source: Source, ones: Counts) -> Draft:
        return source.near(ones)

    def draw(self, source: Source, tie: int | None) -> tuple[Draft, Counts]:
        ones = self.choose_ones(source.picks, source.shape.cells, tie)
        draft = self.first_draft(source, ones)
        source.flip(draft, ones - source.count(draft))
        return draft, ones

    def weights_of_ones(self, cells: int, tie: int | None) -> NDArray[np.float64] | None:
        # These picks take each value equally often, modulo 2 and modulo the possible numbers of ones.
        picks = np.arange(2 * (cells + (tie is None)), dtype=np.uint64)
        return np.bincount(self.choose_ones(picks, cells, tie), minlength=cells + 1).astype(float)


class Uniform(Counted):
    """Every number of ones that is no tie is equally likely."""

    def choose_ones(self, picks: Words, cells: int, tie: int | None) -> Counts:
        if tie is None:
            return (picks % np.uint64(cells + 1)).astype(np.int64)
        ones = (picks % np.uint64(cells)).astype(np.int64)
        return ones + (ones >= tie)


@dataclass(frozen=True)
class Ones(Counted):
    """Every start has the same number of ones."""

    count: Amount

    def check(self, space: Space, task: Task) -> None:
        with at(f"start {self.name} on {space}"):
            if self.count.of(space.cells) == task.tie(space.cells):
                raise MajorcaError("that is a tie, which has no right answer")

    def choose_ones(self, picks: Words, cells: int, tie: int | None) -> Counts:
        return np.full(picks.shape, self.count.of(cells))


@dataclass(frozen=True)
class Margin(Counted):
    """Ones or zeros, with equal chance, lead by a margin. One of the wrong parity goes up by 1."""

    margin: Amount

    def check(self, space: Space, task: Task) -> None:
        with at(f"start {self.name} on {space}"):
            either_lead = self.choose_ones(np.arange(2, dtype=np.uint64), space.cells, None)
            if task.tie(space.cells) in either_lead.tolist():
                raise MajorcaError(f"that can be a tie for the task {task.name}")

    def choose_ones(self, picks: Words, cells: int, tie: int | None) -> Counts:
        leader = (cells + self.margin.of(cells) + 1) // 2
        return np.where(picks & np.uint64(1), leader, cells - leader)

    def first_draft(self, source: Source, ones: Counts) -> Draft:
        cells = source.shape.cells
        # Fair coins miss an even split by about the square root of the cells, and are cheap.
        is_narrow = self.margin.of(cells) ** 2 <= cells
        return source.at_density(Fraction(1, 2)) if is_narrow else source.near(ones)


def parse_margin_amount(text: str) -> Amount:
    return Amount.parse("the margin", text, least=1)


UNIFORM = Uniform("uniform")
NARROWEST = Margin("narrowest", parse_margin_amount("1"))


def parse_ones(text: str) -> Start:
    count = Amount.parse("the count", text, least=0)
    return Ones(f"ones:{count.text}", count)


def parse_margin(text: str) -> Start:
    margin = parse_margin_amount(text)
    return Margin(f"margin:{margin.text}", margin)
