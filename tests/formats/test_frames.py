import json

import numpy as np
import pytest
from PIL import Image

import majorca

STACK = np.random.default_rng(1).integers(0, 2, (5, 3, 4), np.uint8)
ROWS = [["".join(map(str, row)) for row in cells] for cells in STACK]
BLOCKS = "\n\n".join(map("\n".join, ROWS))
TEXTS = [
    BLOCKS,
    BLOCKS.translate(str.maketrans("01", ".O")),
    str(STACK),
    str(STACK.tolist()).translate(str.maketrans("[]", "{}")),
    json.dumps({"width": 4, "frames": STACK.tolist()}),
    json.dumps(ROWS),
    "".join("P1 4 3\n" + "\n".join(rows) + "\n" for rows in ROWS),
    "".join(
        "x = 4, y = 3\n" + "$".join(rows).translate(str.maketrans("01", "bo")) + "!\n"
        for rows in ROWS
    ),
]


def assert_holds_the_stack(path):
    assert np.array_equal(majorca.load(path, each=True), STACK)
    for frame in (0, 2, -1):
        assert np.array_equal(majorca.load(path, frame=frame), STACK[frame])
    turned = majorca.load(path, each=True, transpose=True, size="3x5")
    assert np.array_equal(turned, np.pad(STACK.swapaxes(1, 2), ((0, 0), (0, 1), (0, 0))))
    with pytest.raises(majorca.MajorcaError, match="from -5 to 4"):
        majorca.load(path, frame=5)


@pytest.mark.filterwarnings("ignore:.*gives no size")
@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_frames_in_text(tmp_path, text):
    (tmp_path / "a").write_text(text)
    assert_holds_the_stack(tmp_path / "a")


@pytest.mark.parametrize("name", ["a.gif", "a.tiff", "a.png", "a.webp"])
def test_frames_of_images(tmp_path, name):
    first, *rest = (Image.fromarray(255 - 255 * cells) for cells in STACK)
    first.save(tmp_path / name, save_all=True, append_images=rest, lossless=True)
    assert_holds_the_stack(tmp_path / name)
    with pytest.warns(majorca.MajorcaWarning, match="--frame K.*--each"):
        majorca.load(tmp_path / name)


@pytest.mark.filterwarnings("ignore:.*pandas")
@pytest.mark.parametrize("name", ["a.npy", "a.txt", "a.csv", "a.tsv"])
def test_saved_stacks_come_back(tmp_path, name):
    for stack in (STACK[:1], STACK[:, :1], STACK[:1, :1], STACK[:, :2, :2], STACK):
        majorca.save(tmp_path / name, stack, each=True)
        assert np.array_equal(majorca.load(tmp_path / name, each=True), stack)
    assert_holds_the_stack(tmp_path / name)
    with pytest.raises(majorca.MajorcaError, match=r"5 frames of 4x3: give --frame K.*--each"):
        majorca.load(tmp_path / name)


def test_one_grid_is_rings(tmp_path):
    majorca.save(tmp_path / "a.txt", STACK[0])
    assert np.array_equal(majorca.load(tmp_path / "a.txt", each=True), STACK[0][:, None])
    assert majorca.load(tmp_path / "a.txt", each=True, size=20_000).shape == (3, 1, 20_000)
    majorca.save(tmp_path / "a.png", STACK[0])
    with pytest.warns(majorca.MajorcaWarning, match="each of its rows was read as a ring"):
        assert majorca.load(tmp_path / "a.png", each=True).shape == (3, 1, 4)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("011\n110\n\n011", {}, "frame 1 is 3x1, but frame 0 is 3x2"),
        ("011\n110\n\n011\n121", {}, "frame 1, line 5"),
        ("[[[0,1]],[[1,2]]]", {}, "frame 1: row 1, column 2"),
        ("[[[[[0,1]]]]]", {}, "matching brackets"),
        ("011", {"frame": 0}, "either --frame"),
        ("011\n" * 9, {"size": "16384x16384"}, "too large"),
    ],
)
def test_bad_stacks(tmp_path, text, options, message):
    (tmp_path / "a").write_text(text)
    with pytest.raises(majorca.MajorcaError, match=message):
        majorca.load(tmp_path / "a", each=True, **options)


def test_a_bad_cell_of_an_array_is_named(tmp_path):
    np.save(tmp_path / "a.npy", STACK + (np.arange(5) == 3)[:, None, None] * 2)
    with pytest.raises(majorca.MajorcaError, match="frame 3: row 1, column 1"):
        majorca.load(tmp_path / "a.npy", each=True)
