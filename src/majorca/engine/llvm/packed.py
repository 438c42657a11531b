"""Runs the compiled kernel on one lattice, cut into bands: one for each word of each thread."""

import ctypes
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from majorca.common.shapes import Shape
from majorca.engine.base import Tick
from majorca.engine.layout import Lattices
from majorca.engine.llvm import buffers
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.signatures import ABORT, FLAGS, LINE, PackedCall


@cache
def _yield_address() -> int:
    """Return the address of the system's function for giving up the rest of a time slice."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def band_unit(shape: Shape) -> int:
    """A band is whole rows or, in 3D, whole layers, so that a vector's words reach an edge together."""
    return shape.height if shape.depth > 1 else 1


class Bands:
    """Bands are equally high, so they may overlap. A row's copies share one stream, and stay equal."""

    def __init__(self, lattices: Lattices, kernel: Kernel, vector_words: int, threads: int) -> None:
        self.lattices, self.kernel, self.threads = lattices, kernel, threads
        schedule, height = kernel.schedule, lattices.shape.rows
        bands, unit = threads * vector_words, band_unit(lattices.shape)
        starts = np.arange(bands) * (height // unit) // bands * unit
        self.rows = (starts[:, None] + np.arange(schedule.stored_rows) - schedule.top) % height
        self.work = buffers.workspace(schedule, threads, vector_words)
        self.streams = buffers.aligned(threads, schedule.stored_rows, 4, vector_words)
        self.scratch = [buffers.scratch(schedule, vector_words) for _ in range(threads)]
        self.shared = buffers.aligned(FLAGS + LINE * threads)
        self.own = self.rows[:, schedule.top : schedule.top + schedule.storage.rows]
        for band, rows in enumerate(self.rows):
            thread, word = divmod(band, vector_words)
            buffers.interior(schedule, self.work)[thread, ..., word] = lattices.words[0][
                :, self.own[band]
            ]
            self.streams[thread, ..., word] = lattices.streams[rows]

        def offset(band: np.ndarray, row: np.ndarray) -> np.ndarray:
            first = (
                band // vector_words * schedule.group_size + row * schedule.pitch
            ) * vector_words + band % vector_words
            return np.add.outer(
                first, np.arange(len(lattices.planes)) * schedule.plane_size * vector_words
            )

        ghosts = schedule.top + np.array(schedule.ghost_rows, np.intp)
        wanted = self.rows[:, ghosts]
        owner = np.searchsorted(starts, wanted, side="right") - 1
        to = offset(np.arange(len(starts))[:, None], ghosts)
        source = offset(owner, wanted - starts[owner] + schedule.top)
        self.copies = np.stack([to, source], -1).astype(np.int64).reshape(threads, -1)

    def write_back(self) -> None:
        schedule, vector_words = self.kernel.schedule, self.work.shape[-1]
        for band, rows in enumerate(self.own):
            thread, word = divmod(band, vector_words)
            self.lattices.words[0][:, rows] = buffers.interior(schedule, self.work)[
                thread, ..., word
            ]
        # Every row of coins from the first to the last that a band draws is stepped on once.
        drawn = slice(
            schedule.top + schedule.coin_box.least.dy,
            schedule.top + schedule.coin_box.least.dy + schedule.storage.rows,
        )
        for band, rows in enumerate(self.rows):
            self.lattices.streams[rows[drawn]] = self.streams[
                band // vector_words, drawn, :, band % vector_words
            ]

    def _call(self, steps: int, absorbing: tuple[bool, bool], pool: ThreadPoolExecutor) -> int:
        def work(me: int) -> int:
            call = PackedCall(
                work=self.work.ctypes.data,
                scratch=self.scratch[me].ctypes.data,
                streams=self.streams.ctypes.data,
                copies=self.copies[me].ctypes.data,
                shared=self.shared.ctypes.data,
                **buffers.absorbing_masks(absorbing),
                stop=steps,
                me=me,
                threads=self.threads,
                pause=_yield_address(),
            )
            return self.kernel.run(*call)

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

    def run(self, steps: int, absorbing: tuple[bool, bool], tick: Tick) -> int:
        """Take up to so many steps, and return the number taken."""
        sizer, done = buffers.CallSizer(self.kernel.schedule), 0
        with ThreadPoolExecutor(self.threads) as pool:
            while done < steps:
                asked = min(sizer.steps, steps - done)
                with sizer.timing(asked):
                    taken = self._call(asked, absorbing, pool)
                done += taken
                tick(taken)
                if taken < asked:
                    break
        self.write_back()
        return done
