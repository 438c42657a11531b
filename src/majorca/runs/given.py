"""Reads the lattice and the scheme that a caller gives, which decide each other's meaning."""

from typing import Any

from majorca.common.lattices import Cells
from majorca.engine import layout
from majorca.engine.base import Engine
from majorca.plans.plan import Plan
from majorca.schemes.fit import scheme_for
from majorca.schemes.inline.forms import meant_for
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme
from majorca.spaces import arrays
from majorca.trials.readers import CellReader
from majorca.trials.run import Run


def _load(scheme: SchemeLike | None, task: str | None) -> Scheme | None:
    with meant_for(task):
        return None if scheme is None else load_scheme(scheme)


def lattice_and_scheme(
    lattice: Any, scheme: SchemeLike | None, task: str | None
) -> tuple[Cells, Scheme]:
    """Return the checked cells, and the scheme or else the default one for them."""
    chosen = _load(scheme, task)
    cells = arrays.one_lattice(lattice, chosen.dimensions if chosen else None)
    return cells, scheme_for(cells, chosen)


def stack_and_scheme(
    stack: Any, scheme: SchemeLike | None, task: str | None
) -> tuple[Cells, Scheme]:
    """Return the checked stack, and the scheme or else the default one for its lattices."""
    chosen = _load(scheme, task)
    cells = arrays.stack_of_lattices(stack, chosen.dimensions if chosen else None)
    chosen = scheme_for(cells[0], chosen)
    arrays.warn_of_misread_stack(cells, chosen.name, chosen.dimensions, as_start=False)
    return cells, chosen


def run_of(cells: Cells, plan: Plan, seed: int, engine: Engine, planes: tuple[str, ...]) -> Run:
    """Begin the run of one lattice, of which some planes can be read."""
    return Run(layout.packed(cells, ("s",), seed), plan, engine, reader=CellReader(planes))
