"""Stopping rules end a row early.

They look only at counts, so they end it at one definite trial.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from majorca.reports.batches import BatchSums, rate_interval
from majorca.reports.statistics import half_width
from majorca.reports.tally import Tally

_FEWEST_BATCHES = 10  # fewer may look alike by chance, and so promise a precision that they lack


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
        if tally.batch_sums:
            return self._nearness_by_batch(tally.correct, tally.trials, tally.batch_sums)
        [share] = self.nearness(np.array([tally.correct]), np.array([tally.trials]))
        return float(share)

    def _nearness_by_batch(self, correct: int, trials: int, sums: BatchSums) -> float:
        """Do as `nearness` does, for trials that can end a row only when their batch is whole."""
        near = 0.0
        if self.precision:
            low, high = rate_interval(correct, trials, sums)
            near = min((2 * self.precision / (high - low)) ** 2, sums.count / _FEWEST_BATCHES)
        if self.max_failures:
            near = max(near, (trials - correct) / self.max_failures)
        return min(near, 0.999) if trials % sums.size else near

    def cut(self, tally: Tally, correct: NDArray[np.bool_], batch: int = 1) -> int | None:
        """Return the number of trials at which the rule is first met, or None if it is not yet met.

        `correct` holds the outcomes of the trials that follow those of the tally. Each `batch` of
        trials share an order or a rewiring.
        """
        numbers = tally.trials + np.arange(len(correct))
        right_so_far = tally.correct + np.cumsum(correct)
        if batch == 1:
            met = self.nearness(right_so_far, numbers + 1) >= 1
            return int(numbers[met.argmax()]) + 1 if met.any() else None
        sums, begin = tally.batch_sums, 0
        for end in range(batch - tally.trials % batch, len(correct) + 1, batch):
            sums += BatchSums.of(correct[begin:end], numbers[begin:end], batch)
            if self._nearness_by_batch(int(right_so_far[end - 1]), tally.trials + end, sums) >= 1:
                return tally.trials + end
            begin = end
        return None
