"""Writes just the cells of a recording: black and white, with a whole number of pixels a cell."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from majorca.common.errors import MajorcaError, note, whole
from majorca.common.files import FilePath, write_whole
from majorca.common.lattices import CELLS_IN_IMAGE, describe_cells_in_image
from majorca.reports.runs import Recording, Sample
from majorca.views.recordings.colours import is_one_row

MAX_PIXELS = 2**26  # in one image
MAX_IMAGES = 1000
_USUAL_SIDE, _LARGEST_USUAL_CELL = 800, 20  # in pixels


def _cells(frame: Sample) -> Any:
    assert frame.kinds is not None
    return frame.kinds & 1


def images_of(recording: Recording, path: FilePath) -> dict[Path, Any]:
    """Return the cells for each file that is to be written."""
    frames, path = recording.display.cubes or recording.frames, Path(path)
    is_chosen = recording.display.has_chosen_steps
    if _cells(frames[0]).size < recording.result.final.size:
        example = "all" if is_one_row(recording) else "0,end"
        raise MajorcaError(
            "a bare image has every cell, but this recording has only some: "
            f'record it with watch(..., at="{example}")'
        )
    if is_one_row(recording):
        if not is_chosen and len(frames) <= frames[-1].step:
            raise MajorcaError(
                "a bare diagram has every step, but this recording skips some: "
                'record it with watch(..., at="all")'
            )
        return {path: np.concatenate([_cells(frame) for frame in frames])}
    by_step = {frame.step: frame for frame in (frames if is_chosen else (frames[0], frames[-1]))}
    if len(by_step) > MAX_IMAGES:
        raise MajorcaError(f"choose up to {MAX_IMAGES:,} steps, since each is a file of its own")
    if len(by_step) == 1:
        return {path: _cells(frames[0])}
    digits = len(str(frames[-1].step))
    return {
        path.with_stem(f"{path.stem}-{step:0{digits}}"): _cells(frame)
        for step, frame in by_step.items()
    }


def _png(cells: Any, pixels: int) -> bytes:
    """The layers of a cube come one below another."""
    tags, buffer = PngInfo(), io.BytesIO()
    tags.add_text(CELLS_IN_IMAGE, describe_cells_in_image(cells.shape, pixels))
    is_white = (cells == 0).reshape(-1, cells.shape[-1]).repeat(pixels, 0).repeat(pixels, 1)
    Image.fromarray(is_white).save(buffer, "PNG", pnginfo=tags)
    return buffer.getvalue()


def save(recording: Recording, path: FilePath, pixels: int | None) -> None:
    images = images_of(recording, path)
    first = next(iter(images.values()))
    if pixels is None:
        longest_side = max(first.shape[-1], first.size // first.shape[-1])
        pixels = max(1, min(_LARGEST_USUAL_CELL, _USUAL_SIDE // longest_side))
    pixels = whole("the pixels of a cell", pixels, 1, 1000)
    if first.size * pixels**2 > MAX_PIXELS:
        raise MajorcaError(
            f"an image has up to {MAX_PIXELS:,} pixels, but this one would have "
            f"{first.size * pixels**2:,}: choose fewer pixels a cell, cells or steps"
        )
    for name, cells in images.items():
        data = _png(cells, pixels)
        with write_whole(name) as file:
            file.write(data)
    if len(images) > 1:
        first_name, *others = images
        note(
            f"wrote an image for each step: {first_name} {'to' if others[1:] else 'and'} {others[-1]}"
        )
