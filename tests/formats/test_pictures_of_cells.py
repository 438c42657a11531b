"""Pictures whose cells are enlarged or ruled are noticed, and their advice leads to the cells."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from drawings import advised, draw, follow, plot, random_cells, read
from PIL import Image

import majorca

RULED = Path(__file__).parents[1] / "data" / "faults" / "ruled.png"
CELLS = random_cells(17, 12)
GLIDER = np.pad(np.array([[0, 1, 0], [0, 0, 1], [1, 1, 1]], np.uint8), ((3, 6), (4, 9)))


def rule_30(width, steps):
    rows = [np.arange(width) == width // 2]
    for _ in range(steps - 1):
        rows.append(np.roll(rows[-1], 1) ^ (rows[-1] | np.roll(rows[-1], -1)))
    return np.array(rows, np.uint8)


@pytest.fixture
def png(tmp_path):
    return tmp_path / "a.png"


def test_the_advice_for_a_ruled_picture_works_as_typed(cli):
    shutil.copy(RULED, cli.folder)
    cli("convert", "ruled.png", "-", "--to", "txt")
    assert "10x10 cells, enlarged and ruled" in cli.stderr
    by_cells, by_pixels = re.findall(r"--cells \S+", cli.stderr)
    rows = cli("convert", "ruled.png", "-", "--to", "txt", *by_cells.split()).split()
    assert [len(row) for row in rows] == [10] * 10 and "".join(rows).count("1") == 45
    assert rows[0] == "0010110011" and "warning" not in cli.stderr
    cells, message = read(RULED, cells=by_pixels.split()[1])
    assert cells.shape == (101, 101) and not message


@pytest.mark.parametrize("ending", ["png", "gif", "bmp", "tif", "pbm", "pgm", "webp", "jpg"])
def test_every_format(tmp_path, ending):
    picture = draw(CELLS, 9, line=1, border=1).convert("1" if ending == "pbm" else "L")
    picture.save(path := tmp_path / f"a.{ending}")
    np.testing.assert_array_equal(follow(path), CELLS)


@pytest.mark.parametrize("side", [2, 3, 16, (3, 7), (1, 6)], ids=str)
@pytest.mark.parametrize("margin", [0, 13, ((3, 11), (17, 8))], ids=str)
def test_enlarged_cells(png, side, margin):
    cells = CELLS if side != (1, 6) else random_cells(30, 12)
    if side == (1, 6):  # A margin cannot be told from rows of one pixel.
        margin = 0
    draw(cells, side, margin=margin).save(png)
    np.testing.assert_array_equal(follow(png), cells)


@pytest.mark.parametrize("ink", [0, 128, 230, 255])
@pytest.mark.parametrize(("side", "line"), [(2, 1), (9, 1), (8, 3), (4, 4), (3, 5)])
@pytest.mark.parametrize("border", ["none", "line", "top left", "margin"])
@pytest.mark.sampled
def test_ruled_cells(png, ink, side, line, border):
    width = {"none": 0, "top left": ((line, 0), (line, 0))}.get(border, line)
    draw(CELLS, side, line, ink, width, margin=22 * (border == "margin")).save(png)
    np.testing.assert_array_equal(follow(png), CELLS)


@pytest.mark.parametrize("size", [(26, 19), (100, 71), (333, 480)])
def test_an_uneven_enlargement(png, size):
    draw(CELLS, 1).resize(size, Image.Resampling.NEAREST).save(png)
    np.testing.assert_array_equal(follow(png), CELLS)


@pytest.mark.parametrize("method", [Image.Resampling.NEAREST, Image.Resampling.LANCZOS])
def test_a_screenshot_at_another_scale(png, method):
    draw(CELLS, 12, 2, 160, 2, margin=20, paper=240).resize((383, 288), method).save(png)
    np.testing.assert_array_equal(follow(png), CELLS)


def test_coloured_lines_and_cells(png):
    picture = draw(CELLS, 7, 1, ink=1, border=1).convert("P")
    picture.putpalette([20, 20, 120] + [255, 0, 0] * 254 + [255, 255, 200])
    picture.save(png)
    assert read(png)[0] is None
    np.testing.assert_array_equal(follow(png), CELLS)
    _, message = read(png, cells="17x12")
    level = int(re.search(r"give --threshold (\d+)", message)[1])
    np.testing.assert_array_equal(majorca.load(png, cells="17x12", threshold=level), CELLS)


def test_a_threshold_does_not_hide_the_lines(png):
    draw(CELLS, 7, 1, ink=128).save(png)
    np.testing.assert_array_equal(follow(png, threshold=100), CELLS)


@pytest.mark.parametrize(
    "cells",
    [GLIDER, rule_30(61, 30), random_cells(49, 1), 1 - GLIDER],
    ids=["glider", "space-time", "ring", "negative"],
)
@pytest.mark.parametrize(("line", "ink"), [(0, 0), (1, 0), (1, 255), (2, 200)])
def test_blank_outer_cells_are_kept(png, cells, line, ink):
    draw(cells, 10, line, ink, border=line).save(png)
    np.testing.assert_array_equal(follow(png), cells)


def test_an_empty_ruled_grid(png):
    draw(0 * CELLS, 9, 1, border=1).save(png)
    np.testing.assert_array_equal(follow(png), 0 * CELLS)


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (CELLS, {}),
        (CELLS, {"axis": "off", "title": "step 5"}),
        (CELLS, {"lines": "grey"}),
        (GLIDER, {"cmap": "viridis_r", "colorbar": True}),
        (random_cells(149, 149), {}),
        (random_cells(100, 60), {"axis": "off"}),
        (rule_30(61, 30), {"aspect": "auto"}),
    ],
)
@pytest.mark.sampled
def test_figures_of_matplotlib(png, cells, options):
    plot(png, cells, **options)
    np.testing.assert_array_equal(follow(png), cells)


def test_a_border_of_whole_cells_may_be_a_margin(png):
    draw(CELLS, 5, margin=10).save(png)
    without, with_border, _ = advised(read(png)[1])
    np.testing.assert_array_equal(majorca.load(png, **with_border), np.pad(CELLS, 2))
    np.testing.assert_array_equal(majorca.load(png, **without), CELLS)


def test_blank_cells_in_an_uneven_margin_are_said_to_be_a_guess(png):
    draw(GLIDER, 10, margin=((3, 7), (4, 5))).save(png)
    assert "larger count" in read(png)[1]
    cells, message = read(png, cells="16x12")
    np.testing.assert_array_equal(cells, GLIDER)
    assert "a guess" in read(png, cells="5x5")[1] and not message


@pytest.mark.parametrize("ending", ["gif", "png", "tif"])
@pytest.mark.parametrize("line", [0, 1])
def test_an_animation_with_blank_frames(tmp_path, ending, line):
    stack = np.array([0 * CELLS, CELLS, 1 - CELLS, 0 * CELLS + 1])
    first, *rest = (draw(cells, 6, line, ink=128, margin=9) for cells in stack)
    first.save(path := tmp_path / f"a.{ending}", save_all=True, append_images=rest)
    np.testing.assert_array_equal(follow(path, each=True), stack)
    np.testing.assert_array_equal(follow(path, frame=-1), stack[-1])


@pytest.mark.parametrize("count", ["9x10", "10x11", "5x5", "20x20", "50x50", "100x100", "200x200"])
def test_a_wrong_count_is_refused_with_the_right_one(count):
    cells, message = read(RULED, cells=count)
    assert cells is None and advised(message) == [{"cells": "10x10"}]


def test_a_count_that_splits_the_cells_is_questioned(png):
    draw(CELLS, 10).save(png)
    cells, message = read(png, cells="34x24")
    assert cells.shape == (24, 34) and advised(message) == [{"cells": "17x12"}]


def test_noise_fits_no_count(png):
    majorca.save(png, random_cells(60, 60))
    cells, message = read(png, cells="6x6")
    assert cells is None and "do not divide into 6x6" in message


@pytest.mark.parametrize(
    "cells", [0 * CELLS, np.indices((4, 6))[1] < 3, np.eye(2)], ids=["blank", "halves", "tiny"]
)
def test_the_count_settles_a_picture_with_few_edges(png, cells):
    draw(cells, 5).save(png)
    found, message = read(png, cells=cells.shape[::-1])
    np.testing.assert_array_equal(found, cells)
    assert not message


def ordinary_lattices():
    for seed, (width, height) in enumerate([(4, 4), (8, 6), (20, 20), (60, 48), (149, 1), (1, 30)]):
        y, x = np.indices((height, width))
        yield from (random_cells(width, height, seed, share) for share in (0, 0.02, 0.5, 0.9, 1))
        yield from (x < width // 2, y < height // 2, (x < width // 2) ^ (y < height // 2))
        for k in (1, 2, 3, 5):
            yield from (x // k % 2, y // k % 3 == 0, (x + y) // k % 2)
            yield (x // k == 2) & (y // k == 1)
            yield (x // k == 1) & (y // k == 1) | (x // k == 5) & (y // k == 3)
        yield from ((x // 2 + y // 2) % 2, (x % 4 < 2) & (y % 4 < 2))
    yield from (GLIDER, rule_30(61, 30))


def test_ordinary_lattices_bring_no_warning(png):
    for cells in ordinary_lattices():
        majorca.save(png, cells)
        found, message = read(png)
        np.testing.assert_array_equal(found, cells)
        assert "--cells" not in message, cells


def test_a_large_random_lattice_is_not_searched(png, monkeypatch):
    monkeypatch.setattr("majorca.formats.enlarged.picture.Search", None)
    majorca.save(png, cells := random_cells(1000, 1000))
    np.testing.assert_array_equal(majorca.load(png), cells)
