"""Every random bit of a trial comes from here. Any change to these draws needs a new `VERSION`.

A seed and a purpose give a Philox key. Philox can jump to any position, so each block of trials
finds its own words at once. Coins come from SFC64 streams whose states are such words.
"""

import os
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.common.errors import whole
from majorca.common.limits import MAX_SEED

VERSION = 1

Words = NDArray[np.uint64]

SCRAMBLE = (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)


class Purpose(IntEnum):
    """Each use of random bits has a key of its own, so that no use can disturb another."""

    BLOCK_COINS = 0
    ROW_COINS = 1
    START_CELLS = 2
    START_PICKS = 3
    SEARCH = 4
    BATCHES = 5
    GRAPHS = 6


def choose_seed(seed: int | None) -> int:
    """Check the seed that was given, or make one up if none was."""
    if seed is None:
        return int.from_bytes(os.urandom(5))
    return whole("the seed", seed, 0, MAX_SEED)


@lru_cache(maxsize=64)
def _key(seed: int, purpose: Purpose) -> Words:
    sequence = np.random.SeedSequence(seed, spawn_key=(purpose,))
    return sequence.generate_state(2, np.uint64).astype(np.uint64)


def philox(seed: int, purpose: Purpose, position: int) -> np.random.Philox:
    """Return a generator at a position, which is counted in groups of four words."""
    return np.random.Philox(key=_key(seed, purpose), counter=position)


def words(seed: int, purpose: Purpose, first: int, units: int, each: int) -> Words:
    """Return random words as [unit, word], with `each` words for each of some consecutive units.

    A unit is whatever the purpose numbers, such as a block of trials, and `first` is the number
    of the first. A unit's words do not depend on which other units are drawn with it.
    """
    groups = ceil_div(each, 4)
    drawn: Words = philox(seed, purpose, first * groups).random_raw((units, 4 * groups))
    return drawn[:, :each]


def coin_streams(seed: int, purpose: Purpose, first: int, count: int) -> Words:
    """Return the SFC64 states of some consecutive streams, each as (a, b, c, counter)."""
    states = words(seed, purpose, first, count, 4)
    states[:, 3] = 1
    return states


def draw(states: Words, count: int) -> Words:
    """Return the next words of each stream, from NumPy's own SFC64, and advance the states in place."""
    generator = np.random.SFC64(0)
    state: Any = generator.state
    drawn = np.empty((len(states), count), np.uint64)
    for k in range(len(states)):
        state["state"]["state"] = states[k]
        generator.state = state
        drawn[k] = generator.random_raw(count)
        states[k] = generator.state["state"]["state"]
    return drawn


def scramble(values: Words) -> Words:
    """Hash each word with SplitMix64's output function."""
    z = values + np.uint64(SCRAMBLE[0])
    z = (z ^ z >> np.uint64(30)) * np.uint64(SCRAMBLE[1])
    z = (z ^ z >> np.uint64(27)) * np.uint64(SCRAMBLE[2])
    return z ^ z >> np.uint64(31)
