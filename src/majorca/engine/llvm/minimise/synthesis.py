"""This module builds truth tables from two-input gates, reusing whatever has been built already.

A table is an integer whose bit k is the output when cell i is bit i of k. A part of a circuit need be
right only on some rows, its `care`, so a gate built for another purpose often serves. Negation is free:
with and, and-not, or and xor to choose from, it can always be pushed on to the output.
"""

from bisect import insort
from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

from majorca.common.shapes import Offset
from majorca.rules import logic

JOINS = ("xor", "or", "and")
MOST_REUSED = 1000
# In gates, as fitted to timings on AVX2: a level of depth, and a value kept for one more column.
DEPTH_COST, WAITING_COST = 0.5, 1.0


class Cell(NamedTuple):
    plane: str
    offset: Offset


class Signal(NamedTuple):
    """A signal is a cell or a gate, read `shift` columns along. Gates are numbered after the cells."""

    number: int
    shift: int = 0
    negated: bool = False


class Step(NamedTuple):
    label: int  # logic.AND or logic.XOR
    first: Signal
    second: Signal


class Split(NamedTuple):
    """A split gets the rows right where a cell has a value, then joins on a part for the other rows."""

    cell: int
    value: int
    join: str  # one of JOINS


class Strategy(NamedTuple):
    """A strategy holds the decisions that shape a circuit.

    Parts are numbered as in a heap: the whole is 1, and part k splits into 2k and 2k + 1.
    """

    splits: tuple[Split, ...]  # one for each cell, in order of preference
    exceptions: dict[int, Split]  # by part
    least_share: float  # of the rows that a gate must settle, to be used in place of a split
    reach: int  # how many columns away a gate may be reused


@cache
def cell_tables(count: int) -> list[int]:
    """Return the truth table of each of so many cells: 0b1010 and 0b1100 for two."""
    full = (1 << (1 << count)) - 1
    return [full // ((1 << (1 << i)) + 1) << (1 << i) for i in range(count)]


def weight(cells: int) -> int:
    """Return the work of looking at one table, in units of somewhat under a microsecond."""
    return 1 + (1 << cells) // 2048


class Circuit:
    """A circuit holds the gates that one strategy builds for some tables.

    Each gate is held with the sign that gives 0 when all cells are 0. `known` gives the signal
    of each table built so far, and `pool` lists the tables that may be reused.
    """

    def __init__(self, cells: Sequence[Cell], tables: Sequence[int], strategy: Strategy) -> None:
        self.strategy, self.work = strategy, 0
        self.cells = cell_tables(len(cells))
        self.full = (1 << (1 << len(cells))) - 1
        self.steps: list[Step] = []
        self.parts: list[int] = []
        self.known = {table: Signal(i) for i, table in enumerate(self.cells)}
        self.depths = [0] * len(cells)
        self.pool = list(self.cells)  # the most preferred last
        self.ranks = dict.fromkeys(self.cells, 0.0)
        # For each cell and gate, its table at each shift that stays within the cells.
        self.shifted = [
            {
                other.offset.dx - cell.offset.dx: table
                for other, table in zip(cells, self.cells)
                if (other.plane, other.offset[1:]) == (cell.plane, cell.offset[1:])
            }
            for cell in cells
        ]
        self.outputs = [self._signal(self._build(table, self.full, 1)) for table in tables]

    def _signal(self, table: int) -> Signal:
        """Return the signal of a table that has been built, or whose negation has."""
        if table & 1:
            number, shift, _ = self.known[table ^ self.full]
            return Signal(number, shift, True)
        return self.known[table]

    def _gate(self, label: int, first: int, second: int) -> int:
        """Return the table of an AND or XOR of two built tables, and add the gate if it is new.

        The gate can also be read a few columns away, so those tables become known too.
        """
        full = self.full
        table = first & second if label == logic.AND else first ^ second
        if table in (0, full) or (table ^ full if table & 1 else table) in self.known:
            return table
        a, b = self._signal(first), self._signal(second)
        number, shifts = len(self.shifted), {}
        depth = 1 + max(self.depths[a.number], self.depths[b.number])
        self.depths.append(depth)
        for shift in range(-self.strategy.reach, self.strategy.reach + 1):
            left = self.shifted[a.number].get(a.shift + shift)
            right = self.shifted[b.number].get(b.shift + shift)
            if left is None or right is None:
                continue
            left ^= full if a.negated else 0
            right ^= full if b.negated else 0
            shifts[shift] = moved = left & right if label == logic.AND else left ^ right
            plain = moved ^ full if moved & 1 else moved
            if plain not in self.known:
                self.known[plain] = Signal(number, shift)
                self.ranks[plain] = -depth - 2 * abs(shift)
                insort(self.pool, plain, key=self.ranks.__getitem__)
                del self.pool[:-MOST_REUSED]
        if table & 1:
            shifts = {shift: moved ^ full for shift, moved in shifts.items()}
        self.shifted.append(shifts)
        self.steps.append(Step(label, a, b))
        return table

    def _build(self, target: int, care: int, part: int, must_settle: bool = False) -> int:
        """Return the table of a signal, built if need be, that agrees with the target on `care`.

        The ways are tried from the cheapest: a signal that exists, one gate on two that exist, an
        existing signal that settles some of the rows, and last a split on a cell. With
        `must_settle`, such a signal is used however few rows it settles.
        """
        full, ones = self.full, target & care
        zeros = ones ^ care
        if not ones or not zeros:
            return full if ones else 0
        self.work += (len(self.pool) + 30) * weight(len(self.cells))
        seen = {table & care: table for table in self.pool}
        if ones in seen:
            return seen[ones]
        if zeros in seen:
            return seen[zeros] ^ full

        # Each way is tried for the target, and for its negation, whose result `flip` turns back.
        signs = (ones, 0), (zeros, full)
        for wanted, flip in signs:
            for rows in reversed(seen):
                if rows ^ wanted in seen:
                    return self._gate(logic.XOR, seen[rows], seen[rows ^ wanted]) ^ flip

        rows_left, best_cover, best_flip = care.bit_count(), 0, 0
        for wanted, flip in signs:
            covers = self._tightest_covers(seen, wanted, care)
            for k, cover in enumerate(covers[:4]):
                for other in covers[k + 1 :]:
                    if cover & other & care == wanted:
                        return self._gate(logic.AND, cover, other) ^ flip
            if covers and (covered := (covers[0] & care).bit_count()) < rows_left:
                rows_left, best_cover, best_flip = covered, covers[0], flip
        settles_enough = rows_left <= care.bit_count() * (1 - self.strategy.least_share)
        if best_cover and (must_settle or settles_enough):
            rest = self._build(target ^ best_flip, care & best_cover, part)
            return self._gate(logic.AND, best_cover, rest) ^ best_flip

        return self._build_by_splitting(target, care, part)

    def _tightest_covers(self, seen: dict[int, int], wanted: int, care: int) -> list[int]:
        """Return the twelve signals with fewest ones on `care` that are 1 on all the wanted rows.

        Such a cover settles the rows on which it is 0. `seen` has the pool's tables, by their rows
        within `care`. The negation of a table is a cover if the table has none of the wanted rows.
        """
        covers = []
        for rows, table in seen.items():
            common = rows & wanted
            if not common:
                covers.append(table ^ self.full)
            elif common == wanted:
                covers.append(table)
        covers.sort(key=lambda cover: (cover & care).bit_count())
        return covers[:12]

    def _build_by_splitting(self, target: int, care: int, part: int) -> int:
        """Build the target on half of the rows, and then join on a part that mends the others."""
        full, ones = self.full, target & care
        zeros = ones ^ care
        half, join = self._half(ones, zeros, part)
        wanted, flip = (ones, 0) if join == "or" else (zeros, full)
        if join != "xor" and wanted & half and wanted & ~half:
            first = self._build(wanted, care ^ (wanted & ~half), 2 * part, must_settle=True)
            second = self._build(wanted, care & ~first, 2 * part + 1)
            return self._gate(logic.AND, first ^ full, second ^ full) ^ full ^ flip
        # This is Davio's expansion.
        first = self._build(target, half, 2 * part)
        correction = self._build(target ^ first, care, 2 * part + 1, must_settle=True)
        return self._gate(logic.XOR, first, correction)

    def _half(self, ones: int, zeros: int, part: int) -> tuple[int, str]:
        """Return the rows and the join of the strategy's first split whose cell is seen to matter.

        A cell is seen to matter if a one and a zero of the target differ in that cell alone. If
        no cell is, take the first split that divides the rows at all.
        """
        self.parts.append(part)
        care, strategy = ones | zeros, self.strategy
        options = list(strategy.splits)
        if part in strategy.exceptions:
            options.insert(0, strategy.exceptions[part])
        unclear = []
        for cell, value, join in options:
            high = self.cells[cell]
            half = care & high if value else care & ~high
            if half in (0, care):
                continue
            distance = 1 << cell
            if (ones & high) >> distance & zeros or (zeros & high) >> distance & ones:
                return half, join
            unclear.append((half, join))
        return unclear[0]

    @cached_property
    def cost(self) -> float:
        """Count the gates in use, and add something for depth and for values that wait in registers."""
        cells = len(self.cells)
        needs = {signal.number: (signal.shift, signal.shift) for signal in self.outputs}
        total = DEPTH_COST * max(self.depths[signal.number] for signal in self.outputs)
        for number in reversed(range(cells, len(self.shifted))):
            if number not in needs:
                continue
            least, most = needs[number]
            total += 1 + WAITING_COST * (most - least)
            for source, shift, _ in self.steps[number - cells][1:]:
                low, high = needs.get(source, (most + shift, most + shift))
                needs[source] = min(low, most + shift), max(high, most + shift)
        return total
