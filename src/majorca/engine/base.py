"""What both engines offer."""

from __future__ import annotations

import collections
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from majorca.engine.layout import Lattices
from majorca.engine.streams import Words
from majorca.plans.plan import Absorbing
from majorca.plans.tasks import Answers
from majorca.plans.updates import Update
from majorca.rules.rule import Rule

# Called several times a second with the steps done since the last call. It may raise to stop.
Tick = Callable[[int], None]


def no_tick(steps: int) -> None:
    """Do nothing, for callers that show no progress."""


class Endings(NamedTuple):
    """For each trial, its verdict or -1, and the step at which it was absorbed or -1."""

    verdicts: Answers
    steps: NDArray[np.int64]

    def truncated(self, steps: int) -> Endings:
        """Return the endings of a shorter run, in which the trials that ended later are undecided."""
        is_later = self.steps > steps
        return Endings(np.where(is_later, -1, self.verdicts), np.where(is_later, -1, self.steps))


class Observables(NamedTuple):
    """Some expressions of the cells, as one rule that writes each into a plane of its own."""

    rule: Rule
    outputs: tuple[str, ...]  # those planes, which no scheme has
    reads: tuple[str, ...]  # the planes and tiles that the rule needs; the first is always s


class Counter(Protocol):
    """Counts the cells at which some observables hold, and changes no cell and no coin."""

    observables: Observables

    def count(self, lattices: Lattices) -> NDArray[np.int64]:
        """Return the counts as [observable, trial]."""


class Moves(NamedTuple):
    """Of each block, the lanes in its mask go to consecutive lanes that begin at its place."""

    blocks: NDArray[np.intp]
    masks: Words
    places: NDArray[np.int64]


class GraphRun(NamedTuple):
    """What an engine notes of each graph that it runs on."""

    name: str
    nodes: int
    is_random: bool
    is_connected: bool


class Engine(Protocol):
    @property
    def graphs_run(self) -> collections.Counter[GraphRun]:
        """How many such graphs it has been given."""

    @property
    def takes_shortcuts(self) -> bool:
        """Whether work may be skipped. The reference skips none, so that it can check the rest."""

    @property
    def jobs_alike(self) -> float:
        """How many jobs like this engine's are expected, which may repay a compilation."""

    @property
    def lanes_per_table(self) -> int:
        """How many consecutive trials must be of the same candidate."""

    def gather(self, words: Words, moves: Moves, into: Words) -> None:
        """Move trials from some sliced blocks into empty lanes of others."""

    def counter(self, observables: Observables, tick: Tick = no_tick) -> Counter:
        """Return a counter for lattices of one shape."""

    def advance(self, lattices: Lattices, update: Update, steps: int, tick: Tick = no_tick) -> None:
        """Take exactly this many steps, in place."""

    def settle(
        self,
        lattices: Lattices,
        update: Update,
        steps: int,
        absorbing: Absorbing,
        tick: Tick = no_tick,
        running: NDArray[np.bool_] | None = None,
    ) -> Endings:
        """Take up to this many steps, and return the value and the step at which each trial ended.

        Only the trials marked `running` are waited for. A block whose trials have all ended may be
        left at any later step.
        """
