"""`run` and `step`: a lattice state by state."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from majorca.common.cores import thread_count
from majorca.common.errors import MajorcaError, describe_count, whole
from majorca.common.lattices import Cells, as_cells
from majorca.common.limits import MAX_STEPS
from majorca.common.shapes import Shape
from majorca.engine import layout, reference
from majorca.engine.choosing import make_engine
from majorca.engine.streams import choose_seed
from majorca.reports.runs import State
from majorca.rules.bits import Bit
from majorca.rules.rule import Rule, apply_rule, as_rule
from majorca.schemes.fit import scheme_for
from majorca.schemes.loading import SchemeLike
from majorca.trials.course import Course, begin


def _states(course: Course, every: int) -> Iterator[State]:
    course.go_to(0)
    while True:
        yield State(
            course.step, course.phase, {name: course.cells(name) for name in course.plan.planes}
        )
        if course.over:
            return
        course.go_to(course.step + every)


def run(
    lattice: Any,
    scheme: SchemeLike | None = None,
    *,
    steps: int | None = None,
    every: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    engine: str = "compiled",
) -> Iterator[State]:
    """The states of the run that `classify` makes: the start, every so many steps, and the last."""
    cells = as_cells(lattice)
    plan = scheme_for(cells, scheme).plan_on(Shape.of_array(cells.shape), steps)
    course = begin(cells, plan, choose_seed(seed), make_engine(engine, thread_count(threads)))
    return _states(course, whole("every", every, 1, MAX_STEPS))


def step(
    lattice: Any, rule: Rule | Bit, *, coins: Sequence[Any] | None = None, seed: int | None = None
) -> Cells:
    """Apply a rule of the plane `s` once. `coins` fixes the outcomes: one array for each coin."""
    if not isinstance(rule, Rule | Bit) or as_rule(rule).planes - {"s"}:
        raise MajorcaError("step takes one rule of the plane s: for a scheme, use run")
    cells, rule = as_cells(lattice), as_rule(rule)
    if coins is None:
        tossed = reference.draw_coins(layout.packed(cells, ("s",), choose_seed(seed)), [rule])
    else:
        tossed = [as_cells(each, "a coin array") != 0 for each in coins]
        if [each.shape for each in tossed] != [cells.shape] * len(rule.coins):
            needed = describe_count(len(rule.coins), "coin array")
            raise MajorcaError(f"the rule needs a list of {needed}, shaped like the lattice")
    after = apply_rule(rule, {"s": cells != 0}, tossed)["s"]
    return after.astype(np.uint8).reshape(np.shape(lattice))
