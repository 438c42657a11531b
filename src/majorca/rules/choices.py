"""A choice is a gate whose truth table is data, so that one kernel runs any candidate of a search."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.common.shapes import Offset
from majorca.rules import logic
from majorca.rules.bits import Bit, choice, gate
from majorca.rules.deferred import DeferredTable
from majorca.rules.evaluation import roll
from majorca.rules.rule import Rule, apply_rule


def choice_count(inputs: int) -> int:
    """Return how many choices a table over so many inputs takes. Each holds up to four entries."""
    return 1 << max(0, inputs - 2)


def lookup(cells: Sequence[Bit], first: int) -> Bit:
    """Build a table over the cells, whose entries are the choices from number `first` on.

    The second half of the choices says where the first cell changes the result. That takes two
    two-input instructions for each half, where selecting between two results takes three.
    """
    if len(cells) <= 2:
        return choice(first, cells[::-1])
    rest = cells[1:]
    without, change = lookup(rest, first), lookup(rest, first + choice_count(len(rest)))
    return gate(logic.AND_XOR, [cells[0], change, without])


def encode(entries: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return the choices that make `lookup` compute the tables that lie along the last axis."""
    each = min(4, entries.shape[-1])
    tables = entries.reshape(*entries.shape[:-1], -1, each) @ (1 << np.arange(each))
    for level in range(tables.shape[-1].bit_length() - 1):
        halves = tables.reshape(*tables.shape[:-1], -1, 2, 1 << level)
        halves[..., 1, :] ^= halves[..., 0, :]
    return tables.astype(np.uint8)


def neighbourhoods(cells: int) -> NDArray[np.int64]:
    """Return the values of the cells that select each entry of a table, as [entry, cell]."""
    return np.arange(1 << cells)[:, None] >> np.arange(cells)[::-1] & 1


@lru_cache(maxsize=8)
def _all_tori(reach: tuple[int, ...]) -> NDArray[np.bool_]:
    """Return the torus, just as large as `box(*reach)`, that selects each entry of a table."""
    axes = [2 * each + 1 for each in reversed(reach)]
    return neighbourhoods(math.prod(axes)).reshape(-1, *axes) == 1


def _centres(tori: NDArray[np.bool_]) -> Cells:
    return tori.reshape(len(tori), -1)[:, tori[0].size // 2].astype(np.uint8)


@lru_cache(maxsize=8)
def _entries_selected(offsets: tuple[Offset, ...], reach: tuple[int, ...]) -> NDArray[np.int64]:
    """Return the entry of a table over some cells, for each entry of one over `box(*reach)`."""
    values = np.stack([_centres(roll(_all_tori(reach), offset)) for offset in offsets], axis=1)
    return values @ (1 << np.arange(len(offsets))[::-1])


@lru_cache(maxsize=4096)
def tabulate(rule: Rule, reach: tuple[int, ...]) -> Cells:
    """Return a rule's table over `box(*reach)`, read from the centres of tori just that large."""
    if isinstance(rule, DeferredTable):
        return np.frombuffer(rule.entries, np.uint8)[_entries_selected(rule.offsets, reach)]
    return _centres(apply_rule(rule, {"s": _all_tori(reach)}, [])["s"])
