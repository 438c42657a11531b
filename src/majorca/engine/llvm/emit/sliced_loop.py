"""Emits a circuit's own kernel for blocks of trials: its steps, and its ghost rows."""

from collections.abc import Callable
from functools import partial

from majorca.engine.llvm.emit import ghosts
from majorca.engine.llvm.emit.builder import Code, Pointer
from majorca.engine.llvm.emit.consensus import ConsensusCheck
from majorca.engine.llvm.emit.groups import Group, Stretch
from majorca.engine.llvm.emit.sweep import Sweep
from majorca.engine.llvm.schedule import Schedule
from majorca.engine.llvm.signatures import SlicedCall

_MOST_UNROLLED_ROWS = 16


def _stretches(schedule: Schedule, work: Pointer, copy: Callable[[Stretch], None]) -> None:
    """Emit a loop over a block's rows. In the workspace, the lattice is shifted to its origin."""
    code, rows, columns = work.code, schedule.rows, schedule.columns
    first_row, first_column = schedule.origin
    with code.loop(0, schedule.planes) as plane, code.loop(0, rows) as y:
        row = y + first_row
        word = (plane * rows + row.test("<", rows).select(row, row - rows)) * columns
        vectors = work + plane * schedule.plane_size + (y + schedule.top) * schedule.pitch
        vectors += schedule.left
        copy(Stretch(word + first_column, vectors, columns - first_column))
        if first_column:
            copy(Stretch(word, vectors + (columns - first_column), first_column))


def _copy_rows(plane: Pointer, schedule: Schedule, first: int, stop: int) -> None:
    code, rows = plane.code, schedule.storage.rows
    with code.loop(first, stop) as y:
        ghost = plane + y * schedule.pitch
        real = plane + (y + (first % rows - first)) % rows * schedule.pitch
        with code.loop(0, schedule.pitch) as x:
            ghost[x] = real[x]


def _fill_ghost_rows(sweep: Sweep) -> None:
    code, schedule, storage = sweep.code, sweep.schedule, sweep.storage
    if storage.boundary != "wrap":
        ghosts.pad_rows(sweep.cells, schedule)
    elif len(schedule.ghost_rows) > _MOST_UNROLLED_ROWS:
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
    block_size = schedule.planes * schedule.rows * schedule.columns
    with code.entry(SlicedCall) as call:
        work = code.vectors(call.work)
        with code.loop(call.first_group, call.end_group) as number:
            group = Group(code, call, number, block_size)
            group.load(partial(_stretches, schedule, work))
            sweeps = [Sweep(code, each, work, call.scratch) for each in schedules]
            for sweep in sweeps:
                sweep.choices = code.vectors(call.data).words + number * schedule.choices
            check = ConsensusCheck(sweeps[-1], group.is_checking, group.ended)
            with group.each_step(check.differs.get, lambda: sweeps[-1].cells):
                check.reset(group.ended)
                for k, sweep in enumerate(sweeps):
                    code.scope = f"sweep{k}"
                    _fill_ghost_rows(sweep)
                    sweep.step(group.streams, check.row if sweep is sweeps[-1] else lambda _: None)
            group.store(partial(_stretches, schedule, work))
        code.finish()
