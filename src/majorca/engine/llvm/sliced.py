"""Runs a kernel on blocks of trials.

The kernel takes the blocks a group at a time: as many as a vector has words. It copies a group into
its workspace, takes all the steps there, where the group stays in cache, and copies it back.
"""

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.engine.base import Endings, Tick
from majorca.engine.layout import BLOCK, Lattices, from_lanes, lanes
from majorca.engine.llvm import buffers
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.signatures import Mark, SlicedCall
from majorca.plans.plan import Absorbing

_ALL_LANES = ~np.uint64(0)


class _Groups:
    """Some lattices as a kernel's groups, with the memory that the kernel needs for them."""

    def __init__(self, lattices: Lattices, kernel: Kernel, running: NDArray[np.bool_] | None):
        assert lattices.words.flags.c_contiguous and lattices.streams.flags.c_contiguous
        self._lattices, self._kernel = lattices, kernel
        memory, vector_words = kernel.memory, kernel.vector_words
        self._count = ceil_div(len(lattices.words), vector_words)
        self._work = buffers.workspace(memory, 1, vector_words)
        self._scratch = buffers.scratch(memory, vector_words)
        self._sizer = buffers.CallSizer(memory)

        # Lanes that are not waited for, and those past the last block, count as having ended.
        ended = np.full(self._count * vector_words, _ALL_LANES)
        ended[: len(lattices.words)] = (
            0 if running is None else ~from_lanes(running.reshape(-1, BLOCK))
        )
        self._marks = buffers.aligned(self._count, len(Mark), vector_words)
        self._marks[:, Mark.ENDED] = ended.reshape(-1, vector_words)
        self._end_steps = np.empty(0, np.int64)

        # A choice is passed as the word offset of its function among those that the kernel stores.
        self._choices = np.zeros(0, np.int64)
        if lattices.candidates is not None:
            tables = lattices.candidates.tables[::vector_words, : memory.choices]
            self._choices = np.ascontiguousarray(tables, np.int64) * vector_words

    def run(self, steps: int, absorbing: Absorbing, tick: Tick) -> None:
        """Take each group through the steps, in calls that return several times a second."""
        if any(absorbing):
            self._end_steps = np.full(self._marks[:, Mark.ENDED].size * BLOCK, -1, np.int64)
        call = self._call(steps, absorbing)
        group = step = reported = 0
        while group < self._count:
            # A call takes many short groups whole, or one long group some of the way.
            groups = (
                1 if step else min(self._count - group, max(1, self._sizer.steps // (steps + 1)))
            )
            stop = min(steps, step + self._sizer.steps)
            with self._sizer.timing(groups * (stop - step + 1)):
                part = call._replace(
                    start=step, stop=stop, first_group=group, end_group=group + groups
                )
                self._kernel.run(*part)
            has_ended = any(absorbing) and (self._marks[group, Mark.ENDED] == _ALL_LANES).all()
            group, step = (group + groups, 0) if stop == steps or has_ended else (group, stop)
            mean_steps = (group * steps + step) // self._count
            tick(mean_steps - reported)
            reported = mean_steps

    def endings(self) -> Endings:
        blocks, trials = len(self._lattices.words), self._lattices.trials
        if not len(self._end_steps):
            return Endings(np.full(trials, -1, np.int8), np.full(trials, -1, np.int64))
        ended, values = (
            lanes(self._marks[:, which].reshape(-1)[:blocks]).ravel()
            for which in (Mark.ENDED, Mark.VALUE)
        )
        verdicts = (ended + values).view(np.int8) - np.int8(1)
        return Endings(verdicts, self._end_steps[:trials])

    def _call(self, steps: int, absorbing: Absorbing) -> SlicedCall[int]:
        return SlicedCall(
            words=self._lattices.words.ctypes.data,
            streams=self._lattices.streams.ctypes.data,
            blocks=len(self._lattices.words),
            work=self._work.ctypes.data,
            scratch=self._scratch.ctypes.data,
            marks=self._marks.ctypes.data,
            when=self._end_steps.ctypes.data,
            data=self._kernel.program or self._choices.ctypes.data,
            **buffers.absorbing_masks(absorbing),
            steps=steps,
            start=0,
            stop=steps,
            first_group=0,
            end_group=self._count,
        )


def advance(lattices: Lattices, kernel: Kernel, steps: int, tick: Tick) -> None:
    _Groups(lattices, kernel, None).run(steps, (False, False), tick)


def settle(
    lattices: Lattices,
    kernel: Kernel,
    steps: int,
    absorbing: Absorbing,
    tick: Tick,
    running: NDArray[np.bool_] | None,
) -> Endings:
    groups = _Groups(lattices, kernel, running)
    groups.run(steps, absorbing, tick)
    return groups.endings()
