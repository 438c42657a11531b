import numpy as np
import pytest
from circuits import drawn_batches, grid
from sampling_error import assert_rate
from scipy import stats

import majorca
from majorca.common.shapes import Shape
from majorca.engine import layout
from majorca.engine.reference import Reference
from majorca.starts.parsing import parse_starts

KINDS = [
    "unbiased",
    "uniform",
    "density:0.3",
    "ones:2",
    "narrowest",
    "margin:9",
    "stripes",
    "blocks:4:2",
]


def drawn(kind, width, height, batches=25, first=0):
    [start], shape = parse_starts(kind), Shape(width, height)
    lattices, _, ones = drawn_batches(start, shape, 1, first, batches, Reference())
    if lattices.packed:
        cells = lattices.cells()[None]
    else:
        cells = layout.lanes(lattices.words[:, 0]).transpose(0, 3, 1, 2).reshape(-1, height, width)
    np.testing.assert_array_equal(cells.sum((1, 2)), ones)
    assert (2 * ones != width * height).all()
    return cells, ones


@pytest.mark.parametrize("size", [(7, 3), (10, 6)])
@pytest.mark.parametrize("kind", KINDS)
def test_a_start_depends_only_on_its_number(kind, size):
    np.testing.assert_array_equal(
        drawn(kind, *size, 9)[0][5 * 512 : 7 * 512], drawn(kind, *size, 2, 5)[0]
    )


@pytest.mark.parametrize(
    ("kind", "law"),
    [
        ("unbiased", np.array([1, 6, 25, 0, 25, 6, 1]) / 64),
        ("uniform", np.array([1, 1, 1, 0, 1, 1, 1]) / 6),
        ("narrowest", [0, 0, 0.5, 0, 0.5, 0, 0]),
        ("margin:3", [0, 0.5, 0, 0, 0, 0.5, 0]),
        ("ones:4", [0, 0, 0, 0, 1, 0, 0]),
    ],
)
def test_the_law_of_every_lattice_of_six_cells(kind, law):
    cells, _ = drawn(kind, 3, 2, 125)
    seen = np.bincount(cells.reshape(-1, 6) @ (1 << np.arange(6)), minlength=64)
    ones = np.bitwise_count(np.arange(64))
    expected = len(cells) * np.array(law)[ones] / np.bincount(ones)[ones]
    assert not seen[expected == 0].any()
    assert stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue > 1e-4


@pytest.mark.parametrize("size", [(51, 3), (600, 601)])
def test_density(size):
    cells, _ = drawn("density:0.3", *size)
    assert_rate(cells.sum(), cells.size, 0.3)


@pytest.mark.parametrize(
    ("kind", "ones"),
    [
        ("ones:7", {7}),
        ("ones:300000", {300_000}),
        ("narrowest", {179_999, 180_001}),
        ("halves:1000", {179_500, 180_500}),
    ],
)
def test_exact_counts_on_a_large_lattice(kind, ones):
    assert drawn(kind, 600, 600)[1][0] in ones


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("stripes:4", ["0000", "1111", "0000", "1111"]),
        ("columns:4:2", ["0011"] * 4),
        ("checkerboard:4", ["0101", "1010"] * 2),
        ("blocks:4:2", ["0011", "0011", "1100", "1100"]),
        ("halves:4", ["0011"] * 4),
    ],
)
def test_patterns_differ_by_just_their_margin(kind, rows):
    cells, ones = drawn(kind, 4, 4)
    assert ((cells != grid(*rows)).sum((1, 2)) == 2).all()
    assert_rate((ones == 10).sum(), len(ones), 0.5)


def test_the_users_own_starts_and_the_paired_counts():
    rings = np.random.default_rng(1).integers(0, 2, (700, 21))
    rows = majorca.measure(["gkl", "das"], start=rings, seed=1)
    a, b = (
        np.array([majorca.classify(r, scheme).correct for r in rings])
        for scheme in map(majorca.load_scheme, ["gkl", "das"])
    )
    assert [row.correct for row in rows] == [a.sum(), b.sum()]
    [pair] = rows.comparisons
    assert (pair.only_first, pair.only_second) == ((a & ~b).sum(), (b & ~a).sum())
    assert pair.low < pair.difference < pair.high


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ("ones:8", "tie"),
        ("ones:17", "only 16 cells"),
        ("density:1.5", "between 0 and 1"),
        ("density", "write density:P"),
        ("strips", "did you mean stripes"),
        ("margin:0", "margin must be"),
        ([[0, 1]], "start 0 is a tie"),
    ],
)
def test_bad_starts(start, cause):
    with pytest.raises(majorca.MajorcaError, match=cause):
        majorca.measure(size=4, start=start)
