"""The source of starts in the sliced layout, where a draft is [block, cell] words.

The NumPy code here defines every bit. Once there is work enough, `engine/llvm/starts/` takes its place.
"""

from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.engine import layout, streams
from majorca.engine.coins import recipe, toss
from majorca.engine.layout import BLOCK
from majorca.engine.streams import Purpose, Words
from majorca.starts.base import Counts
from majorca.starts.flips import cells_to_try, rough_density

_MOST_DIGITS = 12


class Drawer(Protocol):
    """The costly steps of drawing blocks of starts, which NumPy or native code may take."""

    def random(self, seed: int, purpose: Purpose, first: int, blocks: int, each: int) -> Words:
        """Return what `streams.words` does."""

    def at_densities(
        self, seed: int, first: int, cells: int, densities: NDArray[np.int16], digits: int
    ) -> Words:
        """Draw independent cells, at each trial's own density in units of 2^-digits."""

    def count(self, words: Words) -> Counts:
        """Return the ones of each trial."""

    def flip(self, words: Words, needs: Counts, keys: Words) -> None:
        """Add so many ones to each trial, or remove them, at the cells that its key picks."""


class NumpyDrawer:
    def random(self, seed: int, purpose: Purpose, first: int, blocks: int, each: int) -> Words:
        return streams.words(seed, purpose, first, blocks, each)

    def at_densities(
        self, seed: int, first: int, cells: int, densities: NDArray[np.int16], digits: int
    ) -> Words:
        density = densities.reshape(-1, BLOCK)
        drawn = self.random(seed, Purpose.START_CELLS, first, len(density), cells * digits)
        drawn = drawn.reshape(len(density), cells, digits)
        # From the last digit up, a 1 takes the "or" with a fair coin, and a 0 takes the "and".
        words = np.zeros((len(density), cells), np.uint64)
        for k in range(digits):
            digit = layout.from_lanes(density >> k & 1)[:, None]
            words = words & drawn[..., k] | digit & (words | drawn[..., k])
        is_certain = layout.from_lanes(density >> digits)[:, None]
        return words | is_certain

    def count(self, words: Words) -> Counts:
        return layout.count_ones(words)

    def flip(self, words: Words, needs: Counts, keys: Words) -> None:
        cells, flat = words.shape[1], words.reshape(-1)
        trials = np.flatnonzero(needs)
        need, turn = needs[trials], 0
        while len(trials):
            places = trials // BLOCK * cells + cells_to_try(keys[trials], turn, cells)
            bits = np.uint64(1) << (trials % BLOCK).astype(np.uint64)
            is_one = flat[places] & bits != 0
            helps = is_one == (need < 0)
            np.bitwise_xor.at(flat, places[helps], bits[helps])
            need -= np.sign(need) * helps
            trials, need, turn = trials[need != 0], need[need != 0], turn + 1


@lru_cache(maxsize=8)
def _densities_by_ones(cells: int, digits: int) -> NDArray[np.int16]:
    return rough_density(np.arange(cells + 1), cells, digits).astype(np.int16)


class SlicedSource:
    """The `Source` for the trials of some consecutive blocks."""

    def __init__(self, shape: Shape, seed: int, blocks: range, drawer: Drawer) -> None:
        self.shape, self._seed, self._blocks, self._drawer = shape, seed, blocks, drawer
        self.first_trial, self.trials = BLOCK * blocks.start, BLOCK * len(blocks)

    def _random(self, purpose: Purpose, each: int) -> Words:
        return self._drawer.random(self._seed, purpose, self._blocks.start, len(self._blocks), each)

    @cached_property
    def _picks_and_keys(self) -> Words:
        return self._random(Purpose.START_PICKS, 2 * BLOCK).reshape(-1, 2).T

    @property
    def picks(self) -> Words:
        return self._picks_and_keys[0]

    def at_density(self, density: Fraction) -> Words:
        how, cells = recipe(density), self.shape.cells
        drawn = self._random(Purpose.START_CELLS, cells * how.words)
        if density == Fraction(1, 2):  # the random words are the coins already
            return np.ascontiguousarray(drawn)
        return toss(how, drawn.reshape(len(self._blocks), cells, how.words))

    def near(self, ones: Counts) -> Words:
        cells = self.shape.cells
        digits = min(_MOST_DIGITS, cells.bit_length())
        densities = _densities_by_ones(cells, digits).take(ones)
        return self._drawer.at_densities(self._seed, self._blocks.start, cells, densities, digits)

    def copies_of(self, lattice: Cells) -> Words:
        return np.tile(lattice.ravel() * ~np.uint64(0), (len(self._blocks), 1))

    def from_stack(self, stack: Cells) -> Words:
        padded = np.zeros((self.trials, self.shape.cells), np.uint8)
        padded[: len(stack)] = stack.reshape(-1, self.shape.cells)
        return layout.from_stack(padded)

    def count(self, draft: Words) -> Counts:
        return self._drawer.count(draft)

    def flip(self, draft: Words, extra_ones: Counts) -> None:
        self._drawer.flip(draft, extra_ones, self._picks_and_keys[1])
