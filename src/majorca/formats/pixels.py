"""Read the brightness of an image's pixels, through Pillow. What is transparent counts as white."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, describe_count
from majorca.common.lattices import CELLS_IN_IMAGE
from majorca.common.limits import check_size
from majorca.formats.options import Reading, damage_of

# Pillow knows more formats, but some of those start other programs. TIFF has its own class.
_FORMATS = ("PNG", "GIF", "BMP", "JPEG", "WEBP", "PPM")


def _explain(error: Exception) -> str | None:
    """Return a message for those of Pillow's errors that need not mean damage."""
    if type(error).__name__ == "DecompressionBombError":
        return f"the image is too large: {error}"
    if "BytesIO" in str(error) or "unknown pixel mode" in str(error):
        return (
            "the image is damaged, or its kind of pixel (such as 64-bit integers) is not read: "
            "save it with 8 bits"
        )
    return None


def _open(data: bytes) -> Any:
    from PIL import Image

    from majorca.formats.tiffs import Tiff

    if data.startswith(b"MM\0+"):
        raise MajorcaError("a big-endian BigTIFF is not read: save it as a plain TIFF, or as .npy")
    if data.startswith((b"II", b"MM")):
        return Tiff(io.BytesIO(data))
    return Image.open(io.BytesIO(data), formats=_FORMATS)


def _white(brightest: float, nominal: int, reading: Reading) -> float:
    """Return the level of white. Programs often keep 8-bit levels in deeper pixels."""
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
    from majorca.formats import tiffs

    levels = np.asarray(image)
    bits = tags.get(tiffs.BITS, (16,))[0]
    signed = tags.get(tiffs.SAMPLE_FORMAT, (1,))[0] == tiffs.SIGNED
    if image.mode == "F":
        if not np.isfinite(levels).all():
            raise MajorcaError("the image has pixels that are NaN or infinite")
        nominal = 1
    else:
        nominal = 2 ** (bits - 1 if signed else bits) - 1
        if bits in (8, 32):
            levels = levels.view(f"{'i' if signed else 'u'}{bits // 8}")
    brightness = levels.astype(float) / _white(float(levels.max()), nominal, reading) * 255
    if tags.get(tiffs.PHOTOMETRIC) == tiffs.WHITE_IS_ZERO:
        brightness = 255 - brightness
    return np.where(levels == image.info.get("transparency", np.nan), 255, brightness)


def _clear(image: Any) -> None:
    """An APNG starts on a transparent canvas, but Pillow would draw over its default image."""
    transparent = image.info.get("transparency", 0)
    if isinstance(transparent, bytes):  # the opacity of each colour of a palette
        transparent = max(transparent.find(0), 0)
    image.paste(transparent, (0, 0, *image.size))


class Pages:
    """This gives the frames of an image, except those that only stand in for the others."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._animation: Any = None
        self._skipped: str | None = None
        with damage_of("image", _explain):
            image = _open(data)
            count = getattr(image, "n_frames", 1)
            if not 1 <= count <= len(data):
                raise MajorcaError(f"the image is damaged: it claims {count:,} frames")
            self.stated_cells = image.info.get(CELLS_IN_IMAGE)
            self.is_tiff = image.format == "TIFF"
            self._numbers: Sequence[int] = image.pages() if self.is_tiff else range(count)
        if thumbnails := count - len(self._numbers):
            self._skipped = f"the TIFF's {describe_count(thumbnails, 'thumbnail')} went unread"
        if getattr(image, "default_image", False):
            self._numbers = range(1, count)
            self._skipped = "the default image was skipped, since it is no part of the animation"

    def __len__(self) -> int:
        return len(self._numbers)

    def brightness(self, frame: int, reading: Reading) -> NDArray[Any]:
        """Return levels from 0 to 255. Only pure black and pure white reach the ends."""
        if self._skipped:
            reading.notes.append(self._skipped)
        with damage_of("image", _explain):
            image = self._seek(self._numbers[frame])
            check_size(*image.size)
            return _brightness(image, reading, is_shared=image is self._animation)

    def _seek(self, number: int) -> Any:
        """An animation stays open, since each of its frames is decoded from those before."""
        if self._animation and self._animation.tell() < number:
            self._animation.seek(number)
            return self._animation
        _open(self._data).verify()
        image = _open(self._data)
        if getattr(image, "default_image", False):
            _clear(image)
        if number:
            image.seek(number)
        self._animation = image if number and image.format in ("GIF", "PNG", "WEBP") else None
        return image


def _brightness(image: Any, reading: Reading, is_shared: bool) -> NDArray[Any]:
    from PIL import Image, ImageOps

    from majorca.formats import tiffs

    tags = getattr(image, "stored_tags", {})
    halved = any(";16" in str(tile[3]) for tile in image.tile) and image.format != "BMP"
    if is_shared:
        image = image.copy()
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode[0] in "IF" or (
        image.mode == "L" and tags.get(tiffs.SAMPLE_FORMAT) == (tiffs.SIGNED,)
    ):
        return _deep_brightness(image, tags, reading)
    if halved and not np.asarray(image.convert("L")).any():
        reading.notes.append("only the top 8 of each colour's 16 bits were read, and all are black")
    if image.has_transparency_data:
        coloured = image.convert("RGBA")
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), coloured)
        if image.convert("L").getextrema()[0] == 255 and coloured.getchannel("A").getextrema() == (
            0,
            255,
        ):
            raise MajorcaError("the image is white on transparent: make the cells that are 1 black")
    return np.asarray(image.convert("L"))
