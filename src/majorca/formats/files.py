"""Lattice files. The format is found from the content when reading, and the name when writing."""

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from majorca.common.errors import MajorcaError, MajorcaWarning, describe_count, quote
from majorca.common.files import FilePath, blame, decode, display_name, read_bytes, write_whole
from majorca.common.lattices import Cells, as_cells
from majorca.common.shapes import Shape, Size, parse_size
from majorca.formats import images, life, npy, pbm, rle, xlsx
from majorca.formats.frames import Frames
from majorca.formats.options import Reading
from majorca.formats.text import brackets, grid

MAX_BYTES = 2**31

Writer = Callable[[Cells, IO[bytes]], None]

_WRITERS: dict[str, Writer] = {
    "txt": grid.write,
    "csv": partial(grid.write, separator=b","),
    "tsv": partial(grid.write, separator=b"\t"),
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


def _netpbm(data: bytes) -> Frames:
    each = [partial(pbm.read if pbm.matches(one) else images.read, one) for one in pbm.split(data)]
    return Frames(each, "image")


def _frames(data: bytes, reading: Reading) -> Frames:
    for magic, advice in _UNREAD.items():
        if data.startswith(magic):
            raise MajorcaError(advice)
    if data.startswith(npy.MAGIC):
        return Frames([partial(npy.read, data)])
    if data.startswith(xlsx.MAGIC):
        return xlsx.split(data, reading)
    if re.match(rb"P[1-6][\s#]", data):
        return _netpbm(data)
    if images.matches(data):
        return images.split(data)
    content = decode(data).replace("\u00a0", " ").rstrip("\x1a")
    if "```" in content[:100]:  # pasted from Markdown
        content = re.sub(r"(?m)^```\w*[ \t]*$", "", content)
    if pbm.matches(content[:1000].lstrip().encode()):  # saved again as text
        return _netpbm(content.lstrip().encode())
    if life.is_life(content):
        return Frames([partial(life.read_life, one) for one in life.split_life(content)], "pattern")
    if brackets.matches(content):
        return Frames([partial(brackets.read, content)])
    if rle.matches(content):
        return Frames([partial(rle.read, one) for one in rle.split(content)], "pattern")
    if life.is_cells(content):
        patterns = life.split_cells(content)
        return Frames([partial(life.read_cells, one) for one in patterns], "pattern")
    return grid.split(content, reading)


def _pad(cells: Cells, width: int, height: int) -> Cells:
    rows, columns = cells.shape
    if columns > width or rows > height:
        hint = "; --transpose would make it fit" if rows <= width and columns <= height else ""
        raise MajorcaError(
            f"the lattice is {columns}x{rows}, which does not fit in {width}x{height}{hint}"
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
    transpose: bool = False,
) -> Cells:
    """The lattice in a file, or on standard input for `-`, as a [row, column] array of 0s and 1s.

    `size` pads with zeros on the right and below. The other options settle ambiguous files:
    pixels darker than `threshold` are 1; `coordinates` ("xy" or "rc") reads a list of the ones;
    `spins` reads -1 as 0; `empty` is the value of an empty field.
    `transpose` swaps rows and columns before padding, which makes a ring of one column.
    Whatever was inferred or skipped is reported in a `MajorcaWarning`.
    """
    sides = None if size is None else parse_size(size)
    sides_in_file = Shape(sides.height, sides.width) if sides and transpose else sides
    reading = Reading(sides_in_file, threshold, coordinates, spins, empty)
    with blame(path):
        cells = _frames(read_bytes(path, MAX_BYTES), reading).only(reading)
        cells = np.ascontiguousarray(cells.T) if transpose else cells
        cells = _pad(cells, *sides) if sides else cells
    height, width = cells.shape
    if width == 1 and height > 1 and not (sides or transpose):
        reading.notes.append(
            f"the cells are one column, read as a 1x{height} torus: to read them as a ring, "
            "give --transpose"
        )
    for note in reading.notes:
        warnings.warn(f"{display_name(path)}: {note}", MajorcaWarning, stacklevel=2)
    return cells


def lost_by_rewriting(path: FilePath) -> str | None:
    """What one lattice written over this lattice file would destroy, such as "2 further frames".

    None if there is no such file, or it holds one lattice and at most comments, or no lattice.
    """
    if path == "-" or not Path(path).is_file():
        return None
    with blame(path):
        data = read_bytes(path, MAX_BYTES)
    if data.startswith(xlsx.MAGIC) and (lost := xlsx.loses_content(path)):
        return lost
    # Frames of spins or of coordinates show only when they are read as such.
    for reading in (Reading(), Reading(spins=True), Reading(empty=0), Reading(coordinates="xy")):
        with suppress(MajorcaError):
            frames = _frames(data, reading)
            if len(frames.each) > 1:
                return describe_count(len(frames.each) - 1, f"further {frames.noun}")
            frames.only(reading)
            return None
    return None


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
