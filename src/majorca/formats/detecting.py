"""Find a file's format from its content."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.formats import images, pbm, xlsx
from majorca.formats.arrays import matlab, npy, npz
from majorca.formats.arrays.axes import frames_of
from majorca.formats.frames import Frame, Frames, Numbered
from majorca.formats.golly import life, macrocell, rle
from majorca.formats.options import Reading
from majorca.formats.packing import unpacked
from majorca.formats.text import brackets, columns, grid, prints, regular
from majorca.formats.text.fields import text_of

_YAML_ROW = re.compile(r"(?m)^ *- (?=\[)")
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted Office file: save it as .xlsx or .csv",
    b"\x89HDF": "this is an HDF5 file: save the array as .npy",
    b"\x28\xb5\x2f\xfd": "this is compressed with Zstandard: unpack it, or use gzip, bzip2 or xz",
}


def _netpbm(data: bytes) -> Frames:
    each = [partial(pbm.read if pbm.matches(one) else images.read, one) for one in pbm.split(data)]
    return Frames(each, "image", drawn=True)


def _patterns(read: Callable[[str, Reading], Cells], texts: list[str]) -> Frames:
    return Frames([partial(read, text) for text in texts], "pattern", drawn=True)


def _is_picture(data: bytes) -> bool:
    if re.match(rb"P[1-6][\s#]", data) or images.matches(data):
        return True
    with suppress(MajorcaError):  # a PBM file that was saved again as text
        return pbm.matches(text_of(data[:1000]).lstrip().encode())
    return False


def _with_named_one(data: bytes, reading: Reading) -> Frames:
    if data.startswith(xlsx.MAGIC) or images.matches(data) or pbm.matches(data):
        raise MajorcaError("--one is for text, and for .npy, .npz and .mat files")
    content = text_of(data)
    return _printed_array(content, reading) or grid.split(content, reading)


def _printed_array(content: str, reading: Reading) -> Frames | None:
    if prints.matches(content):
        return prints.split(content, reading)
    if _YAML_ROW.search(content[:1000]):
        content = _YAML_ROW.sub("", content)
    if brackets.opens_with_bracket(content) or brackets.matches(content, reading):
        return brackets.split(content, reading)
    return None


def _arrays(data: bytes, reading: Reading) -> Frames | None:
    if data.startswith(npy.MAGIC):
        return frames_of(npy.read(data), reading)
    if npz.matches(data):
        return npz.split(data, reading)
    if data.startswith(matlab.MAGIC) and data[126:128] in (b"IM", b"MI"):
        return matlab.split(data, reading)
    return None


def _with_chosen_columns(frames: Frames, reading: Reading) -> Frames:
    """Choose an array's columns after it is read, since they have no names."""
    if not reading.chooses:
        return frames
    if reading.coordinates:
        raise MajorcaError("the columns of an array of coordinates cannot be chosen")

    def narrowed(frame: Frame, reading: Reading) -> Cells:
        return columns.chosen_cells(frame(reading), reading)

    each = Numbered(lambda k, reading: narrowed(frames.each[k], reading), len(frames.each))
    return replace(frames, each=each, whole=frames.whole and partial(narrowed, frames.whole))


def _golly_patterns(content: str, reading: Reading) -> Frames | None:
    if macrocell.matches(content):
        return _patterns(macrocell.read, [content])
    if life.is_life(content):
        return _patterns(life.read_life, life.split_life(content))
    if brackets.opens_with_bracket(content):
        return None
    if rle.matches(content):
        return _patterns(rle.read, rle.split(content))
    if life.is_cells(content):
        patterns = life.split_cells(content)
        if reading.several and len(patterns) == 1:
            patterns = life.split_blocks(content)
        return _patterns(life.read_cells, patterns)
    return None


def _without_columns(frames: Frames, reading: Reading) -> Frames:
    if reading.chooses:
        raise MajorcaError("columns can be chosen in a table or an array, but this is a picture")
    return frames


def frames_in(data: bytes, reading: Reading) -> Frames:
    data = unpacked(data)
    for magic, advice in _UNREAD.items():
        if data.startswith(magic):
            raise MajorcaError(advice)
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise MajorcaError("this is a tar archive: unpack it, and give one of its files")
    if reading.cells is not None and not _is_picture(data):
        raise MajorcaError("--cells is for images, but this file is not an image")
    if arrays := _arrays(data, reading):
        return _with_chosen_columns(arrays, reading)
    if reading.one is not None:
        return _with_named_one(data, reading)
    if data.startswith(xlsx.MAGIC):
        return xlsx.split(data, reading)
    if re.match(rb"P[1-6][\s#]", data):
        return _without_columns(_netpbm(data), reading)
    if images.matches(data):
        return _without_columns(images.split(data), reading)
    if (
        not (reading.several and reading.size)
        and (cells := regular.read(data, reading)) is not None
    ):
        return Frames([lambda _: cells])
    content = text_of(data)
    if pbm.matches(content[:1000].lstrip().encode()):  # saved again as text
        return _without_columns(_netpbm(content.lstrip().encode()), reading)
    # An array that is called x opens as the header of an RLE file does, but with no number.
    if re.search(r"(?m)^[ \t]*x *=\s*[^\s0-9]", content[:1000]) and (
        array := _printed_array(content, reading)
    ):
        return array
    if re.match(r"\s*(?:>> .*\s+)?x =[ \t]*\n", content):  # as MATLAB and Octave display it
        return _printed_array(content, reading) or grid.split(content, reading)
    if patterns := _golly_patterns(content, reading):
        return _without_columns(patterns, reading)
    return _printed_array(content, reading) or grid.split(content, reading)
