"""Gives a start its extra planes and its tiles."""

from dataclasses import replace

import numpy as np

from majorca.engine.base import Engine
from majorca.engine.layout import Lattices, pack
from majorca.plans.plan import Plan
from majorca.plans.updates import Update
from majorca.rules.tiles import is_tile, spread_tile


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

        lattices.batches = words_of_batches(start)
    if plan.setup.outputs:
        engine.advance(lattices, Update((plan.setup,)), 1)
    return lattices
