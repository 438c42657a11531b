"""`lighthouse-3d` against the rule and the proof in docs/lighthouse.md.

The model follows the page's prose. Its arrays are [trial, layer, row, column], with a first axis
of steps for a history, and row 0 on top.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

import majorca

SHAPES = [(1, 1, 5), (1, 5, 2), (2, 2, 2), (5, 1, 3), (2, 7, 3), (7, 2, 2), (3, 3, 6), (4, 5, 3)]
LAYER, LATTICE = (-2, -1), (-3, -2, -1)
each_shape = pytest.mark.parametrize("shape", SHAPES, ids=str)


class State(NamedTuple):
    plus: np.ndarray
    minus: np.ndarray
    ray: np.ndarray
    glow: np.ndarray
    s: np.ndarray


def at(plane, right=0, up=0, later=0):
    return np.roll(plane, (-later, up, -right), LATTICE)


def shine(state):
    plus, minus, ray, glow, s = state
    beam, sheet = ray & s, glow & s
    lit = at(plus, -1) | at(beam, -1) & at(plus | beam, -2)
    sheet_below = at(sheet, 0, -1) & at(sheet, -1, -1) & at(sheet, 0, -2)
    glows = lit | ~ray & (at(beam, 0, -1) | sheet_below)
    ones_before = at(s, 0, 0, -1) & at(s, -1, 0, -1) & at(s, 0, -1, -1) & at(s, 0, 0, -2)
    shows = plus | glows | at(sheet, 0, 0, -1) | ones_before
    lands = at(minus, 1)
    return State(plus & ~lands, lands & ~plus, lit, glows, shows & ~lands)


def move_minuses(state, way, stopped):
    plus, minus, ray, glow, s = state
    leaves = minus & ~stopped & ~at(minus, *way)
    lands = at(leaves, *np.negative(way))
    return State(plus & ~lands, minus & ~leaves | lands & ~plus, ray, glow, s & ~lands)


def step(state):
    state = shine(state)
    state = move_minuses(state, (0, 0, -1), state.glow)
    return move_minuses(state, (0, -1, 0), state.ray)


def begin(starts):
    dark = np.zeros_like(starts)
    return State(starts, ~starts, dark, dark, starts)


def history(state, steps):
    states = [state]
    for _ in range(steps):
        states.append(step(states[-1]))
    return State(*(np.array(plane) for plane in zip(*states, strict=True)))


def steps_for_a_pair(shape):
    width, height, depth = shape
    return 3 * width + 2 * height + depth


def bound(shape):
    return steps_for_a_pair(shape) * (int(np.prod(shape)) // 2 + 1)


def uniform(s):
    return s.all(LATTICE) | ~s.any(LATTICE)


def hard_starts(shape, each):
    """Bands at several slopes with one cell flipped, and random starts near a tie."""
    random = np.random.default_rng(1)
    cells = np.prod(shape)
    z, y, x = np.indices(shape[::-1])
    starts = []
    for _ in range(each):
        for order in (x, y, z, (x + y) % shape[0], (x + y - z) % shape[0], (y - z) % shape[1]):
            band = order < np.median(order)
            band.flat[random.integers(cells)] ^= True
            starts.append(band)
        for ones in (cells // 2, cells // 2 + 1, (cells - 1) // 2):
            starts.append(random.permutation(cells).reshape(x.shape) < ones)
    return np.array(starts)


def littered_states(shape, trials):
    """A few tokens among stale rays, glows and ones, which few starts would lead to."""
    random = np.random.default_rng(2)
    axes, each = (trials, *shape[::-1]), (trials, 1, 1, 1)
    token = random.random(axes) < random.random(each) * 6 / np.prod(shape)
    s = random.random(axes) < np.where(token, 0.5, random.random(each) ** 0.1)
    ray = random.random(axes) < random.random(each)
    glow = random.random(axes) < random.random(each) ** 0.1
    # No run has a dead row of beam cells, or a dead layer of sheet cells without a ray.
    ray[..., 0] &= ~(ray & s & ~token).all(-1)
    glow[..., 0, 0] &= ~(glow & s & ~token).all(LAYER)
    return State(token & s, token & ~s, ray, glow | ray, s)


@cache
def runs(shape):
    """Histories from hard starts and littered states, long enough for all to settle."""
    planes = zip(begin(hard_starts(shape, 6)), littered_states(shape, 250), strict=True)
    states = history(State(*map(np.concatenate, planes)), 5 * steps_for_a_pair(shape))
    assert uniform(states.s[-1]).all()
    return states


def held(state):
    """Whether each lattice has a held minus."""
    clear = state.ray & state.s & ~state.plus
    reached = np.zeros_like(clear)
    for _ in range(clear.shape[-1] - 1):
        reached = at(state.plus | reached & clear, -1)
    return (reached & state.minus & state.ray).any(LATTICE)


def guided(state):
    """Whether each lattice has a guided minus, if live rows are all beam cells and the rest dark."""
    live = state.plus.any(-1, keepdims=True)
    sheet = (state.glow & state.s).all(-1, keepdims=True)
    reached = np.zeros_like(live)
    for _ in range(live.shape[-2] - 1):
        reached = at(live | reached & sheet, 0, -1)
    rows_ready = np.where(live, state.ray & state.s, ~state.ray).all(LATTICE)
    return rows_ready & (reached & state.minus).any(LATTICE)


def assert_cancels_within(steps, states, condition):
    assert condition[:-steps].any()
    minuses = states.minus.sum(LATTICE)
    cancelled = minuses[steps:] < minuses[:-steps]
    assert cancelled[condition[:-steps]].all()


def both_kinds(states):
    return states.plus.any(LATTICE) & states.minus.any(LATTICE)


@each_shape
def test_the_scheme_is_the_rule_on_the_page(shape):
    starts = hard_starts(shape, 1)[2::2]
    expected = history(begin(starts), 5 * steps_for_a_pair(shape))
    for trial, start in enumerate(starts):
        for state in majorca.run(start, "lighthouse-3d", engine="reference"):
            plus, minus, ray, glow, s = (plane[state.step, trial] for plane in expected)
            assert np.array_equal(state.planes["token"], plus | minus)
            assert np.array_equal(state.planes["ray"], ray)
            assert np.array_equal(state.planes["glow"], glow)
            assert np.array_equal(state.lattice, s)
        assert uniform(state.lattice.astype(bool))
    assert majorca.classify(start, "lighthouse-3d", engine="reference").steps == bound(shape)


@each_shape
def test_the_surplus_is_conserved_and_a_consensus_stays(shape):
    states = runs(shape)
    surplus = states.plus.sum(LATTICE) - states.minus.sum(LATTICE)
    assert (surplus == surplus[0]).all()
    assert states.s[states.plus].all()
    assert not states.s[states.minus].any()
    unchanged = (states.s[1:] == states.s[:-1]).all(LATTICE)
    assert unchanged[uniform(states.s[:-1])].all()


@each_shape
def test_dead_rows_and_layers_go_dark(shape):
    states, (width, height, _) = runs(shape), shape
    for light, axes, steps in ((states.ray, -1, width), (states.glow, LAYER, 2 * width + height)):
        dead = ~states.plus[:-steps].any(axes)
        assert light[:-steps][dead].any()
        assert not light[steps:][dead].any()


@each_shape
def test_a_pair_cancels(shape):
    states, (width, height, _) = runs(shape), shape
    if width > 1:
        assert_cancels_within(width - 1, states, held(states))
    if height > 2:  # or else a minus falls into the live row before it is seen guided
        assert_cancels_within(height - 1 + width - 1, states, guided(states))
    assert_cancels_within(steps_for_a_pair(shape), states, both_kinds(states))


@each_shape
def test_one_kind_brings_consensus(shape):
    states, steps = runs(shape), steps_for_a_pair(shape)
    one_kind = ~both_kinds(states)[:-steps]
    assert one_kind.any()
    assert uniform(states.s[steps:])[one_kind].all()


def small_shapes():
    for shape in product(range(1, 9), range(1, 9), range(2, 17)):
        if (cells := np.prod(shape)) <= 16:
            yield pytest.param(shape, marks=[pytest.mark.slow] if cells > 12 else [], id=str(shape))


@pytest.mark.parametrize("shape", list(small_shapes()))
def test_every_start(shape):
    """In the model, since an engine stops at a consensus. A word holds a cell of 64 starts."""
    cells = np.prod(shape)
    bits = np.arange(max(2**cells, 64)) >> np.arange(cells)[:, None] & 1
    words = np.packbits(bits, axis=1).view(np.uint64)
    state = begin(words.T.reshape(-1, *shape[::-1]))
    ones = zeros = np.zeros(len(state.s), np.uint64)
    settled_for = 0
    for _ in range(bound(shape)):
        state = step(state)
        were_ones, were_zeros = ones, zeros
        ones, zeros = (np.bitwise_and.reduce(plane, LATTICE) for plane in (state.s, ~state.s))
        assert not (were_ones & ~ones | were_zeros & ~zeros).any()
        settled_for = 0 if (~(ones | zeros)).any() else settled_for + 1
        if settled_for > steps_for_a_pair(shape):
            break
    ones, zeros = (np.unpackbits(each.view(np.uint8)) for each in (ones, zeros))
    surplus = 2 * bits.sum(0) - cells
    assert (ones | zeros).all()
    assert ones[surplus > 0].all()
    assert zeros[surplus < 0].all()


@pytest.mark.parametrize(
    "shape",
    [
        (9, 4, 2),
        *(pytest.param(shape, marks=pytest.mark.slow) for shape in [(2, 3, 33), (12, 12, 12)]),
    ],
    ids=str,
)
def test_hard_starts_on_the_compiled_engine(shape):
    starts = hard_starts(shape, 20)
    results = majorca.classify(starts, "lighthouse-3d", each=True)
    surplus = 2 * starts.sum(LATTICE, dtype=int) - np.prod(shape)
    assert uniform(results.final.astype(bool)).all()
    assert (results.verdict == (surplus > 0))[surplus != 0].all()
