"""The result of a search, as text and as a plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from majorca.views.figures import LINE_COLOURS, new_figure, style
from majorca.views.tables import percent, printable

if TYPE_CHECKING:
    from majorca.search.run import Found


def describe(found: Found) -> str:
    row = found.score
    lines = [
        f"search   {printable(found.scheme.about['found'])}",
        f"work     {found.generations:,} generations, {found.candidate_trials:,} candidate trials",
        f"score    {percent(row, row.performance)}% correct ({percent(row, row.low)} to "
        f"{percent(row, row.high)}) on {row.trials:,} fresh trials, T = {row.steps}",
    ]
    return "\n".join(lines + [f"best     {', '.join(found.tied)}"] * bool(found.tied))


def history(found: Found) -> Any:
    row = found.score
    with style():
        figure = new_figure(5.2, 3.5)
        plot = figure.add_subplot()
        generations, scores = (
            [each[0] for each in found.history],
            [100 * each[1] for each in found.history],
        )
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
