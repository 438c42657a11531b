"""Files as people write them: each gives the right cells, or a message that names the cause."""

import csv
import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from circuits import grid
from openpyxl import Workbook
from PIL import Image

import majorca

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

SAMPLES = Path(__file__).parents[3] / "shared/lattices"
CELLS = grid("0110", "1000", "0011")


@pytest.fixture
def load(tmp_path):
    def read(content, **options):
        path = tmp_path / "lattice"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return majorca.load(path, **options)

    return read


def saved(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def image(pixels, kind="PNG", **options):
    return saved(lambda file: Image.fromarray(pixels).save(file, kind, **options))


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


@pytest.mark.skipif(not SAMPLES.exists(), reason="the public samples are not part of the project")
def test_public_samples():
    with open(SAMPLES / "manifest.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    found = [majorca.load(SAMPLES / row["file"]) for row in rows]
    assert [(*cells.shape, cells.sum()) for cells in found] == [
        (int(row["height"]), int(row["width"]), int(row["ones"])) for row in rows
    ]


SPELLINGS = [
    "0110\n1000\n0011",
    "  0110  \r\n\r\n1000\r\n0011\r\n\r\n",
    '"0110"\r"1000"\r"0011"\r',
    "Generation 10\n0110\n1000 # middle\n0011\n",
    "# a comment\n#\n0 1 1 0\n1  0 0 0 \n0 0 1 1\n",
    "0\t1\t1\t0\t\n1\t0\t0\t0\t\n0\t0\t1\t1\t\n",
    "0, 1, 1, 0\n1, 0, 0, 0\n0, 0, 1, 1\n,,,\n",
    "sep=;\n0,0;1,0;1,0;0,0\n1,0;0,0;0,0;0,0\n0,0;0,0;1,0;1,0\n",
    "0,0 1,0 1,0 0,0\n1,0 0,0 0,0 0,0\n0,0 0,0 1,0 1,0\n",
    '"0,0","1,0","1,0","0,0"\n"1,0","0,0","0,0","0,0"\n0,0,1,1\n',
    saved(lambda file: np.savetxt(file, CELLS, header="made by numpy")),
    "FALSE,TRUE,TRUE,FALSE\nTrue,False,False,False\nfalse,false,true,true\n",
    ".##.\n#...\n..##\n",
    "# a picture.\n. # # .\n# . . .\n. . # #\n",
    "My lattice,,,\n,,,\na,b,c,d\n0,1,1,0\n1,0,0,0\n0,0,1,1\n",
    "0,1,2,3\n0,1,1,0\n1,0,0,0\n0,0,1,1\n",
    ",0,1,2,3\n0,0,1,1,0\n1,1,0,0,0\n2,0,0,1,1\n",
    "   0  1  2  3\n0  0  1  1  0\n1  1  0  0  0\n2  0  0  1  1\n",
    '"V1" "V2" "V3" "V4"\n"1" 0 1 1 0\n"2" 1 0 0 0\n"3" 0 0 1 1\n',
    "r1,0,1,1,0\nr2,1,0,0,0\nr3,0,0,1,1\n",
    "4 3\n0 1 1 0\n1 0 0 0\n0 0 1 1\n",
    *(
        "Größe\n0;1;1;0\n1;0;0;0\n0;0;1;1".encode(e)
        for e in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850")
    ),
    "#N name\nx = 4, y = 3, rule = B3/S23\nb2o$o$2b2o!ignored",
    "x=4,y=3,rule=R5,C0,M1,S34..58,B34..45,NM:T4,3\n.2A$A$2.2A",
    "b2o$o$2b2o!",
    "!Name: it\n.OO\nO\n..OO\n\n",
    "#Life 1.05\n#D text\n#P -1 -1\n.**\n*\n#P 1 1\n**\n",
    "#Life 1.06\n0 -1\n1 -1\n-1 0\n1 1\n2 1\n2 1\n",
    "P1\n# comment\n4 3\n011 010\n000011",
    "P1\r\n4 3\r\n011010000011".encode("utf-16"),
    b"P4\n4 3\n\x6f\x8f\x3f",
    "[[0, 1, 1, 0], [true, false, false, false], [0.0, 0.0, 1.0, 1.0]]",
    '{"width": 4, "cells": ["0110", "1000", "0011"]}',
    "(* Created with the Wolfram Language *)\n{{0, 1, 1, 0}, {1, 0, 0,\n 0}, {0., 0., 1., 1.}}",
    str(CELLS),
    f"```json\n// a comment\n{CELLS.tolist()}\n```\n",
    *(
        saved(lambda file, a=a: np.save(file, a))
        for a in (CELLS == 1, CELLS.astype(">f4"), np.asfortranarray(CELLS))
    ),
    image(CELLS == 0),
    image((CELLS == 0) * np.uint16(65535)),
    *(image((CELLS == 0) * np.uint8(255), kind) for kind in ("GIF", "BMP", "TIFF", "PPM")),
    image(np.dstack([0 * CELLS] * 3 + [255 * CELLS])),
    workbook(
        ["Title"], [], [None, "a", "b", "c", "d"], *([None, *row] for row in (CELLS == 1).tolist())
    ),
    workbook([None, 0, 1, 2, 3], *([k, *row] for k, row in enumerate(CELLS.tolist()))),
]


@pytest.mark.parametrize("content", SPELLINGS, ids=range(len(SPELLINGS)))
def test_spellings_of_one_lattice(load, content):
    np.testing.assert_array_equal(load(content), CELLS)


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("0101", ["0101"]),
        ("0\n1\n1", ["0", "1", "1"]),
        ("01\n01", ["01", "01"]),
        ("0,1\n1,0", ["01", "10"]),
        (",0,1\n0,1,1\n1,0,1", ["11", "01"]),
        ("####\n#..#\n####", ["1111", "1001", "1111"]),
        ("o12$o!", ["1", *"0" * 11, "1"]),
        ("x = 12, y = 1\n1\n1bo!", ["0" * 11 + "1"]),
        ("!\nO\n\n.O", ["10", "00", "01"]),
        ("x = 3, y = 1, rule = B3/S23:T6,4\n3o!", ["000000", "000000", "001110", "000000"]),
        (
            "#CXRLE Pos=-2,-1 Gen=5\nx = 1, y = 1, rule = B3/S23:T5,3\no!",
            ["10000", "00000", "00000"],
        ),
    ],
)
def test_shapes(load, content, rows):
    np.testing.assert_array_equal(load(content), grid(*rows))


def test_a_palette_is_read_by_colour_not_by_index(load):
    picture = Image.fromarray(CELLS).convert("P")
    picture.putpalette([255, 255, 255, 0, 0, 0])
    np.testing.assert_array_equal(load(saved(lambda file: picture.save(file, "PNG"))), CELLS)


@pytest.mark.parametrize(
    ("content", "flag", "options"),
    [
        ("-1 1 1 -1\n1 -1 -1 -1\n-1 -1 1 1", "--spins", {"spins": True}),
        (saved(lambda file: np.save(file, 2 * CELLS.astype(int) - 1)), "--spins", {"spins": True}),
        (",1,1,\n1,,,\n,,1,1", "--empty", {"empty": 0}),
        (workbook([None, 1, 1], [1], [None, None, 1, 1]), "--empty", {"empty": 0}),
        ("1,0\n2,0\n0,1\n2,2\n3,2", "--coordinates", {"coordinates": "xy"}),
        ("x,y\n1,0\n2,0\n0,1\n2,2\n3,2", "--coordinates", {"coordinates": "xy"}),
        ("11 10\n12 10\n10 11\n12 12\n13 12", "--coordinates", {"coordinates": "xy"}),
        ("[[0,1],[0,2],[1,0],[2,2],[2,3]]", "--coordinates", {"coordinates": "rc"}),
        (image(200 - 150 * CELLS), "--threshold", {"threshold": 128}),
    ],
    ids=range(9),
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(load, content, flag, options):
    with pytest.raises(majorca.MajorcaError, match=flag):
        load(content)
    np.testing.assert_array_equal(load(content, **options), CELLS)


def test_a_skipped_column_is_said(load):
    with pytest.warns(majorca.MajorcaWarning, match="column 3 is empty"):
        assert load("0,1,\n1,1,").shape == (2, 2)


def test_a_cover_sheet_is_passed_over(load):
    book = Workbook()
    book.active.append(["Notes"])
    book.create_sheet("data").append([0, 1, 1])
    with pytest.warns(majorca.MajorcaWarning, match="only 'data' was read"):
        assert load(saved(book.save)).tolist() == [[0, 1, 1]]


def test_an_inferred_size_is_said_and_can_be_padded(load):
    with pytest.warns(majorca.MajorcaWarning, match="2x1 was inferred"):
        load("!\n.O")
    np.testing.assert_array_equal(load("!\n.O", size="3x2"), grid("010", "000"))
    with pytest.raises(majorca.MajorcaError, match="does not fit"):
        load("0101", size=3)


REFUSED = [
    ("01x0\n1000\n0011", "line 1, column 3 is 'x'"),
    ("0,1,x,0\n1,0,0,0", "line 1, column 3 is 'x'"),
    ("nan,nan,nan\n1,0,0", "line 1, column 1 is 'nan'"),
    ("#DIV/0!,1,1\n1,0,0", "line 1, column 1 is '#DIV/0!'"),
    ("2,2,2\n1,0,0", "line 1, column 1 is '2'"),
    ("0,1,1\n1,0\n", "line 2 has 2 cells"),
    ("0 0.5 1\n1 0 0", "'0.5'"),
    (".##.\n#.?.\n..##", "line 2, column 3"),
    ("[[0, 1, 2], [0, 1, 1]]", "row 1, column 3"),
    ("[[0, 1], [0, 1]", "brackets"),
    ("x = 999999999, y = 999999999\no!", "too large"),
    ("99999999999o!", "too large"),
    ("99999$99999o!", "too large"),
    ("#Life 1.06\n0 0\n999999999 999999999", "too large"),
    ("P4 999999999 999999999 ", "too large"),
    ("P1 2 2 0 1 1 0 1", "5 cells follow"),
    ("x = 2, y = 1\n3o!", "outside its 2x1 grid"),
    ("x = 2, y = 1\nAB!", "line 2: 'B' is a further state"),
    ("x = 1, y = 1, rule = B3/S23:T10+1,6\no!", "shifted torus"),
    ("x = 1, y = 1, rule = B3/S23:K10*,6\no!", "Klein bottle"),
    (saved(lambda file: np.save(file, np.array([{}]))), "never loaded"),
    (saved(lambda file: np.save(file, CELLS))[:-1], "12 bytes, but the file has 11"),
    (pickle.dumps(CELLS), "binary data"),
    (image(np.dstack([0 * CELLS + 255] * 3 + [255 * CELLS])), "white on transparent"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refusals(load, content, cause):
    with pytest.raises(majorca.MajorcaError, match=f"lattice: .*{cause}"):
        load(content)


@pytest.mark.parametrize("number", range(len(SPELLINGS)))
@pytest.mark.sampled
def test_damaged_files_raise_only_our_error(load, number):
    content = SPELLINGS[number]
    content, rng = (
        content.encode() if isinstance(content, str) else content,
        np.random.default_rng(number),
    )
    patches = [
        b"",
        b"",
        b"\n",
        b",",
        b'"',
        b"-",
        b"9" * 5,
        b"9" * 5000,
        b"\xff",
        b"\0",
        b"$",
        b"[",
        b"#",
        b" ",
    ]
    for _ in range(150):
        cut, rest = rng.integers(len(content)), rng.choice([0, 1, 1, 3, len(content)])
        patch = patches[rng.integers(len(patches))] if rng.random() < 0.7 else rng.bytes(1)
        try:
            cells = load(content[:cut] + patch + content[cut + rest :])
        except majorca.MajorcaError as error:
            assert "\n" not in str(error)
        else:
            assert cells.ndim == 2 and cells.size and cells.max() <= 1
