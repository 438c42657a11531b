"""Read and write images, through Pillow. Black is 1, and what is transparent counts as white."""

import io
import math
import re
from typing import IO

import numpy as np

from majorca.common.errors import MajorcaError, quote
from majorca.common.lattices import Cells, describe_cells_in_image
from majorca.formats.enlarged.picture import Picture
from majorca.formats.frames import Frames, Numbered
from majorca.formats.options import Reading
from majorca.formats.pixels import Pages

_MAGIC = (
    rb"(?s)\x89PNG|GIF8[79]a|BM....\0\0|II[*+]\0|MM\0[*+]|\xff\xd8\xff|RIFF....WEBP|P[2356][\s#]"
)


def matches(data: bytes) -> bool:
    return bool(re.match(_MAGIC, data))


def _as_stated(pages: Pages) -> Cells | None:
    """Return [layer, row, column] of a bare image from `watch`, unless it has been changed."""
    stated = re.match(r"[1-9][0-9]{0,8}(x[1-9][0-9]{0,8}){1,2}", str(pages.stated_cells))
    if not stated or len(pages) > 1:
        return None
    axes = tuple(map(int, stated[0].split("x")))[::-1]
    levels = pages.brightness(0, Reading())
    pixels = max(1, levels.shape[1] // axes[-1])
    corners = levels[::pixels, ::pixels]
    is_intact = (
        pages.stated_cells == describe_cells_in_image(axes, pixels)
        and corners.shape == (math.prod(axes[:-1]), axes[-1])
        and np.isin(corners, (0, 255)).all()
        and np.array_equal(corners.repeat(pixels, 0).repeat(pixels, 1), levels)
    )
    return (corners == 0).view(np.uint8).reshape(-1, *axes[-2:]) if is_intact else None


def split(data: bytes) -> Frames:
    pages = Pages(data)
    picture, layers = Picture(pages.brightness, len(pages)), _as_stated(pages)
    if layers is not None and len(layers) > 1:
        each = Numbered(lambda k, _: layers[k], len(layers))
        return Frames(each, drawn=True, layered=True, is_one_cube=True)

    def read_frame(frame: int, reading: Reading) -> Cells:
        if layers is not None and reading.cells is None:
            return layers[0]
        if pages.stated_cells and reading.cells is None:
            reading.notes.append(
                f"majorca wrote this picture with the cells {quote(pages.stated_cells)}, but it has "
                "been changed since, so it is read like any other picture"
            )
        return picture.read(frame, reading)

    return Frames(Numbered(read_frame, len(pages)), drawn=True, layered=pages.is_tiff)


def read(data: bytes, reading: Reading) -> Cells:
    return split(data).each[0](reading)


def write(cells: Cells, file: IO[bytes], kind: str) -> None:
    """Write an image. An array of three axes gets a page for each layer or lattice."""
    from PIL import Image

    if kind == "GIF" and max(cells.shape) > 65535:
        raise MajorcaError("a GIF has at most 65,535 pixels a side")
    buffer = io.BytesIO()  # some writers seek, which a pipe cannot
    first, *rest = (Image.fromarray(page == 0) for page in cells.reshape(-1, *cells.shape[-2:]))
    first.save(buffer, kind, save_all=bool(rest), append_images=rest)
    file.write(buffer.getbuffer())
