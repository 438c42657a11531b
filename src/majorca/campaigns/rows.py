"""The rows that a call of `measure` asks for."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from majorca.campaigns.records import family
from majorca.common.arguments import integer, listed, sizes
from majorca.common.errors import MajorcaError, quote, warn
from majorca.common.limits import MAX_TRIALS
from majorca.common.shapes import Shape
from majorca.reports.measurements import Work
from majorca.schemes.conditions import Conditions
from majorca.schemes.fit import lattice_shape, warn_of_misfit, warn_of_noise
from majorca.schemes.loading import load_scheme, load_schemes
from majorca.schemes.plan import Plan
from majorca.schemes.scheme import Published, Scheme
from majorca.trials.starts import Start

MAX_ROWS = 2000
_PLAIN = (Conditions(),)
DEFAULT_TRIALS = 10_000


def variants(schemes: Any, parameters: Mapping[str, Any]) -> list[Scheme]:
    """Each scheme with each combination of the values given for its own parameters."""
    loaded = load_schemes(schemes)
    for name in parameters:
        without = [scheme.name for scheme in loaded if name not in scheme.parameters]
        if 0 < len(without) < len(loaded):
            warn(
                f"{quote(name)} is set only where it is a parameter, so not for {', '.join(without)}"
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
    if scheme.settings or start.kind != "unbiased" or plan.conditions != Conditions():
        return None
    same = [p for p in scheme.published if lattice_shape(p.size, scheme) == plan.shape]
    unstated = [p for p in same if p.steps is None and plan.T == scheme.plan_on(plan.shape).T]
    return next(iter([p for p in same if p.steps == plan.T] + unstated), None)


@dataclass(eq=False)
class Row:
    scheme: Scheme
    plan: Plan
    start: Start
    steps: int | str | None  # as asked for; rows that agree in it are compared

    @cached_property
    def family(self) -> str:
        return family(self.plan.digest, self.start.name)

    def _work(self) -> Work:
        noise = len(self.plan.conditions.after_each_step)
        applications = sum(
            leg.times * (len(rules) - noise) * steps
            for leg in self.plan.legs
            for rules, steps in leg.stages
        )
        rules, steps = self.plan.stages[-1]
        return Work(
            self.plan.length, applications, steps, len(rules) - noise, self.scheme.uses_steps
        )

    @cached_property
    def identity(self) -> dict[str, Any]:
        return {
            "scheme": self.scheme.name,
            "parameters": dict(self.scheme.settings),
            **self.plan.shape._asdict(),
            "steps": self.plan.T,
            "start": self.start.name,
            **self.plan.conditions._asdict(),
            "work": self._work(),
            "published": _published(self.scheme, self.plan, self.start),
        }


def combinations(
    schemes: list[Scheme],
    size: Any,
    steps: Any,
    starts: list[Start],
    conditions: Sequence[Conditions] = _PLAIN,
) -> list[Row]:
    axes: tuple[Sequence[Any], ...] = schemes, sizes(size), starts, conditions, listed(steps)
    _check_rows(math.prod(map(len, axes)))
    rows = []
    for scheme, one_size, start, condition, length in itertools.product(*axes):
        shape = lattice_shape(one_size, scheme)
        rows.append(
            Row(scheme, scheme.plan_on(shape, length).under(condition), start.on(shape), length)
        )
    return rows


def check_grouping(by: str | None) -> str | None:
    if by not in (None, "majority", "margin"):
        raise MajorcaError(f"trials are grouped by majority or by margin, not by {quote(by)}")
    return by


def size_and_trials(start: Start, size: Any, trials: Any, usual: int) -> tuple[Any, int]:
    """The user's own starts have their size, and are one trial each."""
    most = MAX_TRIALS
    if start.arrays is not None:
        most = usual = len(start.arrays)
        size = Shape.of_array(start.arrays.shape[1:]) if size is None else size
    return size, integer("trials", usual if trials is None else trials, 1, most)


def warn_of_misfits(rows: list[Row]) -> None:
    for scheme, shape in dict.fromkeys((row.scheme, row.plan.shape) for row in rows):
        warn_of_misfit(scheme, shape)
    warn_of_noise(row.plan for row in rows)
    # One 2D array is a list of rings, which is seldom meant for a 2D scheme.
    arrays = rows[0].start.arrays
    deep = [row.scheme.name for row in rows if row.scheme.dimensions == 3]
    if deep and arrays is not None and len(arrays) > 1 and arrays.ndim == 3:
        warn(
            f"the start was read as {len(arrays):,} lattices of {rows[0].plan.shape}, but {deep[0]} is "
            "a 3D scheme: cubes need the axes [lattice, layer, row, column]"
        )
    flat = [row.scheme.name for row in rows if row.scheme.dimensions == 2]
    if flat and arrays is not None and len(arrays) > 1 and arrays.shape[1:-1] == (1,):
        count, _, width = arrays.shape
        warn(
            f"the start was read as {count:,} rings of {width:,} cells, but {flat[0]} is a 2D scheme: "
            f"for one {width}x{count} lattice, give start=[lattice], or a file of frames"
        )
