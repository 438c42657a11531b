"""A scheme on a lattice of one size, with every length worked out."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from majorca.common.shapes import Shape
from majorca.rules.properties import keeps_uniform
from majorca.rules.rule import Rule, fuse
from majorca.schemes.conditions import Conditions


class Stage(NamedTuple):
    """A phase with its length worked out."""

    rules: tuple[Rule, ...]
    steps: int


@dataclass(frozen=True)
class Plan:
    """All that determines how a lattice evolves, and nothing else."""

    shape: Shape
    planes: tuple[str, ...]
    setup: Rule
    stages: tuple[Stage, ...]
    until_consensus: bool
    T: int = field(compare=False)
    """What the lengths were worked out from. It only labels results."""
    stated_final: tuple[bool, bool] | None = None
    """For tables that are data, of which the circuit can prove nothing."""
    conditions: Conditions = field(default=Conditions(), compare=False)
    """The noise is already among the rules."""
    by_majority: bool = False

    width = property(lambda self: self.shape.width)
    height = property(lambda self: self.shape.height)

    @property
    def cells(self) -> int:
        return self.shape.cells

    @property
    def length(self) -> int:
        return sum(stage.steps for stage in self.stages)

    @property
    def digest(self) -> str:
        """Stores and checkpoints know a plan by this, so it must not change between releases."""
        stages = [([rule.digest for rule in rules], steps) for rules, steps in self.stages]
        parts: tuple[object, ...] = (
            *self.shape,
            self.planes,
            self.setup.digest,
            stages,
            self.until_consensus,
        )
        if self.by_majority:
            parts += ("majority",)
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
