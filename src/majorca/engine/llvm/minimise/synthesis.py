"""Builds truth tables from two-input gates, reusing whatever has been built already.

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
    """A cell or, numbered after the cells, a gate; read `shift` columns along."""

    number: int
    shift: int = 0
    negated: bool = False


class Step(NamedTuple):
    label: int  # logic.AND or logic.XOR
    first: Signal
    second: Signal


class Split(NamedTuple):
    """Get the rows right where a cell has a value, then join on a part for the other rows."""

    cell: int
    value: int
    join: str  # one of JOINS


class Plan(NamedTuple):
    """The decisions that shape a circuit. Parts are numbered as in a heap, the whole being 1."""

    splits: tuple[Split, ...]  # one for each cell, in order of preference
    exceptions: dict[int, Split]  # by part
    least_share: float  # of the rows that a gate must settle, to be used in place of a split
    reach: int  # how many columns away a gate may be reused


@cache
def cell_tables(count: int) -> list[int]:
    full = (1 << (1 << count)) - 1
    return [full // ((1 << (1 << i)) + 1) << (1 << i) for i in range(count)]


def weight(cells: int) -> int:
    """The work of looking at one table. A unit takes somewhat under a microsecond."""
    return 1 + (1 << cells) // 2048


class Circuit:
    """Gates for some tables. Each is held with the sign that gives 0 when all cells are 0."""

    def __init__(self, cells: Sequence[Cell], tables: Sequence[int], plan: Plan) -> None:
        self.plan, self.work = plan, 0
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
        if table & 1:
            number, shift, _ = self.known[table ^ self.full]
            return Signal(number, shift, True)
        return self.known[table]

    def _gate(self, label: int, first: int, second: int) -> int:
        full = self.full
        table = first & second if label == logic.AND else first ^ second
        if table in (0, full) or (table ^ full if table & 1 else table) in self.known:
            return table
        a, b = self._signal(first), self._signal(second)
        number, shifts = len(self.shifted), {}
        depth = 1 + max(self.depths[a.number], self.depths[b.number])
        self.depths.append(depth)
        for shift in range(-self.plan.reach, self.plan.reach + 1):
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
        """The table of a signal, built if need be, that agrees with the target on `care`."""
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
        for wanted, flip in ((ones, 0), (zeros, full)):
            for rows in reversed(seen):
                if rows ^ wanted in seen:
                    return self._gate(logic.XOR, seen[rows], seen[rows ^ wanted]) ^ flip

        # A signal that is 1 wherever the target is settles the rows where it is 0; dually for zeros.
        best = care.bit_count(), 0, 0
        for wanted, flip in ((ones, 0), (zeros, full)):
            covers = [
                seen[rows] if common else seen[rows] ^ full
                for rows in seen
                if not (common := rows & wanted) or common == wanted
            ]
            ranked = sorted(((cover & care).bit_count(), k) for k, cover in enumerate(covers))
            tightest = [covers[k] for _, k in ranked[:12]]
            for k, cover in enumerate(tightest[:4]):
                for other in tightest[k + 1 :]:
                    if cover & other & care == wanted:
                        return self._gate(logic.AND, cover, other) ^ flip
            if ranked and ranked[0][0] < best[0]:
                best = ranked[0][0], tightest[0], flip
        left, cover, flip = best
        if cover and (must_settle or left <= care.bit_count() * (1 - self.plan.least_share)):
            rest = self._build(target ^ flip, care & cover, part)
            return self._gate(logic.AND, cover, rest) ^ flip

        half, join = self._half(ones, zeros, part)
        wanted, flip = (ones, 0) if join == "or" else (zeros, full)
        if join != "xor" and wanted & half and wanted & ~half:
            first = self._build(wanted, care ^ (wanted & ~half), 2 * part, must_settle=True)
            second = self._build(wanted, care & ~first, 2 * part + 1)
            return self._gate(logic.AND, first ^ full, second ^ full) ^ full ^ flip
        # Davio's expansion.
        first = self._build(target, half, 2 * part)
        correction = self._build(target ^ first, care, 2 * part + 1, must_settle=True)
        return self._gate(logic.XOR, first, correction)

    def _half(self, ones: int, zeros: int, part: int) -> tuple[int, str]:
        """The rows and join of the plan's first split whose cell is seen to matter."""
        self.parts.append(part)
        care, plan = ones | zeros, self.plan
        options = list(plan.splits)
        if part in plan.exceptions:
            options.insert(0, plan.exceptions[part])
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
        """The gates in use, with something for depth and for values that wait in registers."""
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
