"""Truth tables into small circuits, through decision diagrams."""

import random
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from majorca.rules import logic
from majorca.rules.bits import Bit, gate, where

_ORDERS_TRIED = 200


def _size(cube: NDArray[np.uint8], order: Sequence[int]) -> int:
    """Gates in the diagram: one for each distinct part, up to complement, that tests its input."""
    flat = cube.transpose(order).reshape(-1, 8)
    parts = set(np.packbits(flat, axis=1).reshape(1, -1).view(f"V{len(flat)}").ravel().tolist())
    complement = bytes(range(255, -1, -1))
    gates = 0
    for half in (len(flat) >> k for k in range(1, len(flat).bit_length())):
        gates += sum(part[:half] != part[half:] for part in parts)
        halves = {piece for part in parts for piece in (part[:half], part[half:])}
        parts = {min(piece, piece.translate(complement)) for piece in halves}
    return gates + len(parts - {b"\x00", b"\x0f", b"\x33", b"\x55"})


@lru_cache(maxsize=256)
def _best_order(entries: bytes, inputs: int) -> list[int]:
    """Climb from the natural order by moving one input at a time."""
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
    """Entry k is the output when the cells, the first most significant, spell k."""
    data = bytes(entries)
    if len(cells) > 3:
        order = _best_order(data, len(cells))
        data = np.frombuffer(data, np.uint8).reshape((2,) * len(cells)).transpose(order).tobytes()
        cells = [cells[i] for i in order]

    @cache
    def build(part: bytes) -> Bit:
        rest = cells[len(cells) - len(part).bit_length() + 1 :]
        if len(part) <= 8:
            return gate(logic.index(part), rest[::-1])
        half = len(part) // 2
        return where(rest[0], build(part[half:]), build(part[:half]))

    return build(data)
