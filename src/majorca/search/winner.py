"""Writes the winner of a search as a scheme file, which records the command that found it."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from majorca.common.files import FilePath, write_whole
from majorca.reports.measurements import Measurement
from majorca.schemes.files.document import USUAL_CONDITIONS, VERSION
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.loading import SchemeLike
from majorca.schemes.scheme import Scheme
from majorca.schemes.writer import dump
from majorca.search.racing import Goal

# These keys describe the file that was searched, and are not true of the winner.
_NOT_INHERITED = ("name", "published", "description", "citation")


def command_line(
    space: SchemeLike, goal: Goal, flags: Mapping[str, Any], known: list[Scheme]
) -> str:
    """Return the command that repeats a search. A flag whose value is None is left out."""
    source = space if isinstance(space, str | Path) else "FILE"
    words = [f"majorca search {source} --size {goal.shape}"]
    for name, value in {"steps": goal.steps, **flags}.items():
        if value is not None:
            words.append(f"--{name} {shlex.quote(str(value))}")
    words += [f"--from {each.origin or each.name}" for each in known]
    return " ".join(words)


def winner_document(best: Mapping[str, Any], goal: Goal, command: str) -> dict[str, Any]:
    """Return the best candidate's scheme file, with the size, T, task and boundary of its search."""
    inherited = {key: value for key, value in best.items() if key not in _NOT_INHERITED}
    document = {"version": 1, **inherited, "size": str(goal.shape), "found": command}
    for name in USUAL_CONDITIONS:
        document.pop(name, None)
        if name in goal.conditions.unusual():
            document |= {"version": VERSION, name: getattr(goal.conditions, name)}
    if goal.steps is not None:
        document["steps"] = goal.steps
    return document


def description(score: Measurement) -> str:
    return (
        f"Found by search: {score.performance:.4f} ({score.low:.4f} to {score.high:.4f}) "
        f"on {score.trials:,} fresh trials"
    )


def write_winner(document: Mapping[str, Any], out: FilePath | None) -> Scheme:
    """Write the scheme file if it has a path, and return the scheme that its text gives."""
    text = dump(document)
    if out is None:
        return parse_scheme(text, "found", "found")
    with write_whole(out) as file:
        file.write(text.encode())
    name = Path(out).stem
    return parse_scheme(text, name, name)
