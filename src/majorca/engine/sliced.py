"""Runs the compiled kernel on blocks of trials."""

import numpy as np
from numpy.typing import NDArray

from majorca.engine import buffers
from majorca.engine.base import Ending, Tick
from majorca.engine.layout import BLOCK, Lattices, from_lanes, lanes
from majorca.engine.native.kernels import Kernel
from majorca.engine.streams import Words


class Groups:
    """Blocks gathered into vectors, with the ghost cells that a kernel needs."""

    def __init__(self, lattices: Lattices, kernel: Kernel) -> None:
        plan, width = kernel.schedule, kernel.lanes
        self.lattices, self.kernel, self.width = lattices, kernel, width
        self.count = -(-len(lattices.words) // width)
        self.work = buffers.workspace(plan, self.count, width)
        self.scratch = buffers.scratch(plan, width)
        self.streams = buffers.aligned(self.count, 4, width)
        self.marks = buffers.aligned(self.count, 3, width)
        self.when = np.full(self.count * width * BLOCK, -1, np.int64)
        # A choice is passed as the word offset of its function in the kernel's menu.
        given = (
            np.zeros((1, 0))
            if lattices.choices is None
            else lattices.choices[::width, : plan.choices]
        )
        self.choices = np.ascontiguousarray(given, np.int64) * width
        self.pace = buffers.Pace(plan)
        for outside, inside in self._views():
            inside[...] = outside
        self.marks[-1, 0, len(lattices.words) - (self.count - 1) * width :] = ~np.uint64(0)

    def _views(self) -> list[tuple[Words, Words]]:
        """Matching parts of the lattices and of the vectors."""
        plan, words = self.kernel.schedule, self.lattices.words
        cells = buffers.interior(plan, self.work)
        rows, columns = (
            [(slice(turn, None), slice(size - turn)), (slice(turn), slice(size - turn, None))]
            for turn, size in zip(plan.origin, words.shape[2:])
        )
        pairs = [(words[:, :, y, x], cells[:, :, v, u]) for y, v in rows for x, u in columns]
        pairs.append((self.lattices.streams, self.streams))
        full, spare = divmod(len(words), self.width)
        views = []
        for outside, inside in pairs:
            grouped = outside[: full * self.width].reshape(full, self.width, *outside.shape[1:])
            views.append((np.moveaxis(grouped, 1, -1), inside[:full]))
            if spare:
                views.append((np.moveaxis(outside[-spare:], 0, -1), inside[-1, ..., :spare]))
        return views

    def write_back(self) -> None:
        for outside, inside in self._views():
            outside[...] = inside

    def mark(self, which: int) -> Words:
        """For each block, its ended trials (0) or the values at which they ended (1)."""
        return self.marks[:, which].reshape(-1)[: len(self.lattices.words)]

    def run(self, stop: int, final: tuple[bool, bool], tick: Tick) -> None:
        memory = [array.ctypes.data for array in (self.work, self.scratch, self.streams)]
        watch = (*buffers.final_masks(final), self.marks.ctypes.data, self.when.ctypes.data)
        start = 0
        while True:
            end, first = min(stop, start + self.pace.steps), 0
            while first < self.count:
                last = min(self.count, first + max(1, self.pace.steps // (end - start + 1)))
                with self.pace.timing((last - first) * (end - start + 1)):
                    self.kernel.run(
                        *memory, start, end, *watch, self.choices.ctypes.data, first, last
                    )
                first = last
                tick(end - start if last == self.count else 0)
            start = end
            if start == stop or (any(final) and not (~self.mark(0)).any()):
                return


def advance(lattices: Lattices, kernel: Kernel, steps: int, tick: Tick) -> None:
    groups = Groups(lattices, kernel)
    groups.run(steps, (False, False), tick)
    groups.write_back()


def settle(
    lattices: Lattices,
    kernel: Kernel,
    steps: int,
    final: tuple[bool, bool],
    tick: Tick,
    running: NDArray[np.bool_] | None,
) -> Ending:
    groups = Groups(lattices, kernel)
    if running is not None:
        groups.marks[:, 0] |= np.resize(
            ~from_lanes(running.reshape(-1, BLOCK)), (groups.count, groups.width)
        )
    groups.run(steps, final, tick)
    groups.write_back()
    ended, values = (lanes(groups.mark(k)).ravel() for k in (0, 1))
    verdicts = (ended + values).view(np.int8) - np.int8(1)
    if not all(final):
        verdicts = np.where(ended, verdicts, lattices.verdicts())
    return Ending(verdicts, groups.when[: lattices.trials])
