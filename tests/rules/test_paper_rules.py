"""The paper's four rules, against figures and formulas that do not come from our circuits."""

import json
from pathlib import Path

import numpy as np
import pytest
from circuits import grid

import majorca
from majorca.engine import layout
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.reference import Reference

CASES = json.loads((Path(__file__).parents[1] / "data/steps.json").read_text())["cases"]
(F, TRAFFIC), (G, MAJORITY) = (phase.rules for phase in majorca.load_scheme("fuks-2d").phases)
RULES = {"lane_change": F, "traffic": TRAFFIC, "crowd_avoidance": G, "majority": MAJORITY}
SHAPES = [(1, 1), (1, 5), (2, 2), (7, 3), (4, 67), (20, 21)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: str(len(case["lattice"][0])))
@pytest.mark.parametrize("name", RULES)
def test_reference_steps(name, case):
    coins = [grid(*case["coins"])] * len(RULES[name].coins)
    after = majorca.step(grid(*case["lattice"]), RULES[name], coins=coins)
    np.testing.assert_array_equal(after, grid(*case[name]))


@pytest.mark.parametrize("shape", SHAPES)
def test_expanded_polynomial_of_lane_change_after_traffic(shape):
    start, coins = np.random.default_rng(1).integers(0, 2, (2, *shape))

    def s(i, j):
        return np.roll(start, (j, -i), (0, 1))

    def r(i, j):
        return s(i - 1, j) + s(i, j) * s(i + 1, j) - s(i - 1, j) * s(i, j)

    arrives = (1 - r(0, 0)) * r(0, -1) * r(1, -1) * np.roll(coins, -1, 0)
    leaves = r(0, 0) * (1 - r(0, 1)) * r(1, 0) * coins
    after = majorca.step(majorca.step(start, TRAFFIC), F, coins=[coins])
    np.testing.assert_array_equal(after, r(0, 0) + arrives - leaves)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("rule", [TRAFFIC, F, G])
def test_ones_are_conserved(rule, shape):
    for seed in range(20):
        start = np.random.default_rng(seed).random(shape) < seed / 20
        assert majorca.step(start, rule, seed=seed).sum() == start.sum()


@pytest.mark.parametrize("engine", [Reference(), Compiled()], ids=["reference", "compiled"])
@pytest.mark.parametrize("width", range(1, 17))
def test_proposition_1_on_every_ring(width, engine):
    rings = np.arange(max(64, 2**width))[:, None] >> np.arange(width) & 1
    words = layout.from_lanes(rings.reshape(-1, 64, 1, width).transpose(0, 2, 3, 1))
    lattices = layout.sliced(words, ("s",), 0, 0)
    stages = majorca.load_scheme("fuks-1d").plan(width, 1).stages
    assert [stage.steps for stage in stages] == [max(0, (width - 2) // 2), (width - 1) // 2]
    for update, steps in stages:
        engine.advance(lattices, update, steps)
    final = layout.lanes(lattices.words[:, 0, 0]).transpose(0, 2, 1).reshape(-1, width)
    excess = 2 * rings.sum(1) - width
    assert final[excess > 0].all()
    assert not final[excess < 0].any()
    assert (final != np.roll(final, 1, 1))[excess == 0].all()
