"""Read TIFF pages as they are stored. Importing this module imports Pillow.

Pillow opens only some of the kinds of deep grey pixel. It also swaps the bytes of compressed
big-endian pixels, which libtiff has swapped already. So each such page is described to Pillow as a
kind that it opens, and is then given the decoder for the kind that it is.
"""

import json
import math
import re
from typing import Any

from PIL.TiffImagePlugin import TiffImageFile

from majorca.common.errors import MajorcaError

BITS, PHOTOMETRIC, SAMPLE_FORMAT = 258, 262, 339  # tags
WHITE_IS_ZERO, _BLACK_IS_ZERO = 0, 1
_UNSIGNED, SIGNED, _FLOAT = 1, 2, 3

_SUBFILE_TYPE, _DESCRIPTION, _SAMPLES, _EXTRA_SAMPLES = 254, 270, 277, 338
_IMAGE_DEPTH, _METAMORPH_PLANES = 32997, 33629
_IS_THUMBNAIL = 1  # a bit of the subfile's type

# For a sample's format and bits: the format and bits to tell Pillow, and the decoder, whose gap
# is for the order of bytes.
_DECODERS = {
    (SIGNED, 16): (SIGNED, 16, "I;16{}S"),
    (SIGNED, 32): (SIGNED, 32, "I;32{}S"),
    (_UNSIGNED, 32): (SIGNED, 32, "I;32{}S"),
    (_FLOAT, 32): (_FLOAT, 32, "F;32{}F"),
    (_FLOAT, 64): (_FLOAT, 32, "F;64{}F"),
}


def _layers_in_one_page(tags: dict[int, Any]) -> int:
    """Count the layers in one page. Pillow would read the first of them and say nothing."""
    if tags.get(PHOTOMETRIC) in (WHITE_IS_ZERO, _BLACK_IS_ZERO):
        extras = tags.get(_EXTRA_SAMPLES, ())
        is_alpha = len(extras) == 1 and extras[0] != 0
        if tags.get(_SAMPLES, 1) > 1 and not is_alpha:
            return int(tags[_SAMPLES])
    planes = tags.get(_METAMORPH_PLANES)
    return len(planes) if isinstance(planes, tuple) else int(tags.get(_IMAGE_DEPTH, 1))


def _layers_behind_one_page(description: str) -> int:
    """ImageJ and tifffile may store a stack behind a single page, and count it in words."""
    if imagej := re.match(r"(?s)ImageJ=.*?\nimages=(\d{1,9})", description):
        return int(imagej[1])
    if description.startswith('{"shape"') and '"truncated": true' in description:
        return math.prod(json.loads(description)["shape"][:-2])
    return 1


def _refuse_layers(count: int) -> None:
    if count > 1:
        raise MajorcaError(
            f"the TIFF holds {count:,} layers in one page, which is not read: save it with a page "
            "for each layer, or as .npy"
        )


class Tiff(TiffImageFile):
    stored_tags: dict[int, Any]
    """These are the tags of the current page, as the file has them."""

    def _setup(self) -> None:
        """Pillow calls this for each page, once it has read the page's tags."""
        tags = self.stored_tags = dict(self.tag_v2)
        _refuse_layers(_layers_in_one_page(tags))
        sample_format, bits = tags.get(SAMPLE_FORMAT, (_UNSIGNED,))[0], tags.get(BITS, (1,))[0]
        if tags.get(_SAMPLES, 1) > 1 or (bits <= 8 and sample_format != SIGNED):
            super()._setup()
            return
        if tags.get(PHOTOMETRIC, WHITE_IS_ZERO) == WHITE_IS_ZERO:
            self.tag_v2[PHOTOMETRIC] = _BLACK_IS_ZERO
        if (sample_format, bits) not in _DECODERS:
            super()._setup()
            return
        told_format, told_bits, decoder = _DECODERS[sample_format, bits]
        self.tag_v2[SAMPLE_FORMAT], self.tag_v2[BITS] = (told_format,), (told_bits,)
        super()._setup()
        self.tile = [self._decoded_by(tile, decoder, bits // told_bits) for tile in self.tile]

    def _decoded_by(self, tile: Any, decoder: str, widening: int) -> Any:
        if self.use_load_libtiff:  # it hands over pixels in this machine's order
            return tile._replace(args=(decoder.format("N"), *tile.args[1:]))
        order = "B" if self.tag_v2.prefix == b"MM" else ""
        _, bytes_in_row, direction = tile.args
        return tile._replace(args=(decoder.format(order), bytes_in_row * widening, direction))

    def pages(self) -> list[int]:
        """Return the numbers of the pages that are not thumbnails."""
        count = self.n_frames
        if count == 1:
            _refuse_layers(_layers_behind_one_page(str(self.stored_tags.get(_DESCRIPTION))))
        full = []
        for page in range(count):
            self.seek(page)
            if not self.stored_tags.get(_SUBFILE_TYPE, 0) & _IS_THUMBNAIL:
                full.append(page)
        return full or list(range(count))
