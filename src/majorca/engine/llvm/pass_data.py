"""Holds the arrays that a kernel reads as it goes cell by cell, on a grid or on a graph."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.engine.layout import Lattices
from majorca.engine.llvm.signatures import GroupData, PassData
from majorca.spaces.space import Places


class Data:
    """It is also the kernel's `Memory`, all of which is scratch.

    Attributes:
        batches: For each group, the words of its batch. The kernel advances their order's stream.
        address: That of the `PassData`.
    """

    planes = stored_rows = pitch = slack = choices = 0
    scratch_size: int
    operations: int

    def __init__(self, lattices: Lattices, vector_words: int) -> None:
        self._cells = lattices.space.cells
        self._kept: list[object] = []
        self.groups = np.arange(ceil_div(len(lattices.words), vector_words))
        if lattices.batches is None:
            self.batches = np.zeros((len(self.groups), 5), np.uint64)
        else:
            self.batches = lattices.batches[::vector_words].copy()

    def keep(self, array: NDArray[Any], *pointed_at: object) -> int:
        """Return an array's address, and keep it alive with whatever it points at."""
        self._kept += array, pointed_at
        return array.ctypes.data

    def rows_of(self, array: NDArray[Any], rows: NDArray[np.intp]) -> NDArray[np.intp]:
        """Return the addresses of some rows of an array."""
        return self.keep(array) + rows * array.strides[0]

    def finish(self, of_groups: Mapping[str, Any], rank_bounds: Places, **of_all: int) -> None:
        """Write the records, given fields of `GroupData` and of `PassData`. The others are 0."""
        groups = np.zeros((len(self.groups), len(GroupData._fields)), np.int64)
        streams = {"order_stream": self.rows_of(self.batches, self.groups)}
        for name, values in {**of_groups, **streams}.items():
            groups[:, GroupData._fields.index(name)] = values
        of_all |= {
            "cells": self._cells,
            "ranks": len(rank_bounds) - 1,
            "rank_bounds": self.keep(np.ascontiguousarray(rank_bounds, np.int64)),
            "drawn_cells": self.keep(np.zeros(self._cells + 1, np.int64)),
            "groups": self.keep(groups),
        }
        header = [of_all.get(name, 0) for name in PassData._fields]
        self.address = self.keep(np.array(header, np.int64))
