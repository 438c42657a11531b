"""`paper`, alone and beside other readings."""

import pytest

import majorca
from majorca.views.tables import as_paper


def test_other_readings_run_beside_the_default_and_leave_it_alone():
    rows = majorca.paper(trials=1, seed=1, beside="two-coins")
    assert rows[:14] == list(majorca.paper(trials=1, seed=1))
    assert {row.scheme for row in rows[14:]} == {"fuks-2d-two-coins"}
    assert [row.published for row in rows[14:]] == [row.published for row in rows[:14]]
    _, heading, first, *_ = as_paper(rows).splitlines()
    assert heading.split() == ["size", "T", "published", "fuks-2d", "fuks-2d-two-coins"]
    assert first.split()[:3] == ["50x50", "250", "85.5"]
    assert not majorca.load_scheme("fuks-2d-two-coins").published


def test_an_unknown_reading_is_refused():
    with pytest.raises(majorca.MajorcaError, match="two-coins and equations"):
        majorca.paper(beside="three-coins")
