import numpy as np
import pytest
from circuits import grid

import majorca
from majorca.notation import coin, s

LATTICE = (np.random.default_rng(0).random((9, 14)) < 0.55).astype(int)


def test_one_row_takes_the_ring_scheme():
    result = majorca.classify([1, 0, 0, 1, 1, 0, 1])
    assert (result.scheme, result.majority, result.verdict, result.correct) == (
        "fuks-1d",
        1,
        1,
        True,
    )


def test_wrong_undecided_and_tied_are_said_plainly():
    assert "WRONG" in str(majorca.classify([0, 0, 1], "wolfram:254"))
    assert "UNDECIDED" in str(majorca.classify([0, 0, 1], steps=0))
    tied = majorca.classify([0, 0, 1, 1])
    assert (tied.majority, tied.verdict, tied.correct) == (None, None, None)
    assert "TIED" in str(tied)


def test_an_odd_width_is_warned_of():
    with pytest.warns(majorca.MajorcaWarning, match="odd width"):
        majorca.classify(grid("011", "110"))


@pytest.mark.parametrize("every", [1, 7, 1000])
@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_watching_does_not_change_the_result(every, engine):
    result = majorca.classify(LATTICE, steps=20, seed=4)
    states = list(majorca.run(LATTICE, steps=20, seed=4, every=every, engine=engine))
    assert [state.step for state in states] == [
        *range(0, result.steps_taken, every),
        result.steps_taken,
    ]
    assert [state.phase for state in states] == [1 + (state.step > 20) for state in states]
    np.testing.assert_array_equal(states[0].lattice, LATTICE)
    np.testing.assert_array_equal(states[-1].lattice, result.final)


def test_zero_steps_do_nothing_and_one_step_does_one():
    ring = [0, 0, 1, 0, 0]
    assert majorca.classify(ring, "wolfram:184", steps=0).final.tolist() == [ring]
    assert majorca.classify(ring, "wolfram:184", steps=1).final.tolist() == [[0, 0, 0, 1, 0]]


def test_step_draws_the_coins_of_a_run():
    rule = s ^ coin(0.3)
    ran = majorca.classify(LATTICE, rule, steps=1, seed=6).final
    np.testing.assert_array_equal(majorca.step(LATTICE, rule, seed=6), ran)


@pytest.mark.parametrize(
    ("lattice", "cause"),
    [
        ([[0, 1], [1]], "differ in length"),
        ([], "at least 1"),
        ([[0, 2]], r"2 at \[0, 1\]"),
        ([0.5, 1], "0.5"),
        (np.zeros((2, 2, 2)), "axes"),
        (["0", "1"], "array of 0s and 1s"),
    ],
)
def test_bad_arrays(lattice, cause):
    with pytest.raises(majorca.MajorcaError, match=cause):
        majorca.classify(lattice)
