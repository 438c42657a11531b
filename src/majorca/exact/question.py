"""What is asked: a scheme, and either one lattice or every start of a size."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.catalogue import SchemeLike, load_scheme
from majorca.errors import MajorcaError
from majorca.exact.branching import Floats
from majorca.exact.torus import States, Torus
from majorca.experiments.arguments import lattice_size, warn_of_misfit
from majorca.experiments.starts import PATTERNS, parse_starts
from majorca.lattice import Size, as_cells

MOST_CELLS = 24
MOST_ENUMERATED_CELLS = 36
MOST_GIVEN_CELLS = 2**14


class Question:
    def __init__(
        self, scheme: SchemeLike, size: Size | None, lattice: Any, start: str | None
    ) -> None:
        self.scheme, self.lattice = (
            load_scheme(scheme),
            None if lattice is None else as_cells(lattice),
        )
        if self.lattice is None:
            self.width, self.height = lattice_size(size, self.scheme)
        elif size is None and start is None:
            self.height, self.width = self.lattice.shape
        else:
            raise MajorcaError("give either a lattice, or a size and a kind of start")
        self.cells = self.width * self.height
        self.start, *others = parse_starts(start or "unbiased")
        if others or self.start.kind in (*PATTERNS, "arrays"):
            raise MajorcaError(
                "exact takes one kind of start, and no pattern: give that as a lattice"
            )
        self.start.check(self.width, self.height)
        warn_of_misfit(self.scheme, self.width, self.height)
        self.torus = Torus(self.width, self.height, ("s", *self.scheme.planes))
        if self.lattice is not None:
            self.check_cells(MOST_GIVEN_CELLS, "one lattice")
            if 2 * int(self.lattice.sum()) == self.cells:
                raise MajorcaError("the lattice is a tie, which has no right answer")

    @property
    def start_name(self) -> str:
        return self.start.name if self.lattice is None else "given"

    def check_cells(self, most: int, what: str) -> None:
        if self.cells > most:
            side = math.isqrt(most)
            example = f"a ring of {most}" if self.height == 1 else f"{most // side}x{side}"
            raise MajorcaError(
                f"{self.width}x{self.height} is too large: exact analysis of {what} takes "
                f"up to {most:,} cells, such as {example}"
            )

    def chance_by_ones(self) -> Floats:
        """The chance of one particular start with each number of ones."""
        cells, kind, amount = self.cells, self.start.kind, self.start.amount
        ones, ways = (
            np.arange(cells + 1),
            np.array([math.comb(cells, k) for k in range(cells + 1)], float),
        )
        if kind in ("unbiased", "density"):
            p = float(amount) if kind == "density" else 0.5
            law = ways * p**ones * (1 - p) ** (cells - ones)
            if cells % 2 == 0:
                law[[cells // 2 - 1, cells // 2 + 1]] += law[cells // 2] / 2
        else:
            targets = self.start.targets(np.arange(cells + cells % 2, dtype=np.uint64), cells)
            law = np.bincount(np.asarray(targets), minlength=cells + 1).astype(float)
        law[2 * ones == cells] = 0
        return law / law.sum() / ways

    def starts(self) -> tuple[States, Floats]:
        """The starts up to translation, with their chances."""
        if self.lattice is not None:
            return self.torus.gather(self.lattice), np.ones(1)
        self.check_cells(MOST_CELLS, "every start")
        plain = Torus(self.width, self.height)
        states, sizes = map(np.concatenate, zip(*map(plain.orbits, plain.head_groups())))
        chances = sizes * self.chance_by_ones()[plain.ones(states)]
        return states[chances > 0].astype(self.torus.dtype), chances[chances > 0]

    def majorities(self, states: States) -> NDArray[np.int64]:
        return (2 * self.torus.ones(states) > self.cells).astype(np.int64)
