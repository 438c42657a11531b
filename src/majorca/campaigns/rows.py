"""Turns the arguments of `measure` or `trace` into rows, one for each combination of values."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from majorca.common.arguments import integer, listed, sizes
from majorca.common.commas import minding_commas, warn_of_two_chances
from majorca.common.errors import MajorcaError, quote, warn
from majorca.common.limits import MAX_TRIALS
from majorca.plans.conditions import Asked
from majorca.plans.plan import Plan
from majorca.reports.measurements import Work, tell_apart
from majorca.reports.stored import family_of
from majorca.schemes.fit import (
    conditions_for,
    dimensions_of,
    lattice_shape,
    named_or_default,
    plan_under,
    warn_of_misfit,
    warn_of_order,
)
from majorca.schemes.inline.forms import meant_for
from majorca.schemes.loading import load_scheme, load_schemes
from majorca.schemes.scheme import Published, Scheme
from majorca.spaces.arrays import warn_of_misread_stack
from majorca.starts.base import Start
from majorca.starts.given import Given
from majorca.starts.independent import UNBIASED
from majorca.starts.parsing import parse_starts

MAX_ROWS = 2000
DEFAULT_TRIALS = 10_000


def variants(schemes: Any, parameters: Mapping[str, Any]) -> list[Scheme]:
    """Return each scheme with each combination of the values given for its own parameters."""
    loaded = load_schemes(schemes)
    for name in parameters:
        without = [scheme.name for scheme in loaded if name not in scheme.parameters]
        if 0 < len(without) < len(loaded):
            warn(
                f"{quote(name)} is not a parameter of {', '.join(without)}, so it is set only for "
                "the other schemes"
            )
    found = []
    for scheme in loaded:
        # A name that no scheme has is passed on, to be refused with the list of real ones.
        sweep = {
            name: listed(values)
            for name, values in parameters.items()
            if name in scheme.parameters or not any(name in s.parameters for s in loaded)
        }
        for values in itertools.product(*sweep.values()):
            found.append(load_scheme(scheme, **dict(zip(sweep, values))))
            _check_rows(len(found))
    return found


def _check_rows(count: int) -> None:
    if not 1 <= count <= MAX_ROWS:
        raise MajorcaError(f"one run measures 1 to {MAX_ROWS:,} combinations, not {count:,}")


def _published(scheme: Scheme, plan: Plan, start: Start) -> Published | None:
    """Return the score that the literature gives for exactly this experiment, if there is one."""
    if scheme.settings or start != UNBIASED or plan.conditions != conditions_for(scheme, {}):
        return None
    same_size = [
        each for each in scheme.published if lattice_shape(each.size, scheme, {}) == plan.shape
    ]
    same_steps = [each for each in same_size if each.steps == plan.T]
    # A score that states no T is taken to be for the scheme's default T.
    unstated = [
        each for each in same_size if each.steps is None and plan.T == scheme.plan_on(plan.shape).T
    ]
    return next(iter(same_steps + unstated), None)


@dataclass(eq=False)
class Row:
    """A row is one experiment of a call, apart from its seed and its number of trials."""

    scheme: Scheme
    plan: Plan
    start: Start
    steps: int | str | None  # as asked for; rows that agree in it are compared

    @cached_property
    def family(self) -> str:
        return family_of(self.plan.digest, self.start.name)

    def _work(self) -> Work:
        plan = self.plan
        applications = sum(
            section.times * update.own_rules * steps
            for section in plan.sections
            for update, steps in section.stages
        )
        update, steps = plan.last
        return Work(plan.length, applications, steps, update.own_rules, self.scheme.uses_steps)

    @cached_property
    def identity(self) -> dict[str, Any]:
        """Return the fields of the row's `Measurement` that do not depend on its counts or seed."""
        return {
            "scheme": self.scheme.name,
            "parameters": dict(self.scheme.settings),
            **self.plan.shape._asdict(),
            "steps": self.plan.T,
            "start": self.start.name,
            **self.plan.conditions.as_dict(),
            "work": self._work(),
            "published": _published(self.scheme, self.plan, self.start),
        }


def combinations(
    schemes: list[Scheme],
    size: Any,
    steps: Any,
    starts: list[Start],
    conditions: Sequence[Asked] = ({},),
) -> list[Row]:
    """Return a row for each combination of scheme, size, start, conditions and T."""
    axes: tuple[Sequence[Any], ...] = schemes, sizes(size), starts, conditions, listed(steps)
    _check_rows(math.prod(map(len, axes)))
    rows = []
    for scheme, one_size, start, condition, length in itertools.product(*axes):
        plan = plan_under(scheme, lattice_shape(one_size, scheme, condition), length, condition)
        start.check(plan.space, plan.task)
        rows.append(Row(scheme, plan, start, length))
    return rows


def check_grouping(by: str | None) -> str | None:
    if by not in (None, "majority", "margin"):
        raise MajorcaError(f"trials are grouped by majority or by margin, not by {quote(by)}")
    return by


def size_and_trials(start: Start, size: Any, trials: Any, usual: int) -> tuple[Any, int]:
    """Return the size and the number of trials.

    The user's own starts supply the defaults of both: their own size, and one trial each.
    """
    most = MAX_TRIALS
    if isinstance(start, Given):
        most = usual = len(start.stack)
        size = start.shape if size is None else size
    return size, integer("trials", usual if trials is None else trials, 1, most)


def variant_names(rows: Sequence[Row]) -> list[str]:
    """Return what tells each row's scheme from the others of its name, or "" if there are none."""
    # A digest needs the scheme's circuits, so it is taken only where a name is shared.
    namesakes = Counter(scheme.label for scheme in {row.scheme for row in rows})
    labelled = ((row.scheme.label, row.scheme) for row in rows)
    return tell_apart([(name, it.digest if namesakes[name] > 1 else "") for name, it in labelled])


def warn_of_misfits(rows: list[Row]) -> None:
    for scheme, shape in dict.fromkeys((row.scheme, row.plan.shape) for row in rows):
        warn_of_misfit(scheme, shape)
    for row in {(row.scheme, row.plan.conditions.order): row for row in rows}.values():
        warn_of_order(row.scheme.name, row.plan)
    if isinstance(start := rows[0].start, Given):
        on_grids = [row.scheme for row in rows if row.plan.space.graph is None]
        for dimensions, name in {scheme.dimensions: scheme.name for scheme in on_grids}.items():
            warn_of_misread_stack(start.stack, name, dimensions, as_start=True)


def parse_rows(
    schemes: Any,
    parameters: Mapping[str, Any] | None,
    size: Any,
    steps: Any,
    start: Any,
    conditions: Sequence[Asked],
    trials: Any,
    usual_trials: int,
) -> tuple[list[Row], int]:
    """Return the rows that the arguments of `measure` or `trace` ask for, and the trials of each."""
    schemes = named_or_default(schemes, conditions)
    with meant_for([asked.get("task") for asked in conditions]):
        chosen = minding_commas("parameter value", parameters or {}, partial(variants, schemes))
    dimensions = [dimensions_of(scheme, asked) for scheme in chosen for asked in conditions]
    graphs = [asked.get("graph") for asked in conditions]
    starts = minding_commas("start", start, lambda given: parse_starts(given, dimensions, graphs))
    warn_of_two_chances("start", start)
    size, goal = size_and_trials(starts[0], size, trials, usual_trials)
    rows = minding_commas(
        "steps", steps, lambda given: combinations(chosen, size, given, starts, conditions)
    )
    return rows, goal
