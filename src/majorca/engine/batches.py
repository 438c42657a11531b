"""The random bits that all the trials of a batch share: their order of cells, and their rewiring.

A batch has five words. The first four are an SFC64 stream, from which its random orders are drawn,
and the fifth is the key of its rewiring. Every block of the batch holds a copy of them.
"""

import numpy as np

from majorca.common.shapes import HERE, Offset
from majorca.engine import streams
from majorca.engine.layout import BLOCK, Lattices, batch_size
from majorca.engine.streams import SCRAMBLE, Purpose, Words, scramble
from majorca.spaces.space import Places, Space

ORDER_STREAM, REWIRING_KEY = slice(0, 4), 4
_HALF = np.uint64(32)


def batch_numbers(start: Lattices) -> Places:
    """Return the number of each block's batch, for a start that has just been put on its space."""
    _, first_trial = start.origin
    size = 1 if start.packed else batch_size(start.space)
    return (first_trial + BLOCK * np.arange(len(start.words))) // size


def words_of_batches(start: Lattices) -> Words:
    """Return [block, word]: the words of each block's batch."""
    (seed, _), numbers = start.origin, batch_numbers(start)
    first = int(numbers[0])
    words = streams.words(seed, Purpose.BATCHES, first, int(numbers[-1]) - first + 1, 5)
    words[:, 3] = 1  # the stream's counter
    return words[numbers - first]


def below(words: Words, limits: Places | int) -> Places:
    """Turn random words into whole numbers below some limits: the top half of a 128-bit product."""
    factors = np.asarray(limits, np.uint64)
    high, low = words >> _HALF, words & np.uint64(2**32 - 1)
    return ((high * factors + (low * factors >> _HALF)) >> _HALF).astype(np.int64)


def draw_order(order: str, batches: Words | None, blocks: int, cells: int) -> Places:
    """Return [block, turn]: the cells of one pass that takes them one at a time.

    A random order takes one word of the batch's stream for each turn, and advances it in place.
    """
    if order == "sweep":
        return np.tile(np.arange(cells), (blocks, 1))
    assert batches is not None
    words = streams.draw(batches[:, ORDER_STREAM], cells)
    if order == "random":
        return below(words, cells)
    # This is the inside-out shuffle of Fisher and Yates.
    swaps, shuffled = below(words, np.arange(1, cells + 1)), np.zeros((blocks, cells), np.int64)
    each_block = np.arange(blocks)
    for cell in range(cells):
        shuffled[:, cell] = shuffled[each_block, swaps[:, cell]]
        shuffled[each_block, swaps[:, cell]] = cell
    return shuffled


def rewired(space: Space, keys: Words, offset: Offset) -> Places:
    """Return [key, cell]: the cell to which each read of an offset is rewired, or -1 if it is not.

    The key and the offset seed a SplitMix64 stream, of which each cell takes two words.
    """
    if offset == HERE:
        return np.full((len(keys), space.cells), -1)
    seeds = keys
    for steps in offset:
        seeds = scramble(seeds + np.uint64(steps % 2**64))
    turns = np.arange(2 * space.cells, dtype=np.uint64) * np.uint64(SCRAMBLE[0])
    words = scramble(seeds[:, None] + turns)
    is_rewired = words[:, ::2] >> np.uint64(11) < round(space.rewire * 2**53)
    return np.where(is_rewired, below(words[:, 1::2], space.cells), -1)
