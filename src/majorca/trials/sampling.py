"""Draws starts. Trial k's start depends only on the seed, the size, the kind and k.

To reach an exact number of ones, cells are first drawn independently at about the right density,
and then random cells are flipped. No cell is treated differently from another, so every lattice
with that number of ones is equally likely.

The NumPy code here defines every bit. Once there is work enough, `engine/llvm/starts/` takes its place.
"""

from fractions import Fraction
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.engine import layout, streams
from majorca.engine.coins import recipe, toss
from majorca.engine.layout import BLOCK, Lattices, batch_size
from majorca.engine.streams import SCRAMBLE, Purpose, Words
from majorca.trials.starts import PATTERNS, Start

Counts = NDArray[np.int64]

_PIECE = 1 << 15  # words
# NumPy draws about this many random words in the time that the kernels take to compile.
_WORTH_COMPILING = 8 * 10**6
_WORDS_A_FLIPPED_BLOCK = 8000  # what a block's flips cost NumPy, likewise


class Drawer(Protocol):
    """The costly steps of drawing blocks of starts, whose words are [block, cell]."""

    def random(self, seed: int, purpose: Purpose, first: int, blocks: int, each: int) -> Words:
        """As `streams.words`."""

    def at_densities(
        self, seed: int, first: int, cells: int, densities: NDArray[np.int16], digits: int
    ) -> Words:
        """Independent cells, at each trial's own density in units of 2^-digits."""

    def count(self, words: Words) -> Counts:
        """The ones of each trial."""

    def flip(self, words: Words, needs: Counts, keys: Words) -> None:
        """Add so many ones to each trial, or remove them, at the cells that its key picks."""


def count_ones(words: Words) -> Counts:
    """The ones of each trial in [block, cell], by adding halves of the lattice as binary numbers."""
    digits = [np.ascontiguousarray(words.T)]
    while (size := len(digits[0])) > 1:
        half, added = size // 2, []
        carry = np.zeros_like(digits[0][half:])
        for digit in digits:
            a, total = digit[:half], digit[half:] ^ carry
            carry &= digit[half:]
            carry[:half] |= a & total[:half]
            total[:half] ^= a
            added.append(total)
        digits = [*added, carry]
    ones = np.zeros((len(words), BLOCK), np.int32)
    for digit in reversed(digits):
        ones += ones
        ones += layout.lanes(digit[0])
    return ones.ravel().astype(np.int64)


def _pick(keys: Words, turn: int | Words, cells: int) -> Counts:
    steps = np.atleast_1d(np.asarray(turn, np.uint64)) * np.uint64(SCRAMBLE[0])
    return (streams.scramble(keys + steps) % np.uint64(cells)).astype(np.int64)


def _rough_density(targets: Counts, cells: int, digits: int) -> Counts:
    """In units of 2^-digits. A rare minority is drawn short, since its cells are hard to hit."""
    fewer = np.minimum(targets, cells - targets)
    aim = np.where(8 * fewer > cells, fewer, np.maximum(0, fewer - 3 * np.sqrt(fewer)))
    units = np.floor(aim / cells * 2**digits).astype(np.int64)
    return np.where(fewer == targets, units, 2**digits - units)


def _is_fair(start: Start, cells: int) -> bool:
    return start.kind == "unbiased" or (start.kind == "margin" and start.amount**2 <= cells)


def _untied(ones: Counts, picks: Words, cells: int) -> Counts:
    """In a tie, flipping a random cell is as likely to add a one as to remove one."""
    return ones + (2 * ones == cells) * (2 * (picks & np.uint64(1)).astype(np.int64) - 1)


class NumpyDrawer:
    def random(self, seed: int, purpose: Purpose, first: int, blocks: int, each: int) -> Words:
        return streams.words(seed, purpose, first, blocks, each)

    def at_densities(
        self, seed: int, first: int, cells: int, densities: NDArray[np.int16], digits: int
    ) -> Words:
        density = densities.reshape(-1, BLOCK)
        drawn = self.random(seed, Purpose.START_CELLS, first, len(density), cells * digits)
        drawn = drawn.reshape(len(density), cells, digits)
        words = np.zeros((len(density), cells), np.uint64)
        for k in range(digits):
            digit = layout.from_lanes(density >> k & 1)[:, None]
            words = words & drawn[..., k] | digit & (words | drawn[..., k])
        return words | layout.from_lanes(density >> digits)[:, None]

    def count(self, words: Words) -> Counts:
        return count_ones(words)

    def flip(self, words: Words, needs: Counts, keys: Words) -> None:
        cells, flat = words.shape[1], words.reshape(-1)
        trials = np.flatnonzero(needs)
        need, turn = needs[trials], 0
        while len(trials):
            places = trials // BLOCK * cells + _pick(keys[trials], turn, cells)
            bits = np.uint64(1) << (trials % BLOCK).astype(np.uint64)
            hit = (flat[places] & bits != 0) == (need < 0)
            np.bitwise_xor.at(flat, places[hit], bits[hit])
            need -= np.sign(need) * hit
            trials, need, turn = trials[need != 0], need[need != 0], turn + 1


class _Demand:
    """Adds up the work asked of this process, since many small calls repay a compilation too."""

    def __init__(self) -> None:
        self.words = 0

    def drawer(self, start: Start, cells: int, blocks: range) -> Drawer:
        is_flipped = start.kind not in ("unbiased", "density", "arrays")
        self.words += len(blocks) * (cells + (_WORDS_A_FLIPPED_BLOCK if is_flipped else BLOCK))
        # The kernels count Philox's position in one word, and no cell takes 64 words.
        if self.words < _WORTH_COMPILING or blocks.stop * cells * 64 >= 2**63:
            return NumpyDrawer()
        from majorca.engine.llvm.starts.drawer import CompiledDrawer

        return CompiledDrawer()


_demand = _Demand()


@lru_cache(maxsize=8)
def _densities_by_target(cells: int, digits: int) -> NDArray[np.int16]:
    return _rough_density(np.arange(cells + 1), cells, digits).astype(np.int16)


def _blocks(
    start: Start, shape: Shape, seed: int, first: int, blocks: int, drawer: Drawer
) -> tuple[Words, Counts]:
    cells = shape.cells
    if start.arrays is not None:
        given = start.arrays[first * BLOCK - start.first_array :].reshape(-1, cells)
        padded = np.zeros((blocks, BLOCK, cells), np.uint8)
        padded.reshape(-1, cells)[: len(given)] = given[: blocks * BLOCK]
        words = layout.from_lanes(padded.transpose(0, 2, 1))
        return words, drawer.count(words)

    def random(each: int) -> Words:
        drawn = drawer.random(seed, Purpose.START_CELLS, first, blocks, cells * each)
        return drawn.reshape(blocks, cells, each)

    if start.kind == "unbiased" and cells % 2:
        return (words := random(1)[..., 0]), drawer.count(words)
    picks, keys = (
        drawer.random(seed, Purpose.START_PICKS, first, blocks, 2 * BLOCK).reshape(-1, 2).T
    )
    targets = start.targets(picks, cells)
    if start.kind in PATTERNS:
        pattern = start.pattern(shape).ravel()
        words = np.tile(pattern * ~np.uint64(0), (blocks, 1))
    elif _is_fair(start, cells):
        words = np.ascontiguousarray(random(1)[..., 0])
    elif targets is None:
        words = toss(how := recipe(start.amount), random(how.words))
    else:
        digits = min(12, cells.bit_length())
        densities = _densities_by_target(cells, digits).take(targets)
        words = drawer.at_densities(seed, first, cells, densities, digits)
    ones = drawer.count(words)
    targets = _untied(ones, picks, cells) if targets is None else targets
    drawer.flip(words, targets - ones, keys)
    return words, targets


def _large(start: Start, shape: Shape, seed: int, trial: int) -> tuple[Cells, Counts]:
    if start.arrays is not None:
        lattice = start.arrays[trial - start.first_array]
        return lattice, np.array([np.count_nonzero(lattice)])
    cells = shape.cells
    picks, keys = streams.words(seed, Purpose.START_PICKS, trial, 1, 2).T
    targets = start.targets(picks, cells)
    if start.kind in PATTERNS:
        flat = start.pattern(shape).ravel()
    else:
        p = Fraction(1, 2) if _is_fair(start, cells) else start.amount
        if targets is not None and not _is_fair(start, cells):
            p = Fraction(int(_rough_density(targets, cells, 32)[0]), 2**32)
        how, source = recipe(p), streams.philox(seed, Purpose.START_CELLS, trial << 64)
        flat = np.empty(cells, np.uint8)
        for first in range(0, cells, _PIECE * BLOCK):
            piece = flat[first : first + _PIECE * BLOCK]
            drawn = source.random_raw((layout.columns(len(piece)), how.words))
            piece[:] = layout.lanes(toss(how, drawn)).ravel()[: len(piece)]
    ones = np.array([np.count_nonzero(flat)])
    targets = _untied(ones, picks, cells) if targets is None else targets
    need, turn = int(targets[0] - ones[0]), 0
    while need:
        tries = min(4 * abs(need) + 256, 1 << 20)
        places = _pick(keys, np.arange(turn, turn + tries, dtype=np.uint64), cells)
        places = places[flat[places] == (need < 0)]
        places = places[np.sort(np.unique(places, return_index=True)[1])][: abs(need)]
        flat[places] ^= 1
        need, turn = need - len(places) * (1 if need > 0 else -1), turn + tries
    return flat.reshape(shape.axes), targets


def sample(
    start: Start, shape: Shape, seed: int, first: int, batches: int, compiled: bool = True
) -> tuple[Lattices, Counts]:
    """Some batches of trials, or one large trial, with each trial's number of ones.

    `compiled` allows native code, which changes no bit.
    """
    if batch_size(shape.cells) == 1:
        cells, ones = _large(start, shape, seed, first)
        return layout.packed(cells, ("s",), seed, first), ones
    begin, end = (batch * batch_size(shape.cells) // BLOCK for batch in (first, first + batches))
    step = max(1, _PIECE // shape.cells)  # keeps the temporary arrays in cache
    drawer = _demand.drawer(start, shape.cells, range(begin, end)) if compiled else NumpyDrawer()
    pieces = [
        _blocks(start, shape, seed, b, min(step, end - b), drawer) for b in range(begin, end, step)
    ]
    words, ones = (np.concatenate(part) for part in zip(*pieces))
    return layout.sliced(words.reshape(-1, *shape.axes), ("s",), seed, begin), ones
