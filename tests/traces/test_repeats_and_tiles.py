import numpy as np
import pytest

import majorca
from majorca import trace
from majorca.notation import Phase, Repeat, Scheme, coin, s, tile, where, wolfram

SHAKE = where(coin(1 / 4), s[1], s)
GROUPS = {
    "no coins": [Phase(wolfram(184), steps=2), Phase(wolfram(232), steps=1)],
    "coins": [Phase(SHAKE, steps=1), Phase(wolfram(232), steps=2)],
}


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("after", [[], [Phase(SHAKE, steps=30, until="consensus")]])
def test_looks_inside_a_group_see_the_unrolled_scheme(group, after, monkeypatch):
    monkeypatch.setattr("majorca.trials.repetitions._FEWEST_REPETITIONS", 2)
    first, phases = Phase(wolfram(184), steps=2), GROUPS[group]
    given = {"size": 23, "at": "0,1,3,4,53,59..92:3", "steps": 1, "trials": 200, "seed": 1}
    repeated = trace(Scheme([first, Repeat(*phases, times=20), *after]), **given)
    unrolled = trace(Scheme([first, *phases * 20, *after]), engine="reference", **given)
    assert repeated.as_dicts() == unrolled.as_dicts()


def test_a_billion_repetitions_are_not_walked_through():
    """A round shifts twice and inverts once. The tile makes the place of each cell count."""
    starts = np.random.default_rng(1).integers(0, 2, (5, 1, 21))
    scheme = Scheme([Repeat(Phase(s[1], steps=2), Phase(~s, steps=1), times=10**9)])
    points = trace(scheme, start=starts, of={"third": s & tile("100")})
    points = [*points, *trace(scheme, start=starts, of="s & tile('100')", at=[10**9 + 1])]
    assert max(point.step for point in points) == 3 * 10**9
    for point in points:
        rounds, rest = divmod(point.step, 3)
        now = np.roll(starts, -((2 * rounds + rest) % 21), axis=-1) ^ rounds % 2
        assert point.total == now[..., ::3].sum()


def test_a_block_rule_is_traced_as_it_runs():
    starts = np.random.default_rng(2).integers(0, 2, (6, 4, 6))
    starts = starts[starts.sum(axis=(1, 2)) != 12]
    runs = [
        [state.lattice for state in majorca.run(start, "hpp-memory", steps=40)] for start in starts
    ]
    assert min(map(len, runs)) < 41  # some trial ends early, and goes on counting
    of = {"all": "s", "corners": "s & tile('10/00')", "lefts": "s & is_left"}
    for point in trace("hpp-memory", start=starts, steps=40, of=of, at="0,1,2,5,6,17,40"):
        total = 0
        for run in runs:
            step = min(point.step, len(run) - 1)
            now = run[step]
            part = {"all": now, "corners": now[::2, ::2], "lefts": now[:, step % 2 :: 2]}
            total += int(part[point.name].sum())
        assert point.total == total


def test_a_lattice_that_the_tile_does_not_divide_is_refused():
    with pytest.raises(majorca.MajorcaError, match="tile"):
        trace("hpp-memory", size="6x5")
