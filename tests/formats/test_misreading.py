"""Files that invite a plausible wrong answer: each is read rightly, and every guess is said."""

import io
import struct
import warnings
from pathlib import Path

import numpy as np
import pytest
from circuits import grid
from click.testing import CliRunner
from openpyxl import Workbook
from PIL import Image

import majorca
from majorca.cli import convert
from majorca.formats.files import lost_by_rewriting

FAULTS = Path(__file__).parents[1] / "data/faults"
GLIDER, FIVE = "010/001/111", "10011/00100/11100"
CELLS = grid(*FIVE.split("/"))


@pytest.fixture
def file(tmp_path):
    def place(content):
        if isinstance(content, Path):
            return content
        path = tmp_path / "lattice"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return place


def read(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cells = majorca.load(path, **options)
    rows = "/".join("".join(map(str, row)) for row in cells.tolist())
    return rows, "\n".join(str(warning.message) for warning in caught)


def workbook(*sheets):
    book = Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"more{number}") if number else book.active
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def image(kind, first, *more):
    options = {"save_all": True, "append_images": list(map(Image.fromarray, more))} if more else {}
    Image.fromarray(first).save(buffer := io.BytesIO(), kind, **options)
    return buffer.getvalue()


def tiff(levels, order, photometric):
    pixels = levels.astype(levels.dtype.newbyteorder(order)).tobytes()
    tags = {256: levels.shape[1], 257: len(levels), 258: 8 * levels.itemsize, 262: photometric}
    tags |= {273: 8, 278: len(levels), 279: len(pixels), 339: "uif".index(levels.dtype.kind) + 1}
    entries = [struct.pack(order + "HHIHH", tag, 3, 1, value, 0) for tag, value in tags.items()]
    head = (b"II" if order == "<" else b"MM") + struct.pack(order + "HI", 42, 8 + len(pixels))
    return head + pixels + struct.pack(order + "H", len(tags)) + b"".join(entries) + bytes(4)


PAIRS = ["OX", "ox", "o1", "O#", "o*", "oO", ".1", "0X", "-+", "bo", "FT", ".$", ".A", ".0", "○●"]
MOVED = "000000/000000/000100/000010/001110/000000"
READ = [
    (FAULTS / "xo.txt", {}, "1000/0010/0000", "'O' as 0 and 'X' as 1"),
    (FAULTS / "o1.txt", {}, "1001/0100", "'o' as 0 and '1' as 1"),
    (FAULTS / "two.rle", {}, GLIDER, "of 2 patterns, only the first"),
    (
        FAULTS / "dims_coords.txt",
        {"coordinates": "rc"},
        "0100000/0010000/1110000/0000000/0000000/0000000/0000001",
        "line 1 was read as a cell, but may be the size (6x6, 5 ones)",
    ),
    (
        FAULTS / "dims_coords.txt",
        {"coordinates": "rc", "size": "6x6"},
        "010000/001000/111000/000000/000000/000000",
        "line 1 was skipped as the size",
    ),
    (FAULTS / "series_noidx.csv", {}, "0/0/1/1/0/1/1/1", "may be a header"),
    (FAULTS / "ring_savetxt.txt", {}, "0/1/1/0/1/1/1", "as a ring, give --transpose"),
    (FAULTS / "bare_p.lif", {}, GLIDER, "3x3 was inferred"),
    (FAULTS / "off.lif", {"size": "6x6"}, MOVED, None),
    (FAULTS / "x0.rle", {}, GLIDER, "3x3, was inferred"),
    (FAULTS / "w16.tif", {}, FIVE, None),
    (FAULTS / "i32.tif", {"threshold": 128}, FIVE, "out of 255"),
    (FAULTS / "far.xlsx", {}, FIVE, None),
    ("1\n1\n0\n", {"transpose": True, "size": "4x1"}, "1100", None),
    ("#Life 1.05\n#P 3 2\n*\n.*\n#P 2 4\n***", {"size": 6}, MOVED, None),
    ("#Life 1.06\n-1 0\n0 1", {"size": 2}, "10/01", "was moved"),
    ("#Life 1.06\n0 0\n#Life 1.06\n1 1", {}, "1", "of 2 patterns"),
    ("#Life 1.05\n#P 0 0\n*\n#Life 1.05\n#P 0 0\n**", {}, "1", "of 2 patterns"),
    ("!Name: a\n.O\n!Name: b\nO.\n", {}, "01", "of 2 patterns"),
    (".O\nO.\n\nOO\n..", {}, "01/10/00/11/00", "may separate 2 frames of 2x2"),
    ("#C hi!\nx = 1, y = 1\no! Enjoy!", {}, "1", None),
    ("bo$o!\n2o$2o!", {}, "01/10", "of 2 patterns"),
    ("x = 2, y = 2\nbo$", {}, "01/00", "cut short"),
    ("P1 2 1 0 1\nP1 2 1 1 1", {}, "01", "of 2 images"),
    (b"P4 2 1 \x40P4 2 1 \xc0", {}, "01", "of 2 images"),
    (b"P5 2 1 255 \xff\0P5 2 1 255 \0\0", {}, "01", "of 2 images"),
    ("P2 2 1 1000 1000 0", {}, "01", None),
    (image("TIFF", CELLS == 0, CELLS == 1), {}, FIVE, "of 2 frames"),
    (image("PNG", (CELLS == 0) * np.uint16(255)), {"threshold": 128}, FIVE, "out of 255"),
    (image("PNG", np.uint8([[0, 1]])), {"threshold": 128}, "11", "one side of the threshold"),
    (" # \n  #\n###", {}, GLIDER, "a space as 0"),
    (" *\n  *\n***", {}, GLIDER, "a space as 0"),
    ("3 3\n010\n001\n111", {}, GLIDER, "line 1 was skipped as the size"),
    ("3\n\n.#.\n..#\n###", {}, GLIDER, "line 1 was skipped as the size"),
    ("5x3\n10011\n00100\n11100", {}, FIVE, "line 1 was skipped as the size"),
    ("5\n3\n10011\n00100\n11100", {}, FIVE, "line 2 was skipped as the size"),
    ("3 3\n0 1 0\n0 0 1\n1 1 1\n1", {}, GLIDER, "line 5, a number below the rows"),
    ("# 1\n111\n111", {}, "111/111", None),
    ("a,b\nX,O\nO,O", {}, "10/00", "line 1 was skipped"),
    ("#O#\n#OO", {}, "101/100", "'#' as 1"),
    ("0\nTrue\nFalse", {"transpose": True}, "10", "line 1 was read as the header"),
    ("0,1\n1,1\n1,0", {}, "01/11/10", "may be a header"),
    ("010\n# note\n001\n111", {}, GLIDER, "2 blocks of rows"),
]


@pytest.mark.parametrize(("content", "options", "rows", "note"), READ, ids=range(len(READ)))
def test_cells_and_what_is_said_of_them(file, content, options, rows, note):
    found, said = read(file(content), **options)
    assert found == rows
    assert note in said if note else not said


@pytest.mark.parametrize("gap", ["", " ", ","])
@pytest.mark.parametrize("pair", PAIRS)
def test_a_picture_in_any_two_symbols(file, pair, gap):
    text = "\n".join(gap.join(pair[cell] for cell in row) for row in CELLS)
    found, said = read(file(text))
    assert found == FIVE
    assert f"'{pair[0]}' as 0 and '{pair[1]}' as 1" in said


def test_a_picture_with_no_likelier_meaning_is_a_question(file):
    with pytest.raises(majorca.MajorcaError, match="which is 1"):
        majorca.load(file("X#X\n##X"))


def test_comments_alone_are_no_picture(file):
    with pytest.raises(majorca.MajorcaError, match="no cells"):
        majorca.load(file("#MCell 4.00\n#D\n#D\n#L 2A$A"))


FRAMES = [
    (FAULTS / "frames_hash.txt", 3, "6x5"),
    ("010\n001\n\n111\n000\n", 2, "3x2"),
    ("Step 1\n0,1,0\n0,0,1\nStep 2\n1,1,1\n0,0,0\n", 2, "3x2"),
    ("t = 0\nXOO\nOOX\nt = 1\nOOO\nOOO\n", 2, "3x2"),
    (".#.\n..#\n---\n###\n...\n", 2, "3x2"),
    ("0,1,0\n0,0,1\n,,\n1,1,1\n0,0,0\n", 2, "3x2"),
    ("# step 0\n0101\n# step 1\n0110\n", 2, "4x1"),
    ("010\n001\n\n11\n00\n", 2, "3x2, 2x2"),
    (workbook([[0, 1, 0], [0, 0, 1], [], [1, 1, 1], [0, 0, 0]]), 2, "3x2"),
]


@pytest.mark.parametrize(("content", "count", "size"), FRAMES, ids=range(len(FRAMES)))
def test_frames_are_never_merged(file, content, count, size):
    with pytest.raises(majorca.MajorcaError, match=f"{count} frames of {size}:"):
        majorca.load(file(content))
    assert lost_by_rewriting(file(content)).startswith(f"{count - 1} further frame")


@pytest.mark.parametrize("photometric", [0, 1])
@pytest.mark.parametrize(
    ("kind", "top"),
    [
        *(
            (order + kind, np.iinfo(kind).max)
            for order in "<>"
            for kind in ["u1", "i1", "u2", "i2", "i4"]
        ),
        *[
            ("<u4", 2**32 - 1),
            ("<u2", 4095),
            (">u2", 255),
            ("<i4", 65535),
            ("<f4", 1),
            (">f4", 255),
        ],
    ],
)
def test_deep_tiffs(file, kind, top, photometric):
    levels = np.where(photometric == CELLS, 0, top).astype(kind)
    path = file(tiff(levels, kind[0], photometric))
    assert read(path)[0] == read(path, threshold=128)[0] == FIVE


def test_a_formula_with_no_value_is_named(file):
    with pytest.raises(majorca.MajorcaError, match=r"cell A4 .* formula with no saved value"):
        majorca.load(FAULTS / "form.xlsx")
    with pytest.raises(majorca.MajorcaError, match="cell A1"):
        majorca.load(file(workbook([["=1", "=0"]])), empty=0)


@pytest.mark.parametrize(("name", "ones"), [("acorn", 7), ("rabbits", 9)])
def test_gollys_samples_with_a_bare_position(name, ones):
    path = Path(f"/usr/share/golly/Patterns/Life/Methuselahs/{name}.lif")
    if not path.exists():
        pytest.skip("Golly is not installed")
    assert read(path)[0].count("1") == ones


def test_transpose_on_the_command_line(file, tmp_path):
    ring = tmp_path / "ring.txt"
    CliRunner().invoke(convert.command, [str(file("1\n1\n0\n")), str(ring), "--transpose"])
    assert ring.read_text() == "110\n"


LOST = [
    ("# a comment\n010\n111\n", None),
    (workbook([[0, 1]], []), None),
    (FAULTS / "absent.txt", None),
    (workbook([[0, 1]], [["notes"]]), "1 other sheet ('more1')"),
    (FAULTS / "two.rle", "1 further pattern"),
    ("-1 1\n1 1\n\n1 1\n1 -1\n", "1 further frame"),
    (image("TIFF", CELLS == 0, CELLS == 1, CELLS == 0), "2 further frames"),
]


@pytest.mark.parametrize(("content", "lost"), LOST, ids=range(len(LOST)))
def test_what_rewriting_would_lose(file, content, lost):
    assert lost_by_rewriting(file(content)) == lost
