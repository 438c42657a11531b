"""Describes as text the run of one lattice, and the results for a stack."""

from __future__ import annotations

from typing import TYPE_CHECKING

from majorca.common.errors import describe_count, printable
from majorca.plans.conditions import Conditions, of_one_run
from majorca.views.layout import Table, render
from majorca.views.tables import size_of

if TYPE_CHECKING:
    from majorca.reports.runs import Classification, Recording, Sample
    from majorca.reports.stacks import Classifications

_MOST_LISTED = 20  # lattices of a stack


def outcome(result: Classification) -> str:
    if result.answer is None:
        return "TIED, so no verdict is right"
    if result.verdict is None:
        return "UNDECIDED, with no verdict"
    if result.correct:
        return "correct"
    return "WRONG, the minority won" if result.task == "density" else "WRONG"


def _answer_title(task: str) -> str:
    return "majority" if task == "density" else "answer"


def _value_names(task: str) -> dict[int | None, str]:
    return {0: "zeros", 1: "a blink" if task == "synchronise" else "ones", None: "none"}


def _conditions(result: Classification | Classifications) -> str:
    phrases = Conditions(**of_one_run(result)).phrases()
    return "".join(f", {printable(each)}" for each in phrases)


def has_phases(recording: Recording) -> bool:
    """Return whether a picture should name the phases, which it need not if there is just one."""
    return any(span.number > 1 for span in recording.phases)


def phase_in_words(name: str) -> str:
    """Return a phase's name for a picture. A phase without one has the names of its rules."""
    return printable(name).replace("_", " ")


def caption(recording: Recording, frame: Sample) -> str:
    if not frame.step:
        return "start"
    if not has_phases(recording):
        return f"step {frame.step}"
    name = next(span.name for span in recording.phases if span.number == frame.phase)
    text = f"step {frame.step}, phase {frame.phase}"
    return f"{text}: {phase_in_words(name)[:40]}" if name else text


def aim(result: Classification) -> str:
    """Return two sentences that tell a newcomer what the cells are trying to do."""
    cell = "cell" if result.graph == "grid" else "node"
    task, _, share = result.task.partition(":")
    goal = {
        "density": "all end with the value that most of them had at the start",
        "threshold": f"all end as 1 if more than the share {share} began as 1, and else as 0",
        "parity": "all end as 1 if the number of ones at the start was odd, and else as 0",
        "synchronise": "blink together: all 0 at one step, and all 1 at the next",
    }[task]
    return f"Each {cell} is 0 or 1, and sees only its neighbours. The {cell}s must {goal}."


def _verdict(result: Classification) -> str:
    after = f"after {describe_count(result.steps_taken, 'step')}"
    if result.task == "synchronise":
        return f"{'a blink' if result.verdict else 'none: the lattice does not blink'}, {after}"
    if result.verdict is None:
        return f"none: the lattice is not uniform {after}"
    share = "all" if result.final.min() == result.final.max() else "mostly"
    return f"{share} {_value_names(result.task)[result.verdict]}, {after}"


def describe_classification(result: Classification) -> str:
    seed = "" if result.seed is None else f", seed {result.seed}"
    return (
        f"lattice   {size_of(result)}, "
        f"{describe_count(result.ones, 'one')} in {describe_count(result.shape.cells, 'cell')}\n"
        f"scheme    {printable(result.scheme)}, T = {result.steps}{_conditions(result)}{seed}\n"
        f"{_answer_title(result.task):10}{_value_names(result.task)[result.answer]}\n"
        f"verdict   {_verdict(result)}\n"
        f"result    {outcome(result)}"
    )


def describe_stack(results: Classifications) -> str:
    """Return a table of the first lattices, and the counts of outcomes over all of them."""
    count, names = len(results), _value_names(results.task)
    title = (
        f"{describe_count(count, 'lattice')} of {size_of(results)}, "
        f"{results.scheme}, T = {results.steps}{_conditions(results)}, seed {results.seed}"
    )
    if not count:
        return printable(title)
    rows = [
        {
            "lattice": str(k),
            "ones": f"{each.ones:,}",
            _answer_title(results.task): names[each.answer],
            "verdict": names[each.verdict],
            "steps": f"{each.steps_taken:,}",
            "result": outcome(each).partition(",")[0],
        }
        for k, each in enumerate(results[:_MOST_LISTED])
    ]
    tied = results.answer < 0
    kinds = {
        "correct": results.correct,
        "wrong": ~tied & (results.verdict == 1 - results.answer),
        "undecided": ~tied & (results.verdict < 0),
        "tied": tied,
    }
    note = ", ".join(f"{members.sum():,} {kind}" for kind, members in kinds.items())
    if count > len(rows):
        note = f"... and {count - len(rows):,} more, which --json or as_dicts() lists\n{note}"
    return render(Table(title, rows, note))
