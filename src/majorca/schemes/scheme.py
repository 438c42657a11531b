"""Defines a scheme: phases of rules, with lengths that may depend on the lattice."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from majorca.common.errors import MajorcaError, at, quote, whole
from majorca.common.shapes import Offset, Shape
from majorca.plans.plan import Plan
from majorca.rules.bits import ANSWER, Bit, as_bit
from majorca.rules.chance import formulas
from majorca.rules.expressions import Expression
from majorca.rules.properties import conserves_ones, keeps_uniform
from majorca.rules.rule import Rule, fuse, own_is_s
from majorca.rules.tiles import MAX_TILES, check_tiles, is_tile, period, tiles_among
from majorca.schemes.phases import Phase as Phase
from majorca.schemes.phases import Repeat, as_written, groups
from majorca.schemes.planning import course_of, values_of
from majorca.schemes.sizing import with_chances
from majorca.spaces.space import Space

MAX_PLANES = 16
COLOURINGS = ("plain", "pairs", "planes")  # of the cells in a picture
SIZE_NAMES = ("T", "width", "height", "cells")


def check_settings(settings: Iterable[str], parameters: Collection[str]) -> None:
    for name in settings:
        if name not in parameters:
            known = ", ".join(parameters) or "none"
            raise MajorcaError(f"there is no parameter {quote(name)} (its parameters: {known})")


def label(name: str, settings: Mapping[str, str]) -> str:
    """Return a scheme's name, followed by the parameters that were set."""
    return " ".join([name, *(f"{key}={value}" for key, value in settings.items())])


class Resizing(NamedTuple):
    """Says how to read a file again for another size, if its rules depend on the size.

    The scheme itself holds the circuits for the size `example`.
    """

    example: Shape
    read_for: Callable[[Shape], Scheme]
    fingerprint: str


class Published(NamedTuple):
    """Holds a score from the literature, with its source and the trials behind it."""

    size: str
    score: float
    source: str
    steps: int | float | str | None = None
    trials: int | None = None


@dataclass(eq=False, repr=False)
class Scheme:
    """Phases that run one after another.

    Args:
        phases: A list of `Phase` and `Repeat` objects. In the attribute `phases`, the phases of a
            `Repeat` appear only once.
        name: Shown in results.
        planes: The initial value of each extra plane: 0, 1 or a bit.
        steps: The default for T, the number that sets how long the scheme runs. Give a number, or
            arithmetic on the size and the parameters.
        parameters: Named numbers. The lengths of phases can use them, and so can probabilities that
            are written as text.
        dimensions: 1, 2 or 3: whether a size of one number is a ring, a square or a cube. By
            default it follows from the cells that the rules read.

    Attributes:
        settings: The parameters that `load_scheme` set, as text.
        about: The descriptive keys of its file, such as `description` and the default `size`.
        published: Scores from the literature, each with `size`, `score`, `source`, `steps` and
            `trials`.
        label: Its name, with its settings.
    """

    phases: Sequence[Phase | Repeat]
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
    legend: Mapping[str, str] = field(default_factory=dict, init=False)
    published: Sequence[Published] = field(default=(), init=False)
    resizing: Resizing | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.phases = as_written(self.phases)
        if "s" in self.planes or len(self.planes) >= MAX_PLANES:
            raise MajorcaError(f"a scheme has up to {MAX_PLANES - 1} extra planes, none named s")
        # A plane has no value of its own yet, so an `asynchronous` initial value falls back on s.
        self._setup = Rule(**{name: own_is_s(as_bit(bit)) for name, bit in self.planes.items()})
        read = {op.label for op in self._setup.ops if op.kind == "plane" and not is_tile(op.label)}
        if read - {"s"}:
            raise MajorcaError("a plane's initial value can depend on s, but not on other planes")
        tiles = self.tiles
        if len(tiles) > MAX_TILES:
            raise MajorcaError(f"a scheme has up to {MAX_TILES} different tiles, not {len(tiles)}")
        used = {name for rule in self._rules for name in rule.planes}
        if ANSWER in used:
            raise MajorcaError("only a trace can read the answer: a rule must work it out")
        if unknown := used - {"s", *self.planes, *tiles}:
            raise MajorcaError(f"the plane {min(unknown)} has no initial value: add it to planes")
        if self.dimensions is None:
            reaches = [Offset(*rule.reach) for rule in (*self._rules, Rule())]
            seen = Shape(*(1 + max(steps) for steps in zip(*reaches)))
            self.dimensions = max(seen.dimensions, period(tiles).dimensions)
        whole("dimensions", self.dimensions, 1, 3)
        self.parameters = {name: str(value) for name, value in self.parameters.items()}
        for text in self._formulas:
            with at(f"coin({quote(text)})"):
                names = self._names_behind([text])
                if unknown := names - {"width", "height", "depth", "cells", *self.parameters}:
                    raise MajorcaError(
                        "a probability must be a number, or arithmetic on width, height, depth, cells "
                        f"and parameters, not on {min(unknown)}"
                    )

    @property
    def written(self) -> tuple[Phase, ...]:
        return as_written(self.phases)

    @property
    def _rules(self) -> list[Rule]:
        return [rule for phase in self.written for rule in phase.rules]

    @property
    def _formulas(self) -> list[str]:
        return [text for rule in (self._setup, *self._rules) for text in formulas(rule)]

    @property
    def tiles(self) -> tuple[str, ...]:
        return tiles_among(name for rule in (self._setup, *self._rules) for name in rule.planes)

    def on(self, shape: Shape) -> Scheme:
        """Return the scheme for one size: itself, or its file read again if the rules depend on size."""
        sized = self.resizing.read_for(shape) if self.resizing else self
        with at(self.origin or self.name):
            check_tiles(sized.tiles, shape)
        return sized

    def _names_behind(self, texts: Iterable[str]) -> set[str]:
        """Return the names in some arithmetic, and in the parameters that it uses."""
        names = [name for text in texts for name in Expression(text).names]
        for name in names:  # grows as parameters are met
            if name in self.parameters:
                names += set(Expression(self.parameters[name]).names).difference(names)
        return set(names)

    def _values(self, shape: Shape, steps: int | float | str | None) -> dict[str, Any]:
        """Return the value of each name that a length may use: the sizes, the parameters and T."""
        definitions = {**self.parameters, "T": str(self.steps)}
        return values_of(definitions, shape, steps, self.origin or self.name)

    def with_lengths(self, settings: Mapping[str, str]) -> Scheme:
        """Return a copy with other parameters.

        In a scheme built in Python, they set only lengths and the chances that are given as text.
        """
        with at(self.name):
            check_settings(settings, self.parameters)
        changed = replace(self, parameters={**self.parameters, **settings})
        changed.settings = {**self.settings, **settings}
        return changed

    @property
    def definition(self) -> str:
        """The text of its scheme file. For a scheme built in Python, an equivalent file is written."""
        if self.text:
            return self.text
        from majorca.schemes.writer import dump, spell_scheme  # a plain run never needs it

        is_new = self.tiles or self._formulas or any(phase.repetition for phase in self.written)
        has_new_words = any(rule.as_written is not rule for rule in (self._setup, *self._rules))
        head = {
            "version": 3 if has_new_words else 2 if is_new or self.dimensions == 3 else 1,
            "name": self.name,
            "dimensions": self.dimensions,
            "steps": str(self.steps),
            "parameters": self.parameters,
        }
        return dump(head | spell_scheme(self._setup, self.written))

    @property
    def label(self) -> str:
        return label(self.name, self.settings)

    @property
    def digest(self) -> str:
        """A hash that is equal for schemes that run alike on every size. Names do not affect it."""
        phases = [
            (
                [rule.as_written.digest for rule in phase.rules],
                "".join(phase.steps.split()),
                phase.until,
            )
            for phase in self.written
        ]
        parameters = sorted(self.parameters.items())
        parts: list[object] = [
            tuple(self.planes),
            self._setup.as_written.digest,
            phases,
            parameters,
        ]
        for members, times in groups(self.written):
            if times is not None:
                parts.append((members.start, members.stop, "".join(times.split())))
        if self.resizing:
            parts.append(self.resizing.fingerprint)
        return hashlib.sha256(repr(tuple(parts)).encode()).hexdigest()

    @property
    def uses_steps(self) -> bool:
        """Whether T sets the length of any phase, or how often a group runs."""
        lengths = [phase.steps for phase in self.written]
        return "T" in self._names_behind(lengths + [t for _, t in groups(self.written) if t])

    def default_steps(self, width: int, height: int, depth: int = 1) -> int:
        """Return the T that a run on a lattice of this size uses if you give no `steps`.

        Args:
            width: The number of columns.
            height: The number of rows, which is 1 for a ring.
            depth: The number of layers, which is 1 except in 3D.
        """
        return int(self._values(Shape(width, height, depth), None)["T"])

    def plan(self, width: int, height: int, steps: int | float | str | None = None) -> Plan:
        return self.plan_on(Shape(width, height), steps)

    def plan_on(self, shape: Shape, steps: int | float | str | None = None) -> Plan:
        """Work out every length and chance for one lattice, and for T = `steps` or the default T."""
        values = self._values(shape, steps)
        sized = self.on(shape)
        with at(origin := self.origin or self.name):
            setup = with_chances(sized._setup, values)
        course = course_of(sized.written, values, origin)
        planes = ("s", *self.planes, *sized.tiles)
        until_consensus = bool(self.written[-1].until)
        return Plan(
            Space(shape),
            planes,
            setup,
            course.stages,
            until_consensus,
            values["T"],
            loops=course.loops,
            numbers=course.numbers,
        )

    @property
    def forms(self) -> dict[str, str]:
        """The scheme's table in each form that fits, if a step is one small table without coins."""
        if len(self.phases) > 1 or self.planes or not isinstance(self.phases[0], Phase):
            return {}
        from majorca.schemes.inline.spelling import spellings  # a plain run never needs it

        return spellings(fuse(self.phases[0].rules))

    def describe(self) -> dict[str, Any]:
        """Return the scheme's definition and each phase's properties, such as its gates and reach."""
        steps = [fuse(phase.rules) for phase in self.written]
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
                for phase, step in zip(self.written, steps)
            ],
            "repeats": [
                {"first": members.start + 1, "last": members.stop, "times": times}
                for members, times in groups(self.written)
                if times is not None
            ],
            "circuits_for": str(self.resizing.example) if self.resizing else None,
            "definition": self.definition,
            "forms": self.forms,
        }

    def __repr__(self) -> str:
        return f"<Scheme {self.name}: {len(self.phases)} phases>"
