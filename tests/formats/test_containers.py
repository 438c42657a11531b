"""Arrays, archives, macrocells and boards, as other programs write them."""

import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from circuits import grid
from scipy import sparse
from scipy.io import savemat

import majorca
from majorca.formats.text import regular

INPUTS = Path(__file__).parents[1] / "data/inputs"
GLIDER = grid("010", "001", "111")
PADDED = np.pad(GLIDER, ((0, 2), (0, 3)))
CELLS = np.random.default_rng(1).integers(0, 2, (3, 37, 70), np.uint8)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        *((name, {}, PADDED) for name in ("one_frame.npy", "g.npz", "sparse.npz", "g.mat")),
        *((name, {"frame": 0}, PADDED) for name in ("stack.npy", "history3d.m")),
        *((name, {}, GLIDER) for name in ("g.rle.gz", "g.mc")),
        ("board_a_row.csv", {"frame": 0}, GLIDER),
        ("dims_grid_gen.txt", {}, grid("0100", "0010", "1110")),
        ("rings5.txt", {"frame": -1}, grid("0110011101011011010")),
    ],
)
def test_files_as_people_have_them(name, options, expected):
    np.testing.assert_array_equal(majorca.load(INPUTS / name, **options), expected)


def test_files_of_starts(cli):
    rings = INPUTS / "rings5.txt"
    assert majorca.classify(rings, "gkl", each=True).verdict.tolist() == [0, 1, 0, 0, 1]
    [row] = cli.json("measure", "gkl", "--start", rings)
    assert (row["correct"], row["trials"], row["width"]) == (4, 5, 19)
    assert majorca.measure("toom", start=INPUTS / "board_a_row.csv")[0].height == 3
    assert len(cli.json("classify", INPUTS / "stack.npy", "--each")) == 3
    assert cli("convert", INPUTS / "history3d.m", "-", "--frame", 0) == (
        (INPUTS / "glider.txt").read_text().rstrip() + "\n"
    )
    assert "3 boards of 3x3" in cli.error("classify", INPUTS / "board_a_row.csv")


@pytest.mark.parametrize("separator", ["", ","])
def test_boards_without_names_need_their_size(tmp_path, separator):
    boards = CELLS[:, :2, :5]
    (path := tmp_path / "a.txt").write_text(
        "\n".join(separator.join(map(str, b.ravel())) for b in boards)
    )
    np.testing.assert_array_equal(majorca.load(path, each=True, size="5x2"), boards)


@pytest.mark.parametrize("ending", ["npz", "mat", "txt.gz", "npy.bz2", "csv.xz"])
def test_a_lattice_and_a_stack_come_back(tmp_path, ending):
    for cells, each in ((CELLS[0], False), (CELLS, True)):
        majorca.save(path := tmp_path / f"a.{ending}", cells, each=each)
        np.testing.assert_array_equal(majorca.load(path, each=each), cells)


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_matrices(tmp_path, kind):
    matrix = sparse.coo_array(PADDED.astype(float)).asformat(kind)
    sparse.save_npz(tmp_path / "a.npz", matrix)
    savemat(tmp_path / "a.mat", {"name": "glider", "steps": 5, "A": matrix.tocsc()})
    for name in ("a.npz", "a.mat"):
        np.testing.assert_array_equal(majorca.load(tmp_path / name), PADDED)


def test_matlab_counts_lattices_along_the_last_axis(tmp_path):
    savemat(tmp_path / "a.mat", {"history": np.dstack(list(CELLS)).astype(bool)})
    np.testing.assert_array_equal(majorca.load(tmp_path / "a.mat", frame=1), CELLS[1])


def test_which_array_was_read_is_said_and_the_others_are_not_overwritten(cli):
    np.savez(path := cli.folder / "a.npz", times=np.arange(9), grid=GLIDER)
    with pytest.warns(majorca.MajorcaWarning, match="of 2 arrays, only 'grid'"):
        np.testing.assert_array_equal(majorca.load(path), GLIDER)
    assert "other arrays" in cli.error("convert", path, path)


@pytest.mark.parametrize(
    ("text", "one"),
    [
        ("#X#\n##X\nXXX", "X"),
        ("title here\n1,2,1\n1,1,2\n2,2,2", 2),
        ("1.0 2.0 1.0\n1.0 1.0 2.0\n2.0 2.0 2.0", 2),
        (" X\n  X\nXXX", "X"),
        ("# a b\nbab\nbba\naaa\n##########", "a"),
        ("no yes no\nno no yes\nyes yes yes", "yes"),
    ],
)
def test_the_symbol_for_one_can_be_named(tmp_path, text, one):
    (tmp_path / "a.txt").write_text(text)
    np.testing.assert_array_equal(majorca.load(tmp_path / "a.txt", one=one), GLIDER)


@pytest.mark.skipif(not shutil.which("bgolly"), reason="needs Golly")
@pytest.mark.parametrize("algorithm", ["HashLife", "Generations"])
def test_golly_macrocells_of_a_torus(tmp_path, algorithm):
    majorca.save(tmp_path / "a.rle", CELLS[0])
    if algorithm == "Generations":
        (tmp_path / "a.rle").write_text(
            (tmp_path / "a.rle").read_text().replace("B3/S23", "23/3/2")
        )
    command = ["bgolly", "-a", algorithm, "-m", "0", "-o", "b.mc", "a.rle"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    np.testing.assert_array_equal(majorca.load(tmp_path / "b.mc"), CELLS[0])


def test_empty_fields_stay_empty_beside_a_named_one(tmp_path):
    (path := tmp_path / "a.csv").write_text("1,2,\n,1,2\n2,2,2")
    with pytest.raises(majorca.MajorcaError, match="line 1, column 3 is empty"):
        majorca.load(path, one=2)
    np.testing.assert_array_equal(majorca.load(path, one=2, empty=0), GLIDER)


def test_boards_under_a_title_and_above_an_empty_row(tmp_path):
    text = (INPUTS / "board_a_row.csv").read_text()
    (path := tmp_path / "a.csv").write_text(f"Final boards\n{text},,,,,,,,,,\n")
    boards = majorca.load(path, each=True)
    assert boards.shape == (3, 3, 3)
    np.testing.assert_array_equal(boards[0], GLIDER)


def test_matlab_says_what_it_does_not_read(tmp_path):
    savemat(path := tmp_path / "a.mat", {"s": {"a": 1}, "A": GLIDER > 0}, do_compression=True)
    with pytest.warns(majorca.MajorcaWarning, match="1 MATLAB variable skipped"):
        np.testing.assert_array_equal(majorca.load(path), GLIDER)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with pytest.raises(majorca.MajorcaError, match="'-v7'"):
        majorca.load(path)


@pytest.mark.parametrize(
    ("arrays", "options", "expected"),
    [
        ({"rule": np.ones(512), "grid": GLIDER}, {}, GLIDER),
        ({"labels": [0, 1, 0], "starts": CELLS}, {"each": True}, CELLS),
        ({"start": GLIDER, "end": 1 - GLIDER}, {"frame": 1}, 1 - GLIDER),
        ({"times": np.arange(5), "grid": GLIDER + 1}, {"one": 2}, GLIDER),
        ({"mask": [0, 1], "ones": np.argwhere(GLIDER)}, {"coordinates": "rc"}, GLIDER),
    ],
)
def test_the_lattice_is_found_among_other_arrays(tmp_path, arrays, options, expected):
    np.savez(tmp_path / "a.npz", **arrays)
    np.testing.assert_array_equal(majorca.load(tmp_path / "a.npz", **options), expected)


@pytest.mark.parametrize("text", ["3\n4\n0100\n0010\n1110", "[0,1,0,0]\n[0,0,1,0]\n[1,1,1,0]\n"])
def test_a_size_on_two_lines_and_one_list_a_line(tmp_path, text):
    (tmp_path / "a").write_text(text)
    np.testing.assert_array_equal(majorca.load(tmp_path / "a"), grid("0100", "0010", "1110"))


@pytest.mark.parametrize(
    "name", ["g.npz", "sparse.npz", "g.mat", "g.mc", "g.rle.gz", "board_a_row.csv", "sparse.mat"]
)
def test_damage_raises_only_our_error(name, tmp_path):
    savemat(tmp_path / "sparse.mat", {"A": sparse.csc_array(PADDED.astype(float))})
    whole = ((tmp_path if name == "sparse.mat" else INPUTS) / name).read_bytes()
    pick, refused = random.Random(1), 0
    for _ in range(120):
        data, k = bytearray(whole), pick.randrange(len(whole))
        data[k : k + pick.choice([0, 1, 1, 1, 10**6])] = pick.randbytes(pick.choice([0, 1, 1, 1]))
        (tmp_path / "a").write_bytes(data)
        try:
            assert majorca.load(tmp_path / "a", each=True).max() <= 1
        except majorca.MajorcaError:
            refused += 1
    assert refused > 12


@pytest.mark.parametrize("shape", [(1, 9), (9, 1), (5, 2), (4, 7)])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("form", "separator"), [("{}", ""), ("{}", ","), ("{}", ", "), ("{:.3e}", " ")]
)
def test_regular_files_are_read_at_once(shape, ending, form, separator, monkeypatch):
    monkeypatch.setattr(regular, "_LARGE", 0)
    cells, reading = CELLS[0, : shape[0], : shape[1]], majorca.formats.options.Reading()
    text = ending.join(separator.join(map(form.format, row)) for row in cells.tolist())
    for data in (text, text + ending):
        np.testing.assert_array_equal(regular.read(data.encode(), reading), cells)
    assert regular.read(f"{text[:-1]}2".encode(), reading) is None
