import dataclasses
import shutil
import subprocess
from pathlib import Path

import pytest

import majorca
from majorca.views.exports import as_latex
from majorca.views.latex import escape

GREEK = Path(__file__).parents[1] / "data/faults/greek.toml"
NAMES = [
    *("Fukś, Bołt, Mendonça", "e\u0301\u0328", "правило", "多数決", "🎲", "[1]", "*"),
    *("a\nb\r\\undefined", "^^M\\undefined", "\x00\x7f\u2028"),
]
# Latin, Greek and Cyrillic, then more accents, punctuation, arrows and mathematics.
CODES = [*range(0x20, 0x500), *range(0x1E00, 0x2300)]

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def assert_compiles(text, folder):
    document = f"\\documentclass{{article}}\n\\begin{{document}}\n{text}\n\\end{{document}}\n"
    (folder / "table.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=200)
    log = (folder / "table.log").read_text(encoding="latin-1")
    assert done.returncode == 0, log[-1000:]
    assert "Missing character" not in log


@needs_pdflatex
@pytest.mark.parametrize("others", [(), ("gkl",)], ids=["in the comment", "in a cell"])
def test_a_greek_name_compiles(cli, others):
    assert_compiles(cli("measure", GREEK, *others, "--trials", 10, "--latex"), cli.folder)


@needs_pdflatex
@pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")
def test_any_name_compiles_in_cells_and_comments(tmp_path):
    [row] = rows = majorca.measure("gkl", size=9, trials=10)
    alphabets = ["".join(map(chr, CODES[k : k + 32])) for k in range(0, len(CODES), 32)]
    named = [dataclasses.replace(row, scheme=name) for name in NAMES + alphabets]
    tables = [named, *([each] for each in named)]
    assert_compiles("\n\n".join(as_latex(type(rows)(table)) for table in tables), tmp_path)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("noisy η rule", r"noisy $\eta$ rule"),
        ("Σωλ", r"$\Sigma$$\omega$$\lambda$"),
        ("Fukś Bołt í", r"Fuk\'{s} Bo\l{}t \'{\i}"),
        ("c\u0327", r"\c{c}"),
    ],
)
def test_letters_that_tex_has_are_kept(name, expected):
    assert escape(name) == expected


def test_other_letters_become_code_points_with_a_warning():
    with pytest.warns(majorca.MajorcaWarning, match="cannot show"):
        assert escape("Ж🎲") == "(U+0416)(U+1F3B2)"
