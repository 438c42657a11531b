"""No command destroys a file."""

import os
import shutil

import numpy as np
import pytest
from faults import DATA, FAULTS

import majorca


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("exact s.toml --size 3 --limit --witness s.toml", "would replace the scheme"),
        ("exact --lattice g.png --limit --witness ./g.png", "would replace the lattice"),
        ("search s.toml --out s.toml", "lose its [search] table"),
        ("search table-1d --from s.toml --out link.toml", "lose the scheme"),
        ("search table-1d --out new --checkpoint new", "overwrite each other"),
        ("search table-1d --out new.png --plot new.png", "overwrite each other"),
        ("watch g.png --out g.png", "would replace the lattice"),
        ("measure --store new.png --plot new.png", "overwrite each other"),
        ("paper --store new.png --plot new.png", "overwrite each other"),
        ("results r.png --plot r.png", "would replace the store"),
        ("measure --plot r.png", "would replace a store"),
        ("classify g.png --out new.txt --checkpoint new.txt", "overwrite each other"),
        ("classify b.xlsx --out b.xlsx", "would lose"),
        ("convert b.xlsx b.xlsx", "would lose"),
        ("convert two.rle two.rle", "would lose 1 further pattern"),
    ],
)
@pytest.mark.sampled
def test_an_output_that_would_destroy_a_file_is_refused(cli, command, cause):
    from openpyxl import Workbook

    shutil.copy(FAULTS / "wait.toml", cli.folder / "s.toml")
    shutil.copy(FAULTS / "two.rle", cli.folder)
    os.link(cli.folder / "s.toml", cli.folder / "link.toml")
    majorca.save(cli.folder / "g.png", np.eye(3))
    shutil.copy(DATA / "version-1.store", cli.folder / "r.png")
    book = Workbook()
    book.active.append([0, 1, 1])
    book.create_sheet("notes").append(["keep me"])
    book.save(cli.folder / "b.xlsx")
    before = {path: path.read_bytes() for path in cli.folder.iterdir()}
    assert cause in cli.error(*command.split())
    assert {path: path.read_bytes() for path in cli.folder.iterdir()} == before


def test_a_plain_lattice_is_stepped_in_place(cli):
    (cli.folder / "a.txt").write_text("00100\n")
    cli("classify", "a.txt", "--scheme", "wolfram:184", "--steps", 1, "--out", "a.txt")
    assert (cli.folder / "a.txt").read_text() == "00010\n"


@pytest.mark.parametrize(
    "command",
    [
        "measure gkl --size 9 --trials 9 --plot out.png",
        "classify a.txt --out out.png",
        "exact --size 3 --limit --witness out.png",
        "search table-1d --size 9 --generations 1 --trials 9 --out f.toml --plot out.png",
    ],
)
@pytest.mark.sampled
def test_a_closed_pipe_loses_no_file(cli, command):
    (cli.folder / "a.txt").write_text("00100\n")
    process = cli.start(*command.split(), env=os.environ | {"PYTHONUNBUFFERED": "1"})
    process.stdout.close()
    process.stderr.close()
    process.wait(timeout=100)
    assert (cli.folder / "out.png").exists()
