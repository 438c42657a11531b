"""Unpack a file of any format that is compressed with gzip, bzip2 or xz."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.formats.filler import check_filler
from majorca.formats.options import damage_of

# Enough for the largest lattice as CSV.
MAX_UNPACKED = 2**29 + 2**21
ZIP_MAGIC = b"PK\x03\x04"  # of a .npz or a workbook, whose readers unpack them
OPENERS: dict[str, Callable[..., Any]] = {"gz": gzip.open, "bz2": bz2.open, "xz": lzma.open}

_MAGICS = {"gz": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "xz": rb"\xfd7zXZ\0"}
_PIECE = 1 << 22
_MOST_LAYERS = 3


def _unpack(data: bytes, opener: Callable[..., Any]) -> bytes:
    """The size is found first, so that a file past the limit takes no memory."""
    size = 0
    with damage_of("compressed file"), opener(io.BytesIO(data)) as file:
        while piece := file.read(_PIECE):
            if not size:
                check_filler(piece)  # The first piece often settles it, and spares the rest.
            if (size := size + len(piece)) > MAX_UNPACKED:
                raise MajorcaError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes")
        file.seek(0)
        return bytes(file.read())


def decompressed(data: bytes) -> bytes:
    for _ in range(_MOST_LAYERS + 1):
        kind = next((end for end, magic in _MAGICS.items() if re.match(magic, data)), None)
        if kind is None:
            return data
        data = _unpack(data, OPENERS[kind])
    raise MajorcaError(f"it is compressed more than {_MOST_LAYERS} times")


def unpacked(data: bytes) -> bytes:
    """Return the content of a file, unless it is little but blank lines and comments."""
    data = decompressed(data)
    check_filler(data)
    return data
