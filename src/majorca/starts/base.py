"""What every kind of start offers, and what it may ask for.

Trial k's start depends only on the seed, the space, the kind of start and k. A kind never sees how
the cells are laid out. It asks a `Source` for them, and for their ones to be counted or flipped.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.engine.streams import Words
from majorca.plans.tasks import Task
from majorca.spaces.space import Space

Counts = NDArray[np.int64]  # one for each trial
Draft = NDArray[Any]  # the cells of some trials, in their source's own layout


class Source(Protocol):
    """The random bits of some consecutive trials, and ways to make cells of them."""

    shape: Shape
    first_trial: int
    trials: int

    @property
    def picks(self) -> Words:
        """One random word for each trial, with which a kind may choose its number of ones."""

    def at_density(self, density: Fraction) -> Draft:
        """Draw each cell independently, with this chance of a 1."""

    def near(self, ones: Counts) -> Draft:
        """Draw each cell independently, so that each trial has roughly its number of ones."""

    def copies_of(self, lattice: Cells) -> Draft:
        """Give every trial the same cells."""

    def from_stack(self, stack: Cells) -> Draft:
        """Give each trial its own lattice. Those past the end of the stack get zeros."""

    def count(self, draft: Draft) -> Counts:
        """Return the ones of each trial."""

    def flip(self, draft: Draft, extra_ones: Counts) -> None:
        """Add so many ones to each trial, or remove them, at uniformly chosen cells."""


@dataclass(frozen=True)
class Start(ABC):
    """A kind of start.

    Stores know it by its `name`, so the name must hold every argument, each in one standard form.
    """

    name: str

    # Whether the compiled way to draw it pays off early, because many of its cells are flipped.
    flips_many: ClassVar[bool] = False

    @abstractmethod
    def draw(self, source: Source, tie: int | None) -> tuple[Draft, Counts]:
        """Return the cells of the source's trials, and their ones. None may have `tie` ones."""

    def check(self, space: Space, task: Task) -> None:  # noqa: B027
        """Raise if this start does not suit a space or a task."""

    def part(self, trials: range) -> Start:
        """Return all that some trials need, which is small enough to send to a worker."""
        return self

    def weights_of_ones(self, cells: int, tie: int | None) -> NDArray[np.float64] | None:
        """Return weights in proportion to the chances of 0 to `cells` ones, for exact analysis.

        Return None unless all the lattices with one number of ones are equally likely.
        """
        return None
