"""This kernel counts the cells of each sliced trial at which a small rule's outputs hold.

The outputs are never stored. A block is copied with a border of ghost cells, so that a neighbour is a
fixed number of words away. Its words are then read as one long row, under a mask that hides the border:

    words    f d e f d   c a b c a   f d e f d   c a b c a      for the lattice   a b c
    mask                   1 1 1 0   0 1 1 1 0   0 0 0 ...                        d e f

Full adders press each sixteen vectors of results into one, whose bits are worth sixteen, and leave
four digits over at the end. Only those go to the slower counter of lanes.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.common.shapes import HERE, Offset, Shape
from majorca.engine.layout import Lattices
from majorca.engine.llvm import buffers, native, target
from majorca.engine.llvm.emit.builder import Code, Pointer, Value, Variable
from majorca.engine.llvm.signatures import W
from majorca.engine.llvm.starts.drawer import CompiledDrawer
from majorca.engine.streams import Words
from majorca.rules import logic
from majorca.rules.rule import Rule

_DIGITS = 4
_CHUNK = 1 << _DIGITS  # vectors
_CACHED_WORDS = 1 << 16
_MOST_GATES = 12  # a gate is computed again at each offset, and its code is written sixteen times


class PopulationCall(NamedTuple, Generic[W]):
    """The kernel takes these arguments. Sizes are in words, and `pitch` is that of a row."""

    words: W  # the first cell of [block, plane, row, column], with borders
    mask: W
    blocks: W
    chunks: W
    pitch: W
    plane_size: W
    carries: W  # [block, chunk] vectors
    digits: W  # [block, digit] vectors


class _Chunk:
    """This emits the code that adds one chunk of sixteen vectors to a block's digits."""

    def __init__(
        self,
        code: Code,
        call: PopulationCall[Value],
        rule: Rule,
        planes: tuple[str, ...],
        first: Pointer,
        mask: Pointer,
    ) -> None:
        self._code, self._call, self._rule, self._planes = code, call, rule, planes
        self._first, self._mask = first, mask
        self._values: dict[tuple[int, Offset, int], Value] = {}

    def _value(self, number: int, offset: Offset, vector: int) -> Value:
        """Return an operation's value at an offset from one of the vectors. Each is emitted once."""
        key = number, offset, vector
        if key not in self._values:
            op = self._rule.ops[number]
            if op.kind == "gate":
                inputs = [self._value(k, offset.plus(more), vector) for k, more in op.inputs]
                self._values[key] = logic.apply(op.label, inputs, self._code.zero)
            else:
                self._values[key] = self._load(op.label, offset, vector)
        return self._values[key]

    def _load(self, plane: str, offset: Offset, vector: int) -> Value:
        code, call = self._code, self._call
        row = self._first + call.plane_size * self._planes.index(plane) + call.pitch * -offset.dy
        at = row + (offset.dx + vector * code.vector_words)
        return Value(code, code.ir.load(at.raw, "", 8, code.vector))

    def add(self, output: str, digits: list[Variable], vector: int = 0) -> Value:
        """Add 2^len(digits) vectors of an output to the digits, and return the carry out of them."""
        if not digits:
            return self._value(self._rule.outputs[output], HERE, vector) & self._mask[vector]
        *lower, highest = digits
        a = self.add(output, lower, vector)
        b = self.add(output, lower, vector + 2 ** len(lower))
        digit = highest.get()
        highest.set(digit ^ a ^ b)
        return (a & b) | (digit & (a ^ b))


def _emit(code: Code, rule: Rule, output: str, planes: tuple[str, ...]) -> None:
    """Emit the kernel, which stores a carry for each chunk and the last digits of each block."""
    with code.entry(PopulationCall) as call:
        with code.loop(0, call.blocks) as block:
            words = code.vectors(call.words).words + block * call.plane_size * len(planes)
            digits = [code.variable(code.zero) for _ in range(_DIGITS)]
            with code.loop(0, call.chunks) as chunk:
                first = words + chunk * (_CHUNK * code.vector_words)
                mask = code.vectors(call.mask) + chunk * _CHUNK
                carry = _Chunk(code, call, rule, planes, first, mask).add(output, digits)
                code.vectors(call.carries)[block * call.chunks + chunk] = carry
            for k, digit in enumerate(digits):
                code.vectors(call.digits)[block * _DIGITS + k] = digit.get()
        code.finish()


@lru_cache(maxsize=128)
def _kernel(rule: Rule, output: str, planes: tuple[str, ...]) -> Callable[..., int]:
    def emit() -> str:
        _emit(code := Code(target.host(), target.host().widest), rule, output, planes)
        return str(code.module)

    description = "population count", rule.digest, output, planes
    return native.load(description, emit, target.host(), len(PopulationCall._fields))


def suits(lattices: Lattices, rule: Rule) -> bool:
    """Say whether this kernel can count a rule's outputs on these lattices, and would be fast.

    Small lattices would be mostly border, or would not fill a chunk.
    """
    rx, ry, *through_layers = rule.reach
    cells = lattices.shape.cells
    return (
        lattices.space.is_torus
        and not (lattices.packed or through_layers or lattices.shape.depth > 1)
        and rule.gates <= _MOST_GATES
        and cells >= _CHUNK * target.host().widest
        and (lattices.shape.width + 2 * rx) * (lattices.shape.rows + 2 * ry) <= 2 * cells
    )


class PopulationCount:
    """This holds the kernels and buffers for one shape, and a coinless rule that reads only `planes`."""

    def __init__(
        self,
        shape: Shape,
        rule: Rule,
        planes: tuple[str, ...],
        outputs: tuple[str, ...],
    ) -> None:
        with native.compiling:
            self._kernels = [_kernel(rule, output, planes) for output in outputs]
        self._planes, self._reach = planes, rule.reach
        rx, ry = rule.reach
        rows, columns = shape.height + 2 * ry, shape.width + 2 * rx
        pitch, vector = columns, target.host().widest
        chunks = ceil_div(shape.height * pitch, _CHUNK * vector)
        self._mask = buffers.aligned(chunks * _CHUNK * vector)
        by_row = self._mask[: shape.height * pitch].reshape(-1, pitch)
        by_row[:, : shape.width] = ~np.uint64(0)
        blocks = max(1, _CACHED_WORDS // (len(planes) * rows * pitch))
        size = blocks * len(planes) * rows * pitch
        # The last chunk reads on past the last block.
        memory = buffers.aligned(size + _CHUNK * vector + 2 * rx)
        self._padded = memory[:size].reshape(blocks, len(planes), rows, columns)
        self._carries = buffers.aligned(len(outputs), blocks, chunks * vector)
        self._digits = buffers.aligned(len(outputs), blocks, _DIGITS, vector)
        self._calls = [
            PopulationCall(
                words=self._padded[0, 0, ry, rx:].ctypes.data,
                mask=self._mask.ctypes.data,
                blocks=blocks,
                chunks=chunks,
                pitch=pitch,
                plane_size=rows * pitch,
                carries=carries.ctypes.data,
                digits=digits.ctypes.data,
            )
            for carries, digits in zip(self._carries, self._digits)
        ]

    def _copy_with_borders(self, words: Words, planes: tuple[str, ...]) -> None:
        """Copy the planes that the rule reads into the buffer, and fill its ghost cells."""
        blocks, _, height, width = words.shape
        padded, (rx, ry) = self._padded[:blocks], self._reach
        inner = padded[:, :, ry : ry + height]
        for k, name in enumerate(self._planes):
            inner[:, k, :, rx : rx + width] = words[:, planes.index(name)]
        inner[:, :, :, :rx] = inner[:, :, :, width : width + rx]
        inner[:, :, :, rx + width :] = inner[:, :, :, rx : 2 * rx]
        padded[:, :, :ry] = padded[:, :, height : height + ry]
        padded[:, :, ry + height :] = padded[:, :, ry : 2 * ry]

    def _count_lanes(self, words: Words) -> NDArray[np.int64]:
        """Count the ones in each lane, from [..., word] to [..., lane]."""
        counts = CompiledDrawer().count(words.reshape(-1, words.shape[-1]))
        return counts.reshape(*words.shape[:-1], -1)

    def count(self, words: Words, planes: tuple[str, ...]) -> NDArray[np.int64]:
        """Return the counts as [output, trial], for [block, plane, row, column] words."""
        pieces = []
        for first in range(0, len(words), len(self._padded)):
            piece = words[first : first + len(self._padded)]
            self._copy_with_borders(piece, planes)
            for kernel, call in zip(self._kernels, self._calls):
                kernel(*call._replace(blocks=len(piece)))
            carries = self._count_lanes(self._carries[:, : len(piece)])
            digits = self._count_lanes(self._digits[:, : len(piece)])
            left_over = (digits << np.arange(_DIGITS)[:, None]).sum(2)
            pieces.append(_CHUNK * carries + left_over)
        return np.concatenate(pieces, axis=1).reshape(len(self._kernels), -1)
