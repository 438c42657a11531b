"""Defines what `classify` returns for a stack of lattices."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.plans.conditions import of_one_run
from majorca.plans.tasks import Task
from majorca.reports.runs import Classification
from majorca.reports.sides import Sides

_ARRAYS = ("ones", "majority", "verdict", "steps_taken", "final")


@dataclass(frozen=True, eq=False, kw_only=True)
class Classifications(Sides):
    """The results for a stack of lattices. Index it or loop over it to get each `Classification`.

    Attributes:
        scheme: The scheme's name.
        width: The number of columns.
        height: The number of rows, which is 1 for a ring.
        depth: The number of layers, which is 1 except in 3D.
        shape: `width`, `height` and `depth`, as a named tuple.
        ones: The number of ones in each start.
        majority: Each start's commoner value, or -1 for a tie.
        answer: The task's right answer for each, or -1 for a tie.
        verdict: Each one's verdict, as in `Classification`, or -1 where it gave none.
        correct: Whether each verdict is the right answer. False for a tie.
        task: What the cells had to work out: "density", "threshold:R", "parity" or "synchronise".
        boundary: What cells saw beyond the edge: "wrap", "0", "1", "0:1" or "copy".
        order: The order in which the cells are updated.
        rewire: The probability that each neighbour of a cell is replaced by a random cell.
        graph: "grid", a family such as "small-world:8:0.1", or the name of your own graph.
        seed: The seed of the coins.
        steps: The number T, which set how long the scheme could run.
        steps_taken: The steps that each one took, in all phases.
        final: The last states: [lattice, row, column], or [lattice, layer, row, column] in 3D.
    """

    scheme: str
    width: int
    height: int
    depth: int = 1
    ones: NDArray[np.int64]
    majority: NDArray[np.int8]
    verdict: NDArray[np.int8]
    seed: int
    steps: int
    steps_taken: NDArray[np.int64]
    final: Cells = field(repr=False)
    task: str = "density"
    boundary: str = "wrap"
    order: str = "synchronous"
    rewire: float = 0.0
    graph: str = "grid"

    @property
    def answer(self) -> NDArray[np.int8]:
        if self.task == "density":
            return self.majority
        return Task(self.task).right_answers(self.ones, self.shape.cells)

    @property
    def correct(self) -> NDArray[np.bool_]:
        """False for a tie, which has no right answer."""
        return np.asarray((self.verdict == self.answer) & (self.answer >= 0))

    def __len__(self) -> int:
        return len(self.ones)

    @overload
    def __getitem__(self, index: int) -> Classification: ...
    @overload
    def __getitem__(self, index: slice) -> Classifications: ...
    def __getitem__(self, index: int | slice) -> Classification | Classifications:
        if isinstance(index, slice):
            return replace(self, **{name: getattr(self, name)[index] for name in _ARRAYS})
        k = operator.index(index)
        majority, verdict = int(self.majority[k]), int(self.verdict[k])
        return Classification(
            scheme=self.scheme,
            width=self.width,
            height=self.height,
            depth=self.depth,
            ones=int(self.ones[k]),
            majority=None if majority < 0 else majority,
            verdict=None if verdict < 0 else verdict,
            seed=self.seed,
            steps=self.steps,
            steps_taken=int(self.steps_taken[k]),
            final=self.final[k],
            **of_one_run(self),
        )

    def __iter__(self) -> Iterator[Classification]:
        return (self[k] for k in range(len(self)))

    def as_dicts(self) -> list[dict[str, Any]]:
        """Return the data that the command prints with `--json`."""
        return [each.as_dict() for each in self]

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_stack(self)

    def _repr_html_(self) -> str:
        from majorca.views import show

        return show.stack_html(self)
