"""`lighthouse` against the rule and the proof in docs/lighthouse.md.

The model follows the page's prose. Its arrays are [trial, row, column], or [step, trial, row,
column] for a history, with row 0 on top.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import majorca

# A stack of rings draws a warning that it may have been meant as one lattice.
pytestmark = pytest.mark.filterwarnings("ignore:.*taken as a ring")

SHAPES = [(1, 1), (1, 6), (2, 1), (2, 2), (2, 7), (3, 3), (9, 1), (9, 2), (4, 11), (13, 5), (8, 8)]
LATTICE = (-2, -1)
each_shape = pytest.mark.parametrize(("width", "height"), SHAPES)


class State(NamedTuple):
    plus: np.ndarray
    minus: np.ndarray
    ray: np.ndarray
    s: np.ndarray


def at(plane, right, up):
    return np.roll(plane, (up, -right), LATTICE)


def shine(state):
    plus, minus, ray, s = state
    beam = ray & s
    lit = at(plus, -1, 0) | at(beam, -1, 0) & (at(plus, -2, 0) | at(beam, -2, 0))
    lands = at(minus, 1, 0)
    ones_below = at(s, 0, -1) & at(s, -1, -1) & at(s, 0, -2)
    shows = plus | lit | at(beam, 0, -1) | ones_below
    return State(plus & ~lands, lands & ~plus, lit, shows & ~lands)


def fall(state):
    plus, minus, ray, s = state
    leaves = minus & ~ray & ~at(minus, 0, -1)
    lands = at(leaves, 0, 1)
    return State(plus & ~lands, minus & ~leaves | lands & ~plus, ray, s & ~lands)


def begin(starts):
    return State(starts, ~starts, np.zeros_like(starts), starts)


def history(state, steps):
    states = [state]
    for _ in range(steps):
        states.append(fall(shine(states[-1])))
    return State(*(np.array(plane) for plane in zip(*states, strict=True)))


def bound(width, height):
    if height == 1:
        return 3 * width + 1
    return (2 * width + height) * (width * height // 2 + 1)


def hard_starts(width, height, each):
    """Bands at several slopes with one cell flipped, and random starts near a tie."""
    random = np.random.default_rng(1)
    cells = width * height
    rows, columns = np.indices((height, width))
    orders = [rows, columns, (rows + columns) % width, (rows - columns) % width]
    starts = []
    for _ in range(each):
        for order in orders:
            band = order < np.median(order)
            band.flat[random.integers(cells)] ^= True
            starts.append(band)
        for ones in (cells // 2, cells // 2 + 1, (cells - 1) // 2):
            starts.append(random.permutation(cells).reshape(height, width) < ones)
    return np.array(starts)


def littered_states(width, height, trials):
    """A few tokens among stale rays and ones, which few starts would lead to."""
    random = np.random.default_rng(2)
    shape = (trials, height, width)
    token = random.random(shape) < random.random((trials, 1, 1)) * 6 / (width * height)
    s = random.random(shape) < np.where(token, 0.5, random.random((trials, 1, 1)) ** 0.2)
    ray = random.random(shape) < random.random((trials, 1, 1)) ** 0.2
    # Lemma 2 shows that no run has a row of beam cells without a plus.
    ray[..., 0] &= ~(ray & s & ~token).all(-1)
    return State(token & s, token & ~s, ray, s)


@cache
def runs(width, height):
    """Histories from hard starts and littered states, long enough for all to settle."""
    planes = zip(
        begin(hard_starts(width, height, 8)), littered_states(width, height, 300), strict=True
    )
    states = history(State(*map(np.concatenate, planes)), 6 * (2 * width + height))
    assert uniform(states.s[-1]).all()
    return states


def uniform(s):
    return s.all(LATTICE) | ~s.any(LATTICE)


def held(state):
    """Whether each lattice has a held minus."""
    clear = state.ray & state.s & ~state.plus
    reached = at(state.plus, -1, 0)
    for _ in range(state.s.shape[-1] - 2):
        reached = reached | at(reached & clear, -1, 0)
    return (reached & state.minus & state.ray).any(LATTICE)


def assert_cancels_within(steps, states, condition):
    minuses = states.minus.sum(LATTICE)
    cancelled = minuses[steps:] < minuses[:-steps]
    assert cancelled[condition[:-steps]].all()


def assert_right(starts):
    _, height, width = starts.shape
    results = majorca.classify(starts, "lighthouse", each=True, steps=bound(width, height))
    surplus = 2 * starts.sum(LATTICE, dtype=int) - width * height
    assert uniform(results.final).all()
    assert (results.verdict == (surplus > 0))[surplus != 0].all()
    return results


@each_shape
def test_the_scheme_is_the_rule_on_the_page(width, height):
    starts = hard_starts(width, height, 1)
    expected = history(begin(starts), 6 * (2 * width + height))
    for trial, start in enumerate(starts):
        for state in majorca.run(start, "lighthouse", engine="reference"):
            plus, minus, ray, s = (plane[state.step, trial] for plane in expected)
            assert np.array_equal(state.planes["token"], plus | minus)
            assert np.array_equal(state.planes["ray"], ray)
            assert np.array_equal(state.lattice, s)
        assert uniform(state.lattice)


@each_shape
def test_the_surplus_is_conserved_and_a_consensus_stays(width, height):
    states = runs(width, height)
    surplus = states.plus.sum(LATTICE) - states.minus.sum(LATTICE)
    assert (surplus == surplus[0]).all()
    assert states.s[states.plus].all()
    assert not states.s[states.minus].any()
    unchanged = (states.s[1:] == states.s[:-1]).all(LATTICE)
    assert unchanged[uniform(states.s[:-1])].all()


@each_shape
def test_dead_rows_go_dark(width, height):
    states = runs(width, height)
    dead = ~states.plus.any(-1)
    assert dead[:-width].any()
    assert not states.ray[width:][dead[:-width]].any()


@pytest.mark.parametrize(("width", "height"), [shape for shape in SHAPES if shape[0] > 1])
def test_a_held_minus_brings_a_cancellation(width, height):
    states = runs(width, height)
    holding = held(states)
    assert holding.any()
    assert_cancels_within(width - 1, states, holding)


@pytest.mark.parametrize(("width", "height"), SHAPES[1:])
def test_a_pair_cancels_while_both_kinds_remain(width, height):
    states = runs(width, height)
    both = states.plus.any(LATTICE) & states.minus.any(LATTICE)
    assert both.any()
    assert_cancels_within(2 * width + height, states, both)
    if height == 1:
        assert not both[width:].any()


@each_shape
def test_one_kind_brings_consensus(width, height):
    states = runs(width, height)
    steps = 2 * width + height
    one_kind = ~(states.plus.any(LATTICE) & states.minus.any(LATTICE))
    assert one_kind[:-steps].any()
    assert uniform(states.s[steps:])[one_kind[:-steps]].all()


def small_shapes():
    for width in range(1, 17):
        for height in range(1, 16 // width + 1):
            marks = [pytest.mark.slow] if width * height > 9 else []
            yield pytest.param(width, height, marks=marks)


@pytest.mark.parametrize(("width", "height"), list(small_shapes()))
def test_every_start(width, height):
    cells = width * height
    bits = np.arange(2**cells)[:, None] >> np.arange(cells) & 1
    starts = bits.astype(bool).reshape(-1, height, width)
    results = assert_right(starts)
    # The engine stops at a consensus, so only the model can show that it stays.
    shown = history(begin(starts), results.steps_taken.max() + 2 * width + height).s
    settled = np.arange(len(shown))[:, None] >= results.steps_taken
    assert np.array_equal((shown == results.final).all(LATTICE), settled)


@pytest.mark.parametrize(
    ("width", "height"),
    [
        (21, 21),
        (67, 2),
        (2, 67),
        (149, 1),
        *(
            pytest.param(*shape, marks=pytest.mark.slow)
            for shape in [(1, 149), (3, 50), (65, 3), (31, 17), (17, 34), (64, 64), (129, 40)]
        ),
    ],
)
def test_odd_and_unequal_shapes(width, height):
    assert_right(hard_starts(width, height, 36))


@each_shape
def test_the_default_cap_is_the_bound_for_a_torus(width, height):
    result = majorca.classify(np.ones((height, width), int), "lighthouse", engine="reference")
    assert result.steps == (2 * width + height) * (width * height // 2 + 1)
