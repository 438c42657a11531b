import pytest

import majorca
from majorca.common.shapes import Shape


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("measure 184", "wolfram:184"),
        ("classify gkl", "majorca watch gkl"),
        ("measure gkl --csv out.csv", "--csv > out.csv"),
        ("mesure", "measure"),
    ],
)
def test_a_near_miss_gets_a_hint(cli, words, hint):
    assert hint in cli.error(*words.split())


def test_numbers_and_names_as_people_write_them(cli):
    [row] = cli.json("Measure", "GKL", "--size", "1e2", "--trials", "1,000", "--steps", "1.5e2")
    assert (row["width"], row["trials"], row["steps"]) == (100, 1000, 150)
    assert "1 trial\n" in cli("measure", "gkl", "--trials", "1")


def test_help_and_completion(cli):
    assert cli("help") == cli("--help")
    assert cli("help", "measure") == cli("measure", "--help")
    assert "_MAJORCA_COMPLETE" in cli("completion", "zsh")
    asking = {
        "_MAJORCA_COMPLETE": "bash_complete",
        "COMP_WORDS": "majorca measure gk",
        "COMP_CWORD": "2",
    }
    assert cli(env=asking).split() == ["plain,gkl"]


@pytest.mark.parametrize(
    "words",
    [
        "schemes",
        "paper --trials 1 --details --seed 940773216617",
        "measure wolz-oliveira-4 traffic-majority --size 49,99 --start unbiased,margin:3 --trials 100",
        "measure hex:005f005f005f005f005fff5f005fff5f gkl --size 49 --trials 1e5",
    ],
)
@pytest.mark.sampled
def test_tables_fit_80_columns(cli, words):
    assert max(map(len, cli(*words.split()).splitlines())) <= 80


def test_paper_is_one_table_that_explains_its_stars(cli):
    text = cli("paper", "--trials", 200, "--seed", 1)
    assert "\n\n" not in text and "docs/fuks.md" in text


@pytest.mark.parametrize(
    "words", ["fuks-2d", "traffic-majority --set eta=0.5", "B3/S23", "hpp-memory"]
)
def test_a_printed_scheme_loads(cli, words):
    name, *settings = words.split()
    (path := cli.folder / "mine.toml").write_text(cli("schemes", name, *settings), encoding="utf-8")
    original = majorca.load_scheme(name, **({"eta": 0.5} if settings else {}))
    first, second = (each.plan_on(Shape(6, 4), 9) for each in (majorca.load_scheme(path), original))
    assert first.digest == second.digest


def test_a_rule_is_printed_for_golly(cli):
    assert cli("schemes", "outer-totalistic:224", "--as", "life") == "B3/S23\n"
    assert "its forms: bits" in cli.error("schemes", "gkl", "--as", "life")
