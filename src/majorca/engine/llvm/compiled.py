"""The compiled engine: chooses the vectors' size and threads, and hands over to a layout's driver."""

import collections
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from majorca.engine import reference
from majorca.engine.base import Counter, Endings, GraphRun, Moves, Observables, Tick, no_tick
from majorca.engine.coins import drawn_together
from majorca.engine.layout import BLOCK, Lattices
from majorca.engine.llvm import general, kernels, sliced
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.schedule import Storage
from majorca.engine.llvm.target import Target, host
from majorca.engine.streams import Words
from majorca.plans.plan import Absorbing
from majorca.plans.updates import Update
from majorca.rules.rule import fuse
from majorca.rules.tiles import tiles_among

_FEWEST_BAND_UNITS = 2
_WORTH_A_KERNEL = 50_000  # cells to move


def _can_sweep(lattices: Lattices, update: Update) -> bool:
    """Return whether a sweep can take the update's steps. If not, they are taken cell by cell."""
    space = lattices.space
    if space.rewire or space.graph is not None or not update.is_synchronous:
        return False
    if space.is_torus:
        return True
    is_flat = space.shape.depth == 1 and all(len(rule.reach) == 2 for rule in update.rules)
    has_tiles = bool(tiles_among(lattices.planes))
    return is_flat and not (lattices.packed or has_tiles or update.is_random)


@dataclass(frozen=True)
class Compiled:
    """No field changes a result.

    Attributes:
        threads: The threads that may share one packed lattice.
        jobs_alike: How many jobs like this engine's are expected, which may repay a compilation.
        general: Whether to use the general kernel wherever it can be used. By default, only short
            work gets it.
        vector_words: The words of a vector. By default they are chosen to suit the work.
        target: The CPU to compile for.
        words_per_thread: A lattice gets a thread for each so many words.
        graphs_run: As in `Engine`.
    """

    threads: int = 1
    jobs_alike: float = 1
    general: bool | None = None
    vector_words: int | None = None
    target: Target = field(default_factory=host)
    words_per_thread: int = 4096
    graphs_run: collections.Counter[GraphRun] = field(default_factory=collections.Counter)

    takes_shortcuts = True

    @property
    def lanes_per_table(self) -> int:
        return BLOCK * (self.vector_words or self.target.widest)

    def gather(self, words: Words, moves: Moves, into: Words) -> None:
        work = int(np.bitwise_count(moves.masks).sum()) * words[0].size
        if work < _WORTH_A_KERNEL or words[0].size < self.target.widest:
            reference.gather(words, moves, into)
        else:
            from majorca.engine.llvm import gathering  # short runs never need it

            gathering.gather(words, moves, into, self.target)

    def counter(self, observables: Observables, tick: Tick = no_tick) -> Counter:
        from majorca.engine.llvm.counting import CompiledCounter  # only a trace needs it

        return CompiledCounter(observables, self, tick)

    def advance(self, lattices: Lattices, update: Update, steps: int, tick: Tick = no_tick) -> None:
        if steps and not _can_sweep(lattices, update):
            with self._by_cell(lattices, update, steps, tick) as (blocks, kernel):
                sliced.advance(blocks, kernel, steps, tick)
        elif steps and lattices.packed:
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
        if not _can_sweep(lattices, update):
            with self._by_cell(lattices, update, steps, tick) as (blocks, kernel):
                running = np.arange(BLOCK) == 0 if lattices.packed else running
                endings = sliced.settle(blocks, kernel, steps, absorbing, tick, running)
            return Endings(endings.verdicts[: lattices.trials], endings.steps[: lattices.trials])
        if not lattices.packed:
            kernel = self._sliced_kernel(lattices, update, steps, tick)
            return sliced.settle(lattices, kernel, steps, absorbing, tick, running)
        taken = self._run_packed(lattices, update, steps, absorbing, tick) if steps else 0
        [value] = lattices.uniform_values()
        if value < 0 or not absorbing[value]:
            value, taken = -1, -1
        return Endings(np.array([value], np.int8), np.array([taken], np.int64))

    @contextmanager
    def _by_cell(
        self, lattices: Lattices, update: Update, steps: int, tick: Tick
    ) -> Iterator[tuple[Lattices, Kernel]]:
        """Lend some lattices as blocks, with the kernel that takes them cell by cell."""
        from majorca.engine.llvm import by_cell  # most runs never need these
        from majorca.engine.passes import as_blocks

        widest = self.vector_words or self.target.widest
        with (
            as_blocks(lattices) as blocks,
            by_cell.kernel_for(blocks, update, steps, self.target, widest, tick) as kernel,
        ):
            yield blocks, kernel

    def _sliced_kernel(self, lattices: Lattices, update: Update, steps: int, tick: Tick) -> Kernel:
        """Return the general kernel or the update's own, whichever is quicker for these steps."""
        shape, boundary = lattices.shape, lattices.space.boundary
        circuits = update.rules  # a boundary is laid afresh for each of them
        if boundary == "wrap":
            circuits = tuple(map(fuse, drawn_together(circuits, by_rule=shape.depth > 1)))
        storage = Storage(lattices.planes, shape, shape.rows, packed=False, boundary=boundary)
        own = circuits, storage, self.target, self._sliced_vector_words(lattices, update, steps)

        widest = self.vector_words or self.target.widest
        if self.general is not False and general.suits(lattices, update):
            is_on_disk = partial(kernels.is_on_disk, *own)
            if self.general or general.is_quicker(
                lattices, update, steps, widest, self.jobs_alike, is_on_disk
            ):
                return general.kernel_for(lattices, update, self.target, widest)
        return kernels.compile_kernel(*own, tick)

    def _sliced_vector_words(self, lattices: Lattices, update: Update, steps: int) -> int:
        blocks, words = len(lattices.words), lattices.words[0].size
        # A light circuit on lattices far beyond the L2 cache waits for memory, so less is more.
        vector_words = 4 if words > 2**16 and update.gates < 16 else 8
        # Narrow vectors are quicker for a few blocks, if the work repays another kernel. Two words
        # gain only on CPUs that take a vector in halves, so they must wait for more work.
        if blocks <= 4 and steps * words > 10**6:
            vector_words = 2 if blocks <= 2 and steps * words > 5 * 10**6 else 4
        return self.vector_words or min(vector_words, self.target.widest)

    def _run_packed(
        self, lattices: Lattices, update: Update, steps: int, absorbing: Absorbing, tick: Tick
    ) -> int:
        """Take up to so many steps, and return the number taken."""
        from majorca.engine.llvm import bands, packed, rings  # ensembles seldom need these

        if rings.suits(lattices, update):
            return rings.run(lattices, update, steps, absorbing, tick, self.threads, self.target)
        shape = lattices.shape
        most_bands = max(1, shape.rows // (_FEWEST_BAND_UNITS * bands.band_unit(shape)))
        power_of_two = 1 << most_bands.bit_length() - 1
        vector_words = self.vector_words or min(self.target.widest, power_of_two)
        worthwhile_threads = lattices.words[0, 0].size // self.words_per_thread
        threads = max(1, min(self.threads, worthwhile_threads, most_bands // vector_words))
        # A packed row has its own stream, so there the rules draw in turn even when they are fused.
        return packed.run(
            lattices, update.circuit, steps, absorbing, tick, threads, self.target, vector_words
        )
