"""Decides which rows of one lattice each thread holds, and what must be copied between steps.

Each thread owns some consecutive rows, and holds a halo of further rows on both sides. All that it
holds is cut into bands, one for each word of a vector. With two threads and two words:

    rows        . . 0 1 2 3 4 5 6 7 8 9 . .
    thread 0    h h 0 1 2 | 3 4 h h h              | parts the bands
    thread 1              h h 5 6 7 | 8 9 h h h

A thread's bands give each other their ghost rows at every step. Its outermost rows lack neighbours,
so they go wrong, and the error spreads inwards by the rule's reach at each step. Before it gets to the
thread's own rows, the threads meet and copy their halos afresh. Every row has its own stream of
coins, so a row of a halo gets the same coins as it does from its owner.

Cores differ in speed, above all on a shared machine, so a faster thread is given more rows.
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.common.shapes import Offset, Shape
from majorca.rules.rule import Rule

Rows = NDArray[np.intp]

_LONGEST_INTERVAL = 32
_HALO_SHARE = 1 / 80  # of a thread's own rows, on each side
_MOST_SPEED = 1.4  # against the threads' mean. A thread is never taken to be faster, or slower.


def band_unit(shape: Shape) -> int:
    """A band is whole rows or, in 3D, whole layers, so that a vector's words reach an edge together."""
    return shape.height if shape.depth > 1 else 1


class Places(NamedTuple):
    """Some stored rows, each given by its thread, its band and its row within the band."""

    threads: Rows
    bands: Rows
    rows: Rows


class Partition:
    """Rows are numbered on past the lattice's edges, so that those of a thread are consecutive.

    Attributes:
        interval: The most steps from one meeting of the threads to the next.
        most_band_rows: The height that the bands of the fastest thread may reach.
        band_rows: For each thread, the height of its bands.
        first_rows: For [thread, band], the number of its first row.
    """

    def __init__(self, shape: Shape, circuit: Rule, threads: int, bands: int) -> None:
        self._height, self.threads, self.bands = shape.rows, threads, bands
        self._unit, offset = band_unit(shape), Offset(*circuit.reach)
        self._units = shape.rows // self._unit
        reach = offset.dz if shape.depth > 1 else offset.dy
        self.interval = _LONGEST_INTERVAL
        if threads > 1 and reach:
            equal_share = ceil_div(self._units, threads)
            self.interval = min(_LONGEST_INTERVAL, 1 + int(_HALO_SHARE * equal_share / reach))
        self._halo = reach * (self.interval - 1) if threads > 1 else 0
        largest_share = _MOST_SPEED / (_MOST_SPEED + (threads - 1) / _MOST_SPEED)
        most_owned = min(self._units, int(largest_share * self._units) + 2)
        self.most_band_rows = self._unit * ceil_div(most_owned + 2 * self._halo, bands)
        self._share_out(np.ones(threads))

    def _share_out(self, speeds: NDArray[np.float64]) -> None:
        ends = np.rint(np.cumsum([0, *speeds]) / speeds.sum() * self._units).astype(np.intp)
        self._bounds = self._unit * ends  # of the owned rows
        self._tops = self._bounds[:-1] - self._unit * self._halo
        held = np.diff(ends) + 2 * self._halo
        self.band_rows = self._unit * np.array([ceil_div(units, self.bands) for units in held])
        self.first_rows = self._tops[:, None] + self.band_rows[:, None] * np.arange(self.bands)

    def for_speeds(self, speeds: NDArray[np.float64]) -> Self:
        """Return a partition under which threads of these speeds would take equally long."""
        other = copy(self)
        other._share_out(np.clip(speeds / speeds.mean(), 1 / _MOST_SPEED, _MOST_SPEED))
        return other

    def _place_in(self, threads: Rows, rows: Rows) -> Places:
        return Places(threads, *np.divmod(rows - self._tops[threads], self.band_rows[threads]))

    def homes(self, rows: Rows) -> Places:
        """Return where some rows of the lattice are held by the threads that own them."""
        rows = rows % self._height
        return self._place_in(np.searchsorted(self._bounds, rows, side="right") - 1, rows)

    def _stored(self, thread: int, rows_in_band: Rows) -> tuple[Places, Rows]:
        """Return the places of some rows of each of a thread's bands, and those rows' numbers."""
        bands, rows = (each.ravel() for each in np.meshgrid(np.arange(self.bands), rows_in_band))
        numbers = self.first_rows[thread, bands] + rows
        return Places(np.full_like(bands, thread), bands, rows), numbers

    def ghost_copies(self, thread: int, ghost_rows: Rows) -> tuple[Places, Places]:
        """Return the ghost rows that a thread fills from its own bands, and their sources."""
        to, rows = self._stored(thread, ghost_rows)
        if self.threads == 1:
            return to, self.homes(rows)
        top = self._tops[thread]
        is_held = (top <= rows) & (rows < top + self.bands * self.band_rows[thread])
        to = Places(*(part[is_held] for part in to))
        return to, self._place_in(to.threads, rows[is_held])

    def halo_copies(self, thread: int, ghost_rows: Rows) -> tuple[Places, Places]:
        """Return the rows that a thread stores but does not own, and their sources."""
        every_row = np.concatenate([np.arange(self.band_rows[thread]), ghost_rows])
        to, rows = self._stored(thread, every_row)
        is_foreign = (rows < self._bounds[thread]) | (rows >= self._bounds[thread + 1])
        return Places(*(part[is_foreign] for part in to)), self.homes(rows[is_foreign])
