"""How each trial of a range ended, beside how it should have."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Endings
from majorca.plans.plan import Plan
from majorca.plans.tasks import Answers


class Outcomes(NamedTuple):
    """Each field has one entry a trial."""

    ones: NDArray[np.int32]  # in its start
    right_answer: Answers
    verdict: Answers  # -1 if undecided
    steps: NDArray[np.int64]  # of the last phase, to an absorbing state; else -1

    @classmethod
    def of(cls, plan: Plan, ones: NDArray[np.int64], endings: Endings) -> Outcomes:
        return cls(ones.astype(np.int32), plan.task.right_answers(ones, plan.cells), *endings)

    @classmethod
    def joined(cls, parts: Iterable[Outcomes]) -> Outcomes:
        return cls(*map(np.concatenate, zip(*parts)))

    @property
    def correct(self) -> NDArray[np.bool_]:
        return self.verdict == self.right_answer

    @property
    def wrong(self) -> NDArray[np.bool_]:
        return self.verdict == 1 - self.right_answer

    def steps_taken(self, plan: Plan) -> NDArray[np.int64]:
        """Return the steps of all the phases, up to each trial's end."""
        return np.where(self.steps < 0, plan.length, plan.before_last + self.steps)

    def groups(self, by: str, cells: int) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Yield each true majority or margin that occurs, with the places of its trials in order."""
        keys = self.right_answer if by == "majority" else abs(2 * self.ones - cells)
        order = np.argsort(keys, kind="stable")
        values, firsts = np.unique(keys[order], return_index=True)
        return zip(values.tolist(), np.split(order, firsts[1:]))

    def cut(self, part: slice | NDArray[np.intp]) -> Outcomes:
        return Outcomes(*(column[part] for column in self))  # type: ignore[arg-type]
