"""This module has the choices that settle an ambiguous file, and the steps that readers share."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote
from majorca.common.lattices import Cells
from majorca.common.limits import check_size
from majorca.common.shapes import Shape, Size, parse_size

Columns = str | int | Iterable[str | int]


def _words(given: Columns | None) -> tuple[str, ...]:
    if given is None:
        return ()
    parts = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return tuple(word.strip() for part in parts for word in str(part).split(","))


@dataclass
class Reading:
    size: Shape | None = None
    """This is the size of one layer."""
    threshold: float | None = None
    coordinates: str | None = None
    spins: bool = False
    empty: int | None = None
    several: bool = False
    """The user expects frames, so blocks of rows are never joined."""
    one: str | None = None
    """This is the symbol that stands for 1."""
    keeps_axes: bool = False
    """The user expects cubes, so an axis of length 1 is a side like any other."""
    cells: Shape | None = None
    """The picture shows so many cells, enlarged and perhaps ruled. `transpose` does not turn it."""
    columns: tuple[str, ...] = ()
    """These names, numbers or ranges give the columns that hold the cells. Empty means all."""
    drop: tuple[str, ...] = ()
    transpose: bool = False
    """Rows and columns will be swapped after reading. No reader does that itself."""
    for_starts: bool = False
    """The size is also that of a run, so it pads only lattices whose file leaves their size open."""
    expects_rings: bool = False
    """The starts are for 1D schemes, so a row of a table is no flattened board."""
    is_size_inferred: bool = False
    notes: list[str] = field(default_factory=list)
    labels: set[tuple[str, ...]] = field(default_factory=set)
    """Each table that was read adds the names of the cells in a row, after any transposing."""

    def __post_init__(self) -> None:
        if self.coordinates not in (None, "xy", "rc"):
            raise MajorcaError(f"coordinates are 'xy' or 'rc', not {quote(self.coordinates)}")
        if self.empty not in (None, 0, 1):
            raise MajorcaError(f"an empty cell can be 0 or 1, not {quote(self.empty)}")
        if self.threshold is not None and not 0 <= self.threshold <= 255:
            raise MajorcaError(f"the threshold is from 0 to 255, not {self.threshold}")
        if self.cells is not None and self.cells.depth > 1:
            raise MajorcaError(f"--cells is WIDTHxHEIGHT, of one picture, not {self.cells}")

    @classmethod
    def of(
        cls,
        cells: Size | None = None,
        one: str | int | None = None,
        columns: Columns | None = None,
        drop: Columns | None = None,
        **others: Any,
    ) -> "Reading":
        """Make a reading from the keywords of `load`, as the user writes them."""
        return cls(
            cells=None if cells is None else parse_size(cells),
            one=None if one is None else str(one),
            columns=_words(columns),
            drop=_words(drop),
            **others,
        )

    @property
    def chooses(self) -> bool:
        """Tell whether the user says which columns hold the cells."""
        return bool(self.columns or self.drop)

    @property
    def may_pad(self) -> bool:
        return self.is_size_inferred or not self.for_starts

    def inferred(self, width: int, height: int) -> None:
        self.is_size_inferred = True
        if self.size is None:
            self.notes.append(
                f"the file gives no size, so {width}x{height} was inferred from its cells; "
                "--size pads it with zeros"
            )

    def corner(self, low: tuple[int, int], high: tuple[int, int]) -> tuple[int, int]:
        """Return the (x, y) of the top-left cell: the origin if cells from `low` to `high` fit the
        size.
        """
        if self.size and min(low) >= 0 and high[0] < self.size.width and high[1] < self.size.height:
            return 0, 0
        if self.size and low != (0, 0):
            self.notes.append(
                f"the coordinates do not fit the size, so x = {low[0]}, y = {low[1]} was moved to "
                "the top-left corner"
            )
        return low


SPINS = "the cells are -1 and 1: give --spins to read -1 as 0"
COORDINATES = (
    "this looks like a list of coordinates: give --coordinates xy (column, row) "
    "or --coordinates rc (row, column)"
)


def from_points(points: NDArray[np.int64], reading: Reading) -> Cells:
    """Return the cells at [(x, y), ...], in their bounding box or, if they fit `--size`, where they
    are.
    """
    if not len(points):
        if reading.size is None:
            raise MajorcaError("the file lists no cells and gives no size: give --size")
        return np.zeros(reading.size.axes, np.uint8)
    points = points - reading.corner(tuple(points.min(0).tolist()), tuple(points.max(0).tolist()))
    width, height = (points.max(0) + 1).tolist()
    check_size(width, height)
    reading.inferred(width, height)
    cells = np.zeros((height, width), np.uint8)
    cells[points[:, 1], points[:, 0]] = 1
    return cells


def from_numbers(array: NDArray[Any], reading: Reading) -> Cells:
    """Make cells from an array of any numeric type."""
    if array.ndim not in (1, 2):
        raise MajorcaError(f"the array has shape {array.shape}, but a lattice has one or two axes")
    array = np.atleast_2d(array)
    pairs = array.shape[1] == 2 and bool(((abs(array) < 1e15) & (array == np.rint(array))).all())
    if reading.coordinates:
        if not pairs:
            raise MajorcaError("coordinates must be pairs of whole numbers, one pair a row")
        points = array.astype(np.int64)[:, :: 1 if reading.coordinates == "xy" else -1]
        return from_points(points, reading)
    check_size(array.shape[1], array.shape[0])
    zero = -1 if reading.spins else 0
    zeros = np.count_nonzero(array == zero)
    ones = array == 1
    if zeros + np.count_nonzero(ones) < array.size:
        bad = ~ones & (array != zero)
        y, x = np.unravel_index(bad.argmax(), bad.shape)
        allowed = "-1 or 1" if reading.spins else "0 or 1"
        hint = f"; {COORDINATES}" if pairs else ""
        hint = f"; {SPINS}" if (ones | (array == -1)).all() else hint
        raise MajorcaError(f"row {y + 1}, column {x + 1} is {array[y, x]}, not {allowed}{hint}")
    return np.ascontiguousarray(ones).view(np.uint8)


@contextmanager
def damage_of(
    what: str, explain: Callable[[Exception], str | None] | None = None
) -> Iterator[None]:
    """Report any error as damage to the file, since libraries raise errors of many types.

    `explain` may give a better message for an error, or return None.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MajorcaError:
        raise
    except Exception as error:
        message = explain(error) if explain else None
        cause = " ".join(str(error).split())
        raise MajorcaError(message or f"the {what} is damaged: {cause}") from None
