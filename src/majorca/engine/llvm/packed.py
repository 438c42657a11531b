"""Runs the compiled kernel on one lattice, cut into bands: one for each word of each thread."""

import ctypes
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Tick
from majorca.engine.layout import Lattices
from majorca.engine.llvm import buffers
from majorca.engine.llvm.bands import Partition, Places
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.schedule import Schedule
from majorca.engine.llvm.signatures import ABORT, BUSY, FLAGS, LINE, MIXED, PackedCall
from majorca.plans.plan import Absorbing

# Shorter calls would follow the cores' speeds more closely, but lose more on waking the threads.
_SHARED_CALL_SECONDS = 0.1
_WORTH_SHARING_ANEW = 0.93  # the share of the time that a new partition must get down to


@cache
def _yield_address() -> int:
    """Return the address of the system's function for giving up the rest of a time slice."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


class Bands:
    """One lattice in a kernel's vectors. A row's copies have equal streams, which stay equal."""

    def __init__(self, lattices: Lattices, kernel: Kernel, partition: Partition) -> None:
        assert isinstance(kernel.memory, Schedule)
        self._lattices, self._kernel = lattices, kernel
        self._schedule = schedule = kernel.memory
        threads, vector_words = partition.threads, kernel.vector_words
        self._work = buffers.workspace(schedule, threads, vector_words)
        self._cells = self._work[:, :, schedule.top :, schedule.left :][:, :, :, : schedule.columns]
        self._streams = buffers.aligned(threads, schedule.stored_rows, 4, vector_words)
        self._scratch = [buffers.scratch(schedule, vector_words) for _ in range(threads)]
        self._shared = buffers.aligned(FLAGS + LINE * threads)
        self._helpers: list[ThreadPoolExecutor] = []
        self._lay_out(partition)

    def _lay_out(self, partition: Partition) -> None:
        """Copy the lattice into the bands of a partition, and list the rows that threads must copy."""
        began, self._partition = time.perf_counter(), partition
        schedule, lattices = self._schedule, self._lattices
        height = lattices.shape.rows
        for (thread, band), first in np.ndenumerate(partition.first_rows):
            own_rows = (first + np.arange(count := partition.band_rows[thread])) % height
            stored_rows = (first - schedule.top + np.arange(schedule.stored_rows)) % height
            self._cells[thread, :, :count, :, band] = lattices.words[0][:, own_rows]
            self._streams[thread, ..., band] = lattices.streams[stored_rows]

        self._ghost_copies, self._halo_copies = [], []
        for thread, count in enumerate(partition.band_rows.tolist()):
            ghosts = np.array(schedule.ghosts_around(count), np.intp)
            self._ghost_copies.append(self._as_offsets(*partition.ghost_copies(thread, ghosts)))
            if partition.threads > 1:
                self._halo_copies.append(self._as_offsets(*partition.halo_copies(thread, ghosts)))
        self._seconds_to_lay_out = time.perf_counter() - began

    def _balance(self, seconds_of_call: float) -> None:
        """Give more rows to the threads that were faster in the last call, if that repays copying."""
        busy, rows = self._shared[BUSY::LINE].astype(float), self._partition.band_rows
        if not busy.all():
            return
        better = self._partition.for_speeds(rows / busy)
        share_left = (better.band_rows * busy / rows).max() / busy.max()
        saved = 2 * (1 - share_left) * seconds_of_call  # if the speeds last for two calls
        if share_left <= _WORTH_SHARING_ANEW and saved > self._seconds_to_lay_out:
            self._write_back()
            self._lay_out(better)

    def _as_offsets(self, to: Places, sources: Places) -> NDArray[np.int64]:
        """Return [copy, 2]: the word at which each row of each plane begins, and its source does."""
        schedule, vector_words = self._schedule, self._kernel.vector_words
        planes = np.arange(schedule.planes) * schedule.plane_size

        def offsets(places: Places) -> NDArray[np.intp]:
            rows = (
                places.threads * schedule.group_size + (places.rows + schedule.top) * schedule.pitch
            )
            return (rows[:, None] + planes) * vector_words + places.bands[:, None]

        return np.stack([offsets(to), offsets(sources)], -1).astype(np.int64).reshape(-1, 2)

    def _write_back(self) -> None:
        """Write the bands into the lattice. The halos must have just been copied."""
        schedule, lattices = self._schedule, self._lattices
        height = lattices.shape.rows
        # A band steps the streams of so many rows as it has, from the first coin that it draws.
        first_coin = schedule.coin_box.least.dy
        for (thread, band), first in np.ndenumerate(self._partition.first_rows):
            rows = first + np.arange(count := self._partition.band_rows[thread])
            lattices.words[0][:, rows % height] = self._cells[thread, :, :count, :, band]
            drawn = self._streams[thread, schedule.top + first_coin :][:count]
            lattices.streams[(rows + first_coin) % height] = drawn[..., band]

    def _call(self, steps: int, absorbing: Absorbing, interval: int) -> int:
        """Call the kernel on every thread, and return the steps taken."""
        threads = self._partition.threads

        def work(me: int) -> int:
            ghosts = self._ghost_copies[me]
            halos = self._halo_copies[me] if threads > 1 else ghosts[:0]
            call = PackedCall(
                work=self._work.ctypes.data,
                scratch=self._scratch[me].ctypes.data,
                streams=self._streams.ctypes.data,
                rows=int(self._partition.band_rows[me]),
                ghost_copies=ghosts.ctypes.data,
                ghost_copy_count=len(ghosts),
                halo_copies=halos.ctypes.data,
                halo_copy_count=len(halos),
                shared=self._shared.ctypes.data,
                **buffers.absorbing_masks(absorbing),
                stop=steps,
                interval=interval,
                me=me,
                threads=threads,
                pause=_yield_address(),
            )
            return self._kernel.run(*call)

        self._shared[:] = 0
        try:
            helpers = [pool.submit(work, me) for me, pool in enumerate(self._helpers, 1)]
            taken = work(0)
        except BaseException:
            self._shared[ABORT] = 1  # or the others would wait at the barrier for ever
            raise
        for helper in helpers:
            helper.result()
        return taken

    def _is_absorbed(self, absorbing: Absorbing) -> bool:
        """Return whether the last call, which looked for these absorbing states, ended in one."""
        first, *others = self._shared[FLAGS::LINE].tolist()
        return first != MIXED and absorbing[first] and all(flag == first for flag in others)

    def _take_steps(self, steps: int, absorbing: Absorbing, interval: int) -> int:
        """Take up to so many steps, and stop at the very step that reaches an absorbing state."""
        if self._partition.threads == 1 or interval == 1 or not any(absorbing):
            return self._call(steps, absorbing, interval)
        work, streams = self._work.copy(), self._streams.copy()
        taken = self._call(steps, absorbing, interval)
        if not (taken and self._is_absorbed(absorbing)):
            return taken
        # It was absorbed since the last meeting but one. Go there again, and then meet at each step.
        self._work[:], self._streams[:] = work, streams
        last_mixed = (taken - 1) // interval * interval
        self._call(last_mixed, (False, False), interval)
        return last_mixed + self._call(taken - last_mixed, absorbing, 1)

    def run(self, steps: int, absorbing: Absorbing, consensus_lasts: bool, tick: Tick) -> int:
        """Take up to so many steps, and return the number taken.

        Unless the rules keep the absorbing states, a consensus could come and go between meetings,
        so the threads then meet at every step.
        """
        interval = self._partition.interval if consensus_lasts else 1
        sizer, done = buffers.CallSizer(self._schedule), 0
        if self._partition.threads > 1:
            seconds = max(_SHARED_CALL_SECONDS, 10 * self._seconds_to_lay_out)
            sizer = buffers.CallSizer(self._schedule, min(seconds, 0.2))
        with ExitStack() as stack:
            # Each helper is one fixed thread, so that its speed in a call foretells the next.
            helpers = range(1, self._partition.threads)
            self._helpers = [stack.enter_context(ThreadPoolExecutor(1)) for _ in helpers]
            while done < steps:
                asked, began = min(sizer.steps, steps - done), time.perf_counter()
                with sizer.timing(asked):
                    taken = self._take_steps(asked, absorbing, interval)
                done += taken
                tick(taken)
                if taken < asked:
                    break
                if self._helpers and done < steps:
                    self._balance(time.perf_counter() - began)
        self._write_back()
        return done
