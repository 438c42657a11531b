"""Statistics for trials that share an order, a rewiring or a random graph with the rest of their batch.

Such trials are not independent, but their batches are. So the error of a mean is judged from how
the batches' totals scatter. An interval is never narrower than it would be for independent trials.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.reports import statistics


class Piece(NamedTuple):
    """Some trials of one batch, with the total of their values."""

    batch: int
    trials: int
    total: int


@dataclass(frozen=True)
class BatchSums:
    """Sums over the batches of some consecutive trials. It is false if they share nothing.

    A job may end within a batch, so the first and last pieces are kept until they can be joined:

        batches    | 0       | 1       | 2       |
        one job    -------------           its last piece is of batch 1,
        the next                ---------- and so is its first

    Attributes:
        size: The trials of a whole batch.
        count: The batches, including any that are not whole.
        totals_squared: The sum of the square of each batch's total.
        products: The sum of each batch's total times its trials.
        trials_squared: The sum of the square of each batch's trials.
    """

    size: int = 0
    count: int = 0
    totals_squared: int = 0
    products: int = 0
    trials_squared: int = 0
    first: Piece | None = field(default=None, compare=False)
    last: Piece | None = field(default=None, compare=False)

    @classmethod
    def of(cls, values: NDArray[Any], numbers: Any, size: int) -> BatchSums:
        """Sum the values of the trials with some rising numbers. A size of 1 shares nothing."""
        if size == 1 or not len(values):
            return cls()
        if isinstance(numbers, range):  # NumPy would take its items one by one
            numbers = np.arange(numbers.start, numbers.stop)
        batches, firsts, trials = np.unique(
            np.asarray(numbers) // size, return_index=True, return_counts=True
        )
        totals = np.add.reduceat(values.astype(np.int64), firsts)
        pieces = list(map(Piece, batches.tolist(), trials.tolist(), totals.tolist()))
        return cls(
            size,
            len(pieces),
            sum(piece.total**2 for piece in pieces),
            sum(piece.total * piece.trials for piece in pieces),
            sum(piece.trials**2 for piece in pieces),
            pieces[0],
            pieces[-1],
        )

    def __bool__(self) -> bool:
        return self.count > 0

    def __add__(self, later: BatchSums) -> BatchSums:
        if not (self and later):
            return self or later
        both = BatchSums(
            self.size,
            self.count + later.count,
            self.totals_squared + later.totals_squared,
            self.products + later.products,
            self.trials_squared + later.trials_squared,
            self.first,
            later.last,
        )
        a, b = self.last, later.first
        if a is None or b is None or a.batch != b.batch:
            return both
        joined = Piece(a.batch, a.trials + b.trials, a.total + b.total)
        return replace(
            both,
            count=both.count - 1,
            totals_squared=both.totals_squared + 2 * a.total * b.total,
            products=both.products + a.total * b.trials + b.total * a.trials,
            trials_squared=both.trials_squared + 2 * a.trials * b.trials,
            first=joined if self.count == 1 else self.first,
            last=joined if later.count == 1 else later.last,
        )

    def closed(self) -> BatchSums:
        """Return the same sums, ready to be added to those of another seed."""
        return replace(self, first=None, last=None)

    def variance_of_mean(self, total: int, trials: int) -> float:
        """Estimate the variance of total / trials, from two batches or more."""
        mean = Fraction(total, trials)
        scatter = self.totals_squared - 2 * mean * self.products + mean**2 * self.trials_squared
        return float(scatter * self.count / ((self.count - 1) * trials**2))


def effective_trials(correct: int, trials: int, sums: BatchSums) -> float:
    """Return how many independent trials would tell a rate as well as these do."""
    if not sums:
        return trials
    if sums.count == 1 or correct in (0, trials):
        # Nothing shows how batches differ, and one more might go wholly the other way.
        return sums.count
    rate, variance = correct / trials, sums.variance_of_mean(correct, trials)
    widening = (statistics.student(sums.count - 1) / statistics.Z95) ** 2
    return min(trials, rate * (1 - rate) / (variance * widening)) if variance else trials


def rate_interval(correct: int, trials: int, sums: BatchSums) -> tuple[float, float]:
    """Return Wilson's 95% interval for the effective number of trials."""
    if not sums:
        return statistics.wilson(correct, trials)
    effective = effective_trials(correct, trials, sums)
    return statistics.wilson(correct / trials * effective, effective)


def paired_interval(won: int, lost: int, trials: int, sums: BatchSums) -> tuple[float, float]:
    """Return a 95% interval for a paired difference. Each trial's value is +1, 0 or -1."""
    low, high = statistics.paired_interval(won, lost, trials)
    if not sums:
        return low, high
    if sums.count == 1:
        return -1.0, 1.0
    if variance := sums.variance_of_mean(won - lost, trials):
        spread = statistics.student(sums.count - 1) * math.sqrt(variance)
        by_batch = (won - lost) / trials - spread, (won - lost) / trials + spread
    else:  # the batches all agree, so each counts as one trial
        share = sums.count / trials
        by_batch = statistics.paired_interval(won * share, lost * share, sums.count)
    return max(-1.0, min(low, by_batch[0])), min(1.0, max(high, by_batch[1]))


def paired_p_value(won: int, lost: int, trials: int, sums: BatchSums) -> float:
    """Return the larger of McNemar's p and that of Student's test on the batches."""
    independent = statistics.paired_p_value(won, lost)
    if not sums:
        return independent
    if sums.count == 1:
        return 1.0
    if not (variance := sums.variance_of_mean(won - lost, trials)):
        return max(independent, statistics.paired_p_value(sums.count, 0))
    from scipy.special import stdtr

    score = abs(won - lost) / trials / math.sqrt(variance)
    return max(independent, 2 * float(stdtr(sums.count - 1, -score)))
