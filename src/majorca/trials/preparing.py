"""Gives a start its extra planes."""

from dataclasses import replace

import numpy as np

from majorca.engine.base import Engine
from majorca.engine.layout import Lattices
from majorca.schemes.plan import Plan


def prepare(start: Lattices, plan: Plan, engine: Engine) -> Lattices:
    """A start with the plan's extra planes at their initial values. The start is used up."""
    if len(plan.planes) == 1:
        return start
    words = np.pad(start.words, ((0, 0), (0, len(plan.planes) - 1), (0, 0), (0, 0)))
    lattices = replace(start, words=words, planes=plan.planes)
    engine.advance(lattices, (plan.setup,), 1)
    return lattices
