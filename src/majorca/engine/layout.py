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

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.common.lattices import Cells
from majorca.common.limits import MAX_HEIGHT
from majorca.common.shapes import Shape
from majorca.engine import streams
from majorca.engine.streams import Purpose, Words
from majorca.plans.plan import Plan
from majorca.spaces.space import Space

if TYPE_CHECKING:
    from majorca.spaces.graphs.graph import Graph

BLOCK = 64
# Larger trials are packed. The layouts draw coins differently, so this is part of the seed promise.
MOST_SLICED_CELLS = 2**18

_CHUNK = 1 << 22
_CACHED_WORDS = 1 << 15


def batch_size(space: Space) -> int:
    """Return how many trials are always run together. This too is part of the seed promise.

    A graph's edges take far more memory than its trials, and they cannot be packed.
    """
    if space.graph is not None or space.cells <= 2**14:
        return 8 * BLOCK
    return BLOCK if space.cells <= MOST_SLICED_CELLS else 1


def sharing_trials(plan: Plan) -> int:
    """Return how many consecutive trials share an order or a wiring, and so are not independent."""
    return batch_size(plan.space) if plan.shares_within_batches else 1


class Candidates(NamedTuple):
    """The truth tables of a search, which are the same for all the blocks of a vector."""

    tables: NDArray[np.uint8]  # [block, choice]
    trials_each: int  # the consecutive trials that each candidate began with


class Graphs(NamedTuple):
    """The graphs that some blocks run on."""

    each: Sequence[Graph]
    of_block: NDArray[np.intp]  # the place of each block's graph among them


@dataclass
class Lattices:
    """The cells of some trials, and their coin streams.

    `words` is [block, plane, row, column]. In the packed layout it has one block. `origin` is the seed
    and the number of the first trial, as they were drawn. `batches` has, for each block, the random
    words that its batch shares, if it shares any. `graphs` is there if the space is a graph.
    """

    words: Words
    streams: Words
    planes: tuple[str, ...]
    space: Space
    packed: bool
    candidates: Candidates | None = None
    origin: tuple[int, int] = (0, 0)
    batches: Words | None = None
    graphs: Graphs | None = None

    @property
    def shape(self) -> Shape:
        return self.space.shape

    @property
    def trials(self) -> int:
        return 1 if self.packed else BLOCK * len(self.words)

    def copy(self) -> Lattices:
        batches = None if self.batches is None else self.batches.copy()
        return replace(self, words=self.words.copy(), streams=self.streams.copy(), batches=batches)

    def take(self, blocks: NDArray[np.intp]) -> Lattices:
        """Return a copy of some sliced blocks."""
        return self.in_place_of(blocks, self.words[blocks])

    def in_place_of(self, blocks: NDArray[np.intp] | slice, words: Words) -> Lattices:
        """Return lattices with other cells, which are like some of these blocks in all else."""
        taken = replace(self, words=words, streams=self.streams[blocks].copy())
        if self.candidates is not None:
            taken.candidates = self.candidates._replace(tables=self.candidates.tables[blocks])
        if self.batches is not None:
            taken.batches = self.batches[blocks]
        if self.graphs is not None:
            taken.graphs = self.graphs._replace(of_block=self.graphs.of_block[blocks])
        return taken

    def cached_pieces(self) -> list[slice]:
        """Return ranges of blocks that stay in cache, if one vector of them can."""
        size = 8 * max(1, _CACHED_WORDS // (8 * self.words[0, 0].size))
        return [slice(first, first + size) for first in range(0, len(self.words), size)]

    def cells(self, plane: str = "s", trial: int = 0) -> Cells:
        words = self.words[trial // BLOCK, self.planes.index(plane)]
        if self.packed:
            return unpack(words, self.shape.width).reshape(self.shape.axes)
        bits = words >> np.uint64(trial % BLOCK) & np.uint64(1)
        return bits.astype(np.uint8).reshape(self.shape.axes)

    def stack(self, plane: str, trials: NDArray[np.intp]) -> Cells:
        """Return one plane of some trials, as [trial, row, column] or [trial, layer, row, column]."""
        if len(trials) == 1:
            return self.cells(plane, int(trials[0]))[None]
        blocks, block_of_trial = np.unique(trials // BLOCK, return_inverse=True)
        bits = lanes(self.words[blocks, self.planes.index(plane)])
        return bits[block_of_trial, :, :, trials % BLOCK].reshape(-1, *self.shape.axes)

    def uniform_values(self) -> NDArray[np.int8]:
        """Return, for each trial, the value that fills its plane `s`, or -1."""
        s = self.words[:, 0]
        all_ones, all_zeros = np.bitwise_and.reduce(s, (1, 2)), ~np.bitwise_or.reduce(s, (1, 2))
        is_ones, is_zeros = (
            lanes(mask).reshape(self.trials, -1).all(1) for mask in (all_ones, all_zeros)
        )
        return np.asarray(2 * is_ones + is_zeros - 1, np.int8)

    def ones(self) -> NDArray[np.int64]:
        """Return the number of ones in each trial's plane `s`."""
        if self.packed:
            return count_packed_ones(self.words[0, 0], self.shape.width)
        return count_ones(self.words[:, 0].reshape(len(self.words), -1))


def sliced(start: Words, planes: tuple[str, ...], seed: int, first_block: int) -> Lattices:
    """Make blocks of trials from their starts, which are used up.

    The starts are [block, row, column] or [block, layer, row, column].
    """
    shape = Shape.of_array(start.shape[1:])
    states = streams.coin_streams(seed, Purpose.BLOCK_COINS, first_block, len(start))
    words = _with_planes(start.reshape(len(start), shape.rows, shape.width), planes)
    return Lattices(
        words, states, planes, Space(shape), packed=False, origin=(seed, BLOCK * first_block)
    )


def packed(start: Cells, planes: tuple[str, ...], seed: int, trial: int = 0) -> Lattices:
    shape = Shape.of_array(start.shape)
    states = streams.coin_streams(seed, Purpose.ROW_COINS, trial * MAX_HEIGHT, shape.rows)
    words = _with_planes(pack(start)[None], planes)
    return Lattices(words, states, planes, Space(shape), packed=True, origin=(seed, trial))


def _with_planes(start: Words, planes: tuple[str, ...]) -> Words:
    if len(planes) == 1:
        return np.ascontiguousarray(start, np.uint64)[:, None]
    words = np.zeros((len(start), len(planes), *start.shape[1:]), np.uint64)
    words[:, 0] = start
    return words


def lanes(words: Words) -> Cells:
    """Return the bits of each word along a new last axis, least significant first."""
    octets = np.ascontiguousarray(words, "<u8")[..., None].view(np.uint8)
    return np.unpackbits(octets.ravel(), bitorder="little").reshape(*words.shape, BLOCK)


def from_lanes(bits: NDArray[Any]) -> Words:
    """Do the reverse of `lanes`."""
    return np.packbits(bits.ravel(), bitorder="little").view("<u8").reshape(bits.shape[:-1])


def from_stack(stack: NDArray[Any]) -> Words:
    """Make sliced blocks from [lattice, ...] cells. The lattices must fill whole blocks."""
    return from_lanes(np.moveaxis(stack.reshape(-1, BLOCK, *stack.shape[1:]), 1, -1))


def count_ones(words: Words) -> NDArray[np.int64]:
    """Return the ones of each trial in sliced [block, cell] words.

    Each lane's count is held as a binary number, with a word for each digit. The two halves of the
    lattice are added as such numbers, again and again, until one cell is left.
    """
    digits = [np.ascontiguousarray(words.T)]
    while (size := len(digits[0])) > 1:
        half, added = size // 2, []
        carry = np.zeros_like(digits[0][half:])
        for digit in digits:
            first_half, total = digit[:half], digit[half:] ^ carry
            carry &= digit[half:]
            carry[:half] |= first_half & total[:half]
            total[:half] ^= first_half
            added.append(total)
        digits = [*added, carry]
    ones = np.zeros((len(words), BLOCK), np.int32)
    for digit in reversed(digits):
        ones += ones
        ones += lanes(digit[0])
    return ones.ravel().astype(np.int64)


def count_packed_ones(words: Words, width: int) -> NDArray[np.int64]:
    """Return the ones in packed rows, as an array of one entry."""
    ones = np.bitwise_count(words).sum(dtype=np.int64)
    if long_runs := width % BLOCK:
        # In a row's last word, the lanes of the shorter runs hold their neighbours' first cells.
        ones -= np.bitwise_count(words[..., -1] >> np.uint64(long_runs)).sum(dtype=np.int64)
    return np.array([ones])


def columns(width: int) -> int:
    """Return the number of words in a packed row."""
    return ceil_div(width, BLOCK)


def run_starts(width: int) -> list[int]:
    """Return the first cell of each bit's run.

    Every run spans `columns(width)` cells. Where that overlaps the next run, the cell is held twice,
    and both copies are kept right.
    """
    short, long_runs = divmod(width, BLOCK)
    if not short:
        return [bit % width for bit in range(BLOCK)]
    return [bit * short + min(bit, long_runs) for bit in range(BLOCK)]


def _pieces(height: int, width: int) -> list[tuple[slice, slice]]:
    """Cut rows and columns of words into pieces, so that temporary arrays stay small."""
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
    """Return packed rows as cells. A cell that is held twice is read from the run that it begins."""
    cells = np.empty((len(words), width), np.uint8)
    starts = run_starts(width)[:width]
    for rows, part in _pieces(len(words), width):
        bits = lanes(words[rows, part])
        for bit, (start, end) in enumerate(zip(starts, [*starts[1:], width])):
            run = cells[rows, start:end][:, part]
            run[:] = bits[:, : run.shape[1], bit]
    return cells
