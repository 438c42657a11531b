"""Lattice files. The format is found from the content when reading, and the name when writing."""

import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from majorca.errors import MajorcaError, MajorcaWarning, quote
from majorca.files import FilePath, blame, decode, display_name, read_bytes, write_whole
from majorca.formats import brackets, images, life, npy, pbm, rle, text, xlsx
from majorca.formats.options import Reading
from majorca.lattice import Cells, Size, as_cells, parse_size

MAX_BYTES = 2**31

Writer = Callable[[Cells, IO[bytes]], None]

_WRITERS: dict[str, Writer] = {
    "txt": text.write,
    "csv": partial(text.write, separator=b","),
    "tsv": partial(text.write, separator=b"\t"),
    "rle": rle.write,
    "cells": life.write_cells,
    "lif": life.write_life,
    "life": life.write_life,
    "pbm": pbm.write,
    **{end: partial(images.write, kind=end.upper()) for end in ("png", "gif", "bmp", "tiff")},
    "tif": partial(images.write, kind="TIFF"),
    "npy": npy.write,
    "json": partial(brackets.write, brackets=b"[]"),
    **dict.fromkeys(("m", "wl"), partial(brackets.write, brackets=b"{}")),
    "xlsx": xlsx.write,
}
_UNREAD = {
    b"\x1f\x8b": "this file is compressed with gzip: unpack it first",
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted Office file: save it as .xlsx or .csv",
    b"[M2]": "this is Golly's macrocell format: save it as RLE",
}


def _read(data: bytes, reading: Reading) -> Cells:
    for magic, advice in _UNREAD.items():
        if data.startswith(magic):
            raise MajorcaError(advice)
    if data.startswith(npy.MAGIC):
        return npy.read(data, reading)
    if data.startswith(xlsx.MAGIC):
        return xlsx.read(data, reading)
    if images.matches(data):
        return images.read(data, reading)
    if pbm.matches(data):
        return pbm.read(data)
    content = decode(data).replace("\u00a0", " ").rstrip("\x1a")
    if "```" in content[:100]:  # pasted from Markdown
        content = re.sub(r"(?m)^```\w*[ \t]*$", "", content)
    if pbm.matches(content[:1000].lstrip().encode()):  # saved again as text
        return pbm.read(content.lstrip().encode())
    for matches, read in (
        (life.is_life, life.read_life),
        (brackets.matches, brackets.read),
        (rle.matches, rle.read),
        (life.is_cells, life.read_cells),
    ):
        if matches(content):
            return read(content, reading)
    return text.read(content, reading)


def _pad(cells: Cells, width: int, height: int) -> Cells:
    rows, columns = cells.shape
    if columns > width or rows > height:
        raise MajorcaError(
            f"the lattice is {columns}x{rows}, which does not fit in {width}x{height}"
        )
    return np.pad(cells, ((0, height - rows), (0, width - columns)))


def load(
    path: FilePath,
    *,
    size: Size | None = None,
    threshold: float | None = None,
    coordinates: str | None = None,
    spins: bool = False,
    empty: int | None = None,
) -> Cells:
    """The lattice in a file, or on standard input for `-`, as a [row, column] array of 0s and 1s.

    `size` pads with zeros on the right and below. The other options settle ambiguous files:
    pixels darker than `threshold` are 1; `coordinates` ("xy" or "rc") reads a list of the ones;
    `spins` reads -1 as 0; `empty` is the value of an empty field.
    Whatever was inferred or skipped is reported in a `MajorcaWarning`.
    """
    reading = Reading(
        None if size is None else parse_size(size), threshold, coordinates, spins, empty
    )
    with blame(path):
        cells = _read(read_bytes(path, MAX_BYTES), reading)
        cells = _pad(cells, *reading.size) if reading.size else cells
    for note in reading.notes:
        warnings.warn(f"{display_name(path)}: {note}", MajorcaWarning, stacklevel=2)
    return cells


def writer_for(path: FilePath, format: str | None = None) -> Writer:
    ending = (format or Path(path).suffix or "txt").lower().lstrip(".")
    if ending not in _WRITERS:
        raise MajorcaError(
            f"{path}: cannot write {quote(ending)}: choose from {', '.join(_WRITERS)}"
        )
    return _WRITERS[ending]


def save(path: FilePath, lattice: Any, *, format: str | None = None) -> None:
    """Write a lattice whole or not at all, in the format of the name's ending or of `format`."""
    cells, write = as_cells(lattice), writer_for(path, format)
    with write_whole(path) as file:
        write(cells, file)
