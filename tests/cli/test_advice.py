"""The advice in the lattice readers' messages works as typed, on every command that prints it."""

import io
import json
import re
import shlex
import warnings
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import majorca
from majorca.cli import app
from majorca.formats import files

CASES = Path(__file__).parents[1] / "data/lattices"
RING = [[0, 1, 1, 0, 1, 0, 1, 1, 0]]
B = [[0, 1, 1], [1, 0, 1], [0, 0, 1]]

# A scheme that does nothing, and the slow engine, spare these tests the compiler.
RUN = "--steps 1 --seed 1 --engine reference"
COMMANDS = {
    "convert": "convert f out.txt",
    "convert each": "convert f out.txt --each",
    "classify": f"classify f --scheme wolfram:204 {RUN}",
    "watch": "watch f --scheme wolfram:204 --steps 1 --json",
    "watch start": "watch --start f --scheme wolfram:204 --steps 1 --json",
    "exact": "exact wolfram:204 --lattice f --steps 1",
    "exact start": "exact wolfram:204 --start f --steps 1",
    "measure": f"measure wolfram:204 --start f {RUN}",
    "trace": f"trace wolfram:204 --start f {RUN}",
}


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


GREY = saved(
    lambda f: Image.fromarray(np.uint8([[200, 90, 40], [70, 220, 9], [250, 180, 30]])).save(
        f, "PNG"
    )
)
LARGE = saved(
    lambda f: Image.fromarray(np.kron(np.uint8(B) ^ 1, np.full((8, 8), 255, np.uint8))).save(
        f, "PNG"
    )
)
LONG = "".join(f"{x},{y},{cell}\n" for (y, x), cell in np.ndenumerate(B))
BOARD = "id,delta," + ",".join(f"s{k}" for k in range(9)) + "\n7,3,0,1,1,0,1,0,1,1,0\n"

# A file, the flag that its message must advise, and the cells that the first advice then gives.
FILES = {
    "spins": ("-1 1 1\n1 -1 1\n-1 -1 1", "--spins", B),
    "spins in brackets": ("A = [-1 1 1; 1 -1 1; -1 -1 1];", "--spins", B),
    "spins in an array": (saved(lambda f: np.save(f, 2 * np.array(B) - 1)), "--spins", B),
    "one column": ((CASES / "one_column.txt").read_text(), "--transpose", RING),
    "empty field": (",1,1\n1,,1\n,,1", "--empty", B),
    "empty column": (",1,1\n,0,1\n,1,1", "--empty", [[0, 1, 1], [0, 0, 1], [0, 1, 1]]),
    "two symbols": ("#XX\nX#X\n##X", "--one", B),
    "guessed symbols": ("OXX\nXOX\nOOX", "--one", B),
    "grey pixels": (GREY, "--threshold", B),
    "enlarged cells": (LARGE, "--cells", B),
    "pairs": ("1 0\n2 0\n0 1\n2 1\n2 2", "--coordinates", B),
    "named pairs": ("x,y\n1,0\n2,0\n0,1\n2,1\n2,2", "--coordinates", B),
    "long form": (LONG, "--coordinates", B),
    "only the ones": ("x,y,state\n1,0,1\n2,0,1\n0,1,1\n2,1,1\n2,2,1", "--empty", B),
    "two states": ("x,y,old,new\n" + LONG.replace("\n", ",0\n"), "--columns", B),
    "no size": ("#Life 1.06\n1 0\n2 0\n0 1\n2 1\n2 2", "--size", B),
    "densities": ("0,1,1,0.6\n1,0,1,0.6\n0,0,1,0.3", "--drop", B),
    "a doubtful name": ("west,mid,east,my seed\n0,1,1,1\n1,0,1,0\n0,0,1,0", "--drop", B),
    "a skipped column": ("c0,c1,c2,last one\n0,1,1,1\n1,0,0,0\n0,0,1,0", "--columns", None),
    "names out of order": ("c0,c2,c1\n0,1,1\n1,1,0\n0,1,0", "--columns", B),
    "two runs": ("start,end\n011010110,111111111", "--columns", RING),
    "boards": (BOARD, "--columns", RING),
    "two lists": ('{"cells": [[0,1,1],[1,0,1],[0,0,1]], "rule": [0,1]}', "--columns", B),
    "keys": (json.dumps({y: dict(enumerate(row)) for y, row in enumerate(B)}), "--transpose", B),
    "frames": ("011\n101\n001\n\n111\n101\n001", "--frame", B),
    "three axes": (str(np.array([B, B])), "--frame", B),
    "unequal frames": ("011\n101\n001\n\n11\n10", "--frame", B),
    "blocks": ("011\n\n101\n001", "--frame", None),
    "patterns": ("x = 3, y = 3\nb2o$obo$2bo!\nx = 3, y = 3\n3o!", "--frame", B),
}
# What a user would put for each placeholder, or after a flag that the message leaves bare.
OWN_VALUES = {"--one": "X", "--threshold": "128", "--frame": "0", "--size": "3x3"}
SWITCHES = ("--spins", "--transpose", "--each", "--cube")


def advice_in(message):
    """The flags that a message names, each with the value that it gives."""
    found = []
    for flag, after in re.findall(r"(--[a-z]+)(?= ('[^']+'|[\w.,-]*\w)|)", message):
        is_given = flag not in OWN_VALUES or re.match("[0-9]", after)
        value = shlex.split(after)[:1] if is_given else [OWN_VALUES[flag]]
        found.append([flag] if flag in SWITCHES else [flag, *value])
    return found


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command. Gives its error or None, all that it said, and the cells that it read."""
    monkeypatch.chdir(tmp_path)
    lattices, read = [], files.read
    monkeypatch.setattr(
        files, "read", lambda *a, **k: lattices.append(read(*a, **k)) or lattices[-1]
    )

    def run(words):
        lattices.clear()
        error, out = None, io.TextIOWrapper(io.BytesIO())
        with warnings.catch_warnings(record=True) as caught, redirect_stdout(out):
            warnings.simplefilter("always")
            try:
                app.main(words, standalone_mode=False)
            except majorca.MajorcaError as refusal:
                error = str(refusal)
        said = [str(each.message) for each in caught if str(each.message).startswith("f: ")]
        return error, [*said, error] if error else said, lattices[-1] if lattices else None

    return run


def is_settled_as_starts(name):
    """A file of starts may hold many, and a 1D scheme says that a row is no board."""
    return FILES[name][1] == "--frame" or name == "boards"


def write(content):
    Path("f").write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize("name", FILES)
@pytest.mark.sampled
def test_advice_works_as_typed_on_every_command(run, name):
    content, expected_flag, expected = FILES[name]
    write(content)
    advising = set()
    for command, line in COMMANDS.items():
        words = line.split()
        known = {flag for option in app.get_command(None, words[0]).params for flag in option.opts}
        _, messages, _ = run(words)
        pieces = [piece for message in messages for piece in advice_in(message)]
        assert {piece[0] for piece in pieces} <= known, (command, messages)
        for k, piece in enumerate(pieces):
            typed = [word for word in words if word != "--each" or piece[0] != "--frame"] + piece
            error, _, cells = run(typed)
            if error and "this command runs one" in error:  # which is advice too
                error, _, _ = run(typed + advice_in(error)[0])
            # A file's rows may be ties when they are read as rings. That is no fault of the advice.
            if error and not ("is a tie" in error and cells is not None):
                assert advice_in(error) and run(typed + advice_in(error)[0])[0] is None, (
                    typed,
                    error,
                )
            is_first = piece[0] == expected_flag and all(p[0] != piece[0] for p in pieces[:k])
            if is_first:
                advising.add(command)
            if is_first and expected and cells is not None and cells.size == np.size(expected):
                assert cells.ravel().tolist() == np.ravel(expected).tolist(), typed
            elif is_first and expected and command == "convert":
                pytest.fail(f"{typed} gave {cells}")
    assert {"convert", "classify", "watch", "exact"} <= advising
    assert is_settled_as_starts(name) or advising == set(COMMANDS)


@pytest.mark.parametrize("name", FILES)
def test_advice_works_as_typed_in_python(run, name):
    write(FILES[name][0])
    how = {"steps": 1, "seed": 1, "engine": "reference"}
    calls = {
        "load": lambda **keywords: majorca.load("f", **keywords),
        "classify": lambda lattice="f": majorca.classify(lattice, "wolfram:204", **how),
        "measure": lambda start="f": majorca.measure("wolfram:204", start=start, **how),
    }
    for function, call in calls.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                call()
            except majorca.MajorcaError as error:
                warnings.warn(str(error), stacklevel=1)
        said = " ".join(f"{each.message}\n" for each in caught if str(each.message)[:3] == "f: ")
        pieces = re.findall(r"\(in Python, (.*)\)\n", said)
        assert pieces or (function == "measure" and is_settled_as_starts(name)), (function, said)
        for keyword in (part for piece in pieces for part in piece.split(" or ")):
            keyword = keyword.replace("one=...", "one='X'").replace("size=...", "size='3x3'")
            arguments = eval(f"dict({keyword.replace('...', '128')})", {"majorca": majorca})
            with warnings.catch_warnings(action="ignore"):
                refusal = refusal_of(call, arguments)
            # Frames of unequal size need a second piece of advice before they make a stack.
            if further := re.search(r"pad them alike.*\(in Python, (size='\w+')", refusal):
                with warnings.catch_warnings(action="ignore"):
                    refusal = refusal_of(call, arguments | eval(f"dict({further[1]})"))
            assert refusal == "" or "is a tie" in refusal, (function, keyword)


def refusal_of(call, arguments):
    try:
        call(**arguments)
    except majorca.MajorcaError as error:
        return str(error)
    return ""


def test_every_command_that_reads_lattices_has_the_same_flags():
    flags = {"threshold", "cells", "coordinates", "spins", "empty", "one", "columns", "drop"}
    for name in ("convert", "classify", "watch", "exact", "measure", "trace"):
        assert {option.name for option in app.get_command(None, name).params} >= flags | {
            "transpose",
            "frame",
        }


@pytest.mark.parametrize(
    ("name", "shape"), [("spin_starts.txt", (6, 1, 9)), ("one_column.txt", (1, 1, 9))]
)
@pytest.mark.parametrize("command", ["measure", "trace"])
def test_ambiguous_starts_are_refused_until_the_advice_is_taken(run, command, name, shape):
    write((CASES / name).read_text())
    error, _, _ = run(COMMANDS[command].split())
    error, _, starts = run(COMMANDS[command].split() + advice_in(error)[0])
    assert error is None and starts.shape == shape


def test_rings_of_one_cell_bring_a_warning_even_as_an_array():
    with pytest.warns(majorca.MajorcaWarning, match="single cell"):
        majorca.measure("wolfram:204", start=np.array(RING).T, steps=1, engine="reference")


def test_an_unnamed_label_can_be_dropped_as_advised(run):
    write((CASES / "labelled.csv").read_text().partition("\n")[2])
    _, [warning, *_], _ = run(COMMANDS["convert each"].split())
    error, _, starts = run(COMMANDS["measure"].split() + advice_in(warning)[0])
    assert error is None and starts.shape == (6, 1, 9)


def test_size_pads_only_starts_whose_file_leaves_it_open(run):
    write("01101\n11100")
    assert "the arrays are 5x1" in run([*COMMANDS["measure"].split(), "--size", "7"])[0]
    write("011\n101\n001\n\n11\n10")
    error, _, starts = run([*COMMANDS["measure"].split(), "--size", "3x3"])
    assert error is None and starts.shape == (2, 3, 3)


def test_a_flag_for_files_needs_a_file_and_a_search_takes_none(run):
    assert "--spins says how to read a file" in run(["measure", "gkl", "--spins"])[0]
    write("-1 1 1")
    assert "no file" in run(["search", "table-1d", "--start", "f", "--out", "o.toml"])[0]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("density=0.4", "density:0.4"),
        ("density 0.4", "density:0.4"),
        ("Density(0.4)", "density:0.4"),
        ("density0.4", "density:0.4"),
        ("densty:0.4", "density:0.4"),
        ("density=1/3", "density:1/3"),
        ("p=0.4", "density:0.4"),
        ("0.4", "density:0.4"),
        ("margin=2.5%", "margin:2.5%"),
        ("ones/4", "ones:4"),
        ("unbaised", "unbiased"),
    ],
)
def test_a_mistyped_kind_of_start_is_no_missing_file(run, typed, meant):
    words = f"measure wolfram:204 --size 11 --trials 1 {RUN} --start".split()
    error, _, _ = run([*words, typed])
    assert f"unknown start {typed!r} (did you mean {meant}?)" in error
    assert run([*words, meant])[0] is None


@pytest.mark.parametrize("name", ["starts.csv", "density0.4.txt", "data/starts", "ones.npy"])
def test_a_missing_file_of_starts_is_still_one(run, name):
    assert "No such file" in run(["measure", "gkl", "--start", name])[0]
