"""The compiled engine's counter. Small observables are counted without being written to memory."""

from majorca.engine.counting import Counts, PlainCounter
from majorca.engine.layout import Lattices
from majorca.engine.llvm import population
from majorca.engine.llvm.population import PopulationCount
from majorca.engine.llvm.starts.drawer import CompiledDrawer
from majorca.engine.streams import Words


class CompiledCounter(PlainCounter):
    _population_count: PopulationCount | None = None

    def count(self, lattices: Lattices) -> Counts:
        rule, outputs, reads = self.observables
        if not population.suits(lattices, rule):
            return super().count(lattices)
        self._tick(0)
        if self._population_count is None:
            self._population_count = PopulationCount(lattices.shape, rule, reads, outputs)
        return self._population_count.count(lattices.words, lattices.planes)

    def _count_ones(self, words: Words) -> Counts:
        return CompiledDrawer().count(words)
