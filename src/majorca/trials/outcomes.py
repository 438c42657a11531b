"""How each trial of a range ended."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Outcomes(NamedTuple):
    """One entry a trial."""

    majority: NDArray[np.int8]
    verdict: NDArray[np.int8]  # -1 if undecided
    steps: NDArray[np.int64]  # of the last phase, to a consensus that stays; else -1

    @property
    def correct(self) -> NDArray[np.bool_]:
        return self.verdict == self.majority

    @property
    def wrong(self) -> NDArray[np.bool_]:
        return self.verdict == 1 - self.majority

    def cut(self, part: slice) -> Outcomes:
        return Outcomes(self.majority[part], self.verdict[part], self.steps[part])
