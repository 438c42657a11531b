"""This module checks what is asked: a scheme, and either one lattice or every start of a size."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.shapes import Shape, Size
from majorca.exact.branching import Floats
from majorca.exact.torus import States, Torus
from majorca.plans.conditions import Asked
from majorca.plans.tasks import Task
from majorca.schemes.fit import (
    conditions_for,
    lattice_given,
    lattice_shape,
    named_or_default,
    warn_of_misfit,
)
from majorca.schemes.inline.forms import meant_for
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.spaces.space import Space
from majorca.starts.parsing import is_file, one_drawn_start

MOST_CELLS = 24
MOST_ENUMERATED_CELLS = 36
MOST_CELLS_WITHOUT_TRANSLATION = 30
MOST_GIVEN_CELLS = 2**14
_NO_PATTERN = "exact takes one kind of start, and no pattern: give that as a lattice"


class Question:
    """A question holds the checked arguments that `exact_performance` and `exact_limit` share."""

    def __init__(
        self, scheme: SchemeLike, size: Size | None, lattice: Any, start: str | None, asked: Asked
    ) -> None:
        with meant_for(asked.get("task")):
            self.scheme = load_scheme(named_or_default(scheme, [asked]))
        self.conditions = conditions_for(self.scheme, asked)
        self.task = self.conditions.applied_to(Task())
        self.translates = (
            self.conditions.unusual().keys().isdisjoint(("boundary", "order", "graph"))
        )
        if is_file(start):
            raise MajorcaError(f"exact takes a kind of start: give lattice={str(start)!r} instead")
        self.lattice = None if lattice is None else lattice_given(lattice, self.scheme, asked)
        if self.lattice is None:
            self.shape = lattice_shape(size, self.scheme, asked)
        elif size is None and start is None:
            self.shape = Shape.of_array(self.lattice.shape)
            self.lattice = self.lattice.reshape(self.shape.axes)
        else:
            raise MajorcaError("give either a lattice, or a size and a kind of start")
        self.cells = self.shape.cells
        self.start = one_drawn_start(start or "unbiased", _NO_PATTERN)
        self.space = self.conditions.applied_to(Space(self.shape))
        self.start.check(self.space, self.task)
        warn_of_misfit(self.scheme, self.shape)
        self.tiles = self.scheme.on(self.shape).tiles
        if self.tiles:
            self.check_cells(MOST_GIVEN_CELLS, "a scheme with tiles")
        self.torus = Torus(self.shape, ("s", *self.scheme.planes), self.tiles, self.translates)
        if self.lattice is not None:
            self.check_cells(MOST_GIVEN_CELLS, "one lattice")
            if self.lattice.sum() == self.task.tie(self.cells):
                raise MajorcaError("the lattice is a tie, which has no right answer")

    @property
    def start_name(self) -> str:
        return self.start.name if self.lattice is None else "given"

    def check_cells(self, most: int, what: str) -> None:
        """Refuse a lattice of more than `most` cells, and name a size that would do."""
        if self.cells > most:
            side = math.isqrt(most)
            edge = int(most ** (1 / 3))
            examples = (
                f"a ring of {most}",
                f"{most // side}x{side}",
                f"{most // edge**2}x{edge}x{edge}",
            )
            example = f"{most} nodes" if self.space.graph else examples[self.shape.dimensions - 1]
            raise MajorcaError(
                f"{self.space} is too large: exact analysis of {what} takes "
                f"up to {most:,} cells, such as {example}"
            )

    def chance_by_ones(self) -> Floats:
        """Return the chance of one particular start with each number of ones."""
        weights = self.start.weights_of_ones(self.cells, self.task.tie(self.cells))
        if weights is None:
            raise MajorcaError(_NO_PATTERN)
        ways = np.array([math.comb(self.cells, k) for k in range(self.cells + 1)], float)
        return weights / weights.sum() / ways

    def starts(self) -> tuple[States, Floats]:
        """Return one start from each orbit under translation, and the chance of each orbit."""
        if self.lattice is not None:
            return self.torus.gather(self.lattice), np.ones(1)
        self.check_cells(MOST_CELLS, "every start")
        plain = Torus(self.shape, tiles=self.tiles, translates=self.translates)
        states, sizes = map(np.concatenate, zip(*map(plain.orbits, plain.head_groups())))
        chances = sizes * self.chance_by_ones()[plain.ones(states)]
        return states[chances > 0].astype(self.torus.dtype), chances[chances > 0]

    def right_answers(self, states: States) -> NDArray[np.int8]:
        return self.task.right_answers(self.torus.ones(states), self.cells)
