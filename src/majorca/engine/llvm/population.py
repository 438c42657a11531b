"""Counts, for each sliced trial, the cells at which a small rule's outputs hold, without storing them.

A block is copied with a border of wrapped cells, so that a neighbour is a fixed number of words away.
Its words are then read as one long row, under a mask that hides the border:

    words    f d e f d   c a b c a   f d e f d   c a b c a      for the lattice   a b c
    mask                   1 1 1 0   0 1 1 1 0   0 0 0 ...                        d e f

Full adders press each sixteen vectors of results into one, whose bits are worth sixteen, and leave
four digits over at the end. Only those go to the slower counter of lanes.
"""

import threading
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.shapes import HERE, Offset, Shape
from majorca.engine.layout import Lattices
from majorca.engine.llvm import buffers, target
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.signatures import W
from majorca.engine.llvm.starts.drawer import CompiledDrawer
from majorca.engine.streams import Words
from majorca.rules import logic
from majorca.rules.rule import Rule

_DIGITS = 4
_CHUNK = 1 << _DIGITS  # vectors
_CACHED_WORDS = 1 << 16
_MOST_GATES = 12  # a gate is computed again at each offset, and its code is written sixteen times

_compiling = threading.Lock()


class PopulationCall(NamedTuple, Generic[W]):
    words: W  # the first cell of [block, plane, row, column, word], with borders
    mask: W
    blocks: W
    chunks: W
    cell_size: W
    pitch: W
    plane_size: W
    carries: W  # [block, chunk] vectors
    digits: W  # [block, digit] vectors


def _emit(code: Code, rule: Rule, output: str, planes: tuple[str, ...]) -> None:
    def load(at: Pointer) -> Value:
        return Value(code, code.ir.load(at.raw, "", 8, code.vector))

    with code.entry(PopulationCall) as call:

        @cache
        def value(number: int, offset: Offset, vector: int) -> Value:
            op = rule.ops[number]
            if op.kind == "gate":
                inputs = [value(k, offset.plus(more), vector) for k, more in op.inputs]
                return logic.apply(op.label, inputs, code.zero)
            row = first + call.plane_size * planes.index(op.label) + call.pitch * -offset.dy
            return load(row + call.cell_size * offset.dx + vector * code.vector_words)

        def carry(level: int, vector: int) -> Value:
            """Add 2^level vectors to the digits, and give what overflows."""
            if not level:
                return value(rule.outputs[output], HERE, vector) & mask[vector]
            a, b = (carry(level - 1, vector + (k << level - 1)) for k in (0, 1))
            digit = digits[level - 1].get()
            digits[level - 1].set(digit ^ a ^ b)
            return a & b | digit & (a ^ b)

        with code.loop(0, call.blocks) as block:
            words = code.vectors(call.words).words + block * call.plane_size * len(planes)
            digits = [code.variable(code.zero) for _ in range(_DIGITS)]
            with code.loop(0, call.chunks) as chunk:
                first = words + chunk * (_CHUNK * code.vector_words)
                mask = code.vectors(call.mask) + chunk * _CHUNK
                code.vectors(call.carries)[block * call.chunks + chunk] = carry(_DIGITS, 0)
            for k, digit in enumerate(digits):
                code.vectors(call.digits)[block * _DIGITS + k] = digit.get()
        code.finish()


@lru_cache(maxsize=128)
def _kernel(rule: Rule, output: str, planes: tuple[str, ...]) -> Callable[..., int]:
    code = Code(target.host(), target.host().widest)
    _emit(code, rule, output, planes)
    return target.load(str(code.module), target.host(), len(PopulationCall._fields))


def suits(lattices: Lattices, rule: Rule) -> bool:
    """Small lattices would be mostly border, or would not fill a chunk."""
    rx, ry, *through_layers = rule.reach
    cells = lattices.shape.cells
    return (
        not (lattices.packed or through_layers or lattices.shape.depth > 1)
        and rule.gates <= _MOST_GATES
        and cells >= _CHUNK * target.host().widest
        and (lattices.shape.width + 2 * rx) * (lattices.shape.rows + 2 * ry) <= 2 * cells
    )


class PopulationCount:
    """For one shape, and a rule without coins that reads only `planes`.

    A cell has one word in `Lattices`, and in a kernel's vectors one for each block of its group.
    """

    def __init__(
        self,
        shape: Shape,
        rule: Rule,
        planes: tuple[str, ...],
        outputs: tuple[str, ...],
        cell_size: int = 1,
    ) -> None:
        with _compiling:
            self._kernels = [_kernel(rule, output, planes) for output in outputs]
        self._planes, self._reach = planes, rule.reach
        rx, ry = rule.reach
        rows, columns = shape.height + 2 * ry, shape.width + 2 * rx
        pitch, vector = columns * cell_size, target.host().widest
        chunks = -(-shape.height * pitch // (_CHUNK * vector))
        self._mask = buffers.aligned(chunks * _CHUNK * vector)
        by_row = self._mask[: shape.height * pitch].reshape(-1, pitch)
        by_row[:, : shape.width * cell_size] = ~np.uint64(0)
        blocks = max(1, _CACHED_WORDS // (len(planes) * rows * pitch))
        size = blocks * len(planes) * rows * pitch
        # The last chunk reads on past the last block.
        memory = buffers.aligned(size + _CHUNK * vector + 2 * rx * cell_size)
        self._padded = memory[:size].reshape(blocks, len(planes), rows, columns, cell_size)
        self._carries = buffers.aligned(len(outputs), blocks, chunks * vector)
        self._digits = buffers.aligned(len(outputs), blocks, _DIGITS, vector)
        self._calls = [
            PopulationCall(
                words=self._padded[0, 0, ry, rx].ctypes.data,
                mask=self._mask.ctypes.data,
                blocks=blocks,
                chunks=chunks,
                cell_size=cell_size,
                pitch=pitch,
                plane_size=rows * pitch,
                carries=carries.ctypes.data,
                digits=digits.ctypes.data,
            )
            for carries, digits in zip(self._carries, self._digits)
        ]

    def _copy_with_borders(self, words: Words, planes: tuple[str, ...]) -> None:
        blocks, _, height, width, _ = words.shape
        padded, (rx, ry) = self._padded[:blocks], self._reach
        inner = padded[:, :, ry : ry + height]
        for k, name in enumerate(self._planes):
            inner[:, k, :, rx : rx + width] = words[:, planes.index(name)]
        inner[:, :, :, :rx] = inner[:, :, :, width : width + rx]
        inner[:, :, :, rx + width :] = inner[:, :, :, rx : 2 * rx]
        padded[:, :, :ry] = padded[:, :, height : height + ry]
        padded[:, :, ry + height :] = padded[:, :, ry : 2 * ry]

    def _count_lanes(self, words: Words) -> NDArray[np.int64]:
        """From [..., words] to [..., lane], with 64 lanes for each word of a cell."""
        outer = words.shape[:-1]
        apart = words.reshape(*outer, -1, self._padded.shape[-1]).swapaxes(-1, -2)
        return CompiledDrawer().count(apart.reshape(-1, apart.shape[-1])).reshape(*outer, -1)

    def count(self, words: Words, planes: tuple[str, ...]) -> NDArray[np.int64]:
        """From [block, plane, row, column, word] to [output, trial]."""
        pieces = []
        for first in range(0, len(words), len(self._padded)):
            piece = words[first : first + len(self._padded)]
            self._copy_with_borders(piece, planes)
            for kernel, call in zip(self._kernels, self._calls):
                kernel(*call._replace(blocks=len(piece)))
            carries = self._count_lanes(self._carries[:, : len(piece)])
            digits = self._count_lanes(self._digits[:, : len(piece)])
            pieces.append(_CHUNK * carries + (digits << np.arange(_DIGITS)[:, None]).sum(2))
        return np.concatenate(pieces, axis=1).reshape(len(self._kernels), -1)
