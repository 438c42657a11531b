"""Describes as text the run of one lattice, and the results for a stack."""

from __future__ import annotations

from typing import TYPE_CHECKING

from majorca.common.errors import describe_count, printable
from majorca.views.layout import Table, render

if TYPE_CHECKING:
    from majorca.reports.runs import Classification, Recording, Sample
    from majorca.reports.stacks import Classifications

_MOST_LISTED = 20  # lattices of a stack


def outcome(result: Classification) -> str:
    if result.majority is None:
        return "TIED, so no verdict is right"
    if result.verdict is None:
        return "UNDECIDED, with no verdict"
    return "correct" if result.correct else "WRONG, the minority won"


def caption(recording: Recording, frame: Sample, named: bool = True) -> str:
    if not frame.step:
        return "start"
    name = next(span.name for span in recording.phases if span.number == frame.phase)
    text = f"step {frame.step}, phase {frame.phase}"
    if named and name:
        text += f": {printable(name)[:40]}"
    return text


def describe_classification(result: Classification) -> str:
    cells, names = result.shape.cells, {0: "zeros", 1: "ones"}
    seed = "" if result.seed is None else f", seed {result.seed}"
    if result.verdict is None:
        verdict = (
            f"none: the lattice is not uniform after {describe_count(result.steps_taken, 'step')}"
        )
    else:
        share = "all" if result.final.min() == result.final.max() else "mostly"
        verdict = (
            f"{share} {names[result.verdict]}, after {describe_count(result.steps_taken, 'step')}"
        )
    return (
        f"lattice   {result.shape}, "
        f"{describe_count(result.ones, 'one')} in {describe_count(cells, 'cell')}\n"
        f"scheme    {printable(result.scheme)}, T = {result.steps}{seed}\n"
        f"majority  {'none' if result.majority is None else names[result.majority]}\n"
        f"verdict   {verdict}\n"
        f"result    {outcome(result)}"
    )


def describe_stack(results: Classifications) -> str:
    """Return a table of the first lattices, and the counts of outcomes over all of them."""
    count, names = len(results), {0: "zeros", 1: "ones", None: "none"}
    title = (
        f"{describe_count(count, 'lattice')} of {results.shape}, "
        f"{results.scheme}, T = {results.steps}, seed {results.seed}"
    )
    if not count:
        return printable(title)
    rows = [
        {
            "lattice": str(k),
            "ones": f"{each.ones:,}",
            "majority": names[each.majority],
            "verdict": names[each.verdict],
            "steps": f"{each.steps_taken:,}",
            "result": outcome(each).partition(",")[0],
        }
        for k, each in enumerate(results[:_MOST_LISTED])
    ]
    tied = results.majority < 0
    kinds = {
        "correct": results.correct,
        "wrong": ~tied & (results.verdict == 1 - results.majority),
        "undecided": ~tied & (results.verdict < 0),
        "tied": tied,
    }
    note = ", ".join(f"{members.sum():,} {kind}" for kind, members in kinds.items())
    if count > len(rows):
        note = f"... and {count - len(rows):,} more, which --json or as_dicts() lists\n{note}"
    return render(Table(title, rows, note))
