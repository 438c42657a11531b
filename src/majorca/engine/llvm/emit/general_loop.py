"""Emits the general kernel, which takes blocks of trials through the steps of a `Program`.

It is called as a sliced kernel is, with the program's address in place of the candidates' choices.
"""

from functools import partial

from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator, RecipeAsData
from majorca.engine.llvm.emit.groups import Group, Stretch
from majorca.engine.llvm.program import Draw, Header, Instruction
from majorca.engine.llvm.signatures import SlicedCall


def _toss_coins(code: Code, program: Header[Value], slots: Pointer, streams: Pointer) -> None:
    generator = Generator(code, streams)
    with code.loop(0, program.draw_count) as number:
        draw = code.record(Draw, program.draws, number)
        how = RecipeAsData(code, draw.recipe)
        with code.loop(0, draw.cells) as cell:
            (slots + draw.first)[cell] = how.toss(generator)
    generator.save()


def _compute_gates(code: Code, program: Header[Value], slots: Pointer) -> None:
    with code.loop(0, program.instruction_count) as number:
        terms, output, *inputs = code.record(Instruction, program.instructions, number)
        coefficients = [code.mask_of_bit(terms, k) for k in range(8)]
        sources = [slots + slot for slot in inputs[::2]]
        neighbours = [code.vectors(address).words for address in inputs[1::2]]
        with code.loop(0, program.cells) as cell:
            # Each input halves the terms: f = (the terms without x) ^ x & (the terms with x).
            values = coefficients
            for source, cells in zip(sources, neighbours):
                x = source[cells[cell]]
                values = [
                    without ^ x & factor for without, factor in zip(values[::2], values[1::2])
                ]
            (slots + output)[cell] = values[0]


def differing_lanes(code: Code, cells: Pointer, count: Value, group: Group) -> Value:
    """Return the lanes that are not uniform, with the ended ones. Stop once that is all of them."""
    differs, first = code.variable(group.ended), cells[0]
    with code.block() as leave_if, code.loop(1, count) as cell:
        differs.set(differs.get() | cells[cell] ^ first)
        leave_if(~differs.get().test("!=", -1).any())
    return differs.get()


def emit_general(code: Code) -> None:
    with code.entry(SlicedCall) as call:
        program, slots = code.record(Header, call.data), code.vectors(call.scratch)
        planes = Stretch(0, slots, program.state_size)
        with code.loop(call.first_group, call.end_group) as number:
            group = Group(code, call, number, program.state_size)
            group.load(lambda copy: copy(planes))
            differing = partial(differing_lanes, code, slots, program.cells, group)
            with group.each_step(differing, lambda: slots):
                _toss_coins(code, program, slots, group.streams)
                _compute_gates(code, program, slots)
            group.store(lambda copy: copy(planes))
        code.finish()
