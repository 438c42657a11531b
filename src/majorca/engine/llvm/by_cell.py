"""Runs an update cell by cell in a compiled kernel. `engine/passes.py` describes the slots and tables.

The blocks of a vector follow one table and one order of cells, so they must be of one batch.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.engine.base import Tick
from majorca.engine.batches import ORDER_STREAM, REWIRING_KEY
from majorca.engine.layout import Lattices
from majorca.engine.llvm import kernels, native
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.signatures import GroupData, PassData, SlicedCall
from majorca.engine.llvm.target import Target
from majorca.engine.passes import passes_of, slots_for
from majorca.plans.updates import Update


@lru_cache(maxsize=128)
def _compiled(
    update: Update, planes: tuple[str, ...], target: Target, vector_words: int
) -> Callable[..., int]:
    def emit() -> str:
        from majorca.engine.llvm.emit.builder import Code
        from majorca.engine.llvm.emit.pass_loop import emit_passes

        emit_passes(code := Code(target, vector_words), passes_of(update), planes)
        return str(code.module)

    digests = [rule.digest for rule in update.rules]
    description = "passes", digests, update.orders, planes, vector_words
    return native.load(description, emit, target, len(SlicedCall._fields))


def _vector_words(lattices: Lattices, widest: int) -> int:
    """Return the widest vector, unless the blocks are too few or it would mix their batches."""
    if lattices.batches is None:
        return widest if len(lattices.words) > 1 else 1
    keys = lattices.batches[:, REWIRING_KEY]
    is_whole = len(keys) % widest == 0 and (keys == np.repeat(keys[::widest], widest)).all()
    return widest if is_whole else 1


def _addresses(array: NDArray[np.generic], rows: NDArray[np.intp]) -> NDArray[np.intp]:
    return array.ctypes.data + rows * array.strides[0]


class _Data:
    """Holds the arrays that the kernel reads for some lattices, and says what memory it needs."""

    planes = stored_rows = pitch = slack = choices = 0  # all that it needs is scratch

    def __init__(self, lattices: Lattices, update: Update, vector_words: int) -> None:
        slots, cells = slots_for(update, lattices.planes, lattices.space), lattices.space.cells
        self.scratch_size = slots.size + slots.zero
        groups = np.arange(ceil_div(len(lattices.words), vector_words))
        if lattices.batches is None:
            self.batches = np.zeros((len(groups), 5), np.uint64)
        else:
            self.batches = lattices.batches[::vector_words].copy()

        keys, table_of_group = np.unique(self.batches[:, REWIRING_KEY], return_inverse=True)
        tables = [table.reshape(len(table), -1) for table in slots.tables(keys)]
        self._tables = tables[0] if len(tables) == 1 else np.concatenate(tables, axis=1)
        self._choices = np.zeros((len(groups), 0), np.int64)
        if lattices.candidates is not None:
            entries = lattices.candidates.tables[::vector_words, :, None] >> np.arange(4) & 1
            self._choices = -entries.reshape(len(groups), -1)
        records = GroupData(
            tables=_addresses(self._tables, table_of_group % len(self._tables)),
            order_stream=_addresses(self.batches, groups),
            choices=_addresses(self._choices, groups),
        )
        self._groups = np.stack(records, axis=1).astype(np.int64)

        # A shuffled order uses this array for its own list of the cells.
        self._ordered_cells = np.concatenate(slots.ranks or [np.zeros(cells, np.int64)])
        self._rank_bounds = np.cumsum([0, *map(len, slots.ranks)], dtype=np.int64)
        header = PassData(
            cells=cells,
            first_coin=slots.first_coin,
            coin_places=slots.coin_places,
            waiting=slots.size,
            ranks=len(slots.ranks),
            rank_bounds=self._rank_bounds.ctypes.data,
            ordered_cells=self._ordered_cells.ctypes.data,
            groups=self._groups.ctypes.data,
        )
        self.header = np.array(header, np.int64)
        self._operations_a_cell = sum(
            len(each.circuit.gates) + 2 * len(each.circuit.reads) + 20 * len(each.recipes) + 8
            for each in slots.passes
        )

    @property
    def operations(self) -> int:
        return int(self.header[0]) * self._operations_a_cell


@contextmanager
def kernel_for(
    lattices: Lattices, update: Update, target: Target, widest: int, tick: Tick
) -> Iterator[Kernel]:
    """Lend a kernel for some sliced lattices, and afterwards keep how far their orders were drawn."""
    vector_words = _vector_words(lattices, widest)

    def compile_it() -> Callable[..., int]:
        with native.compiling:
            return _compiled(update, lattices.planes, target, vector_words)

    run = kernels.patiently(compile_it, update.rules, tick)
    data = _Data(lattices, update, vector_words)
    yield Kernel(run, data, vector_words, data.header.ctypes.data)
    if lattices.batches is not None:
        lattices.batches[:, ORDER_STREAM] = data.batches[:, ORDER_STREAM].repeat(vector_words, 0)
