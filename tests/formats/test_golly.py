"""Patterns on bounded grids lie where Golly puts them."""

import random
import re
import shutil
import subprocess
import warnings

import numpy as np
import pytest

import majorca
from majorca import MajorcaError

GLIDER = "bo$2bo$3o!"
ROWS = ".*\n..*\n***"


def read(tmp_path, text, **options):
    """The lattice, and its warnings."""
    (tmp_path / "a.rle").write_text(text)
    with warnings.catch_warnings(record=True, action="always") as caught:
        cells = majorca.load(tmp_path / "a.rle", **options)
    return cells, " ".join(str(each.message) for each in caught)


def glider_at(column, row, width=8, height=7):
    cells = np.zeros((height, width), np.uint8)
    cells[row : row + 3, column : column + 3] = [[0, 1, 0], [0, 0, 1], [1, 1, 1]]
    return cells


def header(x, y, suffix="T8,7"):
    return f"x = {x}, y = {y}, rule = B3/S23:{suffix}\n"


# What bgolly 3.3 reads, and the warning that goes with it.
RECORDED = {
    "wide header": (header(20, 20) + GLIDER, glider_at(0, 0), ""),
    "only too wide": (header(9, 3) + GLIDER, glider_at(0, 0), ""),
    "only too tall": (header(3, 8) + GLIDER, glider_at(0, 0), ""),
    "zero header": (header(0, 0) + GLIDER, glider_at(0, 0), ""),
    "zero height": (header(3, 0) + GLIDER, glider_at(0, 0), ""),
    "odd header": (header(3, 3) + GLIDER, glider_at(3, 2), ""),
    "even header": (header(4, 4) + GLIDER, glider_at(2, 1), ""),
    "small header": (header(1, 1) + GLIDER, glider_at(4, 3), ""),
    "square": (header(3, 3, "T8") + GLIDER, glider_at(3, 3, 8, 8), ""),
    "last comma": (header(3, 3, "t8,7,") + GLIDER, glider_at(3, 2), ""),
    "space": (header(3, 3, "T8, 7") + GLIDER, glider_at(3, 3, 8, 8), "ends at a space"),
    "whole turn": (header(3, 3, "T8+8,7") + GLIDER, glider_at(3, 2), ""),
    "plane": (header(0, 0, "P8,7") + GLIDER, glider_at(0, 0), "bounded plane"),
    "position": ("#CXRLE Pos=-3,-1\n" + header(20, 20) + GLIDER, glider_at(1, 2), ""),
    "late position": ("#C a\n#CXRLE Pos=-3,-1\n" + header(3, 3) + GLIDER, glider_at(3, 2), "Pos"),
    "#r": ("#r B3/S23:T8,7\nx = 3, y = 3\n" + GLIDER, glider_at(3, 2), ""),
    "#r alone": ("#r B3/S23:T8,7\n" + GLIDER, glider_at(4, 3), ""),
    "#r below": ("x = 3, y = 3\n#r B3/S23:T8,7\n" + GLIDER, glider_at(4, 3), ""),
    "#r replaced": ("#r B3/S23:T20,20\n" + header(3, 3) + GLIDER, glider_at(3, 2), ""),
    "clipped": (header(12, 9) + "bo7b3o$2bo$3o6$o!", glider_at(0, 0), "lost 4 live cells"),
    "#R in 1.05": (f"#Life 1.05\n#R B3/S23:T8,7\n#P -3 -1\n{ROWS}", glider_at(1, 2), ""),
    "#R without #P": (f"#Life 1.05\n#R 23/3:T8,7\n\n{ROWS}", glider_at(4, 3), ""),
    "#R in 1.06": ("#Life 1.06\n#R B3/S23:T8,7\n0 -1\n1 0\n-1 1\n0 1\n1 1", glider_at(3, 2), ""),
    "macrocell": ("[M2]\n#R B3/S23:T8,7\n.*$..*$***$\n4 0 0 0 1", glider_at(4, 4), ""),
}


@pytest.mark.parametrize("name", RECORDED)
def test_recorded_patterns_lie_where_golly_puts_them(tmp_path, name):
    text, expected, warning = RECORDED[name]
    cells, warned = read(tmp_path, text)
    np.testing.assert_array_equal(cells, expected)
    assert warning in warned if warning else not warned


@pytest.mark.parametrize("suffix", ["T0", "T0,0", "P0,0", "T"])
def test_a_grid_with_no_sides_is_unbounded(tmp_path, suffix):
    cells, _ = read(tmp_path, header(3, 3, suffix) + GLIDER)
    np.testing.assert_array_equal(cells, glider_at(0, 0, 3, 3))


@pytest.mark.parametrize(
    "text", ["#R B3/S23:T8,7\nx = 3, y = 3\n" + GLIDER, f"#Life 1.05\n#r B3/S23:T8,7\n{ROWS}"]
)
def test_a_rule_line_that_golly_skips_is_named_and_can_be_mended(tmp_path, text):
    cells, warned = read(tmp_path, text)
    assert cells.shape == (3, 3)
    written, advised = re.search(r"line (#.) was ignored: write (#.)", warned).groups()
    assert read(tmp_path, text.replace(written, advised))[0].shape == (7, 8)


def test_each_pattern_of_a_file_has_its_own_grid(tmp_path):
    stack, _ = read(tmp_path, f"#r B3/S23:T8,7\nx = 3, y = 3\n{GLIDER}\n" * 2, each=True)
    np.testing.assert_array_equal(stack, [glider_at(3, 2)] * 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (header(3, 3, "T0,7") + GLIDER, "infinite tube"),
        (header(3, 3, "T8,7+1") + GLIDER, "shifted torus"),
        ("#r B3/S23:K8*,7\nx = 3, y = 3\n" + GLIDER, "Klein bottle"),
        (f"#Life 1.05\n#R B3/S23:S8\n{ROWS}", "sphere"),
        ("[M2]\n#R B3/S23:C8,7\n*$\n4 0 0 0 1", "cross-surface"),
        ("#CXRLE Pos=3,3\n" + header(3, 3) + GLIDER, "outside its 8x7 grid"),
        ("#Life 1.06\n#R B3/S23:T8,7\n0 0\n4 0", "outside its 8x7 grid"),
        ("#Life 1.06\n#R B3/S23:T999999,999999\n0 0", "too large"),
    ],
)
def test_what_is_no_torus_is_refused(tmp_path, text, cause):
    with pytest.raises(MajorcaError, match=cause):
        read(tmp_path, text)


def random_file(rng):
    """The text of a pattern on a grid, and the grid's width and height."""
    width, height = rng.randint(1, 12), rng.randint(1, 12)
    rule = f"B3/S23:{rng.choice('TTtP')}{width},{height}"
    if rng.random() < 0.15:
        rule, height = f"B3/S23:T{width}", width
    reach = rng.choice([2, 4, 14])
    columns, rows = rng.randint(1, reach), rng.randint(1, reach)
    lines = ["".join(rng.choices("bo", k=columns)) for _ in range(rows)]
    x, y = rng.randint(-width // 2, 0), rng.randint(-height // 2, 0)
    kind = rng.choice(["header", "header", "header", "above", "below", "alone", "1.05", "1.06"])
    if kind == "1.05":
        picture = "\n".join(lines).replace("b", ".").replace("o", "*")
        return f"#Life 1.05\n#R {rule}\n#P {x} {y}\n{picture}\n", width, height
    if kind == "1.06":
        live = [(c, r) for r in range(rows) for c in range(columns) if lines[r][c] == "o"]
        points = "".join(f"{x + c} {y + r}\n" for c, r in live)
        return f"#Life 1.06\n#R {rule}\n{points}", width, height
    claimed = [rng.choice([0, side, side, rng.randint(1, 14)]) for side in (columns, rows)]
    sides = f"x = {claimed[0]}, y = {claimed[1]}"
    opening = {
        "header": f"{sides}, rule = {rule}",
        "above": f"#r {rule}\n{sides}",
        "below": f"{sides}, rule = B3/S23:T5,4\n#r {rule}",
        "alone": f"#r {rule}",
    }[kind]
    position = f"#CXRLE Pos={x},{y} Gen=3\n"
    comments = rng.choice(["", "", "#C a\n", position, position + "#C a\n", "#C a\n" + position])
    return f"{comments}{opening}\n{'$'.join(lines)}!\n", width, height


def golly_reads(folder, width, height):
    """The grid's cells, or None if Golly put some outside it. It saves them in b.mc too."""
    places = [(x - width // 2, y - height // 2) for y in range(height) for x in range(width)]
    script = ["load a.rle", *(f"get {x} {y}" for x, y in places), "show", "quit"]
    (folder / "script").write_text("\n".join(script) + "\n")
    options = {"cwd": folder, "capture_output": True, "text": True}
    # Golly ends even a good script with an exit code of 10.
    printed = subprocess.run(["bgolly", "--exec", "script"], **options).stdout
    cells = np.array(re.findall(r"At \S+ -> (\d)", printed), int).reshape(height, width)
    population = int(re.findall(r"(?m)^\d+: (\d+)", printed)[-1])
    save = ["bgolly", "-a", "HashLife", "-m", "0", "-o", "b.mc", "a.rle"]
    subprocess.run(save, check=True, **options)
    return cells if cells.sum() == population else None


needs_golly = pytest.mark.skipif(not shutil.which("bgolly"), reason="needs Golly")


@needs_golly
@pytest.mark.parametrize("name", [name for name in RECORDED if name != "macrocell"])
def test_the_record_is_what_golly_reads(tmp_path, name):
    text, expected, _ = RECORDED[name]
    (tmp_path / "a.rle").write_text(text + "\n")
    np.testing.assert_array_equal(golly_reads(tmp_path, *expected.shape[::-1]), expected)


@needs_golly
def test_random_patterns_and_headers_against_golly(tmp_path):
    rng, agreed = random.Random(1), 0
    for _ in range(60):
        text, width, height = random_file(rng)
        (tmp_path / "a.rle").write_text(text)
        expected = golly_reads(tmp_path, width, height)
        for name in ("a.rle", "b.mc"):
            if expected is None:
                with pytest.raises(MajorcaError, match="outside its"):
                    majorca.load(tmp_path / name)
            else:
                np.testing.assert_array_equal(majorca.load(tmp_path / name), expected, text)
        agreed += expected is not None
    assert agreed > 30
