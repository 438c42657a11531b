"""Emits the filling of ghost cells, which join the two ends of a row or stand for a boundary."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, reduce
from operator import or_

from majorca.engine.layout import BLOCK, run_starts
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.schedule import Gate, Schedule, Storage
from majorca.rules.evaluation import Box
from majorca.spaces.space import FIXED_ENDS

_ALL = 2**64 - 1


@cache
def _sources(width: int, packed: bool, column: int) -> dict[tuple[int, int], int]:
    """Return the masks, by (column, rotation), of the words that hold a column's cells."""
    if not packed:
        return {(column % width, 0): _ALL}
    starts = run_starts(width)
    masks: defaultdict[tuple[int, int], int] = defaultdict(int)
    for bit, start in enumerate(starts):
        cell = (start + column) % width
        owner = bisect_right(starts[:width], cell) - 1
        masks[cell - starts[owner], (bit - owner) % BLOCK] |= 1 << bit
    return masks


def fill(row: Pointer, storage: Storage, columns: Iterable[int]) -> None:
    filled = {}
    for column in columns:
        sources = _sources(storage.shape.width, storage.packed, column)
        if sources != {(column, 0): _ALL}:
            parts = [row[source].rotate(by) & mask for (source, by), mask in sources.items()]
            filled[column] = reduce(or_, parts)
    for column, value in filled.items():
        row[column] = value


def _fixed_ends(code: Code, storage: Storage, plane: int) -> list[Value]:
    """Return the values of a plane beyond its low and its high edges."""
    return [~code.zero if end and plane == 0 else code.zero for end in FIXED_ENDS[storage.boundary]]


def pad(row: Pointer, storage: Storage, plane: int, columns: Iterable[int]) -> None:
    """Fill the ghost columns of a sliced row whose ends do not wrap."""
    if storage.boundary == "copy":
        left, right = row[0], row[storage.columns - 1]
    else:
        left, right = _fixed_ends(row.code, storage, plane)
    for column in columns:
        row[column] = left if column < 0 else right


def pad_rows(cells: Pointer, schedule: Schedule) -> None:
    """Fill the ghost rows of a sliced lattice whose edges do not wrap, with their ghost columns."""
    code, storage = cells.code, schedule.storage
    above, below = (schedule.ghosts.least.dy, 0), (0, schedule.ghosts.most.dy)
    for plane in range(schedule.planes):
        first = cells + plane * schedule.plane_size
        for (start, stop), edge, is_high in ((above, 0, True), (below, storage.rows, False)):
            if start == stop:
                continue
            nearest = first + min(edge, storage.rows - 1) * schedule.pitch
            with code.loop(edge + start, edge + stop) as y:
                row = first + y * schedule.pitch
                with code.loop(0, storage.columns) as x:
                    is_copy = storage.boundary == "copy"
                    row[x] = nearest[x] if is_copy else _fixed_ends(code, storage, plane)[is_high]
                pad(row, storage, plane, ghost_columns(storage, schedule.ghosts))


def ghost_columns(storage: Storage, box: Box) -> list[int]:
    return [*range(box.least.dx, 0), *range(storage.columns, storage.columns + box.most.dx)]


def within_layer(schedule: Schedule, y: Value) -> dict[int, Value]:
    """Return, for each edge, whether it reads within its layer while the sweep is at row y.

    A packed band begins with a layer, and a sliced sweep at its origin.
    """
    height = schedule.storage.shape.height
    first_row = 0 if schedule.storage.packed else schedule.origin[0]

    def stays(edge: Gate) -> Value:
        row = (y + (first_row + edge.box.most.dy + (height << 32))) % height  # never negative
        return (row + edge.label).below(height)

    return {gate.number: stays(gate) for gate in schedule.gates if gate.kind == "edge"}
