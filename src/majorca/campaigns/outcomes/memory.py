"""Keeps each trial's outcome in memory, for `row.outcomes`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.trials.outcomes import Outcomes

MAX_KEPT = 2 * 10**8
COLUMNS = np.dtype([("ones", np.int32), ("verdict", np.int8), ("steps", np.int64)])

# Takes the number of a row, the number of a trial, and the outcomes of the trials from that one on.
Add = Callable[[int, int, Outcomes], None]


class Kept:
    """Holds the outcomes of every row of a call, up to a limit."""

    def __init__(self, rows: int, trials: int | None) -> None:
        """`trials` is None if a stopping rule decides it."""
        self._parts: list[list[NDArray[Any]]] = [[] for _ in range(rows)]
        self._count = 0
        self._check(rows * (trials or 0))

    @staticmethod
    def _check(count: int) -> None:
        if count > MAX_KEPT:
            raise MajorcaError(
                f"up to {MAX_KEPT:,} outcomes are kept in memory: for more, write them to a file, "
                'as in outcomes="outcomes.npz"'
            )

    def add(self, row: int, first: int, outcomes: Outcomes) -> None:
        self._count += len(outcomes.ones)
        self._check(self._count)
        part = np.empty(len(outcomes.ones), COLUMNS)
        for name in COLUMNS.names or ():
            part[name] = getattr(outcomes, name)
        self._parts[row].append(part)

    def of_row(self, row: int) -> Any:
        return np.concatenate([np.empty(0, COLUMNS), *self._parts[row]]).view(np.recarray)
