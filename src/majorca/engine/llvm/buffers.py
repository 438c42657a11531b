"""Memory and time slices for native calls."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

import numpy as np

from majorca.engine.streams import Words

_CALL_SECONDS = 0.1
_HUGE_PAGE = 2**21 // 8


class Memory(Protocol):
    """The vectors that a kernel needs for one group of lattices. `Schedule` draws them."""

    planes: int
    stored_rows: int
    pitch: int
    slack: int  # the vectors before its memory that it may read
    scratch_size: int
    choices: int  # how many truth tables it takes as data

    @property
    def operations(self) -> int:
        """About the machine instructions of one step of one group."""


def aligned(*shape: int, slack: int = 0) -> Words:
    """Return zeroed words that start on a cache line, with readable words before them."""
    size = math.prod(shape)
    # One huge page spreads evenly over the L2 cache, where small ones collide. NumPy asks for huge
    # pages from 4 MiB up, and what is never touched costs nothing.
    boundary, spare = (_HUGE_PAGE, 2 * _HUGE_PAGE) if size > _HUGE_PAGE // 8 else (8, 8)
    raw = np.empty(slack + size + spare + 16, np.uint64)
    start = slack + -(raw.ctypes.data // 8 + slack) % boundary
    raw[start : start + size] = 0
    return raw[start : start + size].reshape(shape)


def workspace(memory: Memory, groups: int, vector_words: int) -> Words:
    """Return room for states with their ghost cells: [group, plane, row, column, lane]."""
    shape = groups, memory.planes, memory.stored_rows, memory.pitch, vector_words
    return aligned(*shape, slack=memory.slack * vector_words)


def scratch(memory: Memory, vector_words: int) -> Words:
    return aligned(memory.scratch_size, vector_words, slack=memory.slack * vector_words)


def absorbing_masks(absorbing: tuple[bool, bool]) -> dict[str, int]:
    return {"zeros_end": -absorbing[0], "ones_end": -absorbing[1]}


class CallSizer:
    """Sizes native calls so that they return several times a second."""

    def __init__(self, memory: Memory) -> None:
        # A slow first guess, corrected by measurement. Fast calls may be ones that ended early.
        self.steps = max(1, int(1e8 / (memory.operations + 100)))
        self._most = 8 * self.steps

    @contextmanager
    def timing(self, steps: int) -> Iterator[None]:
        began = time.perf_counter()
        yield
        fitting = int(steps * _CALL_SECONDS / (time.perf_counter() - began + 1e-9))
        self.steps = max(1, min(fitting, self._most))
