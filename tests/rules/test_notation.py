"""Each word of the notation against direct NumPy."""

import itertools

import numpy as np
import pytest
from circuits import grid, random_rule
from sampling_error import assert_rate

import majorca
from majorca import notation as n
from majorca.notation import s
from majorca.rules import logic
from majorca.rules.bits import gate
from majorca.rules.properties import conserves_ones, keeps_uniform

LATTICE = np.random.default_rng(7).integers(0, 2, (23, 31))
BLANK = np.zeros((1000, 1001), np.uint8)


def at(dx, dy, lattice=LATTICE):
    return np.roll(lattice, (dy, -dx), (0, 1))


def spelled(cells, lattice=LATTICE):
    return sum(at(c.dx, c.dy, lattice) << k for k, c in enumerate(reversed(cells)))


def once(lattice, rule, steps=1):
    return majorca.classify(lattice, rule, steps=steps, seed=1).final.astype(int)


def test_every_gate_with_negated_and_repeated_inputs():
    for table, inputs in itertools.product(range(256), [(s[1], ~s, s[0, 1]), (s, ~s, s[-1, 2])]):
        values = [at(bit.dx, bit.dy) ^ bit.negated for bit in inputs]
        expected = table >> (values[0] + 2 * values[1] + 4 * values[2]) & 1
        np.testing.assert_array_equal(majorca.step(LATTICE, gate(table, inputs)), expected)
        assert logic.apply(table, [0xAA, 0xCC, 0xF0], 0) & 255 == table


@pytest.mark.parametrize(
    "cells", [[s[2, 1]], n.row(1), n.diamond(1), n.row(3), n.box(1), n.diamond(2)], ids=len
)
def test_tables_in_every_spelling(cells):
    entries = np.random.default_rng(len(cells)).integers(0, 2, 2 ** len(cells))
    digits = "".join(map(str, entries))
    rules = [
        n.table(cells, entries),
        n.table(cells, digits),
        n.table(cells, lambda *bits: entries[int("".join(map(str, bits)), 2)] == 1),
        n.wolfram(int(digits[::-1], 2), cells),
    ]
    if len(cells) > 1:
        rules.append(n.hex_table(f"{int(digits, 2):0{len(digits) // 4}x}", cells))
    for rule in rules:
        np.testing.assert_array_equal(majorca.step(LATTICE, rule), entries[spelled(cells)])


def test_neighbourhoods_are_in_reading_order():
    assert [(c.dx, c.dy) for c in n.diamond(1)] == [(0, 1), (-1, 0), (0, 0), (1, 0), (0, -1)]
    assert [(c.dx, c.dy) for c in n.box(1)[:4]] == [(-1, 1), (0, 1), (1, 1), (-1, 0)]


@pytest.mark.parametrize("ring", ["11111", "1", "10", "011"])
def test_a_reach_beyond_the_lattice_wraps(ring):
    number, cells = 0x9B3C5A17, n.row(2)
    expected = number >> spelled(cells, grid(ring).astype(int)) & 1
    np.testing.assert_array_equal(once(grid(ring), f"wolfram:r2:{number}"), expected)


def test_rule_1_is_not_stopped_early():
    assert [once([0] * 5, "wolfram:1", steps)[0, 0] for steps in range(4)] == [0, 1, 0, 1]


@pytest.mark.parametrize("cells", [n.row(0), n.diamond(1), n.box(1, 2), n.box(4)], ids=len)
def test_counts_and_majorities(cells):
    total, count, half = sum(at(c.dx, c.dy) for c in cells), n.count(cells), len(cells) // 2
    cases = [
        (n.majority(cells), total > half),
        (n.majority(cells, s[5, 5], tie=s[3]), total + at(5, 5) + at(3, 0) > half + 1),
        (count == half, total == half),
        (count != half, total != half),
        (count <= half, total <= half),
        (count < half + 0.5, total <= half),
        (count > -1, total > -1),
        (count[1, 2] > count, at(1, 2, total) > total),
        (3 * s + count - 2 * s[1] >= half, 3 * LATTICE + total - 2 * at(1, 0) >= half),
    ]
    for rule, expected in cases:
        np.testing.assert_array_equal(majorca.step(LATTICE, rule), expected)


@pytest.mark.parametrize("direction", [n.up, n.down, n.left, n.right, (2, -3)])
def test_move(direction):
    dx, dy = direction
    leaves = LATTICE & 1 - at(dx, dy) & at(1, 1)
    after = majorca.step(LATTICE, n.move(direction, when=s[1, 1]))
    np.testing.assert_array_equal(after, LATTICE - leaves + at(-dx, -dy, leaves))


@pytest.mark.parametrize("p", [0.5, 0.375, 1 / 3, 0.1, 1 / 64, 0.01, 0.0003, 0.97])
def test_coins_have_their_frequency_and_are_independent(p):
    coins = once(BLANK, n.coin(p))
    assert_rate(coins.sum(), coins.size, p)
    # Columns 16 apart share a random word. Every cell is in at most one pair.
    for a, b in [(coins[::2], coins[1::2]), (coins[:, :16], coins[:, 16:32])]:
        assert_rate((a & b).sum(), a.size, p * p)
    assert_rate((coins & once(BLANK, n.coin(p), steps=2)).sum(), coins.size, p * p)
    assert_rate(once(BLANK, n.coin(p) & n.coin(p)).sum(), coins.size, p * p)


def test_a_coin_read_at_a_neighbour_is_that_neighbours_coin():
    coin = n.coin(0.3)
    np.testing.assert_array_equal(once(LATTICE, coin[2, -1]), at(2, -1, once(LATTICE, coin)))


@pytest.mark.parametrize(
    "odds", [[0, 0.1, 0.9, 1, 0.5, 0.25, 0.1, 0.7], np.linspace(0, 1, 32) ** 2]
)
def test_tables_of_probabilities(odds):
    cells, start = n.row({8: 1, 32: 2}[len(odds)]), once(BLANK, n.coin())
    after, seen = majorca.step(start, n.table(cells, odds), seed=2), spelled(cells, start)
    for k, p in enumerate(odds):
        assert_rate(after[seen == k].sum(), (seen == k).sum(), p)


def test_a_mixture_picks_one_rule_for_all_planes_by_weight():
    rules = [n.Rule(s=k & 1, t=k >> 1) for k in range(4)]
    scheme = n.Scheme([n.Phase(n.mix(*zip([1, 2, 0, 4.5], rules)), steps=1)], planes={"t": 0})
    *_, last = majorca.run(BLANK, scheme, seed=1)
    picked = np.bincount((last.lattice + 2 * last.planes["t"]).ravel())
    for count, weight in zip(picked, [1, 2, 0, 4.5], strict=True):
        assert_rate(count, BLANK.size, weight / 7.5)


def test_asynchronous_updating():
    assert_rate(once(BLANK, n.asynchronous(~s, 0.2)).sum(), BLANK.size, 0.2)


def test_planes_remember():
    before = n.plane("before")
    scheme = n.Scheme([n.Phase(n.Rule(s=s[1] ^ before, before=s))], planes={"before": ~s})
    now, old = LATTICE, 1 - LATTICE
    for state in majorca.run(LATTICE, scheme, steps=4):
        np.testing.assert_array_equal([state.lattice, state.planes["before"]], [now, old])
        now, old = at(1, 0, now) ^ old, now


def test_properties_of_the_elementary_rules():
    rules = [n.Rule(n.wolfram(k)) for k in range(256)]
    assert [k for k in range(256) if conserves_ones(rules[k])] == [170, 184, 204, 226, 240]
    for k, rule in enumerate(rules):
        assert (keeps_uniform(rule, 0), keeps_uniform(rule, 1)) == (k % 2 == 0, k >= 128)


def test_properties_of_wide_and_random_rules():
    assert conserves_ones(n.Rule(n.move(n.up, when=n.majority(n.box(4)) & n.coin(0.3)))) is True
    assert conserves_ones(n.Rule(n.majority(n.box(4)))) is False
    for seed in range(40):
        rule = random_rule(seed, gates=3)
        for value in (0, 1):
            stayed = (majorca.step(np.full((300, 300), value), rule, seed=1) == value).all()
            assert stayed or not keeps_uniform(rule, value)


def test_python_logic_on_cells_is_refused():
    with pytest.raises(majorca.MajorcaError, match="no value yet"):
        n.Rule(s[1] and s)
