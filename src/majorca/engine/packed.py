"""Runs the compiled kernel on one lattice, cut into bands: one for each lane of each thread."""

import ctypes
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from majorca.engine import buffers
from majorca.engine.base import Tick
from majorca.engine.layout import Lattices
from majorca.engine.native.kernels import ABORT, FLAGS, LINE, Kernel


@cache
def _yield_address() -> int:
    """The system's function for giving up the rest of a time slice."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


class Bands:
    """Bands are equally high, so they may overlap. A row's copies share one stream, and stay equal."""

    def __init__(self, lattices: Lattices, kernel: Kernel, width: int, threads: int) -> None:
        self.lattices, self.kernel, self.threads = lattices, kernel, threads
        plan, height = kernel.schedule, lattices.height
        starts = np.arange(threads * width) * height // (threads * width)
        self.rows = (starts[:, None] + np.arange(plan.stored_rows) - plan.top) % height
        self.work = buffers.workspace(plan, threads, width)
        self.streams = buffers.aligned(threads, plan.stored_rows, 4, width)
        self.scratch = [buffers.scratch(plan, width) for _ in range(threads)]
        self.shared = buffers.aligned(FLAGS + LINE * threads)
        self.own = self.rows[:, plan.top : plan.top + plan.shape.rows]
        for band, rows in enumerate(self.rows):
            thread, lane = divmod(band, width)
            buffers.interior(plan, self.work)[thread, ..., lane] = lattices.words[0][
                :, self.own[band]
            ]
            self.streams[thread, ..., lane] = lattices.streams[rows]

        def offset(band: np.ndarray, row: np.ndarray) -> np.ndarray:
            first = (band // width * plan.group_size + row * plan.pitch) * width + band % width
            return np.add.outer(first, np.arange(len(lattices.planes)) * plan.plane_size * width)

        below = plan.shape.rows + np.arange(plan.ghosts.high)
        ghosts = plan.top + np.concatenate([np.arange(plan.ghosts.low, 0), below])
        wanted = self.rows[:, ghosts]
        owner = np.searchsorted(starts, wanted, side="right") - 1
        to = offset(np.arange(len(starts))[:, None], ghosts)
        source = offset(owner, wanted - starts[owner] + plan.top)
        self.copies = np.stack([to, source], -1).astype(np.int64).reshape(threads, -1)

    def write_back(self) -> None:
        plan, width = self.kernel.schedule, self.work.shape[-1]
        for band, rows in enumerate(self.own):
            thread, lane = divmod(band, width)
            self.lattices.words[0][:, rows] = buffers.interior(plan, self.work)[thread, ..., lane]
        # Every row of coins from the first to the last that a band draws is stepped on once.
        drawn = slice(plan.top + plan.coin_box.low, plan.top + plan.coin_box.low + plan.shape.rows)
        for band, rows in enumerate(self.rows):
            self.lattices.streams[rows[drawn]] = self.streams[band // width, drawn, :, band % width]

    def _call(self, steps: int, final: tuple[bool, bool], pool: ThreadPoolExecutor) -> int:
        def work(me: int) -> int:
            memory = (self.work, self.scratch[me], self.streams)
            return self.kernel.run(
                *(array.ctypes.data for array in memory),
                *(steps, *buffers.final_masks(final)),
                *(self.copies[me].ctypes.data, self.shared.ctypes.data),
                *(me, self.threads, _yield_address(), 0),
            )

        self.shared[:] = 0
        try:
            helpers = [pool.submit(work, me) for me in range(1, self.threads)]
            taken = work(0)
        except BaseException:
            self.shared[ABORT] = 1  # or the others would wait at the barrier for ever
            raise
        for helper in helpers:
            helper.result()
        return taken

    def run(self, steps: int, final: tuple[bool, bool], tick: Tick) -> int:
        """Take up to so many steps, and return the number taken."""
        pace, done = buffers.Pace(self.kernel.schedule), 0
        with ThreadPoolExecutor(self.threads) as pool:
            while done < steps:
                asked = min(pace.steps, steps - done)
                with pace.timing(asked):
                    taken = self._call(asked, final, pool)
                done += taken
                tick(taken)
                if taken < asked:
                    break
        self.write_back()
        return done
