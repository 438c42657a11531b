import csv
import io
import json
import signal
import sys
import time

import numpy as np
import pytest


def test_classify_text_and_npy(cli):
    (cli.folder / "a.txt").write_text("0110\n1101\n0111\n")
    np.save(cli.folder / "a.npy", np.array([[0, 1, 1, 0], [1, 1, 0, 1], [0, 1, 1, 1]]))
    found = cli.json("classify", "a.txt", "--seed", 1, "--out", "end.txt")
    assert found == cli.json("classify", "a.npy", "--seed", 1)
    expected = {"scheme": "fuks-2d", "width": 4, "height": 3, "ones": 8, "majority": 1}
    assert (expected | {"verdict": 1, "correct": True, "seed": 1}).items() <= found.items()
    assert (cli.folder / "end.txt").read_text() == "1111\n" * 3


def test_measure_prints_the_same_counts_in_each_form(cli):
    command = ("measure", "--size", "10,8x3", "--steps", "5,20", "--trials", "1e3", "--seed", 1)
    rows, table = cli.json(*command), cli(*command)
    assert [(r["width"], r["height"], r["steps"]) for r in rows] == [
        (10, 10, 5), (10, 10, 20), (8, 3, 5), (8, 3, 20)
    ]  # fmt: skip
    for row, line in zip(rows, csv.DictReader(io.StringIO(cli(*command, "--csv"))), strict=True):
        assert row["correct"] + row["wrong"] + row["undecided"] == 1000
        assert row["low"] < row["performance"] == float(line["performance"]) <= row["high"]
        assert f"{100 * row['performance']:.2f}" in table


@pytest.mark.parametrize(
    ("arguments", "stdin", "cause"),
    [
        ("classify -", "010\n01\n", "line 2 has 2 cells, but line 1 has 3"),
        ("classify -", "", "no cells"),
        ("classify -", "0 1 0\n1 2 0\n", "line 2, column 2 is '2'"),
        ("classify missing.txt", "", "missing.txt: No such file"),
        ("classify - --out nowhere/end.txt", "01", "folder does not exist"),
        ("measure fuks2d --size 9", "", "did you mean fuks-2d"),
        ("measure --size -5", "", "at least 1"),
        ("measure --size 1000000", "", "too large"),
        ("measure --size 5y5", "", "WIDTHxHEIGHT"),
        ("measure --steps -1", "", "steps must be"),
        ("measure --trials 0", "", "trials must be"),
        ("measure --threads 0", "", "threads must be"),
        ("measure --seed -1", "", "seed must be"),
        ("measure --set T3=1", "", "its parameters: T1, T2"),
    ],
)
def test_bad_input_gets_one_line(cli, arguments, stdin, cause):
    [line] = cli.error(*arguments.split(), stdin=stdin).splitlines()
    assert cause in line


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_prints_the_counts_so_far(cli):
    cli("measure", "--size", "9", "--trials", "1e5")  # so that the kernels are compiled already
    process = cli.start("measure", "--size", "9", "--trials", "1e14", "--json")
    assert "odd width" in process.stderr.readline()  # printed just before the work begins
    time.sleep(3)
    process.send_signal(signal.SIGINT)
    out, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "counts so far" in errors
    assert 0 < json.loads(out)[0]["trials"] < 10**14
