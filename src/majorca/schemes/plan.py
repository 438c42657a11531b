"""A scheme on a lattice of one size, with every length worked out."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from majorca.common.shapes import Shape
from majorca.rules.properties import keeps_uniform
from majorca.rules.rule import Rule, fuse
from majorca.schemes.conditions import Conditions


def unusual_conditions(holder: object) -> dict[str, Any]:
    """Return the conditions of a row, or of a `Conditions`, that differ from their defaults."""
    defaults = Conditions()._asdict()
    found = {name: getattr(holder, name) for name in defaults}
    return {name: value for name, value in found.items() if value != defaults[name]}


class Stage(NamedTuple):
    """A phase with its length worked out."""

    rules: tuple[Rule, ...]
    steps: int


class Loop(NamedTuple):
    """The stages from `first` up to `stop` run twice or more."""

    first: int
    stop: int
    times: int


class Leg(NamedTuple):
    """A repeated group or a single stage, with its place among the stages and in the run."""

    first: int
    stages: tuple[Stage, ...]
    times: int
    begins: int

    @property
    def round(self) -> int:
        """The steps of one pass through its stages."""
        return sum(stage.steps for stage in self.stages)

    @property
    def length(self) -> int:
        return self.round * self.times


@dataclass(frozen=True)
class Plan:
    """All that determines how a lattice evolves, and nothing else.

    `stages` lists a repeated stage once, and the last of them is also the last to run. `planes` ends
    with the tiles that the rules read.
    """

    shape: Shape
    planes: tuple[str, ...]
    setup: Rule
    stages: tuple[Stage, ...]
    until_consensus: bool
    T: int = field(compare=False)
    """What the lengths were worked out from. It only labels results."""
    stated_final: tuple[bool, bool] | None = None
    """For tables that are data, of which the circuit can prove nothing."""
    conditions: Conditions = field(default=Conditions())
    """The noise is also among the rules."""
    by_majority: bool = False
    loops: tuple[Loop, ...] = ()
    numbers: tuple[int, ...] = field(default=(), compare=False)
    """Each stage's phase, from 1. A group that runs no times leaves a gap."""

    width = property(lambda self: self.shape.width)
    height = property(lambda self: self.shape.height)

    @property
    def cells(self) -> int:
        return self.shape.cells

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        loops = {loop.first: loop for loop in self.loops}
        legs: list[Leg] = []
        first = begins = 0
        while first < len(self.stages):
            _, stop, times = loops.get(first, Loop(first, first + 1, 1))
            legs.append(Leg(first, self.stages[first:stop], times, begins))
            begins += legs[-1].length
            first = stop
        return tuple(legs)

    def walk(self) -> Iterator[Stage]:
        """Every stage in running order, repetitions included. There may be 10^12 of them."""
        for leg in self.legs:
            for _ in range(leg.times):
                yield from leg.stages

    @property
    def length(self) -> int:
        return self.legs[-1].begins + self.legs[-1].length

    @property
    def before_last(self) -> int:
        """The steps before the last phase of the last repetition."""
        return self.length - self.stages[-1].steps

    def phase_at(self, step: int) -> int:
        """The phase, counted from 1 as written, that takes a step. The start is in the first."""
        leg = next(leg for leg in self.legs if step <= leg.begins + leg.length)
        left = (step - leg.begins - 1) % leg.round + 1 if step else 0
        index = leg.first
        while left > self.stages[index].steps:
            left -= self.stages[index].steps
            index += 1
        return self.numbers[index] if self.numbers else index + 1

    @property
    def digest(self) -> str:
        """Stores and checkpoints know a plan by this, so it must not change between releases."""
        stages = [([rule.digest for rule in rules], steps) for rules, steps in self.stages]
        parts: tuple[object, ...] = (
            *self.shape.sides,
            self.planes,
            self.setup.digest,
            stages,
            self.until_consensus,
        )
        if self.by_majority:
            parts += ("majority",)
        if self.loops:
            parts += ([tuple(loop) for loop in self.loops],)
        # The noise and the verdict are above, where release 0.2.0 put them. Any other condition
        # follows by itself, unless it has its default.
        others = self.conditions._replace(noise=0.0, verdict="uniform")
        parts += tuple(sorted(unusual_conditions(others).items()))
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def under(self, conditions: Conditions) -> "Plan":
        """With noise after every step; by majority, a passing consensus ends no trial."""
        if conditions == self.conditions:
            return self
        noise = conditions.after_each_step
        return replace(
            self,
            stages=tuple(stage._replace(rules=stage.rules + noise) for stage in self.stages),
            until_consensus=self.until_consensus and not conditions.by_majority,
            conditions=conditions,
            by_majority=conditions.by_majority,
        )

    @cached_property
    def final(self) -> tuple[bool, bool]:
        """Whether all zeros, and all ones, end a trial once the last phase has begun."""
        if self.stated_final:
            return self.stated_final
        step = fuse(self.stages[-1].rules)
        zeros, ones = (self.until_consensus or bool(keeps_uniform(step, value)) for value in (0, 1))
        return zeros, ones
