"""The compiled engine: chooses the vectors' size and threads, and hands over to a layout's driver."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from majorca.engine import reference
from majorca.engine.base import Ending, Moves, Tick, no_tick
from majorca.engine.coins import drawn_together
from majorca.engine.layout import BLOCK, Lattices
from majorca.engine.llvm import gathering, rings, sliced
from majorca.engine.llvm.kernels import Kernel, compile_kernel
from majorca.engine.llvm.packed import Bands, band_unit
from majorca.engine.llvm.schedule import Storage
from majorca.engine.llvm.target import Target, host
from majorca.engine.streams import Words
from majorca.rules.rule import Rule, fuse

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

    def _kernel(
        self, lattices: Lattices, rules: tuple[Rule, ...], vector_words: int, bands: int, tick: Tick
    ) -> Kernel:
        unit = band_unit(lattices.shape)
        rows = unit * -(-lattices.rows // (unit * bands))
        storage = Storage(lattices.planes, lattices.shape, rows, lattices.packed)
        # A packed row has its own stream, so there the rules draw in turn even when fused.
        sweeps = drawn_together(rules, by_rule=lattices.depth > 1 and not lattices.packed)
        return compile_kernel(tuple(map(fuse, sweeps)), storage, self.target, vector_words, tick)

    def sliced_kernel(
        self, lattices: Lattices, rules: tuple[Rule, ...], steps: int, tick: Tick
    ) -> Kernel:
        blocks, words = len(lattices.words), lattices.words[0].size
        # A light circuit on lattices far beyond the L2 cache waits for memory, so less is more.
        vector_words = 4 if words > 2**16 and fuse(rules).gates < 16 else 8
        # Narrow vectors are quicker for a few blocks, if the work repays another kernel. Two words
        # gain only on CPUs that take a vector in halves, so they must wait for more work.
        if blocks <= 4 and steps * words > 10**6:
            vector_words = 2 if blocks <= 2 and steps * words > 5 * 10**6 else 4
        vector_words = min(vector_words, self.target.widest)
        return self._kernel(lattices, rules, self.vector_words or vector_words, 1, tick)

    def _bands(self, lattices: Lattices, rules: tuple[Rule, ...], tick: Tick) -> Bands:
        most = max(1, lattices.rows // (_FEWEST_BAND_UNITS * band_unit(lattices.shape)))
        vector_words = self.vector_words or min(self.target.widest, 1 << most.bit_length() - 1)
        worthwhile = lattices.words[0, 0].size // self.words_per_thread
        threads = max(1, min(self.threads, worthwhile, most // vector_words))
        return Bands(
            lattices,
            self._kernel(lattices, rules, vector_words, vector_words * threads, tick),
            vector_words,
            threads,
        )

    def _run_packed(
        self,
        lattices: Lattices,
        rules: tuple[Rule, ...],
        steps: int,
        final: tuple[bool, bool],
        tick: Tick,
    ) -> int:
        if rings.suits(lattices, rules):
            return rings.run(lattices, rules, steps, final, tick, self.threads, self.target)
        return self._bands(lattices, rules, tick).run(steps, final, tick)

    def advance(
        self, lattices: Lattices, rules: tuple[Rule, ...], steps: int, tick: Tick = no_tick
    ) -> None:
        if steps and lattices.packed:
            self._run_packed(lattices, rules, steps, (False, False), tick)
        elif steps:
            sliced.advance(lattices, self.sliced_kernel(lattices, rules, steps, tick), steps, tick)

    def settle(
        self,
        lattices: Lattices,
        rules: tuple[Rule, ...],
        steps: int,
        final: tuple[bool, bool],
        tick: Tick = no_tick,
        running: NDArray[np.bool_] | None = None,
    ) -> Ending:
        if not lattices.packed:
            kernel = self.sliced_kernel(lattices, rules, steps, tick)
            return sliced.settle(lattices, kernel, steps, final, tick, running)
        taken = self._run_packed(lattices, rules, steps, final, tick) if steps else 0
        verdicts = lattices.verdicts()
        return Ending(verdicts, np.array([taken if (*final, False)[verdicts[0]] else -1], np.int64))
