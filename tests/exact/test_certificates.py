"""Exact analysis at its edges."""

import numpy as np
from faults import FAULTS

import majorca
from majorca import notation as n
from majorca.notation import s


def test_a_length_that_alternates_is_not_certified():
    result = majorca.exact_limit(FAULTS / "mod2.toml", size=7)
    assert (result.error_vanishes, result.witness.steps % 2) == (False, 1)


def test_exact_without_coins_past_64_bits():
    copies = dict.fromkeys("abcdefg", s)
    vote = n.Rule(s=n.majority(n.plane("g"), s[1], s[0, 1]), g=s)
    scheme = n.Scheme([n.Phase(vote)], planes=copies)
    exact = majorca.exact_performance(scheme, size=3, steps=4)
    starts = (np.arange(512)[:, None] >> np.arange(9) & 1).reshape(-1, 3, 3)
    assert exact.performance == majorca.measure(scheme, start=starts, steps=4)[0].performance
    assert not majorca.classify(exact.worst_start, scheme, steps=4).correct
