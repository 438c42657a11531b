"""Boundaries, orders and rewiring in the public calls, alone and in pairs with other features."""

import itertools
import pickle

import numpy as np
import pytest
from faults import silent
from sampling_error import SIGMAS, assert_rate

import majorca
from majorca import MajorcaError
from majorca.notation import (
    Phase,
    Repeat,
    Rule,
    Scheme,
    coin,
    majority,
    move,
    neighbours,
    pick,
    plane,
    right,
    row,
    s,
    tile,
)

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

a = plane("a")
MEMORY = Scheme(
    [
        Repeat(
            Phase(move(right, coin()), steps=1), Phase(s ^ a & tile("100")[1], steps=1), times=2
        ),
        Phase(Rule(majority(s[-1], a, s[1]), a=s[1]), steps="T"),
    ],
    planes={"a": s[-1]},
)
SETTINGS = [
    {"boundary": "0:1"},
    {"boundary": "copy", "order": "ranks:120"},
    {"order": "random"},
    {"order": "shuffled", "boundary": "1"},
    {"order": "sweep", "rewire": 0.3},
    {"rewire": 0.5, "boundary": "0", "order": "random"},
]
each_setting = pytest.mark.parametrize("setting", SETTINGS, ids=str)


def assert_near(found, expected, error=0.0):
    """Both errors are halves of 95% intervals."""
    assert abs(found.performance - expected) <= SIGMAS / 2 * np.hypot(
        (found.high - found.low) / 2, error
    )


@each_setting
def test_every_call_makes_the_same_run(setting, tmp_path):
    ring, options = np.array([0, 1, 1, 0, 1, 0, 0, 1, 1]), {"steps": 6, "seed": 4, **setting}
    result = majorca.classify(ring, MEMORY, **options)
    *_, last = majorca.run(ring, MEMORY, **options)
    others = [
        majorca.classify(ring, MEMORY, **options, engine="reference"),
        majorca.classify(ring, MEMORY, **options, checkpoint=tmp_path / "a"),
        majorca.classify(ring, MEMORY, **options, checkpoint=tmp_path / "a"),
        majorca.watch(ring, MEMORY, **options).result,
    ]
    assert (last.step, last.lattice.tolist()) == (result.steps_taken, result.final.tolist())
    for other in others:
        assert other.as_dict() == result.as_dict()
        assert other.final.tolist() == result.final.tolist()
    assert setting.items() <= result.as_dict().items()
    _, first, *_ = majorca.run(ring, MEMORY, **options)
    np.testing.assert_array_equal(majorca.step(ring, MEMORY, seed=4, **setting), first.lattice[0])


@each_setting
@pytest.mark.sampled
def test_ensembles_agree_whatever_runs_them(setting, tmp_path):
    rings = np.random.default_rng(1).integers(0, 2, (1100, 9))
    options = {"steps": 4, "seed": 2, **setting}
    noisy = {"start": rings, "noise": [0, 0.05], "outcomes": True, **options}
    rows = majorca.measure(MEMORY, **noisy, threads=2)
    assert rows == majorca.measure(MEMORY, **noisy, engine="reference")
    stack = majorca.classify(rings, MEMORY, each=True, **options)
    np.testing.assert_array_equal(stack.verdict, rows[0].outcomes.verdict)

    traced = {"of": {"s": s, "a": a & s[1]}, "at": 8, "start": rings, **options}
    points = majorca.trace(MEMORY, **traced)
    assert points == majorca.trace(MEMORY, **traced, engine="reference")
    assert points[0].total == stack.final.sum()

    stored = noisy | {"outcomes": False, "store": tmp_path / "a.db"}
    for trials in (100, 700, 1100):
        majorca.measure(MEMORY, **stored, trials=trials)
    assert majorca.results(tmp_path / "a.db", **setting) == rows


@each_setting
def test_a_trial_can_be_replayed(setting):
    options = {"size": "4x3", "steps": 30, "seed": 2, **setting}
    [found] = majorca.measure("voter", trials=700, outcomes=True, **options)
    for trial in (3, 699):
        result = majorca.watch(None, "voter", trial=trial, **options).result
        verdict = -1 if result.verdict is None else result.verdict
        assert (result.ones, verdict) == tuple(found.outcomes[trial])[:2]


@pytest.mark.parametrize("size", [20_001, 300_001])
def test_lattices_too_large_for_whole_vectors(size):
    options = {"size": size, "steps": 2, "trials": 2, "seed": 1, "of": "s", "at": 2}
    setting = {"boundary": "copy", "rewire": 0.2, "order": "ranks:10", "noise": 0.1}
    compiled = majorca.trace("gkl", **options, **setting)
    assert compiled == majorca.trace("gkl", **options, **setting, engine="reference")
    assert compiled[0].batches == (1 if size == 20_001 else None)


@pytest.mark.parametrize(
    ("scheme", "size", "steps"),
    [
        ("toom", "3x2", 3),
        ("fuks-2d", "3x2", 2),
        (MEMORY, 3, 3),
        (pick([s[1], s[0, 1], s[0, 0, 1]]), "2x1x2", 2),
    ],
    ids=["toom", "fuks-2d", "memory", "cube"],
)
@pytest.mark.parametrize(
    ("order", "boundary", "task"),
    [
        ("synchronous", "0:1", "density"),
        ("random", "wrap", "threshold:0.3"),
        ("shuffled", "copy", "parity"),
        ("sweep", "1", "density"),
        ("ranks:100", "0", "synchronise"),
        ("ranks:01", "wrap", "density"),
    ],
)
@pytest.mark.sampled
def test_exact_agrees_with_measure(scheme, size, steps, order, boundary, task):
    options = {"size": size, "steps": steps, "order": order, "boundary": boundary, "task": task}
    exact = majorca.exact_performance(scheme, **options)
    [found] = majorca.measure(scheme, **options, trials=200_000, seed=1)
    assert_near(found, exact.performance)
    worst = {key: value for key, value in options.items() if key != "size"}
    alone = majorca.exact_performance(scheme, lattice=exact.worst_start, **worst)
    assert alone.performance == pytest.approx(exact.worst_performance)


def test_exact_ends_a_phase_at_its_first_consensus():
    scheme, options = Scheme([Phase(s[1] ^ coin(0.3), until="consensus")]), {"size": 5, "steps": 6}
    [found] = majorca.measure(scheme, **options, order="random", trials=200_000, seed=1)
    assert_near(found, majorca.exact_performance(scheme, **options, order="random").performance)


def test_the_voter_model_ends_in_ones_with_the_share_that_began_so():
    found = majorca.exact_performance("voter", lattice="110/010/000", steps=2000)
    assert (found.performance, found.wrong) == pytest.approx((6 / 9, 3 / 9))


@pytest.mark.parametrize("count", [1, 2, 3, 5, 6, 7])
def test_pick_is_uniform(count):
    ring = np.zeros(9, np.uint8)
    ring[8] = 1
    after = majorca.step(
        np.tile(ring, (6000, 1)), pick([s[k] for k in range(count)]), each=True, seed=1
    )
    for cell in range(9 - count, 9):
        assert_rate(after[:, cell].sum(), 6000, 1 / count)


def test_neighbours_are_the_four_beside_a_cell():
    assert [(c.dx, c.dy) for c in neighbours()] == [(0, 1), (-1, 0), (1, 0), (0, -1)]
    assert Rule(neighbours(of=a)[0]) == Rule(a[0, 1])


def test_figures_from_separate_programs():
    zeros, copied = majorca.measure("gkl", boundary="0,copy", trials=20_000, seed=1)
    assert_near(zeros, 0.496, 0.005)
    assert_near(copied, 0.065, 0.002)
    rows = majorca.measure(
        "toom", size=9, steps=40, order="random,shuffled,sweep", trials=20_480, seed=1
    )
    for found, expected, error in zip(rows, (0.538, 0.549, 0.511), (0.007, 0.006, 0.007)):
        assert_near(found, expected, error)
    [found] = majorca.measure(
        majority(row(3)), size=149, steps=60, rewire=0.8, trials=51_200, seed=1
    )
    assert_near(found, 0.839, 0.003)


def test_rule_184_sorts_between_a_0_and_a_1():
    rings = np.array(list(itertools.product((0, 1), repeat=15)), np.uint8)
    found = majorca.classify(rings, "wolfram:184", each=True, steps=15, boundary="0:1")
    np.testing.assert_array_equal(found.final[:, 0], np.sort(rings))


@pytest.mark.parametrize(
    ("size", "steps", "vote", "toom"),
    [
        (12, 1000, [0.63, 0.61, 0.585], [0.63, 0.59, 0.54]),
        pytest.param(24, 5000, [0.65, 0.61, 0.555], [0.65, 0.60, 0.46], marks=pytest.mark.slow),
    ],
)
def test_binder_cumulants_from_separate_programs(size, steps, vote, toom):
    options = {
        "size": size,
        "of": "s",
        "at": steps,
        "moments": True,
        "start": "density:1",
        "seed": 1,
    }
    options["trials"] = 8192
    points = majorca.trace("majority-vote", parameters={"q": [0.07, 0.075, 0.08]}, **options)
    points += majorca.trace("toom", noise=[0.085, 0.09, 0.095], **options)
    for point, expected in zip(points, vote + toom, strict=True):
        # By the delta method, with m^2 at most 1, the cumulant's variance is at most this a trial.
        variance = point.m4 * (1 - point.m4) / (3 * point.m2**2) ** 2
        assert abs(point.binder - expected) < SIGMAS * (variance / 8192) ** 0.5 + 0.005


def test_moments_are_those_of_the_lattices():
    rings = np.random.default_rng(1).integers(0, 2, (700, 9))
    [point] = majorca.trace("wolfram:232", start=rings, of="s", at=0, moments=True)
    m = 2 * rings.mean(1) - 1
    m2, m4 = (m**2).mean(), (m**4).mean()
    expected = {"abs_m": abs(m).mean(), "m2": m2, "m4": m4, "binder": 1 - m4 / (3 * m2**2)}
    assert {key: point.as_dict()[key] for key in expected} == pytest.approx(expected)
    [large] = majorca.trace(
        "toom", size=600, start="density:1", of="s", at=0, trials=2, moments=True
    )
    assert large.m4 == 1


@pytest.mark.parametrize(
    ("rule", "boundary", "absorbing"),
    [
        (majority(row(1)), "0", (True, True)),
        (majority(row(2)), "0:1", (True, True)),
        (s[1], "0", (True, False)),
        (s[1], "0:1", (False, True)),
        (s[-1], "0:1", (True, False)),
        (s[0, 1], "0:1", (False, True)),
        (pick([s, s[1]]), "1", (False, True)),
        (s | s[1] & coin(), "0", (True, True)),
    ],
)
def test_a_uniform_lattice_ends_a_trial_only_if_the_boundary_lets_it_stay(
    rule, boundary, absorbing
):
    results = [
        majorca.classify(cells, rule, steps=4, boundary=boundary) for cells in ("000", "111")
    ]
    assert tuple(each.steps_taken == 0 for each in results) == absorbing


def test_noise_is_no_rule_of_the_scheme(tmp_path):
    options = {
        "size": 5,
        "steps": 1,
        "order": "random",
        "trials": 9000,
        "seed": 1,
        "start": "ones:0",
    }
    options["store"] = tmp_path / "a.db"
    [noisy] = majorca.measure(Scheme([Phase(s)]), noise=0.5, **options)
    [by_rule] = majorca.measure(Scheme([Phase(s, s ^ coin())]), **options)
    assert_rate(noisy.correct, 9000, 1 / 32)
    assert by_rule.correct > 2 * noisy.correct  # since some cells are never picked


def test_ranks_from_an_array_or_a_file(tmp_path):
    ranks = np.array([[20, 0, 5], [20, 0, 5]])
    np.save(tmp_path / "ranks.npy", ranks)
    (tmp_path / "ranks.csv").write_text("# ranks\n2, 0, 1\n2, 0, 1\n")
    options = {"size": "3x2", "steps": 1, "trials": 900, "seed": 1}
    given = [ranks, ranks.ravel().tolist(), f"ranks:{tmp_path}/ranks.npy", tmp_path / "ranks.csv"]
    rows = [majorca.measure("toom", order=each, **options)[0] for each in given]
    by_digits, other = majorca.measure("toom", order="ranks:201,ranks:012", **options)
    assert {each.correct for each in rows} == {by_digits.correct} != {other.correct}
    assert len({each.order for each in rows}) == 1
    assert pickle.loads(pickle.dumps(rows[0].order)).values.tolist() == [[2, 0, 1]] * 2
    majorca.measure("toom", order=ranks, store=tmp_path / "a.db", **options)
    assert majorca.results(tmp_path / "a.db", order=str(rows[0].order)) == rows[:1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"boundary": "warp"}, "did you mean wrap"),
        ({"boundary": "1:0"}, "wrap, 0, 1, 0:1 or copy"),
        ({"order": "shufled"}, "did you mean shuffled"),
        ({"order": "ranks:"}, "ranks:DIGITS"),
        ({"order": "ranks:missing.txt"}, "missing.txt"),
        ({"order": np.zeros((3, 2))}, "the ranks are 2x3, but the lattice is 3x2"),
        ({"order": [0.5] * 6}, "whole numbers"),
        ({"order": f"ranks:#{'0' * 16}"}, "give their file"),
        ({"rewire": 2}, "chance of rewiring"),
        ({"size": 4000, "order": "sweep"}, "up to 33,554,432 reads"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(MajorcaError, match=message):
        majorca.measure("toom", **{"size": "3x2", "trials": 1, **options})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 x\n", "line 1"),
        ("0 1 2\n0 1\n", "line 2 has 2 ranks"),
        ("012\n012\n", "the ranks are 1x2"),
    ],
)
def test_a_bad_file_of_ranks(text, message, tmp_path):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(MajorcaError, match=message):
        majorca.measure("toom", size="3x2", order=tmp_path / "a.txt")


def test_combinations_that_are_left_out(tmp_path, cli):
    with pytest.raises(MajorcaError, match="synchronous torus"):
        majorca.exact_limit("parity-150", size=5)
    with pytest.raises(MajorcaError, match="up to 12 cells"):
        majorca.exact_performance("toom", size=4, order="shuffled")
    with pytest.raises(MajorcaError, match="give a seed"):
        majorca.step("011", coin(), coins=["010"], order="sweep")
    file = tmp_path / "a.toml"
    file.write_text(majorca.load_scheme("majority-vote").text + "[search]\nq = [0, 1]")
    with pytest.raises(MajorcaError, match="all the cells at once"):
        majorca.search_rules(file, generations=1)
    file.write_text('order = "ranks:other.txt"\n[rules]\nrule = "s"')
    with pytest.raises(MajorcaError, match="order: give a word"):
        majorca.load_scheme(file)
    assert "as in --steps 100" in cli.error("exact", "gkl", "--size", 5, "--limit", "--boundary", 0)


def test_a_rule_that_stops_conserving_ones_is_warned_of():
    with pytest.warns(majorca.MajorcaWarning, match="conserves the number of ones"):
        majorca.measure("fuks-1d", size=9, order="sweep", trials=1)
    with pytest.warns(majorca.MajorcaWarning, match="conserves the number of ones"):
        majorca.classify("011", "wolfram:184", order="random")
    with silent():
        majorca.measure("fuks-1d", size=9, order="ranks:0", trials=1)
        majorca.measure("gkl", size=9, order="sweep", trials=1)


@pytest.mark.slow
def test_a_cluster_gives_the_same_counts():
    options = {"size": 9, "steps": 4, "trials": 5000, "seed": 1, "rewire": 0.2, "boundary": "copy"}
    options |= {"order": ["random", np.arange(9)[::-1]], "task": "parity"}
    assert majorca.measure(MEMORY, **options, cluster="local") == majorca.measure(MEMORY, **options)
