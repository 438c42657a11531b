"""Deep and layered TIFFs, animated PNGs, archives of arrays, and compressed bulk."""

import bz2
import gzip
import lzma
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from drawings import read
from PIL import Image
from scipy.io import savemat

import majorca

FAULTS = Path(__file__).parents[1] / "data" / "faults"
CELLS = np.array([[1, 0, 0, 1, 1], [0, 0, 1, 0, 0], [1, 1, 1, 0, 0]], np.uint8)


def tiff(pages, photometric=1, deflate=False, more=None):
    """A TIFF in the pages' own type and order of bytes. `more` are further tags."""
    order = ">" if pages[0].dtype.byteorder == ">" else "<"
    data = (b"MM" if order == ">" else b"II") + struct.pack(order + "H", 42)
    for page in pages:
        pixels = zlib.compress(page.tobytes()) if deflate else page.tobytes()
        tags = {256: page.shape[-1], 257: page.shape[-2], 258: 8 * page.itemsize}
        tags |= {259: 8 if deflate else 1, 262: photometric, 273: len(data) + 4, 279: len(pixels)}
        if page.dtype.kind != "u":
            tags[339] = "uif".index(page.dtype.kind) + 1
        entries = [
            struct.pack(order + "HHIHH", tag, 3, 1, value, 0)
            for tag, value in sorted((tags | (more or {})).items())
        ]
        data += struct.pack(order + "I", len(data) + 4 + len(pixels)) + pixels
        data += struct.pack(order + "H", len(entries)) + b"".join(entries)
    return data + bytes(4)


def test_a_compressed_big_endian_tiff_is_not_inverted():
    np.testing.assert_array_equal(majorca.load(FAULTS / "big_endian.tif", threshold=128), CELLS)


@pytest.mark.parametrize("deflate", [False, True])
@pytest.mark.parametrize("photometric", [0, 1])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", ["u2", "i2", "u4", "i4", "f4", "f8"])
def test_deep_pixels_of_every_kind(tmp_path, kind, order, photometric, deflate):
    # With their bytes swapped, the low level would be the higher.
    low, high = {
        "u2": (0x10F0, 0xF010),
        "i2": (0x107F, 0x7010),
        "u4": (0x100000F0, 0xF0000010),
        "i4": (0x1000007F, 0x70000010),
    }.get(kind, (0.1, 0.9))
    stack = np.array([CELLS, 1 - CELLS])
    pages = np.where(stack == photometric, low, high).astype(order + kind)
    (tmp_path / "a.tif").write_bytes(tiff(pages, photometric, deflate))
    np.testing.assert_array_equal(majorca.load(tmp_path / "a.tif", threshold=128, each=True), stack)


@pytest.mark.parametrize("tags", [{32997: 4}, {277: 4, 284: 2}], ids=["depth", "planes"])
def test_a_volume_in_one_page_is_refused(tmp_path, tags):
    (tmp_path / "a.tif").write_bytes(tiff([np.stack([255 * CELLS] * 4)], more=tags))
    for options in ({}, {"dimensions": 3}, {"each": True}):
        cells, message = read(tmp_path / "a.tif", **options)
        assert cells is None and "4 layers in one page" in message


@pytest.mark.parametrize(
    "words", ["ImageJ=1.53\nimages=4\nslices=4\n", '{"shape": [4, 3, 5], "truncated": true}']
)
def test_a_stack_behind_one_page_is_refused(tmp_path, words):
    Image.fromarray(CELLS == 0).save(tmp_path / "a.tif", description=words)
    cells, message = read(tmp_path / "a.tif")
    assert cells is None and "4 layers in one page" in message


def test_a_thumbnail_is_no_layer(tmp_path):
    thumbnail = Image.fromarray(CELLS[:2, :2] == 0)
    thumbnail.encoderinfo = {"tiffinfo": {254: 1}}
    Image.fromarray(CELLS == 0).save(tmp_path / "a.tif", save_all=True, append_images=[thumbnail])
    cube, message = read(tmp_path / "a.tif", dimensions=3)
    np.testing.assert_array_equal(cube, [CELLS])
    assert "1 thumbnail" in message


@pytest.mark.parametrize("transparent", [False, True])
def test_the_default_image_of_an_apng_is_no_frame(tmp_path, transparent):
    stack = np.array([CELLS, CELLS[::-1]])
    layers = [[0 * c] * 3 + [255 * c] if transparent else [255 - 255 * c] * 3 for c in stack]
    frames = [Image.fromarray(np.dstack(each)) for each in layers]
    default = Image.new(frames[0].mode, (5, 3), "black")
    options = {"save_all": True, "default_image": True, "append_images": frames}
    default.save(tmp_path / "a.png", blend=[1, 0], **options)  # the first is drawn over the canvas
    found, message = read(tmp_path / "a.png", each=True)
    np.testing.assert_array_equal(found, stack)
    assert "default image was skipped" in message
    np.testing.assert_array_equal(majorca.load(tmp_path / "a.png"), CELLS)


SAVERS = {"a.mat": savemat, "a.npz": lambda path, arrays: np.savez(path, **arrays)}


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize("shape", [(2, 3, 2, 3, 2), (2**20 + 1, 2)])
def test_an_unrelated_array_is_skipped(tmp_path, name, shape):
    SAVERS[name](tmp_path / name, {"weights": np.zeros(shape, np.uint8), "A": CELLS})
    cells, message = read(tmp_path / name)
    np.testing.assert_array_equal(cells, CELLS)
    assert "'weights" in message and "was skipped" in message


@pytest.mark.parametrize("name", SAVERS)
def test_a_number_does_not_stand_in_for_an_array_of_five_axes(tmp_path, name):
    SAVERS[name](tmp_path / name, {"runs": np.zeros((2, 3, 2, 3, 2)), "seed": 1})
    cells, message = read(tmp_path / name)
    assert cells is None and "'runs" in message and "one to three axes" in message


def test_400_mib_of_newlines_are_refused(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"\n" * 2**22) * 100)
    cells, message = read(tmp_path / "a.gz")
    assert cells is None and "little but blank lines and comments" in message


@pytest.mark.parametrize(
    ("line", "pack"),
    [
        (b"\n", lzma.compress),
        (b"\r\n", bz2.compress),
        (b"\r", gzip.compress),
        (b"#\n", gzip.compress),
        (b" ! a\n", gzip.compress),
        (b",,\n", bytes),
        ("\n".encode("utf-16-le"), bytes),
    ],
)
def test_other_bulk_is_refused(tmp_path, line, pack):
    (tmp_path / "a").write_bytes(pack(line * 2**16) * 40)
    cells, message = read(tmp_path / "a")
    assert cells is None and "little but blank lines and comments" in message


@pytest.mark.parametrize("piece", [b" ", b"# one long comment"])
def test_one_endless_line_is_refused(tmp_path, piece):
    (tmp_path / "a.gz").write_bytes(gzip.compress(piece * (2**20 // len(piece))) * 70)
    cells, message = read(tmp_path / "a.gz")
    assert cells is None and "little but blank lines and comments" in message


def test_pixels_that_spell_newlines_are_not_bulk(tmp_path):
    (tmp_path / "a.pbm").write_bytes(b"P4 8192 3000\n" + b"\n" * 1024 * 3000)
    assert majorca.load(tmp_path / "a.pbm").sum() == 2 * 1024 * 3000


def test_an_array_is_read_without_importing_the_readers_of_text(tmp_path):
    np.save(path := tmp_path / "a.npy", np.eye(3, dtype=np.uint8))
    program = "import majorca, sys; majorca.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program, path], text=True).split()
    assert "majorca.formats.arrays.npy" in modules
    assert not {"majorca.formats.text.table", "majorca.formats.writing"} & set(modules)
