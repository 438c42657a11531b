"""A user's Matplotlib settings change nothing in a picture."""

import io
import pickle

import matplotlib
import matplotlib.style
import numpy as np
import pytest
from circuits import grid
from PIL import Image

import majorca

DRAWING = {
    "image.origin": "lower",
    "image.cmap": "jet",
    "image.aspect": 3,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.use_locale": True,
    "axes.formatter.limits": (0, 0),
    "axes.unicode_minus": False,
    "axes.autolimit_mode": "round_numbers",
    "axes.grid": True,
    "text.usetex": True,
    "font.size": 30,
    "font.sans-serif": ["DejaVu Serif"],
    "figure.dpi": 37,
    "figure.autolayout": True,
    "xtick.labelsize": 25,
    "ytick.minor.visible": True,
}
FILES = {"savefig.bbox": "tight", "savefig.dpi": 20, "savefig.transparent": True}


def users_settings(*more):
    return matplotlib.style.context(["dark_background", DRAWING, *more])


def sweep():
    return majorca.measure("gkl", size=15, steps=[2, 4, 9], trials=100, seed=1)


def saved(figure, **options):
    file = io.BytesIO()
    figure.savefig(file, **options)
    return np.asarray(Image.open(file))


@pytest.mark.parametrize(
    ("name", "drawer"),
    [
        ("a.png", lambda: majorca.watch(grid("1110", "0000", "0100"), steps=1, seed=1).save),
        ("a.gif", lambda: majorca.watch(grid("1110", "0000", "0100"), steps=1, seed=1).save),
        ("a.png", lambda: majorca.watch(grid("1101000"), "gkl", steps=4).save),
        ("a.png", lambda: sweep().plot),
        ("a.png", lambda: majorca.search_rules("table-1d", size=9, generations=1, trials=9).plot),
    ],
    ids=["sheet", "animation", "space-time", "sweep", "search"],
)
@pytest.mark.sampled
def test_files_are_the_same(tmp_path, name, drawer):
    draw, path = drawer(), tmp_path / name
    draw(path)
    expected = path.read_bytes()
    with users_settings(FILES):
        draw(path)
        assert matplotlib.rcParams["image.origin"] == "lower"
    assert path.read_bytes() == expected


@pytest.mark.parametrize("options", [{}, {"bbox_inches": "tight"}])
def test_a_returned_figure_is_the_same_when_the_user_saves_it(options):
    expected = saved(sweep().plot(), **options)
    with users_settings():
        np.testing.assert_array_equal(saved(sweep().plot(), **options), expected)


def test_a_returned_figure_is_the_same_on_a_canvas():
    plain, theirs = sweep().plot(), sweep().plot()
    plain.canvas.draw()
    with users_settings():
        theirs.canvas.draw()
    np.testing.assert_array_equal(theirs.canvas.buffer_rgba(), plain.canvas.buffer_rgba())


def test_a_user_who_saves_a_figure_chooses_its_resolution():
    figure = pickle.loads(pickle.dumps(sweep().plot()))
    with matplotlib.rc_context({"savefig.dpi": 50}):
        assert saved(figure).shape[1] == 50 * figure.get_figwidth()
