"""This module turns truth tables into small circuits, through binary decision diagrams."""

import random
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from majorca.rules import logic
from majorca.rules.bits import Bit, gate, where

_ORDERS_TRIED = 200
_COMPLEMENT = bytes(range(255, -1, -1))
_NEED_NO_GATE = {b"\x00", b"\x0f", b"\x33", b"\x55"}  # zero, and each of three inputs alone


def _size(cube: NDArray[np.uint8], order: Sequence[int]) -> int:
    """Count the gates in the diagram of a table that tests its inputs in this order.

    `cube` is the table, with an axis for each input. Each input halves the parts of the table. A
    part takes a gate if its halves differ, and equal or complementary parts share their gate.
    """
    table = np.packbits(cube.transpose(order).ravel()).tobytes()
    parts = {table}
    gates = 0
    half = len(table) // 2
    while half:
        gates += sum(part[:half] != part[half:] for part in parts)
        halves = {piece for part in parts for piece in (part[:half], part[half:])}
        parts = {min(piece, piece.translate(_COMPLEMENT)) for piece in halves}
        half //= 2
    # Each part is now one byte, a function of three inputs, which takes at most one gate.
    return gates + len(parts - _NEED_NO_GATE)


@lru_cache(maxsize=256)
def _best_order(entries: bytes, inputs: int) -> list[int]:
    """Find an order of the inputs that gives a small diagram, by moving one input at a time."""
    cube = np.frombuffer(entries, np.uint8).reshape((2,) * inputs)
    best = list(range(inputs))
    least = _size(cube, best)
    picks = random.Random(0)  # only random() is promised to repeat across Python versions
    for _ in range(_ORDERS_TRIED >> max(0, inputs - 10)):
        order = best.copy()
        order.insert(int(picks.random() * inputs), order.pop(int(picks.random() * inputs)))
        if (size := _size(cube, order)) <= least:
            best, least = order, size
    return best


def from_entries(cells: Sequence[Bit], entries: Sequence[int]) -> Bit:
    """Build a table whose entry k is the output when the cells, the first most significant, spell k."""
    data = bytes(entries)
    if len(cells) > 3:
        order = _best_order(data, len(cells))
        data = np.frombuffer(data, np.uint8).reshape((2,) * len(cells)).transpose(order).tobytes()
        cells = [cells[i] for i in order]

    @cache
    def build(part: bytes) -> Bit:
        inputs = len(part).bit_length() - 1
        rest = cells[len(cells) - inputs :]
        if len(part) <= 8:
            return gate(logic.index(part), rest[::-1])
        half = len(part) // 2
        return where(rest[0], build(part[half:]), build(part[:half]))

    return build(data)
