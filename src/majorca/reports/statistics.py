"""Computes intervals and tests on counts.

SciPy has Wilson's and Fisher's too, but importing `scipy.stats` takes longer than a short run.
"""

import math
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

_MOST_SUMMED = 300  # tosses, whose binomial tail is summed sooner than SciPy is imported
Z95 = 1.959963984540054


def half_width(successes: Any, trials: Any) -> Any:
    """Return half the width of Wilson's 95% interval, for numbers or for arrays."""
    return Z95 * (successes / trials * (trials - successes) + Z95**2 / 4) ** 0.5 / (trials + Z95**2)


def student(freedom: int) -> float:
    """Return the 97.5% point of Student's t.

    SciPy is slow to import, so a series serves where it can.
    """
    if freedom < 30:
        from scipy.special import stdtrit

        return float(stdtrit(freedom, 0.975))
    z = Z95
    return z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)


def wilson(successes: float, trials: float) -> tuple[float, float]:
    """Return Wilson's 95% score interval."""
    if not trials:
        return 0.0, 1.0
    centre, spread = (successes + Z95**2 / 2) / (trials + Z95**2), half_width(successes, trials)
    low, high = centre - spread, centre + spread
    return low if successes else 0.0, high if successes < trials else 1.0


def paired_p_value(only_first: int, only_second: int) -> float:
    """Return the p of McNemar's exact test, which compares the two counts with a fair coin's."""
    fewer, more = sorted((only_first, only_second))
    if (tosses := fewer + more) <= _MOST_SUMMED:
        return min(1.0, 2 * sum(math.comb(tosses, k) for k in range(fewer + 1)) / 2**tosses)
    from scipy.special import betainc

    return min(1.0, 2 * float(betainc(more, fewer + 1, 0.5)))


def paired_interval(only_first: float, only_second: float, trials: int) -> tuple[float, float]:
    """Return a 95% interval for a paired difference.

    It is Wald's, with half a trial added to each of the four cells of the table.
    """
    a, b, n = only_first + 0.5, only_second + 0.5, trials + 2
    spread = Z95 * math.sqrt(a + b - (a - b) ** 2 / n)
    return max(-1.0, (a - b - spread) / n), min(1.0, (a - b + spread) / n)


def unpaired_p_value(successes: int, trials: int, other_successes: int, other_trials: int) -> float:
    """Return the p of Fisher's exact test that two samples have one rate.

    The time grows with the second sample, so that should be the smaller one.
    """
    total, good = trials + other_trials, successes + other_successes
    least, most = max(0, other_trials - (total - good)), min(other_trials, good)
    ratios = (
        math.log(
            (good - k) * (other_trials - k) / ((k + 1) * (total - good - other_trials + k + 1))
        )
        for k in range(least, most)
    )
    logs = list(accumulate(ratios, initial=0.0))
    top = max(logs)
    weights = [math.exp(value - top) for value in logs]
    seen = weights[other_successes - least] * (1 + 1e-9)
    return sum(weight for weight in weights if weight <= seen) / sum(weights)


def quantile(histogram: Mapping[int, int], fraction: float) -> int | None:
    """Return the least value that at least this fraction of a histogram does not exceed."""
    values, need = sorted(histogram), fraction * sum(histogram.values())
    reached = accumulate(histogram[value] for value in values)
    return next((value for value, count in zip(values, reached) if count >= need), None)
