"""Emits one step: the sweep that a schedule plans, row by row. It is the same for both layouts."""

from collections.abc import Callable
from contextlib import nullcontext

from majorca.engine.llvm.emit import ghosts
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator, Replay, draw_row
from majorca.engine.llvm.emit.pieces import sweep_in_pieces
from majorca.engine.llvm.emit.row import RowEmitter
from majorca.engine.llvm.schedule import Base, Gate, Schedule
from majorca.engine.llvm.signatures import STREAM_WORDS

# This is added to row numbers, so that a remainder is never taken of a negative one.
_ROW_BIAS = 1 << 30


class Sweep:
    """Emits the steps of one group of lattices. To make one emits the filling of its ghost columns.

    Attributes:
        cells: Points at row 0, column 0 of the group's plane `s`.
        rows: How many rows it updates. By default, all that the storage has.
        choices: Points at the truth tables of the group's candidate, if the kernel sets it.
    """

    def __init__(
        self,
        code: Code,
        schedule: Schedule,
        group: Pointer,
        scratch: Value,
        rows: Value | None = None,
    ) -> None:
        self.code, self.schedule, self.storage = code, schedule, schedule.storage
        self.rows = rows or self.storage.rows
        self.cells = group + (schedule.top * schedule.pitch + schedule.left)
        self.scratch = code.vectors(scratch)
        self.choices = self.scratch
        with code.loop(0, self.rows) as y:
            self._fill_ghost_columns(y, list(range(len(self.storage.planes))))

    def step(self, streams: Pointer, after_row: Callable[[Value], None]) -> None:
        """Update rows 0 to `rows`, given their ghost rows.

        The loop begins above row 0, where it only draws the coins and computes the gates that the
        first rows will need.
        """
        code, schedule = self.code, self.schedule
        early_coin_rows = schedule.coin_box.span.dy
        # A sliced block has one stream, so the coins of its first rows must be drawn again for the
        # last rows, which lie next to them on the torus.
        must_replay = bool(schedule.recipes and early_coin_rows and not self.storage.packed)
        generator = Generator(code, streams) if must_replay or schedule.coin_in_sweep else None
        replay = Replay(generator) if generator and must_replay else None

        with code.loop(-max(schedule.early_rows, early_coin_rows), self.rows) as y:
            rows_drawn = y + early_coin_rows
            with code.when(rows_drawn.test(">=", 0)):
                if replay:
                    with code.when(self._must_rewind(rows_drawn), likely=False):
                        replay.rewind()
                if schedule.recipes and not schedule.coin_in_sweep:
                    with generator.lent() if generator else nullcontext():
                        self._draw_coins(y, streams)
            self._compute_row(y, generator, after_row)

        if replay:
            replay.finish()
        if generator:
            generator.save()

    def _must_rewind(self, rows_drawn: Value) -> Value:
        """Return whether the stream must go back, since the next row of coins is the lattice's first.

        If gates begin above the coins, their tosses there must be taken back too.
        """
        rows = self.storage.rows
        if self.schedule.early_rows <= self.schedule.coin_box.span.dy <= rows:  # it happens once
            return rows_drawn.test("==", rows)
        return (rows_drawn % rows).test("==", 0)

    def _compute_row(
        self, y: Value, generator: Generator | None, after_row: Callable[[Value], None]
    ) -> None:
        code, schedule = self.code, self.schedule
        early_gates = [gate for gate in schedule.gates if gate.head_start.dy]
        if schedule.pieces:
            with code.when(y.test(">=", -schedule.early_rows)):
                sweep_in_pieces(code, schedule, self._bases(y, schedule.gates), self.scratch, y)
        elif early_gates:
            with code.when((y + schedule.early_rows).below(schedule.early_rows), likely=False):
                self._emit_row(y, early_gates, generator, writes=False)
        with code.when(y.test(">=", 0)):
            if not schedule.pieces:
                self._emit_row(y, schedule.gates, generator, writes=True)
            self._fill_ghost_columns(y, list(schedule.outputs))
            after_row(y)

    def _emit_row(
        self, y: Value, gates: list[Gate], generator: Generator | None, writes: bool
    ) -> None:
        bases = self._bases(y, gates)
        RowEmitter(self.code, self.schedule, y, bases, self.choices, generator).emit(gates, writes)

    def _fill_ghost_columns(self, y: Value, planes: list[int]) -> None:
        schedule = self.schedule
        columns = ghosts.ghost_columns(self.storage, schedule.ghosts)
        for plane in planes:
            row = self.cells + y * schedule.pitch + plane * schedule.plane_size
            if self.storage.boundary == "wrap":
                ghosts.fill(row, self.storage, columns)
            else:
                ghosts.pad(row, self.storage, plane, columns)

    def _slot(self, depth: int, y: Value) -> Pointer:
        """Return where the line buffers of one depth hold row y."""
        if depth == 1:
            return self.scratch
        return self.scratch + (y + _ROW_BIAS) % depth * self.schedule.slot_size[depth]

    def _draw_coins(self, y: Value, streams: Pointer) -> None:
        """Fill each coin's line buffer with the furthest row that is needed at row y."""
        schedule, storage = self.schedule, self.storage
        row = y + schedule.coin_box.most.dy
        slot = self._slot(schedule.coin_depth, row)
        rows = [slot + schedule.buffer_place["coin", k][1] for k in range(len(schedule.recipes))]
        state = streams + (row + schedule.top) * STREAM_WORDS if storage.packed else streams
        ahead = self.cells + (y + schedule.ghosts.most.dy) * schedule.pitch
        draw_row(self.code, schedule.recipes, storage.columns, state, rows, ahead)
        for k, box in schedule.coin_boxes.items():
            # Cells that are held twice, in a packed row's last word, must see the same coin.
            ghosts.fill(
                rows[k], storage, [*ghosts.ghost_columns(storage, box), storage.columns - 1]
            )

    def _bases(self, y: Value, gates: list[Gate]) -> dict[Base, Pointer]:
        """Work out the addresses of the rows that some gates use, outside the loop over columns."""
        schedule = self.schedule
        bases = {(0, 0): self.cells + y * schedule.pitch}
        read = {(each.kind, each.number, each.y) for gate in gates for each in gate.reads}
        written = {("gate", number, 0) for number in schedule.line_buffers}
        for kind, number, dy in sorted(read | written):
            if (kind, number) in schedule.buffer_place:
                depth, _ = schedule.buffer_place[kind, number]
                if (depth, dy % depth) not in bases:
                    bases[depth, dy % depth] = self._slot(depth, y + dy)
        return bases
