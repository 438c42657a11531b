"""A kernel that moves trials between blocks, a whole vector of cells at a time.

A block's chosen lanes are first pressed together. In round r, those that still have a multiple of 2^r
to go, but not of 2^(r+1), move down by 2^r:

    lane       7 6 5 4 3 2 1 0
    chosen     c . . b . . a .     to go: 5, 3 and 1
    round 0    . c . . b . . a
    round 1    . c . . . . b a
    round 2    . . . . . c b a
"""

from collections.abc import Callable
from functools import cache
from typing import Generic, NamedTuple

import numpy as np

from majorca.engine.base import Moves
from majorca.engine.layout import BLOCK
from majorca.engine.llvm import target as targets
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.signatures import W
from majorca.engine.llvm.target import Target
from majorca.engine.streams import Words

_ROUNDS = 6


class GatherCall(NamedTuple, Generic[W]):
    words: W
    into: W
    block_size: W  # in words, and at least a vector
    blocks: W
    masks: W
    places: W
    moves: W


def _movers(mask: Value) -> list[Value]:
    """The lanes that move in each round."""
    gaps, movers = ~mask << 1, []
    for r in range(_ROUNDS):
        odd = gaps  # becomes: whether the gaps below a lane are odd in number
        for k in range(_ROUNDS):
            odd = odd ^ odd << (1 << k)
        movers.append(odd & mask)
        mask = mask ^ movers[-1] | movers[-1] >> (1 << r)
        gaps = gaps & ~odd
    return movers


def _emit(code: Code) -> None:
    def load(at: Pointer) -> Value:  # blocks begin at any word, so nothing is aligned
        return Value(code, code.ir.load(at.raw, "", 8, code.vector))

    def add(at: Pointer, bits: Value) -> None:
        code.ir.store((load(at) | bits).raw, at.raw, 8)

    with code.entry(GatherCall) as call:
        last = call.block_size - code.vector_words
        with code.loop(0, call.moves) as k:
            block, mask, place = (
                code.vectors(each).words[k] for each in (call.blocks, call.masks, call.places)
            )
            source = code.vectors(call.words).words + block * call.block_size
            low = code.vectors(call.into).words + (place >> _ROUNDS) * call.block_size
            lane = place & BLOCK - 1
            spills = (lane + code.intrinsic("llvm.ctpop.i64", mask)).test(">", BLOCK)
            movers = [code.splat(each) for each in _movers(mask)]
            chosen, up, down = map(code.splat, (mask, lane, code.word(BLOCK) - lane))
            with code.loop(0, call.block_size, code.vector_words) as x:
                x = x.test("<", last).select(x, last)  # to move a word twice does no harm
                bits = load(source + x) & chosen
                for r, moving in enumerate(movers):
                    leaving = bits & moving
                    bits = bits ^ leaving | leaving >> (1 << r)
                add(low + x, bits << up)
                with code.when(spills):
                    add(low + call.block_size + x, bits >> down)
        code.finish()


@cache
def _kernel(target: Target) -> Callable[..., int]:
    _emit(code := Code(target, target.widest))
    return targets.load(str(code.module), target, len(GatherCall._fields))


def gather(words: Words, moves: Moves, into: Words, target: Target) -> None:
    source, *columns = map(np.ascontiguousarray, (words, *moves))
    blocks, masks, places = (column.ctypes.data for column in columns)
    call = GatherCall(
        source.ctypes.data,
        into.ctypes.data,
        words[0].size,
        blocks,
        masks,
        places,
        len(moves.blocks),
    )
    _kernel(target)(*call)
