"""Chooses the lattice on which a scheme runs, and warns if the scheme was not made for it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, at, warn, whole
from majorca.common.lattices import Cells
from majorca.common.limits import MAX_STEPS
from majorca.common.shapes import Shape, Size, parse_size
from majorca.plans.conditions import Asked, Conditions
from majorca.plans.graphs import GRID, by_node, given_graph
from majorca.plans.orders import ranks_on
from majorca.plans.plan import Plan
from majorca.plans.updates import SYNCHRONOUS
from majorca.rules.properties import conserves_ones
from majorca.schemes.files.document import USUAL_CONDITIONS
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme
from majorca.spaces.arrays import as_array, one_lattice

USUAL_SIZES = {1: "149", 2: "21x21", 3: "7x7x7"}  # for tables, by their dimensions
_MOST_PLANS = 64
_plans: dict[object, Plan] = {}


class _Unnamed(str):
    """A scheme's name that the caller did not give."""


# The default of the functions that take no lattice. On a graph, it gives way to `default_scheme`.
USUAL_SCHEME: str = _Unnamed("fuks-2d")


def is_on_graph(scheme: Scheme | None, asked: Asked) -> bool:
    usual = scheme.about.get("graph", GRID) if scheme else GRID
    return bool(asked.get("graph", usual) != GRID)


def dimensions_of(scheme: Scheme | None, asked: Asked) -> int | None:
    """Return the dimensions of the lattices that a run expects, if known. A graph's state is a row."""
    return 1 if is_on_graph(scheme, asked) else scheme.dimensions if scheme else None


def lattice_shape(size: Size | None, scheme: Scheme, asked: Asked) -> Shape:
    """Return the given size, or else that of a given graph, or else the scheme's usual one.

    One number is a graph's nodes, or else a ring, a square or a cube, by the scheme's dimensions.
    """
    if size is not None:
        return parse_size(size, dimensions_of(scheme, asked) or 2)
    if graph := given_graph(asked.get("graph", GRID)):
        return Shape(graph.size)
    if "size" not in scheme.about:
        examples = "1000 for its nodes" if is_on_graph(scheme, asked) else "149 or 50x40"
        raise MajorcaError(f"{scheme.name} has no usual size: give one, such as {examples}")
    if not is_on_graph(scheme, asked):
        return parse_size(scheme.about["size"], scheme.dimensions or 2)
    return Shape(parse_size(scheme.about["size"], dimensions_of(scheme, {}) or 2).cells)


def default_scheme(asked: Asked, dimensions: int = 2) -> str:
    return "neighbour-majority" if is_on_graph(None, asked) else f"fuks-{dimensions}d"


def named_or_default(schemes: Any, conditions: Iterable[Asked]) -> Any:
    """Return the schemes that a caller named or, for `USUAL_SCHEME`, one that suits every run."""
    if schemes is not USUAL_SCHEME:
        return schemes
    return default_scheme(next((asked for asked in conditions if is_on_graph(None, asked)), {}))


def cells_given(value: Any, scheme: Scheme | None, asked: Asked, each: bool = False) -> Any:
    """Read a caller's path or digits. On a graph, match any labels with the nodes."""
    array = as_array(value, dimensions_of(scheme, asked), each)
    return by_node(array, [asked.get("graph")], "the stack" if each else "the lattice")


def lattice_given(value: Any, scheme: Scheme | None, asked: Asked) -> Cells:
    """Return the checked cells of the one lattice that a caller gave."""
    return one_lattice(cells_given(value, scheme, asked), dimensions_of(scheme, asked))


def scheme_for(cells: Cells, scheme: SchemeLike | None, asked: Asked) -> Scheme:
    shape = Shape.of_array(cells.shape)
    chosen = load_scheme(default_scheme(asked, shape.dimensions) if scheme is None else scheme)
    warn_of_misfit(chosen, shape)
    return chosen


def conditions_for(scheme: Scheme, asked: Asked) -> Conditions:
    """Return the conditions that were asked for, with the scheme's usual ones for the rest."""
    usual: Asked = {name: scheme.about[name] for name in USUAL_CONDITIONS if name in scheme.about}
    return Conditions(**{**usual, **asked})


def plan_under(scheme: Scheme, shape: Shape, steps: int | float | str | None, asked: Asked) -> Plan:
    plan, conditions = scheme.plan_on(shape, steps), conditions_for(scheme, asked)
    if conditions.graph == GRID:
        return plan.under(conditions)
    with at(f"{scheme.name} on the graph {conditions.graph}"):
        return plan.under(conditions)


def plan_for(scheme: Scheme, shape: Shape, steps: int | float | str | None, asked: Asked) -> Plan:
    """Return `plan_under(...)` from a cache, and warn if its order spoils a rule.

    A scheme can be changed, so its content is the key.
    """
    if steps is not None and not isinstance(steps, str):
        steps = whole("steps", steps, 0, MAX_STEPS)
    key = (scheme.digest, str(scheme.steps), shape, steps, conditions_for(scheme, asked))
    if (plan := _plans.get(key)) is None:
        if len(_plans) >= _MOST_PLANS:
            _plans.clear()
        plan = _plans[key] = plan_under(scheme, shape, steps, asked)
    warn_of_order(scheme.name, plan)
    return plan


def warn_of_order(name: str, plan: Plan) -> None:
    """Warn if a rule conserves the ones only when all the cells are updated at once."""
    order = plan.last.update.order
    if plan.space.graph is not None:  # no rule moves ones along its edges
        return
    if order == SYNCHRONOUS or (
        order.startswith("ranks:") and not np.ptp(ranks_on(plan.shape, order))
    ):
        return
    rules = {rule for update, _ in plan.stages for rule in update.rules[: update.own_rules]}
    if any("s" in rule.outputs and conserves_ones(rule) for rule in rules):
        warn(
            f"{name} has a rule that conserves the number of ones when all the cells are "
            f"updated at once, but need not in the order {order}"
        )


def warn_of_misfit(scheme: Scheme, shape: Shape) -> None:
    """Warn if the lattice is one on which the scheme cannot do what it was made for."""
    width, height = shape.width, shape.height
    if width % 2 and "odd_width" in scheme.about:
        warn(f"{scheme.name} on a width of {width}: {scheme.about['odd_width']}")
    if scheme.dimensions != 3 and shape.depth > 1:
        warn(f"{scheme.name} is no 3D scheme, so the {shape.depth} layers of {shape} never meet")
    elif scheme.dimensions == 1 and height > 1:
        hint = f"; sizes are WIDTHxHEIGHT, so a ring is {height}x1" if width == 1 else ""
        warn(
            f"{scheme.name} is a scheme for rings, so the {height} rows of {shape} never meet{hint}"
        )


def warn_of_noise(plans: Iterable[Plan]) -> None:
    if any(p.conditions.noise and p.task.needs_consensus and not p.until_consensus for p in plans):
        warn(
            "a noisy lattice is seldom uniform, so most trials end undecided: try --verdict majority"
        )
