"""Draws the starts of a range of trials, and gives them their coin streams."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import round_down, round_up
from majorca.engine import layout
from majorca.engine.base import Engine
from majorca.engine.layout import BLOCK, Lattices, batch_size
from majorca.plans.plan import Plan
from majorca.spaces.space import Space
from majorca.starts.base import Counts, Start
from majorca.starts.packed import PackedSource
from majorca.starts.sliced import Drawer, NumpyDrawer, SlicedSource

# The words that are drawn at a time, so that the temporary arrays stay in cache. A start that is
# brought to a chosen number of ones needs many more of those.
_PIECE, _PIECE_WITH_FLIPS = 1 << 17, 1 << 15
# NumPy draws about this many random words in the time that the kernels take to compile, or to load.
_WORTH_COMPILING, _WORTH_LOADING = 2 * 10**6, 4 * 10**5
_WORDS_A_FLIPPED_BLOCK = 8000  # a block's flips cost NumPy as much as this many words


class Drawn(NamedTuple):
    """Some starts that run side by side."""

    lattices: Lattices
    wanted: NDArray[np.intp]  # the lanes of the trials that were asked for
    ones: Counts  # of each of those


class _DrawerChoice:
    """Adds up the work asked of this process, since many small calls repay a compilation too."""

    def __init__(self) -> None:
        self._words = 0

    def drawer_for(self, start: Start, cells: int, blocks: range, jobs_alike: float) -> Drawer:
        words = len(blocks) * (cells + (_WORDS_A_FLIPPED_BLOCK if start.flips_many else BLOCK))
        expected = self._words + words * jobs_alike
        self._words += words
        # The kernels count Philox's position in one word, and no cell takes 64 words.
        if expected < _WORTH_LOADING or blocks.stop * cells * 64 >= 2**63:
            return NumpyDrawer()
        from majorca.engine.llvm.starts.drawer import CompiledDrawer, is_on_disk

        if expected < _WORTH_COMPILING and not is_on_disk():
            return NumpyDrawer()
        self._words = _WORTH_COMPILING  # once they are compiled, they are always the quicker
        return CompiledDrawer()


_choice = _DrawerChoice()


def whole_batches(trials: range, space: Space) -> range:
    """Return the trials that must be run for the sake of some."""
    batch = batch_size(space)
    return range(round_down(trials.start, batch), round_up(trials.stop, batch))


def _draw_sliced(start: Start, plan: Plan, seed: int, trials: range, engine: Engine) -> Drawn:
    shape, tie = plan.shape, plan.task.tie(plan.cells)
    drawn_trials = whole_batches(trials, plan.space)
    blocks = range(drawn_trials.start // BLOCK, drawn_trials.stop // BLOCK)
    drawer: Drawer = NumpyDrawer()
    if engine.takes_shortcuts:
        drawer = _choice.drawer_for(start, shape.cells, blocks, engine.jobs_alike)

    at_a_time = max(1, (_PIECE_WITH_FLIPS if start.flips_many else _PIECE) // shape.cells)
    words = np.empty((len(blocks), shape.cells), np.uint64)
    ones = np.empty(len(drawn_trials), np.int64)
    for first in range(0, len(blocks), at_a_time):
        part = slice(first, first + at_a_time)
        source = SlicedSource(shape, seed, blocks[part], drawer)
        words[part], ones[BLOCK * part.start : BLOCK * part.stop] = start.draw(source, tie)
    lattices = layout.sliced(words.reshape(-1, *shape.axes), ("s",), seed, blocks.start)
    wanted = np.arange(len(trials)) + (trials.start - drawn_trials.start)
    return Drawn(lattices, wanted, ones[wanted])


def _draw_packed(start: Start, plan: Plan, seed: int, trial: int) -> Drawn:
    cells, ones = start.draw(PackedSource(plan.shape, seed, trial), plan.task.tie(plan.cells))
    lattices = layout.packed(cells.reshape(plan.shape.axes), ("s",), seed, trial)
    return Drawn(lattices, np.arange(1), ones)


def draw_starts(
    start: Start, plan: Plan, seed: int, trials: range, engine: Engine, packed: bool = False
) -> Iterator[Drawn]:
    """Yield the starts of some trials, for a plan's space and task.

    Small lattices come all together, in the whole batches that hold them. Large ones come one at a
    time, in the packed layout. `packed` asks for that layout at any size, which changes the coins.
    """
    if packed or batch_size(plan.space) == 1:
        for trial in trials:
            yield _draw_packed(start, plan, seed, trial)
    else:
        yield _draw_sliced(start, plan, seed, trials, engine)
