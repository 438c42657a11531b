"""Skips steps whose result is known. Without coins, a lattice that recurs goes on recurring.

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
from majorca.rules.rule import Rule, fuse

# What a pause between stretches costs, in gates: for each word, and in all.
_PAUSE_PER_WORD, _PAUSE = 300, 10**7


def may_skip(engine: Engine, rules: tuple[Rule, ...]) -> bool:
    return engine.takes_shortcuts and not any(rule.coins for rule in rules)


def stretch(lattices: Lattices, rules: tuple[Rule, ...], step: int) -> int:
    """Steps to the next comparison. Longer ones waste steps, and shorter ones pauses."""
    pause = (_PAUSE_PER_WORD + _PAUSE / lattices.words.size) / (fuse(rules).gates + 8)
    wanted = max(math.sqrt(2 * pause * max(step, 64)), step / 4)
    sides = [2 * side for side in lattices.shape.sides]
    units = [12, 60, math.lcm(12, *sides), math.lcm(840, *sides)]
    unit = max(each for each in units if each <= max(12, wanted))
    return unit * max(1, round(wanted / unit))


def recurred(before: Words, lattices: Lattices) -> NDArray[np.bool_]:
    """For each trial, whether every plane is as it was. `before` is used up."""
    before ^= lattices.words
    changed = np.bitwise_or.reduce(before.reshape(len(before), -1), 1)
    return changed == 0 if lattices.packed else lanes(changed).ravel() == 0


def advance(
    engine: Engine, lattices: Lattices, rules: tuple[Rule, ...], steps: int, tick: Tick
) -> None:
    """As `engine.advance`, but it stops once all the lattices recur."""
    done = 0
    while may_skip(engine, rules) and steps - done >= 4 * (lag := stretch(lattices, rules, done)):
        # Comparing is a small share of the work if it is done once each time that the steps double.
        ahead = min(done, (steps - done) // 2)
        ahead += (steps - done - ahead) % lag
        engine.advance(lattices, rules, ahead, tick)
        before = lattices.words.copy()
        engine.advance(lattices, rules, lag, tick)
        done += ahead + lag
        if recurred(before, lattices).all():
            return tick(steps - done)
    engine.advance(lattices, rules, steps - done, tick)
