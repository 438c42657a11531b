"""This kernel moves trials between blocks for compaction, a whole vector of cells at a time.

A block's chosen lanes are first pressed together. That takes six shifts. In shift r, the lanes
whose distance to go has bit r set move down by 2^r:

    lane       7 6 5 4 3 2 1 0
    chosen     c . . b . . a .     to go: 5, 3 and 1
    shift 0    . c . . b . . a
    shift 1    . c . . . . b a
    shift 2    . . . . . c b a
"""

from collections.abc import Callable
from functools import cache
from typing import Generic, NamedTuple

import numpy as np

from majorca.engine.base import Moves
from majorca.engine.layout import BLOCK
from majorca.engine.llvm import native
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.signatures import W
from majorca.engine.llvm.target import Target
from majorca.engine.streams import Words

_LANE_BITS = 6  # the binary digits of a lane's number


class GatherCall(NamedTuple, Generic[W]):
    """The kernel takes these arguments. `blocks`, `masks` and `places` are the arrays of `Moves`."""

    words: W
    into: W
    block_size: W  # in words, and at least a vector
    blocks: W
    masks: W
    places: W
    moves: W


def _moving_lanes(mask: Value) -> list[Value]:
    """Emit, for each of the six shifts, the mask of the lanes that it moves."""
    gaps = ~mask << 1  # the lanes that lie just above an unchosen one
    masks = []
    for r in range(_LANE_BITS):
        # A running exclusive or marks the lanes that have an odd number of gaps below them.
        odd = gaps
        for k in range(_LANE_BITS):
            odd = odd ^ (odd << (1 << k))
        moving = odd & mask
        masks.append(moving)
        mask = (mask ^ moving) | (moving >> (1 << r))
        gaps = gaps & ~odd  # every second gap is left, to give the next bit of the distance
    return masks


def _set_bits(at: Pointer, bits: Value) -> None:
    """Emit code that sets some bits of a vector in memory, and keeps the others."""
    at.unaligned_vectors[0] |= bits


def _emit(code: Code) -> None:
    """Emit the kernel. Each move takes the chosen lanes of one block to consecutive new lanes."""
    with code.entry(GatherCall) as call:
        last = call.block_size - code.vector_words
        with code.loop(0, call.moves) as k:
            block = code.vectors(call.blocks).words[k]
            mask = code.vectors(call.masks).words[k]
            place = code.vectors(call.places).words[k]
            source = code.vectors(call.words).words + block * call.block_size
            destination = code.vectors(call.into).words + (place >> _LANE_BITS) * call.block_size
            lane = place & (BLOCK - 1)
            # The lanes that do not fit in the destination go on into the next block.
            spills = (lane + code.intrinsic("llvm.ctpop.i64", mask)).test(">", BLOCK)
            shifts = [code.splat(each) for each in _moving_lanes(mask)]
            chosen, up, down = map(code.splat, (mask, lane, code.word(BLOCK) - lane))
            with code.loop(0, call.block_size, code.vector_words) as x:
                x = x.at_most(last)  # to move a word twice does no harm
                bits = (source + x).unaligned_vectors[0] & chosen
                for r, moving in enumerate(shifts):
                    leaving = bits & moving
                    bits = (bits ^ leaving) | (leaving >> (1 << r))
                _set_bits(destination + x, bits << up)
                with code.when(spills):
                    _set_bits(destination + call.block_size + x, bits >> down)
        code.finish()


@cache
def _kernel(target: Target) -> Callable[..., int]:
    def emit() -> str:
        _emit(code := Code(target, target.widest))
        return str(code.module)

    return native.load(("gather",), emit, target, len(GatherCall._fields))


def gather(words: Words, moves: Moves, into: Words, target: Target) -> None:
    """Copy the lanes that `moves` chooses from `words` to their places in `into`, which are zero."""
    source, blocks, masks, places = map(np.ascontiguousarray, (words, *moves))
    call = GatherCall(
        words=source.ctypes.data,
        into=into.ctypes.data,
        block_size=words[0].size,
        blocks=blocks.ctypes.data,
        masks=masks.ctypes.data,
        places=places.ctypes.data,
        moves=len(blocks),
    )
    with native.compiling:
        kernel = _kernel(target)
    kernel(*call)
