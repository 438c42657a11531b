"""This module emits the kernels that make starts. Each works on `words`, which is [block, cell]."""

from typing import Generic, NamedTuple

from llvmlite import ir

from majorca.engine.layout import BLOCK
from majorca.engine.llvm.emit.builder import WORD, Code, Pointer, Value
from majorca.engine.llvm.signatures import W
from majorca.engine.llvm.starts import philox
from majorca.engine.llvm.starts.philox import GROUP
from majorca.engine.streams import SCRAMBLE

OCTETS = 8  # in a word, and words in a vector of counters

_CELLS_AT_ONCE = 64  # their random words stay in the L1 cache
_MOST_IN_AN_OCTET = 255


class RandomCall(NamedTuple, Generic[W]):
    """This call writes some groups of Philox's words, from a position on."""

    into: W
    keys: W
    position: W
    groups: W


class DensityCall(NamedTuple, Generic[W]):
    """This call sets each cell whose random number is below its trial's density."""

    words: W
    blocks: W
    cells: W
    densities: W  # 16 bits for each trial
    keys: W
    position: W
    groups_per_block: W


class CountCall(NamedTuple, Generic[W]):
    """This call counts the ones in each trial."""

    words: W
    blocks: W
    cells: W
    ones: W  # a zero for each trial, to add to


class FlipCall(NamedTuple, Generic[W]):
    """This call flips random cells of each trial until the trial has the ones that it needs."""

    words: W
    trials: W
    cells: W
    reciprocal: W  # (2^64 - 1) // cells
    needs: W  # for each trial, the ones to add, or to remove if negative
    keys: W


def _words(code: Code, address: Value) -> Pointer:
    return code.vectors(address).words


def emit_random(code: Code) -> None:
    with code.entry(RandomCall) as call:
        into, keys = _words(code, call.into), _words(code, call.keys)
        philox.fill(code, into, keys, call.position, call.groups)
        code.finish()


def _density_digits(code: Code, address: Pointer, count: int) -> list[Value]:
    """Emit the lowest binary digits of a block's 64 densities, as one word for each digit."""
    densities = code.ir.load(address.raw, "", 2, ir.VectorType(ir.IntType(16), BLOCK))
    masks = [(Value(code, densities) & (1 << k)).test("!=", 0) for k in range(count)]
    return [Value(code, code.ir.bitcast(mask.raw, WORD)) for mask in masks]


def emit_density(code: Code, digits: int) -> None:
    """Emit the kernel of a `DensityCall`, for densities of so many binary digits.

    Each cell takes one random word for each digit, and is compared with the density digit by
    digit, from the least significant.
    """
    with code.entry(DensityCall) as call:
        drawn = code.array(_CELLS_AT_ONCE * digits // code.vector_words).words
        with code.loop(0, call.blocks) as block:
            address = _words(code, call.densities) + block * (BLOCK * 2 // OCTETS)
            # The highest digit is set only where the density is exactly 1.
            *digit_lanes, full = _density_digits(code, address, digits + 1)
            with code.loop(0, call.cells, _CELLS_AT_ONCE) as first:
                count = (call.cells - first).at_most(_CELLS_AT_ONCE)
                position = call.position + block * call.groups_per_block + ((first * digits) >> 2)
                groups = (count * digits + (GROUP - 1)) >> 2  # divided by GROUP, rounding up
                philox.fill(code, drawn, _words(code, call.keys), position, groups)
                words = _words(code, call.words) + (block * call.cells + first)
                with code.loop(0, count) as cell:
                    word, own = code.word(0), drawn + cell * digits
                    for k, digit in enumerate(digit_lanes):
                        word = (word & (own[k] | digit)) | (own[k] & digit)
                    words[cell] = word | full
        code.finish()


def emit_count(code: Code) -> None:
    """Emit the kernel of a `CountCall`.

    Octet j of a vector's word k counts lane 8j + k, and is emptied before it can overflow.
    """
    shifts = Value(code, code.vector(list(range(OCTETS))))
    with code.entry(CountCall) as call:
        with code.loop(0, call.blocks) as block:
            words = _words(code, call.words) + block * call.cells
            ones = code.vectors(call.ones) + block * (BLOCK // OCTETS)
            with code.loop(0, call.cells, _MOST_IN_AN_OCTET) as first:
                counters = code.variable(code.zero)
                with code.loop(first, (first + _MOST_IN_AN_OCTET).at_most(call.cells)) as cell:
                    bits = (code.splat(words[cell]) >> shifts) & 0x0101010101010101
                    counters.set(counters.get() + bits)
                for j in range(OCTETS):
                    ones[j] = ones[j] + ((counters.get() >> (8 * j)) & 0xFF)
        code.finish()


def _pick(state: Value, cells: Value, reciprocal: Value) -> Value:
    """Emit the choice of a cell: `streams.scramble` after its addition, modulo the number of cells.

    The remainder is found by multiplying by the reciprocal, as a division would be slower.
    """
    z = (state ^ state >> 30) * SCRAMBLE[1]
    z = (z ^ z >> 27) * SCRAMBLE[2]
    z = z ^ z >> 31
    quotient, _ = z.full_product(reciprocal)  # right, or short by one
    rest = z - quotient * cells
    return rest.below(cells).select(rest, rest - cells)


def emit_flip(code: Code) -> None:
    """Emit the kernel of a `FlipCall`. It picks cells, and flips those that have the unwanted value."""
    with code.entry(FlipCall) as call:
        with code.loop(0, call.trials) as trial:
            need = _words(code, call.needs)[trial]
            words = _words(code, call.words) + (trial >> 6) * call.cells
            lane = trial & (BLOCK - 1)
            bit = code.word(1) << lane
            adding = need.test(">", 0)
            wanted = adding.select(bit, 0)
            left = code.variable(adding.select(need, code.word(0) - need))
            state = code.variable(_words(code, call.keys)[trial])
            with code.block(repeat=True) as leave_if:
                leave_if(left.get().test("==", 0))
                state.set(state.get() + SCRAMBLE[0])
                cell = words + _pick(state.get(), call.cells, call.reciprocal)
                flipped = (cell[0] ^ wanted) & bit  # no branch, which could not be predicted
                cell[0] = cell[0] ^ flipped
                left.set(left.get() - (flipped >> lane))
        code.finish()
