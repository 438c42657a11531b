"""Charts the density and the counts of marked cells against steps, with a panel for each phase."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from majorca.reports.runs import Recording
from majorca.views.recordings.counts import Counts, counts_of
from majorca.views.recordings.panels import EDGE, ROUND_STEPS, phase_title
from majorca.views.runs import has_phases

_CHARTED_PHASES = 4


class Panel(NamedTuple):
    first: int
    last: int
    plot: Any


def _draw_density(plot: Any, recording: Recording, first: int, last: int) -> None:
    part = [each for each in recording.samples if first <= each.step <= last]
    densities = [each.ones / recording.result.final.size for each in part]
    plot.axhline(0.5, color="#bbbbbb", linewidth=0.6)
    plot.plot([each.step for each in part], densities, color="black", linewidth=1.2)
    plot.set(ylim=(-0.05, 1.05), yticks=(0, 0.5, 1))
    plot.tick_params(labelbottom=False)


def _draw_counts(plot: Any, recording: Recording, counts: Counts, first: int, last: int) -> None:
    steps = np.array([each.step for each in recording.samples])
    within = (first <= steps) & (steps <= last)
    for k, colour in enumerate(counts.colours):
        # Zeros are drawn thicker, so that they show under an equal count of ones.
        width = 1.0 if k % 2 or len(counts.colours) == 1 else 1.8
        [line] = plot.plot(steps[within], counts.values[within, k], color=colour, lw=width)
        if k == 3:  # yellow is faint on white
            line.set_path_effects([withStroke(linewidth=1.8, foreground=EDGE)])
    most = max(1, int(counts.values.max()))
    ticks = [0, *(10**k for k in range(10) if 10**k <= most)]
    plot.set_yscale("symlog", linthresh=1, linscale=0.5)
    plot.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
    plot.set(ylim=(-0.3, 1.5 * most), xlabel="step")


def charts(figure: Any, area: Any, recording: Recording, inches: float) -> list[Panel]:
    """Draw in an area that is `inches` wide."""
    phases, counts = recording.phases, counts_of(recording)
    if has_phases(recording) and len(phases) <= _CHARTED_PHASES:
        room = (inches - 0.7) / len(phases)
        spans = [(span.first, span.last, phase_title(span, room, lines=3)) for span in phases]
    else:
        spans = [(0, max(1, recording.samples[-1].step), "")]
    grid, panels = area.subgridspec(2, len(spans), height_ratios=(2, 3)), []
    for k, (first, last, title) in enumerate(spans):
        upper, lower = (figure.add_subplot(grid[row, k]) for row in (0, 1))
        upper.set_title(title)
        _draw_density(upper, recording, first, last)
        _draw_counts(lower, recording, counts, first, last)
        for plot, name in ((upper, "share of ones"), (lower, counts.title)):
            plot.set(xlim=(first, last), ylabel="" if k else name)
            plot.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=ROUND_STEPS))
            plot.tick_params(labelleft=not k)
            panels.append(Panel(first, last, plot))
    return panels
