"""What a run can be asked to look at: the cells themselves, or counts of them."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.engine.base import Counter
from majorca.engine.layout import Lattices


class Reader(ABC):
    """`planes` are those that it looks at."""

    planes: tuple[str, ...]

    @abstractmethod
    def read(self, lattices: Lattices, lanes: NDArray[np.intp]) -> NDArray[Any]:
        """Return an array whose first axis has an entry for each of some lanes."""


class CellReader(Reader):
    """Reads [trial, plane, row, column], or [trial, plane, layer, row, column]."""

    def __init__(self, planes: tuple[str, ...] = ("s",)) -> None:
        self.planes = planes

    def read(self, lattices: Lattices, lanes: NDArray[np.intp]) -> Cells:
        stacks = [lattices.stack(plane, lanes) for plane in self.planes]
        # One plane may be a huge lattice, which is not worth a copy.
        return stacks[0][:, None] if len(stacks) == 1 else np.stack(stacks, axis=1)


class CountReader(Reader):
    """Reads [trial, observable]: the number of cells at which each observable holds."""

    def __init__(self, counter: Counter) -> None:
        self._counter, self.planes = counter, counter.observables.reads

    def read(self, lattices: Lattices, lanes: NDArray[np.intp]) -> NDArray[np.int64]:
        return self._counter.count(lattices)[:, lanes].T
