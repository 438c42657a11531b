"""What the two layouts share in reaching an exact number of ones. Both are part of the seed promise."""

import numpy as np

from majorca.engine import streams
from majorca.engine.streams import SCRAMBLE, Words
from majorca.starts.base import Counts


def cells_to_try(keys: Words, turn: int | Words, cells: int) -> Counts:
    """Return the cell that a trial, which has a random key, tries to flip at a turn."""
    steps = np.atleast_1d(np.asarray(turn, np.uint64)) * np.uint64(SCRAMBLE[0])
    return (streams.scramble(keys + steps) % np.uint64(cells)).astype(np.int64)


def rough_density(ones: Counts, cells: int, digits: int) -> Counts:
    """Return the density at which to draw cells before flipping them, in units of 2^-digits.

    A rare minority is drawn short on purpose, since a random try seldom hits a cell of it.
    """
    minority = np.minimum(ones, cells - ones)
    is_rare = 8 * minority <= cells
    aim = np.where(is_rare, np.maximum(0, minority - 3 * np.sqrt(minority)), minority)
    units = np.floor(aim / cells * 2**digits).astype(np.int64)
    return np.where(minority == ones, units, 2**digits - units)
