"""Runs an update cell by cell in a compiled kernel. `engine/passes.py` describes the slots and tables.

The blocks of a vector follow one table or graph, and one order of cells, so they must be of one batch.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial

import numpy as np

from majorca.engine.base import Tick
from majorca.engine.batches import ORDER_STREAM, REWIRING_KEY
from majorca.engine.layout import Lattices
from majorca.engine.llvm import kernels, native
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.pass_data import Data
from majorca.engine.llvm.signatures import SlicedCall
from majorca.engine.llvm.target import Target
from majorca.engine.passes import passes_of, slots_for
from majorca.plans.updates import ONE_AT_A_TIME, Update


@lru_cache(maxsize=128)
def _compiled(
    update: Update, planes: tuple[str, ...], target: Target, vector_words: int
) -> Callable[..., int]:
    def emit() -> str:
        from majorca.engine.llvm.emit.builder import Code
        from majorca.engine.llvm.emit.pass_loop import emit_grid_steps

        emit_grid_steps(code := Code(target, vector_words), passes_of(update), planes)
        return str(code.module)

    digests = [rule.digest for rule in update.rules]
    description = "passes", digests, update.orders, planes, vector_words
    return native.load(description, emit, target, len(SlicedCall._fields))


_WORDS_IN_A_CACHE_LINE = 8
_WORTH_DOUBLE_VECTORS = 10**5  # nodes times steps; such a kernel takes longer to compile


def _vector_words(lattices: Lattices, widest: int) -> int:
    """Return the widest vector, unless the blocks are too few or it would mix their batches."""
    if lattices.batches is None:
        return widest if len(lattices.words) > 1 else 1
    keys = lattices.batches[:, REWIRING_KEY]
    is_whole = len(keys) % widest == 0 and (keys == np.repeat(keys[::widest], widest)).all()
    return widest if is_whole else 1


class _GridData(Data):
    def __init__(self, lattices: Lattices, update: Update, vector_words: int) -> None:
        super().__init__(lattices, vector_words)
        slots = slots_for(update, lattices.planes, lattices.space)
        self.scratch_size = slots.size + slots.zero

        keys, table_of_group = np.unique(self.batches[:, REWIRING_KEY], return_inverse=True)
        of_passes = [table.reshape(len(table), -1) for table in slots.tables(keys)]
        tables = of_passes[0] if len(of_passes) == 1 else np.concatenate(of_passes, axis=1)
        choices = np.zeros((len(self.groups), 0), np.int64)
        if lattices.candidates is not None:
            entries = lattices.candidates.tables[::vector_words, :, None] >> np.arange(4) & 1
            choices = -entries.reshape(len(self.groups), -1)
        of_groups = {
            "tables": self.rows_of(tables, table_of_group % len(tables)),
            "choices": self.rows_of(choices, self.groups),
            "ordered_cells": self.keep(np.concatenate([np.zeros(0, np.int64), *slots.ranks])),
        }
        self.finish(
            of_groups,
            np.cumsum([0, *map(len, slots.ranks)]),
            first_coin=slots.first_coin,
            coin_places=slots.coin_places,
            waiting=slots.size,
        )
        self.operations = lattices.space.cells * sum(
            len(each.circuit.gates) + 2 * len(each.circuit.reads) + 20 * len(each.recipes) + 8
            for each in slots.passes
        )


@contextmanager
def kernel_for(
    lattices: Lattices, update: Update, steps: int, target: Target, widest: int, tick: Tick
) -> Iterator[Kernel]:
    """Lend a kernel for some sliced lattices, and afterwards keep how far their orders were drawn."""
    vector_words = _vector_words(lattices, widest)
    data: Data
    if lattices.graphs is None:
        data = _GridData(lattices, update, vector_words)
        make_kernel = partial(_compiled, update, lattices.planes, target, vector_words)
    else:
        from majorca.engine.llvm.graphs import running

        if running.is_large(lattices):
            # Each read then brings a whole cache line from memory, so all of it should be used.
            widest = _WORDS_IN_A_CACHE_LINE
        elif (
            update.order in ONE_AT_A_TIME and steps * lattices.space.cells >= _WORTH_DOUBLE_VECTORS
        ):
            # The branch on each node's degree is then mispredicted once for twice the trials.
            widest = min(2 * widest, _WORDS_IN_A_CACHE_LINE)
        vector_words = max(vector_words, _vector_words(lattices, widest))
        data = running.GraphData(lattices, update, vector_words)
        make_kernel = partial(running.compile_for, lattices, update, target, vector_words)

    def compile_it() -> Callable[..., int]:
        with native.compiling:
            return make_kernel()

    yield Kernel(
        kernels.patiently(compile_it, update.rules, tick), data, vector_words, data.address
    )
    if lattices.batches is not None:
        lattices.batches[:, ORDER_STREAM] = data.batches[:, ORDER_STREAM].repeat(vector_words, 0)
