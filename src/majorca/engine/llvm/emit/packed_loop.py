"""Emits the kernel for one lattice, whose threads meet twice a step."""

from llvmlite import ir

from majorca.engine.llvm.emit.builder import INT32, Code, Pointer, Value
from majorca.engine.llvm.emit.consensus import ConsensusCheck
from majorca.engine.llvm.emit.sweep import Sweep
from majorca.engine.llvm.schedule import Schedule
from majorca.engine.llvm.signatures import ABORT, ARRIVED, FLAGS, LINE, PackedCall

MIXED = 2
_SPINS = 2000


def _barrier(code: Code, shared: Pointer, goal: Value, pause: Value) -> Value:
    """Wait until the arrivals reach a goal. True if the run was aborted instead."""

    def peek(k: int) -> Value:
        return Value(code, code.ir.load_atomic((shared + k).raw, "acquire", 8, typ=shared.element))

    code.ir.atomic_rmw("add", (shared + ARRIVED).raw, code.word(1).raw, "acq_rel")
    spins = code.variable(0)
    with code.block(repeat=True) as leave_if:
        leave_if(peek(ARRIVED).test(">=", goal))
        leave_if(peek(ABORT).test("!=", 0))
        spins.set(spins.get() + 1)
        if code.target.is_x86:
            code.intrinsic("llvm.x86.sse2.pause")
        # With more threads than free cores, the one that we wait for may need this core.
        with code.when(spins.get().test(">", _SPINS)):
            code.ir.call(code.ir.inttoptr(pause.raw, ir.FunctionType(INT32, []).as_pointer()), [])
    return peek(ABORT).test("!=", 0)


def emit_packed(code: Code, schedule: Schedule) -> None:
    with code.entry(PackedCall) as call:
        me, threads = call.me, call.threads
        sweep = Sweep(
            code, schedule, code.vectors(call.work) + me * schedule.group_size, call.scratch
        )
        shared, words = code.vectors(call.shared).words, code.vectors(call.work).words
        counter = code.variable(0)
        goal = code.variable(0)
        is_checking = (call.zeros_end | call.ones_end).test("!=", 0)
        check = ConsensusCheck(sweep, is_checking, code.zero)
        with code.block(repeat=True) as leave_if:

            def meet() -> None:
                with code.when(threads.test(">", 1)):
                    goal.set(goal.get() + threads)
                    leave_if(_barrier(code, shared, goal.get(), call.pause))

            with code.when(is_checking):
                mixed = check.differs.get().test("!=", 0).any()
                shared[me * LINE + FLAGS] = mixed.select(code.word(MIXED), sweep.cells.words[0] & 1)
            meet()
            with code.when(is_checking):
                seen = code.variable(0)
                with code.loop(0, threads) as k:
                    seen.set(seen.get() | code.word(1) << shared[k * LINE + FLAGS])
                all_zeros, all_ones = seen.get().test("==", 1), seen.get().test("==", 2)
                leave_if(
                    all_zeros & call.zeros_end.test("!=", 0)
                    | all_ones & call.ones_end.test("!=", 0)
                )
            leave_if(counter.get().test("==", call.stop))
            with code.loop(
                0, len(schedule.ghost_rows) * code.vector_words * len(schedule.storage.planes)
            ) as k:
                to, source = (
                    words + code.vectors(call.copies).words[k * 2 + side] for side in (0, 1)
                )

                def copy(first: Value, length: int) -> None:
                    a, b = to + first * code.vector_words, source + first * code.vector_words
                    for x in range(length):
                        a[x * code.vector_words] = b[x * code.vector_words]

                code.repeat(schedule.pitch, 4, copy)
            meet()
            check.reset(code.zero)
            sweep.step(code.vectors(call.streams) + me * (4 * schedule.stored_rows), check.row)
            counter.set(counter.get() + 1)
        code.finish(counter.get())
