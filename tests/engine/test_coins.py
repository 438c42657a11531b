from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from majorca.engine.coins import recipe, toss


@pytest.mark.parametrize("p", ["1/2", "1/3", "1/10", "1/64", "1/100", "1e-9", "127/256", "0.999"])
def test_a_recipe_meets_its_probability_to_32_bits(p):
    how = recipe(Fraction(p))
    common = Fraction(sum(digit << k for k, digit in enumerate(how.digits)), 2 ** len(how.digits))
    missed = 1 - sum(
        Fraction(t, 2**64) * Fraction(63, 64) ** k / 64 for k, t in enumerate(how.thresholds)
    )
    zero = (1 - common) * missed
    assert abs((zero if how.inverted else 1 - zero) - Fraction(p)) < Fraction(1, 2**38)


@pytest.mark.parametrize("p", [Fraction(1, 64), Fraction(1, 20)])
def test_the_coins_of_one_word_are_binomial(p):
    how, words = recipe(p), 2_000_000
    coins = toss(how, np.random.SFC64(1).random_raw((words, how.words)))
    seen = np.bincount(np.minimum(np.bitwise_count(coins), 7))
    law = stats.binom(64, float(p))
    assert stats.chisquare(seen, words * np.append(law.pmf(range(7)), law.sf(6))).pvalue > 1e-4
