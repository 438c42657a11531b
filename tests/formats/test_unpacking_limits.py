"""Small files that stand for huge ones are refused by a process that could not hold them."""

import bz2
import gzip
import io
import lzma
import os
import struct
import sys
import zipfile
import zlib
from functools import partial

import pytest
from scipy import sparse

from majorca.formats.packing import MAX_UNPACKED

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
PIECE = bytes(2**22)
PIECES = MAX_UNPACKED // len(PIECE) + 1


def packed(packer):
    return packer.compress(PIECE) * PIECES


def npz(stated_size=None):
    with zipfile.ZipFile(
        file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as zipped:
        with zipped.open("a.npy", "w") as member:
            for _ in range(PIECES):
                member.write(PIECE)
        if stated_size:
            zipped.getinfo("a.npy").file_size = stated_size
    return file.getvalue()


def sparse_npz():
    sparse.save_npz(file := io.BytesIO(), sparse.coo_array(([1], ([0], [0])), (10**6, 10**6)))
    return file.getvalue()


def mat():
    variable = zlib.compress(struct.pack("<II", 14, MAX_UNPACKED + 8) + PIECE)
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(variable)) + variable


def macrocell(rule):
    nodes = "".join(f"{level} {k} {k} {k} {k}\n" for k, level in enumerate(range(4, 60), 1))
    return f"[M2]\n#R {rule}\n*$\n{nodes}".encode()


slow = partial(pytest.param, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (partial(packed, gzip), "unpacks to more"),
        slow(partial(packed, bz2), "unpacks to more"),
        slow(partial(packed, lzma), "unpacks to more"),
        slow(npz, "unpacks to more"),
        slow(partial(npz, 100), "damaged: Bad CRC"),
        (sparse_npz, "too large"),
        (mat, "unpacks to more"),
        (partial(macrocell, "B3/S23"), "too large"),
        (partial(macrocell, "B3/S23:T8,8"), "outside its 8x8 grid"),
    ],
)
@pytest.mark.sampled
def test_refused_under_a_memory_cap(cli, make, message):
    import resource

    (cli.folder / "a").write_bytes(make())
    cap = partial(resource.setrlimit, resource.RLIMIT_AS, (2**29, 2**29))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves memory
    assert message in cli.error("convert", "a", "b.txt", preexec_fn=cap, env=environment)
