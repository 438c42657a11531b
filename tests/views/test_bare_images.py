"""Bare images, and the steps that `at` chooses."""

import numpy as np
import pytest
from drawings import random_cells
from faults import silent
from PIL import Image

import majorca


def history(start, scheme, steps):
    return np.concatenate([state.lattice for state in majorca.run(start, scheme, steps=steps)])


@pytest.mark.parametrize("pixels", [None, 1, 3])
@pytest.mark.sampled
def test_a_diagram_has_every_step_and_cell_and_reads_back(pixels, tmp_path):
    start, path = random_cells(701, 1), tmp_path / "a.png"
    majorca.watch(start, "wolfram:30", steps=650, at="all").save(path, bare=True, pixels=pixels)
    with Image.open(path) as image:
        assert (image.mode, image.size) == ("1", (701 * (pixels or 1), 651 * (pixels or 1)))
    with silent():
        assert np.array_equal(majorca.load(path), history(start, "wolfram:30", 650))


def test_cells_in_blocks_are_not_taken_for_larger_cells(tmp_path):
    for cells in (np.kron(random_cells(4, 3), np.ones((2, 2), int)), np.zeros((5, 7), int)):
        majorca.watch(cells, "toom", at=0).save(tmp_path / "a.png", bare=True)
        with silent():
            assert np.array_equal(majorca.load(tmp_path / "a.png"), cells)


def test_an_image_that_was_cropped_is_read_as_any_other(tmp_path):
    from PIL.PngImagePlugin import PngInfo

    majorca.watch(random_cells(6, 6), "toom", at=0).save(
        path := tmp_path / "a.png", bare=True, pixels=4
    )
    with Image.open(path) as image:
        (tags := PngInfo()).add_text("majorca cells", image.info["majorca cells"])
        image.crop((0, 0, 12, 12)).save(tmp_path / "b.png", pnginfo=tags)
    with pytest.warns(majorca.MajorcaWarning, match="changed since"):
        assert majorca.load(tmp_path / "b.png").shape == (12, 12)


def test_the_command_writes_a_diagram_or_a_file_for_each_step(cli):
    taken = cli.json("watch", "gkl", "--seed", 1, "--bare", "--out", "ring.png")["steps_taken"]
    assert majorca.load(cli.folder / "ring.png").shape == (taken + 1, 149)
    majorca.save(cli.folder / "start.rle", start := random_cells(9, 7))
    states = [state.lattice for state in majorca.run(start, "B3/S23", steps=12)]
    cli(
        "watch", "B3/S23", "start.rle", "--steps", 12, "--at", "0,2,end", "--bare", "--out", "a.png"
    )
    assert "a-00.png to a-12.png" in cli.stderr
    for step in (0, 2, 12):
        assert np.array_equal(majorca.load(cli.folder / f"a-{step:02}.png"), states[step])
    assert "would replace the lattice" in cli.error(
        "watch", "a-00.png", "--steps", 6, "--at", "0,10", "--bare", "--out", "a.png"
    )


def test_a_cube_reads_back_as_a_cube(tmp_path):
    cube = np.random.default_rng(1).integers(0, 2, (7, 3, 5))
    majorca.watch(cube, "fuks-3d", at=[0]).save(tmp_path / "a.png", bare=True)
    assert np.array_equal(majorca.load(tmp_path / "a.png", dimensions=3), cube)
    assert np.array_equal(majorca.load(tmp_path / "a.png"), cube)
    assert np.array_equal(majorca.load(tmp_path / "a.png", frame=2), cube[2])


@pytest.mark.parametrize("steps", [601, 1198, 2400])
def test_a_ring_that_blinks_is_seen_to_blink(steps):
    recording = majorca.watch("00000", "wolfram:51", task="synchronise", steps=steps)
    assert 200 < len(recording.frames) <= 602 and recording.frames[-1].step == steps
    for kept in (recording.frames, recording.samples):
        assert set(np.abs(np.diff([each.ones for each in kept]))) == {5}


def test_a_diagram_goes_on_after_a_consensus_only_if_that_lasts():
    recording = majorca.watch("0010000", "gkl", steps=9, at="0..5")
    assert [frame.step for frame in recording.frames] == [0, 1, 2, 3, 4, 5]
    assert recording.result.steps_taken == 1 and not (recording.frames[-1].kinds & 1).any()
    with pytest.warns(majorca.MajorcaWarning, match="leaves out"):
        recording = majorca.watch("0010000", "lighthouse", at=range(99))
    assert recording.frames[-1].step == recording.result.steps_taken


@pytest.mark.parametrize(
    ("watched", "saved", "cause"),
    [
        ({"size": 9, "steps": 700}, {}, 'skips some.*at="all"'),
        ({"size": 700, "steps": 9}, {}, 'only some.*at="all"'),
        ({"size": 9, "steps": 10**6, "at": "all"}, {}, "1 to 20,000 steps"),
        ({"size": 9, "steps": 3, "at": 4}, {}, "ends at step 3"),
        ({"size": 9, "at": "last"}, {}, "a step to show"),
        ({"size": 99, "steps": 99}, {"pixels": 100}, "up to 67,108,864 pixels"),
        ({"size": 9}, {"pixels": 0}, "pixels of a cell"),
        ({"size": 9}, {"pixels": 2, "bare": False}, "add bare=True"),
        ({"size": 9, "colours": "planes"}, {}, "no extra planes"),
    ],
)
def test_what_cannot_be_shown_is_refused(watched, saved, cause, tmp_path):
    with pytest.raises(majorca.MajorcaError, match=cause):
        recording = majorca.watch(scheme="wolfram:170", seed=1, **watched)
        recording.save(tmp_path / "a.png", **{"bare": True} | saved)
    assert not list(tmp_path.iterdir())
