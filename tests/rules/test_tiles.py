"""Tiles against plain NumPy, and the catalogue's schemes that came with them."""

import itertools

import numpy as np
import pytest
from sampling_error import assert_rate

import majorca
from majorca import MajorcaError
from majorca.notation import Phase, Rule, Scheme, coin, majority, row, s, tile, where
from majorca.rules.properties import conserves_ones, keeps_uniform


@pytest.mark.parametrize("engine", ["compiled", "reference"])
@pytest.mark.parametrize("shape", [(2, 3), (6, 69)])
def test_tiles_against_numpy(engine, shape):
    stack = np.random.default_rng(1).integers(0, 2, (3, *shape))
    pattern = np.tile([[1, 1, 0], [0, 1, 0]], (shape[0] // 2, shape[1] // 3))
    expected = stack ^ np.roll(pattern, (1, -1), (0, 1))
    rule = s ^ tile("110/010")[1, 1]
    *_, last = majorca.run(stack[0], rule, steps=3, engine=engine)
    assert list(last.planes) == ["s"]
    np.testing.assert_array_equal(last.lattice, expected[0])
    each = majorca.classify(stack, rule, steps=3, each=True, engine=engine)
    np.testing.assert_array_equal(each.final, expected)
    np.testing.assert_array_equal(majorca.step(stack, rule, each=True), expected)
    tossed = majorca.step(stack, rule | coin() & tile("0"), each=True, seed=1)
    np.testing.assert_array_equal(tossed, expected)


def test_bad_tiles():
    for pattern in ("", "10/1", "12", 10, "1" * 65):
        with pytest.raises(MajorcaError, match="a tile"):
            tile(pattern)
    for call in (majorca.step, majorca.classify):
        with pytest.raises(MajorcaError, match="height must be a multiple of 2"):
            call(np.zeros((3, 4), int), tile("10/01"))


def test_dimensions_and_own_names(tmp_path):
    assert [Scheme([Phase(tile(each))]).dimensions for each in ("10", "1/0")] == [1, 2]
    (tmp_path / "own.toml").write_text("[values]\ntile = 's[1]'\n[rules]\nrepeat = 'tile'")
    assert majorca.load_scheme(tmp_path / "own.toml").phases[0].rules == (Rule(s[1]),)


def test_proofs_know_the_pattern():
    even = tile("10")
    assert keeps_uniform(Rule(s | even & even[1]), 0) is True
    assert keeps_uniform(Rule(s | even & even[2]), 0) is False
    assert conserves_ones(Rule(where(even, s[1], s[-1]))) is not False
    assert conserves_ones(Rule(where(even, s[1], s))) is False


def test_exact_against_every_start():
    rule = where(tile("100"), s[1], majority(row(1)))
    starts = np.array(list(itertools.product((0, 1), repeat=9)))
    each = majorca.classify(starts, rule, steps=3, each=True)
    expected = np.mean(each.verdict == each.majority)
    by_chains = where(coin() & tile("0"), ~s, rule)
    for scheme in (rule, by_chains):
        found = majorca.exact_performance(scheme, size=9, steps=3)
        assert found.performance == pytest.approx(expected)


def block_rule(cells, offset):
    height, width = cells.shape
    blocks = np.roll(cells, (-offset, -offset), (0, 1)).reshape(height // 2, 2, width // 2, 2)
    turned = blocks[:, ::-1, :, ::-1]
    diagonal = (blocks == turned).all((1, 3)) & (blocks.sum((1, 3)) == 2)
    after = np.where(diagonal[:, None, :, None], 1 - blocks, turned)
    return np.roll(after.reshape(height, width), (offset, offset), (0, 1))


def test_hpp_memory_against_numpy():
    history = [np.random.default_rng(1).integers(0, 2, (10, 14))]
    for state in majorca.run(history[0], "hpp-memory", steps=30):
        np.testing.assert_array_equal(state.lattice, history[-1])
        read, ones = history[-1], sum(history[-4:])
        if len(history) >= 4:
            read = np.where(ones == 2, read, ones > 2)
        history.append(block_rule(read, state.step % 2))
    assert len(history) > 8


def test_hpp_memory_scores_as_a_separate_program_does():
    # That program left out ties, which `measure` would turn into the hardest starts.
    starts = np.random.default_rng(1).integers(0, 2, (10_000, 22, 22), np.uint8)
    found = majorca.classify(starts[starts.sum((1, 2)) != 242], "hpp-memory", each=True)
    correct = found.verdict == found.majority
    assert_rate(correct.sum(), len(correct), 0.942, 13_000)  # the trials that give ± 0.4%


def test_two_layer_traffic_is_always_right_on_a_small_ring():
    assert majorca.exact_performance("two-layer-traffic", size=11).performance == 1


@pytest.mark.slow
def test_bolt_mixture_scores_as_reported():
    [found] = majorca.measure("bolt-mixture", start="margin:656", trials=1024, seed=1)
    assert_rate(found.correct, found.trials, 0.985, 3072)
