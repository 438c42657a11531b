"""Arrays as MATLAB, Octave, Mathematica, NumPy, R, Julia and pandas print or write them."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import majorca

CASES = Path(__file__).parents[1] / "data/lattices"
A = np.array([list(map(int, row)) for row in ["011011", "110100", "001110", "101011", "110001"]])
B = np.array([[0, 1, 1], [1, 0, 0]])
CUBE = np.array([B, [[1, 1, 0], [0, 0, 1]]])
RING = [[0, 1, 1, 0, 1]]
WIDE = np.random.default_rng(1).integers(0, 2, (3, 61))


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "f").write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            cells = majorca.load(tmp_path / "f", **options)
        load.said = " ".join(str(warning.message) for warning in caught)
        return cells.tolist()

    return load


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name", ["matlab.m", "mathematica.wl", "numpy.txt", "r.txt", "pandas.json", "long.csv"]
)
def test_each_language_s_own_form_is_read(name):
    assert majorca.load(CASES / name).tolist() == A.tolist()


FORMS_OF_B = [
    # MATLAB and Octave
    "[0 1 1;1 0 0]",
    "% start\nA = [0, 1, 1;  % top\n     1, 0, 0;\n];\n",
    "A = [0 1 1\n     1 0 0]",
    "A = [\n0 1 1\n1 0 0\n];",
    "A = ...\n  [0 1 ...\n   1; 1 0 0];",
    ">> A = logical([0 1 1; 1 0 0]);",
    "uint8([[0 1 1]; [1 0 0]])",
    "[false true true;true false false]",
    "A = [0 1; 1 0; 1 0]';",
    "reshape([0 1 1 0 1 0], [2 3])",
    "rule = 184;\nA = [0 1 1; 1 0 0];",
    "A =\n\n     0     1     1\n     1     0     0\n",
    ">> A\n\nA =\n\n  2\u00d73 logical array\n\n   0   1   1\n   1   0   0\n\n>> ",
    "A =\n\n  Columns 1 through 2\n\n  0  1\n  1  0\n\n  Column 3\n\n  1\n  0\n",
    "A =\n\n Columns 1 and 2:\n\n  0  1\n  1  0\n\n Column 3:\n\n  1\n  0\n",
    "# name: A\n# type: matrix\n# rows: 2\n# columns: 3\n 0 1 1\n 1 0 0\n\n\n",
    "# name: A\n# type: bool matrix\n# ndims: 2\n 2 3\n 0\n 1\n 1\n 0\n 1\n 0\n\n\n",
    # Mathematica and C
    "Out[3]= {{0, 1, 1}, {1, 0, 0}}",
    "(* start *)\nIn[1]:= a = {{0., 1., 1.}, {1.`, 0.`, \\\n0.`}} // MatrixForm",
    "MatrixForm[{{False, True, True}, {True, False, False}}]",
    "List[List[0, 1, 1], List[1, 0, 0]]",
    "int grid[2][3] = {\n  {0, 1, 1}, // top\n  {1, 0, 0},\n};",
    # Python
    "import numpy as np\ngrid = np.array([[0, 1, 1],\n  [1, 0, 0],], dtype=np.uint8)",
    "Out[2]: \narray([[0, 1, 1],\n       [1, 0, 0]], shape=(2, 3), dtype='<i4')",
    "[array([0, 1, 1]), array([1, 0, 0])]",
    "((0, 1, 1), (1, 0, 0))",
    "['011', '100']",
    "[[np.int64(0), np.True_, np.float64(1.0)], [1, np.False_, 0]]",
    "tensor([[0, 1, 1],\n        [1, 0, 0]], dtype=torch.uint8)",
    "step 0: [0 1 1]\nstep 1: [1 0 0]",
    # R
    "> m\n     [,1] [,2]\n[1,]    0    1\n[2,]    1    0\n     [,3]\n[1,]    1\n[2,]    0\n",
    "      [,1]  [,2]  [,3]\n[1,] FALSE  TRUE  TRUE\n[2,]  TRUE FALSE FALSE\n",
    "     a b c\n[1,] 0 1 1\n[2,] 1 0 0\n",
    "    [,1] [,2] [,3]\ntop    0    1    1\nlow    1    0    0\n",
    "  V1 V2\n1  0  1\n2  1  0\n  V3\n1  1\n2  0\n",
    "structure(c(0, 1, 1, 0, 1, 0), dim = 2:3)",
    "structure(c(0L, 1L, 1L, 0L, \n1L, 0L), .Dim = c(2L, 3L), .Dimnames = list(NULL, NULL))",
    'structure(list(V1 = c(0, 1), V2 = c(1, 0), V3 = c(1, 0)), class = "data.frame", '
    "row.names = c(NA, \n-2L))",
    'structure(list(V1 = 0:1, V2 = 1:0, V3 = 1:0), class = "data.frame", row.names = c(NA, -2L))',
    "m <- matrix(c(0, 1, 1, 0, 1, 0), nrow = 2)",
    "matrix(c(0, 1, 1, 1, 0, 0), ncol = 3, byrow = TRUE)",
    "rbind(c(0, 1, 1), c(1, 0, 0))",
    "cbind(c(0, 1), c(1, 0), c(1, 0))",
    '"","Var1","Var2","value"\n"1",1,1,0\n"2",2,1,1\n"3",1,2,1\n"4",2,2,0\n"5",1,3,1\n"6",2,3,0\n',
    "x,y,note,state\n" + "".join(f"{x},{y},ok,{v}\n" for (y, x), v in np.ndenumerate(B)),
    # Julia
    "2\u00d73 Matrix{Int64}:\n 0  1  1\n 1  0  0\n",
    "julia> A\n2\u00d73 BitMatrix:\n 0  1  1\n 1  0  0\n",
    "2\u00d73 Matrix{UInt8}:\n 0x00  0x01  0x01\n 0x01  0x00  0x00\n",
    "2-element Vector{Vector{Int64}}:\n [0, 1, 1]\n [1, 0, 0]\n",
    "Bool[0 1 1; 1 0 0]",
    "[0; 1;; 1; 0;; 1; 0]",
]


@pytest.mark.parametrize("text", FORMS_OF_B)
def test_a_lattice(load, text):
    assert load(text) == B.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "[1] 0 1 1 0 1",
        " [1] 0 1 1\n [4] 0 1",
        "c(0L, 1L, 1L, 0L, 1L)",
        "5-element Vector{Int64}:\n 0\n 1\n 1\n 0\n 1\n",
        "5-element BitVector:\n 0\n 1\n 1\n 0\n 1\n",
        "x = [0 1 1 0 1];",
        "x =\n\n  Columns 1 through 3\n\n  0  1  1\n\n  Columns 4 through 5\n\n  0  1\n",
        "[0, 1, 1,\n 0, 1]",
    ],
)
def test_a_ring(load, text):
    assert load(text) == RING


@pytest.mark.parametrize(
    "text",
    [
        str(CUBE),
        repr(CUBE.astype(bool)),
        "A(:,:,1) =\n\n  0  1  1\n  1  0  0\n\n\nA(:,:,2) =\n\n  1  1  0\n  0  0  1\n",
        "A(:,:,1) = [0 1 1; 1 0 0];\nA(:,:,2) = [1 1 0; 0 0 1];",
        "cat(3, [0 1 1; 1 0 0], [1 1 0; 0 0 1])",
        "# name: A\n# type: matrix\n# ndims: 3\n 2 3 2\n" + "\n ".join("011010101001"),
        "structure(c(0, 1, 1, 0, 1, 0, 1, 0, 1, 0, 0, 1), dim = c(2L, 3L, 2L))",
        ", , 1\n\n     [,1] [,2] [,3]\n[1,]    0    1    1\n[2,]    1    0    0\n\n"
        ", , 2\n\n     [,1] [,2] [,3]\n[1,]    1    1    0\n[2,]    0    0    1\n",
        "2\u00d73\u00d72 Array{Int64, 3}:\n[:, :, 1] =\n 0  1  1\n 1  0  0\n\n"
        "[:, :, 2] =\n 1  1  0\n 0  0  1\n",
        "[0 1 1; 1 0 0;;; 1 1 0; 0 0 1]",
        "x,y,z,state\n" + "".join(f"{x},{y},{z},{v}\n" for (z, y, x), v in np.ndenumerate(CUBE)),
    ],
)
def test_three_axes_are_a_cube_or_a_stack(load, text):
    assert load(text, dimensions=3) == load(text, each=True) == CUBE.tolist()
    with pytest.raises(majorca.MajorcaError, match="2 frames of 3x2"):
        load(text)


@pytest.mark.parametrize("show", [str, repr])
@pytest.mark.parametrize("kind", [int, np.uint8, bool, float, np.float32])
def test_what_numpy_prints(load, show, kind):
    for cells in (A, WIDE, WIDE[:1], WIDE[:, :1]):
        assert load(show(cells.astype(kind))) == cells.tolist()
    for length in (5, 24, 36, 37, 38, 48, 74, 111, 149):  # some fill their last line
        ring = WIDE.ravel()[:length]
        assert load(show(ring.astype(kind))) == [ring.tolist()]
    cubes = np.stack([CUBE, 1 - CUBE])
    assert load(show(cubes.astype(kind)), each=True, dimensions=3) == cubes.tolist()


@pytest.mark.parametrize(
    "cells", [A, B, WIDE, A[:2, :2], A[:, :2], A[:1]], ids=lambda a: str(a.shape)
)
@pytest.mark.parametrize("kind", [int, bool, float])
@pytest.mark.parametrize("prefix", [None, "c"])
def test_what_pandas_prints_and_writes(load, cells, kind, prefix):
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame(cells.astype(kind))
    table = table.add_prefix(prefix) if prefix else table
    with pd.option_context("display.max_columns", None, "display.width", 60):
        texts = [str(table), table.to_string(show_dimensions=True), table.to_csv()]
    texts += [table.to_json(orient=o) for o in ("columns", "records", "split", "values", "table")]
    texts += [table.to_json(orient="records", lines=True), table.to_json(indent=2)]
    texts += [json.dumps(json.loads(table.to_json()), sort_keys=True), str(table.to_dict())]
    texts += [str(table.to_dict("list"))]
    if cells.size > 4:
        long = table.stack().rename_axis(["row", "column"]).reset_index(name="value")
        long = long.sample(frac=1, random_state=1)
        texts += [long.to_csv(), long.to_csv(index=False), long.to_json(orient="records")]
        texts += [table.reset_index().melt("index").to_csv(index=False), table.stack().to_csv()]
    for text in texts:
        assert load(text) == cells.tolist(), text
    # With numbers for names, nothing tells orient="index" from the default.
    by_index = table.to_json(orient="index")
    assert load(by_index, transpose=not prefix) == cells.tolist()
    if not prefix:
        load(by_index)
        assert "give --transpose" in load.said


def test_a_pandas_series_is_a_ring(load):
    series = pytest.importorskip("pandas").Series(RING[0], name="s")
    forms = [series.to_json(orient=orient) for orient in ("index", "split", "records")]
    assert all(load(text) == RING for text in [str(series), *forms])


BIG = np.random.default_rng(2).integers(0, 2, (70, 70))


@pytest.mark.parametrize(
    "text",
    [
        str(BIG),
        repr(BIG),
        str(BIG.ravel()),
        repr(BIG.reshape(10, 10, 49)),
        "{{0, 1, <<5>>, 1}, {1, 0, <<5>>, 0}}",
        "{{0, 1}, \u00ab5\u00bb, {1, 0}}",
        "[0, 1, 1]\n...\n[1, 0, 0]",
        "0 1 1\n1 1 0\n...\n1 0 0",
        "0 1 ... 1\n1 1 ... 0",
        "70\u00d73 Matrix{Int64}:\n 0  1  1\n \u22ee\n 1  0  0",
        "2\u00d770 BitMatrix:\n 0  1  \u2026  1\n 1  0     0",
        "[0 1 \u2026 1; 1 0 \u2026 0]",
        '     [,1] [,2]\n[1,]    0    1\n [ reached getOption("max.print") -- omitted 3 rows ]',
        "    0   1   ...  69\n0    0   1  ...   1\n1    1   0  ...   0\n\n[2 rows x 70 columns]",
        "    0  1\n0   0  1\n..  .. ..\n69  1  0\n\n[70 rows x 2 columns]",
        "0     1\n     ..\n69    0\nLength: 70, dtype: int64",
    ],
    ids=range(16),
)
@pytest.mark.parametrize("each", [False, True])
def test_an_abbreviated_print_is_refused_by_name(load, text, each):
    with pytest.raises(majorca.MajorcaError, match=r"line \d+ has .* abbreviated"):
        load(text, each=each)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A = [0 1 1; 1 0];", "differ in length"),
        ("A = [0 1 1\n     1 0];", "differ in length"),
        ("A = [0 1; 1 0];\nA(1,2) = 0;", "line 2 sets 'A(1,2)'"),
        ("A = [0 1; 1 0];\nA = 1 - A;", "line 2 has 'A = 1 - A;'"),
        ("A(:,1) = [0 1 1];\nA(:,2) = [1 0 0];", "line 1 sets"),
        ("A = [0 1; 1 0] * 2", "'* 2' after the brackets"),
        ("{{0, 1}, {1, 1}} // Transpose", "after the brackets"),
        ("np.array([0, 1, 1, 0]).reshape(2, 2)", "after the brackets"),
        ("a = np.rot90([[0, 1], [1, 1]])", "'np.rot90' is not evaluated"),
        ("[0 1 1, 1 0 0]", "separated by commas, and others by spaces"),
        ("[0 1 1]\n1 0 0\n[1 1 1]", "line 2"),
        ('{"0": {"0": 1}, "0": {"0": 0}}', "comes twice"),
        ("structure(c(0, 1, 1), dim = c(2L, 2L))", "size is 2x2, but it holds 3"),
        ("3\u00d73 Matrix{Int64}:\n 0  1  1\n 1  0  0\n", "size as 3x3"),
        ("     [,1]\n[1,]    0\n[3,]    1\n", "row 2 should be next"),
        ("     [,1]\n[1,]    0\n     [,3]\n[1,]    1\n", "column 2 should be next"),
        ("  Columns 1 through 3\n\n  0  1\n", "has 2 cells, not 3"),
        (" [1] 0 1 1\n [7] 0 1", "cell 7"),
        ("x,y,state\n0,0,1\n2,0,1\n0,0,0\n", "line 4 gives the same cell as line 2"),
        ("x,y,state\n0,0,1\n2,1,1\n", "2 of the 6 cells"),
        ("x,y,state\n0,0,1\n1,0,0\n2,0,7\n", "line 4, column 3 is '7'"),
        ("x,y,state\n0,0,1\n999999999,999999999,1\n", "cells"),
        ("[" * 5000, "too deep"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_accounted_for_is_refused(load, text, cause):
    with pytest.raises(majorca.MajorcaError) as error:
        load(text)
    assert cause in str(error.value)


def test_the_flags_for_ambiguous_files_apply_to_prints_too(load):
    assert load(repr(2 * B - 1), spins=True) == load(str(255 * B), one=255) == B.tolist()
    assert load("[(1, 0), (2, 0), (0, 1)]", coordinates="xy") == B.tolist()
    assert load("[[0, 1, null], [1, 0, 0]]", empty=1) == B.tolist()


def test_columns_of_cells_may_be_named_like_axes(load):
    assert load("x,y,z\n0,1,1\n1,0,0\n") == B.tolist()
    assert load("i,j,k\n0,1,1\n1,0,0\n\n" * 2, each=True) == [B.tolist()] * 2


@pytest.mark.filterwarnings("ignore")
def test_numbered_frames():
    frames = majorca.load(CASES / "numbered_frames.txt", each=True, spins=True)
    assert frames.tolist() == [[[1, 0, 1], [0, 1, 1]], [[1, 1, 1], [0, 1, 1]]]


@pytest.mark.parametrize("symbols", ["01", ".#"])
@pytest.mark.parametrize(("gap", "separator"), [("", ""), ("\n", " "), ("\n", "")])
def test_frames_under_any_rising_numbers(load, symbols, gap, separator):
    def block(cells):
        return "".join(separator.join(symbols[cell] for cell in row) + "\n" for row in cells)

    text = "".join(f"{t}\n{gap}{block(CUBE[k % 2])}{gap}" for k, t in enumerate((0, 10, 100, 101)))
    assert load(text, each=True) == CUBE.tolist() * 2


def test_a_ring_among_a_course_s_parameters_is_pointed_to():
    with pytest.raises(majorca.MajorcaError, match="only line 3 looks like cells, a ring of 7"):
        majorca.load(CASES / "course_input.txt")
