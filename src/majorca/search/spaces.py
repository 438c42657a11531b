"""Defines the search spaces of bit strings: lookup tables, and sequences of elementary rules."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from majorca.common.errors import MajorcaError, quote, whole
from majorca.common.lattices import Cells
from majorca.common.shapes import Offset, Shape
from majorca.plans.plan import Plan
from majorca.plans.tasks import Task
from majorca.plans.updates import Update
from majorca.rules import choices, geometry
from majorca.rules.bits import Bit
from majorca.rules.evaluation import rolling_on
from majorca.rules.properties import keeps_uniform
from majorca.rules.rule import Rule, apply_rule, fuse
from majorca.schemes.fit import USUAL_SIZES
from majorca.schemes.phases import Phase
from majorca.schemes.scheme import Scheme
from majorca.search.racing import Candidate
from majorca.starts.base import Start
from majorca.starts.parsing import parse_start

_MOST_AROUND = 2000  # cells


class Level(NamedTuple):
    """A level is the plan and the starts of a race: either the real ones, or easier ones."""

    plan: Plan
    start: Start


def level(plan: Plan, start: str) -> Level:
    return Level(plan, parse_start(start))


def _tabulate(scheme: Scheme, phase: int, cells: Sequence[Bit]) -> Cells:
    """Return the table of a phase's step, and refuse a step that reads other cells than these."""
    rule = fuse(scheme.written[phase].rules)
    reach = max(1, *rule.reach, *(abs(step) for cell in cells for step in cell.offset))
    is_deep = len(rule.reach) == 3 or any(cell.dz for cell in cells)
    middle = Offset(reach, reach, reach if is_deep else 0)
    shape = Shape(*(2 * steps + 1 for steps in middle))
    digits = choices.neighbourhoods(len(cells))
    if not (rule.coins or scheme.planes or scheme.tiles) and shape.cells <= _MOST_AROUND:
        around = np.random.default_rng(0).random((32, len(digits), *shape[::-1])) < 0.5
        for cell, values in zip(cells, digits.T):
            around[..., middle.dz + cell.dz, reach - cell.dy, reach + cell.dx] = values
        after = apply_rule(rule, {"s": around}, [], shift=rolling_on(shape))["s"]
        entries = after[..., middle.dz, reach, reach]
        if (entries == entries[0]).all():
            return entries[0].astype(np.uint8)
    raise MajorcaError(f"--from {scheme.name}: it is no table over this search's neighbourhood")


class BitSpace:
    """A candidate is the entries of one table for each phase, end to end."""

    name: str
    cells: list[Bit]
    phases = 1
    partner: Any = None  # the entry that each one mirrors
    symmetric = False

    @cached_property
    def shell(self) -> Scheme:
        """Return a scheme that has the form of every candidate, and reads its tables as data."""
        raise NotImplementedError

    def as_candidates(self, candidates: Cells, plan: Plan) -> list[Candidate]:
        tables = candidates.reshape(len(candidates), self.phases, -1)
        return [Candidate(plan, each.ravel()) for each in choices.encode(tables)]

    def repair(self, candidate: Cells) -> Cells:
        """Make a candidate obey the space's constraints, and return it. It may change in place."""
        return candidate

    def random(self, rng: np.random.Generator) -> Cells:
        return rng.integers(0, 2, self.phases << len(self.cells), np.uint8)

    def levels(self, real: Level) -> list[Level]:
        return [level(real.plan, "uniform"), real]

    def read(self, scheme: Scheme) -> Cells:
        """Return a known scheme as a candidate."""
        if len(scheme.phases) != self.phases:
            raise MajorcaError(
                f"--from {scheme.name}: it has {len(scheme.phases)} phases, not {self.phases}"
            )
        return np.concatenate([_tabulate(scheme, k, self.cells) for k in range(self.phases)])

    def document(self, candidate: Cells) -> dict[str, Any]:
        """Return the scheme file of a candidate."""
        raise NotImplementedError


class Tables(BitSpace):
    def __init__(
        self,
        name: str,
        radius: int | None,
        neighbourhood: str | None,
        symmetry: str | None,
        task: Task,
    ) -> None:
        self.task = task
        if name == "table-1d":
            radius = whole("the radius", 3 if radius is None else radius, 1, 4)
            self.spelling, self.cells = f"row({radius})", geometry.row(radius)
        elif name == "table-3d":
            self.spelling, self.cells = "diamond(1, dimensions=3)", geometry.diamond(1, 3)
        elif neighbourhood in (None, "moore"):
            self.spelling, self.cells = "box(1)", geometry.box(1)
        elif neighbourhood == "von-neumann":
            self.spelling, self.cells = "diamond(1)", geometry.diamond(1)
        else:
            raise MajorcaError(
                f"the neighbourhood is moore or von-neumann, not {quote(neighbourhood)}"
            )
        if symmetry not in (None, "reflection", "rotation"):
            raise MajorcaError(f"the symmetry is reflection or rotation, not {quote(symmetry)}")
        is_density = task.threshold == Fraction(1, 2)
        if symmetry and not (is_density or task.wants_blinking):
            raise MajorcaError(
                f"the task {task.name} treats 0 and 1 differently, so it allows no symmetry: "
                "leave out --symmetry"
            )
        self.name = f"{name} {self.spelling} {symmetry}"
        self.symmetric = bool(symmetry)
        size = len(self.cells)
        places = [cell.offset for cell in self.cells]
        images = [
            places.index(at._replace(dx=-at.dx) if symmetry == "reflection" else -at)
            for at in places
        ]
        self.digits = choices.neighbourhoods(size)
        # Good classifiers of density are nearly symmetric, but a search for a blink stalls on those.
        if is_density or symmetry:
            self.partner = (1 - self.digits[:, images]) @ (1 << np.arange(size)[::-1])

    @cached_property
    def shell(self) -> Scheme:
        shell = Scheme([Phase(choices.lookup(self.cells, 0))])
        shell.about = {"size": USUAL_SIZES[shell.dimensions or 1]}
        return shell

    def as_candidates(self, candidates: Cells, plan: Plan) -> list[Candidate]:
        # Unless it is to blink, a candidate keeps both uniform states, so only noise can leave one.
        added = plan.conditions.applied_to(Update((Rule(),))).circuit
        absorbing = bool(keeps_uniform(added, 0)), bool(keeps_uniform(added, 1))
        return super().as_candidates(candidates, replace(plan, stated_absorbing=absorbing))

    def mirrored(self, candidate: Cells) -> Cells:
        lower = np.arange(len(candidate)) < self.partner
        return np.where(lower, candidate, 1 - candidate[self.partner])

    def repair(self, candidate: Cells) -> Cells:
        candidate[0], candidate[-1] = (1, 0) if self.task.wants_blinking else (0, 1)
        return self.mirrored(candidate) if self.symmetric else candidate

    def random(self, rng: np.random.Generator) -> Cells:
        """Draw a table that leans to the majority or, if it is to blink, to the minority.

        Half the time it reads only a few of the cells. It is symmetric if entries have partners.
        """
        size = len(self.cells)
        used = rng.permutation(size)[: rng.integers(3, 6) if rng.random() < 0.5 else size]
        spelled = self.digits[:, used] @ (1 << np.arange(len(used)))
        lean = 0.5 + rng.uniform(0.5, 2) * (self.digits[:, used].mean(1) - 0.5)
        entries = (rng.random(1 << size)[spelled] < lean).astype(np.uint8)
        entries ^= np.uint8(self.task.wants_blinking)
        if self.partner is None:
            return self.repair(entries)
        # Which half is kept turns on the centre, as in the rules that look one way for each value.
        return self.repair(np.where(self.digits[:, size // 2], 1 - entries[self.partner], entries))

    def levels(self, real: Level) -> list[Level]:
        """Return the levels from the easiest to the hardest, with wide margins first.

        In two and three dimensions the easy levels are also small and short, since steps cost more
        there.
        """
        if self.task.threshold != Fraction(1, 2):  # a wide margin is easy only for density
            return super().levels(real)
        plan = real.plan
        [stage] = plan.stages

        def cut(largest: Shape, steps: int) -> Plan:
            stages = (stage._replace(steps=min(steps, stage.steps)),)
            space = replace(plan.space, shape=Shape(*map(min, largest, plan.shape)))
            return replace(plan, space=space, stages=stages)

        is_ring = plan.shape.dimensions == 1
        small = Shape(7, 7, 7) if plan.shape.depth > 1 else Shape(13, 13)
        easy = cut(plan.shape, plan.shape.width) if is_ring else cut(small, 70)
        margins = [
            level(easy, f"margin:{max(1, round(share * easy.cells))}")
            for share in (0.4, 0.25, 0.14)
        ]
        # Under a condition such as noise, a shorter run is another problem, not a cheaper copy.
        last = (
            plan
            if is_ring or plan.last.update.added_rules
            else cut(plan.shape, 8 * plan.shape.dimensions * max(plan.shape) // 2)
        )
        return [level(easy, "uniform"), *margins, real._replace(plan=last)]

    def document(self, candidate: Cells) -> dict[str, Any]:
        return {
            "rules": {
                "table": f"hex_table('{np.packbits(candidate).tobytes().hex()}', {self.spelling})"
            }
        }


class Sequences(BitSpace):
    """A candidate is a sequence of elementary rules, each of which runs for an equal share of T."""

    def __init__(self, length: int | None) -> None:
        self.phases = whole("the length", 2 if length is None else length, 1, 16)
        self.name, self.cells = f"sequence {self.phases}", geometry.row(1)

    @cached_property
    def shell(self) -> Scheme:
        rules = [Rule(choices.lookup(self.cells, 2 * k)) for k in range(self.phases)]
        shell = Scheme([Phase(rule, steps=f"T // {self.phases}") for rule in rules], steps="cells")
        shell.about = {"size": "149"}
        return shell

    def everything(self) -> Cells:
        numbers = np.indices((256,) * self.phases, np.uint8).reshape(self.phases, -1).T
        return np.unpackbits(numbers, axis=1, bitorder="little")

    def numbers(self, candidate: Cells) -> list[int]:
        return np.packbits(candidate, bitorder="little").tolist()

    def document(self, candidate: Cells) -> dict[str, Any]:
        steps = f"T // {self.phases}"
        phases = [{"apply": [f"wolfram({n})"], "steps": steps} for n in self.numbers(candidate)]
        return {"steps": "cells", "phases": phases}
