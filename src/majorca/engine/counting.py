"""Counts the cells at which some observables hold, with nothing but an engine's `advance`."""

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Engine, Observables, Tick
from majorca.engine.layout import Lattices, count_ones, count_packed_ones
from majorca.engine.streams import Words
from majorca.plans.updates import Update

Counts = NDArray[np.int64]


class PlainCounter:
    """Applies the observables' rule to a copy, and counts the ones in the planes that it writes."""

    def __init__(self, observables: Observables, engine: Engine, tick: Tick) -> None:
        self.observables, self._engine, self._tick = observables, engine, tick

    def count(self, lattices: Lattices) -> Counts:
        self._tick(0)
        if lattices.packed:
            planes = self._outputs(lattices, slice(None))
            return np.stack([count_packed_ones(words, lattices.shape.width) for words in planes])
        pieces = []
        for blocks in lattices.cached_pieces():
            planes = self._outputs(lattices, blocks)
            pieces.append([self._count_ones(words.reshape(len(words), -1)) for words in planes])
        return np.concatenate(pieces, axis=1)

    def _count_ones(self, words: Words) -> Counts:
        return count_ones(words)

    def _outputs(self, lattices: Lattices, blocks: slice) -> list[Words]:
        """Return the value of each observable at every cell of some blocks."""
        rule, outputs, reads = self.observables
        inputs = [lattices.words[blocks, lattices.planes.index(name)] for name in reads]
        words = np.stack(inputs + [np.zeros_like(inputs[0])] * len(outputs), axis=1)
        copy = lattices.in_place_of(blocks, words)
        copy.planes, copy.candidates = reads + outputs, None  # an observable has no tables
        self._engine.advance(copy, Update((rule,)), 1, lambda _: self._tick(0))
        return [copy.words[:, len(reads) + k] for k in range(len(outputs))]
