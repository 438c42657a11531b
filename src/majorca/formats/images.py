"""Images, through Pillow. Black is 1, and what is transparent counts as white."""

import io
import re
import warnings
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from majorca.errors import MajorcaError
from majorca.formats.options import Reading
from majorca.lattice import Cells
from majorca.limits import check_size

# Pillow knows more formats, but some of those start other programs.
_FORMATS = ("PNG", "GIF", "BMP", "TIFF", "JPEG", "WEBP", "PPM")
_MAGIC = (
    rb"(?s)\x89PNG|GIF8[79]a|BM....\0\0|II[*+]\0|MM\0[*+]|\xff\xd8\xff|RIFF....WEBP|P[2356][\s#]"
)


def matches(data: bytes) -> bool:
    return bool(re.match(_MAGIC, data))


def _brightness(data: bytes, reading: Reading) -> NDArray[Any]:
    """From 0 to 255. Only pure black and pure white reach the ends."""
    from PIL import Image, ImageOps

    Image.open(io.BytesIO(data), formats=_FORMATS).verify()
    image: Image.Image = Image.open(io.BytesIO(data), formats=_FORMATS)
    check_size(*image.size)
    if getattr(image, "is_animated", False):
        reading.notes.append("only the first frame was read")
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode[0] in "IF":
        levels = np.asarray(image)
        hidden = levels == image.info.get("transparency", np.nan)
        return np.where(hidden, 255, levels * (255.0 if image.mode == "F" else 1 / 257))
    if image.has_transparency_data:
        coloured = image.convert("RGBA")
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), coloured)
        if image.convert("L").getextrema()[0] == 255 and coloured.getchannel("A").getextrema() == (
            0,
            255,
        ):
            raise MajorcaError("the image is white on transparent: make the cells that are 1 black")
    return np.asarray(image.convert("L"))


def read(data: bytes, reading: Reading) -> Cells:
    try:
        with warnings.catch_warnings(action="ignore"):
            levels = _brightness(data, reading)
    except MajorcaError:
        raise
    except Exception as error:  # Pillow's decoders raise many types
        if type(error).__name__ == "DecompressionBombError":
            raise MajorcaError(f"the image is too large: {error}") from None
        cause = "" if "BytesIO" in str(error) else f": {error}"
        raise MajorcaError(f"the image is damaged{cause}") from None
    if reading.threshold is not None:
        return (levels < reading.threshold * (255 if reading.threshold < 1 else 1)).view(np.uint8)
    if (
        grey := (levels != 0)
        & ~(abs(levels - 255.0) < 1e-6 if levels.itemsize > 1 else levels == 255)
    ).any():
        y, x = np.unravel_index(grey.argmax(), grey.shape)
        raise MajorcaError(
            f"the pixel in row {y + 1}, column {x + 1} is neither black nor white (levels run from "
            f"{levels.min():.0f} to {levels.max():.0f} of 255): give --threshold, below which "
            "a pixel is 1"
        )
    return (levels == 0).view(np.uint8)


def write(cells: Cells, file: IO[bytes], kind: str) -> None:
    from PIL import Image

    if kind == "GIF" and max(cells.shape) > 65535:
        raise MajorcaError("a GIF has at most 65,535 pixels a side")
    buffer = io.BytesIO()  # some writers seek, which a pipe cannot
    Image.fromarray(cells == 0).save(buffer, kind)
    file.write(buffer.getbuffer())
