"""The compiled engine: chooses the vectors' size and threads, and hands over to a layout's driver."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.engine import reference
from majorca.engine.base import Counter, Endings, Moves, Observables, Tick, no_tick
from majorca.engine.coins import drawn_together
from majorca.engine.layout import BLOCK, Lattices
from majorca.engine.llvm import gathering, rings, sliced
from majorca.engine.llvm.kernels import Kernel, compile_kernel
from majorca.engine.llvm.packed import Bands, band_unit
from majorca.engine.llvm.schedule import Storage
from majorca.engine.llvm.target import Target, host
from majorca.engine.streams import Words
from majorca.plans.plan import Absorbing
from majorca.plans.updates import Update
from majorca.rules.rule import fuse

_FEWEST_BAND_UNITS = 2
_WORTH_A_KERNEL = 50_000  # cells to move


@dataclass(frozen=True)
class Compiled:
    """No field changes a result. `threads` share one packed lattice."""

    threads: int = 1
    vector_words: int | None = None
    target: Target = field(default_factory=host)
    words_per_thread: int = 4096  # below this, meeting at each step costs more than it saves

    takes_shortcuts = True

    @property
    def lanes_per_table(self) -> int:
        return BLOCK * (self.vector_words or self.target.widest)

    def gather(self, words: Words, moves: Moves, into: Words) -> None:
        work = int(np.bitwise_count(moves.masks).sum()) * words[0].size
        if work < _WORTH_A_KERNEL or words[0].size < self.target.widest:
            reference.gather(words, moves, into)
        else:
            gathering.gather(words, moves, into, self.target)

    def counter(self, observables: Observables, tick: Tick = no_tick) -> Counter:
        from majorca.engine.llvm.counting import CompiledCounter  # only a trace needs it

        return CompiledCounter(observables, self, tick, self._sliced_kernel)

    def advance(self, lattices: Lattices, update: Update, steps: int, tick: Tick = no_tick) -> None:
        if steps and lattices.packed:
            self._run_packed(lattices, update, steps, (False, False), tick)
        elif steps:
            kernel = self._sliced_kernel(lattices, update, steps, tick)
            sliced.advance(lattices, kernel, steps, tick)

    def settle(
        self,
        lattices: Lattices,
        update: Update,
        steps: int,
        absorbing: Absorbing,
        tick: Tick = no_tick,
        running: NDArray[np.bool_] | None = None,
    ) -> Endings:
        if not lattices.packed:
            kernel = self._sliced_kernel(lattices, update, steps, tick)
            return sliced.settle(lattices, kernel, steps, absorbing, tick, running)
        taken = self._run_packed(lattices, update, steps, absorbing, tick) if steps else 0
        [value] = lattices.uniform_values()
        if value < 0 or not absorbing[value]:
            value, taken = -1, -1
        return Endings(np.array([value], np.int8), np.array([taken], np.int64))

    def _kernel(
        self, lattices: Lattices, update: Update, vector_words: int, bands: int, tick: Tick
    ) -> Kernel:
        shape = lattices.shape
        unit = band_unit(shape)
        rows = unit * ceil_div(shape.rows, unit * bands)
        storage = Storage(lattices.planes, shape, rows, lattices.packed)
        # A packed row has its own stream, so there the rules draw in turn even when fused.
        sweeps = drawn_together(update.rules, by_rule=shape.depth > 1 and not lattices.packed)
        return compile_kernel(tuple(map(fuse, sweeps)), storage, self.target, vector_words, tick)

    def _sliced_kernel(self, lattices: Lattices, update: Update, steps: int, tick: Tick) -> Kernel:
        blocks, words = len(lattices.words), lattices.words[0].size
        # A light circuit on lattices far beyond the L2 cache waits for memory, so less is more.
        vector_words = 4 if words > 2**16 and update.circuit.gates < 16 else 8
        # Narrow vectors are quicker for a few blocks, if the work repays another kernel. Two words
        # gain only on CPUs that take a vector in halves, so they must wait for more work.
        if blocks <= 4 and steps * words > 10**6:
            vector_words = 2 if blocks <= 2 and steps * words > 5 * 10**6 else 4
        vector_words = min(vector_words, self.target.widest)
        return self._kernel(lattices, update, self.vector_words or vector_words, 1, tick)

    def _bands(self, lattices: Lattices, update: Update, tick: Tick) -> Bands:
        shape = lattices.shape
        most_bands = max(1, shape.rows // (_FEWEST_BAND_UNITS * band_unit(shape)))
        power_of_two = 1 << most_bands.bit_length() - 1
        vector_words = self.vector_words or min(self.target.widest, power_of_two)
        worthwhile_threads = lattices.words[0, 0].size // self.words_per_thread
        threads = max(1, min(self.threads, worthwhile_threads, most_bands // vector_words))
        kernel = self._kernel(lattices, update, vector_words, vector_words * threads, tick)
        return Bands(lattices, kernel, vector_words, threads)

    def _run_packed(
        self, lattices: Lattices, update: Update, steps: int, absorbing: Absorbing, tick: Tick
    ) -> int:
        """Take up to so many steps, and return the number taken."""
        if rings.suits(lattices, update):
            return rings.run(lattices, update, steps, absorbing, tick, self.threads, self.target)
        return self._bands(lattices, update, tick).run(steps, absorbing, tick)
