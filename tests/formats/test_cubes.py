"""Cubes and stacks of cubes, in files and on the command line."""

import json

import numpy as np
import pytest
from PIL import Image, ImageSequence
from scipy.io import loadmat

import majorca
from majorca import MajorcaError, MajorcaWarning
from majorca.formats.options import Reading
from majorca.formats.text import grid, regular


def random_cells(*axes):
    return (np.random.default_rng(1).random(axes) < 0.6).astype(np.uint8)


CUBE = random_cells(3, 5, 7)
CUBES = np.stack([CUBE, 1 - CUBE])
AXES = [(3, 5, 7), (67, 1, 3), (1, 1, 1), (4, 3, 1), (5, 1, 1), (1, 2, 3), (6, 5, 3)]


@pytest.fixture
def saved(tmp_path):
    def save(array, name="a.npy"):
        np.save(tmp_path / name, array)
        return tmp_path / name

    return save


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["npy", "npz", "mat", "json", "tif", "json.gz"])
def test_a_cube_comes_back(tmp_path, ending):
    for axes in AXES:
        majorca.save(path := tmp_path / f"a.{ending}", cube := random_cells(*axes))
        assert np.array_equal(majorca.load(path, dimensions=3), cube)
        assert np.array_equal(majorca.load(path, dimensions=3, each=True), [cube])


@pytest.mark.parametrize("axes", AXES[:2])
def test_layers_in_text_are_a_guess(tmp_path, axes):
    majorca.save(path := tmp_path / "a.txt", cube := random_cells(*axes))
    with pytest.warns(MajorcaWarning, match="layers of one cube"):
        assert np.array_equal(majorca.load(path, dimensions=3), cube)


@pytest.mark.parametrize("ending", ["npy", "npz", "mat"])
@pytest.mark.parametrize("axes", [(2, 3, 5, 7), (1, 4, 1, 3)])
def test_a_stack_of_cubes_comes_back(tmp_path, ending, axes):
    majorca.save(path := tmp_path / f"a.{ending}", cubes := random_cells(*axes), each=True)
    assert np.array_equal(majorca.load(path, each=True), cubes)
    assert np.array_equal(majorca.load(path, frame=-1), cubes[-1])


def test_other_programs_find_the_layers(tmp_path):
    for ending in ("mat", "json", "tif"):
        majorca.save(tmp_path / f"a.{ending}", CUBE)
    assert np.array_equal(loadmat(tmp_path / "a.mat")["lattice"][:, :, 2], CUBE[2])
    assert json.loads((tmp_path / "a.json").read_text()) == CUBE.tolist()
    with Image.open(tmp_path / "a.tif") as image:
        assert np.array_equal([~np.array(page) for page in ImageSequence.Iterator(image)], CUBE)
    majorca.save(tmp_path / "b.mat", CUBES, each=True)
    assert np.array_equal(loadmat(tmp_path / "b.mat")["lattice"][:, :, 2, 1], CUBES[1, 2])


def test_padding(saved):
    padded = np.pad(CUBE, [(0, 1), (0, 1), (0, 2)])
    assert np.array_equal(majorca.load(saved(CUBE), dimensions=3, size="9x6x4"), padded)
    turned = majorca.load(saved(CUBE), dimensions=3, size="6x9x4", transpose=True)
    assert np.array_equal(turned, padded.swapaxes(1, 2))
    assert majorca.load(saved(CUBE), dimensions=3, size=8).shape == (8, 8, 8)
    assert np.array_equal(majorca.load(saved(CUBES), each=True, size="9x6x4")[0], padded)


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        (CUBE, {}, "--frame K.*--each.*3D scheme"),
        (CUBES, {"dimensions": 3}, "2 cubes of 7x5x3: give --frame"),
        (CUBE, {"dimensions": 3, "size": "9x9"}, "7x5x3, which does not fit in 9x9"),
        (CUBE, {"each": True, "size": "9x9x9"}, "has a depth"),
        (CUBE[0], {"size": "9x9x9"}, "has a depth"),
        (CUBE[0], {"dimensions": 3, "size": "9x9x9"}, "holds one 2D lattice"),
        (CUBES + np.array([0, 2])[:, None, None, None], {"each": True}, "cube 1: layer 0: row 1"),
        (CUBE, {"dimensions": 4}, "dimensions is 2, 3 or None"),
    ],
)
def test_refusals(saved, array, options, message):
    with pytest.raises(MajorcaError, match=message):
        majorca.load(saved(array), **options)


def test_flat_formats_take_one_layer_only(tmp_path):
    with pytest.raises(MajorcaError, match="cannot write a cube as 'png'"):
        majorca.save(tmp_path / "a.png", CUBE)
    with pytest.raises(MajorcaError, match="a stack of cubes as 'tif'"):
        majorca.save(tmp_path / "a.tif", CUBES, each=True)
    majorca.save(tmp_path / "a.png", CUBE[:1])
    assert np.array_equal(majorca.load(tmp_path / "a.png"), CUBE[0])


def test_a_3d_scheme_reads_a_path_as_a_cube(saved):
    expected = majorca.step(CUBE, "majority-von-neumann-3d")
    assert np.array_equal(majorca.step(saved(CUBE), "majority-von-neumann-3d"), expected)


def test_classify_and_convert(cli, saved):
    saved(CUBE)
    assert "3D scheme" in cli.error("classify", "a.npy")
    options = ("--scheme", "fuks-3d", "--steps", 1, "--seed", 1, "--engine", "reference")
    assert cli.json("classify", "a.npy", *options, "--out", "b.tif")["depth"] == 3
    final = majorca.classify(CUBE, "fuks-3d", steps=1, seed=1, engine="reference").final
    assert cli.json("convert", "b.tif", "b.mat", "--cube")["depth"] == 3
    cli("convert", "b.mat", "b.json")
    assert "read as one cube" in cli.stderr
    assert json.loads((cli.folder / "b.json").read_text()) == final.tolist()


@pytest.mark.slow
def test_the_other_commands(cli, saved):
    saved(CUBE)
    saved(CUBES, "many.npy")
    saved(random_cells(3, 1, 3), "tiny.npy")
    for name, trials in (("a.npy", 1), ("many.npy", 2)):
        [row] = cli.json("measure", "lighthouse-3d", "--start", name)
        assert (row["depth"], row["trials"], row["correct"]) == (3, trials, trials)
    assert len(cli.json("classify", "many.npy", "--each", "--steps", 1)) == 2
    assert cli.json("exact", "majority-von-neumann-3d", "--lattice", "tiny.npy")["depth"] == 3
    assert cli.json("watch", "a.npy", "--scheme", "fuks-3d", "--steps", 1)["depth"] == 3
    assert cli.json("watch", "--size", "4x4x4", "--steps", 1)["scheme"] == "fuks-3d"


def test_show_without_plot_warns(cli):
    cli.error("results", "missing.db", "--show", "error")
    assert "does nothing without it" in cli.stderr
    cli.error("results", "missing.db", "--show", "error", "--plot", "a.png")
    assert "does nothing without it" not in cli.stderr


@pytest.mark.parametrize("top", ["# made by hand\n", "0,1,2,3\n", "# run 1\ncol0,col1,col2,col3\n"])
def test_the_fast_text_reader_skips_what_the_plain_one_does(top):
    text = top + "".join(",".join(map(str, row)) + "\n" for row in random_cells(9000, 4))
    fast, plain = Reading(), Reading()
    assert np.array_equal(regular.read(text.encode(), fast), grid.split(text, plain).only(plain))
    assert fast.notes == plain.notes
