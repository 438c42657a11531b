"""Emits the general kernel, which takes blocks of trials through the steps of a `Program`.

It is called as a sliced kernel is, with the program's address in place of the candidates' choices.
"""

from typing import Any

from majorca.engine.coins import DIRECT_HITS, MOST_HITS
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator, scramble, with_hit
from majorca.engine.llvm.emit.groups import Group, Stretch
from majorca.engine.llvm.program import Draw, Header, Instruction, PackedRecipe
from majorca.engine.llvm.signatures import SlicedCall


def record_at(code: Code, kind: Any, address: Value, number: Value | int = 0) -> Any:
    """Load one of a list of records, each of which is a named tuple of words."""
    words = code.vectors(address).words + number * len(kind._fields)
    return kind(*(words[k] for k in range(len(kind._fields))))


def _mask_of_bit(code: Code, word: Value, bit: Value | int) -> Value:
    return code.splat(code.word(0) - (word >> bit & 1))


def _with_hits(code: Code, coins: Value, word: Value, thresholds: Pointer) -> Value:
    """Add a coin's rare event, as `coins.toss` does."""
    for k in range(DIRECT_HITS):
        coins = with_hit(code, coins, word, code.splat(thresholds[k]), word >> 6 * k)
    result = code.variable(coins)
    with code.when(word.below(code.splat(thresholds[DIRECT_HITS])).any(), likely=False):
        places = code.variable(scramble(word))
        with code.loop(DIRECT_HITS, MOST_HITS) as later:
            threshold = code.splat(thresholds[later])
            result.set(with_hit(code, result.get(), word, threshold, places.get()))
            places.set(places.get() >> 6)
    return result.get()


def _toss_coins(code: Code, program: Header[Value], slots: Pointer, streams: Pointer) -> None:
    generator = Generator(code, streams)
    with code.loop(0, program.draw_count) as number:
        draw = record_at(code, Draw, program.draws, number)
        how = record_at(code, PackedRecipe, draw.recipe)
        thresholds = code.vectors(draw.recipe).words + len(PackedRecipe._fields)
        has_rare_event, inverted = thresholds[0].test("!=", 0), code.splat(how.inverted)
        with code.loop(0, draw.cells) as cell:
            coins = code.variable(code.zero)
            with code.loop(0, how.digit_count) as place:
                word, digit = generator.next(), _mask_of_bit(code, how.digits, place)
                coins.set(coins.get() & word | digit & (coins.get() | word))
            with code.when(has_rare_event):
                coins.set(_with_hits(code, coins.get(), generator.next(), thresholds))
            (slots + draw.first)[cell] = coins.get() ^ inverted
    generator.save()


def _compute_gates(code: Code, program: Header[Value], slots: Pointer) -> None:
    with code.loop(0, program.instruction_count) as number:
        terms, output, *inputs = record_at(code, Instruction, program.instructions, number)
        coefficients = [_mask_of_bit(code, terms, k) for k in range(8)]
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
        program, slots = record_at(code, Header, call.data), code.vectors(call.scratch)
        planes = Stretch(0, slots, program.state_size)
        with code.loop(call.first_group, call.end_group) as number:
            group = Group(code, call, number, program.state_size)
            group.load(lambda copy: copy(planes))
            with group.each_step(lambda: differing_lanes(code, slots, program.cells, group), slots):
                _toss_coins(code, program, slots, group.streams)
                _compute_gates(code, program, slots)
            group.store(lambda copy: copy(planes))
        code.finish()
