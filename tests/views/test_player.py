"""The player, as a reader uses it. `new_page` fails the module on any console message or request."""

import webbrowser

import numpy as np
import pytest
from browsing import new_page
from click.testing import CliRunner
from PIL import ImageColor

import majorca
from majorca.cli import app
from majorca.notation import Phase, Scheme, s, tile
from majorca.views.figures import KIND_COLOURS, PLANE_COLOURS

# Through a copy, since Chromium warns when one canvas is read twice.
PIXELS = """canvas => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  return [...copy.getImageData(0, 0, canvas.width, canvas.height).data];
}"""


@pytest.fixture(scope="module")
def tab():
    with new_page() as page:
        page.set_default_timeout(20_000)
        yield page


@pytest.fixture
def opened(tab, tmp_path):
    def open_(recording, width=1000):
        recording.save(tmp_path / "run.html")
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto((tmp_path / "run.html").as_uri())
        tab.wait_for_selector("canvas")
        return tab

    return open_


def assert_shows(page, colours, indices, panel=0):
    pixels = np.reshape(page.locator("canvas").nth(panel).evaluate(PIXELS), (-1, 4))[:, :3]
    expected = np.array([ImageColor.getrgb(colour) for colour in colours])[np.ravel(indices)]
    assert np.array_equal(pixels[: len(expected)], expected)


def saved(page, folder, each=False):
    with page.expect_download() as download:
        page.click("#save")
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return majorca.load(path, each=each)


def enter(page, **values):
    for name, value in values.items():
        page.fill(f"#{name}", str(value))
        page.press(f"#{name}", "Enter")


def play_to_the_end(page, speed):
    page.select_option("#speed", label=speed)
    page.click("#play")
    page.wait_for_function("() => document.getElementById('verdict').textContent != 'not yet'")


def test_a_failing_trial_is_replayed(opened, tmp_path):
    runs = (majorca.watch(size="12x9", steps=6, seed=1, trial=k) for k in range(50))
    recording = next(each for each in runs if each.result.correct is False)
    page, frames = opened(recording), recording.frames
    assert_shows(page, KIND_COLOURS, frames[0].kinds)
    marker = page.get_attribute("#share-now", "d")
    for button in ("forward", "forward", "back"):
        page.click(f"#{button}")
    assert_shows(page, KIND_COLOURS, frames[1].kinds)
    assert page.get_attribute("#share-now", "d") != marker
    page.fill("#scrub", "8")
    assert page.inner_text("#phase") == "2: crowd_avoidance, majority"
    page.get_by_role("checkbox", name="pairs").uncheck()
    assert_shows(page, KIND_COLOURS, frames[8].kinds & 1)
    play_to_the_end(page, "100")
    assert page.inner_text("#verdict").endswith(("wrong", "undecided"))
    assert page.inner_text("#majority") == str(recording.result.majority)
    assert np.array_equal(saved(page, tmp_path), recording.result.final)


def test_planes_are_told_apart_by_sign_and_live_follows_the_replay(opened):
    recording = majorca.watch(scheme="lighthouse", size="11x7", seed=2)
    page, frame = opened(recording), recording.frames[2]
    value, token, ray = frame.kinds & 1, frame.planes & 1, frame.planes >> 1
    colours = [*KIND_COLOURS[:2], *PLANE_COLOURS[0], *PLANE_COLOURS[1]]
    for mode in ("#replay", "#live"):
        page.click(mode)
        page.keyboard.type("..")
        assert_shows(page, colours, value + np.where(token, 2, 4 * ray))
    assert not page.is_visible("#scrub")
    page.get_by_label("token").uncheck()
    assert_shows(page, colours, value + 4 * ray)
    page.hover("canvas")
    expected = f"row 3, column 5: s = {value[3, 5]}, token = {token[3, 5]}, ray = {ray[3, 5]}"
    assert page.inner_text("#cell") == expected
    play_to_the_end(page, "most")
    assert page.inner_text("#verdict") == f"{recording.result.majority}, correct"
    assert page.inner_text("#step").startswith(f"{recording.result.steps_taken} of")


def test_drawing_on_a_new_size_and_saving(opened, tmp_path):
    page = opened(majorca.watch(size="12x9", seed=1))
    page.click("#live")
    enter(page, width=35, height=5, density=0)
    assert page.inner_text("#step") == "0 of 700"
    assert "odd width" in page.inner_text("#advice")
    enter(page, T=9)
    assert page.inner_text("#step") == "0 of 18"
    box = page.locator("canvas").bounding_box()
    cell = box["width"] / 35
    page.mouse.move(box["x"] + 30.5 * cell, box["y"] + 1.5 * cell)
    page.mouse.down()
    page.mouse.move(box["x"] + 33.5 * cell, box["y"] + 1.5 * cell)
    page.mouse.up()
    for key in ("ArrowUp", "ArrowUp", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expected = np.zeros((5, 35))
    expected[1, 30:34] = expected[4, 34] = 1
    assert np.array_equal(saved(page, tmp_path), expected)
    enter(page, density=0.8)
    first = saved(page, tmp_path)
    page.click("#new")
    assert page.inner_text("#majority") == "1"
    assert not np.array_equal(saved(page, tmp_path), first)


def test_a_ring_on_a_phone_by_keyboard(opened, tmp_path):
    recording = majorca.watch(scheme="gkl", size=41, seed=2)
    page, rows = opened(recording, width=320), [frame.kinds for frame in recording.frames]
    assert_shows(page, KIND_COLOURS, rows)
    page.keyboard.press("Home")
    page.keyboard.type("...,")
    assert page.inner_text("#step").startswith("2 of")
    page.click("#live")
    page.focus("#board")
    page.keyboard.type("..")
    assert_shows(page, KIND_COLOURS, rows[:3])
    assert np.array_equal(saved(page, tmp_path).ravel(), rows[2].ravel() & 1)
    width = page.locator("canvas").bounding_box()["width"]
    page.keyboard.press("+")
    assert page.locator("canvas").bounding_box()["width"] == pytest.approx(2 * width, abs=0.1)
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    page.select_option("#speed", "1")
    page.focus("#board")
    for label in ("Pause", "Play"):
        page.keyboard.press("Space")
        assert page.inner_text("#play") == label


def test_layers_are_side_by_side_and_saved_whole(opened, tmp_path):
    start = np.random.default_rng(1).integers(0, 2, (6, 3, 5))
    recording = majorca.watch(start, Scheme([Phase(s[1, 1, 1], steps=3)]))
    page = opened(recording)
    labels = page.locator("#board figcaption").all_inner_texts()
    assert labels == [f"layer {layer}" for layer in recording.layers]
    assert page.is_disabled("#save")
    for mode in ("#replay", "#live"):
        page.click(mode)
        page.click("#forward")
        assert_shows(page, KIND_COLOURS, recording.frames[1].kinds[2], panel=2)
    page.locator("canvas").nth(2).click()
    expected = np.roll(start, (-1, 1, -1), (0, 1, 2))
    expected[recording.layers[2], 1, 2] ^= 1
    assert np.array_equal(saved(page, tmp_path, each=True), expected)


def test_what_the_page_cannot_do_is_said(opened, tmp_path):
    page = opened(majorca.watch(scheme=Scheme([Phase(s ^ tile("10"))]), size="602x2", steps=0))
    assert "one cell in 3" in page.inner_text("#picture-note")
    page.click("#live")
    refusals = [("width", 5, "divide"), ("width", 10**7, "at most"), ("T", -1, "whole number")]
    for name, value, cause in refusals:
        enter(page, width=602)
        enter(page, **{name: value})
        assert cause in page.inner_text("#problem")
        assert "602x2" in page.inner_text("#title")
    path = tmp_path / "far.toml"
    path.write_text('version = 2\n[rules]\nfar = "s[width // 2]"\n')
    page = opened(majorca.watch(scheme=path, size=8))
    page.click("#live")
    assert page.is_disabled("#width") and "cannot resize" in page.inner_text("#advice")


def test_names_stay_text_in_the_page_and_in_a_notebook(opened):
    name = '</script><b>"$title<!--'
    recording = majorca.watch([0, 1, 1], Scheme([Phase(s[1], name=name)], name=name))
    page = opened(recording)
    assert page.title() == recording.title
    assert page.inner_text("#phase") == f"1: {name}" and page.locator("b").count() == 0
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
    assert short < 1_000_000 and long < 1.2 * short


def test_open_hands_the_file_to_the_browser(tmp_path, monkeypatch, cli):
    addresses, path = [], tmp_path / "my run.HTML"
    monkeypatch.setattr(webbrowser, "open", lambda address: addresses.append(address) or True)
    done = CliRunner().invoke(app, ["watch", "--size", "8", "--out", str(path), "--open"])
    assert done.exit_code == 0 and addresses == [path.as_uri()]
    assert path.read_text(encoding="utf-8").startswith("<!doctype html>")
    assert "add --out run.html" in cli.error("watch", "--open")
    assert ".html, .gif" in cli.error("watch", "--out", "run.htm")
