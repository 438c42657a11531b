"""Plays a recorded run in the terminal, two rows of cells to a line."""

import math
import time
from itertools import groupby
from typing import Any

import numpy as np
from rich.console import Console
from rich.live import Live
from rich.text import Text

from majorca.reports.runs import Recording
from majorca.views.figures import KIND_COLOURS, KIND_NAMES
from majorca.views.layout import printable
from majorca.views.tables import caption

_BARS = " ▁▂▃▄▅▆▇█"
_PLAIN = ".:o#"
_CHART_WIDTH = 40


def _picture(kinds: Any, console: Console, lines: int) -> Text:
    colour = console.color_system is not None and not console.no_color and "utf" in console.encoding
    height, width = kinds.shape
    rows = lines * (1 + colour)
    kinds = kinds[:: -(-height // rows) | 1, :: -(-width // console.width) | 1]
    if not colour:
        return Text("".join("".join(_PLAIN[k] for k in row) + "\n" for row in kinds.tolist()))
    text, inks = Text(), [*KIND_COLOURS, "default"]
    padded = [*kinds.tolist(), [4] * kinds.shape[1]]
    for upper, lower in zip(padded[:-1:2], padded[1::2]):
        for (a, b), run in groupby(zip(upper, lower)):
            text.append("▀" * len(list(run)), f"{inks[a]} on {inks[b]}")
        text.append("\n")
    return text


def _screen(recording: Recording, upto: int, console: Console) -> Text:
    frames, result = recording.frames, recording.result
    now, cells, lines = frames[upto], result.width * result.height, max(4, console.height - 8)
    kinds = now.kinds
    if result.height == 1:  # a ring scrolls
        first = max(0, upto + 1 - 2 * lines) if console.is_terminal else 0
        kinds = np.concatenate([frame.kinds for frame in frames[first : upto + 1]])
    text = Text(f"{printable(recording.title)}\n{caption(recording, now)}\n", no_wrap=True)
    text += _picture(kinds, console, lines if console.is_terminal else 10**6)
    past = frames[: upto + 1 : -(-len(frames) // _CHART_WIDTH)]
    scale = math.log1p(cells)
    for name, value, heights, ink in (
        ("density", f"{now.ones / cells:.4f}", [frame.ones / cells for frame in past], ""),
        (
            KIND_NAMES[2] + "s",
            now.pairs_00,
            [math.log1p(f.pairs_00) / scale for f in past],
            KIND_COLOURS[2],
        ),
        (
            KIND_NAMES[3] + "s",
            now.pairs_11,
            [math.log1p(f.pairs_11) / scale for f in past],
            KIND_COLOURS[3],
        ),
    ):
        bars = "".join(_BARS[math.ceil(8 * height)] for height in heights) * (
            "utf" in console.encoding
        )
        text.append(f"{name:9}{value:>9} {bars}\n", ink)
    return text


def play(recording: Recording, fps: float) -> None:
    console, frames = Console(), recording.frames
    if not console.is_terminal:
        # A pipe cannot be drawn over, so it gets the start and the end of each phase.
        ends = {0, *(span.last for span in recording.phases)}
        chosen = [k for k, frame in enumerate(frames) if frame.step in ends]
        for k in chosen[-1:] if recording.result.height == 1 else chosen:
            print(_screen(recording, k, Console(width=10**6, color_system=None)).plain)
        return
    stride = 1 + len(frames) // 150 * (recording.result.height == 1)
    with Live(console=console, auto_refresh=False) as live:
        for k in sorted({*range(0, len(frames), stride), len(frames) - 1}):
            live.update(_screen(recording, k, console), refresh=True)
            time.sleep(1 / fps)
