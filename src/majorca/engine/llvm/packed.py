"""Runs the compiled kernel on one lattice, cut into bands: one for each word of each thread."""

import ctypes
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache

from majorca.engine.base import Tick
from majorca.engine.layout import Lattices
from majorca.engine.llvm import buffers
from majorca.engine.llvm.bands import Partition, partition
from majorca.engine.llvm.free_cores import FreeCores
from majorca.engine.llvm.kernels import Kernel, compile_kernel
from majorca.engine.llvm.schedule import Schedule, Storage
from majorca.engine.llvm.signatures import (
    ABORT,
    ARRIVED,
    LINE,
    MIXED,
    REPORTS,
    STREAM_WORDS,
    PackedCall,
    Report,
)
from majorca.engine.llvm.target import Target
from majorca.plans.plan import Absorbing
from majorca.rules.properties import keeps_uniform
from majorca.rules.rule import Rule

# A call that ends in a consensus may be taken twice. So it has at most a share of the steps so far,
# or else so few that they only just repay the call.
_REPEATED_SHARE, _FEW_STEPS = 1 / 16, 1024


@cache
def _yield_address() -> int:
    """Return the address of the system's function for giving up the rest of a time slice."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def run(
    lattices: Lattices,
    rule: Rule,
    steps: int,
    absorbing: Absorbing,
    tick: Tick,
    threads: int,
    target: Target,
    vector_words: int,
) -> int:
    """Take up to so many steps on at most so many threads, and return the number taken."""
    consensus_lasts = all(keeps_uniform(rule, value) for value in (0, 1) if absorbing[value])
    cores, done = FreeCores(threads), 0
    while True:
        shares = partition(lattices.shape, rule, cores.threads, vector_words)
        is_shared = shares.threads > 1
        storage = Storage(lattices.planes, lattices.shape, shares.most_band_rows, True, is_shared)
        kernel = compile_kernel((rule,), storage, target, vector_words, tick)
        bands = Bands(lattices, kernel, shares, cores)
        done += bands.run(steps - done, absorbing, consensus_lasts, tick)
        if done == steps or cores.threads == shares.threads:
            return done


class Bands:
    """One lattice in a kernel's vectors. A row's copies have equal streams, which stay equal."""

    def __init__(
        self, lattices: Lattices, kernel: Kernel, partition: Partition, cores: FreeCores
    ) -> None:
        assert isinstance(kernel.memory, Schedule)
        self._lattices, self._kernel, self._partition = lattices, kernel, partition
        self._schedule = schedule = kernel.memory
        self._cores = cores
        threads, vector_words = partition.threads, kernel.vector_words
        # Threads pass rows through these copies, so a run that is stopped leaves the lattice as it was.
        self._whole = buffers.aligned(schedule.planes, lattices.shape.rows, schedule.pitch)
        self._whole_cells = self._whole[..., schedule.left :][..., : schedule.columns]
        self._whole_cells[:] = lattices.words[0]
        self._whole_streams = lattices.streams.copy()

        self._work = buffers.workspace(schedule, threads, vector_words)
        self._streams = buffers.aligned(threads, schedule.stored_rows, STREAM_WORDS, vector_words)
        self._scratch = [buffers.scratch(schedule, vector_words) for _ in range(threads)]
        ghost_rows = schedule.planes * len(schedule.ghost_rows) * vector_words
        self._ghost_copies = [buffers.aligned(ghost_rows, 2) for _ in range(threads)]
        self._shared = buffers.aligned(REPORTS + LINE * threads)
        self._reports = self._shared[REPORTS:].reshape(threads, LINE)
        self._reports[:, Report.FIRST] = partition.bounds[:-1]
        self._reports[:, Report.END] = partition.bounds[1:]
        self._helpers: list[ThreadPoolExecutor] = []

    def _call(
        self,
        steps: int,
        absorbing: Absorbing = (False, False),
        interval: int = 1,
        loads: bool = False,
        stores: bool = False,
    ) -> int:
        """Call the kernel on every thread, and return the steps taken."""
        threads = self._partition.threads

        def work(me: int) -> int:
            call = PackedCall(
                whole=self._whole.ctypes.data,
                whole_streams=self._whole_streams.ctypes.data,
                loads=loads,
                stores=stores,
                work=self._work.ctypes.data,
                scratch=self._scratch[me].ctypes.data,
                streams=self._streams.ctypes.data,
                ghost_copies=self._ghost_copies[me].ctypes.data,
                shared=self._shared.ctypes.data,
                halo=self._partition.halo,
                **buffers.absorbing_masks(absorbing),
                stop=steps,
                interval=interval,
                me=me,
                threads=threads,
                pause=_yield_address(),
            )
            with self._cores.timing(me):
                return self._kernel.run(*call)

        self._shared[ARRIVED] = 0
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
        first, *others = self._reports[:, Report.STATE].tolist()
        return first != MIXED and absorbing[first] and all(state == first for state in others)

    def _settle(self, steps: int, absorbing: Absorbing, interval: int) -> int:
        """Take up to so many steps, and stop at the very step that reaches an absorbing state."""
        before = self._work.copy(), self._streams.copy(), self._reports.copy()
        taken = self._call(steps, absorbing, interval)
        if not (taken and self._is_absorbed(absorbing)):
            return taken
        # It was absorbed since the last meeting but one. Go there again, and then meet at each step.
        self._work[:], self._streams[:], self._reports[:] = before
        last_mixed = (taken - 1) // interval * interval
        self._call(last_mixed, interval=interval)
        return last_mixed + self._call(taken - last_mixed, absorbing)

    def run(self, steps: int, absorbing: Absorbing, consensus_lasts: bool, tick: Tick) -> int:
        """Take up to so many steps, and return the number taken. Stop early to change the threads.

        Unless the rules keep the absorbing states, a consensus could come and go between meetings,
        so the threads then meet at every step.
        """
        interval = self._partition.interval if consensus_lasts else 1
        may_overshoot = self._partition.threads > 1 and interval > 1 and any(absorbing)
        take_steps = self._settle if may_overshoot else self._call
        sizer, done = buffers.CallSizer(self._schedule), 0
        with ExitStack() as stack:
            # Each helper is one fixed thread, so that its speed in a call foretells the next.
            helpers = range(1, self._partition.threads)
            self._helpers = [stack.enter_context(ThreadPoolExecutor(1)) for _ in helpers]
            self._call(0, loads=True)
            while done < steps:
                asked = min(sizer.steps, steps - done)
                if may_overshoot:
                    asked = min(asked, max(_FEW_STEPS, int(_REPEATED_SHARE * done)))
                with sizer.timing(asked):
                    taken = take_steps(asked, absorbing, interval)
                done += taken
                tick(taken)
                if taken < asked or self._cores.reconsider():
                    break
            self._call(0, stores=True)
        self._lattices.words[0] = self._whole_cells
        self._lattices.streams[:] = self._whole_streams
        return done
