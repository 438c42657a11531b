"""What both engines offer."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from majorca.engine.layout import Lattices
from majorca.engine.streams import Words
from majorca.rules.rule import Rule

# Called several times a second with the steps done since the last call. It may raise to stop.
Tick = Callable[[int], None]


def no_tick(steps: int) -> None:
    """For callers that show no progress."""


class Ending(NamedTuple):
    """For each trial: the uniform value reached or -1, and the steps that made it final or -1."""

    verdicts: NDArray[np.int8]
    steps: NDArray[np.int64]


class Moves(NamedTuple):
    """Of each block, the lanes in its mask go to consecutive lanes that begin at its place."""

    blocks: NDArray[np.intp]
    masks: Words
    places: NDArray[np.int64]


class Engine(Protocol):
    @property
    def takes_shortcuts(self) -> bool:
        """Whether work may be skipped. The reference skips none, so that it can check the rest."""

    @property
    def lanes_per_table(self) -> int:
        """How many trials in a row must share their `choices`."""

    def gather(self, words: Words, moves: Moves, into: Words) -> None:
        """Move trials from some sliced blocks into empty lanes of others."""

    def advance(
        self, lattices: Lattices, rules: tuple[Rule, ...], steps: int, tick: Tick = no_tick
    ) -> None:
        """Take exactly this many steps, in place."""

    def settle(
        self,
        lattices: Lattices,
        rules: tuple[Rule, ...],
        steps: int,
        final: tuple[bool, bool],
        tick: Tick = no_tick,
        running: NDArray[np.bool_] | None = None,
    ) -> Ending:
        """Take up to this many steps. `final` says whether all zeros, and all ones, end a trial.

        Only the trials marked `running` are waited for. A block whose trials have all ended may be
        left at any later step.
        """
