"""The source of the start of one large trial, whose draft is a flat array with a byte for each cell."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.engine import layout, streams
from majorca.engine.coins import recipe, toss
from majorca.engine.streams import Purpose, Words
from majorca.starts.base import Counts
from majorca.starts.flips import cells_to_try, rough_density

_PIECE = 1 << 21  # cells at a time, so that the temporary arrays stay small
_DIGITS = 32
_MOST_TRIES = 1 << 20  # at a time


class PackedSource:
    """The `Source` for one trial."""

    trials = 1

    def __init__(self, shape: Shape, seed: int, trial: int) -> None:
        self.shape, self._seed, self.first_trial = shape, seed, trial

    @cached_property
    def _picks_and_keys(self) -> Words:
        return streams.words(self._seed, Purpose.START_PICKS, self.first_trial, 1, 2).T

    @property
    def picks(self) -> Words:
        return self._picks_and_keys[0]

    def at_density(self, density: Fraction) -> Cells:
        how = recipe(density)
        generator = streams.philox(self._seed, Purpose.START_CELLS, self.first_trial << 64)
        draft = np.empty(self.shape.cells, np.uint8)
        for first in range(0, len(draft), _PIECE):
            piece = draft[first : first + _PIECE]
            drawn = generator.random_raw((layout.columns(len(piece)), how.words))
            piece[:] = layout.lanes(toss(how, drawn)).ravel()[: len(piece)]
        return draft

    def near(self, ones: Counts) -> Cells:
        [units] = rough_density(ones, self.shape.cells, _DIGITS).tolist()
        return self.at_density(Fraction(units, 2**_DIGITS))

    def copies_of(self, lattice: Cells) -> Cells:
        return lattice.ravel()

    def from_stack(self, stack: Cells) -> Cells:
        return stack[0].ravel()

    def count(self, draft: Cells) -> Counts:
        return np.array([np.count_nonzero(draft)])

    def flip(self, draft: Cells, extra_ones: Counts) -> None:
        keys, turn = self._picks_and_keys[1], 0
        [extra] = extra_ones.tolist()
        old_value, left = int(extra < 0), abs(extra)
        while left:
            tries = min(4 * left + 256, _MOST_TRIES)
            places = cells_to_try(keys, np.arange(turn, turn + tries, dtype=np.uint64), len(draft))
            places = places[draft[places] == old_value]
            # A cell that is tried twice is flipped at its first turn only.
            first_turns = np.sort(np.unique(places, return_index=True)[1])
            places = places[first_turns[:left]]
            draft[places] ^= 1
            left, turn = left - len(places), turn + tries
