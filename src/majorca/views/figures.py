"""Holds what all pictures share: colours, style and saving. No display is needed."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from majorca.common.arithmetic import ceil_div
from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, check_writable, write_whole

PLAIN_COLOURS = ("#ffffff", "#000000")
# A lone 0, a lone 1, a 0 in a 00 pair, a 1 in a 11 pair. Safe for the usual colour blindness.
KIND_COLOURS = ("#ffffff", "#c3c7cc", "#0072b2", "#d55e00")
KIND_NAMES = ("lone 0", "lone 1", "00 pair", "11 pair")
# For each extra plane, a cell where it is set and s is 0, then one where s is 1.
PLANE_COLOURS = (
    ("#0072b2", "#d55e00"),
    ("#7cc7f5", "#f0e442"),
    ("#1a1a70", "#6b2d00"),
    ("#008569", "#000000"),
)
COLOUR_NAMES = {
    **{"#ffffff": "White", "#c3c7cc": "Grey", "#000000": "Black", "#008569": "Green"},
    **{"#0072b2": "Blue", "#7cc7f5": "Light blue", "#1a1a70": "Navy"},
    **{"#d55e00": "Orange", "#f0e442": "Yellow", "#6b2d00": "Brown"},
}
LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
STILL = ("png", "svg", "pdf")
RUN_FORMATS = ("gif", *STILL)

_MOST_LAYERS = 4
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,  # names stay text
    "pdf.fonttype": 42,
    "svg.hashsalt": "majorca",
}


def picture_format(path: FilePath, allowed: tuple[str, ...] = STILL) -> str:
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in allowed:
        raise MajorcaError(f"{path}: the name must end in {', '.join(f'.{e}' for e in allowed)}")
    check_writable(path)
    return ending


@contextmanager
def style(overrides: Any = None) -> Iterator[None]:
    """Apply our style to Matplotlib's defaults.

    A user's settings could flip a lattice or hide text.
    """
    from matplotlib.style import context

    with context(["default", _STYLE, overrides or {}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def encode(figure: Any, kind: str = "png", dpi: int = 110) -> bytes:
    buffer = io.BytesIO()
    with style():
        figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: Any, path: FilePath, dpi: int = 300) -> None:
    data = encode(figure, picture_format(path), dpi)
    with write_whole(path) as file:
        file.write(data)


def image_tag(data: bytes, kind: str = "png") -> str:
    return f'<img src="data:image/{kind};base64,{base64.b64encode(data).decode()}">'


def lattice_png(cells: Any) -> bytes:
    """Return a PNG of the cells in black on white, scaled by a whole factor to suit a notebook.

    Of a [layer, row, column] array, up to four evenly spaced layers are drawn side by side.
    """
    picture = _layer_picture(cells) if cells.ndim == 2 else _layers_picture(cells)
    buffer = io.BytesIO()
    picture.save(buffer, "PNG")
    return buffer.getvalue()


def _layer_picture(cells: Any, most_pixels: int = 600) -> Any:
    from PIL import Image, ImageOps

    side = max(cells.shape)
    stride = ceil_div(side, most_pixels) | 1  # an odd one keeps the look of an alternating row
    zoom = max(1, min(16, 2 * most_pixels // 3 // side))
    pixels = (cells[::stride, ::stride] == 0).repeat(zoom, 0).repeat(zoom, 1)
    return ImageOps.expand(Image.fromarray(pixels).convert("L"), 1, 128)


def _layers_picture(cells: Any) -> Any:
    from PIL import Image, ImageDraw

    count = min(len(cells), _MOST_LAYERS)
    chosen = [k * len(cells) // count for k in range(count)]
    layers = [_layer_picture(cells[index], most_pixels=300) for index in chosen]
    pitch, label_height = max(layers[0].width, 60) + 10, 16
    picture = Image.new("L", (count * pitch - 10, layers[0].height + label_height), 255)
    for k, (index, layer) in enumerate(zip(chosen, layers)):
        picture.paste(layer, (k * pitch, label_height))
        ImageDraw.Draw(picture).text((k * pitch, 1), f"layer {index}", fill=0)
    return picture
