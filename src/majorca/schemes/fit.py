"""Chooses the lattice on which a scheme runs, and warns if the scheme was not made for it."""

from collections.abc import Iterable

from majorca.common.errors import MajorcaError, warn, whole
from majorca.common.lattices import Cells
from majorca.common.limits import MAX_STEPS
from majorca.common.shapes import Shape, Size, parse_size
from majorca.plans.plan import Plan
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme

USUAL_SIZES = {1: "149", 2: "21x21", 3: "7x7x7"}  # for tables, by their dimensions
_MOST_PLANS = 64
_plans: dict[object, Plan] = {}


def lattice_shape(size: Size | None, scheme: Scheme) -> Shape:
    """Return the given size, or the scheme's usual one.

    One number is a ring, a square or a cube, by the scheme's dimensions.
    """
    size = scheme.about.get("size") if size is None else size
    if size is None:
        raise MajorcaError(f"{scheme.name} has no usual size: give one, such as 149 or 50x40")
    return parse_size(size, scheme.dimensions or 2)


def default_scheme(shape: Shape) -> str:
    return f"fuks-{shape.dimensions}d"


def scheme_for(cells: Cells, scheme: SchemeLike | None) -> Scheme:
    shape = Shape.of_array(cells.shape)
    chosen = load_scheme(default_scheme(shape) if scheme is None else scheme)
    warn_of_misfit(chosen, shape)
    return chosen


def plan_for(scheme: Scheme, shape: Shape, steps: int | float | str | None) -> Plan:
    """Return `scheme.plan_on(...)` from a cache.

    A scheme can be changed, so its content is the key.
    """
    if steps is not None and not isinstance(steps, str):
        steps = whole("steps", steps, 0, MAX_STEPS)
    key = (scheme.digest, str(scheme.steps), shape, steps)
    if (plan := _plans.get(key)) is None:
        if len(_plans) >= _MOST_PLANS:
            _plans.clear()
        plan = _plans[key] = scheme.plan_on(shape, steps)
    return plan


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
