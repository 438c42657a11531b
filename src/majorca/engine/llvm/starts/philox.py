"""This module emits Philox4x64-10 (Salmon, Moraes, Dror and Shaw 2011).

The words come in the order of NumPy's `random_raw`.
"""

import numpy as np

from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.streams import Words

GROUP = 4  # words from one counter

_ROUNDS = 10
_MULTIPLIERS = (0xD2E7470EE14C6C93, 0xCA5A826395121157)
_KEY_STEPS = np.array([0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B], np.uint64)


def round_keys(key: Words) -> Words:
    """Return the key for each of Philox's rounds, as [round, half of the key]."""
    return key + np.arange(_ROUNDS, dtype=np.uint64)[:, None] * _KEY_STEPS


def fill(code: Code, into: Pointer, keys: Pointer, position: Value, groups: Value) -> None:
    """Write the groups that follow a position. All of them must lie below 2^64."""
    zero = code.word(0)
    with code.loop(0, groups) as group:
        state = [position + group + 1, zero, zero, zero]  # NumPy counts before it draws
        for k in range(_ROUNDS):
            high_0, low_0 = state[0].full_product(_MULTIPLIERS[0])
            high_2, low_2 = state[2].full_product(_MULTIPLIERS[1])
            state = [
                state[1] ^ keys[2 * k] ^ high_2,
                low_2,
                state[3] ^ keys[2 * k + 1] ^ high_0,
                low_0,
            ]
        for k, word in enumerate(state):
            (into + group * GROUP)[k] = word
