"""Lays out pages: a sheet of snapshots, or a scene of one picture with its charts."""

import math
from typing import Any, NamedTuple

from matplotlib.patches import Patch

from majorca.common.errors import MajorcaError, printable
from majorca.reports.runs import Recording, Sample
from majorca.views.figures import style
from majorca.views.recordings.charts import Panel, charts
from majorca.views.recordings.colours import is_diagram, key, layer_names
from majorca.views.recordings.network import Network
from majorca.views.recordings.panels import EDGE, Mosaic, phase_title, space_time
from majorca.views.runs import has_phases, outcome
from majorca.views.styled_figure import new_figure

_SNAPSHOTS = 12
_LAYERED_SNAPSHOTS = 5
# Lengths are in inches.
_PAGE_WIDTH = 8.4
_USABLE_WIDTH = 8.0
_CHARTS_HEIGHT = 2.5
_MARGINS_HEIGHT = 0.7  # the title and the legend
_CAPTION_HEIGHT = 0.6


class Scene(NamedTuple):
    figure: Any
    image: Any
    panels: list[Panel]


def drawer_for(recording: Recording) -> Mosaic | Network:
    return Mosaic(recording) if recording.display.drawn_graph is None else Network(recording)


def _decorate(figure: Any, recording: Recording, ending: str) -> None:
    colours, names = key(recording)
    patches = [Patch(facecolor=colour, edgecolor=EDGE) for colour in colours]
    # A legend fills its columns first, so with two rows each plane has a column.
    one_row = sum(len(name) + 8 for name in names) < 110
    columns = len(names) if one_row else len(names) // 2
    figure.legend(patches, names, loc="outside lower center", ncols=columns)
    if not is_diagram(recording) and drawer_for(recording).stretched:
        ending += " (drawn stretched)"
    figure.suptitle(printable(recording.title)[-90:] + ending, fontsize=10)


def scene(recording: Recording, ending: str = "") -> Scene:
    """Draw the start or the space-time diagram, beside the charts or, if it is wide, above them."""
    drawer, diagram = drawer_for(recording), is_diagram(recording)
    if not diagram and drawer.ratio < 0.5:
        height = _USABLE_WIDTH * drawer.ratio + _CAPTION_HEIGHT
        figure = new_figure(_PAGE_WIDTH, height + _CHARTS_HEIGHT + _MARGINS_HEIGHT)
        picture, rest = figure.subfigures(2, 1, height_ratios=(height, _CHARTS_HEIGHT))
        charts_width = _USABLE_WIDTH
    else:
        tall = drawer.shape[0] > 2 * drawer.shape[1] and drawer.shape[0] > 60
        figure = new_figure(_PAGE_WIDTH, 7.2 if tall else 4.8)
        share = 0.56 if diagram else 0.5
        picture, rest = figure.subfigures(1, 2, width_ratios=(share, 1 - share))
        charts_width = _USABLE_WIDTH * (1 - share)
    plot = picture.add_subplot()
    image = space_time(plot, recording) if diagram else drawer.draw(plot, recording.frames[0])
    _decorate(figure, recording, ending)
    return Scene(figure, image, charts(rest, rest.add_gridspec()[0], recording, charts_width))


def _snapshots(recording: Recording, most: int) -> list[Sample]:
    """Choose the start, and an equal number of frames from each phase, ending with its last."""
    frames, phases = recording.frames, len(recording.phases)
    if recording.display.has_chosen_steps:
        if len(frames) > 2 * most:
            raise MajorcaError(f"a sheet has room for {2 * most} steps, not {len(frames):,}")
        return frames
    chosen = frames[:1]
    for k, span in enumerate(recording.phases):
        own = [frame for frame in frames if span.first < frame.step <= span.last]
        count = min(len(own), (k + 1) * (most - 1) // phases - k * (most - 1) // phases)
        chosen += [own[(j + 1) * len(own) // count - 1] for j in range(count)]
    return chosen


def _caption(recording: Recording, frame: Sample, inches: float) -> str:
    if not frame.step:
        return "start"
    span = next(span for span in recording.phases if span.number == frame.phase)
    if not has_phases(recording):
        return f"step {frame.step}"
    if inches > 3:
        return f"step {frame.step}, {phase_title(span, inches - 1, lines=1)}"
    if inches < 1:  # the charts below name the phases
        return f"step {frame.step}\nphase {span.number}"
    return f"step {frame.step}\n{phase_title(span, inches)}"


def _columns(ratio: float, snapshots: int) -> int:
    """Return how many snapshots go in a row, given the ratio of their height to their width."""
    for least, columns in ((5, 12), (2, 6), (0.5, 4)):
        if ratio >= least:
            return min(columns, snapshots)
    return 2 if ratio >= 0.12 and snapshots > 4 else 1


def sheet(recording: Recording) -> Any:
    ending = f": {outcome(recording.result)}"
    with style():
        if is_diagram(recording):
            return scene(recording, ending).figure
        drawer = drawer_for(recording)
        if layer_names(recording):  # one row of layers would run into the next
            frames, columns = _snapshots(recording, _LAYERED_SNAPSHOTS), 1
        else:
            frames = _snapshots(recording, _SNAPSHOTS)
            columns = _columns(drawer.ratio, len(frames))
        rows, width = math.ceil(len(frames) / columns), _USABLE_WIDTH / columns
        tallest = 6 if drawer.shape[0] > 60 and rows == 1 else 2.6
        height = rows * (_CAPTION_HEIGHT + min(tallest, 0.93 * width * drawer.ratio))
        figure = new_figure(_PAGE_WIDTH, height + _CHARTS_HEIGHT + _MARGINS_HEIGHT)
        top, bottom = figure.subfigures(2, 1, height_ratios=(height, _CHARTS_HEIGHT))
        for k, frame in enumerate(frames, 1):
            plot = top.add_subplot(rows, columns, k)
            drawer.draw(plot, frame)
            plot.set_title(_caption(recording, frame, width), fontsize=8 if width > 1 else 7)
        charts(bottom, bottom.add_gridspec()[0], recording, _USABLE_WIDTH)
        _decorate(figure, recording, ending)
        return figure
