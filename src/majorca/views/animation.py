"""A recorded run as an animation, a sheet of snapshots or a space-time diagram."""

import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageColor

from majorca.common.files import FilePath, write_whole
from majorca.reports.runs import Recording, Sample
from majorca.views import figures
from majorca.views.figures import KIND_COLOURS, KIND_NAMES, style
from majorca.views.layout import printable
from majorca.views.styled_figure import new_figure
from majorca.views.tables import caption, outcome

_SNAPSHOTS = 12
_CHARTED_PHASES = 4


def _show(plot: Any, kinds: Any, **options: Any) -> Any:
    colours = ListedColormap(KIND_COLOURS).with_extremes(over="white")
    image = plot.imshow(
        kinds, cmap=colours, vmin=-0.5, vmax=3.5, interpolation="nearest", **options
    )
    plot.set(xticks=[], yticks=[])
    plot.spines[:].set(visible=True, color="#888888", linewidth=0.6)
    return image


def _lattice(plot: Any, kinds: Any) -> Any:
    height, width = kinds.shape
    if max(height, width) <= 24:
        plot.hlines(np.arange(height) - 0.5, -0.5, width - 0.5, color="#888888", linewidth=0.4)
        plot.vlines(np.arange(width) - 0.5, -0.5, height - 0.5, color="#888888", linewidth=0.4)
    return _show(plot, kinds, aspect="equal" if 0.05 < height / width < 20 else "auto")


def _space_time(plot: Any, recording: Recording) -> Any:
    frames = recording.frames
    image = _show(plot, np.concatenate([frame.kinds for frame in frames]), aspect="auto")
    rows = sorted({round(k * (len(frames) - 1) / 6) for k in range(7)})
    plot.set_yticks(rows, [frames[k].step for k in rows])
    plot.set(xlabel="cell", ylabel="step")
    for k in range(1, len(frames) - 1):
        if frames[k].phase != frames[k + 1].phase:
            plot.axhline(k + 0.5, color="black", linewidth=0.7, linestyle="--")
    return image


def _charts(figure: Any, area: Any, recording: Recording) -> list[tuple[int, int, Any]]:
    """Density and pairs, with a panel for each phase. Returns the panels and their steps."""
    spans = [(span.first, span.last, f"phase {span.number}") for span in recording.phases]
    if not 0 < len(spans) <= _CHARTED_PHASES:
        spans = [(0, max(1, recording.samples[-1].step), "")]
    cells = recording.result.width * recording.result.height
    most = max(max(each.pairs_00, each.pairs_11) for each in recording.samples)
    ticks = [0, *(10**k for k in range(10) if 10**k <= most)]
    grid, panels = area.subgridspec(2, len(spans), height_ratios=(2, 3)), []
    for k, (first, last, title) in enumerate(spans):
        density, pairs = (figure.add_subplot(grid[row, k]) for row in (0, 1))
        part = [each[:5] for each in recording.samples if first <= each.step <= last]
        steps, _, ones, pairs_00, pairs_11 = np.array(part).T
        density.axhline(0.5, color="#bbbbbb", linewidth=0.6)
        density.plot(steps, ones / cells, color="black", linewidth=1.2)
        density.set(ylim=(-0.05, 1.05), yticks=(0, 0.5, 1), title=title)
        density.tick_params(labelbottom=False)
        pairs.plot(steps, pairs_00, color=KIND_COLOURS[2], linewidth=1.6)
        pairs.plot(steps, pairs_11, color=KIND_COLOURS[3], linewidth=1.0)
        pairs.set_yscale("symlog", linthresh=1, linscale=0.5)
        pairs.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
        pairs.set(ylim=(-0.3, 1.5 * max(most, 1)), xlabel="step")
        for plot, name in ((density, "density"), (pairs, "pairs")):
            plot.set(xlim=(first, last), ylabel="" if k else name)
            plot.xaxis.set_major_locator(MaxNLocator(3, integer=True))
            plot.tick_params(labelleft=not k)
            panels.append((first, last, plot))
    return panels


def _decorate(figure: Any, recording: Recording, ending: str = "") -> None:
    patches = [Patch(facecolor=colour, edgecolor="#888888") for colour in KIND_COLOURS]
    figure.legend(patches, KIND_NAMES, loc="outside lower center", ncols=4)
    figure.suptitle(printable(recording.title)[-90:] + ending, fontsize=10)


def _scene(recording: Recording, height: float, ending: str = "") -> tuple[Any, Any, list[Any]]:
    """The lattice or the space-time diagram, beside the charts."""
    figure = new_figure(8.4, height)
    left, right = figure.add_gridspec(1, 2)
    plot = figure.add_subplot(left)
    ring = recording.result.height == 1
    image = _space_time(plot, recording) if ring else _lattice(plot, recording.frames[0].kinds)
    _decorate(figure, recording, ending)
    return figure, image, _charts(figure, right, recording)


def _snapshots(recording: Recording) -> list[Sample]:
    """The start, and an equal number from each phase, ending with its last."""
    frames, share = recording.frames, (_SNAPSHOTS - 1) / max(1, len(recording.phases))
    chosen = frames[:1]
    for k, span in enumerate(recording.phases):
        own = [frame for frame in frames if span.first < frame.step <= span.last]
        count = min(len(own), int((k + 1) * share + 1e-9) - int(k * share + 1e-9))
        chosen += [own[(j + 1) * len(own) // count - 1] for j in range(count)]
    return chosen


def sheet(recording: Recording) -> Any:
    ending = f": {outcome(recording.result)}"
    with style():
        if recording.result.height == 1:
            return _scene(recording, 5.2, ending)[0]
        frames, shape = _snapshots(recording), recording.result.height / recording.result.width
        columns = min(len(frames), 4 if shape > 0.4 else 2 if len(frames) > 4 else 1)
        rows = math.ceil(len(frames) / columns)
        tall = rows * (0.35 + min(2.6, max(0.3, shape * min(8 / columns, 5))))
        figure = new_figure(8.4, tall + 3.1)
        top, bottom = figure.subfigures(2, 1, height_ratios=(tall, 2.5))
        for k, frame in enumerate(frames, 1):
            plot = top.add_subplot(rows, columns, k)
            _lattice(plot, frame.kinds)
            plot.set_title(caption(recording, frame, named=columns == 1))
        _charts(bottom, bottom.add_gridspec(1, 1)[0], recording)
        _decorate(figure, recording, ending)
        return figure


def _pictures(recording: Recording) -> Iterator[Any]:
    """Only what changes is drawn again for each frame."""
    figure, image, panels = _scene(recording, 4.5)
    plot, canvas, frames = image.axes, figure.canvas, recording.frames
    title = plot.set_title(" ")
    cursors = [panel.axvline(first, color="#009e73", visible=False) for first, _, panel in panels]
    canvas.draw()
    background, diagram = canvas.copy_from_bbox(figure.bbox), np.array(image.get_array())
    ring = recording.result.height == 1
    for k in sorted({*range(0, len(frames), 1 + ring * len(frames) // 80), len(frames) - 1}):
        canvas.restore_region(background)
        frame, last = frames[k], k == len(frames) - 1
        hidden = np.arange(len(diagram))[:, None] > k
        image.set_data(np.where(hidden, 4, diagram) if ring else frame.kinds)
        title.set_text(
            f"step {frame.step}: {outcome(recording.result)}" if last else caption(recording, frame)
        )
        for cursor, (first, end, _) in zip(cursors, panels):
            cursor.set(xdata=[frame.step] * 2, visible=first <= frame.step <= end)
        for artist in (
            image,
            *plot.collections,
            *plot.lines,
            *plot.spines.values(),
            title,
            *cursors,
        ):
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _palette() -> Any:
    """Each colour fading to white, which covers smoothed text and lines."""
    inks = [ImageColor.getrgb(colour) for colour in ("#000000", "#009e73", *KIND_COLOURS[2:])]
    fades = [c + (255 - c) * k // 9 for ink in inks for k in range(10) for c in ink]
    palette = Image.new("P", (1, 1))
    palette.putpalette([*fades, *ImageColor.getrgb(KIND_COLOURS[1])])
    return palette


def gif(recording: Recording, fps: float = 10) -> bytes:
    palette, buffer = _palette(), io.BytesIO()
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


def as_html(recording: Recording) -> str:
    if recording.result.height == 1:
        return figures.image_tag(figures.encode(sheet(recording)))
    return figures.image_tag(gif(recording), "gif")
