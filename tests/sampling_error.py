"""Tolerances that follow from sample sizes."""

import math

# With a few hundred such checks, a correct program fails one by chance about once in 50 seeds.
SIGMAS = 4


def assert_rate(successes, trials, expected, their_trials=math.inf):
    """Against a known probability, or against one estimated from `their_trials` trials."""
    pooled = expected
    if their_trials < math.inf:
        pooled = (successes + expected * their_trials) / (trials + their_trials)
    spread = math.sqrt(pooled * (1 - pooled) * (1 / trials + 1 / their_trials))
    assert abs(successes / trials - expected) <= SIGMAS * spread + 1 / trials
