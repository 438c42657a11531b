"""Formats the results of exact analysis as text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from majorca.common.errors import printable
from majorca.common.lattices import as_digits
from majorca.plans.conditions import Conditions
from majorca.views.layout import Table, render
from majorca.views.tables import size_of

if TYPE_CHECKING:
    from majorca.reports.exact import ExactLimit, ExactPerformance


def _title(result: ExactPerformance | ExactLimit, size: object, steps: str) -> str:
    starts = "the given start" if result.start == "given" else f"{result.start} starts"
    return f"{printable(result.scheme)}, {size}, {steps}, {starts}"


def describe_performance(result: ExactPerformance) -> str:
    conditions = Conditions(
        task=result.task, boundary=result.boundary, order=result.order, graph=result.graph
    )
    title = _title(result, size_of(result), f"T = {result.steps}")
    lines = [
        ", ".join([title, *map(printable, conditions.phrases())]),
        f"performance  {result.performance:.10f}",
        f"wrong        {result.wrong:.10g}",
        f"undecided    {result.undecided:.10g}",
    ]
    if result.start != "given":
        rows = as_digits(result.as_dict()["worst_start"], result.height)
        lines.append(
            f"worst start  {rows}, correct with probability {result.worst_performance:.10g}"
        )
    return "\n".join(lines)


def _first_periods(periods: list[int]) -> str:
    listed = " ".join(map(str, periods[:12]))
    return f"{listed} ..." if len(periods) > 12 else listed


def describe_limit(result: ExactLimit) -> str:
    rows = [
        {
            "phase": str(each.phase),
            "states": f"{each.states:,}",
            "closed classes": f"{each.closed_classes:,}",
            "largest": f"{each.largest_class:,}",
            "periods": _first_periods(each.periods),
        }
        for each in result.phases
    ]
    title = _title(result, result.shape, "T -> infinity")
    lines = [render(Table(title, rows)) if rows else title]
    share = f"{result.failing_starts:,} of" if result.failing_starts else "all"
    starts = ""
    if result.start != "given":
        starts = f" from {share} {result.starts:,} starts (up to translation)"
    if result.error_vanishes is None:
        lines.append(
            "Undecided: the phases' lengths, or their periods, are too intricate to follow."
        )
    else:
        lines.append(
            f"The error {'tends' if result.error_vanishes else 'does NOT tend'} to zero{starts}."
        )
    if result.witness:
        start, steps, ending = result.witness.summary().values()
        lines.append(
            f"Witness: {as_digits(start, result.height)} ends {ending} at T = {steps}, "
            "checked on the reference engine."
        )
    return "\n".join(lines)
