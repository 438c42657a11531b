import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import majorca
from majorca import MajorcaError, MajorcaWarning
from majorca.notation import Rule, box, coin, count, diamond, majority, row, s, table, where

INPUTS = Path(__file__).parents[1] / "data/inputs"
GKL = "005f005f005f005f005fff5f005fff5f"
GKL_BITS = f"{int(GKL, 16):0128b}"
RINGS = np.random.default_rng(1).integers(0, 2, (40, 67))
BOARD = np.random.default_rng(2).integers(0, 2, (61, 83))

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")


def digits(lattice):
    return "/".join("".join(map(str, each)) for each in np.atleast_2d(lattice))


def same_on_rings(a, b):
    return np.array_equal(majorca.step(RINGS, a, each=True), majorca.step(RINGS, b, each=True))


def text_of(name):
    return (INPUTS / name).read_text().strip()


@pytest.mark.parametrize(
    ("form", "name"),
    [
        (INPUTS / "gkl.bits", "gkl"),
        (str(INPUTS / "gkl_list.json"), "gkl"),
        ("bits:" + text_of("gkl.bits"), "gkl"),
        ("hex:reversed:" + text_of("gkl_wolf.hex"), "gkl"),
        (f"hex:reversed:{INPUTS / 'gkl_wolf.hex'}", "gkl"),
        (f"0x{int(GKL_BITS[::-1], 2):032x}", "gkl"),
        ("GKL", "gkl"),
        ("wolfram:r3:reversed:" + text_of("phi_par_reversed.num"), "phi-par"),
        (f"reversed:{INPUTS / 'phi_par_reversed.num'}", "phi-par"),
    ],
)
def test_published_forms_are_the_rule_that_they_name(form, name):
    assert same_on_rings(form, name)


@pytest.mark.parametrize(
    "form",
    [
        text_of("life.map"),
        INPUTS / "life.map",
        INPUTS / "life.hex",
        "hex:moore:" + text_of("life.hex"),
        "B3/S23",
        "b3s23",
        "23/3",
        "outer-totalistic:224",
    ],
)
def test_life_moves_a_glider(form):
    assert digits(majorca.step(INPUTS / "glider.txt", form)) == "000000/101000/011000/010000/000000"


@pytest.mark.parametrize("cells", [row(1), row(3), diamond(1), box(1)], ids=len)
def test_a_mirrored_table_has_its_first_cell_least_significant(cells):
    entries = "".join(map(str, np.random.default_rng(5).integers(0, 2, 1 << len(cells))))
    place = {5: "von-neumann:", 9: "moore:"}.get(len(cells), f"r{len(cells) // 2}:")
    wanted = majorca.step(BOARD, table(cells[::-1], entries))
    assert not np.array_equal(wanted, majorca.step(BOARD, table(cells, entries)))
    for form in (
        f"mirrored:bits:{place}{entries}",
        f"bits:{place}reversed:mirrored:{entries[::-1]}",
        f"wolfram:mirrored:{place}{int(entries[::-1], 2)}",
    ):
        assert np.array_equal(majorca.step(BOARD, form), wanted), form


def test_traffic_mirrored_runs_the_other_way():
    assert majorca.load_scheme("mirrored:wolfram:184").forms["wolfram"] == "wolfram:226"


def test_a_totalistic_code():
    assert digits(majorca.step(INPUTS / "ring13.txt", "totalistic:r2:56")) == "0111110011110"


def test_a_table_indexed_by_a_count():
    assert same_on_rings(table(count(row(2)), "000111"), majority(row(2)))
    assert same_on_rings(table(count(row(1)), lambda k: k % 2), "wolfram:150")


@pytest.mark.parametrize(
    "rule",
    ["B3/S23", "outer_totalistic(224)", "table(2 * count(box(1)) - s, '000001110000000000')"],
)
def test_scheme_files_take_the_same_words(rule, tmp_path):
    (path := tmp_path / "life.toml").write_text(f'[rules]\nlife = "{rule}"')
    assert np.array_equal(majorca.step(BOARD, path), majorca.step(BOARD, "B3/S23"))


@pytest.mark.parametrize(
    ("form", "doubt"),
    [
        ("hex:" + GKL_BITS, "bits:"),
        ("wolfram:r3:184", "tiny"),
        ("hex:" + text_of("gkl_wolf.hex"), "other bit order"),
        ("wolfram:r3:" + text_of("phi_par_reversed.num"), "other bit order"),
    ],
)
def test_a_likely_mistake_is_named(form, doubt):
    with pytest.warns(MajorcaWarning, match=doubt):
        majorca.load_scheme(form)


@pytest.mark.parametrize("form", ["hex:" + GKL, "wolfram:1", "B3/S23", "bits:" + GKL_BITS])
def test_a_sound_form_gets_no_warning(form):
    with warnings.catch_warnings(action="error"):
        majorca.load_scheme(form)


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("bits:0101", "4 entries"),
        ("bits:00011102", "character 8"),
        ("bits:moore:00011101", "2\\^9 entries"),
        ("hex:moore:r3:00", "one neighbourhood"),
        ("B9/S23", "8 neighbours"),
        ("MAPAAAAAAAA", "86, 22 or 6"),
        ("totalistic:r1:16", "code"),
        ("184", "wolfram:184"),
        ("rule184", "wolfram:184"),
    ],
)
def test_a_bad_form_is_refused(form, cause):
    with pytest.raises(MajorcaError, match=cause):
        majorca.load_scheme(form)


@pytest.mark.parametrize(
    "text",
    [
        f"gkl {GKL}\nalso {GKL}",
        f"# tables\ngkl: {GKL_BITS}\r\n\r\nalso = {GKL_BITS}\r\n",
        f"gkl,{int(GKL_BITS[::-1], 2)}\nalso,{int(GKL_BITS[::-1], 2)}",
        f"gkl {[*map(int, GKL_BITS)]}\nalso {[*map(int, GKL_BITS)]}",
        json.dumps({"gkl": GKL, "also": GKL}),
    ],
)
def test_a_file_of_named_tables(text, tmp_path):
    (path := tmp_path / "rules.txt").write_bytes(text.encode())
    assert same_on_rings(f"{path}:also", "gkl")
    with pytest.raises(MajorcaError, match="holds 2 tables"):
        majorca.load_scheme(path)


def test_a_file_of_tables_gives_a_row_for_each(tmp_path):
    (path := tmp_path / "rules.txt").write_text("00011101\n00010111\n")
    options = {"size": 21, "steps": 40, "trials": 200, "seed": 1}
    rows = majorca.measure(f"bits:r1:{path}", **options)
    wanted = majorca.measure(["wolfram:184", "wolfram:232"], **options)
    assert [r.undecided for r in rows] == [r.undecided for r in wanted]


@pytest.mark.parametrize("cells", [row(1), row(2), row(3), diamond(1), box(1)], ids=len)
@pytest.mark.parametrize("kind", ["table", "totalistic", "outer-totalistic"])
def test_every_printed_form_reads_back(cells, kind):
    random = np.random.default_rng(len(cells))
    index = {"table": cells, "totalistic": count(cells), "outer-totalistic": 2 * count(cells) - s}
    size = {"table": 1 << len(cells), "totalistic": len(cells) + 1}.get(kind, 2 * len(cells))
    rule = table(index[kind], random.permutation(np.arange(size) % 2))
    forms = majorca.load_scheme(rule).forms
    assert {"bits", "hex", "wolfram", "reversed", kind} - {"table"} <= set(forms)
    for form in forms.values():
        assert np.array_equal(majorca.step(BOARD, form), majorca.step(BOARD, rule)), form


@pytest.mark.parametrize(
    "rule", [s[-1] & ~s[0, 1], majority(row(1)), where(s, s[1], s[-1]) ^ s[2], count(row(2)) >= 2]
)
def test_a_rule_prints_as_an_expression_of_itself(rule, tmp_path):
    (path := tmp_path / "printed.toml").write_text(f'[rules]\nprinted = "{rule!r}"')
    assert np.array_equal(majorca.step(BOARD, path), majorca.step(BOARD, rule))
    assert repr(Rule(rule)).startswith("Rule(") and "s[" in repr(Rule(rule))


def test_a_coin_that_is_read_twice_is_named_once():
    toss = coin(0.25)
    assert repr(toss & toss[1]).count("coin(") == 1
