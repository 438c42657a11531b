"""A scheme on one space, with every length worked out.

A phase with its length is a stage. A section is a repeated group of stages, or a stage that is in no
group. A scheme that runs a, then three times b and c, and then d, has this plan:

    stages      a     b c              d
    sections  | a | 3 x (b c)      |   d   |
    the run     a   b c   b c   b c    d
                                       ^ the last phase, the only one in which a trial can end early
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from majorca.common.errors import MajorcaError
from majorca.common.shapes import Shape
from majorca.plans.absorbing import is_kept
from majorca.plans.conditions import Conditions
from majorca.plans.graphs import given_graph, rule_for_graph
from majorca.plans.orders import ranks_on
from majorca.plans.tasks import Task
from majorca.plans.updates import Update
from majorca.rules.rule import Rule
from majorca.rules.unrolling import unroll
from majorca.spaces.space import Space

MAX_TABLED_READS = 2**25
MAX_BITS_OF_A_GRAPH = 2**23

# Whether a lattice of all zeros, and one of all ones, ends a trial.
Absorbing = tuple[bool, bool]


class Stage(NamedTuple):
    """A phase with its length worked out."""

    update: Update
    steps: int


class Loop(NamedTuple):
    """The stages from `first` up to `stop` run twice or more."""

    first: int
    stop: int
    times: int


class Section(NamedTuple):
    """A repeated group or a single stage.

    `first` is its place among the plan's stages, and `begins` is the step of the run that it follows.
    """

    first: int
    stages: tuple[Stage, ...]
    times: int
    begins: int

    @property
    def period(self) -> int:
        """The steps of one repetition."""
        return sum(stage.steps for stage in self.stages)

    @property
    def length(self) -> int:
        return self.period * self.times

    @property
    def ends(self) -> int:
        return self.begins + self.length


@dataclass(frozen=True)
class Plan:
    """All that decides how a trial goes and what it answers, given its start and its seed.

    Attributes:
        space: The cells, and who neighbours whom.
        planes: The bits of a cell: `s`, then the extra planes, then the tiles that the rules read.
        setup: The rule that gives the extra planes their initial values.
        stages: The stages, with a repeated one listed once. The last of them also runs last.
        until_consensus: Whether a trial ends at its first consensus, even one that would not last.
        T: What the lengths were worked out from. It only labels results.
        stated_absorbing: Takes the place of a proof, where the rules are tables given as data.
        task: The right answer, and how a trial's answer is read.
        conditions: Those that have been applied to the space, the task and the stages.
        loops: The groups of stages that are repeated.
        numbers: Each stage's phase, counted from 1. A group that runs no times leaves a gap.
    """

    space: Space
    planes: tuple[str, ...]
    setup: Rule
    stages: tuple[Stage, ...]
    until_consensus: bool
    T: int = field(compare=False)
    stated_absorbing: Absorbing | None = None
    task: Task = field(default_factory=Task)
    conditions: Conditions = field(default_factory=Conditions)
    loops: tuple[Loop, ...] = ()
    numbers: tuple[int, ...] = field(default=(), compare=False)

    @property
    def shape(self) -> Shape:
        return self.space.shape

    @property
    def cells(self) -> int:
        return self.space.cells

    @property
    def last(self) -> Stage:
        return self.stages[-1]

    @property
    def is_random(self) -> bool:
        """Whether a trial draws any random bits, once it has its start."""
        updates = [Update((self.setup,)), *(stage.update for stage in self.stages)]
        return self.space.is_random or any(update.is_random for update in updates)

    @property
    def is_plain(self) -> bool:
        """Whether it runs on a torus, and updates all the cells at once."""
        return self.space.is_torus and self.last.update.is_synchronous

    @property
    def shares_within_batches(self) -> bool:
        """Whether the trials of a batch have one rewiring, random graph or random order of cells."""
        return self.space.is_random or self.last.update.has_random_order

    @cached_property
    def sections(self) -> tuple[Section, ...]:
        loops = {loop.first: loop for loop in self.loops}
        sections: list[Section] = []
        first = begins = 0
        while first < len(self.stages):
            _, stop, times = loops.get(first, Loop(first, first + 1, 1))
            sections.append(Section(first, self.stages[first:stop], times, begins))
            first, begins = stop, sections[-1].ends
        return tuple(sections)

    def section_at(self, step: int) -> Section:
        """Return the section that takes a step. The start counts as part of the first."""
        return next(section for section in self.sections if step <= section.ends)

    def walk(self) -> Iterator[Stage]:
        """Yield every stage in running order, repetitions included. There may be 10^12 of them."""
        for section in self.sections:
            for _ in range(section.times):
                yield from section.stages

    @property
    def length(self) -> int:
        return self.sections[-1].ends

    @property
    def before_last(self) -> int:
        """The steps before the last phase of the last repetition."""
        return self.length - self.last.steps

    def phase_at(self, step: int) -> int:
        """Return the phase that takes a step, counted from 1 as written."""
        section = self.section_at(step)
        into_repetition = (step - section.begins - 1) % section.period + 1 if step else 0
        index = section.first
        while into_repetition > self.stages[index].steps:
            into_repetition -= self.stages[index].steps
            index += 1
        return self.numbers[index] if self.numbers else index + 1

    def under(self, conditions: Conditions) -> "Plan":
        """Return this plan, which must have had no conditions applied, under some."""
        if conditions == self.conditions:
            return self
        task = conditions.applied_to(self.task)
        stages = (Stage(conditions.applied_to(update), steps) for update, steps in self.stages)
        changed = replace(
            self,
            space=conditions.applied_to(self.space),
            stages=tuple(stages),
            task=task,
            # If the answer is read from the last lattice, a passing consensus ends no trial.
            until_consensus=self.until_consensus and task.needs_consensus,
            conditions=conditions,
        )
        if changed.space.graph is not None:
            changed = changed._with_rules_for_graphs()
        if not changed.is_plain:
            changed._check_passes()
        return changed

    def _with_rules_for_graphs(self) -> "Plan":
        def for_nodes(rule: Rule) -> Rule:
            return rule_for_graph(rule, self.space)

        stages = [
            Stage(replace(update, rules=tuple(map(for_nodes, update.rules))), steps)
            for update, steps in self.stages
        ]
        return replace(self, setup=for_nodes(self.setup), stages=tuple(stages))

    def _check_passes(self) -> None:
        """Refuse ranks that do not fit, and tables of neighbours that would be too large."""
        if self.last.update.order.startswith("ranks:"):
            ranks_on(self.shape, self.last.update.order)
        if self.space.graph is not None:
            if self.cells * len(self.planes) > MAX_BITS_OF_A_GRAPH:
                raise MajorcaError(
                    f"on a graph, the nodes times the planes may be up to {MAX_BITS_OF_A_GRAPH:,}, "
                    f"but there are {self.cells:,} nodes and {len(self.planes)} planes"
                )
            return
        steps = [(self.setup,), *(stage.update.rules for stage in self.stages)]
        reads = max(sum(len(unroll(rule).reads) for rule in rules) for rules in steps)
        if self.cells * max(reads, len(self.planes)) > MAX_TABLED_READS:
            raise MajorcaError(
                f"with a boundary, an order or rewiring, a step makes up to {MAX_TABLED_READS:,} "
                f"reads, but this one makes {reads:,} at each of {self.cells:,} cells"
            )

    @cached_property
    def absorbing(self) -> Absorbing:
        """Whether all zeros, and all ones, end a trial once the last phase has begun."""
        if self.task.wants_blinking:
            return False, False
        if self.until_consensus:
            return True, True
        if stated := self.stated_absorbing:
            return stated[0] and self.space.shows_only(0), stated[1] and self.space.shows_only(1)
        return is_kept(self.last.update, self.space, 0), is_kept(self.last.update, self.space, 1)

    @property
    def undecided_unless_absorbed(self) -> bool:
        """Whether a trial that has not ended by itself gives no answer, whenever it is stopped."""
        return all(self.absorbing) and self.task.needs_consensus

    @property
    def digest(self) -> str:
        """Stores and checkpoints know a plan by this, so it must not change between releases."""
        stages = [([rule.digest for rule in update.rules], steps) for update, steps in self.stages]
        parts: list[object] = [
            *self.shape.sides,
            self.planes,
            self.setup.digest,
            stages,
            self.until_consensus,
        ]
        # Two conditions have places of their own: the noise is among the rules, and the verdict is
        # here. Every other one comes last, by name, unless it has its default.
        others = self.conditions.unusual()
        others.pop("noise", None)
        if verdict := others.pop("verdict", None):
            parts.append(verdict)
        if graph := given_graph(self.conditions.graph):  # whatever its file is called
            others["graph"] = graph.digest
        if self.loops:
            parts.append([tuple(loop) for loop in self.loops])
        parts += sorted(others.items())
        if not self.last.update.is_synchronous:  # then noise differs from a rule that does the same
            parts.append([update.ordered_rules for update, _ in self.stages])
        return hashlib.sha256(repr(tuple(parts)).encode()).hexdigest()
