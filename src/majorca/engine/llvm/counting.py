"""The compiled engine's counter. Small observables are counted without being written to memory."""

from collections.abc import Callable, Iterator, Sequence

from majorca.engine.base import Engine, Observables, Tick
from majorca.engine.counting import Counts, PlainCounter
from majorca.engine.layout import Lattices
from majorca.engine.llvm import buffers, population, sliced
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.population import PopulationCount
from majorca.engine.llvm.starts.drawer import CompiledDrawer
from majorca.engine.streams import Words
from majorca.plans.updates import Update


class CompiledCounter(PlainCounter):
    """`kernel_for` gives the engine's kernel for some steps of an update on sliced lattices."""

    def __init__(
        self,
        observables: Observables,
        engine: Engine,
        tick: Tick,
        kernel_for: Callable[[Lattices, Update, int, Tick], Kernel],
    ) -> None:
        super().__init__(observables, engine, tick)
        self._kernel_for = kernel_for
        self._population_counts: dict[int, PopulationCount] = {}  # by the words that a cell takes

    def count(self, lattices: Lattices) -> Counts:
        if not population.suits(lattices, self.observables.rule):
            return super().count(lattices)
        self._tick(0)
        return self._population_count(lattices, 1).count(lattices.words[..., None], lattices.planes)

    def count_while_running(
        self, lattices: Lattices, update: Update, stretches: Sequence[int], tick: Tick
    ) -> Iterator[Counts]:
        """The lattices stay in the kernel's vectors, since to copy them out and back is slow.

        There they are shifted around the torus, which changes no count.
        """
        if not population.suits(lattices, self.observables.rule):
            yield from super().count_while_running(lattices, update, stretches, tick)
            return
        kernel = self._kernel_for(lattices, update, sum(stretches), tick)
        groups = sliced.Groups(lattices, kernel)
        counter = self._population_count(lattices, kernel.vector_words)
        for steps in stretches:
            groups.run(steps, (False, False), tick)
            yield counter.count(buffers.interior(kernel.memory, groups.work), lattices.planes)
        groups.write_back()

    def _count_ones(self, words: Words) -> Counts:
        return CompiledDrawer().count(words)

    def _population_count(self, lattices: Lattices, cell_size: int) -> PopulationCount:
        if cell_size not in self._population_counts:
            rule, outputs, reads = self.observables
            made = PopulationCount(lattices.shape, rule, reads, outputs, cell_size)
            self._population_counts[cell_size] = made
        return self._population_counts[cell_size]
