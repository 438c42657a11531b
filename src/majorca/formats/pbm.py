"""Read and write portable bitmaps, plain (P1) and raw (P4). Black is 1, as in the format itself."""

import re
from typing import IO

import numpy as np

from majorca.common.arithmetic import ceil_div
from majorca.common.errors import MajorcaError, quote
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.enlarged.picture import Picture
from majorca.formats.options import Reading

_GAP = rb"(?:\s|#[^\r\n]*+)++"
_HEADER = re.compile(rb"P([14])" + _GAP + rb"(\d{1,30})" + _GAP + rb"(\d{1,30})(?:#[^\r\n]*)?\s")
_DEEP_HEADER = re.compile(rb"P([56])" + (_GAP + rb"(\d{1,30})") * 3 + rb"\s")
_PLAIN_MARK = re.compile(rb"#[^\r\n]*|P[1-6][\s#]")
_NEXT = re.compile(rb"\s*+(?=P[1-6][\s#])")


def matches(data: bytes) -> bool:
    return bool(re.match(rb"P[14][\s#]", data))


def _end(data: bytes, start: int) -> int:
    """Find where the image at `start` ends, be it a bitmap, grey (P2, P5) or coloured (P3, P6)."""
    if data[start + 1 : start + 2] in b"123":
        marks = _PLAIN_MARK.finditer(data, start + 2)
        return next((mark.start() for mark in marks if mark[0].startswith(b"P")), len(data))
    if bitmap := _HEADER.match(data, start):
        return bitmap.end() + ceil_div(int(bitmap[2]), 8) * int(bitmap[3])
    if deep := _DEEP_HEADER.match(data, start):
        samples = int(deep[2]) * int(deep[3]) * (3 if deep[1] == b"6" else 1)
        return deep.end() + samples * (2 if int(deep[4]) > 255 else 1)
    return len(data)


def split(data: bytes) -> list[bytes]:
    """Return the images of a Netpbm file, which may follow one another."""
    images, start = [], 0
    while (end := _end(data, start)) < len(data) and (following := _NEXT.match(data, end)):
        images.append(data[start:end])
        start = following.end()
    return [*images, data[start:]]


def read(data: bytes, reading: Reading) -> Cells:
    levels = _bits(data)
    levels -= 1  # Black is now 0, and white wraps around to 255.
    return Picture(lambda *_: levels, 1).read(0, reading)


def _bits(data: bytes) -> Cells:
    """Read here, not by Pillow, which would pass over cells beyond the size in the header."""
    if not (header := _HEADER.match(data)):
        raise MajorcaError("the PBM header needs a width and a height")
    width, height, body = int(header[2]), int(header[3]), data[header.end() :]
    check_size(width, height)
    if header[1] == b"1":
        body = re.sub(rb"#[^\r\n]*", b"", body).translate(None, b" \t\r\n\v\f")
        if stray := body.translate(None, b"01"):
            raise MajorcaError(f"the bitmap holds {quote(chr(stray[0]))}, not just 0s and 1s")
        if len(body) != width * height:
            raise MajorcaError(f"the header says {width}x{height}, but {len(body):,} cells follow")
        return np.frombuffer(body, np.uint8).reshape(height, width) & np.uint8(1)
    size = ceil_div(width, 8) * height
    if len(body) < size or body[size:].strip() or (header[0].endswith(b"\r") and len(body) > size):
        raise MajorcaError(
            f"a {width}x{height} bitmap has {size:,} bytes, but {len(body):,} follow"
        )
    return np.unpackbits(np.frombuffer(body, np.uint8, size).reshape(height, -1), 1, count=width)


def write(cells: Cells, file: IO[bytes]) -> None:
    file.write(f"P4\n{cells.shape[1]} {cells.shape[0]}\n".encode())
    file.write(np.packbits(cells, axis=1).tobytes())
