"""Emits the loops round the sweep: steps, ghost rows, and the watch for consensus."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import lru_cache
from typing import NamedTuple

from llvmlite import ir

from majorca.engine.base import Tick, no_tick
from majorca.engine.native import target as targets
from majorca.engine.native.builder import FLAG, INT32, Code, Pointer, Value
from majorca.engine.native.schedule import Schedule, Shape
from majorca.engine.native.sweep import Sweep
from majorca.engine.native.target import Target
from majorca.progress import announce
from majorca.rules.rule import Rule

ARGUMENTS = 12
MIXED = 2
# Words of the array that a packed lattice's threads share, a cache line or two apart.
ARRIVED, ABORT, FLAGS, LINE = 0, 16, 32, 16

_SPINS = 2000
_LARGE = 200  # operations
_announced: set[str] = set()
_compiling = threading.Lock()


class Kernel(NamedTuple):
    run: Callable[..., int]
    schedule: Schedule
    lanes: int


class _Watch:
    """Finds where `s` is not uniform. It reads each row just after the sweep has written it, while
    the row is in cache, and stops looking as soon as the answer is known."""

    def __init__(self, sweep: Sweep, watching: Value, ignored: Value) -> None:
        self.sweep, self.watching = sweep, watching
        code = sweep.code
        self.differs, self.open = code.variable(ignored), code.variable(watching)
        with code.loop(0, sweep.shape.rows) as y:
            self.row(y)

    def value(self) -> Value:
        """The first cell, which every other is compared with."""
        code, cells = self.sweep.code, self.sweep.cells
        return (
            code.splat(code.word(0) - (cells.words[0] & 1)) if self.sweep.shape.packed else cells[0]
        )

    def reset(self, ignored: Value) -> None:
        self.differs.set(ignored)
        self.open.set(self.watching)

    def row(self, y: Value) -> None:
        sweep, code, columns = self.sweep, self.sweep.code, self.sweep.shape.columns
        length = -(-columns // -(-columns // 8))
        with code.when(self.open.get()), code.block() as leave_if:
            first, cells = self.value(), sweep.cells + y * sweep.schedule.pitch
            with code.loop(0, columns, length) as x:
                piece = cells + x.test("<", columns - length).select(x, columns - length)
                found = self.differs.get()
                for k in range(length):
                    found = code.gate(0b11110110, [piece[k], first, found])
                self.differs.set(found)
                known = (
                    found.test("!=", 0).any() if sweep.shape.packed else ~found.test("!=", -1).any()
                )
                self.open.set(~known)
                leave_if(known)


def _ghost_rows(plan: Schedule) -> list[int]:
    return [*range(plan.ghosts.low, 0), *range(plan.shape.rows, plan.shape.rows + plan.ghosts.high)]


def _begin(code: Code, plan: Schedule, group: Pointer, scratch: Value) -> Sweep:
    sweep = Sweep(code, plan, group + (plan.top * plan.pitch + plan.left), code.vectors(scratch))
    with code.loop(0, plan.shape.rows) as y:
        sweep.wrap(y, list(range(len(plan.shape.planes))))
    return sweep


def _record(code: Code, ended: Pointer, when: Pointer, step: Value) -> None:
    """Write the step for each trial whose bit is set."""
    with code.loop(0, code.lanes) as block:
        bits = code.variable(ended.words[block])
        with code.block(repeat=True) as leave_if:
            word = bits.get()
            leave_if(word.test("==", 0))
            lane = code.intrinsic("llvm.cttz.i64", word, Value(code, FLAG(1)))
            when[block * 64 + lane] = step
            bits.set(word & (word - 1))


def _sliced(code: Code, plan: Schedule) -> None:
    """Steps groups of blocks. `marks` has three vectors a group: ended, value, and newly ended."""
    with code.entry(ARGUMENTS) as arguments:
        work, scratch, streams, start, stop, zeros, ones, marks_at, when, choices, first, last = (
            arguments
        )
        with code.loop(first, last) as group:
            sweep = _begin(code, plan, code.vectors(work) + group * plan.group_size, scratch)
            data = code.vectors(choices).words + group * plan.choices
            sweep.choices = data
            marks, counter = code.vectors(marks_at) + group * 3, code.variable(start)
            watch = _Watch(sweep, (zeros | ones).test("!=", 0), marks[0])
            with code.block(repeat=True) as leave_if:
                step = counter.get()
                with code.when(watch.watching):
                    value, ended = watch.value(), marks[0]
                    new = ~watch.differs.get() & (
                        value & code.splat(ones) | ~value & code.splat(zeros)
                    )
                    with code.when(new.test("!=", 0).any()):
                        marks[0], marks[1], marks[2] = ended | new, marks[1] | new & value, new
                        steps = code.vectors(when).words + group * (64 * code.lanes)
                        _record(code, marks + 2, steps, step)
                    leave_if(~marks[0].test("!=", -1).any())
                leave_if(step.test("==", stop))
                if ghosts := _ghost_rows(plan):
                    with code.loop(0, len(plan.shape.planes)) as k, code.loop(0, plan.pitch) as x:
                        column = sweep.cells + (k * plan.plane_size + x - plan.left)
                        for y in ghosts:
                            column[y * plan.pitch] = column[y % plan.shape.rows * plan.pitch]
                watch.reset(marks[0])
                sweep.step(code.vectors(streams) + group * 4, watch.row)
                counter.set(step + 1)
        code.finish()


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


def _packed(code: Code, plan: Schedule) -> None:
    """Steps one thread's bands in time with the others. Returns the steps taken.

    `copies` lists the word offsets (to, from) of this thread's ghost rows.
    """
    with code.entry(ARGUMENTS) as arguments:
        work, scratch, streams, stop, zeros, ones, copies, shared_at, me, threads, pause, _ = (
            arguments
        )
        sweep = _begin(code, plan, code.vectors(work) + me * plan.group_size, scratch)
        shared, words = code.vectors(shared_at).words, code.vectors(work).words
        counter, goal, watching = code.variable(0), code.variable(0), (zeros | ones).test("!=", 0)
        watch = _Watch(sweep, watching, code.zero)
        with code.block(repeat=True) as leave_if:

            def meet() -> None:
                with code.when(threads.test(">", 1)):
                    goal.set(goal.get() + threads)
                    leave_if(_barrier(code, shared, goal.get(), pause))

            with code.when(watching):
                mixed = watch.differs.get().test("!=", 0).any()
                shared[me * LINE + FLAGS] = mixed.select(code.word(MIXED), sweep.cells.words[0] & 1)
            meet()
            with code.when(watching):
                seen = code.variable(0)
                with code.loop(0, threads) as k:
                    seen.set(seen.get() | code.word(1) << shared[k * LINE + FLAGS])
                all_zeros, all_ones = seen.get().test("==", 1), seen.get().test("==", 2)
                leave_if(all_zeros & zeros.test("!=", 0) | all_ones & ones.test("!=", 0))
            leave_if(counter.get().test("==", stop))
            with code.loop(0, len(_ghost_rows(plan)) * code.lanes * len(plan.shape.planes)) as k:
                to, source = (words + code.vectors(copies).words[k * 2 + side] for side in (0, 1))

                def copy(first: Value, length: int) -> None:
                    a, b = to + first * code.lanes, source + first * code.lanes
                    for x in range(length):
                        a[x * code.lanes] = b[x * code.lanes]

                code.repeat(plan.pitch, 4, copy)
            meet()
            watch.reset(code.zero)
            sweep.step(code.vectors(streams) + me * (4 * plan.stored_rows), watch.row)
            counter.set(counter.get() + 1)
        code.finish(counter.get())


def emit(rule: Rule, shape: Shape, target: Target, lanes: int) -> tuple[str, Schedule]:
    code = Code(target, lanes)
    schedule = Schedule(rule, shape, code.ternary)
    (_packed if shape.packed else _sliced)(code, schedule)
    return str(code.module), schedule


@lru_cache(maxsize=128)
def _compile(rule: Rule, shape: Shape, target: Target, lanes: int) -> Kernel:
    text, schedule = emit(rule, shape, target, lanes)
    return Kernel(targets.load(text, target, ARGUMENTS), schedule, lanes)


def _compile_alone(rule: Rule, shape: Shape, target: Target, lanes: int) -> Kernel:
    with _compiling:  # threads that want the same kernel wait for one compilation
        return _compile(rule, shape, target, lanes)


def compile_kernel(
    rule: Rule, shape: Shape, target: Target, lanes: int, tick: Tick = no_tick
) -> Kernel:
    """LLVM cannot be interrupted, so a large circuit goes to a thread that can be left behind."""
    if len(rule.ops) < _LARGE:
        return _compile_alone(rule, shape, target, lanes)
    kernel: Future[Kernel] = Future()

    def work() -> None:
        try:
            kernel.set_result(_compile_alone(rule, shape, target, lanes))
        except BaseException as error:
            kernel.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    began = time.monotonic()
    while not wait([kernel], 0.1).done:
        tick(0)
        if time.monotonic() > began + 1 and rule.digest not in _announced:
            _announced.add(rule.digest)
            announce(f"compiling a large circuit of {rule.gates:,} gates")
    return kernel.result()
