"""Golly's rule strings do what `bgolly` does, or are refused for what they are."""

import base64
import shutil
import subprocess

import numpy as np
import pytest

import majorca
from majorca import MajorcaError
from majorca.notation import box, majority

START = np.random.default_rng(4).integers(0, 2, (23, 31))
LETTERS = ["", "ce", "aceikn", "aceijknqry", "aceijknqrtwyz", "aceijknqry", "aceikn", "ce"]

needs_golly = pytest.mark.skipif(not shutil.which("bgolly"), reason="needs Golly")


def check_against_golly(rule, folder, algorithm="QuickLife", steps=2):
    height, width = START.shape
    cells = "$\n".join("".join("bo"[cell] for cell in line) for line in START)
    torus = f":T{width},{height}"
    (folder / "in.rle").write_text(f"x = {width}, y = {height}, rule = {rule}{torus}\n{cells}!\n")
    command = ["bgolly", "-q", "-q", "-a", algorithm, "-m", str(steps), "-o", "out.rle", "in.rle"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    ours = START
    for _ in range(steps):
        ours = majorca.step(ours, rule)
    rows, columns = np.nonzero(ours)  # Golly writes the bounding box
    cropped = ours[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    header, body = (folder / "out.rle").read_text().split("\n", 1)
    (folder / "out.rle").write_text(f"{header.partition(', rule')[0]}\n{body}")
    assert np.array_equal(majorca.load(folder / "out.rle"), cropped), rule


@needs_golly
@pytest.mark.parametrize(("cells", "letter"), [(9, ""), (5, "V"), (7, "H")])
def test_random_rules_agree_with_golly_in_each_neighbourhood(cells, letter, tmp_path):
    random = np.random.default_rng(cells)
    for _ in range(4):
        entries = [0, *random.integers(0, 2, (1 << cells) - 1)]
        letters = base64.b64encode(np.packbits(entries).tobytes()).decode().rstrip("=")
        check_against_golly(f"MAP{letters}", tmp_path)
        born, survive = (
            "".join(map(str, sorted(random.choice(range(low, cells), cells // 2, replace=False))))
            for low in (1, 0)
        )
        check_against_golly(f"B{born}/S{survive}{letter}", tmp_path)


@needs_golly
@pytest.mark.parametrize("bit", range(4))
def test_each_of_hensels_letters_agrees_with_golly(bit, tmp_path):
    """Letter k is in the rule if k has this bit, so that any two letters differ in some rule."""
    chosen = ["".join(c for k, c in enumerate(each, 1) if k >> bit & 1) for each in LETTERS]
    born = "".join(f"{count}{each}" for count, each in enumerate(chosen) if each)
    survive = "".join(f"{count}-{each}" for count, each in enumerate(chosen) if each)
    check_against_golly(f"B{born}/S0{survive}8", tmp_path)


@needs_golly
@pytest.mark.parametrize(
    "rule", ["23/", "/3", "2-a/3", "b3/23", "3/S23", "S23/3", "23/B3", "B2-3/S", "B2a_S12", "23/H"]
)
def test_other_spellings_agree_with_golly(rule, tmp_path):
    check_against_golly(rule, tmp_path)


@needs_golly
@pytest.mark.parametrize(
    ("rule", "algorithm"),
    [
        ("R4,C0,M1,S41..81,B41..81,NM", "Larger than Life"),
        ("R2,C2,M0,S9..14,B11..24,NM", "Larger than Life"),
        ("R3,C0,M0,S10..24,B9..13,NN", "Larger than Life"),
        ("R3,C1,M1,S15..20,B0..18,NC", "Larger than Life"),
        ("R5,C0,M0,S40..50,B45..55,NC", "Larger than Life"),
        ("2,10,13,9,15", "Larger than Life"),
        ("23/3/2", "Generations"),
    ],
)
def test_rules_of_gollys_other_algorithms_agree_with_it(rule, algorithm, tmp_path):
    check_against_golly(rule, tmp_path, algorithm)


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        ("MAPM/+VSt3Ov7XMCQ89LDthbg", "111110/101101/110110/011101/110011"),
        ("MAPUwhX3Q", "111011/111010/101000/000010/001011"),
        ("B245/S3H", "001001/010100/111000/100100/000110"),
        ("2-a34ik/3-j5", "000111/110010/011001/011100/000010"),
        ("2345/", "011011/110100/001110/101011/010000"),
    ],
)
def test_steps_recorded_from_golly(rule, wanted):
    """Each is one step of bgolly 3.3 on the torus :T6,5."""
    start = [list(map(int, row)) for row in ["011011", "110100", "001110", "101011", "110001"]]
    assert "/".join("".join(map(str, row)) for row in majorca.step(start, rule)) == wanted


def test_griffeaths_majority_is_the_majority_of_a_box():
    found = majorca.step(START, "R4,C0,M1,S41..81,B41..81,NM")
    assert np.array_equal(found, majorca.step(START, majority(box(4))))


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("B3/S23:T8,7", "torus.*write B3/S23 --size 8x7"),
        ("23/3:T8", "--size 8x8"),
        ("MAPFgFoF2gXgH5oF4B+gH4A6A:T8,7", "--size 8x7"),
        ("R4,C0,M1,S41..81,B41..81,NM:T30,20", "--size 30x20"),
        ("B3/S23:P8,7", "a plane with edges"),
        ("B3/S23:K8*,7", "Klein bottle"),
        ("B3/S23:T8+1,7", "shifted"),
        ("B3/S23:T0,7", "endless"),
        ("345/2/4", "Generations rule of 4 states"),
        ("B2/S/C3", "Generations rule of 3 states"),
        ("R10,C255,M1,S2..3,B3..3,NM", "255 states"),
        ("R1,C2,S2-3,B3", "Larger than Life"),
        ("R40,C0,M1,S2..3,B3..3,NM", "from 1 to 32"),
        ("R1,C0,M0,S2..9,B3..3,NM", "at most the 8 cells"),
        ("B1a/S", "1a has no meaning"),
        ("B2-a2a/S", "twice"),
        ("B2o/S2m34H", "only on Moore"),
    ],
)
def test_a_rule_that_cannot_run_is_refused_for_what_it_is(rule, cause):
    with pytest.raises(MajorcaError, match=cause):
        majorca.load_scheme(rule)


@pytest.mark.parametrize("expression", ["s/2", "b3"])
def test_a_slip_in_a_scheme_file_is_not_taken_for_a_rule(expression, tmp_path):
    (path := tmp_path / "slip.toml").write_text(f'[rules]\nrule = "{expression}"')
    with pytest.raises(MajorcaError):
        majorca.load_scheme(path)
