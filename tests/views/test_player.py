"""The player's replay, as a reader uses it. Any console message or request fails the module."""

import webbrowser

import numpy as np
import pytest
from browsing import assert_shows, downloaded, drag, middle_of_cell, play_to_the_end, saved
from click.testing import CliRunner
from PIL import Image, ImageColor

import majorca
from majorca.cli import app
from majorca.notation import Phase, Scheme, s
from majorca.views.figures import KIND_COLOURS, PLAIN_COLOURS, PLANE_COLOURS


def test_a_failing_trial_is_replayed(opened, tmp_path):
    runs = (majorca.watch(size="12x9", steps=6, seed=1, trial=k) for k in range(50))
    recording = next(each for each in runs if each.result.correct is False)
    page, frames = opened(recording), recording.frames
    assert_shows(page, KIND_COLOURS, frames[0].kinds)
    marker = page.locator(".now").first.get_attribute("d")
    for button in ("forward", "forward", "back"):
        page.click(f"#{button}")
    assert_shows(page, KIND_COLOURS, frames[1].kinds)
    assert page.locator(".now").first.get_attribute("d") != marker
    page.fill("#scrub", "8")
    assert page.inner_text("#phase") == "2: crowd avoidance, majority"
    play_to_the_end(page, "100")
    assert page.inner_text("#verdict").startswith(("wrong", "undecided"))
    assert page.inner_text("#answer").startswith(f"all {recording.result.majority}, since")
    assert np.array_equal(saved(page, tmp_path), recording.result.final)


def test_the_page_says_the_task_and_the_colours(opened):
    recording = majorca.watch(size="12x9", steps=6, seed=1)
    page = opened(recording)
    assert "the value that most of them had at the start" in page.inner_text("#aim")
    assert "Blue: a 0 beside a 0" in page.inner_text("#legend")
    assert page.get_by_role("checkbox").count() == 0
    assert page.locator("#charts .beside").all_inner_texts()[:5] == ["0%", "50%", "100%", "0", "10"]
    page.click("#plain")
    assert_shows(page, PLAIN_COLOURS, recording.frames[0].kinds & 1)
    assert "Black: a cell that is 1" in page.inner_text("#legend")
    assert "a 0 meets a 1" in page.inner_text("#charts")
    page.click("#pairs")
    assert_shows(page, KIND_COLOURS, recording.frames[0].kinds)
    assert "odd" in opened(majorca.watch(scheme="bfo", size=7, seed=1)).inner_text("#aim")


def test_planes_are_told_apart_by_sign_and_live_follows_the_replay(opened):
    recording = majorca.watch(scheme="lighthouse", size="11x7", seed=2)
    page, frame = opened(recording), recording.frames[2]
    value, token, ray = frame.kinds & 1, frame.planes & 1, frame.planes >> 1
    colours = [*KIND_COLOURS[:2], *PLANE_COLOURS[0], *PLANE_COLOURS[1]]
    assert "Orange: a plus token" in page.inner_text("#legend")
    assert "Counts of token, ray" in page.inner_text("#charts")
    first_points = []
    for mode in ("#replay", "#live"):
        page.click(mode)
        page.keyboard.type("..")
        assert_shows(page, colours, value + np.where(token, 2, 4 * ray))
        curves = [each.get_attribute("d") for each in page.locator(".curve").all()]
        first_points.append([curve.split("L")[2].split()[1] for curve in curves])
    assert first_points[0] == first_points[1] and len(first_points[0]) == 5
    assert not page.is_visible("#scrub")
    page.get_by_label("Hide token").click()
    assert_shows(page, colours, value + 4 * ray)
    page.hover("#board")
    expected = f"At row 3, column 5: s = {value[3, 5]}, token = {token[3, 5]}, ray = {ray[3, 5]}."
    assert page.inner_text("#cell") == expected
    play_to_the_end(page, "most")
    assert page.inner_text("#verdict") == f"correct: they chose {recording.result.majority}"
    assert page.inner_text("#step").startswith(f"{recording.result.steps_taken} of")


def test_the_wheel_zooms_about_the_pointer_and_dragging_pans(opened):
    page = opened(majorca.watch(size="90x80", steps=2, seed=1))
    fitted, board = (page.locator(each).bounding_box() for each in ("canvas", "#board"))
    assert fitted["height"] > 0.8 * board["height"] > 400 and not page.is_visible(".lines")
    x, y = middle_of_cell(page, (80, 90), 20, 30)
    page.mouse.move(x, y)
    page.mouse.wheel(0, -600)
    page.wait_for_selector(".lines")
    assert page.locator("canvas").bounding_box()["width"] == 4 * fitted["width"]
    assert middle_of_cell(page, (80, 90), 20, 30) == pytest.approx((x, y), abs=4)
    before = middle_of_cell(page, (80, 90), 0, 0)
    drag(page, (x, y), (x + 50, y - 30))
    moved = np.subtract(middle_of_cell(page, (80, 90), 0, 0), before)
    assert moved == pytest.approx([50, -30], abs=1)
    assert page.get_attribute("#replay", "aria-pressed") == "true"
    for button, factor in (("#out", 2), ("#in", 4), ("#fit", 1)):
        page.click(button)
        assert page.locator("canvas").bounding_box()["width"] == factor * fitted["width"]
    assert page.locator("canvas").bounding_box() == fitted


def test_space_plays_whatever_has_the_focus(opened):
    page = opened(majorca.watch(size=8, steps=1000, seed=1))
    page.select_option("#speed", "1")
    page.click("#forward")
    for focus in ("#forward", "#play", "#clear", "#width", "#speed", "#board"):
        page.focus(focus)
        for label in ("Pause", "Play"):
            page.keyboard.press("Space")
            assert page.inner_text("#play") == label
    assert page.is_disabled("#undo")


def test_step_says_when_it_skips(opened):
    page = opened(majorca.watch(size=8, steps=1000, seed=1, at="0,1,38,end"))
    assert page.inner_text("#forward") == "Step"
    page.click("#forward")
    assert page.inner_text("#forward") == "Skip 37 steps"
    page.click("#forward")
    assert page.inner_text("#step").startswith("38 of")


def test_a_ring_on_a_phone_by_keyboard(opened, tmp_path):
    recording = majorca.watch(scheme="gkl", size=41, seed=2)
    page, rows = opened(recording, width=320), [frame.kinds & 1 for frame in recording.frames]
    assert_shows(page, PLAIN_COLOURS, rows)
    assert not page.is_visible("#phase") and not page.is_visible("#depth")
    page.keyboard.press("Home")
    page.keyboard.type("...,")
    assert page.inner_text("#step").startswith("2 of")
    page.click("#live")
    page.focus("#board")
    page.keyboard.type("..")
    assert_shows(page, PLAIN_COLOURS, rows[:3])
    assert np.array_equal(saved(page, tmp_path).ravel(), rows[2].ravel())
    picture = downloaded(page, tmp_path, "#picture")
    assert np.array_equal(majorca.load(picture, cells="41x3"), np.concatenate(rows[:3]))
    width = page.locator("canvas").bounding_box()["width"]
    page.keyboard.press("+")
    assert page.locator("canvas").bounding_box()["width"] == pytest.approx(2 * width, abs=0.1)
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


@pytest.mark.parametrize("options", [{"size": "7x5", "boundary": "copy"}, {"size": "611x3"}])
def test_pairs_are_those_of_the_recording(opened, options):
    recording = majorca.watch(scheme="fuks-2d", steps=1, seed=1, **options)
    assert_shows(opened(recording), KIND_COLOURS, recording.frames[0].kinds)


def test_a_cube_shows_every_layer_or_a_few(opened, tmp_path):
    start = np.random.default_rng(1).integers(0, 2, (6, 3, 5))
    page = opened(majorca.watch(start, Scheme([Phase(s[1, 1, 1], steps=3)])))
    expected = np.roll(start, (-1, 1, -1), (0, 1, 2))
    for mode in ("#replay", "#live"):
        page.click(mode)
        page.click("#forward")
        for layers in ([0, 1, 2, 3, 4, 5], [0, 1, 3, 4]):
            labels = page.locator("#board figcaption").all_inner_texts()
            assert labels == [f"layer {layer}" for layer in layers]
            assert_shows(page, PLAIN_COLOURS, expected[layers[-1]], panel=len(layers) - 1)
            page.click("#layers")
    page.click("#draw")
    page.locator(".layer").nth(2).click()
    expected[2, 1, 2] ^= 1
    assert np.array_equal(saved(page, tmp_path, each=True), expected)


def test_a_large_cube_has_all_its_layers_only_live(opened):
    page = opened(majorca.watch(scheme="majority-von-neumann-3d", size=17, steps=1, seed=1))
    assert "4 of 17 layers" in page.inner_text("#picture-note") and page.is_disabled("#save")
    page.click("#live")
    page.click("#layers")
    assert page.locator("canvas").count() == 17


def test_a_small_graph_is_replayed_as_nodes_and_edges(opened, tmp_path):
    star = [("hub", "<b>"), ("hub", "c"), ("hub", "d"), ("hub", "e")]
    page = opened(majorca.watch([1, 0, 0, 0, 0], "neighbour-majority", graph=star, steps=1))
    assert not page.is_visible("#live") and not page.is_visible("#pairs")
    areas = []
    for value in (1, 0):
        page.hover("#board")
        assert page.inner_text("#cell") == f"At node hub: s = {value}."
        colours = Image.open(downloaded(page, tmp_path, "#picture")).convert("RGB").getcolors(2**16)
        areas += [area for area, colour in colours if colour == ImageColor.getrgb("black")]
        page.click("#forward")
    assert areas[1] / areas[0] == pytest.approx(4, rel=0.05)


def test_a_large_graph_is_replayed_as_a_strip(opened):
    recording = majorca.watch(scheme="voter", graph="regular:4", size=400, steps=5, seed=1)
    assert_shows(opened(recording), PLAIN_COLOURS, [frame.kinds for frame in recording.frames])


def test_names_stay_text_in_the_page_and_in_a_notebook(opened):
    name = '</script><b>"$title<!--'
    phases = [Phase(s[1], name=name)] * 2
    recording = majorca.watch([0, 1, 1], Scheme(phases, name=name))
    page = opened(recording)
    assert page.title() == recording.title
    assert page.inner_text("#phase") == f"2: {name}" and page.locator("b").count() == 0
    assert "default-src 'none'" in page.get_attribute("meta[http-equiv]", "content")
    page.goto("about:blank")
    page.set_content(recording._repr_html_())
    player = page.frame_locator("iframe")
    player.locator("canvas").wait_for()
    player.locator("#live").click()
    assert player.locator("#title").inner_text() == f"{name}, 3x1, T = 6, live"
    assert page.locator("b").count() == player.locator("b").count() == 0


def test_the_page_is_small_and_does_not_grow_with_T(tmp_path):
    start = np.random.default_rng(1).integers(0, 2, (100, 100))
    for steps in (4000, 400_000):
        majorca.watch(start, steps=steps, seed=1).save(tmp_path / f"{steps}.html")
    short, long = ((tmp_path / f"{steps}.html").stat().st_size for steps in (4000, 400_000))
    assert short < 200_000 and long < 1.2 * short


def test_open_hands_the_file_to_the_browser(tmp_path, monkeypatch, cli):
    addresses, path = [], tmp_path / "my run.HTML"
    monkeypatch.setattr(webbrowser, "open", lambda address: addresses.append(address) or True)
    done = CliRunner().invoke(app, ["watch", "--size", "8", "--out", str(path), "--open"])
    assert done.exit_code == 0 and addresses == [path.as_uri()]
    assert path.read_text(encoding="utf-8").startswith("<!doctype html>")
    assert "add --out run.html" in cli.error("watch", "--open")
    assert ".html, .gif" in cli.error("watch", "--out", "run.htm")
