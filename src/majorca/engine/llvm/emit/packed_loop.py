"""Emits the kernel for one lattice. If threads share it, they meet once in every few steps."""

from collections.abc import Callable

from llvmlite import ir

from majorca.engine.llvm.emit.builder import INT32, Code, Pointer, Value
from majorca.engine.llvm.emit.consensus import ConsensusCheck
from majorca.engine.llvm.emit.sweep import Sweep
from majorca.engine.llvm.schedule import Schedule
from majorca.engine.llvm.signatures import ABORT, ARRIVED, BUSY, FLAGS, LINE, MIXED, PackedCall

_SPINS = 2000


class _Barrier:
    """Emits waits for all the threads. Each wait leaves the loop of steps if the run is aborted."""

    def __init__(self, code: Code, call: PackedCall[Value]) -> None:
        self._code, self._call = code, call
        self._shared = code.vectors(call.shared).words
        self._arrivals_awaited = code.variable(0)

    def _peek(self, word: int) -> Value:
        address = (self._shared + word).raw
        loaded = self._code.ir.load_atomic(address, "acquire", 8, typ=self._shared.element)
        return Value(self._code, loaded)

    def wait(self, leave_steps_if: Callable[[Value], None]) -> None:
        code, call = self._code, self._call
        self._arrivals_awaited.set(goal := self._arrivals_awaited.get() + call.threads)
        code.ir.atomic_rmw("add", (self._shared + ARRIVED).raw, code.word(1).raw, "acq_rel")
        spins = code.variable(0)
        with code.block(repeat=True) as leave_if:
            leave_if(self._peek(ARRIVED).test(">=", goal))
            leave_if(self._peek(ABORT).test("!=", 0))
            spins.set(spins.get() + 1)
            if code.target.is_x86:
                code.intrinsic("llvm.x86.sse2.pause")
            # With more threads than free cores, the one that we wait for may need this core.
            with code.when(spins.get().test(">", _SPINS)):
                pause = code.ir.inttoptr(call.pause.raw, ir.FunctionType(INT32, []).as_pointer())
                code.ir.call(pause, [])
        leave_steps_if(self._peek(ABORT).test("!=", 0))


def _copy_rows(code: Code, schedule: Schedule, work: Pointer, copies: Value, count: Value) -> None:
    """Copy rows between bands. A band is one word of each vector, so a row is strided."""
    offsets, stride = code.vectors(copies).words, code.vector_words
    with code.loop(0, count) as k:
        to, source = work + offsets[k * 2], work + offsets[k * 2 + 1]

        def copy(first: Value, length: int) -> None:
            for x in range(length):
                (to + first * stride)[x * stride] = (source + first * stride)[x * stride]

        code.repeat(schedule.pitch, 4, copy)


def _report_state(code: Code, call: PackedCall[Value], check: ConsensusCheck) -> None:
    """Write, in this thread's flag, the value that fills its bands, or that they are mixed."""
    is_mixed = check.differs.get().test("!=", 0).any()
    flag = is_mixed.select(code.word(MIXED), check.sweep.cells.words[0] & 1)
    code.vectors(call.shared).words[call.me * LINE + FLAGS] = flag


def _is_absorbed(code: Code, call: PackedCall[Value]) -> Value:
    """Return whether every thread's flag shows one value, which ends the trial."""
    seen = code.variable(0)  # has bit k set if some flag is k
    with code.loop(0, call.threads) as thread:
        seen.set(
            seen.get() | code.word(1) << code.vectors(call.shared).words[thread * LINE + FLAGS]
        )
    by_zeros = seen.get().test("==", 0b01) & call.zeros_end.test("!=", 0)
    by_ones = seen.get().test("==", 0b10) & call.ones_end.test("!=", 0)
    return by_zeros | by_ones


def emit_packed(code: Code, schedule: Schedule) -> None:
    with code.entry(PackedCall) as call:
        work = code.vectors(call.work)
        rows = call.rows if schedule.storage.is_shared else None
        sweep = Sweep(code, schedule, work + call.me * schedule.group_size, call.scratch, rows)
        streams = code.vectors(call.streams) + call.me * (4 * schedule.stored_rows)
        is_checking = (call.zeros_end | call.ones_end).test("!=", 0)
        check = ConsensusCheck(sweep, is_checking, code.zero)
        barrier, counter = _Barrier(code, call), code.variable(0)
        busy, last_met = (
            code.vectors(call.shared).words + call.me * LINE,
            code.variable(code.clock()),
        )

        def meet(leave_if: Callable[[Value], None]) -> None:
            busy[BUSY] += code.clock() - last_met.get()
            barrier.wait(leave_if)
            _copy_rows(code, schedule, work.words, call.halo_copies, call.halo_copy_count)
            with code.when(is_checking):
                check.reset(code.zero)
                check.every_row()
                _report_state(code, call, check)
            barrier.wait(leave_if)
            with code.when(is_checking):
                leave_if(_is_absorbed(code, call))
            last_met.set(code.clock())

        with code.block(repeat=True) as leave_if:
            step = counter.get()
            is_last = step.test("==", call.stop)
            if schedule.storage.is_shared:
                with code.when((step % call.interval).test("==", 0) | is_last):
                    meet(leave_if)
            else:
                with code.when(is_checking):
                    _report_state(code, call, check)
                    leave_if(_is_absorbed(code, call))
                check.reset(code.zero)
            leave_if(is_last)
            _copy_rows(code, schedule, work.words, call.ghost_copies, call.ghost_copy_count)
            sweep.step(streams, (lambda _: None) if schedule.storage.is_shared else check.row)
            counter.set(step + 1)
        code.finish(counter.get())
