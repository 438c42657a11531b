"""Three dimensions through every command."""

import numpy as np
import pytest
from sampling_error import assert_rate

import majorca
from majorca import MajorcaError, MajorcaWarning
from majorca.engine import layout, streams
from majorca.engine.reference import Reference
from majorca.notation import Phase, Rule, Scheme, coin, diamond, majority, s, where
from majorca.plans.updates import Update

CUBE = (np.random.default_rng(1).random((3, 5, 6)) < 0.6).astype(np.uint8)


def counts(row):
    return row.correct, row.wrong, row.failures


def test_one_layer_gives_the_counts_of_two_dimensions():
    options = {"steps": 9, "trials": 500, "seed": 1}
    [flat], [deep] = (
        majorca.measure("fuks-2d", size=size, **options) for size in ("10x6", "10x6x1")
    )
    assert counts(flat) == counts(deep) and 0 < flat.correct < 500


@pytest.mark.parametrize(
    "start",
    [
        "unbiased",
        "uniform",
        "margin:10%",
        "density:0.4",
        "stripes",
        "blocks:1:2",
        "checkerboard",
        "halves",
    ],
)
def test_every_start_on_both_engines(start):
    options = {"size": "6x3x2", "steps": 5, "start": start, "trials": 100, "seed": 1}
    ours, theirs = (
        majorca.measure("fuks-3d", engine=e, **options)[0] for e in ("compiled", "reference")
    )
    assert counts(ours) == counts(theirs) and ours.depth == 2


def test_the_scheme_or_each_says_what_three_axes_are():
    assert majorca.classify(CUBE, "lighthouse-3d").as_dict()["depth"] == 3
    assert len(majorca.classify(CUBE, "lighthouse", each=True)) == 3
    with pytest.raises(MajorcaError, match=r"each=True.*3D scheme"):
        majorca.classify(CUBE, "lighthouse")
    with pytest.warns(MajorcaWarning, match="leave out --each"):
        majorca.classify(CUBE, "lighthouse-3d", each=True)
    with pytest.warns(MajorcaWarning, match="layers of 4x4x4 never meet"):
        majorca.measure("toom", size="4x4x4", trials=1)


def test_a_stack_of_cubes():
    stack = np.stack([CUBE, 1 - CUBE])
    results = majorca.classify(stack, "lighthouse-3d", each=True)
    assert list(results.verdict) == [1, 0] and results.final.shape == stack.shape
    assert majorca.measure("lighthouse-3d", start=stack)[0].correct == 2


def test_a_store_tells_depths_apart_and_resumes(tmp_path):
    options = {"size": ["4x2x3", "4x3x2", "4x6"], "steps": 3, "seed": 1}
    majorca.measure("fuks-3d", trials=600, store=tmp_path / "a.db", **options)
    majorca.measure("fuks-3d", trials=1500, store=tmp_path / "a.db", **options)
    fresh = majorca.measure("fuks-3d", trials=1500, **options)
    stored = majorca.results(tmp_path / "a.db")
    assert {r.shape: counts(r) for r in stored} == {r.shape: counts(r) for r in fresh}


@pytest.mark.slow
def test_a_cluster_gives_the_same_counts():
    options = {"size": "6x3x2", "steps": 5, "trials": 2000, "seed": 1}
    [here], [there] = (majorca.measure("fuks-3d", cluster=c, **options) for c in (None, "local"))
    assert counts(here) == counts(there)


def test_a_checkpoint_and_a_replay(tmp_path):
    plain = majorca.classify(CUBE, "fuks-3d", steps=2, seed=1)
    for _ in range(2):
        saved = majorca.classify(CUBE, "fuks-3d", steps=2, seed=1, checkpoint=tmp_path / "c")
        assert np.array_equal(saved.final, plain.final)
    recording = majorca.watch(CUBE, "fuks-3d", steps=2, seed=1)
    assert recording.layers == (0, 1, 2)
    assert np.array_equal(recording.frames[-1].kinds & 1, plain.final)


def test_a_trace_reads_through_layers():
    of = {"pairs": "s & s[0, 1, 1]"}
    [point] = majorca.trace("fuks-3d", of=of, at=[0], start=[CUBE])
    assert point.mean == (CUBE & np.roll(CUBE, (-1, 1), (0, 1))).mean()


@pytest.mark.parametrize("chance", [1, 0.5])
def test_exact_agrees_with_sampling(chance):
    rule = where(coin(chance), majority(s, s[0, 1], s[1, 0, 1]), s[0, 0, -1])
    options = {"size": "1x3x3" if chance < 1 else "2x3x3", "steps": 4}
    exact = majorca.exact_performance(rule, **options)
    [row] = majorca.measure(rule, trials=100_000, seed=1, **options)
    assert_rate(row.correct, row.trials, exact.performance)


def test_a_witness_keeps_its_depth(tmp_path):
    witness = majorca.exact_limit("majority-von-neumann-3d", size="2x2x3").witness
    witness.save(tmp_path / "w.json")
    assert majorca.load_witness(tmp_path / "w.json").check().depth == 3


def test_a_scheme_built_in_python_is_written_with_its_layers(tmp_path):
    scheme = Scheme([Phase(majority(diamond(1, 3)))])
    (tmp_path / "a.toml").write_text(scheme.definition)
    assert np.array_equal(majorca.step(CUBE, tmp_path / "a.toml"), majorca.step(CUBE, scheme))


def test_a_file_keeps_its_own_depth(tmp_path):
    text = '[parameters]\ndepth = 2\n[[phases]]\napply = ["s[depth]"]\nsteps = "depth"'
    (tmp_path / "a.toml").write_text(text)
    assert majorca.classify("1000000", tmp_path / "a.toml").final.tolist() == [
        [0, 0, 0, 1, 0, 0, 0]
    ]


def test_search_over_seven_cells():
    begin = "majority-von-neumann-3d"
    found = majorca.search_rules("table-3d", size=3, begin=begin, generations=1, trials=500, seed=1)
    assert found.scheme.dimensions == 3 and found.score.depth == 3


@pytest.mark.parametrize("size", ["7x7x7", "8x8x8", "9x4x2", "1x1x5", "1x4x3", "2x1x2"])
def test_lighthouse_is_always_right(size):
    assert majorca.measure("lighthouse-3d", size=size, trials=100_000, seed=1)[0].correct == 100_000


def test_a_cube_past_the_limit_is_refused():
    with pytest.raises(MajorcaError, match="1000x1000x1000 is too large"):
        majorca.measure("fuks-3d", size=1000)


def test_a_file_is_one_start_for_a_3d_scheme(tmp_path):
    np.save(path := tmp_path / "cube.npy", CUBE)
    assert majorca.measure("lighthouse-3d", start=path)[0].shape == (6, 5, 3)
    assert majorca.trace("fuks-3d", of="s", at=[0], start=path)[0].depth == 3


def test_one_number_finds_a_stored_cube_or_a_long_ring(tmp_path):
    majorca.measure("fuks-3d", size=[2, 4], trials=1, store=tmp_path / "a.db")
    majorca.measure("gkl", size=20_000, steps=1, trials=1, store=tmp_path / "a.db")
    for size, cells in ((4, 64), (20_000, 20_000)):
        assert [row.shape.cells for row in majorca.results(tmp_path / "a.db", size=size)] == [cells]


def test_exact_takes_digits():
    result = majorca.exact_performance(
        "majority-von-neumann-3d", lattice="111/111|111/101", steps=1
    )
    assert (result.depth, result.performance) == (2, 1)


def test_in_a_cube_each_rule_draws_all_its_rows_before_the_next():
    """Part of the seed promise."""
    lattices = layout.sliced(np.zeros((1, 2, 3, 4), np.uint64), ("s", "a"), 7, 0)
    words = streams.draw(lattices.streams.copy(), 48).reshape(2, 6, 4)
    Reference().advance(lattices, Update((Rule(coin()), Rule(a=coin()))), 1)
    assert np.array_equal(lattices.words[0], words)
