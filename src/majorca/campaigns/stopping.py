"""Stopping rules end a row early.

They look only at counts, so they end it at one definite trial.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from majorca.reports.statistics import half_width
from majorca.reports.tally import Tally


@dataclass(frozen=True)
class Stop:
    """Ends a row at a precision or at a number of failures. It is false if it has neither."""

    precision: float | None = None
    max_failures: int | None = None

    def __bool__(self) -> bool:
        return bool(self.precision or self.max_failures)

    def nearness(
        self, correct: NDArray[np.int64], trials: NDArray[np.int64]
    ) -> NDArray[np.float64]:
        """Estimate the share of the needed trials that is done. The rule is met at 1."""
        near = np.zeros(len(trials))
        if self.precision:
            # An interval narrows with the square root of the number of trials.
            reached = half_width(correct, np.maximum(trials, 1))
            near = np.where(trials > 0, (self.precision / reached) ** 2, 0.0)
        if self.max_failures:
            near = np.maximum(near, (trials - correct) / self.max_failures)
        return near

    def progress(self, tally: Tally) -> float:
        if not self:
            return 0
        [share] = self.nearness(np.array([tally.correct]), np.array([tally.trials]))
        return float(share)

    def cut(self, tally: Tally, correct: NDArray[np.bool_]) -> int | None:
        """Return the number of trials at which the rule is first met, or None if it is not yet met.

        `correct` holds the outcomes of the trials that follow those of the tally.
        """
        trials = tally.trials + np.arange(1, len(correct) + 1)
        met = self.nearness(tally.correct + np.cumsum(correct), trials) >= 1
        return int(trials[met.argmax()]) if met.any() else None
