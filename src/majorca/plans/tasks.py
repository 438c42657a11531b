"""The task: what the right answer for a start is, and how a trial's answer is read.

An answer is 1 or 0. The value -1 stands for no answer: a tied start has no right answer, and an
undecided trial has given none.
"""

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote, suggest

Answers = NDArray[np.int8]

VERDICTS = ("uniform", "majority")


class FinalLattices(Protocol):
    """What a task may ask of the lattices on which some trials have ended."""

    def uniform_values(self) -> Answers:
        """Return the value that fills each trial's lattice, or -1."""

    def ones(self) -> NDArray[np.int64]:
        """Return the number of ones in each trial's lattice."""


def _commoner_value(ones: Any, cells: int) -> Answers:
    excess = 2 * np.asarray(ones) - cells
    return (excess > 0).astype(np.int8) - (excess == 0)


@dataclass(frozen=True)
class Task:
    """Density classification: the right answer is the value that most cells have at the start.

    Under the verdict "uniform", a trial answers only if its lattice ends uniform. Under the verdict
    "majority", its answer is the commoner value at the end.
    """

    verdict: str = "uniform"

    def right_answers(self, ones: Any, cells: int) -> Answers:
        """Return the right answer for starts with these numbers of ones."""
        return _commoner_value(ones, cells)

    def tie(self, cells: int) -> int | None:
        """Return the number of ones that has no right answer, if there is such a number."""
        return None if cells % 2 else cells // 2

    @property
    def needs_consensus(self) -> bool:
        """Whether a lattice that is not uniform gives no answer, whatever else it holds."""
        return self.verdict == "uniform"

    def read_answers(self, lattices: FinalLattices, cells: int) -> Answers:
        """Return the answer of each trial that ends on these lattices."""
        if self.needs_consensus:
            return lattices.uniform_values()
        return _commoner_value(lattices.ones(), cells)


def parse_verdict(value: Any) -> str:
    if not isinstance(value, str) or value.lower() not in VERDICTS:
        hint = suggest(str(value), VERDICTS)
        raise MajorcaError(f"the verdict is uniform or majority, not {quote(value)}{hint}")
    return value.lower()


def with_verdict(task: Task, verdict: str) -> Task:
    return replace(task, verdict=verdict)
