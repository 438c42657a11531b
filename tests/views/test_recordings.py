"""Planes, layers, phase names and proportions in pictures of runs."""

import dataclasses
import io
from itertools import combinations

import numpy as np
import pytest
from circuits import grid
from PIL import Image, ImageColor
from rich.console import Console

import majorca
from majorca.views import figures
from majorca.views.recordings import terminal
from majorca.views.recordings.colours import key, looks
from majorca.views.recordings.counts import counts_of
from majorca.views.recordings.sheets import scene, sheet
from majorca.views.runs import caption

# Machado, Oliveira and Fernandes (2009) at full severity, on linear RGB. Second-hand, and rounded.
VISION = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}


@pytest.fixture(scope="module")
def lighthouse():
    return majorca.watch(grid("111000", "010110", "000101", "110000"), "lighthouse")


@pytest.fixture(scope="module")
def layered(lighthouse):
    """Layer 0 is the lighthouse's run, and layer 5 is empty."""

    def deepen(cells):
        return np.stack([cells, np.zeros_like(cells)])

    frames = [f._replace(kinds=deepen(f.kinds), planes=deepen(f.planes)) for f in lighthouse.frames]
    display = lighthouse.display._replace(plane_counts=lighthouse.display.plane_counts[:2])
    return dataclasses.replace(lighthouse, samples=frames[:2], layers=(0, 5), display=display)


def screen(recording, width=80, height=24):
    console = Console(width=width, height=height, force_terminal=True, color_system=None)
    return terminal._screen(recording, 0, console).plain.splitlines()


def cielab(colour, vision):
    rgb = np.array(ImageColor.getrgb(colour)) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = np.array([[0.412, 0.358, 0.18], [0.213, 0.715, 0.072], [0.019, 0.119, 0.95]])
    xyz = to_xyz @ np.clip(vision @ linear, 0, 1) / to_xyz.sum(1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_colours_stay_apart_for_colour_blind_readers(vision):
    colours = [*figures.KIND_COLOURS[:2], *np.ravel(figures.PLANE_COLOURS)]
    seen = {colour: cielab(colour, np.array(VISION[vision])) for colour in colours}
    for one, other in combinations(colours, 2):
        assert np.linalg.norm(seen[one] - seen[other]) > 18, (one, other)


def test_a_cell_shows_its_first_plane_and_its_sign(lighthouse):
    states = list(majorca.run(lighthouse.frames[0].kinds & 1, "lighthouse", steps=3))
    names, met = np.array(key(lighthouse).names), set()
    for frame, state in zip(lighthouse.frames, states):
        for place, name in np.ndenumerate(names[looks(lighthouse, frame)]):
            marks = [f"{plane} on " for plane in ("token", "ray") if state.planes[plane][place]]
            look = "".join(marks[:1]) + str(state.lattice[place])
            assert name == lighthouse.display.legend.get(look, look)
            met.add(look)
    assert {"token on 0", "token on 1", "ray on 1", "0"} <= met


def test_planes_beyond_the_colours_share_the_last(lighthouse):
    recording = dataclasses.replace(lighthouse, planes=tuple("abcdefghij"))
    frame = recording.frames[0]._replace(
        kinds=np.array([[0, 3, 1]], np.uint8), planes=np.array([[512, 8, 516]], np.uint16)
    )
    names = [key(recording).names[look] for look in looks(recording, frame)[0]]
    assert names == ["other planes on 0", "other planes on 1", "c on 1"]


def test_a_gif_has_the_exact_colours_of_planes(lighthouse, tmp_path):
    lighthouse.save(tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as picture:
        picture.seek(1)
        areas = {colour: area for area, colour in picture.convert("RGB").getcolors()}
    for look in np.unique(looks(lighthouse, lighthouse.frames[1])):
        assert areas[ImageColor.getrgb(key(lighthouse).colours[look])] > 3000


@pytest.mark.parametrize(("width", "height"), [(200, 5), (5, 200), (1, 7), (3, 3)])
def test_a_lattice_keeps_its_proportions(width, height):
    recording = majorca.watch(size=f"{width}x{height}", steps=1, seed=1)
    for figure in (sheet(recording), scene(recording).figure):
        figure.draw_without_rendering()
        box = figure.axes[0].get_window_extent()
        assert box.width / box.height == pytest.approx(width / height, rel=0.01)
        assert box.width > width


def test_a_stretched_lattice_says_so():
    recording = majorca.watch(size="500x2", steps=1, seed=1)
    assert "stretched" in scene(recording).figure.get_suptitle()


def test_a_ring_has_square_cells_and_names_its_phases():
    figure, image, panels = scene(majorca.watch(None, "fuks-1d", size="21x1", seed=1))
    figure.draw_without_rendering()
    box, (rows, cells) = image.axes.get_window_extent(), image.get_array().shape
    assert box.width / box.height == pytest.approx(cells / rows, rel=0.01)
    assert [each.plot.get_title() for each in panels[::2]] == [
        "phase 1: traffic",
        "phase 2: majority",
    ]


def test_a_diagram_has_round_ticks_and_no_title_for_a_lone_phase():
    recording = majorca.watch(scheme="gkl", seed=1)
    figure, image, _ = scene(recording)
    assert recording.result.steps_taken == 53
    assert [label.get_text() for label in image.axes.get_yticklabels()] == [*map(str, (0, 20, 40))]
    assert not any(plot.get_title() for plot in figure.axes)
    assert screen(recording)[1] == "start" and caption(recording, recording.frames[3]) == "step 3"


@pytest.mark.parametrize(
    ("colours", "names"),
    [
        ("plain", ["gkl", "majority-moore", "wolfram:184", "hpp-memory", "neighbour-majority"]),
        ("pairs", ["fuks-1d", "fuks-2d", "fuks-3d", "traffic-majority", "mixture-2d"]),
        ("planes", ["lighthouse", "three-state"]),
    ],
)
def test_the_usual_colours_follow_how_a_scheme_works(colours, names):
    for name in names:
        assert majorca.watch(scheme=name, size=10, steps=0).display.colours == colours, name


def test_the_chart_of_planes_counts_every_cell(lighthouse):
    states = list(majorca.run(lighthouse.frames[0].kinds & 1, "lighthouse"))
    for sample, counts in zip(lighthouse.samples, counts_of(lighthouse).values.tolist()):
        planes = states[sample.step].planes
        masks = [planes[name] & (planes["s"] == s) for name in ("token", "ray") for s in (0, 1)]
        assert counts == [mask.sum() for mask in masks]


def test_no_pair_crosses_a_boundary():
    [wrapped, bounded] = (
        majorca.watch("1001", "gkl", boundary=edge).frames[0] for edge in ("wrap", 0)
    )
    assert (wrapped.pairs_11, bounded.pairs_11, bounded.kinds.tolist()) == (1, 0, [[1, 2, 2, 1]])


@pytest.mark.parametrize("directed", [False, True])
def test_a_small_graph_is_drawn_as_nodes_and_edges(directed, tmp_path):
    graph = majorca.load_graph([(0, 1), (1, 2), (2, 3), (4, 5)], directed=directed)
    recording = majorca.watch([1, 1, 0, 1, 0, 0], "neighbour-majority", graph=graph, steps=2)
    assert counts_of(recording).values[0].tolist() == [2]
    nodes = scene(recording).image
    assert nodes.get_facecolor()[:, 0].tolist() == [0, 0, 1, 0, 1, 1]
    places = nodes.get_offsets()
    assert np.hypot(*(places[0] - places[1])) < np.hypot(*(places[0] - places[3])) / 2
    for name in ("a.png", "a.gif"):
        recording.save(tmp_path / name)
    assert Image.open(tmp_path / "a.gif").n_frames == len(recording.frames)


def test_a_replayed_trial_is_drawn_on_its_own_graph():
    options = {"graph": "random:3", "size": 20, "seed": 4, "trial": 700}
    drawn = majorca.watch(scheme="voter", steps=1, **options).display.drawn_graph
    assert drawn == majorca.load_graph(options.pop("graph"), **options)


def test_a_large_graph_is_drawn_as_a_strip():
    recording = majorca.watch(scheme="voter", graph="regular:4", size=2000, steps=9, seed=1)
    image = scene(recording).image
    assert (image.get_array().shape, image.axes.get_xlabel()) == ((10, 400), "node")


def test_the_terminal_shows_signs_and_a_key(lighthouse):
    lines = screen(lighthouse)
    assert lines[2:6] == ["+++---", "-+-++-", "---+-+", "++----"]
    assert "- a minus token  + a plus token" in lines[6]


def test_the_terminal_shrinks_both_sides_alike():
    lines = screen(majorca.watch(size=60, steps=1, seed=1))
    assert [len(line) for line in lines if set(line) <= set(".:o#")] == [12] * 12


def test_layers_lie_side_by_side_with_labels(layered, tmp_path):
    assert screen(layered)[2:4] == ["layer 0  layer 5", "+++---   ...... "]
    plot = sheet(layered).axes[0]
    assert [label.get_text() for label in plot.get_xticklabels()] == ["layer 0", "layer 5"]
    assert plot.images[0].get_array()[0].tolist() == [3, 3, 3, 2, 2, 2, 255, 0, 0, 0, 0, 0, 0]
    layered.save(tmp_path / "a.gif")
    assert Image.open(tmp_path / "a.gif").n_frames == 2


def test_a_state_in_three_dimensions_shows_four_layers():
    cells = np.zeros((8, 5, 5), np.uint8)
    cells[[2, 6]] = 1
    picture = np.asarray(Image.open(io.BytesIO(figures.lattice_png(cells))))
    assert [part[len(part) // 2] for part in np.array_split(picture[-20], 4)] == [255, 0, 255, 0]
