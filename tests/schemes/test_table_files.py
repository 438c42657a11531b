"""Files of tables, case by case. `test_table_layouts.py` tries layouts at random."""

import gzip
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from table_reading import (
    DAS,
    DAS_HEX,
    GKL,
    GKL_HEX,
    elementary,
    entries_of,
    grouped,
    messages_for,
    tables_in,
    truth_table,
    wolfram,
)

import majorca
from majorca import MajorcaError
from majorca.notation import diamond, table
from majorca.schemes.loading import load_schemes

SAMPLES = Path(__file__).parents[1] / "data/table_files"
TRAFFIC, MAJORITY = elementary(184), elementary(232)
TRUTH = truth_table(TRAFFIC)


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """Saves text, lines or a JSON object as rules.txt, in the working folder."""
    monkeypatch.chdir(tmp_path)

    def save(content):
        if isinstance(content, list):
            content = "\n".join(content)
        text = json.dumps(content) if isinstance(content, dict) else content
        Path("rules.txt").write_text(text + "\n", encoding="utf-8")
        return "rules.txt"

    return save


@pytest.mark.parametrize(
    ("file", "wanted"),
    [
        ("truth_table_232.txt", {"truth_table_232": MAJORITY}),
        ("two_row_232.txt", {"two_row_232": MAJORITY}),
        ("truth_184.csv", {"truth_184": TRAFFIC}),
        ("rule_with_radius.json", {"rule_with_radius": MAJORITY}),
        ("rule_score.csv", {"rule_score:1": TRAFFIC, "rule_score:2": MAJORITY}),
        ("name_rule_generation.csv", {"a": elementary(18), "b": elementary(23)}),
        ("name_rule_fitness.csv", {"gkl": GKL, "das": DAS}),
        ("spaced_names.txt", {"GKL 1978": GKL, "Das rule": DAS}),
        ("pandas.csv", {"0": GKL, "1": DAS}),
        ("one_rule.npy", {"one_rule": GKL}),
        ("gkl_savetxt.txt", {"gkl_savetxt": GKL}),
    ],
)
def test_a_sample_is_read_as_its_tables(file, wanted):
    assert {each.name: entries_of(each) for each in load_schemes(SAMPLES / file)} == wanted


def test_groups_on_two_lines_are_ambiguous_until_a_radius_is_given():
    with pytest.raises(MajorcaError, match=r"ambiguous.*r3:"):
        load_schemes(SAMPLES / "gkl_two_rows.txt")
    assert tables_in(f"r3:{SAMPLES / 'gkl_two_rows.txt'}") == [GKL]


@pytest.mark.parametrize("name", ["script.py", "script.txt"])
def test_a_script_is_refused(name, tmp_path):
    shutil.copy(SAMPLES / "script.py.txt", tmp_path / name)
    with pytest.raises(MajorcaError, match="program"):
        load_schemes(tmp_path / name)


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        (grouped(GKL_HEX, 8), {"rules": GKL}),
        (grouped(GKL_HEX, 2), {"rules": GKL}),
        (grouped(GKL, 8, "\n"), {"rules": GKL}),
        (grouped(GKL, 80, "\n"), {"rules": GKL}),
        (grouped(GKL, 1, "\n"), {"rules": GKL}),
        (f"hex:{grouped(GKL_HEX, 8)}", {"rules": GKL}),
        (f"gkl {grouped(GKL_HEX, 8)}\ndas {grouped(DAS_HEX, 8)}", {"gkl": GKL, "das": DAS}),
        (f"gkl {grouped(GKL, 1, ',')}", {"gkl": GKL}),
        (f"gkl {wolfram(GKL):,}".replace(",", " "), {"gkl": GKL}),
        (f"gkl: 0x{wolfram(GKL):032x}", {"gkl": GKL}),
        (f"Best of run 7\ngkl {GKL_HEX} # good\ndas {DAS_HEX}#ok\n% end", {"gkl": GKL, "das": DAS}),
        (f"gkl,{GKL_HEX}\ndas {DAS_HEX}\n{GKL_HEX}", {"gkl": GKL, "das": DAS, "rules:3": GKL}),
        (f'"gkl": "{GKL_HEX}",\n"das": "{DAS_HEX}",', {"gkl": GKL, "das": DAS}),
        (f"10 {GKL_HEX}\n20 {DAS_HEX}", {"10": GKL, "20": DAS}),
        ("My rules\n184\n232", {"rules:1": TRAFFIC, "rules:2": MAJORITY}),
        ("1 184\n2 232", {"1": TRAFFIC, "2": MAJORITY}),
        ("k 184\nr 232\nid 204", {"k": TRAFFIC, "r": MAJORITY, "id": elementary(204)}),
        ("rule = 184", {"rule": TRAFFIC}),
        ("a wolfram:184\nb: bits:00010111", {"a": TRAFFIC, "b": MAJORITY}),
        ({"rule": GKL_HEX}, {"rule": GKL}),
        ({"a": 184, "b": 232}, {"a": TRAFFIC, "b": MAJORITY}),
    ],
)
def test_what_the_last_release_read_keeps_its_tables_and_labels(content, wanted, saved):
    assert {each.name: entries_of(each) for each in load_schemes(saved(content))} == wanted


@pytest.mark.parametrize(
    "content",
    [
        ", ".join(truth_table(TRAFFIC, "{cells}\u2192{out}")),
        truth_table(TRAFFIC, "f({cells}) = {out}", ","),
        truth_table(TRAFFIC, "{out} {cells}"),
        [f"{int(line[:3])},{line[-1]}" for line in TRUTH],  # without leading zeros
        ["Rule 184", *TRUTH],
        ["r,c,l,out", *(f"{','.join(line[2::-1])},{line[-1]}" for line in TRUTH)],
        ["next,x+1,x,x-1", *(f"{line[-1]},{','.join(line[2::-1])}" for line in TRUTH)],
        ["pattern 111 110 101 100 011 010 001 000", "new state 1 0 1 1 1 0 0 0"],
        ["111 110 101 100", "1 0 1 1", "011 010 001 000", "1 0 0 0"],
        ["l 0 0 0 0 1 1 1 1", "c 0 0 1 1 0 0 1 1", "r 0 1 0 1 0 1 0 1", "out 0 0 0 1 1 1 0 1"],
        {"inputs": [f"{k:03b}" for k in range(7, -1, -1)], "table": [1, 0, 1, 1, 1, 0, 0, 0]},
    ],
)
def test_a_truth_table_is_read_by_its_neighbourhoods(content, saved):
    assert tables_in(saved(content)) == [TRAFFIC]


def test_compass_points_make_a_table_of_von_neumanns_neighbourhood(saved):
    entries = "".join(map(str, np.random.default_rng(1).integers(0, 2, 32)))
    rows = [line.split(",") for line in truth_table(entries, "{cells},{out}", ",")]
    lines = [",".join([c, n, e, s, w, out]) for n, w, c, e, s, out in rows]
    board = np.random.default_rng(2).integers(0, 2, (19, 23))
    found = majorca.step(board, saved(["C,N,E,S,W,next", *lines]))
    assert np.array_equal(found, majorca.step(board, table(diamond(1), entries)))


@pytest.mark.parametrize(
    ("content", "form"),
    [
        ({"radius": 2, "rule": 184}, "wolfram:r2:184"),
        ("rule: 184\nradius: 2", "wolfram:r2:184"),
        ("name,value\nrule,184\nradius,2", "wolfram:r2:184"),
        ("r,rule\n2,184", "wolfram:r2:184"),
        ({"params": {"radius": 2}, "rules": [184]}, "wolfram:r2:184"),
        ({"rule": 56, "radius": 2, "type": "totalistic"}, "totalistic:r2:56"),
        ({"rule": 56, "radius": 2, "totalistic": True}, "totalistic:r2:56"),
        ("sum,out\n0,0\n1,0\n2,1\n3,1", "wolfram:232"),
        ({"neighborhood": "von Neumann", "table": "005f17ff"}, "hex:von-neumann:005f17ff"),
        ({"radius": 1, "table": GKL * 4}, f"bits:moore:{GKL * 4}"),
        ({"table": TRAFFIC, "mirrored": True}, "wolfram:226"),
        ("name,hex\na,17", "wolfram:232"),
    ],
)
def test_a_key_is_used(content, form, saved):
    assert majorca.load_scheme(saved(content)).forms == majorca.load_scheme(form).forms


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TRUTH[1:], "lacks 1 neighbourhood of 8: 000"),
        (truth_table(TRAFFIC, "{cells},{out}", ",")[:-1], "lacks 1 neighbourhood of 8: 111"),
        (truth_table(GKL, "{cells},{out}", ",")[:-1], "lacks 1 neighbourhood of 128"),
        ([*TRUTH, "000 1"], "gives 000 the output 0 on line 1, but 1 on line 9"),
        (["0,0,1,1", *truth_table(TRAFFIC, "{cells},{out}", ",")[1:]], "gives 001 the output 1"),
        (truth_table(TRAFFIC, "{cells} 0.{out}5"), "line 1: the output for 000 is '0.05'"),
        (["111 110 101 100 011 010 001 000", "1 0 1 1 1 0 0"], "line 2 has 7 outputs"),
        (["1*1 1", "0*0 0", "1*0 1", "0*1 0"], "no whole truth table"),
        ({"radius": 2, "table": GKL_HEX}, "128 entries, but radius 2"),
        ({"radius": 2, "rule": "wolfram:r3:184"}, "its keys give radius 2"),
        ({"rule": 184, "states": 3}, "two states"),
        ({"rule": GKL_HEX, "order": "msb"}, "either order"),
        ({"rule": GKL_HEX, "neighbourhood": "hexagonal"}, "not understood"),
        ({"best": wolfram(GKL), "mutations": 40}, "40 is too small"),
        ('{"rule": 184, "rule": 232}', "twice"),
        ("184 50\n232 12", "column 1 or column 2"),
        ("184 10111000\n232 11101000", "entry 0 last"),
        ("name,wins\na,3\nb,4", "none of its columns"),
        ("name,rule\na,11101\nb,10111", "leading zeros"),
        ("name,rule\na,4.93E+35", "line 2.*rounded"),
        (f"name,rule,score\ngkl,{GKL_HEX[:-1]}O,3", "line 2.*is no table"),
        ("name,rule,score\na,184,3\nb,,4", "line 3: the column 'rule' is empty"),
        (f"gkl {GKL_HEX}\ndas {DAS_HEX[:-1]}", "line 2.*124 entries"),
        ("00011101\n00010111\n01110110\n01111000", "ambiguous"),
        (
            ["l,c,r,out", "NaN,0,0,0", *truth_table(TRAFFIC, "{cells},{out}", ",")[1:]],
            "line 2.*NaN",
        ),
        ("0,1,2,3,4,5,6,7\n0,0,0,1,1,#N/A,0,1", "line 2: the column '5' has '#N/A'"),
        ("name,rule", "no table below the header"),
        ("", "no table"),
    ],
)
def test_a_file_that_is_not_accounted_for_is_refused(content, cause, saved):
    with pytest.raises(MajorcaError, match=cause):
        load_schemes(saved(content))


def test_a_row_of_totals_is_no_rule(saved):
    file = saved("name,rule,score\na,184,1\nb,232,2\nTotal,416,3")
    assert tables_in(file) == [TRAFFIC, MAJORITY] and "totals on line 4" in messages_for(file)[0]


def test_each_row_may_have_its_own_radius_and_kind(saved):
    assert tables_in(saved(f"radius,rule\n3,{GKL_HEX}\n1,184")) == [GKL, TRAFFIC]


def test_what_is_left_aside_is_named(saved):
    [said] = messages_for(saved(f"Run of May\nname,rule,fitness\ngkl,{GKL_HEX},0.8"))
    assert "the column 'fitness'" in said and "the title 'Run of May' on line 1" in said
    [said] = messages_for(saved({"rule": GKL_HEX, "seed": 7}))
    assert "the key 'seed'" in said


def test_a_layout_that_is_read_as_in_the_last_release_says_that_it_is_ambiguous(saved):
    [said] = messages_for(file := saved(grouped(DAS_HEX, 8, "\n")))
    assert len(tables_in(file)) == 4 and "ambiguous" in said and "r3:rules.txt" in said
    assert tables_in(f"r3:{file}") == [DAS]


def test_a_plain_truth_table_needs_no_warning(saved):
    assert messages_for(saved(truth_table(elementary(23)))) == []


def test_a_table_is_chosen_by_column_name_or_number(saved):
    file = saved(f"name,parent,child\na,{GKL_HEX},{DAS_HEX}\nb:2,{DAS_HEX},{GKL_HEX}")
    assert tables_in(f"{file}:column=child") == tables_in(f"{file}:column=3") == [DAS, GKL]
    assert tables_in(f"{file}:column=parent:b:2") == tables_in(f"{file}:column=parent:2") == [DAS]
    assert tables_in(f"hex:reversed:{file}:column=parent:a") == [GKL[::-1]]
    assert tables_in(saved({"first": [184], "last": [232, 184]}) + ":key=last") == [
        MAJORITY,
        TRAFFIC,
    ]


def test_a_workbook_is_read_from_the_sheet_that_has_tables(tmp_path):
    book = Workbook()
    book.active.append(["Notes on the runs"])
    book.active.append(["author", "Ann"])
    for row in (["name", "rule", "fitness"], ["gkl", GKL_HEX, 0.8], ["das", DAS_HEX, 1]):
        (book["final"] if "final" in book else book.create_sheet("final")).append(row)
    book.save(path := tmp_path / "runs.xlsx")
    assert tables_in(path) == [GKL, DAS]
    book.create_sheet("small").append(["traffic", 184])
    book.save(path)
    with pytest.raises(MajorcaError, match="several of its sheets"):
        load_schemes(path)
    assert tables_in(f"{path}:sheet=small") == [TRAFFIC]


@pytest.mark.parametrize(
    ("array", "wanted"),
    [
        (np.array([[*GKL], [*DAS]]).astype(float), [GKL, DAS]),
        (np.array([*TRAFFIC]).astype(int).reshape(2, 2, 2), [TRAFFIC]),
        (np.array([[*line.replace(" ", "")] for line in TRUTH[::-1]]).astype(int), [TRAFFIC]),
        (np.array([[*TRAFFIC], [*MAJORITY]] * 2).astype(int) == 1, [TRAFFIC, MAJORITY] * 2),
        (np.array([184, 232]), [TRAFFIC, MAJORITY]),
    ],
)
def test_an_array_is_read(array, wanted, tmp_path):
    np.save(path := tmp_path / "rules.npy", array)
    assert tables_in(path) == wanted


def test_a_compressed_file_is_read(tmp_path):
    (path := tmp_path / "rules.csv.gz").write_bytes(gzip.compress(f"gkl,{GKL_HEX}".encode()))
    assert tables_in(path) == [GKL]


def test_the_readers_of_formats_are_not_imported_for_an_inline_form():
    program = "import majorca, sys; majorca.load_scheme('B3/S23'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert "majorca.schemes.loading" in modules and "majorca.formats" not in modules


def wrapped(template):
    """Return GKL's entries in four labelled parts, as a console prints a long vector."""
    starts = range(0, 128, 32)
    return [template.format(k + 1, k + 32, " ".join(GKL[k : k + 32])) for k in starts]


@pytest.mark.parametrize(
    "content",
    [
        wrapped("[{0}] {2}"),
        ["x =", *wrapped("\n Columns {0} through {1}:\n\n   {2}")],
        f"c({', '.join(bit + 'L' for bit in GKL)})",
        ["| Rule | Table |", "|--|--|", f"| GKL | `{GKL_HEX}` |"],
        {"meta": {"seed": 42, "r": 3}, "population": [{"genome": GKL_HEX, "fit": 0.8}]},
    ],
    ids=["R", "Octave", "dput", "Markdown", "records"],
)
def test_a_table_as_another_program_shows_it(saved, content):
    assert [entries_of(each) for each in load_schemes(saved(content))] == [GKL]


@pytest.mark.parametrize("centre", ["state", "cell", "Current state"])
def test_wordy_headings_place_the_cells(saved, centre):
    rows = [f"{k >> 1 & 1},{k >> 2},{k & 1},{TRAFFIC[k]}" for k in range(8)]
    file = saved([f"{centre},left_neighbor,right_neighbor,new_state", *rows])
    assert [entries_of(each) for each in load_schemes(file)] == [TRAFFIC]


def test_a_binary_literal_of_eight_bits_needs_its_order(saved):
    with pytest.raises(MajorcaError, match=r"Wolfram number 184.*write bits:reversed:rules\.txt"):
        load_schemes(saved(bin(184)))
    assert [entries_of(each) for each in load_schemes("bits:reversed:rules.txt")] == [TRAFFIC]
