"""Emits a row of the sweep for a large circuit, as calls of functions that each hold a piece of it.

Every gate is written once. Before the first column and row all of them run, whether needed yet or
not, and only the outputs are held back.
"""

from functools import cache, partial

from majorca.engine.llvm.emit import ghosts
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.schedule import Base, Gate, Read, Schedule
from majorca.rules import logic

_WHERE = logic.truth(lambda mask, then, otherwise: mask & then | ~mask & otherwise)


def _compute(
    schedule: Schedule,
    piece: list[Gate],
    bases: list[Base],
    window: Pointer,
    masks: Pointer,
    *rows: Pointer,
) -> None:
    now: dict[int, Value] = {}
    edges = [gate.number for gate in schedule.gates if gate.kind == "edge"]

    @cache
    def fetch(read: Read) -> Value:
        if read.kind != "gate" or read.y:
            base, offset = schedule.place(read)
            return rows[bases.index(base)][offset]
        if not read.x and read.number in now:
            return now[read.number]
        return window[schedule.window[read.number] + read.x]

    for gate in piece:
        inputs = [fetch(read) for read in gate.reads]
        if gate.kind == "edge":
            now[gate.number] = window.code.gate(_WHERE, [masks[edges.index(gate.number)], *inputs])
        else:
            now[gate.number] = window.code.gate(gate.label, inputs)
        if gate.number in schedule.window:
            window[schedule.window[gate.number]] = now[gate.number]


def _fill_line_buffers(
    schedule: Schedule,
    piece: list[Gate],
    bases: list[Base],
    window: Pointer,
    _: Pointer,
    *rows: Pointer,
) -> None:
    for gate in piece:
        if gate.number in schedule.line_buffers:
            base, offset = schedule.place(Read("gate", gate.number, 0, 0))
            rows[bases.index(base)][offset] = window[schedule.window[gate.number]]


def sweep_in_pieces(
    code: Code, schedule: Schedule, bases: dict[Base, Pointer], scratch: Pointer, y: Value
) -> None:
    within = ghosts.within_layer(schedule, y)
    masks = code.array(len(within)) if within else scratch
    for k, stays in enumerate(within.values()):
        masks[k] = stays.select(~code.zero, 0)
    with code.loop(-schedule.early_columns, schedule.storage.columns) as x:
        window = scratch + x
        rows = {base: row + x for base, row in bases.items()}
        # Line buffers are filled last, since that may overwrite what this position reads.
        for stage in (_compute, _fill_line_buffers) if schedule.line_buffers else (_compute,):
            for k, piece in enumerate(schedule.pieces):
                body = partial(stage, schedule, piece, list(rows))
                code.call(f"{stage.__name__}{k}", body, window, masks, *rows.values(), inline=False)
        with code.when(x.test(">=", 0) & y.test(">=", 0)):
            for plane, number in schedule.outputs.items():
                rows[0, 0][plane * schedule.plane_size] = window[schedule.window[number]]
