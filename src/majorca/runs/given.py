"""Reads the lattice and the scheme that a caller gives, which decide each other's meaning."""

from typing import Any

from majorca.common.lattices import Cells, as_stack
from majorca.engine import layout
from majorca.engine.base import Engine
from majorca.plans.conditions import Asked
from majorca.plans.plan import Plan
from majorca.schemes.fit import cells_given, dimensions_of, lattice_given, scheme_for
from majorca.schemes.inline.forms import meant_for
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme
from majorca.spaces import arrays
from majorca.trials.preparing import warn_of_disconnected
from majorca.trials.readers import CellReader
from majorca.trials.run import Run


def given_scheme(scheme: SchemeLike | None, asked: Asked) -> Scheme | None:
    with meant_for(asked.get("task")):
        return None if scheme is None else load_scheme(scheme)


def lattice_and_scheme(
    lattice: Any, scheme: SchemeLike | None, asked: Asked
) -> tuple[Cells, Scheme]:
    """Return the checked cells, and the scheme or else the default one for them."""
    chosen = given_scheme(scheme, asked)
    cells = lattice_given(lattice, chosen, asked)
    return cells, scheme_for(cells, chosen, asked)


def stack_and_scheme(stack: Any, scheme: SchemeLike | None, asked: Asked) -> tuple[Cells, Scheme]:
    """Return the checked stack, and the scheme or else the default one for its lattices."""
    chosen = given_scheme(scheme, asked)
    cells = as_stack(cells_given(stack, chosen, asked, each=True))
    chosen = scheme_for(cells[0], chosen, asked)
    arrays.warn_of_misread_stack(cells, chosen.name, dimensions_of(chosen, asked), as_start=False)
    return cells, chosen


def run_of(cells: Cells, plan: Plan, seed: int, engine: Engine, planes: tuple[str, ...]) -> Run:
    """Begin the run of one lattice, of which some planes can be read."""
    run = Run(layout.packed(cells, ("s",), seed), plan, engine, reader=CellReader(planes))
    warn_of_disconnected(engine.graphs_run)
    return run
