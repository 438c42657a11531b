"""Plays a recorded run in the terminal, two rows of cells to a line."""

import math
import time
from itertools import groupby
from typing import Any

import numpy as np
from rich.console import Console
from rich.live import Live
from rich.text import Text

from majorca.common.arithmetic import ceil_div
from majorca.common.errors import printable
from majorca.reports.runs import Recording
from majorca.views.recordings.colours import BLANK, is_one_row, key, layer_names, layers, looks
from majorca.views.recordings.counts import counts_of
from majorca.views.runs import caption

_BARS = " ▁▂▃▄▅▆▇█"
# A character for each look, where there is no colour.
_LETTERS = {"plain": ".#", "pairs": ".:o#", "planes": ".:-+~=xXoO"}
_CHART_WIDTH = 40
_OTHER_LINES = 10  # titles, the key, charts and the prompt
_LAYER_GAP = 2


def _in_colour(console: Console) -> bool:
    return console.color_system is not None and not console.no_color and "utf" in console.encoding


def _letters(recording: Recording) -> str:
    return _LETTERS[recording.display.colours]


def _stride(length: int, room: int) -> int:
    """Return how many cells to step over to fit the room.

    It is odd, so alternating rows still show.
    """
    return ceil_div(length, max(1, room)) | 1


def _history(recording: Recording, upto: int, rows: int, columns: int) -> Any:
    """Return the latest frames of a ring or a graph, one a row, so that the picture scrolls."""
    frames = recording.frames[max(0, upto + 1 - rows) : upto + 1]
    cells = np.concatenate([looks(recording, frame) for frame in frames])
    return cells[:, :: _stride(cells.shape[1], columns)]


def _lattice(recording: Recording, upto: int, rows: int, columns: int) -> tuple[str, Any]:
    """Return a line of labels, and the layers side by side.

    Both sides shrink alike, to keep the shape.
    """
    cells, names = layers(recording, recording.frames[upto]), layer_names(recording)
    count, height, width = cells.shape
    room = (columns - _LAYER_GAP * (count - 1)) // count
    stride = max(_stride(height, rows), _stride(width, room))
    cells = cells[:, ::stride, ::stride]
    if not names:
        return "", cells[0]
    pitch = max(cells.shape[2], *map(len, names)) + _LAYER_GAP
    padded = np.pad(cells, ((0, 0), (0, 0), (0, pitch - cells.shape[2])), constant_values=BLANK)
    labels = "".join(name.ljust(pitch) for name in names).rstrip()
    return labels + "\n", np.hstack(list(padded))[:, :-_LAYER_GAP]


def _plain(recording: Recording, cells: Any) -> Text:
    letters = dict(enumerate(_letters(recording))) | {BLANK: " "}
    return Text("".join("".join(letters[k] for k in row) + "\n" for row in cells.tolist()))


def _coloured(recording: Recording, cells: Any) -> Text:
    text, inks = Text(), dict(enumerate(key(recording).colours)) | {BLANK: "default"}
    padded = [*cells.tolist(), [BLANK] * cells.shape[1]]
    for upper, lower in zip(padded[:-1:2], padded[1::2]):
        for (above, below), run in groupby(zip(upper, lower)):
            block = " " if above == BLANK else "▀"
            text.append(block * len(list(run)), f"{inks[above]} on {inks[below]}")
        text.append("\n")
    return text


def _key(recording: Recording, console: Console) -> Text:
    text, used = Text(), 0
    for colour, name, letter in zip(*key(recording), _letters(recording)):
        if used + len(name) + 4 > console.width:
            text.append("\n")
            used = 0
        text.append(*(("█", colour) if _in_colour(console) else (letter, "")))
        text.append(f" {name}  ")
        used += len(name) + 4
    text.rstrip()
    return text + "\n"


def _charts(recording: Recording, upto: int, console: Console) -> Text:
    samples, counts, text = recording.samples, counts_of(recording), Text()
    pictured = [k for k, sample in enumerate(samples) if sample.kinds is not None]
    now, past = pictured[upto], pictured[: upto + 1 : ceil_div(len(pictured), _CHART_WIDTH)]
    width = max(len(name) for name in ("density", *counts.names[:2]))

    def chart(name: str, value: object, heights: list[float], ink: str = "") -> None:
        bars = "".join(_BARS[math.ceil(8 * height)] for height in heights)
        text.append(f"{name:{width}} {value:>9} {bars if 'utf' in console.encoding else ''}\n", ink)

    cells, top = recording.result.final.size, math.log1p(max(1, counts.values.max()))
    chart("density", f"{samples[now].ones / cells:.4f}", [samples[k].ones / cells for k in past])
    for name, colour, values in zip(counts.names[:2], counts.colours, counts.values.T.tolist()):
        # Black would not show in a dark terminal.
        ink = "" if recording.display.colours == "plain" else colour
        chart(name, values[now], [math.log1p(values[k]) / top for k in past], ink)
    return text


def _screen(recording: Recording, upto: int, console: Console) -> Text:
    colour = _in_colour(console)
    lines = max(4, console.height - _OTHER_LINES) if console.is_terminal else 10**6
    rows = 2 * lines if colour else lines
    if is_one_row(recording):
        labels, cells = "", _history(recording, upto, rows, console.width)
    else:
        labels, cells = _lattice(recording, upto, rows, console.width)
    heading = f"{printable(recording.title)}\n{caption(recording, recording.frames[upto])}\n"
    text = Text(heading + labels, no_wrap=True)
    text += _coloured(recording, cells) if colour else _plain(recording, cells)
    return text + _key(recording, console) + _charts(recording, upto, console)


def play(recording: Recording, fps: float) -> None:
    console, frames, ring = Console(), recording.frames, is_one_row(recording)
    if not console.is_terminal or console.is_jupyter:
        # A pipe cannot be drawn over, so it gets the start and the end of each phase.
        pipe = Console(width=10**6, color_system=None, force_terminal=False)
        ends = {0, *(span.last for span in recording.phases)}
        shows_all = recording.display.has_chosen_steps
        chosen = [k for k, frame in enumerate(frames) if shows_all or frame.step in ends]
        for k in chosen[-1:] if ring else chosen:
            print(_screen(recording, k, pipe).plain)
        return
    stride = 1 + len(frames) // 150 if ring else 1
    with Live(console=console, auto_refresh=False) as live:
        for k in sorted({*range(0, len(frames), stride), len(frames) - 1}):
            live.update(_screen(recording, k, console), refresh=True)
            time.sleep(1 / fps)
