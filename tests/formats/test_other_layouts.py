"""Lattices as Octave 7.3 displays them, and in other everyday layouts."""

from pathlib import Path

import pytest

import majorca

pytestmark = pytest.mark.filterwarnings("ignore")

CELLS = [[0, 1, 1], [1, 0, 0], [1, 1, 0]]
SPIN_FRAMES = Path(__file__).parents[1] / "data/lattices/numbered_frames.txt"


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "f").write_text(text, encoding="utf-8")
        return majorca.load(tmp_path / "f", **options).tolist()

    return load


@pytest.mark.parametrize(
    "text",
    [
        "x =\n\n   0   1   1\n   1   0   0\n   1   1   0\n\n",
        "x =\n  0  1  1\n  1  0  0\n  1  1  0\n",
        "| a | b | c |\n|---|:--:|---|\n| 0 | 1 | 1 |\n| 1 | 0 | 0 |\n| 1 | 1 | 0 |\n",
        "0: 0 1 1\n1: 1 0 0\n2: 1 1 0\n",
        "- [0, 1, 1]\n- [1, 0, 0]\n- [1, 1, 0]\n",
    ],
)
def test_a_layout_is_read(load, text):
    assert load(text) == CELLS


@pytest.mark.parametrize("keys", ['"shape": [2, 3]', '"width": 3, "height": 2'])
def test_a_flat_list_takes_the_shape_beside_it(load, keys):
    assert load(f'{{{keys}, "data": [0, 1, 1, 1, 0, 0]}}') == CELLS[:2]


@pytest.mark.parametrize(
    "text",
    [
        "x =\n\nCompressed Column Sparse (rows = 2, cols = 2, nnz = 1 [25%])\n\n  (2, 1) -> 1\n",
        "# name: x\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n2 1 1\n",
    ],
)
def test_octave_s_sparse_text_is_refused_for_what_it_is(load, text):
    with pytest.raises(majorca.MajorcaError, match="sparse matrix: make it dense"):
        load(text)


def test_cells_that_are_words_advise_naming_the_one(load):
    text = "dead,alive,alive\nalive,dead,dead\n"
    with pytest.raises(majorca.MajorcaError, match="'alive' and 'dead': give --one"):
        load(text)
    assert load(text, one="alive") == CELLS[:2]


def test_frames_of_spins_advise_both_flags():
    with pytest.raises(majorca.MajorcaError, match="spins=True, along with frame=0 or each=True"):
        majorca.load(SPIN_FRAMES)
    assert majorca.load(SPIN_FRAMES, spins=True, frame=0).tolist() == [[1, 0, 1], [0, 1, 1]]


def test_a_header_that_names_the_columns_is_not_called_skipped(load):
    with pytest.warns(majorca.MajorcaWarning) as caught:
        assert load("My run\nc0,c1,c2\n0,1,1\n1,0,0\n", columns="c2,c0") == [[1, 0], [0, 1]]
    said = [str(warning.message).rpartition(": ")[2] for warning in caught]
    assert said == ["line 1 was skipped as a title or header", "line 2 was read as the header"]
