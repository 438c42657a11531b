"""Gives a start its extra planes and its tiles."""

from dataclasses import replace

import numpy as np

from majorca.engine.base import Engine
from majorca.engine.layout import Lattices, pack
from majorca.rules.tiles import is_tile, spread_tile
from majorca.schemes.plan import Plan


def with_planes(start: Lattices, planes: tuple[str, ...]) -> Lattices:
    """Tiles hold their patterns, and the other new planes zeros. The start is used up."""
    if len(planes) == 1:
        return start
    words = np.pad(start.words, ((0, 0), (0, len(planes) - 1), (0, 0), (0, 0)))
    for k, name in enumerate(planes):
        if is_tile(name):
            cells = spread_tile(name, start.shape).reshape(start.rows, start.width)
            if start.packed:
                words[:, k] = pack(cells.view(np.uint8))
            else:
                words[:, k, cells] = ~np.uint64(0)
    return replace(start, words=words, planes=planes)


def prepare(start: Lattices, plan: Plan, engine: Engine) -> Lattices:
    """A start with the plan's extra planes at their initial values. The start is used up."""
    lattices = with_planes(start, plan.planes)
    if plan.setup.outputs:
        engine.advance(lattices, (plan.setup,), 1)
    return lattices
