"""Counts, for each trial, the cells at which each expression holds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Engine, Tick
from majorca.engine.layout import BLOCK, Lattices
from majorca.engine.streams import Words
from majorca.rules.rule import Rule
from majorca.traces.probes import Probe
from majorca.trials.sampling import count_ones

Counts = NDArray[np.int64]  # [expression, trial]
# [..., expression, 3] of Python's integers, which cannot overflow: the sum of the trials' counts,
# the sum of their squares, and how many are above zero.
Sums = NDArray[Any]

_CACHED_WORDS = 1 << 15
_VECTOR = 8  # blocks


def no_sums(*shape: int) -> Sums:
    return np.zeros((*shape, 3), object)


def sums_of(counts: Counts) -> Sums:
    parts = counts.sum(1), (counts * counts).sum(1), np.count_nonzero(counts, axis=1)
    return np.stack(parts, -1).astype(object)


def in_pieces(lattices: Lattices) -> list[slice]:
    """Ranges of blocks that stay in cache, if one vector of them can."""
    size = _VECTOR * max(1, _CACHED_WORDS // (_VECTOR * lattices.words[0, 0].size))
    return [slice(first, first + size) for first in range(0, len(lattices.words), size)]


def _count_packed(words: Words, width: int) -> Counts:
    """In a row's last word, the lanes of the shorter runs hold their neighbours' first cells."""
    ones = np.bitwise_count(words).sum(dtype=np.int64)
    if long_runs := width % BLOCK:
        ones -= np.bitwise_count(words[..., -1] >> np.uint64(long_runs)).sum(dtype=np.int64)
    return np.array([ones])


class Counter:
    """For lattices like the given ones, whose cells and coins it leaves as they are."""

    def __init__(self, like: Lattices, probe: Probe, engine: Engine, tick: Tick) -> None:
        self.probe, self._engine, self._tick = probe, engine, tick
        self._count_sliced = count_ones
        self._census = None
        if engine.takes_shortcuts:
            from majorca.engine.llvm.starts import census, drawer

            self._count_sliced = drawer.CompiledDrawer().count
            if census.suits(like, probe.rule):
                self._census = census.Census(like.shape, probe.rule, probe.reads, probe.spare)

    def count(self, lattices: Lattices) -> Counts:
        self._tick(0)
        if self._census:
            return self._census.count(lattices.words[..., None], lattices.planes)
        if lattices.packed:
            planes = self._spare_planes(lattices, slice(None))
            return np.stack([_count_packed(words, lattices.width) for words in planes])
        pieces = []
        for blocks in in_pieces(lattices):
            planes = self._spare_planes(lattices, blocks)
            pieces.append([self._count_sliced(words.reshape(len(words), -1)) for words in planes])
        return np.concatenate(pieces, axis=1)

    @property
    def reads_vectors(self) -> bool:
        return self._census is not None

    def count_while_running(
        self, lattices: Lattices, rules: tuple[Rule, ...], stretches: list[int]
    ) -> Iterator[Counts]:
        """The counts after each stretch of steps, if it `reads_vectors`. It must be run to its end.

        The lattices stay in the kernel's vectors, since to copy them out and back costs as much as
        a dozen steps. There they are shifted round the torus, which changes no count.
        """
        from majorca.engine.llvm import buffers, compiled, sliced
        from majorca.engine.llvm.starts.census import Census

        assert isinstance(self._engine, compiled.Compiled)
        kernel = self._engine.sliced_kernel(lattices, rules, sum(stretches), self._tick)
        groups, (rule, spare, reads) = sliced.Groups(lattices, kernel), self.probe
        census = Census(lattices.shape, rule, reads, spare, kernel.vector_words)
        for steps in stretches:
            groups.run(steps, (False, False), self._tick)
            yield census.count(buffers.interior(kernel.schedule, groups.work), lattices.planes)
        groups.write_back()

    def _spare_planes(self, lattices: Lattices, blocks: slice) -> Sequence[Words]:
        """One step of the probe's rule, on a copy."""
        rule, spare, reads = self.probe
        inputs = [lattices.words[blocks, lattices.planes.index(name)] for name in reads]
        words = np.stack(inputs + [np.zeros_like(inputs[0])] * len(spare), axis=1)
        streams = lattices.streams[blocks].copy()
        probed = replace(lattices, words=words, streams=streams, planes=reads + spare)
        self._engine.advance(probed, (rule,), 1, lambda _: self._tick(0))
        return [probed.words[:, len(reads) + k] for k in range(len(spare))]
