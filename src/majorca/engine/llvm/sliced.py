"""Runs the compiled kernel on blocks of trials."""

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.engine.base import Endings, Tick
from majorca.engine.layout import BLOCK, Lattices, from_lanes, lanes
from majorca.engine.llvm import buffers
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.signatures import Mark, SlicedCall
from majorca.engine.streams import Words


class Groups:
    """Blocks gathered into vectors, with the ghost cells that a kernel needs."""

    def __init__(self, lattices: Lattices, kernel: Kernel) -> None:
        memory, vector_words = kernel.memory, kernel.vector_words
        self.lattices, self.kernel, self.vector_words = lattices, kernel, vector_words
        self.count = ceil_div(len(lattices.words), vector_words)
        self.work = buffers.workspace(memory, self.count, vector_words)
        self.scratch = buffers.scratch(memory, vector_words)
        self.streams = buffers.aligned(self.count, 4, vector_words)
        self.marks = buffers.aligned(self.count, len(Mark), vector_words)
        self.when = np.full(self.count * vector_words * BLOCK, -1, np.int64)
        # A choice is passed as the word offset of its function among those that the kernel stores.
        given = (
            np.zeros((1, 0))
            if lattices.candidates is None
            else lattices.candidates.tables[::vector_words, : memory.choices]
        )
        self.choices = np.ascontiguousarray(given, np.int64) * vector_words
        self.sizer = buffers.CallSizer(memory)
        for outside, inside in self._views():
            inside[...] = outside
        self.marks[
            -1, Mark.ENDED, len(lattices.words) - (self.count - 1) * vector_words :
        ] = ~np.uint64(0)

    def _views(self) -> list[tuple[Words, Words]]:
        """Return matching parts of the lattices and of the vectors."""
        memory, words = self.kernel.memory, self.lattices.words
        cells = buffers.interior(memory, self.work)
        rows, columns = (
            [(slice(turn, None), slice(size - turn)), (slice(turn), slice(size - turn, None))]
            for turn, size in zip(memory.origin, words.shape[2:])
        )
        pairs = [(words[:, :, y, x], cells[:, :, v, u]) for y, v in rows for x, u in columns]
        pairs.append((self.lattices.streams, self.streams))
        full, spare = divmod(len(words), self.vector_words)
        views = []
        for outside, inside in pairs:
            grouped = outside[: full * self.vector_words].reshape(
                full, self.vector_words, *outside.shape[1:]
            )
            views.append((np.moveaxis(grouped, 1, -1), inside[:full]))
            if spare:
                views.append((np.moveaxis(outside[-spare:], 0, -1), inside[-1, ..., :spare]))
        return views

    def write_back(self) -> None:
        for outside, inside in self._views():
            outside[...] = inside

    def mark(self, which: Mark) -> Words:
        """Return one word for each block."""
        return self.marks[:, which].reshape(-1)[: len(self.lattices.words)]

    def run(self, stop: int, absorbing: tuple[bool, bool], tick: Tick) -> None:
        arrays = ("work", "scratch", "streams", "marks", "when")
        fixed = {name: getattr(self, name).ctypes.data for name in arrays}
        fixed |= buffers.absorbing_masks(absorbing)
        fixed["data"] = self.kernel.program or self.choices.ctypes.data
        start = 0
        while True:
            end, first = min(stop, start + self.sizer.steps), 0
            while first < self.count:
                last = min(self.count, first + max(1, self.sizer.steps // (end - start + 1)))
                with self.sizer.timing((last - first) * (end - start + 1)):
                    call = SlicedCall(
                        **fixed, start=start, stop=end, first_group=first, end_group=last
                    )
                    self.kernel.run(*call)
                first = last
                tick(end - start if last == self.count else 0)
            start = end
            if start == stop or (any(absorbing) and not (~self.mark(Mark.ENDED)).any()):
                return


def advance(lattices: Lattices, kernel: Kernel, steps: int, tick: Tick) -> None:
    groups = Groups(lattices, kernel)
    groups.run(steps, (False, False), tick)
    groups.write_back()


def settle(
    lattices: Lattices,
    kernel: Kernel,
    steps: int,
    absorbing: tuple[bool, bool],
    tick: Tick,
    running: NDArray[np.bool_] | None,
) -> Endings:
    groups = Groups(lattices, kernel)
    if running is not None:
        groups.marks[:, Mark.ENDED] |= np.resize(
            ~from_lanes(running.reshape(-1, BLOCK)), (groups.count, groups.vector_words)
        )
    groups.run(steps, absorbing, tick)
    groups.write_back()
    ended, values = (lanes(groups.mark(k)).ravel() for k in (Mark.ENDED, Mark.VALUE))
    verdicts = (ended + values).view(np.int8) - np.int8(1)
    return Endings(verdicts, groups.when[: lattices.trials])
