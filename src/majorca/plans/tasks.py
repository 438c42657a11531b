"""The task: what the right answer for a start is, and how a trial's answer is read.

An answer is 1 or 0. The value -1 stands for no answer: a tied start has no right answer, and an
undecided trial has given none.
"""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote, suggest

Answers = NDArray[np.int8]

VERDICTS = ("uniform", "majority")
_PLAIN_TASKS = ("density", "parity", "synchronise")
_SHARE = r"[0-9]{0,3}\.?[0-9]{1,12}|[0-9]{1,9}/[1-9][0-9]{0,8}"


class FinalLattices(Protocol):
    """What a task may ask of the lattices on which some trials have ended."""

    def uniform_values(self) -> Answers:
        """Return the value that fills each trial's lattice, or -1."""

    def ones(self) -> NDArray[np.int64]:
        """Return the number of ones in each trial's lattice."""


def _is_above(ones: Any, limit: Fraction) -> Answers:
    """Return 1 where the ones are more than a limit, 0 where fewer, and -1 where they equal it."""
    ones = np.asarray(ones)
    is_tie = (ones == int(limit)) & (limit.denominator == 1)
    return (ones > int(limit)).astype(np.int8) - is_tie


def commoner_value(ones: Any, cells: int) -> Answers:
    return _is_above(ones, Fraction(cells, 2))


@dataclass(frozen=True)
class Task:
    """What the cells must work out about their start.

    The right answer is 1 if

        density        most of the cells are 1,
        threshold:R    more than the share R of them are,
        parity         the number of ones is odd,
        synchronise    always. A trial gives that answer if its last step is a blink.

    Under the verdict "uniform", a trial answers only if its lattice ends uniform. Under the verdict
    "majority", its answer is the commoner value at the end.
    """

    name: str = "density"
    verdict: str = "uniform"

    @property
    def threshold(self) -> Fraction | None:
        """The share of ones above which the answer is 1, for the tasks that have one."""
        if self.name == "density":
            return Fraction(1, 2)
        kind, _, share = self.name.partition(":")
        return Fraction(share) if kind == "threshold" else None

    @property
    def wants_blinking(self) -> bool:
        """Whether the answer is read from the last two lattices, by `read_blinking`."""
        return self.name == "synchronise"

    @property
    def needs_consensus(self) -> bool:
        """Whether a trial answers with the value that fills its lattice, and else gives no answer."""
        return self.verdict == "uniform" and not self.wants_blinking

    def check_answer_in_cells(self) -> None:
        """Refuse to compare cells with the right answer, if that is no value of a cell."""
        if self.wants_blinking:
            raise MajorcaError(
                "the task synchronise has no answer that a cell could be compared with, since "
                "the cells must keep blinking"
            )

    def right_answers(self, ones: Any, cells: int) -> Answers:
        """Return the right answer for starts with these numbers of ones."""
        if self.threshold is not None:
            return _is_above(ones, self.threshold * cells)
        if self.wants_blinking:
            return np.ones(np.shape(ones), np.int8)
        return (np.asarray(ones) % 2).astype(np.int8)

    def tie(self, cells: int) -> int | None:
        """Return the number of ones that has no right answer, if there is such a number."""
        if self.threshold is None or (self.threshold * cells).denominator != 1:
            return None
        return int(self.threshold * cells)

    def read_answers(self, lattices: FinalLattices, cells: int) -> Answers:
        """Return the answer of each trial that ends on these lattices."""
        if self.needs_consensus:
            return lattices.uniform_values()
        return commoner_value(lattices.ones(), cells)


def read_blinking(before: Answers, after: Answers) -> Answers:
    """Return 1 for the trials whose last step turned a uniform lattice into the other, else -1.

    The arguments are the values that fill each trial's last two lattices, or -1.
    """
    return np.where((before >= 0) & (after == 1 - before), np.int8(1), np.int8(-1))


def _standard_share(text: str) -> str:
    """Return a share as a decimal if it has a short one, and else as a fraction."""
    if not re.fullmatch(_SHARE, text) or not 0 < (share := Fraction(text)) < 1:
        raise MajorcaError(
            f"a threshold is a share between 0 and 1, such as threshold:0.4 or threshold:1/3, "
            f"not {quote(text)}"
        )
    if 10**12 % share.denominator:
        return str(share)
    return f"{Decimal(share.numerator) / share.denominator:f}"


def parse_task(value: Any) -> str:
    kind, has_share, share = str(value).strip().lower().partition(":")
    kind = "synchronise" if kind == "synchronize" else kind
    if kind == "threshold":
        return f"threshold:{_standard_share(share.strip())}"
    if has_share or kind not in _PLAIN_TASKS:
        raise MajorcaError(
            f"the task is density, threshold:R, parity or synchronise, not {quote(value)}"
            f"{suggest(kind, _PLAIN_TASKS)}"
        )
    return kind


def with_task(task: Task, name: str) -> Task:
    task = replace(task, name=name)
    if task.wants_blinking and task.verdict != "uniform":
        raise MajorcaError(
            "the task synchronise asks for two uniform lattices, so it takes no verdict by majority"
        )
    return task


def parse_verdict(value: Any) -> str:
    if not isinstance(value, str) or value.lower() not in VERDICTS:
        hint = suggest(str(value), VERDICTS)
        raise MajorcaError(f"the verdict is uniform or majority, not {quote(value)}{hint}")
    return value.lower()


def with_verdict(task: Task, verdict: str) -> Task:
    return replace(task, verdict=verdict)
