"""Plans how threads share the rows of one lattice.

Each thread owns some consecutive rows, and holds a halo of further rows on both sides. All that it
holds is cut into bands, one for each word of a vector. With two threads and two words:

    rows        . . 0 1 2 3 4 5 6 7 8 9 . .
    thread 0    h h 0 1 2 | 3 4 h h h              | parts the bands
    thread 1              h h 5 6 7 | 8 9 h h h

A thread's bands give each other their ghost rows at every step. Its outermost rows lack neighbours,
so they go wrong, and the error spreads inwards by the rule's reach at each step. Before it gets to the
thread's own rows, the threads meet and copy their halos afresh. Every row has its own stream of
coins, so a row of a halo gets the same coins as it does from its owner.

The shares are equal at first. But cores differ in speed, above all on a shared machine, so the kernel
gives a faster thread more rows as it runs. `emit/meetings.py` has that part.
"""

from typing import NamedTuple

from majorca.common.arithmetic import ceil_div
from majorca.common.shapes import Offset, Shape
from majorca.rules.rule import Rule

_LONGEST_INTERVAL = 32
# Of a thread's own rows, on each side. It must stay small, since a rule that `lower` folds around a
# short torus may read beyond its reach.
_HALO_SHARE = 1 / 80
MOST_UNEQUAL = 2  # No thread is taken to be more than this many times as fast as another.


def band_unit(shape: Shape) -> int:
    """A band is whole rows or, in 3D, whole layers, so that a vector's words reach an edge together."""
    return shape.height if shape.depth > 1 else 1


class Partition(NamedTuple):
    """How one lattice is shared. The bounds and the halo are counted in band units."""

    bounds: list[int]  # at first, thread k owns the units from bounds[k] up to bounds[k + 1]
    halo: int
    interval: int  # the most steps from one meeting of the threads to the next
    most_band_rows: int  # the height that the bands of the fastest thread may reach

    @property
    def threads(self) -> int:
        return len(self.bounds) - 1


def partition(shape: Shape, circuit: Rule, threads: int, bands: int) -> Partition:
    """Share a lattice among some threads, each of which cuts its share into so many bands."""
    unit, offset = band_unit(shape), Offset(*circuit.reach)
    units, reach = shape.rows // unit, offset.dz if shape.depth > 1 else offset.dy
    interval, halo = _LONGEST_INTERVAL, 0
    if threads > 1 and reach:
        widest_halo = _HALO_SHARE * ceil_div(units, threads)
        interval = min(_LONGEST_INTERVAL, 1 + int(widest_halo / reach))
        halo = reach * (interval - 1)
    most_owned = ceil_div(units * MOST_UNEQUAL, MOST_UNEQUAL + threads - 1)
    return Partition(
        bounds=[units * thread // threads for thread in range(threads + 1)],
        halo=halo,
        interval=interval,
        most_band_rows=unit * ceil_div(most_owned + 2 * halo, bands),
    )
