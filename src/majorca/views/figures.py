"""What all pictures share: colours, style and saving. No display is needed."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, check_writable, write_whole

# A lone 0, a lone 1, a 0 in a 00 pair, a 1 in a 11 pair. Safe for the usual colour blindness.
KIND_COLOURS = ("#ffffff", "#c3c7cc", "#0072b2", "#d55e00")
KIND_NAMES = ("0", "1", "00 pair", "11 pair")
LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
STILL = ("png", "svg", "pdf")
RUN_FORMATS = ("gif", *STILL)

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
    """Our style on Matplotlib's defaults. A user's settings could flip a lattice or hide text."""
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
    """Black on white, scaled by a whole factor to suit a notebook."""
    from PIL import Image, ImageOps

    stride, zoom = -(-max(cells.shape) // 600) | 1, max(1, min(16, 400 // max(cells.shape)))
    pixels = (cells[::stride, ::stride] == 0).repeat(zoom, 0).repeat(zoom, 1)
    buffer = io.BytesIO()
    ImageOps.expand(Image.fromarray(pixels).convert("L"), 1, 128).save(buffer, "PNG")
    return buffer.getvalue()
