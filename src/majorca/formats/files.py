"""This module has `load`, which makes the frames that a file holds into a lattice or a stack."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from majorca.common.errors import MajorcaError, describe_count, quote, warn
from majorca.common.files import FilePath, blame, display_name, read_bytes
from majorca.common.lattices import Cells, with_labels
from majorca.common.limits import MAX_CELLS
from majorca.common.shapes import Shape, Size, parse_size
from majorca.formats import advice, stacks
from majorca.formats.arrays import npz
from majorca.formats.detecting import frames_in
from majorca.formats.frames import Frames
from majorca.formats.options import Columns, Reading
from majorca.formats.packing import ZIP_MAGIC

MAX_BYTES = 2**31
_MOST_NOTES = 10


def _layer(size: Size, each: bool, transpose: bool) -> Shape:
    """Return the size of a layer as it lies in the file.

    One number is a square, but in a stack it may be the length of rings, and too long for one.
    """
    sides = parse_size(size, 1 if each else 2)
    if sides.width**2 <= MAX_CELLS:
        sides = parse_size(size)
    return Shape(sides.height, sides.width) if transpose else Shape(sides.width, sides.height)


def _cubes_if_meant(
    frames: Frames, reading: Reading, dimensions: int | None, size: Size | None
) -> Frames:
    is_flat = len(frames.each) == 1 and not frames.stacked
    if dimensions == 3:
        if is_flat and size is not None and (shape := parse_size(size, 3)).depth > 1:
            raise MajorcaError(
                f"the size {shape} has a depth, but the file holds one 2D lattice: give WIDTHxHEIGHT"
            )
        return stacks.as_cubes(frames, reading)
    if frames.is_one_cube and not reading.several:
        return stacks.as_cubes(frames, reading)
    has_three_axes = frames.stacked and frames.layered and len(frames.each) > 1
    if dimensions is None and has_three_axes and not reading.several:
        reading.notes.append(
            f"its {frames.describe()} were read as one cube: give --cube to confirm that, or "
            "--each to read them as separate lattices"
        )
        return stacks.as_cubes(frames, reading)
    return frames


def load(
    path: FilePath,
    *,
    size: Size | None = None,
    threshold: float | None = None,
    cells: Size | None = None,
    coordinates: str | None = None,
    spins: bool = False,
    empty: int | None = None,
    one: str | int | None = None,
    columns: Columns | None = None,
    drop: Columns | None = None,
    transpose: bool = False,
    frame: int | None = None,
    each: bool = False,
    dimensions: int | None = 2,
) -> Cells:
    """Read a lattice from a file, and return it as an array of 0s and 1s.

    The axes are [row, column], or [layer, row, column] for a cube.

    If majorca has to guess something, or skips part of the file, it says so in a `MajorcaWarning`.
    The array has no names of rows or columns. If those are the nodes of a graph, give the file's path
    or a pandas object to the function that runs it.

    Args:
        path: The file, or "-" for standard input. The format is recognised from the content.
        size: Pad with zeros to this size: on the right, below and, in a cube, behind.
        threshold: In an image, pixels darker than this level are read as 1. Black is 0 and white is
            255.
        cells: How many cells an enlarged image shows, such as "10x10". It may have grid lines.
        coordinates: Read the file as a list of the cells that are 1. Give "xy" if each is written as
            x, y, or "rc" if it is written as row, column.
        spins: If true, the file's cells are -1 and 1, and each -1 is read as 0.
        empty: The value of an empty field, 0 or 1.
        one: The symbol, word or number that stands for 1.
        columns: Read only these columns of a table or an array. Give names, numbers (the first is 1,
            and the last is -1) or ranges such as "c0..c8", in a list or separated by commas.
        drop: Leave out these columns, which are given in the same way.
        transpose: Swap rows and columns before any padding, so that a single column is read as a
            ring.
        frame: If the file holds several lattices, read only this one. The first is 0, the last -1.
        each: Read every lattice in the file, and return a stack with the axes [lattice, row, column],
            or [lattice, layer, row, column] for cubes. If the file holds a single grid, each of its
            rows is read as a separate ring.
        dimensions: Give 3 to read the file's frames as the layers of one cube. With None, the file is
            read as a cube only if it is an array of three axes and you give neither `frame` nor
            `each`. An array of four axes is a stack of cubes.
    """
    reading = Reading.of(
        threshold=threshold,
        cells=cells,
        coordinates=coordinates,
        spins=spins,
        empty=empty,
        one=one,
        columns=columns,
        drop=drop,
        transpose=transpose,
    )
    return np.asarray(read(path, reading, advice.for_load, size, frame, each, dimensions))


def read(
    path: FilePath,
    reading: Reading,
    wording: advice.Wording,
    size: Size | None = None,
    frame: int | None = None,
    each: bool = False,
    dimensions: int | None = 2,
) -> Cells:
    """Do as `load` does, but word the errors and warnings to suit the caller, and keep any labels."""
    if each and frame is not None:
        raise MajorcaError("give either --frame, for one lattice, or --each, for all")
    if dimensions not in (2, 3, None):
        raise MajorcaError(f"dimensions is 2, 3 or None, not {quote(dimensions)}")
    reading.size = None if size is None else _layer(size, each, reading.transpose)
    reading.several = each or frame is not None or dimensions == 3
    reading.keeps_axes = reading.several and dimensions != 2
    with blame(path):
        try:
            frames = frames_in(read_bytes(path, MAX_BYTES), reading)
            frames = _cubes_if_meant(frames, reading, dimensions, size)
            if each:
                cells = stacks.read(frames, reading, size, reading.transpose)
            else:
                cells = _one_lattice(frames, reading, size, frame)
        except MajorcaError as error:
            raise MajorcaError(wording(str(error))) from None
    height, width = cells.shape[-2:]
    if width == 1 and height > 1 and size is None and not (reading.transpose or frames.are_cubes):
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
        warn(f"{display_name(path)}: {wording(note)}")
    # Frames whose labels differ give too many, which a graph then refuses.
    labels = [label for each in sorted(reading.labels) if len(each) == width for label in each]
    return with_labels(cells, labels) if labels else cells


def _one_lattice(frames: Frames, reading: Reading, size: Size | None, frame: int | None) -> Cells:
    cells = frames.only(reading) if frame is None else frames.pick(frame, reading)
    cells = np.ascontiguousarray(cells.swapaxes(-2, -1) if reading.transpose else cells)
    if size is not None and reading.may_pad:
        cells = stacks.pad(cells, parse_size(size, cells.ndim), frames.are_cubes)
    return cells


def lost_by_rewriting(path: FilePath) -> str | None:
    """Say what writing one lattice over this file would destroy, such as "2 further frames".

    Return None if there is no such file, or it holds no lattice, or just one and some comments.
    """
    from majorca.formats import xlsx  # most loads never need it

    if path == "-" or not Path(path).is_file():
        return None
    with blame(path):
        data = read_bytes(path, MAX_BYTES)
    is_workbook = data.startswith(ZIP_MAGIC) and not npz.matches(data)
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
