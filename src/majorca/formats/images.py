"""Images, through Pillow. Black is 1, and what is transparent counts as white."""

import io
import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.formats.frames import Frames, Numbered
from majorca.formats.options import Reading

# Pillow knows more formats, but some of those start other programs.
_FORMATS = ("PNG", "GIF", "BMP", "TIFF", "JPEG", "WEBP", "PPM")
_MAGIC = (
    rb"(?s)\x89PNG|GIF8[79]a|BM....\0\0|II[*+]\0|MM\0[*+]|\xff\xd8\xff|RIFF....WEBP|P[2356][\s#]"
)
_BITS, _PHOTOMETRIC, _SAMPLE_FORMAT = 258, 262, 339  # TIFF tags
_WHITE_IS_ZERO, _SIGNED = 0, 2


def matches(data: bytes) -> bool:
    return bool(re.match(_MAGIC, data))


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MajorcaError:
        raise
    except Exception as error:  # Pillow's decoders raise many types
        if type(error).__name__ == "DecompressionBombError":
            raise MajorcaError(f"the image is too large: {error}") from None
        cause = f": {error}"
        if "BytesIO" in cause:
            cause = ", or its kind of pixel (such as 64 bits) is not read: save it with 8 bits"
        raise MajorcaError(f"the image is damaged{cause}") from None


def _open(data: bytes) -> tuple[Any, bool]:
    """The image, and whether its levels are the reverse of what its tags say."""
    from PIL import Image, UnidentifiedImageError

    try:
        return Image.open(io.BytesIO(data), formats=_FORMATS), False
    except UnidentifiedImageError:
        # Pillow opens most deep TIFFs only if black is zero, so say that it is.
        entry = struct.Struct("<HHIH" if data.startswith(b"II") else ">HHIH")
        white_is_zero, black_is_zero = (entry.pack(_PHOTOMETRIC, 3, 1, value) for value in (0, 1))
        if data.count(white_is_zero) != 1:
            raise
        relabelled = data.replace(white_is_zero, black_is_zero)
        return Image.open(io.BytesIO(relabelled), formats=["TIFF"]), True


def _white(brightest: float, nominal: int, reading: Reading) -> float:
    """The level of white. Programs often keep 8-bit levels in deeper pixels."""
    white: float = nominal
    if nominal == 1:  # floats
        if brightest > 1:
            white = next((top for top in (255, 65535) if brightest <= top), brightest)
    elif brightest in (1023, 4095, 16383):
        white = brightest
    elif brightest > 0:
        white = min(top for top in (255, 65535, nominal) if brightest <= top)
    if white != nominal:
        reading.notes.append(
            f"the levels reach only {brightest:g}, so they were read out of {white:g}"
        )
    return white


def _deep_brightness(image: Any, tags: dict[int, Any], reading: Reading) -> NDArray[Any]:
    """Pillow hands over signed pixels, and those of more than 8 bits, just as they are stored."""
    levels = np.asarray(image)
    bits = tags.get(_BITS, (16,))[0]
    signed = tags.get(_SAMPLE_FORMAT, (1,))[0] == _SIGNED
    if image.mode == "F":
        if not np.isfinite(levels).all():
            raise MajorcaError("the image has pixels that are NaN or infinite")
        nominal = 1
    else:
        nominal = 2 ** (bits - 1 if signed else bits) - 1
        if bits in (8, 32):
            levels = levels.view(f"{'i' if signed else 'u'}{bits // 8}")
    brightness = levels.astype(float) / _white(float(levels.max()), nominal, reading) * 255
    if tags.get(_PHOTOMETRIC) == _WHITE_IS_ZERO:
        brightness = 255 - brightness
    return np.where(levels == image.info.get("transparency", np.nan), 255, brightness)


class _Pages:
    """An animation stays open, since each of its frames is decoded from those before."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.animation: Any = None

    def open(self, frame: int) -> tuple[Any, bool]:
        if self.animation and self.animation.tell() < frame:
            self.animation.seek(frame)
            return self.animation, False
        _open(self.data)[0].verify()
        image, relabelled = _open(self.data)
        if frame:
            image.seek(frame)
        self.animation = image if frame and image.format in ("GIF", "PNG", "WEBP") else None
        return image, relabelled


def _brightness(pages: _Pages, frame: int, reading: Reading) -> NDArray[Any]:
    """From 0 to 255. Only pure black and pure white reach the ends."""
    from PIL import Image, ImageOps

    image, relabelled = pages.open(frame)
    check_size(*image.size)
    tags = dict(getattr(image, "tag_v2", {}))
    if relabelled:
        tags[_PHOTOMETRIC] = _WHITE_IS_ZERO
    halved = any(";16" in str(tile[3]) for tile in image.tile) and image.format != "BMP"
    if image is pages.animation:
        image = image.copy()
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode[0] in "IF" or (image.mode == "L" and tags.get(_SAMPLE_FORMAT) == (_SIGNED,)):
        return _deep_brightness(image, tags, reading)
    if halved and not np.asarray(image.convert("L")).any():
        reading.notes.append("only the top 8 of each colour's 16 bits were read, and all are black")
    if relabelled:
        raise MajorcaError("white is zero in this TIFF, which is not read with further channels")
    if image.has_transparency_data:
        coloured = image.convert("RGBA")
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), coloured)
        if image.convert("L").getextrema()[0] == 255 and coloured.getchannel("A").getextrema() == (
            0,
            255,
        ):
            raise MajorcaError("the image is white on transparent: make the cells that are 1 black")
    return np.asarray(image.convert("L"))


def split(data: bytes) -> Frames:
    with _decoding():
        image = _open(data)[0]
        count = getattr(image, "n_frames", 1)
    if not 1 <= count <= len(data):
        raise MajorcaError(f"the image is damaged: it claims {count:,} frames")
    pages = Numbered(partial(_read, _Pages(data)), count)
    return Frames(pages, drawn=True, layered=image.format == "TIFF")


def read(data: bytes, reading: Reading) -> Cells:
    return _read(_Pages(data), 0, reading)


def _read(pages: _Pages, frame: int, reading: Reading) -> Cells:
    with _decoding():
        levels = _brightness(pages, frame, reading)
    if reading.threshold is not None:
        dark = levels < reading.threshold * (255 if reading.threshold < 1 else 1)
        if dark.min() == dark.max() and levels.min() < levels.max():
            reading.notes.append(
                f"every pixel is on one side of the threshold: levels run from {levels.min():.3g} "
                f"to {levels.max():.3g} of 255"
            )
        return dark.view(np.uint8)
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
    """With three axes, a page for each layer or lattice."""
    from PIL import Image

    if kind == "GIF" and max(cells.shape) > 65535:
        raise MajorcaError("a GIF has at most 65,535 pixels a side")
    buffer = io.BytesIO()  # some writers seek, which a pipe cannot
    first, *rest = (Image.fromarray(page == 0) for page in cells.reshape(-1, *cells.shape[-2:]))
    first.save(buffer, kind, save_all=bool(rest), append_images=rest)
    file.write(buffer.getbuffer())
