"""Shows a trace as text, as CSV and as a picture."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

from majorca.common.errors import MajorcaError, printable
from majorca.plans.conditions import Conditions
from majorca.views.exports import spreadsheet_safe
from majorca.views.figures import KIND_COLOURS, LINE_COLOURS
from majorca.views.layout import Table, render
from majorca.views.tables import BY_BATCH, phrase, size_of

if TYPE_CHECKING:
    from majorca.reports.traces import TracePoint

Curves = dict[str, list["TracePoint"]]  # by the expression's name

_DASHES = ("-", "--", ":", "-.")
_MARKERS = "os+^x"  # hollow, so that equal curves both show
_MOST_MARKERS = 60
# These have the colours that `watch` gives them.
_OWN_COLOURS = {"density": "#000000", "pairs_00": KIND_COLOURS[2], "pairs_11": KIND_COLOURS[3]}


def _ensembles(points: Sequence[TracePoint]) -> dict[tuple[str, ...], Curves]:
    """Group the points by ensemble, under the phrases that describe each, and then by expression."""
    found: dict[tuple[str, ...], Curves] = defaultdict(lambda: defaultdict(list))
    for point in points:
        identity = {
            "scheme": point.label,
            "size": size_of(point),
            "T": str(point.steps),
            "start": point.start,
            **Conditions.of(point).as_texts(),
            "seed": str(point.seed),
            "trials": f"{point.trials:,}",
        }
        found[tuple(phrase(*item) for item in identity.items())][point.name].append(point)
    return found


def _joined(parts: Sequence[str]) -> str:
    return printable(", ".join(filter(None, parts)))


def _line(point: TracePoint) -> dict[str, str]:
    cells = {
        "name": point.name,
        "step": str(point.step),
        "mean": f"{point.mean:.5g}",
        "95% interval": f"{point.low:.5g} to {point.high:.5g}",
        "present": f"{point.present:.5g}",
    }
    if point.m2 is not None:
        moments = {"|m|": point.abs_m, "m^2": point.m2, "m^4": point.m4, "Binder": point.binder}
        cells |= {name: "-" if value is None else f"{value:.5g}" for name, value in moments.items()}
    return cells


def describe_trace(points: Sequence[TracePoint]) -> str:
    tables = []
    for key, curves in _ensembles(points).items():
        rows = [point for curve in curves.values() for point in curve]
        ends = rows[0].phase_ends
        notes = [f"phases end at steps {', '.join(map(str, ends))}"] if len(ends) > 1 else []
        if rows[0].batches:
            notes.append(f"{BY_BATCH} Batches: {rows[0].batches:,}.")
        tables.append(Table(_joined(key), [_line(point) for point in rows], "\n".join(notes)))
    return "\n\n".join(map(render, tables))


def as_csv(points: Sequence[TracePoint]) -> str:
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    for number, point in enumerate(points):
        row = point.as_dict()
        row["parameters"] = " ".join(f"{k}={v}" for k, v in point.parameters.items())
        if not number:
            writer.writerow(row)
        writer.writerow(map(spreadsheet_safe, row.values()))
    return file.getvalue().rstrip("\n")


def _scale_axes(plot: Any, points: Sequence[TracePoint]) -> bool:
    """Use log axes for steps that spread out, and for means that span decades.

    Return whether the axis of the means is logarithmic.
    """
    from majorca.views.plots import whole_ticks

    steps = sorted({point.step for point in points})
    if len(steps) > 3 and steps[-1] >= 30 and 4 * steps[len(steps) // 3] < steps[-1] / 3:
        if steps[0]:
            plot.set_xscale("log")
        else:
            plot.set_xscale("symlog", linthresh=1, linscale=0.3)
            plot.set_xlim(0, 1.2 * steps[-1])
        plot.xaxis.set_major_formatter("{x:g}")
        plot.xaxis.set_minor_formatter("")
    else:
        whole_ticks(plot)
    means = [point.mean for point in points if point.total]
    if not means or max(means) < 30 * min(means):
        return False
    plot.set_yscale("log")
    plot.set_ylim(min(means) / 2, min(1.2, 2 * max(means)))
    plot.yaxis.set_major_formatter("{x:g}")
    plot.yaxis.set_minor_formatter("")
    return True


def _draw_curve(plot: Any, curve: list[TracePoint], log: bool, look: dict[str, str]) -> Any:
    # A log axis has no place for zero, so the curve breaks off there.
    means, lows, highs = (
        [getattr(point, part) if point.total or not log else float("nan") for point in curve]
        for part in ("mean", "low", "high")
    )
    steps, colour = [point.step for point in curve], look["color"]
    if len(curve) > _MOST_MARKERS:
        look = look | {"marker": ""}
    if len(curve) == 1:
        plot.vlines(steps, lows, highs, color=colour)
    plot.fill_between(steps, lows, highs, color=colour, alpha=0.25, linewidth=0)
    return plot.plot(steps, means, ms=4, mfc="none", mew=0.7, linewidth=1, **look)[0]


def _colours(names: Iterable[str]) -> dict[str, str]:
    """Return a colour for each expression. No other takes a colour that one of ours has here."""
    names = list(dict.fromkeys(names))
    own = {name: _OWN_COLOURS[name] for name in names if name in _OWN_COLOURS}
    spare = cycle(colour for colour in LINE_COLOURS if colour not in own.values())
    return {name: own.get(name) or next(spare) for name in names}


def draw(points: Sequence[TracePoint], ax: Any = None) -> Any:
    """Plot a trace.

    Each expression has a colour and each ensemble a dash, unless there are too many.
    """
    from majorca.views.plots import add_legend, drawing

    if not points:
        raise MajorcaError("the trace has no rows to plot")
    ensembles = _ensembles(points)
    varies = [len(set(column)) > 1 for column in zip(*ensembles)]
    with drawing(ax, width=5.6) as plot:
        log = _scale_axes(plot, points)
        legend, colours = {}, _colours(point.name for point in points)
        for e, (key, curves) in enumerate(ensembles.items()):
            own = [part for part, differs in zip(key, varies) if differs]
            for c, (name, curve) in enumerate(curves.items()):
                by_ensemble = len(curves) == 1 or len(ensembles) > len(_DASHES)
                hue, dash = (e, c) if by_ensemble else (c, e)
                is_one_of_many = by_ensemble and len(ensembles) > 1
                look = {
                    "color": LINE_COLOURS[e % len(LINE_COLOURS)]
                    if is_one_of_many
                    else colours[name],
                    "marker": _MARKERS[hue % len(_MARKERS)],
                    "linestyle": _DASHES[dash % len(_DASHES)],
                }
                line = _draw_curve(plot, curve, log, look)
                legend[line] = _joined([part[:40] for part in (name, *own)])
        last = max(point.step for point in points)
        changes = {end for point in points for end in point.phase_ends[:-1] if 0 < end < last}
        marks = [plot.axvline(end, color="grey", linewidth=0.7, ls="--") for end in sorted(changes)]
        if marks:
            legend[marks[0]] = "end of a phase"
        add_legend(plot, legend, own_figure=ax is None)
        shared = [part[:40] for part, differs in zip(next(iter(ensembles)), varies) if not differs]
        plot.set(xlabel="step", ylabel="share of cells, with 95% interval")
        plot.set_title(_joined(shared), wrap=True)
        plot.grid(alpha=0.25)
    return plot.figure
