"""Emits the watch for consensus."""

from majorca.engine.llvm.emit.builder import Value
from majorca.engine.llvm.emit.sweep import Sweep
from majorca.rules import logic


class Watch:
    """Finds where `s` is not uniform. It reads each row just after the sweep has written it, while
    the row is in cache, and stops looking as soon as the answer is known."""

    def __init__(self, sweep: Sweep, watching: Value, ignored: Value) -> None:
        self.sweep, self.watching = sweep, watching
        code = sweep.code
        self.differs, self.open = code.variable(ignored), code.variable(watching)
        with code.loop(0, sweep.storage.rows) as y:
            self.row(y)

    def value(self) -> Value:
        """The first cell, which every other is compared with."""
        code, cells = self.sweep.code, self.sweep.cells
        return (
            code.splat(code.word(0) - (cells.words[0] & 1))
            if self.sweep.storage.packed
            else cells[0]
        )

    def reset(self, ignored: Value) -> None:
        self.differs.set(ignored)
        self.open.set(self.watching)

    def row(self, y: Value) -> None:
        sweep, code, columns = self.sweep, self.sweep.code, self.sweep.storage.columns
        length = -(-columns // -(-columns // 8))
        with code.when(self.open.get()), code.block() as leave_if:
            first, cells = self.value(), sweep.cells + y * sweep.schedule.pitch
            with code.loop(0, columns, length) as x:
                piece = cells + x.test("<", columns - length).select(x, columns - length)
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
