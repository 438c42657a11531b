"""`run` and `step` follow a lattice state by state."""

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
from majorca.plans.plan import Plan, Stage
from majorca.plans.updates import Update
from majorca.reports.runs import State
from majorca.rules.bits import Bit, s
from majorca.rules.chance import coin
from majorca.rules.rule import Array, Rule, as_rule, fuse
from majorca.rules.tiles import tiles_among
from majorca.runs.calls import calls_for
from majorca.runs.given import lattice_and_scheme, run_of
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme
from majorca.schemes.sizing import sizes_of, with_chances
from majorca.spaces.arrays import as_array
from majorca.spaces.space import Space
from majorca.starts.drawing import draw_starts
from majorca.starts.given import Given
from majorca.trials.readers import CellReader
from majorca.trials.run import Run

_PART_CELLS = 1 << 24
_MOST_RULES = 256
_rules: dict[object, Rule] = {}


def _states(run: Run, names: tuple[str, ...], every: int, axes: tuple[int, ...]) -> Iterator[State]:
    while True:
        planes = {name: cells.reshape(axes) for name, cells in zip(names, run.read()[0])}
        yield State(run.step, run.plan.phase_at(run.step), planes)
        if run.is_over:
            return
        run.go_to(run.step + every)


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
    names = ("s", *chosen.planes)
    begun = run_of(
        cells, plan, choose_seed(seed), make_engine(engine, thread_count(threads)), names
    )
    return _states(begun, names, whole("every", every, 1, MAX_STEPS), cells.shape)


def _rule_of_s(rule: SchemeLike) -> Rule:
    """Check a rule only once, since `step` is called in loops."""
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
    """Return a scheme's first step as a rule of `s` alone.

    Other planes have their initial values, and are dropped.
    """
    plan = scheme.plan_on(shape, None)
    first = next((stage.update.rules for stage in plan.stages if stage.steps), ())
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


def _parts_of(stack: Cells) -> Iterator[range]:
    """Cut a stack into whole batches, so that the temporary arrays stay small."""
    cells = stack[0].size
    batch = layout.batch_size(cells)
    length = batch * max(1, _PART_CELLS // (batch * max(cells, layout.BLOCK)))
    for first in range(0, len(stack), length):
        yield range(first, min(len(stack), first + length))


def _step_each_with_own_coins(stack: Cells, rule: Rule, seed: int) -> Array:
    """Each lattice gets the coins of the same trial of `measure`."""
    space, planes = Space(Shape.of_array(stack.shape[1:])), ("s", *tiles_among(rule.planes))
    plan = Plan(space, planes, Rule(), (Stage(Update((rule,)), 1),), False, 1, (False, False))
    engine, after = reference.Reference(), []
    for part in _parts_of(stack):
        for starts in draw_starts(Given("a stack", stack), plan, seed, part, engine):
            one_step = Run(starts.lattices, plan, engine, starts.wanted, CellReader())
            one_step.go_to(1)
            after.append(one_step.read()[:, 0])
    return np.concatenate(after)


def _step_each(stack: Cells, rule: Rule, tossed: list[Array]) -> Array:
    calls, after = calls_for(rule, stack.ndim == 4), np.empty(stack.shape, np.uint8)
    for part in _parts_of(stack):
        own = slice(part.start, part.stop)
        after[own] = calls(stack[own].view(bool), [coin[own] for coin in tossed])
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
        lattice = as_array(lattice, scheme.dimensions if scheme else None, each)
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
    if each and tossed is None:
        after = _step_each_with_own_coins(cells, rule, choose_seed(seed))
    elif each:
        after = _step_each(cells, rule, tossed or [])
    else:
        if tossed is None:
            tossed = reference.draw_coins(layout.packed(cells, ("s",), choose_seed(seed)), [rule])
        after = calls_for(rule, cells.ndim == 3)(cells.view(bool), tossed).view(np.uint8)
    return after.reshape(np.shape(lattice))
