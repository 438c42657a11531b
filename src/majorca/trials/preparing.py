"""Gives a start its extra planes, its tiles and its graph."""

from collections import Counter
from dataclasses import replace

import numpy as np

from majorca.common.errors import describe_count, warn
from majorca.engine.base import Engine, GraphRun
from majorca.engine.layout import Lattices, pack
from majorca.plans.plan import Plan
from majorca.plans.updates import Update
from majorca.rules.tiles import is_tile, spread_tile

_MOST_WARNINGS = 5


def with_planes(start: Lattices, planes: tuple[str, ...]) -> Lattices:
    """Add planes to a start, which is used up. Tiles get their patterns, and the others zeros."""
    if planes == start.planes:
        return start
    words = np.zeros((len(start.words), len(planes), *start.words.shape[2:]), np.uint64)
    words[:, [planes.index(name) for name in start.planes]] = start.words
    for k, name in enumerate(planes):
        if is_tile(name):
            cells = spread_tile(name, start.shape).reshape(start.shape.rows, start.shape.width)
            if start.packed:
                words[:, k] = pack(cells.view(np.uint8))
            else:
                words[:, k, cells] = ~np.uint64(0)
    return replace(start, words=words, planes=planes)


def prepare(start: Lattices, plan: Plan, engine: Engine) -> Lattices:
    """Put a start on the plan's space, and set up its extra planes. The start is used up."""
    lattices = with_planes(replace(start, space=plan.space), plan.planes)
    if plan.shares_within_batches:
        from majorca.engine.batches import words_of_batches  # most runs never need it

        lattices.batches = words_of_batches(lattices)
    if plan.space.graph is not None:
        from majorca.trials.graphs import graphs_for

        lattices.graphs = graphs_for(lattices, plan.conditions.graph, engine)
    if plan.setup.outputs:
        engine.advance(lattices, Update((plan.setup,)), 1)
    return lattices


def warn_of_disconnected(graphs_run: Counter[GraphRun]) -> None:
    """Say which of the graphs that were given to some starts have parts that are not joined."""
    messages = []
    for kind in sorted(kind for kind in graphs_run if not kind.is_connected):
        apart, drawn = (
            graphs_run[kind],
            graphs_run[kind] + graphs_run[kind._replace(is_connected=True)],
        )
        what = f"{kind.name} on {describe_count(kind.nodes, 'node')}"
        if kind.is_random and drawn > 1:
            verb = "is" if apart == 1 else "are"
            what = f"{what}: {apart:,} of the {drawn:,} graphs that this run drew {verb}"
        else:
            what = f"{what}: the graph is"
        messages.append(f"{what} not connected, and parts that never meet agree only by chance")
    if len(messages) > _MOST_WARNINGS + 1:
        more = len(messages) - _MOST_WARNINGS
        messages[_MOST_WARNINGS:] = [
            f"{more:,} more kinds or sizes had graphs that are not connected"
        ]
    for message in messages:
        warn(message)
