import shutil
import subprocess

import numpy as np
import pytest

import majorca
from majorca.common.files import write_whole
from majorca.formats.writing import _WRITERS

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")


def lattices():
    rng = np.random.default_rng(1)
    for shape in [(1, 1), (1, 2), (2, 1), (2, 2), (3, 2), (1, 90), (17, 1), (7, 9), (40, 131)]:
        for density in (0, 0.1, 0.5, 1):
            yield (cells := rng.random(shape) < density)
            yield np.pad(cells, ((2, 1), (1, 3)))


@pytest.mark.parametrize("ending", _WRITERS)
@pytest.mark.sampled
def test_what_is_written_reads_back(tmp_path, ending):
    for cells in lattices():
        majorca.save(path := tmp_path / f"a.{ending}", cells)
        np.testing.assert_array_equal(majorca.load(path), cells)


def test_a_long_rle_is_read_in_pieces(tmp_path):
    cells = np.random.default_rng(1).random((900, 700)) < np.linspace(0, 1, 700) ** 4
    majorca.save(path := tmp_path / "a.rle", cells)
    assert max(map(len, path.read_text().splitlines())) <= 70
    np.testing.assert_array_equal(majorca.load(path), cells)


@pytest.mark.skipif(not shutil.which("bgolly"), reason="Golly is not installed")
@pytest.mark.parametrize("shape", [(6, 10), (7, 9), (40, 131)])
def test_golly_puts_our_cells_on_the_same_torus(tmp_path, shape):
    cells = np.random.default_rng(2).random(shape) < 0.4
    majorca.save(tmp_path / "a.rle", cells)
    subprocess.run(["bgolly", "-m", "1", "-o", "b.rle", "a.rle"], cwd=tmp_path, check=True)
    # Any cell out of place would change this generation of Life.
    total = sum(np.roll(cells, (y, x), (0, 1)).astype(int) for y in (-1, 0, 1) for x in (-1, 0, 1))
    life = (total == 3) | (total == 4) & cells
    np.testing.assert_array_equal(majorca.load(tmp_path / "b.rle"), life)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.txt").write_text("old")
    with pytest.raises(majorca.MajorcaError, match="No space"), write_whole(path) as file:
        file.write(b"new")
        raise OSError(28, "No space left on device")
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


def test_convert_through_pipes(cli):
    rle = cli("convert", "-", "-", "--to", "rle", "--size", "3x2", stdin="01")
    assert cli("convert", "-", "-", stdin=rle) == "010\n000\n"
    assert "cannot write 'doc'" in cli.error("convert", "-", "a.doc", stdin="01")
