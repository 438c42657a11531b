"""Works out the lengths of a scheme's phases on one lattice.

A scheme gives its lengths as arithmetic, such as `T / 2`. First each name gets its value, and then
each phase becomes a stage with a number of steps:

    phases, as written       a, then b and c repeated `width / 8` times, then d
    stages                   a   b   c   d
    loops, at a width of 24      └───┘ 3 times

In each function, `origin` names the scheme or its file in messages.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from majorca.common.arguments import integer, is_arithmetic
from majorca.common.errors import at, quote, whole
from majorca.common.limits import MAX_STEPS, check_size
from majorca.common.shapes import Shape
from majorca.plans.plan import Loop, Stage
from majorca.plans.updates import Update
from majorca.rules.expressions import Expression, in_order, number
from majorca.schemes.phases import Phase, groups
from majorca.schemes.sizing import sizes_of, with_chances


class Course(NamedTuple):
    """The stages of a plan, its loops, and the number of the phase that each stage came from."""

    stages: tuple[Stage, ...]
    loops: tuple[Loop, ...]
    numbers: tuple[int, ...]


def values_of(
    definitions: Mapping[str, str], shape: Shape, steps: int | float | str | None, origin: str
) -> dict[str, Any]:
    """Return the value of each name that a length may use: the sizes, the parameters and T.

    `definitions` holds the arithmetic of each parameter and of T. `steps` replaces the latter.
    """

    def key_of(name: str) -> str:
        return f"{origin}: steps" if name == "T" else f"{origin}: parameters.{name}"

    check_size(*shape)
    values = sizes_of(shape)
    expressions = {}
    for name, text in definitions.items():
        with at(key_of(name)):
            expressions[name] = [Expression(text)]
    if steps is not None:
        values["T"] = _given_steps(steps, values)
        del expressions["T"]
    for name in in_order(expressions):
        with at(key_of(name)):
            value = number(expressions[name][0].evaluate(values))
            values[name] = _length(value) if name == "T" else value
    return values


def course_of(phases: Sequence[Phase], values: Mapping[str, Any], origin: str) -> Course:
    """Give each phase its chances and its length, and each repeated group its loop."""
    with at(origin):
        updates = [
            Update(tuple(with_chances(rule, values) for rule in phase.rules)) for phase in phases
        ]

    stages: list[Stage] = []
    loops, numbers = [], []
    for entry, group in enumerate(groups(phases), 1):
        key = f"{origin}: phases[{entry}]"
        its_stages = []
        for place, index in enumerate(group.members, 1):
            with at(f"{key}.steps" if group.times is None else f"{key}.phases[{place}].steps"):
                length = _length(Expression(phases[index].steps).evaluate(values))
            its_stages.append(Stage(updates[index], length))
        with at(f"{key}.repeat"):
            times = 1 if group.times is None else _times(group.times, values, its_stages)
        if times == 0:
            continue
        if times > 1:
            loops.append(Loop(len(stages), len(stages) + len(its_stages), times))
        stages += its_stages
        numbers += [index + 1 for index in group.members]
    if not stages:  # a plan needs a stage, even if every group is repeated no times
        stages.append(Stage(updates[0], 0))
    return Course(tuple(stages), tuple(loops), tuple(numbers))


def _given_steps(steps: int | float | str, sizes: Mapping[str, int]) -> int:
    """Return the T that a caller gave, either as a number or as arithmetic on the size."""
    if not isinstance(steps, str) or not is_arithmetic(steps):
        return integer("steps", steps, 0, MAX_STEPS)
    with at(f"steps {quote(steps)}"):
        return _length(Expression(steps).evaluate(sizes))


def _times(text: str, values: Mapping[str, Any], stages: Sequence[Stage]) -> int:
    """Return how often a group of stages runs."""
    value = number(Expression(text).evaluate(values))
    times = whole("the number of repetitions", math.floor(value), 0, MAX_STEPS)
    whole("the steps of all repetitions", times * sum(s.steps for s in stages), 0, MAX_STEPS)
    return times


def _length(value: Any) -> int:
    """Return a checked number of steps.

    It is rounded down, so that `T / 3` is valid for every T.
    """
    return whole("the number of steps", math.floor(number(value)), 0, MAX_STEPS)
