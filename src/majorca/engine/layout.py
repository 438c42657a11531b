"""The two ways in which lattices sit in 64-bit words. A word's bits are its lanes.

Sliced: a word holds one cell of 64 trials, a block, and each block has one stream of coins.

                 word 0   word 1   word 2
    lane 0       cell 0   cell 1   cell 2  ...   of trial 0
    lane 1       cell 0   cell 1   cell 2  ...   of trial 1

Packed: a word holds 64 cells of one row of one lattice, and each row has one stream. The row is cut
into 64 runs, one for each lane. For a row of 192 cells:

                 word 0   word 1   word 2
    lane 0       cell 0   cell 1   cell 2
    lane 1       cell 3   cell 4   cell 5

So in both layouts a cell's neighbour is simply the next word, and one kernel serves both.
A 3D lattice is held as its layers' rows one after another.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.common.limits import MAX_HEIGHT
from majorca.common.shapes import Shape
from majorca.engine import streams
from majorca.engine.streams import Purpose, Words

BLOCK = 64
# Larger trials are packed. The layouts draw coins differently, so this is part of the seed promise.
MOST_SLICED_CELLS = 2**18

_CHUNK = 1 << 22


def batch_size(cells: int) -> int:
    """The trials of an ensemble that are always run together. This too is part of the promise."""
    return 1 if cells > MOST_SLICED_CELLS else BLOCK if cells > 2**14 else 8 * BLOCK


@dataclass
class Lattices:
    """States and coin streams. `words` is [block, plane, row, column]; packed, it has one block."""

    words: Words
    streams: Words
    planes: tuple[str, ...]
    width: int
    packed: bool
    # For a search: [block, choice] truth tables, the same for all the blocks of a vector.
    choices: NDArray[np.uint8] | None = None
    depth: int = 1

    @property
    def rows(self) -> int:
        return int(self.words.shape[2])

    @property
    def shape(self) -> Shape:
        return Shape(self.width, self.rows // self.depth, self.depth)

    @property
    def trials(self) -> int:
        return 1 if self.packed else BLOCK * len(self.words)

    def copy(self) -> Lattices:
        return replace(self, words=self.words.copy(), streams=self.streams.copy())

    def take(self, blocks: NDArray[np.intp]) -> Lattices:
        """A copy of some sliced blocks."""
        choices = None if self.choices is None else self.choices[blocks]
        return replace(
            self, words=self.words[blocks], streams=self.streams[blocks], choices=choices
        )

    def cells(self, plane: str = "s", trial: int = 0) -> Cells:
        words = self.words[trial // BLOCK, self.planes.index(plane)]
        if self.packed:
            return unpack(words, self.width).reshape(self.shape.axes)
        return (
            (words >> np.uint64(trial % BLOCK) & np.uint64(1))
            .astype(np.uint8)
            .reshape(self.shape.axes)
        )

    def verdicts(self) -> NDArray[np.int8]:
        """For each trial, the value that fills its plane `s`, or -1."""
        s = self.words[:, 0]
        ones, zeros = np.bitwise_and.reduce(s, (1, 2)), ~np.bitwise_or.reduce(s, (1, 2))
        full = [lanes(mask).reshape(self.trials, -1).all(1) for mask in (ones, zeros)]
        return np.asarray(2 * full[0] + full[1] - 1, np.int8)


def sliced(start: Words, planes: tuple[str, ...], seed: int, first_block: int) -> Lattices:
    """Blocks of trials from their starts, [block, row, column] or [block, layer, row, column]."""
    shape = Shape.of_array(start.shape[1:])
    states = streams.coin_streams(seed, Purpose.BLOCK_COINS, first_block, len(start))
    words = _with_planes(start.reshape(len(start), shape.rows, shape.width), planes)
    return Lattices(words, states, planes, shape.width, packed=False, depth=shape.depth)


def packed(start: Cells, planes: tuple[str, ...], seed: int, trial: int = 0) -> Lattices:
    shape = Shape.of_array(start.shape)
    states = streams.coin_streams(seed, Purpose.ROW_COINS, trial * MAX_HEIGHT, shape.rows)
    words = _with_planes(pack(start)[None], planes)
    return Lattices(words, states, planes, shape.width, packed=True, depth=shape.depth)


def _with_planes(start: Words, planes: tuple[str, ...]) -> Words:
    words = np.zeros((len(start), len(planes), *start.shape[1:]), np.uint64)
    words[:, 0] = start
    return words


def lanes(words: Words) -> Cells:
    """The bits of each word along a new last axis, least significant first."""
    octets = np.ascontiguousarray(words, "<u8")[..., None].view(np.uint8)
    return np.unpackbits(octets.ravel(), bitorder="little").reshape(*words.shape, BLOCK)


def from_lanes(bits: NDArray[Any]) -> Words:
    """The inverse of `lanes`."""
    return np.packbits(bits.ravel(), bitorder="little").view("<u8").reshape(bits.shape[:-1])


def from_stack(stack: NDArray[Any]) -> Words:
    """Sliced blocks from [lattice, ...] cells. The lattices must fill whole blocks."""
    return from_lanes(np.moveaxis(stack.reshape(-1, BLOCK, *stack.shape[1:]), 1, -1))


def columns(width: int) -> int:
    """Words in a packed row."""
    return -(-width // BLOCK)


def run_starts(width: int) -> list[int]:
    """The first cell of each bit's run.

    Every run spans `columns(width)` cells. Where that overlaps the next run, the cell is held twice,
    and both copies are kept right.
    """
    short, long_runs = divmod(width, BLOCK)
    if not short:
        return [bit % width for bit in range(BLOCK)]
    return [bit * short + min(bit, long_runs) for bit in range(BLOCK)]


def _pieces(height: int, width: int) -> list[tuple[slice, slice]]:
    """Rows and word columns in pieces, so that temporary arrays stay small."""
    rows, words = max(1, _CHUNK // max(width, BLOCK)), _CHUNK // BLOCK
    return [
        (slice(y, y + rows), slice(x, min(x + words, columns(width))))
        for y in range(0, height, rows)
        for x in range(0, columns(width), words)
    ]


def pack(cells: Cells) -> Words:
    cells = cells.reshape(-1, cells.shape[-1])
    height, width = cells.shape
    words = np.empty((height, columns(width)), np.uint64)
    for rows, part in _pieces(height, width):
        index = np.add.outer(np.arange(part.start, part.stop), run_starts(width))
        words[rows, part] = from_lanes(cells[rows].take(index, axis=1, mode="wrap"))
    return words


def unpack(words: Words, width: int) -> Cells:
    """Cells from packed rows. A cell that is held twice is read from the run that begins with it."""
    cells = np.empty((len(words), width), np.uint8)
    starts = run_starts(width)[:width]
    for rows, part in _pieces(len(words), width):
        bits = lanes(words[rows, part])
        for bit, (start, end) in enumerate(zip(starts, [*starts[1:], width])):
            run = cells[rows, start:end][:, part]
            run[:] = bits[:, : run.shape[1], bit]
    return cells
