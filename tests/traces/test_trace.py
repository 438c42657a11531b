import csv
import io
import itertools
import math

import numpy as np
import pytest
from sampling_error import SIGMAS, assert_rate

import majorca
from majorca import MajorcaError, MajorcaWarning, trace
from majorca.notation import (
    Phase,
    Repeat,
    Rule,
    Scheme,
    coin,
    count,
    plane,
    row,
    s,
    tile,
    where,
    wolfram,
)
from majorca.reports.traces import share_interval
from majorca.runtime.dispatcher import Dispatcher


def assert_mean(point, expected):
    variance = point.squares / point.trials / point.shape.cells**2 - point.mean**2
    assert abs(point.mean - expected) <= SIGMAS * math.sqrt(variance / point.trials) + 1e-12


def pair_law(t):
    return math.comb(2 * t + 1, t + 1) / 4 ** (t + 1)


def test_pairs_under_traffic_follow_the_exact_law():
    points = trace("wolfram:184", size=101, of="~s & ~s[1]", at="0,1,5,20", trials=20_000, seed=1)
    assert [point.step for point in points] == [0, 1, 5, 20]
    for point in points:
        assert_mean(point, pair_law(point.step))


def test_uniform_lattices_are_as_common_as_exact_analysis_says():
    # Three ones in eight cells: a trial is correct if no 1 is left.
    given = {"size": "4x2", "steps": 5, "start": "ones:3"}
    exact = majorca.exact_performance("fuks-2d", **given)
    [point] = trace("fuks-2d", of="s", at=10, trials=40_000, seed=2, **given)
    assert_rate(point.trials - point.holding, point.trials, float(exact.performance))


def test_a_markov_chain_that_stops_at_a_consensus_which_would_not_stay():
    """On a ring of three, each cell takes the opposite of its right neighbour with chance 1/4."""
    scheme = Scheme([Phase(where(coin(1 / 4), ~s[1], s), until="consensus")])
    states = list(itertools.product((0, 1), repeat=3))
    chain = np.zeros((8, 8))
    for (k, state), coins in itertools.product(enumerate(states), states):
        after = tuple(1 - state[(x + 1) % 3] if coins[x] else state[x] for x in range(3))
        chance = math.prod(1 / 4 if tossed else 3 / 4 for tossed in coins)
        chain[k, k if len(set(state)) == 1 else states.index(after)] += chance
    law = np.array([sum(state) == 1 for state in states]) / 3
    given = {"size": 3, "steps": 90, "start": "ones:1", "trials": 20_000, "seed": 3}
    for point in trace(scheme, of={"ones": s}, at="0,1,2,6,90", **given):
        now = law @ np.linalg.matrix_power(chain, point.step)
        assert_mean(point, now @ np.mean(states, 1))
        assert_rate(point.holding, point.trials, 1 - now[0])


@pytest.mark.parametrize("threads", [1, 2])
def test_trials_are_those_of_measure_after_they_close_ranks(threads):
    given = {"size": 31, "steps": 400, "trials": 3000, "seed": 4}
    [found] = majorca.measure("traffic-majority", outcomes=True, **given)
    of = {"0": "~s", "1": "s", "wall": "s != s[1]"}
    at = [0, 7, 64, 96, 100, 145, 250, 400]
    for point in trace("traffic-majority", of=of, at=at, threads=threads, **given):
        ended = (found.outcomes.steps >= 0) & (found.outcomes.steps <= point.step)
        if point.name != "wall":
            ended &= found.outcomes.verdict != int(point.name)
        assert point.holding == 3000 - ended.sum()


@pytest.mark.parametrize("of", ["clock & s", "first & s", "count(row(4)) + clock >= 5"])
def test_a_finished_trial_keeps_every_plane_as_it_ended(of):
    clock, first = plane("clock"), plane("first")
    rule = Rule(s=wolfram(30), clock=~clock)
    scheme = Scheme([Phase(rule, until="consensus")], planes={"clock": 0, "first": s})
    bit = {"cl": clock & s, "fi": first & s, "co": count(row(4)) + clock >= 5}[of[:2]]
    starts = [start for start in itertools.product((0, 1), repeat=6) if sum(start) != 3]

    def count_at(start, step):
        cells, ticks = np.array(start), 0
        while ticks < step and 0 < cells.sum() < 6:
            cells, ticks = np.roll(cells, 1) ^ (cells | np.roll(cells, -1)), ticks + 1
        near = sum(np.roll(cells, dx) for dx in range(-4, 5))
        held = {"cl": cells & ticks % 2, "fi": cells & start, "co": near + ticks % 2 >= 5}
        return int(held[of[:2]].sum())

    given = {"start": np.array(starts), "steps": 200, "at": [0, 1, 4, 9, 200]}
    for point in trace(scheme, of={"text": of, "bit": bit}, **given):
        counts = np.array([count_at(start, point.step) for start in starts])
        assert (point.total, point.squares) == (counts.sum(), counts @ counts)


@pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")
@pytest.mark.parametrize(
    ("scheme", "given"),
    [
        ("fuks-2d", {"size": "7x3", "steps": 70, "of": ["crowded", "count(box(2)) > 12"]}),
        ("four-state", {"size": "3x3", "steps": 100, "of": ["token", "token & s"]}),
        ("four-state", {"size": "19x9", "steps": 3, "of": ["token[2,-1] ^ s[-1,1]", "1", "~s"]}),
        ("fuks-2d", {"size": "18x9", "steps": 9, "trials": 1100, "of": ["s[1,-1] & tile('10')"]}),
        ("toom", {"size": "13x11", "steps": 4, "noise": 0.1, "of": ["s ^ s[-1,1]", "s"]}),
        ("gkl", {"size": 131, "steps": 90, "of": ["s[-3] & ~s[2]", "0"]}),
        ("gkl", {"size": 13, "steps": 20, "noise": 0.05, "verdict": "majority"}),
    ],
)
def test_compiled_equals_reference(scheme, given):
    given = {"trials": 300, "seed": 5, **given}
    assert trace(scheme, **given) == trace(scheme, engine="reference", **given)


def test_trials_that_are_run_again_to_their_ends_get_the_same_coins():
    after = where(coin(1 / 4), ~s[1], s)
    scheme = Scheme([Phase(Rule(s=after, twin=after), until="consensus")], planes={"twin": s})
    points = trace(scheme, of=["s", "twin"], size=7, steps=300, at="5,70,300", trials=1500, seed=9)
    assert [point.total for point in points[:3]] == [point.total for point in points[3:]]


def test_a_repeated_group_is_traced_as_if_written_out():
    pair = Phase(s ^ (coin(1 / 4) & tile("10")), steps=2), Phase(wolfram(232), steps=3)
    given = {"size": 130, "at": "0..20", "trials": 100, "seed": 9}
    assert trace(Scheme([Repeat(*pair, times=4)]), **given) == trace(Scheme(pair * 4), **given)


def test_packed_lattices_count_each_cell_once():
    cells = np.random.default_rng(6).integers(0, 2, (2, 501, 525))
    for point in trace("toom", start=cells, of="s & ~s[0,1]", at=[0, 2]):
        now = cells
        for _ in range(point.step):
            now = majorca.step(now, majorca.load_scheme("toom").phases[0].rules[0], each=True)
        assert point.total == np.sum((now == 1) & (np.roll(now, 1, axis=1) == 0))


@pytest.mark.parametrize(("trials", "chance"), [(12, 0.3), (200, 0.3), (400, 0.01)])
def test_intervals_cover_at_their_rate_though_cells_go_together(trials, chance):
    random, covered = np.random.default_rng(7), 0
    for _ in range(2000):
        counts = random.binomial(100, random.beta(8 * chance, 8 * (1 - chance), trials))
        low, high = share_interval(int(counts.sum()), int(counts @ counts), trials, 100)
        assert 0 <= low <= high <= 1
        covered += low <= chance <= high
    assert_rate(covered, 2000, 0.95)


@pytest.mark.slow
def test_intervals_of_real_traces_cover_the_exact_law():
    given = {"size": 45, "of": {"00": ~s & ~s[1]}, "at": 20, "trials": 64, "threads": 1}
    points = [trace("wolfram:184", seed=seed, **given)[0] for seed in range(300)]
    assert_rate(sum(point.low <= pair_law(20) <= point.high for point in points), 300, 0.95)


def test_trials_that_all_agree_leave_room_for_others():
    assert share_interval(0, 0, 1000, 50) == pytest.approx((0, 0.00368), abs=1e-5)


def test_steps_past_the_end():
    given = {"size": 4, "of": "s", "trials": 10}
    with pytest.warns(MajorcaWarning, match="T was raised from 32 to 51"):
        assert [(p.step, p.steps) for p in trace("fuks-2d", at=101, **given)] == [(101, 51)]
    with pytest.warns(MajorcaWarning, match="ends at step 6"):
        assert [p.step for p in trace("fuks-2d", at="7,6,1", steps=3, **given)] == [1, 6]
    with pytest.raises(MajorcaError, match="ends at step 6"):
        trace("fuks-2d", at=7, steps=3, **given)
    assert {0, 13, 26} <= {p.step for p in trace("fuks-2d", steps=13, **given)}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"of": {"x": "s & coin(1/2)"}}, "expression 'x': it tosses a coin"),
        ({"of": {"x": "lane_change"}}, "tosses a coin"),
        ({"of": {"x": "crowdd"}}, "column 1.*crowded"),
        ({"of": {"x": "s + s[1]"}}, "found a count"),
        ({"of": {"x": plane("other")}}, "no plane 'other'"),
        ({"of": s}, "gives each expression a name"),
        ({"at": -1}, "whole number"),
        ({"at": range(10**12)}, "1 to 100,000 steps"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(MajorcaError, match=message):
        trace(size=4, **given)


def test_ctrl_c_keeps_the_first_trials(monkeypatch):
    run = Dispatcher.run

    def cut_short(self, *arguments):
        yield from itertools.islice(run(self, *arguments), 2)
        raise KeyboardInterrupt

    given = {"size": 45, "at": 20, "seed": 8, "threads": 1}
    with monkeypatch.context() as patch, pytest.raises(majorca.Interrupted) as stop:
        patch.setattr(Dispatcher, "run", cut_short)
        trace("wolfram:184", trials=10**9, **given)
    kept = stop.value.results
    assert kept == trace("wolfram:184", trials=kept[0].trials, **given)


def test_command_line(cli):
    words = ["trace", "wolfram:184", "--size", 45, "--at", "0..20:10", "--seed", 1]
    words += ["--of", "+same=s == s[1]", "--of", "s >= s[1]"]
    of = {"+same": s == s[1], "s >= s[1]": s | ~s[1]}
    expected = trace("wolfram:184", size=45, of=of, at=[0, 10, 20], seed=1)
    assert cli.json(*words) == expected.as_dicts()
    rows = list(csv.DictReader(io.StringIO(cli(*words, "--csv", "--plot", "a.svg"))))
    assert [float(row["mean"]) for row in rows] == [point.mean for point in expected]
    assert rows[0]["name"] == "'+same"
    assert "<svg" in (cli.folder / "a.svg").read_text()
    assert f"{expected[1].mean:.5g}" in str(expected)
