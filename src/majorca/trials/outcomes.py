"""How each trial of a range ended."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import majority_of
from majorca.engine.layout import Lattices
from majorca.schemes.plan import Plan
from majorca.trials.sampling import count_ones


class Outcomes(NamedTuple):
    """One entry a trial."""

    ones: NDArray[np.int32]
    majority: NDArray[np.int8]
    verdict: NDArray[np.int8]  # -1 if undecided
    steps: NDArray[np.int64]  # of the last phase, to a consensus that stays; else -1

    @property
    def correct(self) -> NDArray[np.bool_]:
        return self.verdict == self.majority

    @property
    def wrong(self) -> NDArray[np.bool_]:
        return self.verdict == 1 - self.majority

    def groups(self, by: str, cells: int) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Each true majority or margin that occurs, with the places of its trials in order."""
        keys = self.majority if by == "majority" else abs(2 * self.ones - cells)
        order = np.argsort(keys, kind="stable")
        values, firsts = np.unique(keys[order], return_index=True)
        return zip(values.tolist(), np.split(order, firsts[1:]))

    def cut(self, part: slice | NDArray[np.intp]) -> Outcomes:
        return Outcomes(self.ones[part], self.majority[part], self.verdict[part], self.steps[part])


def judge(lattices: Lattices, plan: Plan) -> NDArray[np.int8]:
    """Each trial's verdict, if it were to end now."""
    if not plan.by_majority:
        return lattices.verdicts()
    if lattices.packed:
        return majority_of([np.count_nonzero(lattices.cells())], plan.cells)
    return majority_of(count_ones(lattices.words[:, 0].reshape(-1, plan.cells)), plan.cells)
