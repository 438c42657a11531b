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
from majorca.common.lattices import Cells, as_cells, as_stack
from majorca.common.limits import MAX_CELLS
from majorca.common.shapes import Shape, Size, parse_size
from majorca.formats import images, life, npy, pbm, rle, stacks, xlsx
from majorca.formats.frames import Frames
from majorca.formats.options import Reading
from majorca.formats.text import brackets, grid

MAX_BYTES = 2**31
_MOST_NOTES = 10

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
_STACK_WRITERS: dict[str, Writer] = {
    **{end: partial(stacks.write_text, write=_WRITERS[end]) for end in ("txt", "csv", "tsv")},
    "npy": npy.write,
}
_UNREAD = {
    b"\x1f\x8b": "this file is compressed with gzip: unpack it first",
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted Office file: save it as .xlsx or .csv",
    b"[M2]": "this is Golly's macrocell format: save it as RLE",
}


def _netpbm(data: bytes) -> Frames:
    each = [partial(pbm.read if pbm.matches(one) else images.read, one) for one in pbm.split(data)]
    return Frames(each, "image", drawn=True)


def _patterns(read: Callable[[str, Reading], Cells], texts: list[str]) -> Frames:
    return Frames([partial(read, text) for text in texts], "pattern", drawn=True)


def _frames(data: bytes, reading: Reading) -> Frames:
    for magic, advice in _UNREAD.items():
        if data.startswith(magic):
            raise MajorcaError(advice)
    if data.startswith(npy.MAGIC):
        return npy.split(data)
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
        return _patterns(life.read_life, life.split_life(content))
    if brackets.matches(content):
        return brackets.split(content, reading)
    if rle.matches(content):
        return _patterns(rle.read, rle.split(content))
    if life.is_cells(content):
        patterns = life.split_cells(content)
        if reading.several and len(patterns) == 1:
            patterns = life.split_blocks(content)
        return _patterns(life.read_cells, patterns)
    return grid.split(content, reading)


def _sides(size: Size, each: bool) -> Shape:
    """One number is a square, but in a stack it may be the length of rings, and too long for one."""
    ring = parse_size(size, 1 if each else 2)
    return ring if ring.width**2 > MAX_CELLS else parse_size(size)


def load(
    path: FilePath,
    *,
    size: Size | None = None,
    threshold: float | None = None,
    coordinates: str | None = None,
    spins: bool = False,
    empty: int | None = None,
    transpose: bool = False,
    frame: int | None = None,
    each: bool = False,
) -> Cells:
    """The lattice in a file, or on standard input for `-`, as a [row, column] array of 0s and 1s.

    `size` pads with zeros on the right and below. The other options settle ambiguous files:
    pixels darker than `threshold` are 1; `coordinates` ("xy" or "rc") reads a list of the ones;
    `spins` reads -1 as 0; `empty` is the value of an empty field.
    `transpose` swaps rows and columns before padding, which makes a ring of one column.
    Of a file with several lattices, `frame` reads one (0 is the first, -1 the last), and `each` all,
    as [lattice, row, column]. With `each`, a file that holds one grid has a ring in each row.
    Whatever was inferred or skipped is reported in a `MajorcaWarning`.
    """
    if each and frame is not None:
        raise MajorcaError("give either --frame, for one lattice, or --each, for all")
    sides = None if size is None else _sides(size, each)
    sides_in_file = Shape(sides.height, sides.width) if sides and transpose else sides
    several = each or frame is not None
    reading = Reading(sides_in_file, threshold, coordinates, spins, empty, several)
    with blame(path):
        frames = _frames(read_bytes(path, MAX_BYTES), reading)
        if each:
            cells = stacks.read(frames, reading, size, transpose)
        else:
            cells = frames.only(reading) if frame is None else frames.pick(frame, reading)
            cells = np.ascontiguousarray(cells.T) if transpose else cells
            cells = stacks.pad(cells, sides) if sides else cells
    height, width = cells.shape[-2:]
    if width == 1 and height > 1 and not (sides or transpose):
        reading.notes.append(
            f"the cells are one column, read as a 1x{height} torus: to read them as a ring, "
            "give --transpose"
        )
    notes = list(dict.fromkeys(reading.notes))
    if each and len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [
            f"{describe_count(len(notes) - _MOST_NOTES, 'further warning')} left out"
        ]
    for note in notes:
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


def writer_for(path: FilePath, format: str | None = None, each: bool = False) -> Writer:
    """What writes a lattice or, with `each`, a stack."""
    ending = (format or Path(path).suffix or "txt").lower().lstrip(".")
    writers = _STACK_WRITERS if each else _WRITERS
    if ending not in writers:
        what = f"a stack as {quote(ending)}" if each else quote(ending)
        raise MajorcaError(f"{path}: cannot write {what}: choose from {', '.join(writers)}")
    return writers[ending]


def save(path: FilePath, lattice: Any, *, format: str | None = None, each: bool = False) -> None:
    """Write a lattice whole or not at all, in the format of the name's ending or of `format`.

    With `each`, write a stack, as .npy or as text, for `load(path, each=True)`.
    """
    cells = as_stack(lattice) if each else as_cells(lattice)
    write = writer_for(path, format, each)
    with write_whole(path) as file:
        write(cells, file)
