"""Starts drawn in native code against those of NumPy, bit for bit."""

import numpy as np
import pytest
from circuits import drawn_batches

from majorca.common.limits import MAX_SEED
from majorca.common.shapes import Shape
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.llvm.starts.drawer import CompiledDrawer
from majorca.engine.reference import Reference
from majorca.starts import drawing
from majorca.starts.parsing import parse_starts
from majorca.starts.sliced import NumpyDrawer

KINDS = [
    *("unbiased", "uniform", "narrowest", "density:0", "density:0.3", "density:0.001", "density:1"),
    *("ones:0", "ones:{cells}", "margin:{third}", "margin:{cells}"),
    *("stripes", "columns:1:3", "checkerboard", "blocks", "halves:{third}"),
]
SIZES = [(1, 1), (2, 1), (3, 1), (4, 2), (64, 1), (149, 1), (255, 1), (16, 16), (21, 21), (67, 64)]


def assert_same(monkeypatch, start, shape, seed, first, batches):
    monkeypatch.setattr(drawing, "_WORTH_COMPILING", 0)
    monkeypatch.setattr(drawing, "_WORTH_LOADING", 0)
    assert isinstance(drawing._DrawerChoice().drawer_for(start, 1, range(1), 1), CompiledDrawer)
    expected, _, expected_ones = drawn_batches(start, shape, seed, first, batches, Reference())
    lattices, _, ones = drawn_batches(start, shape, seed, first, batches, Compiled())
    np.testing.assert_array_equal(lattices.words, expected.words)
    np.testing.assert_array_equal(ones, expected_ones)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind(monkeypatch, kind, size):
    shape = Shape(*size)
    [start] = parse_starts(kind.format(cells=shape.cells, third=shape.cells // 3 + 1))
    assert_same(monkeypatch, start, shape, shape.cells, 3, 2 if shape.cells < 200 else 1)


@pytest.mark.parametrize("first", [2**31, 2**45, 2**58])
def test_distant_trials_and_the_largest_seed(monkeypatch, first):
    assert_same(monkeypatch, *parse_starts("uniform"), Shape(149, 1), MAX_SEED, first, 1)


def test_given_arrays(monkeypatch):
    arrays = np.random.default_rng(1).integers(0, 2, (700, 5, 7))
    assert_same(monkeypatch, *parse_starts(arrays), Shape(7, 5), 1, 0, 2)


def test_counts_beyond_sixteen_bits(monkeypatch):
    assert_same(monkeypatch, *parse_starts("density:0.9"), Shape(401, 400), 1, 5, 1)


def test_kernels_wait_for_work_that_repays_them():
    choice, [start] = drawing._DrawerChoice(), parse_starts("uniform")
    drawers = [choice.drawer_for(start, 149, range(160), 1) for _ in range(100)]
    assert isinstance(drawers[0], NumpyDrawer)
    assert isinstance(drawers[-1], CompiledDrawer)


def test_kernels_on_disk_are_used_for_less_work(cli, monkeypatch):
    def drawer_for(blocks):
        [start] = parse_starts("unbiased")
        return drawing._DrawerChoice().drawer_for(start, 2500, range(blocks), 1)

    assert isinstance(drawer_for(512), NumpyDrawer)
    cli("measure", "fuks-2d", "--size", 50, "--steps", 1, "--trials", 10**5)
    monkeypatch.setenv("MAJORCA_CACHE", str(cli.kernels))
    assert isinstance(drawer_for(512), CompiledDrawer)
    assert isinstance(drawer_for(8), NumpyDrawer)
