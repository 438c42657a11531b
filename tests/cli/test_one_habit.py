"""Every command takes its scheme as an argument, or after --scheme."""

import json

import pytest
from click.testing import CliRunner

import majorca
from majorca.cli import app


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ring.txt").write_text("0110100")
    (tmp_path / "mine").write_text('[rules]\nshift = "s[1]"\n')
    return tmp_path


def printed(command):
    done = CliRunner().invoke(app, [*command.split(), "--json"], catch_exceptions=False)
    rows = json.loads(done.stdout)
    rows = rows if isinstance(rows, list) else [rows]
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


@pytest.mark.parametrize("scheme", ["gkl", "wolfram:232", "mine"])
@pytest.mark.parametrize(
    ("command", "rest"),
    [
        ("measure", "--size 7 --trials 9 --seed 1"),
        ("trace", "--size 7 --trials 9 --seed 1"),
        ("exact", "--size 5"),
        ("schemes", ""),
        ("watch", "--size 7 --seed 1"),
        ("watch", "ring.txt --seed 1"),
        ("classify", "ring.txt --seed 1"),
    ],
)
def test_both_ways_give_the_same(command, rest, scheme):
    rows = printed(f"{command} {scheme} {rest}")
    assert rows == printed(f"{command} --scheme {scheme} {rest}")
    assert rows[0].get("scheme", rows[0].get("name")) == scheme


def test_the_file_may_come_first():
    assert printed("classify ring.txt gkl")[0]["scheme"] == "gkl"


def test_a_lattice_that_has_a_schemes_name_is_still_the_lattice(folder):
    (folder / "gkl").write_text("01101")
    [row] = printed("watch gkl")
    assert (row["scheme"], row["width"]) == ("fuks-1d", 5)


def test_a_witness_says_what_it_ignores():
    printed("exact fuks-2d --size 3 --limit --witness w.json")
    with pytest.warns(majorca.MajorcaWarning, match="ignores --scheme, --seed$"):
        assert printed("watch gkl w.json --seed 0")[0]["scheme"] == "fuks-2d"


def test_on_a_graph_one_number_pads_a_row():
    assert printed("classify voter ring.txt --graph complete --size 9")[0]["width"] == 9


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("exact gkl --scheme das", "one scheme"),
        ("watch gkl ring.txt --scheme das", "one scheme"),
        ("watch gkl das ring.txt", "at most"),
        ("watch glk", "did you mean gkl"),
        ("watch lost.rle", "lost.rle"),
        ("classify gkl", "majorca watch gkl"),
    ],
)
def test_mistakes_are_named(command, cause):
    with pytest.raises(majorca.MajorcaError, match=cause):
        printed(command)


def test_a_lattice_may_have_the_ending_of_a_scheme(cli):
    (cli.folder / "ring.toml").write_text("0110111\n")
    assert cli.json("watch", "ring.toml", "--seed", 1)["scheme"] == "fuks-1d"
