"""`run` and `step`: a lattice state by state."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from majorca.common.cores import thread_count
from majorca.common.errors import MajorcaError, describe_count, warn, whole
from majorca.common.lattices import Cells, as_cells, as_stack
from majorca.common.limits import MAX_STEPS
from majorca.common.shapes import Shape
from majorca.engine import layout, reference
from majorca.engine.choosing import make_engine
from majorca.engine.streams import choose_seed
from majorca.formats.files import as_lattice
from majorca.reports.runs import State
from majorca.rules.bits import Bit, s
from majorca.rules.chance import coin
from majorca.rules.rule import Array, Rule, as_rule, fuse
from majorca.rules.tiles import is_tile, tiles_among
from majorca.runs import batches
from majorca.runs.calls import calls_for
from majorca.runs.given import lattice_and_scheme
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme
from majorca.schemes.sizing import sizes_of, with_chances
from majorca.trials.course import Course, begin
from majorca.trials.preparing import with_planes

_MOST_RULES = 256
_rules: dict[object, Rule] = {}


def _states(course: Course, every: int, axes: tuple[int, ...]) -> Iterator[State]:
    names = [name for name in course.plan.planes if not is_tile(name)]
    course.go_to(0)
    while True:
        planes = {name: course.cells(name).reshape(axes) for name in names}
        yield State(course.step, course.phase, planes)
        if course.over:
            return
        course.go_to(course.step + every)


def run(
    lattice: Any,
    scheme: SchemeLike | None = None,
    *,
    steps: int | float | str | None = None,
    every: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    engine: str = "compiled",
) -> Iterator[State]:
    """The states of the run that `classify` makes: the start, every so many steps, and the last.

    Args:
        lattice: An array, a path or digits, as in `classify`.
        scheme: What `load_scheme` takes. The default is that of `classify`.
        steps: T: a number, or arithmetic such as "64*width". By default, the scheme's own.
        every: The steps from one state to the next.
        seed: Fixes the coins. By default one is picked.
        threads: By default, the cores that this process may use.
        engine: "compiled", or "reference" for plain NumPy. Their results are equal.
    """
    cells, chosen = lattice_and_scheme(lattice, scheme)
    plan = chosen.plan_on(Shape.of_array(cells.shape), steps)
    course = begin(cells, plan, choose_seed(seed), make_engine(engine, thread_count(threads)))
    return _states(course, whole("every", every, 1, MAX_STEPS), cells.shape)


def _rule_of_s(rule: SchemeLike) -> Rule:
    """Checked once, since `step` is called in loops."""
    if isinstance(rule, (Rule, Bit)):
        key = (rule.place, rule.negated) if isinstance(rule, Bit) else rule.digest
        if (known := _rules.get(key)) is not None:
            return known
        made = as_rule(rule)
        if made.planes <= {"s", *tiles_among(made.planes)}:
            if len(_rules) >= _MOST_RULES:
                _rules.clear()
            _rules[key] = made
            return made
    raise MajorcaError("step takes a rule of the plane s, or a scheme: for other planes, use run")


def _first_step(scheme: Scheme, shape: Shape) -> Rule:
    """As a rule of `s` alone: the other planes have their initial values, and are then dropped."""
    plan = scheme.plan_on(shape, None)
    first = next((stage.rules for stage in plan.stages if stage.steps), ())
    if len(plan.stages) > 1 or scheme.planes:
        warn(
            f"{scheme.name} has phases or planes, so step gives its first step only: run gives all"
        )
    whole_step = fuse((plan.setup, *first))
    return Rule(whole_step.build({}, [coin(p) for p in whole_step.coins]).get("s", s))


def _given_coins(coins: Sequence[Any], rule: Rule, cells: Cells, each: bool) -> list[Array]:
    what = "a coin array"
    checked = [as_stack(coin, what) if each else as_cells(coin, what, cube=True) for coin in coins]
    tossed: list[Array] = [coin.view(bool) for coin in checked]
    if [coin.shape for coin in tossed] != [cells.shape] * len(rule.coins):
        needed = describe_count(len(rule.coins), "coin array")
        whole_of = "stack" if each else "lattice"
        raise MajorcaError(f"the rule needs a list of {needed}, shaped like the {whole_of}")
    return tossed


def _step_each(stack: Cells, rule: Rule, tossed: list[Array] | None, seed: int | None) -> Array:
    after = np.empty(stack.shape, np.uint8)
    sliced = stack[0].size <= layout.MOST_SLICED_CELLS
    seed = choose_seed(seed)
    for part in batches.parts(stack, sliced):
        own = slice(part.start, part.stop)
        if tossed is None:
            lattices = batches.lay_out(stack, part, seed, sliced)
            lattices = with_planes(lattices, ("s", *tiles_among(rule.planes)))
            reference.Reference().advance(lattices, (rule,), 1)
            after[own] = batches.cells_of(lattices)[: len(part)]
        else:
            after[own] = calls_for(rule, stack.ndim == 4)(
                stack[own].view(bool), [coin[own] for coin in tossed]
            )
    return after


def step(
    lattice: Any,
    rule: SchemeLike,
    *,
    each: bool = False,
    coins: Sequence[Any] | None = None,
    seed: int | None = None,
) -> Cells:
    """Apply a rule once. The result has the shape of the lattice.

    Args:
        lattice: An array, a path or digits. Without `each`, three axes are [layer, row, column].
        rule: A rule of the plane `s`, or a scheme, whose first step is taken.
        each: The array is a stack, as in `classify`. Each of its lattices has coins of its own.
        coins: The outcomes of the rule's coins: one array for each, shaped like `lattice`.
        seed: Fixes the coins, if they are not given.
    """
    scheme = None if isinstance(rule, (Rule, Bit)) else load_scheme(rule)
    if not isinstance(lattice, np.ndarray):
        lattice = as_lattice(lattice, each, cube=scheme is not None and scheme.dimensions == 3)
    cells = as_stack(lattice) if each else as_cells(lattice, cube=True)
    axes = cells.shape[1:] if each else cells.shape
    rule = _rule_of_s(_first_step(scheme, Shape.of_array(axes)) if scheme else rule)
    if rule.coins:
        rule = with_chances(rule, sizes_of(Shape.of_array(axes)))
    tossed: list[Array] | None = None if rule.coins else []
    if coins is not None:
        tossed = _given_coins(coins, rule, cells, each)
    elif seed is not None:
        seed = choose_seed(seed)
    if each:
        after = _step_each(cells, rule, tossed, seed)
    else:
        if tossed is None:
            tossed = reference.draw_coins(layout.packed(cells, ("s",), choose_seed(seed)), [rule])
        after = calls_for(rule, cells.ndim == 3)(cells.view(bool), tossed).view(np.uint8)
    return after.reshape(np.shape(lattice))
