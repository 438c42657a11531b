"""The user's own lattices as starts, one for each trial."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, quote, warn
from majorca.common.lattices import Cells, as_cells, ones_in_each
from majorca.common.shapes import Shape
from majorca.plans.tasks import Task
from majorca.spaces.space import Space
from majorca.starts.base import Counts, Draft, Source, Start


@dataclass(frozen=True)
class Given(Start):
    """`stack` holds the lattices of the trials from `first_trial` on. No cell is ever flipped."""

    stack: Cells = field(compare=False, repr=False)
    first_trial: int = field(default=0, compare=False)

    @property
    def shape(self) -> Shape:
        return Shape.of_array(self.stack.shape[1:])

    @cached_property
    def _ones(self) -> Counts:
        return ones_in_each(self.stack)

    def draw(self, source: Source, tie: int | None) -> tuple[Draft, Counts]:
        first = source.first_trial - self.first_trial
        draft = source.from_stack(self.stack[first : first + source.trials])
        return draft, source.count(draft)

    def check(self, space: Space, task: Task) -> None:
        tie = task.tie(self.shape.cells)
        if tie is not None and (is_tied := self._ones == tie).any():
            raise MajorcaError(f"start {is_tied.argmax()} is a tie, which has no right answer")
        if self.shape != space.shape:
            raise MajorcaError(f"start {self.name} on {space}: the arrays are {self.shape}")

    def part(self, trials: range) -> Start:
        return replace(self, stack=self.stack[trials.start : trials.stop], first_trial=trials.start)


def from_lattices(lattices: Any) -> Given:
    """Check some lattices, and name them by their content."""
    if not hasattr(lattices, "__iter__"):
        raise MajorcaError(
            f"a start is a kind, such as 'unbiased', or arrays, not {quote(lattices)}"
        )
    each = [as_cells(lattice, f"start {k}", cube=True) for k, lattice in enumerate(lattices)]
    if len({cells.shape for cells in each}) != 1:
        raise MajorcaError("give at least one start, and all of one shape")
    shape = Shape.of_array(each[0].shape)
    if shape.cells == 1:
        warn("every start is a single cell, which is its own majority, so the score means nothing")
    stack = np.ascontiguousarray(np.stack(each)).reshape(-1, *shape.axes)
    return Given(f"arrays:{hashlib.sha256(stack.data).hexdigest()[:16]}", stack)
