"""The controls that begin a live run. Any console message or request fails the module."""

import numpy as np
import pytest
from browsing import drag, enter, middle_of_cell, play_to_the_end, saved
from drawings import random_cells

import majorca
from majorca.notation import Phase, Scheme, s, tile


def test_drawing_on_a_new_size_and_saving(opened, tmp_path):
    page = opened(majorca.watch(size="12x9", seed=1))
    enter(page, width=35, height=5, density=0)
    assert page.inner_text("#step") == "0 of 700"
    assert "odd width" in page.inner_text("#advice")
    enter(page, T=9)
    assert page.inner_text("#step") == "0 of 18"
    page.click("#draw")
    drag(page, middle_of_cell(page, (5, 35), 1, 30), middle_of_cell(page, (5, 35), 1, 33))
    for key in ("ArrowUp", "ArrowUp", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expected = np.zeros((5, 35))
    expected[1, 30:34] = expected[4, 34] = 1
    assert np.array_equal(saved(page, tmp_path), expected)
    enter(page, density=0.8)
    first = saved(page, tmp_path)
    page.click("#new")
    assert page.inner_text("#answer").startswith("all 1")
    assert not np.array_equal(saved(page, tmp_path), first)


def test_drawing_in_a_replay_goes_live_and_undo_takes_it_back(opened, tmp_path):
    recording = majorca.watch(size="12x9", steps=9, seed=1)
    page, shown = opened(recording), recording.frames[2].kinds & 1
    page.keyboard.type("..")
    page.mouse.click(*middle_of_cell(page, (9, 12), 4, 7))
    assert page.is_disabled("#undo")  # with the tool Move, a click changes nothing
    page.click("#draw")
    page.mouse.click(*middle_of_cell(page, (9, 12), 4, 7))
    drawn = shown.copy()
    drawn[4, 7] ^= 1
    assert page.get_attribute("#live", "aria-pressed") == "true"
    assert np.array_equal(saved(page, tmp_path), drawn)
    page.click("#clear")
    assert not saved(page, tmp_path).any()
    page.click("#undo")
    assert np.array_equal(saved(page, tmp_path), drawn)
    page.keyboard.press("Control+z")
    assert page.get_attribute("#replay", "aria-pressed") == "true"
    assert page.inner_text("#step").startswith("2 of")
    page.click("#move")
    page.mouse.click(*middle_of_cell(page, (9, 12), 4, 7))
    assert np.array_equal(saved(page, tmp_path), shown)


def test_drawing_on_a_diagram_starts_from_the_row_that_was_clicked(opened, tmp_path):
    recording = majorca.watch(scheme="wolfram:30", size=21, steps=9, seed=1)
    page, expected = opened(recording), recording.frames[3].kinds & 1
    page.click("#draw")
    page.mouse.click(*middle_of_cell(page, (10, 21), 3, 5))
    expected[0, 5] ^= 1
    assert np.array_equal(saved(page, tmp_path), expected)


def test_parameters_noise_and_the_boundary_change_the_run(opened, tmp_path):
    start = random_cells(31, 1)
    page = opened(majorca.watch(start, "traffic-majority", steps=40, seed=1))
    for eta, rule in (("0", "wolfram:184"), ("3/3", "wolfram:232")):
        enter(page, **{"set-eta": eta})
        page.click("#forward")
        assert np.array_equal(saved(page, tmp_path), majorca.step(start, rule))
    enter(page, noise=1)
    page.click("#forward")
    assert np.array_equal(saved(page, tmp_path), 1 - majorca.step(start, "wolfram:232"))
    assert page.inner_text("#title") == "traffic-majority eta=3/3, 31x1, T = 40, noise 1, live"
    enter(page, noise=0, **{"set-eta": 0})
    page.select_option("#boundary", "0:1")
    play_to_the_end(page, "most")
    assert np.array_equal(saved(page, tmp_path), np.sort(start))
    page.click("#undo")
    assert page.input_value("#boundary") == "wrap"
    page.click("#replay")
    assert page.input_value("#set-eta") == "0.1"


PASTED = [
    "#N glider\nx = 4, y = 4, rule = B3/S23\nbo$2bo2$\n3o! a remark",
    "0 1 1\r\n1 0 0\r\n",
    "0,1\n1,1\n0,0",
    "!Name: glider\n.O.\n..O\nOOO",
    "#..\n.##",
    "0110100",
    "[[0, 1], [1, 1]]",
]


def test_a_lattice_is_pasted_or_opened_as_majorca_reads_it(opened, tmp_path):
    page, path = opened(majorca.watch(scheme="toom", size=5, seed=1)), tmp_path / "given.txt"
    for text in PASTED:
        path.write_bytes(text.encode())
        page.fill("#pattern", text)
        page.click("#use")
        assert np.array_equal(saved(page, tmp_path), majorca.load(path)), text
    majorca.save(path := tmp_path / "large.rle", cells := random_cells(70, 9))
    with page.expect_file_chooser() as chooser:
        page.click("#open")
    chooser.value.set_files(path)
    page.wait_for_function("() => document.getElementById('width').value == 70")
    assert np.array_equal(saved(page, tmp_path), cells)
    page.evaluate("""() => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text", "01\\n10");
      document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }""")
    assert saved(page, tmp_path).tolist() == [[0, 1], [1, 0]]


def test_a_doubtful_lattice_is_refused(opened):
    page = opened(majorca.watch(scheme="toom", size=5, seed=1))
    for text, cause in {
        "011\n01": "row 2 has 2 cells",
        "0 1 2": "just 0 and 1",
        "10,0\n1,10": "one symbol",
        "1,,0\n0,,1": "one symbol",
        "x = 2, y = 1\n3o!": "does not fit",
        "x = 2, y = 1\n2B!": "no symbol B",
        "x = 2, y = 1\n2o": "end with !",
        "x = 2, y = 1, rule = B3/S23:T8,8\n2o!": "torus of its own size",
        "x = 99999, y = 99999\no!": "too many",
        "[[0, 2]]": "rows of 0 and 1",
        " ": "Paste a lattice",
    }.items():
        page.fill("#pattern", text)
        page.click("#use")
        assert cause in page.inner_text("#problem") and page.is_disabled("#undo"), text


def test_what_the_page_cannot_do_is_said(opened, tmp_path):
    scheme = Scheme([Phase(s ^ tile("10"), steps="T * k")], parameters={"k": 1})
    page = opened(majorca.watch(scheme=scheme, size="602x2", steps=0))
    assert "one cell in 3" in page.inner_text("#picture-note")
    for name, value, cause in [
        ("width", 5, "divide"),
        ("width", 10**7, "at most"),
        ("T", -1, "whole number"),
        ("noise", 2, "from 0 to 1"),
        ("noise", "0,1", "write a number"),
        ("set-k", "k + 1", "defined by itself"),
    ]:
        page.click("#replay")
        enter(page, **{name: value})
        assert cause in page.inner_text("#problem")
        assert "602x2" in page.inner_text("#title")
    path = tmp_path / "far.toml"
    path.write_text('[parameters]\nk = 2\n[rules]\nfar = "s[width // k]"\n')
    page = opened(majorca.watch(scheme=path, size=8))
    assert page.is_disabled("#width") and page.is_disabled("#set-k")
    assert "cannot resize" in page.inner_text("#advice")


@pytest.mark.parametrize("conditions", [{"order": "random"}, {"rewire": 0.5}], ids=str)
def test_other_conditions_can_only_be_replayed(opened, conditions):
    page = opened(majorca.watch(scheme="toom", size=5, seed=1, **conditions))
    assert page.is_visible("#replay-only") and not page.is_visible("#draw")


def test_a_setting_that_is_typed_but_not_entered_still_counts(opened):
    page = opened(majorca.watch(None, "toom", size=10, seed=1))
    page.click("#draw")
    page.fill("#width", "20")
    page.mouse.click(*middle_of_cell(page, (10, 10), 5, 5))
    assert page.input_value("#width") == "20" and "20x10" in page.inner_text("body")
    page.fill("#T", "3")
    page.keyboard.press("Space")
    page.wait_for_function("() => document.getElementById('step').textContent == '3 of 3'")


def test_blank_lines_part_layers_only_for_a_3d_scheme(opened, tmp_path):
    def use(text):
        page.fill("#pattern", text)
        page.click("#use")

    page = opened(majorca.watch(None, "toom", size=10, seed=1))
    use("# a comment\n0110\n\n1110\n\n0111")
    assert saved(page, tmp_path).tolist() == [[0, 1, 1, 0], [1, 1, 1, 0], [0, 1, 1, 1]]
    use("01\n11\n\n00\n10")
    assert "not 3D" in page.inner_text("#problem")

    cube = np.random.default_rng(1).integers(0, 2, (3, 4, 5))
    majorca.save(tmp_path / "cube.txt", cube)
    page = opened(majorca.watch(None, "fuks-3d", size=4, steps=2, seed=1))
    use((tmp_path / "cube.txt").read_text())
    assert np.array_equal(saved(page, tmp_path, each=True), cube)


def test_the_live_chart_shows_that_a_ring_blinks(opened):
    page = opened(majorca.watch("00000", "wolfram:51", task="synchronise", steps=400))
    page.click("#live")
    page.evaluate(
        "() => { for (let k = 0; k < 300; k++) document.getElementById('forward').click() }"
    )
    points = page.locator(".curve").first.get_attribute("d")[1:].split("L")
    heights = [float(point.split()[1]) for point in points]
    assert len(heights) > 100 and set(np.abs(np.diff(heights))) == {100}
