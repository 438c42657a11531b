"""Arguments that could be taken for something else."""

import numpy as np
import pytest
from faults import silent

import majorca
from majorca import notation as n


def test_starts_in_any_memory_order():
    x = (np.random.default_rng(1).random((5, 7)) < 0.6).astype(np.uint8)
    for view in (x.T, x[::-1], np.asfortranarray(x)):
        rows = [majorca.measure("toom", start=[v, v], seed=1) for v in (view, view.copy())]
        assert rows[0] == rows[1]


@pytest.mark.parametrize(("size", "hint"), [("1x149", "a ring is 149x1"), ("50x50", "never meet")])
def test_a_rule_for_rings_on_rows_is_warned_of(size, hint):
    for scheme in ("gkl", n.wolfram(232)):
        with pytest.warns(majorca.MajorcaWarning, match=hint):
            majorca.measure(scheme, size=size, steps=1, trials=1)
    with pytest.warns(majorca.MajorcaWarning, match="never meet"):
        majorca.exact_performance("gkl", size="3x3", steps=1)


def test_one_array_taken_for_rings_is_warned_of():
    with pytest.warns(majorca.MajorcaWarning, match=r"21 rings .* start=\[lattice\]"):
        majorca.measure("toom", start=np.eye(21, dtype=int))
    with silent():
        majorca.measure("gkl", start=np.eye(21, dtype=int))


def test_thousands_are_no_list():
    with pytest.warns(majorca.MajorcaWarning, match="one number"):
        [row] = majorca.measure("gkl", size="1,001", steps="10,000", start="ones:1,000", trials=1)
    assert (row.width, row.steps, row.start) == (1001, 10_000, "ones:1000")
    assert len(majorca.measure("gkl", size=9, steps="250,500", trials=1)) == 2
    with pytest.raises(majorca.MajorcaError, match="commas separate the values"):
        majorca.measure("gkl", steps="500,1,000")
