"""Find a file's format from its content.

The readers of tables and of text are imported only for a file that needs them, since to import them
all takes longer than to read most files.
"""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.formats import images, pbm
from majorca.formats.arrays import matlab, npy, npz
from majorca.formats.arrays.axes import frames_of
from majorca.formats.frames import Frame, Frames, Numbered
from majorca.formats.options import Reading
from majorca.formats.packing import ZIP_MAGIC, unpacked
from majorca.formats.text.fields import text_of

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted Office file: save it as .xlsx or .csv",
    b"\x89HDF": "this is an HDF5 file: save the array as .npy",
    b"\x28\xb5\x2f\xfd": "this is compressed with Zstandard: unpack it, or use gzip, bzip2 or xz",
}


def _netpbm(data: bytes) -> Frames:
    each = [partial(pbm.read if pbm.matches(one) else images.read, one) for one in pbm.split(data)]
    return Frames(each, "image", drawn=True)


def _is_picture(data: bytes) -> bool:
    if re.match(rb"P[1-6][\s#]", data) or images.matches(data):
        return True
    with suppress(MajorcaError):  # a PBM file that was saved again as text
        return pbm.matches(text_of(data[:1000]).lstrip().encode())
    return False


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
    from majorca.formats.text import columns

    def narrowed(frame: Frame, reading: Reading) -> Cells:
        return columns.chosen_cells(frame(reading), reading)

    each = Numbered(lambda k, reading: narrowed(frames.each[k], reading), len(frames.each))
    return replace(frames, each=each, whole=frames.whole and partial(narrowed, frames.whole))


def _text(data: bytes, reading: Reading) -> Frames:
    from majorca.formats.text import regular

    if (
        not (reading.several and reading.size)
        and (cells := regular.read(data, reading)) is not None
    ):
        return Frames([lambda _: cells])
    content = text_of(data)
    if reading.one is None and pbm.matches(content[:1000].lstrip().encode()):  # saved again as text
        return _netpbm(content.lstrip().encode()).without_columns(reading)
    from majorca.formats.detecting_text import frames_in_text

    return frames_in_text(content, reading)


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
    is_workbook = data.startswith(ZIP_MAGIC)
    if reading.one is not None and (is_workbook or images.matches(data) or pbm.matches(data)):
        raise MajorcaError("--one is for text, and for .npy, .npz and .mat files")
    if is_workbook:
        from majorca.formats import xlsx

        return xlsx.split(data, reading)
    if re.match(rb"P[1-6][\s#]", data):
        return _netpbm(data).without_columns(reading)
    if images.matches(data):
        return images.split(data).without_columns(reading)
    return _text(data, reading)
