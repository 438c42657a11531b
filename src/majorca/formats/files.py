"""`load` and `save`. A file that is written has the format of its name's ending."""

import os
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from majorca.common.errors import MajorcaError, MajorcaWarning, describe_count, quote
from majorca.common.files import FilePath, blame, display_name, read_bytes, write_whole
from majorca.common.lattices import Cells, as_cells, as_stack
from majorca.common.limits import MAX_CELLS
from majorca.common.shapes import Shape, Size, parse_size
from majorca.formats import images, pbm, stacks, xlsx
from majorca.formats.arrays import matlab, npy, npz
from majorca.formats.detecting import frames_in
from majorca.formats.golly import life, rle
from majorca.formats.options import Reading
from majorca.formats.packing import OPENERS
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
    "npz": npz.write,
    "mat": matlab.write,
    "json": partial(brackets.write, brackets=b"[]"),
    **dict.fromkeys(("m", "wl"), partial(brackets.write, brackets=b"{}")),
    "xlsx": xlsx.write,
}
_STACK_WRITERS: dict[str, Writer] = {
    **{end: partial(stacks.write_text, write=_WRITERS[end]) for end in ("txt", "csv", "tsv")},
    **{end: _WRITERS[end] for end in ("npy", "npz", "mat")},
}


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
    one: str | int | None = None,
    transpose: bool = False,
    frame: int | None = None,
    each: bool = False,
) -> Cells:
    """The lattice in a file, or on standard input for `-`, as a [row, column] array of 0s and 1s.

    `size` pads with zeros on the right and below. The other options settle ambiguous files:
    pixels darker than `threshold` are 1; `coordinates` ("xy" or "rc") reads a list of the ones;
    `spins` reads -1 as 0; `empty` is the value of an empty field; `one` is the symbol for 1.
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
    reading = Reading(
        sides_in_file,
        threshold,
        coordinates,
        spins,
        empty,
        several,
        None if one is None else str(one),
    )
    with blame(path):
        frames = frames_in(read_bytes(path, MAX_BYTES), reading)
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
    is_workbook = data.startswith(xlsx.MAGIC) and not npz.matches(data)
    if is_workbook and (lost := xlsx.loses_content(path)):
        return lost
    # Frames of spins or of coordinates show only when they are read as such.
    for reading in (Reading(), Reading(spins=True), Reading(empty=0), Reading(coordinates="xy")):
        with suppress(MajorcaError):
            frames = frames_in(data, reading)
            if len(frames.each) > 1:
                return describe_count(len(frames.each) - 1, f"further {frames.noun}")
            frames.only(reading)
            others = (
                note
                for note in reading.notes
                if re.search(r"arrays, only|\.npy' was skipped|MATLAB variable", note)
            )
            return "its other arrays" if any(others) else None
    return None


def _write_packed(write: Writer, packing: str, cells: Cells, file: IO[bytes]) -> None:
    with OPENERS[packing](file, "wb") as packed:
        write(cells, packed)


def as_lattice(value: Any, each: bool = False, cube: bool = False) -> Any:
    """What the command line would take, as an array: a path, or digits such as "010/001/111"."""
    if isinstance(value, str) and re.fullmatch(r"[01][01/\s]*\|[01/|\s]+", value.strip()):
        return [as_lattice(layer, each=True) for layer in value.split("|")]
    if isinstance(value, str) and re.fullmatch(r"[01][01/\s]*", value.strip()):
        lines = filter(str.strip, re.split(r"[/\n]", value))
        rows = [[int(cell) for cell in line if cell in "01"] for line in lines]
        return rows if each or len(rows) > 1 else rows[0]
    return load(value, each=each) if isinstance(value, str | os.PathLike) else value


def writer_for(path: FilePath, format: str | None = None, each: bool = False) -> Writer:
    """What writes a lattice or, with `each`, a stack."""
    name = (f"a.{format.lstrip('.')}" if format else Path(path).name).lower()
    stem, _, packing = name.rpartition(".")
    if packing in OPENERS:
        return partial(_write_packed, writer_for(stem, each=each), packing)
    ending = Path(name).suffix.lstrip(".") or "txt"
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
