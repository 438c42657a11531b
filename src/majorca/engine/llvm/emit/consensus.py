"""Emits the check for consensus."""

from majorca.common.arithmetic import ceil_div
from majorca.engine.llvm.emit.builder import Value
from majorca.engine.llvm.emit.sweep import Sweep
from majorca.rules import logic

# The columns after which it asks whether the answer is known. Asking costs as much as four of them,
# which matters when many rows must be read. On a ring, the first few columns mostly settle it.
_LONGEST_PIECE, _LONGEST_PIECE_OF_A_RING = 32, 8


class ConsensusCheck:
    """Finds the lanes in which `s` is not uniform, and marks them in `differs`.

    It reads each row just after the sweep has written it, while the row is in cache. It stops looking
    as soon as the answer is known. Lanes that are `ignored` count as differing from the start.
    """

    def __init__(self, sweep: Sweep, is_checking: Value, ignored: Value) -> None:
        self.sweep, self.is_checking = sweep, is_checking
        code = sweep.code
        self.differs, self.open = code.variable(ignored), code.variable(is_checking)
        self.every_row()

    def every_row(self) -> None:
        with self.sweep.code.loop(0, self.sweep.rows) as y:
            self.row(y)

    def value(self) -> Value:
        """Return the first cell, which every other is compared with."""
        code, cells = self.sweep.code, self.sweep.cells
        return (
            code.splat(code.word(0) - (cells.words[0] & 1))
            if self.sweep.storage.packed
            else cells[0]
        )

    def reset(self, ignored: Value) -> None:
        self.differs.set(ignored)
        self.open.set(self.is_checking)

    def row(self, y: Value) -> None:
        sweep, code, columns = self.sweep, self.sweep.code, self.sweep.storage.columns
        is_ring = sweep.storage.rows == 1
        pieces = ceil_div(columns, _LONGEST_PIECE_OF_A_RING if is_ring else _LONGEST_PIECE)
        length = ceil_div(columns, pieces)
        with code.when(self.open.get()), code.block() as leave_if:
            first, cells = self.value(), sweep.cells + y * sweep.schedule.pitch
            with code.loop(0, columns, length) as x:
                # The last piece is moved back, so that it ends with the row.
                piece = cells + x.at_most(columns - length)
                found = self.differs.get()
                for k in range(length):
                    found = code.gate(logic.XOR_OR, [piece[k], first, found])
                self.differs.set(found)
                known = (
                    found.test("!=", 0).any()
                    if sweep.storage.packed
                    else ~found.test("!=", -1).any()
                )
                self.open.set(~known)
                leave_if(known)
