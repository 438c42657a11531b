"""Schemes: phases of rules, with lengths that may depend on the lattice."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from majorca.common.arguments import integer, is_arithmetic
from majorca.common.errors import MajorcaError, at, quote, whole
from majorca.common.limits import MAX_STEPS, check_size
from majorca.common.shapes import Shape
from majorca.rules.bits import Bit, as_bit
from majorca.rules.properties import conserves_ones, keeps_uniform
from majorca.rules.rule import Rule, as_rule, fuse, own_is_s
from majorca.schemes.expressions import Expression, in_order, number
from majorca.schemes.plan import Plan, Stage
from majorca.schemes.writer import dump, spell

MAX_PLANES = 16
MAX_PHASES = 64
MAX_RULES = 64
SIZE_NAMES = ("T", "width", "height", "cells")


def check_settings(settings: Iterable[str], parameters: Collection[str]) -> None:
    for name in settings:
        if name not in parameters:
            known = ", ".join(parameters) or "none"
            raise MajorcaError(f"there is no parameter {quote(name)} (its parameters: {known})")


def label(name: str, settings: Mapping[str, str]) -> str:
    """A scheme's name with the parameters that were set."""
    return " ".join([name, *(f"{key}={value}" for key, value in settings.items())])


class Phase:
    """Rules applied in order, again and again. One pass through them is a step.

    `steps` is a number or arithmetic on T, width, height, cells and the scheme's parameters.
    With `until="consensus"` a trial ends at its first uniform state, and `steps` is the cap.
    """

    def __init__(
        self, *rules: Rule | Bit, steps: int | str = "T", until: str | None = None, name: str = ""
    ) -> None:
        if not 1 <= len(rules) <= MAX_RULES:
            raise MajorcaError(f"a phase applies 1 to {MAX_RULES} rules, not {len(rules)}")
        if until not in (None, "consensus"):
            raise MajorcaError(f"until can only be 'consensus', not {quote(until)}")
        self.rules = tuple(map(as_rule, rules))
        self.steps, self.until, self.name = str(steps), until, name
        fuse(self.rules)  # a whole step has the same limits as a rule

    def __repr__(self) -> str:
        return f"<Phase: {len(self.rules)} rules for {self.steps} steps>"


class Published(NamedTuple):
    """A score from the literature, and how far it can be trusted."""

    size: str
    score: float
    source: str
    steps: int | str | None = None
    trials: int | None = None


@dataclass(eq=False, repr=False)
class Scheme:
    """A list of phases.

    `planes` gives each extra plane its initial value: 0, 1 or a bit. `steps` is the default T.
    """

    phases: Sequence[Phase]
    name: str = field(default="scheme", kw_only=True)
    planes: Mapping[str, Bit | int] = field(default_factory=dict, kw_only=True)
    steps: int | str = field(default="2 * cells", kw_only=True)
    parameters: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    dimensions: int | None = field(default=None, kw_only=True)
    # The rest comes from scheme files.
    text: str = field(default="", init=False)
    origin: str = field(default="", init=False)
    settings: Mapping[str, str] = field(default_factory=dict, init=False)
    about: Mapping[str, str] = field(default_factory=dict, init=False)
    published: Sequence[Published] = field(default=(), init=False)

    def __post_init__(self) -> None:
        phases = self.phases if isinstance(self.phases, Sequence) else [self.phases]
        if not 1 <= len(phases) <= MAX_PHASES or not all(isinstance(p, Phase) for p in phases):
            raise MajorcaError(f"a scheme is a list of 1 to {MAX_PHASES} phases")
        self.phases = tuple(phases)
        if any(phase.until for phase in self.phases[:-1]):
            raise MajorcaError("only the last phase can run until consensus")
        if "s" in self.planes or len(self.planes) >= MAX_PLANES:
            raise MajorcaError(f"a scheme has up to {MAX_PLANES - 1} extra planes, none named s")
        # A plane has no value of its own yet, so an `asynchronous` initial value falls back on s.
        self._setup = Rule(**{name: own_is_s(as_bit(bit)) for name, bit in self.planes.items()})
        if any(op.kind == "plane" and op.label != "s" for op in self._setup.ops):
            raise MajorcaError("a plane's initial value can depend on s, but not on other planes")
        rules = [rule for phase in self.phases for rule in phase.rules]
        if unknown := {name for rule in rules for name in rule.planes} - {"s", *self.planes}:
            raise MajorcaError(f"the plane {min(unknown)} has no initial value: add it to planes")
        if self.dimensions is None:
            self.dimensions = 2 if any(rule.reach[1] for rule in rules) else 1
        whole("dimensions", self.dimensions, 1, 2)
        self.parameters = {name: str(value) for name, value in self.parameters.items()}

    def _values(self, shape: Shape, steps: int | str | None) -> dict[str, Any]:
        check_size(*shape)
        values: dict[str, Any] = {**shape._asdict(), "cells": shape.cells}
        definitions = {}
        for name, text in {**self.parameters, "T": str(self.steps)}.items():
            with at(self._key("steps" if name == "T" else f"parameters.{name}")):
                definitions[name] = [Expression(text)]
        if steps is not None:
            values["T"] = _given_steps(steps, values)
            del definitions["T"]
        for name in in_order(definitions):
            with at(self._key("steps" if name == "T" else f"parameters.{name}")):
                value = number(definitions[name][0].evaluate(values))
                values[name] = _length(value) if name == "T" else value
        return values

    def _key(self, key: str) -> str:
        return f"{self.origin or self.name}: {key}"

    def with_lengths(self, settings: Mapping[str, str]) -> Scheme:
        """A copy with other parameters. Rules built in Python are fixed, so only lengths change."""
        with at(self.name):
            check_settings(settings, self.parameters)
        changed = replace(self, parameters={**self.parameters, **settings})
        changed.settings = {**self.settings, **settings}
        return changed

    @property
    def definition(self) -> str:
        """Its file or, for a scheme built in Python, a file that gives the same circuits."""
        if self.text:
            return self.text
        values, planes = spell(self._setup, "_")
        names = {rule: f"_{k}" for k, rule in enumerate(r for p in self.phases for r in p.rules)}
        rules = {}
        for rule, name in names.items():
            more, rules[name] = spell(rule, name)
            values |= more
        phases = [
            {
                "name": p.name,
                "apply": [names[r] for r in p.rules],
                "steps": p.steps,
                "until": p.until,
            }
            for p in self.phases
        ]
        head = {
            "version": 1,
            "name": self.name,
            "dimensions": self.dimensions,
            "steps": str(self.steps),
        }
        tables = {"parameters": self.parameters, "planes": planes, "values": values, "rules": rules}
        return dump({**head, **tables, "phases": phases})

    @property
    def label(self) -> str:
        return label(self.name, self.settings)

    @property
    def digest(self) -> str:
        """The same for schemes that run alike on every size, whatever their names and comments."""
        phases = [
            ([rule.digest for rule in phase.rules], "".join(phase.steps.split()), phase.until)
            for phase in self.phases
        ]
        parts = (tuple(self.planes), self._setup.digest, phases, sorted(self.parameters.items()))
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    @property
    def uses_steps(self) -> bool:
        """Whether T sets the length of any phase."""
        names = [name for phase in self.phases for name in Expression(phase.steps).names]
        for name in names:  # grows as parameters are met
            if name in self.parameters:
                names += set(Expression(self.parameters[name]).names).difference(names)
        return "T" in names

    def default_steps(self, width: int, height: int) -> int:
        return int(self._values(Shape(width, height), None)["T"])

    def plan(self, width: int, height: int, steps: int | str | None = None) -> Plan:
        return self.plan_on(Shape(width, height), steps)

    def plan_on(self, shape: Shape, steps: int | str | None = None) -> Plan:
        values = self._values(shape, steps)
        stages = []
        for k, phase in enumerate(self.phases, 1):
            with at(self._key(f"phases[{k}].steps")):
                stages.append(Stage(phase.rules, _length(Expression(phase.steps).evaluate(values))))
        until = bool(self.phases[-1].until)
        return Plan(shape, ("s", *self.planes), self._setup, tuple(stages), until, values["T"])

    def describe(self) -> dict[str, Any]:
        """Its definition, and what follows from each phase's circuit."""
        steps = [fuse(phase.rules) for phase in self.phases]
        return {
            "name": self.name,
            **self.about,
            "dimensions": self.dimensions,
            "steps": str(self.steps),
            "parameters": dict(self.parameters),
            "planes": ["s", *self.planes],
            "published": [each._asdict() for each in self.published],
            "phases": [
                {
                    "name": phase.name,
                    "steps": phase.steps,
                    "until": phase.until,
                    "gates": step.gates,
                    "reach": list(step.reach),
                    "coins": len(step.coins),
                    "conserves_ones": conserves_ones(step),
                    "zeros_stay": keeps_uniform(step, 0),
                    "ones_stay": keeps_uniform(step, 1),
                }
                for phase, step in zip(self.phases, steps)
            ],
            "definition": self.definition,
        }

    def __repr__(self) -> str:
        return f"<Scheme {self.name}: {len(self.phases)} phases>"


def _given_steps(steps: int | str, sizes: Mapping[str, int]) -> int:
    """T as a caller gives it: a number, or arithmetic on the size."""
    if not isinstance(steps, str) or not is_arithmetic(steps):
        return integer("steps", steps, 0, MAX_STEPS)
    with at(f"steps {quote(steps)}"):
        return _length(Expression(steps).evaluate(sizes))


def _length(value: Any) -> int:
    """Lengths are rounded down, so that `T / 3` is valid for every T."""
    return whole("the number of steps", math.floor(number(value)), 0, MAX_STEPS)
