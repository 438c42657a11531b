"""Skips steps whose result is known. If no step is random, a lattice that recurs goes on recurring.

Lattices are compared across a stretch of steps. If they are equal, and the steps that are left are a
multiple of the stretch, they will be the same at the end:

    step    0     10          34          58          82         106
            |-----|-----------|-----------|...........|...........|
            aligns   differ      equal       skipped     skipped

A stretch finds every period that divides it. So stretches are multiples of 12 and, as they lengthen,
of the lattice's sides, after which a pattern that only travels is back where it was.
"""

import math

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Engine, Tick
from majorca.engine.layout import Lattices, lanes
from majorca.engine.streams import Words
from majorca.plans.updates import Update

# What a pause between stretches costs, in gates: for each word, and in all.
_PAUSE_PER_WORD, _PAUSE = 300, 10**7


def may_skip(engine: Engine, update: Update) -> bool:
    return engine.takes_shortcuts and not update.is_random


def stretch(lattices: Lattices, update: Update, step: int) -> int:
    """Return the steps to the next comparison. Longer ones waste steps, and shorter ones pauses."""
    pause = (_PAUSE_PER_WORD + _PAUSE / lattices.words.size) / (update.gates + 8)
    wanted = max(math.sqrt(2 * pause * max(step, 64)), step / 4)
    sides = [2 * side for side in lattices.shape.sides]
    units = [12, 60, math.lcm(12, *sides), math.lcm(840, *sides)]
    unit = max(each for each in units if each <= max(12, wanted))
    return unit * max(1, round(wanted / unit))


def recurred(before: Words, lattices: Lattices) -> NDArray[np.bool_]:
    """Return, for each trial, whether every plane is as it was. `before` is used up."""
    before ^= lattices.words
    changed = np.bitwise_or.reduce(before.reshape(len(before), -1), 1)
    return changed == 0 if lattices.packed else lanes(changed).ravel() == 0


def advance(engine: Engine, lattices: Lattices, update: Update, steps: int, tick: Tick) -> None:
    """Do as `engine.advance` does, but skip the rest of the steps once all the lattices recur."""
    done = 0
    while may_skip(engine, update):
        compared = stretch(lattices, update, done)
        if steps - done < 4 * compared:
            break
        # Comparing is a small share of the work if it is done once each time that the steps double.
        ahead = min(done, (steps - done) // 2)
        ahead += (steps - done - ahead) % compared
        engine.advance(lattices, update, ahead, tick)
        before = lattices.words.copy()
        engine.advance(lattices, update, compared, tick)
        done += ahead + compared
        if recurred(before, lattices).all():
            return tick(steps - done)
    engine.advance(lattices, update, steps - done, tick)
