"""Saves a recorded run as a GIF, or as a sheet of snapshots."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image, ImageColor

from majorca.common.files import FilePath, write_whole
from majorca.reports.runs import Recording
from majorca.views import figures
from majorca.views.figures import style
from majorca.views.recordings.colours import BLANK, is_diagram, key
from majorca.views.recordings.sheets import drawer_for, scene, sheet
from majorca.views.runs import caption, outcome

_CURSOR = "#009e73"
_DIAGRAM_FRAMES = 80


def _pictures(recording: Recording) -> Iterator[Any]:
    """Yield the image of each frame. Only what changes is drawn again."""
    figure, image, panels = scene(recording)
    plot, canvas, frames = image.axes, figure.canvas, recording.frames
    title = plot.set_title(" ")
    cursors = [each.plot.axvline(each.first, color=_CURSOR, visible=False) for each in panels]
    canvas.draw()
    background, drawer = canvas.copy_from_bbox(figure.bbox), drawer_for(recording)
    diagram = np.array(image.get_array()) if is_diagram(recording) else None
    stride = 1 if diagram is None else 1 + len(frames) // _DIAGRAM_FRAMES
    # A lattice's lines lie over its cells, but a graph's edges lie under its nodes.
    lines = [*plot.collections, *plot.lines, *plot.patches, *plot.spines.values()]
    lines = lines if recording.display.drawn_graph is None else []
    for k in sorted({*range(0, len(frames), stride), len(frames) - 1}):
        canvas.restore_region(background)
        frame = frames[k]
        last = frame.step >= recording.result.steps_taken
        if diagram is None:
            drawer.update(image, frame)
        else:
            image.set_data(np.where(np.arange(len(diagram))[:, None] > k, BLANK, diagram))
        title.set_text(
            f"step {frame.step}: {outcome(recording.result)}" if last else caption(recording, frame)
        )
        for cursor, panel in zip(cursors, panels):
            cursor.set(xdata=[frame.step] * 2, visible=panel.first <= frame.step <= panel.last)
        for artist in (image, *lines, title, *cursors):
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _palette(recording: Recording) -> Any:
    """Return a palette of the cells' colours, and of each ink fading to white for smoothed text."""
    colours = [ImageColor.getrgb(colour) for colour in key(recording).colours]
    inks = [(0, 0, 0), ImageColor.getrgb(_CURSOR), *colours[2:]]
    fades = [[c + (255 - c) * k // 9 for c in ink] for ink in inks for k in range(9)]
    palette = Image.new("P", (1, 1))
    palette.putpalette([c for colour in (*colours[:2], *fades) for c in colour])
    return palette


def gif(recording: Recording, fps: float = 10) -> bytes:
    palette, buffer = _palette(recording), io.BytesIO()
    with style():
        first, *rest = [
            picture.quantize(palette=palette, dither=Image.Dither.NONE)
            for picture in _pictures(recording)
        ]
    durations = [max(20, round(1000 / fps))] * len(rest) + [2000]
    first.save(
        buffer,
        "GIF",
        save_all=True,
        append_images=rest,
        duration=durations if rest else 2000,
        loop=0,
    )
    return buffer.getvalue()


def save(recording: Recording, path: FilePath, fps: float) -> None:
    if figures.picture_format(path, figures.RUN_FORMATS) != "gif":
        figures.save_figure(sheet(recording), path, dpi=150)
        return
    data = gif(recording, fps)
    with write_whole(path) as file:
        file.write(data)
