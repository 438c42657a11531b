"""Emits what the threads of one lattice do together: wait, look for a consensus, and share out rows.

Each thread writes only its own `Report`, and reads the others' only while their owners cannot be
writing them. So all the threads come to the same decisions.
"""

from collections.abc import Callable

from llvmlite import ir

from majorca.engine.llvm.bands import MOST_UNEQUAL
from majorca.engine.llvm.emit.builder import INT32, Code, Pointer, Value
from majorca.engine.llvm.emit.consensus import ConsensusCheck
from majorca.engine.llvm.signatures import ABORT, ARRIVED, LINE, MIXED, REPORTS, PackedCall, Report

_SPINS = 2000
# Rows are shared out anew once a thread has waited as long as this many steps take. That costs five.
_PATIENCE = 24
_FINE = 1 << 10  # Speeds are whole numbers, so they are scaled up by this.


class Meetings:
    """`mine` points at this thread's report."""

    def __init__(self, code: Code, call: PackedCall[Value]) -> None:
        self._code, self._call = code, call
        self._shared = code.vectors(call.shared).words
        self._arrivals_awaited = code.variable(0)
        self.mine = self._report_of(call.me)

    def _report_of(self, thread: Value) -> Pointer:
        return self._shared + REPORTS + thread * LINE

    def _peek(self, word: int) -> Value:
        address = (self._shared + word).raw
        loaded = self._code.ir.load_atomic(address, "acquire", 8, typ=self._shared.element)
        return Value(self._code, loaded)

    def wait(self, finish_if: Callable[[Value], None]) -> None:
        """Wait for all the threads, or finish if the run is aborted."""
        code, call = self._code, self._call
        self._arrivals_awaited.set(goal := self._arrivals_awaited.get() + call.threads)
        code.ir.atomic_rmw("add", (self._shared + ARRIVED).raw, code.word(1).raw, "acq_rel")
        spins = code.variable(0)
        with code.block(repeat=True) as leave_if:
            leave_if(self._peek(ARRIVED).test(">=", goal))
            finish_if(self._peek(ABORT).test("!=", 0))
            spins.set(spins.get() + 1)
            if code.target.is_x86:
                code.intrinsic("llvm.x86.sse2.pause")
            # With more threads than free cores, the one that we wait for may need this core.
            with code.when(spins.get().test(">", _SPINS)):
                pause = code.ir.inttoptr(call.pause.raw, ir.FunctionType(INT32, []).as_pointer())
                code.ir.call(pause, [])

    def report_state(self, check: ConsensusCheck) -> None:
        """Report the value that fills this thread's bands, or that they are mixed."""
        is_mixed = check.differs.get().test("!=", 0).any()
        value = check.sweep.cells.words[0] & 1
        self.mine[Report.STATE] = is_mixed.select(self._code.word(MIXED), value)

    def is_absorbed(self) -> Value:
        """Return whether every thread reports one value, which ends the trial."""
        code, call = self._code, self._call
        seen = code.variable(0)  # has bit k set if some thread reports k
        with code.loop(0, call.threads) as thread:
            seen.set(seen.get() | code.word(1) << self._report_of(thread)[Report.STATE])
        by_zeros = seen.get().test("==", 0b01) & call.zeros_end.test("!=", 0)
        by_ones = seen.get().test("==", 0b10) & call.ones_end.test("!=", 0)
        return by_zeros | by_ones

    def _extremes(self, measure: Callable[[Pointer], Value]) -> tuple[Value, Value]:
        """Return the least and the most that some measure of the threads' reports comes to."""
        least, most = (self._code.variable(measure(self.mine)) for _ in range(2))
        with self._code.loop(0, self._call.threads) as thread:
            value = measure(self._report_of(thread))
            least.set(value.at_most(least.get()))
            most.set(value.at_least(most.get()))
        return least.get(), most.get()

    def is_uneven(self) -> Value:
        """Return whether some thread has waited long enough to repay sharing out the rows anew."""
        least, most = self._extremes(lambda report: report[Report.BUSY])
        return ((most - least) * self.mine[Report.STEPS]).test(">", most * _PATIENCE)

    def fair_share(self, units: int) -> tuple[Value, Value]:
        """Return where this thread's share must begin and end, for all threads to take equally long."""
        code, call = self._code, self._call
        _, longest = self._extremes(lambda report: report[Report.BUSY])
        tick = longest // _FINE + 1

        def speed(report: Pointer) -> Value:
            owned = report[Report.END] - report[Report.FIRST]
            return owned * (_FINE * _FINE) // (report[Report.BUSY] // tick + 1)

        # The bound keeps each share within the room that `bands.partition` has made for it.
        slowest, _ = self._extremes(speed)
        before, up_to, total = (code.variable(0) for _ in range(3))
        with code.loop(0, call.threads) as thread:
            weight = (speed(self._report_of(thread)) * _FINE // slowest).at_most(
                MOST_UNEQUAL * _FINE
            )
            with code.when(thread.test("==", call.me)):
                before.set(total.get())
                up_to.set(total.get() + weight)
            total.set(total.get() + weight)
        return before.get() * units // total.get(), up_to.get() * units // total.get()
