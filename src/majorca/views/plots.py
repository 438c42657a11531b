"""Performance against steps, size, starting density or a parameter."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from matplotlib.ticker import NullLocator

from majorca.reports.measurements import Measurement
from majorca.reports.searches import Found
from majorca.views.figures import LINE_COLOURS, style
from majorca.views.styled_figure import new_figure
from majorca.views.tables import identity, phrase, printable

_MARKERS = "os^Dv"


class Axis(NamedTuple):
    """`replaces` are the columns that may change along one curve."""

    title: str
    value: Callable[[Measurement], float | None]
    replaces: tuple[str, ...]


def _number(text: str) -> float | None:
    try:
        return float(Fraction(text)) if len(text) < 30 and "e" not in text.lower() else float(text)
    except (ValueError, ZeroDivisionError):
        return None


def _density(row: Measurement) -> float | None:
    kind, _, amount = row.start.partition(":")
    if kind not in ("density", "ones"):
        return None
    if amount.endswith("%"):
        return float(amount[:-1]) / 100
    return float(amount) / (row.shape.cells if kind == "ones" else 1)


def _margin(row: Measurement) -> float | None:
    kind, *amounts = row.start.split(":")
    if not amounts or kind in ("density", "ones", "arrays"):
        return None
    if amounts[0].endswith("%"):
        return float(amounts[0][:-1]) * row.shape.cells / 100
    return float(amounts[0])


def _axes(rows: Sequence[Measurement]) -> list[Axis]:
    plain = all(row.height in (1, row.width) for row in rows)
    size = Axis("side L", lambda row: row.width, ("size", "T"))
    return [
        Axis("starting margin", lambda row: row.group if row.by == "margin" else None, ("group",)),
        Axis("noise", lambda row: row.noise, ("noise",)),
        Axis("starting density", _density, ("start",)),
        Axis("starting margin", _margin, ("start",)),
        Axis("steps T", lambda row: row.steps, ("T",)),
        size if plain else size._replace(title="cells", value=lambda row: row.width * row.height),
        *(
            Axis(name, lambda row, name=name: _number(row.parameters.get(name, "")), ("scheme",))  # type: ignore[misc]
            for name in rows[0].parameters
        ),
    ]


def _curves(
    rows: Sequence[Measurement], axis: Axis | None
) -> dict[tuple[str, ...], list[Measurement]]:
    curves = defaultdict(list)
    for row in rows:
        key = {name: phrase(name, value) for name, value in identity(row).items()}
        key |= {"seed": "", "trials": ""}
        key |= dict.fromkeys(axis.replaces if axis else (), "")
        if axis and "start" in axis.replaces and _density(row) is None:
            key["start"] = ":".join(row.start.split(":")[::2])
        if axis and "scheme" in axis.replaces:
            others = (f"{k}={v}" for k, v in row.parameters.items() if k != axis.title)
            key["scheme"] = " ".join([row.name, *others])
        curves[tuple(map(printable, key.values()))].append(row)
    return curves


def sweep_axis(rows: Sequence[Measurement]) -> Axis | None:
    """The first quantity that varies along some curve."""
    for axis in _axes(rows) if rows else ():
        curves = _curves(rows, axis).values()
        if all(axis.value(row) is not None for row in rows) and any(
            len({axis.value(row) for row in curve}) > 1 for curve in curves
        ):
            return axis
    return None


def _published(plot: Any, xs: list[Any], rows: list[Measurement], colour: str) -> None:
    for x, row in zip(xs, rows):
        if row.published:
            plot.plot(x, 100 * row.published.score, "x", color=colour, markersize=6, clip_on=False)


def performance(rows: Sequence[Measurement]) -> Any:
    axis, rows = sweep_axis(rows), [row for row in rows if row.trials]
    curves = _curves(rows, axis)
    varies = [len(set(column)) > 1 for column in zip(*curves)]

    def words(key: tuple[str, ...], varying: bool) -> str:
        parts = [part for part, differs in zip(key, varies) if part and differs == varying]
        return ", ".join(part if len(part) < 42 else part[:39] + "..." for part in parts)

    with style():
        figure = new_figure(5.2, 3.5 if axis else max(2.2, 1.2 + 0.3 * len(curves)))
        plot = figure.add_subplot()
        handles, names = [], []
        for k, (key, curve) in enumerate(curves.items()):
            colour = LINE_COLOURS[k % len(LINE_COLOURS)]
            curve.sort(key=lambda row: (axis and axis.value(row)) or 0)
            y, low, high = (
                [100 * getattr(r, n) for r in curve] for n in ("performance", "low", "high")
            )
            if axis:
                xs = [axis.value(row) for row in curve]
                plot.fill_between(xs, low, high, color=colour, alpha=0.25, linewidth=0)
                handles += plot.plot(
                    xs, y, marker=_MARKERS[k % 5], color=colour, markersize=3, linewidth=1
                )
                names.append(words(key, True) or "computed")
                _published(plot, xs, curve, colour)
            else:
                plot.hlines([k] * len(y), low, high, color=colour)
                plot.plot(y, [k] * len(y), "o", color=colour, markersize=4)
                scores = [100 * row.published.score for row in curve if row.published]
                plot.plot(scores, [k] * len(scores), "x", color=colour)
        if any(row.published for row in rows):
            handles += plot.plot([], [], "x", color="black")
            names.append("published")
        if len(handles) > 3:
            figure.legend(handles, names, loc="outside lower center", ncols=2)
            figure.set_figheight(figure.get_figheight() + 0.1 * len(handles))
        elif len(handles) > bool(axis):
            plot.legend(handles, names, frameon=True, edgecolor="none")
        score = "correct (%), with 95% interval"
        if axis:
            values = sorted({axis.value(row) or 0 for row in rows})
            if (
                values
                and values[0] > 0
                and values[-1] >= 10 * values[0]
                and "start" not in axis.replaces
            ):
                plot.set_xscale("log")
                ticks = values[:: 1 + len(values) // 9]
                plot.set_xticks(ticks, [f"{value:g}" for value in ticks])
                plot.xaxis.set_minor_locator(NullLocator())
            plot.set(xlabel=axis.title, ylabel=score)
        else:
            plot.set_yticks(range(len(curves)), [words(key, True) for key in curves])
            plot.set(xlabel=score, ylim=(len(curves) - 0.5, -0.5))
        plot.ticklabel_format(axis="y" if axis else "x", useOffset=False)
        plot.set_title(words(next(iter(curves), ()), False))
        plot.grid(alpha=0.25)
    return figure


def search_history(found: Found) -> Any:
    row = found.score
    with style():
        figure = new_figure(5.2, 3.5)
        plot = figure.add_subplot()
        generations = [each[0] for each in found.history]
        scores = [100 * each[1] for each in found.history]
        plot.plot(
            generations,
            scores,
            ".-",
            color=LINE_COLOURS[0],
            linewidth=1,
            label="best, during the search",
        )
        plot.axhspan(100 * row.low, 100 * row.high, color=LINE_COLOURS[1], alpha=0.25, linewidth=0)
        plot.axhline(
            100 * row.performance,
            color=LINE_COLOURS[1],
            linewidth=1,
            label="winner, on fresh starts",
        )
        plot.set(
            xlabel="generation",
            ylabel="correct (%)",
            title=f"{row.width}x{row.height}, T = {row.steps}",
        )
        plot.legend()
        plot.grid(alpha=0.25)
    return figure
