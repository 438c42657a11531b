"""Tables that hold other things beside their cells, and the user's choice of columns."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

import majorca
from majorca.starts.parsing import parse_starts

CASES = Path(__file__).parents[1] / "data/lattices"
RINGS = ["110010111", "010100111", "011001100", "001001101", "010101010", "011001110"]
CELLS = [list(map(int, ring)) for ring in RINGS]
LABELS = [int(sum(cells) > 4) for cells in CELLS]
NAMES = ",".join(f"c{k}" for k in range(9))

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")


def table(header, row):
    """`row` is a format, with the fields k, cells, ring, label and word."""
    lines = [
        row.format(k=k, cells=",".join(ring), ring=ring, label=label, word=("low", "high")[label])
        for k, (ring, label) in enumerate(zip(RINGS, LABELS))
    ]
    return "\n".join([header, *lines] if header else lines) + "\n"


@pytest.fixture
def rings(tmp_path):
    def rings(text, **options):
        (tmp_path / "f.csv").write_text(text)
        return majorca.load(tmp_path / "f.csv", each=True, **options)[:, 0].tolist()

    return rings


@pytest.mark.parametrize("name", ["labelled.csv", "bits_and_label.csv"])
def test_a_label_beside_the_starts_is_no_cell(name):
    with pytest.warns(majorca.MajorcaWarning) as said:
        [row] = majorca.measure("gkl", start=CASES / name, seed=1)
    [plain] = majorca.measure("gkl", start=CELLS, seed=1)
    assert (row.width, row.trials, row.start) == (9, 6, plain.start)
    assert any("was skipped" in str(w.message) and "column '" in str(w.message) for w in said)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (f"label,{NAMES}", "{label},{cells}"),
        (f"{NAMES},Mehrheit", "{cells},{label}"),
        (f"{NAMES},y", "{cells},{label}"),
        (f"{NAMES},class", "{cells},{word}"),
        (f",{NAMES},target", "{k},{cells},{label}"),
        (",0,1,2,3,4,5,6,7,8,majority", "{k},{cells},{label}"),
        ("0,1,2,3,4,5,6,7,8,majority", "{cells},{label}"),
        (f"{NAMES},label", '"r{k}",{cells},{label}'),
        ("a,b,c,d,e,f,g,h,i,answer", "{cells},{label}"),
        ("nw,north,ne,west,centre,east,sw,south,se,label", "{cells},{label}"),
        ("id,ic,density,label", "{k},{ring},0.5,{label}"),
        ("ic,label", "{ring},{word}"),
        ("ic,label", '"[{cells}]",{label}'),
        ("", "{ring} {label}"),
        ("", "{label};{ring}"),
    ],
)
def test_other_columns_are_skipped_with_a_warning(tmp_path, header, row):
    with pytest.warns(majorca.MajorcaWarning, match="column.* skipped"):
        (tmp_path / "f.csv").write_text(table(header, row))
        [start] = parse_starts(tmp_path / "f.csv", dimensions=[1])
    assert start.stack[:, 0].tolist() == CELLS


def test_a_separator_at_the_end_makes_no_boards_of_rings(rings):
    assert rings(table(f"{NAMES},majority,", "{cells},{label},")) == CELLS


def test_a_label_with_no_name_is_noticed(rings):
    with pytest.warns(majorca.MajorcaWarning, match="majority of the others.*--drop -1"):
        assert len(rings(table("", "{cells},{label}"))[0]) == 10


@pytest.mark.parametrize(
    "choice",
    [
        {"drop": "seed,majority"},
        {"drop": ["SEED", -1]},
        {"drop": (1, 11)},
        {"columns": "c0..c8"},
        {"columns": range(2, 11)},
        {"columns": "c0..majority", "drop": "majority"},
    ],
)
def test_columns_by_name_number_and_range(rings, choice):
    assert rings(table(f"seed,{NAMES},majority", "77,{cells},{label}"), **choice) == CELLS


def test_the_choice_holds_in_every_kind_of_table(rings, tmp_path):
    labelled = np.column_stack([CELLS, LABELS])
    for text in (table("", "{ring}{label}"), str(labelled), table("", "{cells},{label}") * 999):
        assert rings(text, drop=10)[:6] == CELLS
    np.save(tmp_path / "f.npy", labelled)
    book = openpyxl.Workbook()
    for row in [[*NAMES.split(","), "majority"], *labelled.tolist()]:
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    assert majorca.load(tmp_path / "f.npy", drop=-1).tolist() == CELLS
    assert majorca.load(tmp_path / "f.xlsx").tolist() == CELLS
    assert majorca.load(tmp_path / "f.xlsx", columns="c0..majority").shape == (6, 10)
    assert rings("0,1,1\n1,0,0", columns="3..1") == [[1, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize(
    ("text", "choice", "cause"),
    [
        (table(f"{NAMES},label", "{cells},1"), {"drop": "lable"}, "did you mean label"),
        ("0,1,1\n1,0,0", {"drop": "label"}, "no header, and its columns are numbered from 1 to 3"),
        ("0,1,1\n1,0,0", {"columns": 0}, "no column '0'"),
        ("0,1,1\n1,0,0", {"drop": "1..3"}, "every column"),
        ("x = 2, y = 1\n2o!", {"drop": 1}, "this is a picture"),
        ("ic,label\n110010111,1\n10100111,1", {}, "leading zeros"),
        ("ic,label\n110010111,1\n1100x0111,1", {}, "line 3, column 1"),
    ],
)
def test_refusals(rings, text, choice, cause):
    with pytest.raises(majorca.MajorcaError, match=cause):
        rings(text, **choice)


def test_cells_is_only_for_pictures(rings):
    with pytest.raises(majorca.MajorcaError, match="--cells is for images"):
        rings("0110", cells="2x1")
