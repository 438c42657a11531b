"""Emits the kernel for blocks of trials: steps, ghost rows, and the marking of ended trials."""

from majorca.engine.layout import BLOCK
from majorca.engine.llvm.emit.builder import FLAG, Code, Pointer, Value
from majorca.engine.llvm.emit.consensus import ConsensusCheck
from majorca.engine.llvm.emit.sweep import Sweep
from majorca.engine.llvm.schedule import Schedule
from majorca.engine.llvm.signatures import Mark, SlicedCall

_MOST_UNROLLED_ROWS = 16


def _record(code: Code, ended: Pointer, when: Pointer, step: Value) -> None:
    """Write the step for each trial whose bit is set."""
    with code.loop(0, code.vector_words) as block:
        bits = code.variable(ended.words[block])
        with code.block(repeat=True) as leave_if:
            word = bits.get()
            leave_if(word.test("==", 0))
            lane = code.intrinsic("llvm.cttz.i64", word, Value(code, FLAG(1)))
            when[block * 64 + lane] = step
            bits.set(word & (word - 1))


def mark_ended(
    code: Code, call: SlicedCall[Value], group: Value, step: Value, differs: Value, value: Value
) -> None:
    """Mark the trials that are absorbed, given the lanes that differ and the value of one cell."""
    marks = code.vectors(call.marks) + group * len(Mark)
    ends = value & code.splat(call.ones_end) | ~value & code.splat(call.zeros_end)
    new = ~differs & ends
    with code.when(new.test("!=", 0).any()):
        marks[Mark.ENDED] |= new
        marks[Mark.VALUE] |= new & value
        marks[Mark.JUST_ENDED] = new
        when = code.vectors(call.when).words + group * (BLOCK * code.vector_words)
        _record(code, marks + Mark.JUST_ENDED, when, step)


def _copy_rows(plane: Pointer, schedule: Schedule, first: int, stop: int) -> None:
    code, rows = plane.code, schedule.storage.rows
    with code.loop(first, stop) as y:
        ghost = plane + y * schedule.pitch
        real = plane + (y + (first % rows - first)) % rows * schedule.pitch
        with code.loop(0, schedule.pitch) as x:
            ghost[x] = real[x]


def _fill_ghost_rows(sweep: Sweep) -> None:
    code, schedule, storage = sweep.code, sweep.schedule, sweep.storage
    if len(schedule.ghost_rows) > _MOST_UNROLLED_ROWS:
        with code.loop(0, len(storage.planes)) as k:
            plane = sweep.cells + (k * schedule.plane_size - schedule.left)
            _copy_rows(plane, schedule, schedule.ghosts.least.dy, 0)
            _copy_rows(plane, schedule, storage.rows, storage.rows + schedule.ghosts.most.dy)
    elif schedule.ghost_rows:
        with code.loop(0, len(storage.planes)) as k, code.loop(0, schedule.pitch) as x:
            column = sweep.cells + (k * schedule.plane_size + x - schedule.left)
            for y in schedule.ghost_rows:
                column[y * schedule.pitch] = column[y % storage.rows * schedule.pitch]


def emit_sliced(code: Code, schedules: list[Schedule]) -> None:
    schedule = schedules[0]
    with code.entry(SlicedCall) as call:
        with code.loop(call.first_group, call.end_group) as group:
            work = code.vectors(call.work) + group * schedule.group_size
            sweeps = [Sweep(code, each, work, call.scratch) for each in schedules]
            for sweep in sweeps:
                sweep.choices = code.vectors(call.data).words + group * schedule.choices
            marks, counter = code.vectors(call.marks) + group * len(Mark), code.variable(call.start)
            check = ConsensusCheck(
                sweeps[-1], (call.zeros_end | call.ones_end).test("!=", 0), marks[Mark.ENDED]
            )
            with code.block(repeat=True) as leave_if:
                step = counter.get()
                with code.when(check.is_checking):
                    mark_ended(code, call, group, step, check.differs.get(), check.value())
                    leave_if(~marks[Mark.ENDED].test("!=", -1).any())
                leave_if(step.test("==", call.stop))
                check.reset(marks[Mark.ENDED])
                for k, sweep in enumerate(sweeps):
                    code.scope = f"sweep{k}"
                    _fill_ghost_rows(sweep)
                    after_row = check.row if sweep is sweeps[-1] else lambda _: None
                    sweep.step(code.vectors(call.streams) + group * 4, after_row)
                counter.set(step + 1)
        code.finish()
