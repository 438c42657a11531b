"""Runs the compiled kernel on blocks of trials."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from majorca.engine import buffers
from majorca.engine.base import Ending, Tick
from majorca.engine.layout import BLOCK, Lattices, from_lanes, lanes
from majorca.engine.native.kernels import Kernel
from majorca.engine.streams import Words

_FIRST_LOOK = 64
_WORTH_A_KERNEL = 10**7  # word updates
# Moving one trial into another block costs about as much as this many of its gate evaluations.
_MOVE_COST = 3000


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

    def run(self, start: int, stop: int, final: tuple[bool, bool], tick: Tick) -> None:
        memory = [array.ctypes.data for array in (self.work, self.scratch, self.streams)]
        watch = (*buffers.final_masks(final), self.marks.ctypes.data, self.when.ctypes.data)
        while True:
            end, first = min(stop, start + self.pace.steps), 0
            while first < self.count:
                last = min(self.count, first + max(1, self.pace.steps // (end - start + 1)))
                with self.pace.timing((last - first) * (end - start + 1)):
                    self.kernel.run(*memory, start, end, *watch, first, last)
                first = last
                tick(end - start if last == self.count else 0)
            start = end
            if start == stop or (any(final) and not (~self.mark(0)).any()):
                return


def advance(lattices: Lattices, kernel: Kernel, steps: int, tick: Tick) -> None:
    groups = Groups(lattices, kernel)
    groups.run(0, steps, (False, False), tick)
    groups.write_back()


def _gather(lattices: Lattices, trials: NDArray[np.intp]) -> Lattices:
    """Some trials, moved together into new blocks. Only for rules with no coins."""
    blocks = -(-len(trials) // BLOCK)
    chosen = np.resize(trials, blocks * BLOCK)
    octets = lattices.words.reshape(len(lattices.words), -1, 1).view(np.uint8)
    bits = octets[chosen // BLOCK, :, chosen % BLOCK // 8]
    bits &= (1 << chosen % 8).astype(np.uint8)[:, None]
    words = from_lanes(bits.reshape(blocks, BLOCK, -1).transpose(0, 2, 1))
    shaped = words.reshape(blocks, *lattices.words.shape[1:])
    return replace(lattices, words=shaped, streams=lattices.streams[:blocks])


def settle(
    lattices: Lattices,
    kernel_for: Callable[[int], Kernel],
    steps: int,
    final: tuple[bool, bool],
    tick: Tick,
) -> Ending:
    """Step on, and close ranks whenever enough trials have ended for that to pay."""
    ending = Ending(np.empty(lattices.trials, np.int8), np.empty(lattices.trials, np.int64))
    owners, now = np.arange(lattices.trials), 0
    groups = Groups(lattices, kernel_for(len(lattices.words)))
    while True:
        plan, width = groups.kernel.schedule, groups.width
        stop = min(steps, now + max(_FIRST_LOOK if now == 0 else 16, now // 4))
        groups.run(now, stop, final, tick)
        now, running = stop, ~groups.mark(0)
        blocks, trials = np.flatnonzero(running), int(np.bitwise_count(running).sum())
        finished = now == steps or not trials
        busy = len(np.unique(blocks // width))
        ahead = min(steps - now, now) * len(plan.gates)
        share = trials / (max(busy, 1) * width * BLOCK)
        by_trial = not plan.recipes and share * (_MOVE_COST + ahead) < ahead / 2
        needed = -(-trials // (BLOCK * width)) if by_trial else -(-len(blocks) // width)
        # A step of the last few blocks is quicker on narrower vectors.
        long_tail = (steps - now) * lattices.words[0].size > _WORTH_A_KERNEL
        narrow = width > 4 and len(blocks) <= 4 and long_tail and not by_trial
        if not finished and not narrow and 4 * needed > 3 * busy:
            continue
        ended, values = (lanes(groups.mark(k)).ravel()[: len(owners)] for k in (0, 1))
        verdicts = (ended + values).view(np.int8) - np.int8(1)
        if not finished or not all(final):
            groups.write_back()
            verdicts = np.where(ended, verdicts, lattices.verdicts()[: len(owners)])
        when = groups.when[: len(owners)]
        fresh = slice(None) if len(owners) == len(ending.steps) else owners >= 0
        ending.verdicts[owners[fresh]], ending.steps[owners[fresh]] = verdicts[fresh], when[fresh]
        if finished:
            return ending
        owners = np.where(ended, -1, owners)
        if by_trial:
            kept = np.flatnonzero(owners >= 0)
            lattices, owners = _gather(lattices, kept), owners[kept]
            owners = np.concatenate([owners, np.full(-len(owners) % BLOCK, -1)])
        else:
            lattices = replace(
                lattices, words=lattices.words[blocks], streams=lattices.streams[blocks]
            )
            owners = owners.reshape(-1, BLOCK)[blocks].ravel()
        groups = Groups(lattices, kernel_for(4) if narrow else groups.kernel)
        retired = np.resize(from_lanes(owners.reshape(-1, BLOCK) < 0), (groups.count, groups.width))
        groups.marks[:, 0] |= retired
