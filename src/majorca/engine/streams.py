"""Where every random bit comes from. Any change to these draws needs a new `VERSION`.

A seed and a purpose give a Philox key. Philox can jump to any position, so each block of trials
finds its own words at once. Coins come from SFC64 streams whose states are such words.
"""

import secrets
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import whole
from majorca.common.limits import MAX_SEED

VERSION = 1

Words = NDArray[np.uint64]

SCRAMBLE = (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)


class Purpose(IntEnum):
    BLOCK_COINS = 0
    ROW_COINS = 1
    START_CELLS = 2
    START_PICKS = 3
    SEARCH = 4


def choose_seed(seed: int | None) -> int:
    return secrets.randbits(40) if seed is None else whole("the seed", seed, 0, MAX_SEED)


@lru_cache(maxsize=64)
def _key(seed: int, purpose: Purpose) -> Words:
    sequence = np.random.SeedSequence(seed, spawn_key=(purpose,))
    return sequence.generate_state(2, np.uint64).astype(np.uint64)


def philox(seed: int, purpose: Purpose, position: int) -> np.random.Philox:
    """A generator at a position, counted in groups of four words."""
    return np.random.Philox(key=_key(seed, purpose), counter=position)


def words(seed: int, purpose: Purpose, first: int, units: int, each: int) -> Words:
    """`each` words for each of some consecutive units. A unit's words do not depend on the rest."""
    groups = -(-each // 4)
    drawn: Words = philox(seed, purpose, first * groups).random_raw((units, 4 * groups))
    return drawn[:, :each]


def coin_streams(seed: int, purpose: Purpose, first: int, count: int) -> Words:
    """SFC64 states (a, b, c, counter)."""
    states = words(seed, purpose, first, count, 4)
    states[:, 3] = 1
    return states


def draw(states: Words, count: int) -> Words:
    """The next words of each stream, from NumPy's own SFC64. Advances the states in place."""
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
    """SplitMix64's output function."""
    z = values + np.uint64(SCRAMBLE[0])
    z = (z ^ z >> np.uint64(30)) * np.uint64(SCRAMBLE[1])
    z = (z ^ z >> np.uint64(27)) * np.uint64(SCRAMBLE[2])
    return z ^ z >> np.uint64(31)
