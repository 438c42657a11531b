"""Gates whose truth tables are data, so that one compiled kernel runs any candidate of a search."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from majorca.rules.bits import Bit, choice, where


def choice_count(inputs: int) -> int:
    return 1 << max(0, inputs - 2)


def lookup(cells: Sequence[Bit], first: int) -> Bit:
    """A table over the cells, whose entries are the choices from number `first` on."""
    if len(cells) <= 2:
        return choice(first, cells[::-1])
    rest = cells[1:]
    return where(cells[0], lookup(rest, first + choice_count(len(rest))), lookup(rest, first))


def encode(entries: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The choices for tables that lie along the last axis."""
    each = min(4, entries.shape[-1])
    return (entries.reshape(*entries.shape[:-1], -1, each) @ (1 << np.arange(each))).astype(
        np.uint8
    )
