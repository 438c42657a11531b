"""Whatever happens to a file's bytes, a reader gives a lattice or a MajorcaError."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import majorca
from majorca.formats.writing import writer_for

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

FAULTS = Path(__file__).parents[1] / "data/faults"
CELLS = np.uint8([[1, 0, 0, 1, 1], [0, 0, 1, 0, 0], [1, 1, 1, 0, 0]])
WRITTEN = ["txt", "csv", "tsv", "rle", "cells", "lif", "pbm", "png", "gif", "bmp", "tiff", "npy"]
WRITTEN += ["json", "m", "xlsx"]
ONLY_READ = ["JPEG", "WEBP", "PPM"]
SAMPLES = sorted(path.name for path in FAULTS.iterdir() if path.suffix != ".toml")
OPTIONS = [{}, {}, {"threshold": 128}, {"coordinates": "xy"}, {"empty": 0}, {"size": 9}]
ROUNDS = 100


def valid_file(name):
    buffer = io.BytesIO()
    if name in WRITTEN:
        writer_for("", name)(CELLS, buffer)
    elif name in ONLY_READ:
        Image.fromarray(255 - 255 * CELLS).save(buffer, name)
    else:
        return (FAULTS / name).read_bytes()
    return buffer.getvalue()


def damage(data, rng):
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data) + 1)
        before, byte, after = data[:at], data[at : at + 1], data[at + 1 :]
        flipped = bytes(value ^ 1 << rng.integers(8) for value in byte)
        inserted = rng.choice(list('\n\t ,;"#!$-.019xP')).encode()
        data = [
            before,
            before + after,
            before + flipped + after,
            before + inserted + byte + after,
            before + rng.bytes(1) + byte + after,
        ][rng.integers(5)]
    return data


def damage_sheet(data, rng):
    """Damage the XML inside a workbook, which the archive's checksums would otherwise shield."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, damage(old.read(name), rng) if "sheet1" in name else old.read(name))
    return buffer.getvalue()


@pytest.mark.parametrize("name", WRITTEN + ONLY_READ + SAMPLES)
@pytest.mark.sampled
def test_damaged_files_raise_only_our_error(name, tmp_path):
    rng, valid, path = np.random.default_rng(list(name.encode())), valid_file(name), tmp_path / "f"
    is_workbook = name.endswith("xlsx")
    for turn in range(ROUNDS // 4 if is_workbook else ROUNDS):
        path.write_bytes((damage_sheet if is_workbook and turn % 2 else damage)(valid, rng))
        try:
            cells = majorca.load(path, **OPTIONS[rng.integers(len(OPTIONS))])
        except majorca.MajorcaError as error:
            assert "\n" not in str(error)
        else:
            assert cells.ndim == 2 and cells.size and cells.max() <= 1
