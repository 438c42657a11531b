import dataclasses
from collections import Counter

import numpy as np
import pytest
from circuits import grid
from PIL import Image, ImageColor

import majorca
from majorca.views.figures import KIND_COLOURS


def test_replays_end_as_the_measured_trials_did():
    options = {"size": 10, "steps": 25, "seed": 5}
    [row] = majorca.measure(**options, trials=200)
    assert row.failures[-1] > 64
    for trial in {*row.failures, *range(10)}:
        result = majorca.watch(**options, trial=trial, frames=4).result
        assert result.correct == (trial not in row.failures)


def test_slow_trials_are_replayed_through_their_moves():
    options = {"size": 41, "seed": 2}
    [row] = majorca.measure("traffic-majority", **options, trials=12)
    replays = [
        majorca.watch(None, "traffic-majority", **options, trial=k).result for k in range(12)
    ]
    assert Counter(result.steps_taken for result in replays) == row.consensus
    assert max(row.consensus) > 150


def test_a_large_trial_is_replayed_too():
    options = {"size": "600x500", "steps": 30, "seed": 5, "start": "density:0.3"}
    result = majorca.watch(**options, trial=0, frames=2).result
    assert majorca.measure(**options, trials=1)[0].consensus == {result.steps_taken - 30: 1}


def test_recording_matches_the_run_and_counts_its_pairs():
    start = np.random.default_rng(3).integers(0, 2, (9, 12))
    states = [state.lattice for state in majorca.run(start, steps=300, seed=2)]
    recording = majorca.watch(start, steps=300, seed=2)
    assert recording.result.as_dict() == majorca.classify(start, steps=300, seed=2).as_dict()
    for frame in recording.frames:
        cells = states[frame.step]
        both = cells + np.roll(cells, 1, 1)
        assert frame[2:5] == (cells.sum(), (both == 0).sum(), (both == 2).sum())
        np.testing.assert_array_equal(frame.kinds & 1, cells)
    assert [f.step for f in recording.frames if f.phase == 2] == list(range(301, len(states)))


def test_a_recording_does_not_grow_with_the_steps():
    sizes = [
        len(majorca.watch(size=6, steps=T, seed=1, scheme="wolfram:170").samples)
        for T in (10**4, 10**7)
    ]
    assert max(sizes) <= 602 + 3 * 90  # the rows, and each charted step with its two gaps made odd


def test_a_gif_has_its_frames_and_the_pair_colours(tmp_path):
    recording = majorca.watch(grid("001101", "010101"), steps=3, seed=1)
    recording.save(tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as picture:
        assert picture.n_frames == len(recording.frames)
        areas = {colour: n for n, colour in picture.convert("RGB").getcolors()}
    assert all(areas[ImageColor.getrgb(colour)] > 5000 for colour in KIND_COLOURS)


@pytest.mark.parametrize(("size", "steps"), [("21x1", 9), ("8", 9), ("8", 0), ("200x2", 3)])
@pytest.mark.sampled
def test_watch_from_the_command_line(cli, size, steps):
    command = ("watch", "--size", size, "--steps", steps, "--seed", 1)
    assert "00 pairs" in cli(*command)
    cli(*command, "--out", "a.png")
    assert Image.open(cli.folder / "a.png").width > 1000


@pytest.mark.parametrize(
    ("options", "axis", "xs"),
    [
        ({"steps": [5, 50]}, "steps T", [5, 50]),
        ({"size": [9, 15]}, "side L", [9, 15]),
        ({"start": "density:0.6,0.3"}, "starting density", [0.3, 0.6]),
        ({"parameters": {"eta": "1/2,0.1"}}, "eta", [0.1, 0.5]),
    ],
)
def test_a_plot_follows_what_was_swept(options, axis, xs):
    rows = majorca.measure("traffic-majority", **{"size": 9, "trials": 200, "seed": 1} | options)
    [plot] = rows.plot().axes
    assert (plot.get_xlabel(), list(plot.lines[0].get_xdata())) == (axis, xs)
    assert sorted(plot.lines[0].get_ydata()) == sorted(100 * row.performance for row in rows)


@pytest.mark.parametrize(
    ("ending", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
@pytest.mark.sampled
def test_plot_files(cli, ending, magic):
    cli("measure", "gkl", "das", "--trials", 100, "--plot", f"a.{ending}")
    assert (cli.folder / f"a.{ending}").read_bytes().startswith(magic)


def test_pairs_have_the_same_colours_in_a_trace():
    [plot] = majorca.trace("fuks-1d", size=9, trials=10, seed=1).plot().axes
    assert [line.get_color() for line in plot.lines[1:3]] == list(KIND_COLOURS[2:])


def test_a_row_with_no_errors_has_no_band():
    rows = majorca.measure("fuks-1d", size=21, steps="1,2,3,10", trials=500, seed=1)
    assert [row.correct == row.trials for row in rows] == [False, False, False, True]
    [band] = rows.plot(show="error").axes[0].collections
    assert max(x for path in band.get_paths() for x, _ in path.vertices) == 3


def test_notebook_views_keep_names_as_text(tmp_path):
    name = r"<script>$\oops$"
    scheme = dataclasses.replace(majorca.load_scheme("toom"), name=name)
    rows = majorca.measure(scheme, size=5, steps=[1, 2], trials=10)
    for page in (rows._repr_html_(), majorca.classify(grid("01", "11"), scheme)._repr_html_()):
        assert "&lt;script&gt;" in page and "<script>" not in page and "<img" in page
    rows.plot(tmp_path / "a.svg")
    assert "<script>" not in (tmp_path / "a.svg").read_text()
