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
from majorca.engine.base import Engine
from majorca.engine.choosing import make_engine
from majorca.engine.streams import choose_seed
from majorca.plans.conditions import Asked, Conditions, one_set_of_conditions
from majorca.plans.plan import Plan, Stage
from majorca.plans.updates import Update
from majorca.reports.runs import State
from majorca.rules.bits import Bit, s
from majorca.rules.chance import coin
from majorca.rules.rule import Array, Rule, as_rule, fuse
from majorca.rules.tiles import tiles_among
from majorca.runs.calls import calls_for
from majorca.runs.given import lattice_and_scheme, run_of
from majorca.schemes.fit import cells_given, conditions_for, plan_for, warn_of_order
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme
from majorca.schemes.sizing import sizes_of, with_chances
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
    task: str | None = None,
    boundary: int | str | None = None,
    order: Any = None,
    rewire: float | str | None = None,
    graph: Any = None,
    seed: int | None = None,
    threads: int | None = None,
    engine: str = "compiled",
) -> Iterator[State]:
    """Run a scheme as `classify` does, and yield the states along the way.

    It yields the start, then a state after each `every` steps, and finally the last state.

    Args:
        lattice: The start: an array of 0s and 1s, a path, or digits such as "0110/1011".
        scheme: The scheme to run: a name such as "gkl", or anything else that `load_scheme` takes. By
            default, it is chosen to fit the lattice, as `classify` chooses it.
        steps: The number T, which sets how long the scheme runs. A scheme of one phase takes up to T
            steps. Give a number, or arithmetic such as "64*width". The default is the scheme's own T,
            which is most often twice the number of cells.
        every: The number of steps between one yielded state and the next.
        task: What the cells must work out: "density", "threshold:R", "parity" or "synchronise". The
            default is "density", unless the scheme names another task.
        boundary: What cells see beyond the edge: "wrap" (the opposite edge), "0", "1", "0:1" (0 to
            the left and below, 1 to the right and above) or "copy" (the nearest cell). The default is
            "wrap", unless the scheme names another boundary.
        order: The order in which cells are updated: "synchronous" (all at once), "random", "shuffled"
            or "sweep". With "ranks:DIGITS", "ranks:FILE" or an array, you give each cell a number,
            and lower numbers go first. The default is "synchronous", unless the scheme names another
            order.
        rewire: The probability that each neighbour of a cell is replaced by a random cell.
        graph: A graph to run on instead of a grid: a family of random graphs such as
            "small-world:8:0.1", a file, or anything else that `load_graph` takes. The default is
            "grid", unless the scheme names a graph.
        seed: A number that fixes the rules' random choices, so that the run can be repeated. By
            default, majorca picks one.
        threads: The number of threads. The default is one for each core that this process may use.
        engine: What runs the rules: "compiled" for machine code, or "reference" for plain NumPy.
            Their results are the same.
    """
    asked = one_set_of_conditions(
        task=task, boundary=boundary, order=order, rewire=rewire, graph=graph
    )
    cells, chosen = lattice_and_scheme(lattice, scheme, asked)
    plan = plan_for(chosen, Shape.of_array(cells.shape), steps, asked)
    names = ("s", *chosen.planes)
    begun = run_of(
        cells, plan, choose_seed(seed), make_engine(engine, thread_count(threads)), names
    )
    return _states(begun, names, whole("every", every, 1, MAX_STEPS), cells.shape)


def _rule_of_s(rule: SchemeLike) -> Rule:
    """Check a rule only once, since `step` is called in loops."""
    if isinstance(rule, (Rule, Bit)):
        key = rule.identity if isinstance(rule, Bit) else rule.as_written.digest
        if (known := _rules.get(key)) is not None:
            return known
        made = as_rule(rule)
        if made.planes <= {"s", *tiles_among(made.planes)}:
            if len(_rules) >= _MOST_RULES:
                _rules.clear()
            _rules[key] = made
            return made
    raise MajorcaError("step takes a rule of the plane s, or a scheme: for other planes, use run")


def _first_step(scheme: Scheme, shape: Shape) -> Plan:
    """Return the plan of a scheme's first step alone. Its other planes are then dropped."""
    plan = scheme.plan_on(shape, None)
    first = next((stage.update for stage in plan.stages if stage.steps), Update((Rule(),)))
    if len(plan.stages) > 1 or scheme.planes:
        warn(
            f"{scheme.name} has several phases or extra planes, so step() gives its first "
            "step only: use run() to go through the whole scheme"
        )
    return _one_step(plan.space, first, plan.planes, plan.setup)


def _one_step(space: Space, update: Update, planes: tuple[str, ...], setup: Rule) -> Plan:
    """Return a plan that takes its one step even from a uniform lattice."""
    return Plan(space, planes, setup, (Stage(update, 1),), False, 1, (False, False))


def _plan_of_rule(rule: Rule, shape: Shape) -> Plan:
    return _one_step(Space(shape), Update((rule,)), ("s", *tiles_among(rule.planes)), Rule())


def _plan_of_step(rule: Scheme | Rule, shape: Shape, asked: Asked) -> Plan:
    if isinstance(rule, Scheme):
        plan, name = _first_step(rule, shape).under(conditions_for(rule, asked)), rule.name
    else:
        plan = _plan_of_rule(with_chances(rule, sizes_of(shape)), shape).under(Conditions(**asked))
        name = "the step"
    warn_of_order(name, plan)
    return plan


def _as_rule_of_s(plan: Plan) -> Rule:
    whole_step = fuse((plan.setup, *plan.last.update.rules))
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


def _parts_of(stack: Cells, space: Space) -> Iterator[range]:
    """Cut a stack into whole batches, so that the temporary arrays stay small."""
    cells = stack[0].size
    batch = layout.batch_size(space)
    length = batch * max(1, _PART_CELLS // (batch * max(cells, layout.BLOCK)))
    for first in range(0, len(stack), length):
        yield range(first, min(len(stack), first + length))


def _step_each_with_own_coins(stack: Cells, plan: Plan, seed: int, engine: Engine) -> Array:
    """Each lattice gets the coins of the same trial of `measure`."""
    after = []
    for part in _parts_of(stack, plan.space):
        for starts in draw_starts(Given("a stack", stack), plan, seed, part, engine):
            one_step = Run(starts.lattices, plan, engine, starts.wanted, CellReader())
            one_step.go_to(1)
            after.append(one_step.read()[:, 0])
    return np.concatenate(after)


def _step_each(stack: Cells, rule: Rule, tossed: list[Array]) -> Array:
    calls, after = calls_for(rule, stack.ndim == 4), np.empty(stack.shape, np.uint8)
    for part in _parts_of(stack, Space(Shape.of_array(stack.shape[1:]))):
        own = slice(part.start, part.stop)
        after[own] = calls(stack[own].view(bool), [coin[own] for coin in tossed])
    return after


def _step_cell_by_cell(cells: Cells, plan: Plan, each: bool, seed: int) -> Array:
    """Take the step of a plan that has a boundary, an order, rewiring or a graph."""
    engine = make_engine("compiled")
    if each:
        return _step_each_with_own_coins(cells, plan, seed, engine)
    one_step = run_of(cells, plan, seed, engine, ("s",))
    one_step.go_to(1)
    return one_step.read()


def step(
    lattice: Any,
    rule: SchemeLike,
    *,
    each: bool = False,
    coins: Sequence[Any] | None = None,
    boundary: int | str | None = None,
    order: Any = None,
    rewire: float | str | None = None,
    graph: Any = None,
    seed: int | None = None,
) -> Cells:
    """Apply a rule once. The result has the shape of the lattice.

    Args:
        lattice: An array of 0s and 1s, a path, or digits such as "0110/1011". Without `each`, an
            array of three axes is read as [layer, row, column].
        rule: A rule that uses only the plane `s`. If you give a scheme, its first step is applied.
        each: If true, the first axis of the array counts separate lattices. Each tosses its own
            coins.
        coins: The outcomes of the rule's coins: one array for each coin, shaped like `lattice`. This
            works only on a grid whose edges wrap, in synchronous order and without rewiring.
        boundary: What cells see beyond the edge: "wrap" (the opposite edge), "0", "1", "0:1" (0 to
            the left and below, 1 to the right and above) or "copy" (the nearest cell). The default is
            "wrap", unless the scheme names another boundary.
        order: The order in which cells are updated: "synchronous" (all at once), "random", "shuffled"
            or "sweep". With "ranks:DIGITS", "ranks:FILE" or an array, you give each cell a number,
            and lower numbers go first. The default is "synchronous", unless the scheme names another
            order.
        rewire: The probability that each neighbour of a cell is replaced by a random cell.
        graph: A graph to run on instead of a grid: a family of random graphs such as
            "small-world:8:0.1", a file, or anything else that `load_graph` takes. The default is
            "grid", unless the scheme names a graph.
        seed: A number that fixes any random order, rewiring or graph. It also fixes the coins, unless
            you give `coins`.
    """
    scheme = None if isinstance(rule, (Rule, Bit)) else load_scheme(rule)
    asked: Asked = {}
    if any(each is not None for each in (boundary, order, rewire, graph)):
        asked = one_set_of_conditions(boundary=boundary, order=order, rewire=rewire, graph=graph)
    if not isinstance(lattice, np.ndarray):
        lattice = cells_given(lattice, scheme, asked, each)
    cells = as_stack(lattice) if each else as_cells(lattice, cube=True)
    shape = Shape.of_array(cells.shape[1:] if each else cells.shape)
    # A bare rule on a torus is what loops call, and it needs no plan.
    if scheme or asked:
        plan = _plan_of_step(scheme or _rule_of_s(rule), shape, asked)
        if not plan.is_plain:
            if coins is not None:
                raise MajorcaError("coins can be given only on a synchronous torus: give a seed")
            return _step_cell_by_cell(cells, plan, each, choose_seed(seed)).reshape(
                np.shape(lattice)
            )
        rule = _as_rule_of_s(plan) if scheme else rule
    rule = _rule_of_s(rule)
    if rule.coins:
        rule = with_chances(rule, sizes_of(shape))
    tossed: list[Array] | None = None if rule.coins else []
    if coins is not None:
        tossed = _given_coins(coins, rule, cells, each)
    elif seed is not None:
        seed = choose_seed(seed)
    if each and tossed is None:
        plan, engine = _plan_of_rule(rule, shape), reference.Reference()
        after = _step_each_with_own_coins(cells, plan, choose_seed(seed), engine)
    elif each:
        after = _step_each(cells, rule, tossed or [])
    else:
        if tossed is None:
            tossed = reference.draw_coins(layout.packed(cells, ("s",), choose_seed(seed)), [rule])
        after = calls_for(rule, cells.ndim == 3)(cells.view(bool), tossed).view(np.uint8)
    return after.reshape(np.shape(lattice))
