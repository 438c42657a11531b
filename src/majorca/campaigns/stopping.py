"""Rules that end a row early. They look only at counts, so they end it at one definite trial."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from majorca.reports.statistics import half_width
from majorca.reports.tally import Tally


@dataclass(frozen=True)
class Stop:
    precision: float | None = None
    max_failures: int | None = None

    def __bool__(self) -> bool:
        return bool(self.precision or self.max_failures)

    def nearness(
        self, correct: NDArray[np.int64], trials: NDArray[np.int64]
    ) -> NDArray[np.float64]:
        """About the share of the needed trials that is done. The rule is met at 1."""
        near = np.zeros(len(trials))
        if self.precision:
            near = (self.precision / half_width(correct, np.maximum(trials, 1))) ** 2 * (trials > 0)
        if self.max_failures:
            near = np.maximum(near, (trials - correct) / self.max_failures)
        return near

    def progress(self, tally: Tally) -> float:
        return (
            float(self.nearness(np.array([tally.correct]), np.array([tally.trials]))[0])
            if self
            else 0
        )

    def cut(self, tally: Tally, correct: NDArray[np.bool_]) -> int | None:
        """The number of trials at which the rule is first met, if these next ones meet it."""
        trials = tally.trials + np.arange(1, len(correct) + 1)
        met = self.nearness(tally.correct + np.cumsum(correct), trials) >= 1
        return int(trials[met.argmax()]) if met.any() else None
