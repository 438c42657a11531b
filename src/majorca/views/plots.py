"""Plots measurements: scores or errors against what was swept, or the time to consensus."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from majorca.common.errors import MajorcaError, quote
from majorca.reports.measurements import Measurement
from majorca.reports.searches import Found
from majorca.views.curves import Axis, curves_of, sweep_axis
from majorca.views.figures import LINE_COLOURS, style
from majorca.views.styled_figure import new_figure

_MARKERS = "os^Dv"
_DASHES = ("-", "--", ":", "-.")
_SCORE_TITLES = {
    "score": "correct (%), with 95% interval",
    "error": "error rate, with 95% interval",
}


class _Curves:
    """Holds the curves of a plot, and names each by what tells it from the others."""

    def __init__(self, rows: Sequence[Measurement], axis: Axis | None) -> None:
        found = curves_of([row for row in rows if row.trials], axis)
        self._varies = [len(set(column)) > 1 for column in zip(*found)]
        self.rows = [
            sorted(each, key=lambda r: (axis and axis.value(r)) or 0) for each in found.values()
        ]
        self.names = [self._words(key, varying=True) for key in found]
        self.title = self._words(next(iter(found), ()), varying=False)

    def _words(self, key: tuple[str, ...], varying: bool) -> str:
        parts = [part for part, differs in zip(key, self._varies) if part and differs == varying]
        return ", ".join(part if len(part) < 42 else part[:39] + "..." for part in parts)


@contextmanager
def drawing(ax: Any, width: float = 5.2, height: float = 3.5) -> Iterator[Any]:
    """Give the user's own axes in their style, or else the axes of a new figure in ours."""
    if ax is None:
        with style():
            yield new_figure(width, height).add_subplot()
    elif isinstance(ax, Axes):
        with matplotlib.rc_context({"text.parse_math": False}):
            yield ax
    else:
        raise MajorcaError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")


def add_legend(plot: Any, names: dict[Any, str], own_figure: bool) -> None:
    """Add a legend.

    On our own figure it lies below the axes, where it covers nothing, in as few rows as fit.
    """
    if not names:
        return
    if not own_figure:
        plot.legend([*names], [*names.values()], loc="best")
        return
    figure = plot.figure
    for most in range(4, 0, -1):
        rows = math.ceil(len(names) / most)
        columns = math.ceil(len(names) / rows)
        legend = figure.legend(
            [*names], [*names.values()], loc="outside lower center", ncols=columns
        )
        box = legend.get_window_extent()
        if box.width < 0.98 * figure.bbox.width or columns == 1:
            break
        legend.remove()
    figure.set_size_inches(
        max(figure.get_figwidth(), box.width / figure.dpi + 0.2),
        figure.get_figheight() + box.height / figure.dpi,
    )


def whole_ticks(plot: Any) -> None:
    """Put the ticks of the x axis at whole numbers, even if only one is in view."""
    locator = MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    plot.xaxis.set_major_locator(locator)
    plot.ticklabel_format(axis="x", useOffset=False)


def _colour(k: int) -> str:
    return LINE_COLOURS[k % len(LINE_COLOURS)]


def _line_style(k: int) -> dict[str, str]:
    """Return the style of curve k. When the colours run out, they come again with another dash."""
    return {"color": _colour(k), "linestyle": _DASHES[k // len(LINE_COLOURS) % len(_DASHES)]}


def _scaled(scores: Iterable[float], show: str) -> list[float]:
    """Return scores as percentages or error rates. A rate of 0 becomes NaN, for a log axis."""
    if show == "score":
        return [100 * score for score in scores]
    return [math.nan if score == 1 else 1 - score for score in scores]


def _interval(rows: list[Measurement], show: str) -> tuple[list[float], list[float]]:
    if show == "score":
        return [100 * row.low for row in rows], [100 * row.high for row in rows]
    # A row with no error has only an upper bound, so it gets no band.
    lows = [math.nan if row.correct == row.trials else 1 - row.high for row in rows]
    return lows, [low + row.high - row.low for low, row in zip(lows, rows)]


def _draw_band(plot: Any, places: list[Any], lows: Any, highs: Any, colour: str) -> None:
    """Draw intervals as a band. One that has no neighbour to join is drawn as a bar."""
    plot.fill_between(places, lows, highs, color=colour, alpha=0.25, linewidth=0)
    is_gap = np.isnan([math.nan, *lows, math.nan])
    for k in np.flatnonzero(is_gap[:-2] & ~is_gap[1:-1] & is_gap[2:]):
        plot.vlines(places[k], lows[k], highs[k], color=colour, alpha=0.25, linewidth=4)


def _draw_scores(plot: Any, curves: _Curves, axis: Axis | None, show: str) -> dict[Any, str]:
    """Draw the curves along the axis or, with none, a line for each row. Return the legend."""
    legend = {}

    def mark(places: list[Any], values: list[float], **style: Any) -> Any:
        return plot.plot(*((places, values) if axis else (values, places)), **style)[0]

    for k, (name, rows) in enumerate(zip(curves.names, curves.rows)):
        places = [axis.value(row) if axis else k for row in rows]
        scores, colour = _scaled((row.performance for row in rows), show), _colour(k)
        if axis:
            _draw_band(plot, places, *_interval(rows, show), colour)
        else:
            plot.hlines(places, *_interval(rows, show), color=colour)
        line = mark(
            places, scores, marker=_MARKERS[k % 5], markersize=3.5, linewidth=1, **_line_style(k)
        )
        if axis:
            legend[line] = name or "computed"
        for place, row in zip(places, rows):
            if row.published:
                mark([place], _scaled([row.published.score], show), marker="x", color=colour)
            if show == "error" and row.correct == row.trials:
                mark(
                    [place],
                    [1 - row.low],
                    marker="v" if axis else "<",
                    color=colour,
                    fillstyle="none",
                )
    everything = [row for rows in curves.rows for row in rows]
    if any(row.published for row in everything):
        legend[mark([], [], marker="x", color="black", linewidth=0)] = "published"
    if show == "error" and any(row.correct == row.trials for row in everything):
        bound = mark(
            [], [], marker="v" if axis else "<", color="black", linewidth=0, fillstyle="none"
        )
        legend[bound] = "no error: upper bound"
    is_lone_curve = axis is not None and len(legend) == 1
    return {} if is_lone_curve else legend


def _evenly_spaced(values: list[float]) -> bool:
    """Return whether sorted values have about equal gaps.

    A longer sweep may begin with a short gap, as 1, 50, 100, 150 or 10, 100, 200, 300 do.
    """
    gaps = np.diff(values)
    if len(gaps) > 2 and gaps[0] < gaps[1]:
        gaps = gaps[1:]
    return len(gaps) > 1 and bool(gaps.max() < 1.5 * gaps.min())


def _scale_sweep(plot: Any, axis: Axis, values: list[float]) -> None:
    """Keep the x axis linear, unless the values are spread unevenly over a wide range."""
    wide = values[0] > 0 and values[-1] >= 8 * values[0]
    if wide and not _evenly_spaced(values) and not {"start", "group"} & {*axis.replaces}:
        plot.set_xscale("log")
        ticks, room = values[:1], (values[-1] / values[0]) ** (1 / 9)
        for value in values:
            if value >= room * ticks[-1]:
                ticks.append(value)
        plot.set_xticks(ticks, [f"{value:.10g}" for value in ticks])
        plot.xaxis.set_minor_locator(NullLocator())
    elif all(value == int(value) for value in values):
        whole_ticks(plot)


def log_axis(axis: Any) -> None:
    """Label powers of ten without mathematical text, which is off so that names stay text."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else range(1, 10)))
    axis.set_minor_formatter(NullFormatter())


def _scores(
    plot: Any, rows: Sequence[Measurement], curves: _Curves, axis: Axis | None, show: str
) -> dict[Any, str]:
    legend = _draw_scores(plot, curves, axis, show)
    if show == "error":
        (plot.set_yscale if axis else plot.set_xscale)("log")
        log_axis(plot.yaxis if axis else plot.xaxis)
    else:
        plot.ticklabel_format(axis="y" if axis else "x", useOffset=False)
    if axis:
        _scale_sweep(plot, axis, sorted({axis.value(row) or 0 for row in rows}))
        plot.set(xlabel=axis.title, ylabel=_SCORE_TITLES[show])
    else:
        plot.set_yticks(range(len(curves.names)), curves.names)
        plot.set(xlabel=_SCORE_TITLES[show], ylim=(max(1, len(curves.names)) - 0.5, -0.5))
    return legend


def _consensus(plot: Any, curves: _Curves) -> dict[Any, str]:
    legend = {}
    last = max((step for rows in curves.rows for row in rows for step in row.consensus), default=1)
    for k, (name, rows) in enumerate(zip(curves.names, curves.rows)):
        for row in rows:
            reached = 100 * np.cumsum([0, *row.consensus.values(), 0]) / row.trials
            [line] = plot.step([0, *row.consensus, last], reached, where="post", **_line_style(k))
        legend[line] = name
    plot.set(xlabel="steps of the last phase", ylabel="trials in consensus (%)", ylim=(-2, 102))
    whole_ticks(plot)
    return legend if len(legend) > 1 else {}


def measurements(rows: Sequence[Measurement], show: str = "score", ax: Any = None) -> Any:
    if show not in (*_SCORE_TITLES, "consensus"):
        raise MajorcaError(f"a plot shows score, error or consensus, not {quote(show)}")
    axis = None if show == "consensus" else sweep_axis(rows)
    curves = _Curves(rows, axis)
    height = 3.5 if axis or show == "consensus" else max(2.2, 1.2 + 0.3 * len(curves.rows))
    with drawing(ax, height=height) as plot:
        if show == "consensus":
            legend = _consensus(plot, curves)
        else:
            legend = _scores(plot, rows, curves, axis, show)
        add_legend(plot, legend, own_figure=ax is None)
        plot.set_title(textwrap.fill(curves.title, 70, break_on_hyphens=False))
        plot.grid(alpha=0.25)
    return plot.figure


def search_history(found: Found, ax: Any = None) -> Any:
    row = found.score
    generations = [generation for generation, _ in found.history]
    scores = [100 * score for _, score in found.history]
    with drawing(ax) as plot:
        [best] = plot.plot(generations, scores, ".-", color=_colour(0), linewidth=1)
        plot.axhspan(100 * row.low, 100 * row.high, color=_colour(1), alpha=0.25, linewidth=0)
        winner = plot.axhline(100 * row.performance, color=_colour(1), linewidth=1)
        plot.set(
            xlabel="generation",
            ylabel="correct (%)",
            title=f"{row.shape}, T = {row.steps}",
        )
        legend = {best: "leader, during the search", winner: "winner, on fresh starts"}
        add_legend(plot, legend, own_figure=ax is None)
        whole_ticks(plot)
        plot.grid(alpha=0.25)
    return plot.figure
