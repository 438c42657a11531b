"""Every piece of advice about rules and files of tables is taken from its message, and typed."""

import ast
import json
import re
from pathlib import Path

import pytest
from openpyxl import Workbook
from table_reading import (
    DAS_HEX,
    GKL,
    GKL_HEX,
    advice_in,
    grouped,
    messages_for,
    tables_in,
    truth_table,
    wolfram,
)

import majorca
from majorca.schemes import loading
from majorca.schemes.loading import load_schemes

TRUTH = "\n".join(truth_table("00011101"))
NAMED = f"my gkl,{GKL_HEX}\ndas,{DAS_HEX}"
FORMS = [
    "wolfram:r3:493275728351097185153566218236460895",
    f"wolfram:r3:reversed:{wolfram(GKL)}",
    f"0x{GKL_HEX}",
    f"hex:mirrored:{grouped(f'{wolfram(GKL):032x}', 8)}",
    f"hex:{GKL}",
    "wolfram:r3:184",
    "wolfram:r2:56",
    f"wolfram:{wolfram(GKL)}",
    "totalistic:reversed:r2:56",
    f"r3:{GKL_HEX}",
    "totalistic:56",
    "reversed:184",
    "mirrored:B3/S23",
    "B3/S23:T8,7",
    "B3/S23:P8,7",
    "R4,C0,M1,S41..81,B41..81,NM:T20,30",
    GKL_HEX,
    GKL,
    str(wolfram(GKL)),
    "12345678",
    "rule184",
    "W30",
    "999",
    "B3",
    "life",
    "gkll",
]
# Each is a file's text, and what is typed, with the file's name for the braces.
FILES = [
    (GKL_HEX, "{}"),
    (GKL_HEX, "hex:reversed:{}"),
    (GKL_HEX * 4, "{}"),
    (GKL_HEX[:8], "{}"),
    ("00010117", "{}"),
    ("12345678", "{}"),
    (f"{wolfram(GKL):032x}", "{}"),
    ("56", "totalistic:{}"),
    ("12", "totalistic:{}"),
    (GKL_HEX, "r2:{}"),
    (GKL_HEX, "{}:sheet=first"),
    (grouped(GKL, 8, "\n"), "{}"),
    (grouped(DAS_HEX, 8, "\n"), "{}"),
    (grouped(grouped(GKL_HEX, 8) + " ", 18, "\n"), "{}"),
    (grouped(GKL_HEX, 8, ","), "{}"),
    ("184 50\n232 12", "{}"),
    ("184 10111000", "{}"),
    (f"name,the parent,a: child\nx,{GKL_HEX},{DAS_HEX}", "{}"),
    (f"name,first,last\nx,{GKL_HEX},{DAS_HEX}", "{}:column=lats"),
    ("name,wins\na,3", "{}"),
    ("name,rule\na,11101", "{}"),
    ("a 0\nb 1\nc 1", "{}"),
    (f"name,wolfram\nx,{GKL}", "{}"),
    (NAMED, "{}:my gk"),
    (NAMED, "{}:3"),
    ("184\n" * 2001, "{}"),
    (TRUTH, "reversed:{}"),
    (TRUTH, "wolfram:{}"),
    ("cells,a,b\n" + "\n".join(truth_table("00011101", "{cells},{out},1")), "{}"),
    (json.dumps({"rule": GKL_HEX, "radius": 2}), "{}"),
    (json.dumps({"rule": GKL_HEX, "order": "msb"}), "{}"),
    (json.dumps({"rule": 184, "order": "msb", "neighbourhood": "line"}), "{}"),
    (json.dumps({"rule": 184, "dimensions": 2}), "{}"),
    (json.dumps({"rule": 184, "radius": 1, "neighbourhood": 5, "dimensions": 1}), "{}"),
    (json.dumps({"rule": 184, "start": [0, 1, 1, 0, 1, 0, 0, 1]}), "{}"),
    (json.dumps({"old ones": [GKL_HEX], "new": [DAS_HEX]}), "{}"),
    (json.dumps({"best": wolfram(GKL), "mutations": 40}), "{}"),
    ('[rules]\nrule = "s[1]"', "reversed:{}"),
]


def follow(messages):
    """Type each piece of advice, which must give a scheme. Returns what was typed."""
    advice = [words for message in messages for words in advice_in(message)]
    assert advice, messages
    for spec, *flags in advice:
        assert load_schemes(spec)
        if flags:
            assert flags[0] == "--size" and majorca.measure(spec, size=flags[1], steps=1, trials=1)
    return [spec for spec, *_ in advice]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form[:24])
def test_advice_about_a_form_works_as_typed(form):
    assert form not in follow(messages_for(form))


def test_the_advice_for_the_other_bit_order_gives_the_rule_that_was_meant():
    [spec] = follow(messages_for("wolfram:r3:493275728351097185153566218236460895"))
    assert tables_in(spec) == [GKL] and messages_for(spec) == []


@pytest.mark.parametrize(("text", "spec"), FILES, ids=range(len(FILES)))
@pytest.mark.parametrize("name", ["rules.txt", "Ann's best rules.txt"])
@pytest.mark.sampled
def test_advice_about_a_file_works_as_typed(text, spec, name):
    Path(name).write_text(text)
    assert spec.format(name) not in follow(messages_for(spec.format(name)))


@pytest.mark.parametrize("name", ["my rules.txt", "beef", "$5 rules.txt"])
@pytest.mark.parametrize("text", [NAMED, f"{GKL_HEX}\n{DAS_HEX}", f"2 {GKL_HEX}\n1 {DAS_HEX}"])
def test_advice_to_choose_one_table_gives_the_first(text, name):
    Path(name).write_text(text)
    for typed in (name, Path(name), f"hex:./{name}"):
        [spec] = follow(messages_for(typed, majorca.load_scheme))
        assert tables_in(spec) == [GKL]
    follow(messages_for(name))


def test_advice_about_a_workbook_works_as_typed():
    book = Workbook()
    book.active.append([GKL_HEX])
    book.create_sheet("second run").append([184, 50])
    book.save("my runs.xlsx")
    assert len(follow(messages_for("my runs.xlsx"))) == 3
    follow(messages_for("my runs.xlsx:sheet=third"))


def test_every_example_in_a_message_is_a_scheme():
    """Some messages give no form of the user's own, but an example after "as in" or "such as"."""
    folder = Path(loading.__file__).parent
    examples = []
    for path in [
        folder / "loading.py",
        *folder.glob("inline/*.py"),
        *folder.glob("table_files/*.py"),
    ]:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and ast.unparse(call.func).endswith("Error"):
                for listed in re.findall(r"(?:as in|such as) ([^'\"]+)", ast.unparse(call)):
                    examples += re.split(", | or ", listed)
    assert len(examples) >= 6
    assert all(load_schemes(example) for example in examples)


def test_advice_works_on_the_command_line(cli):
    Path("my rules.csv").write_text(f"name,parent,the child\nx,{DAS_HEX},{GKL_HEX}")
    _, [spec] = advice_in(cli.error("schemes", "my rules.csv"))
    assert cli("schemes", spec, "--as", "hex") == f"hex:{GKL_HEX}\n"
