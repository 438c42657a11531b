"""This module takes a step on all 2^cells states at once, for cellwise rules with too many branches.

The new cells are summed out one at a time, and old cells enter as each sum needs them. On a ring
the array never has more than a few axes beyond its cells.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from majorca.common.shapes import Offset
from majorca.exact.branching import Brancher, Floats, cell_chances, is_cellwise
from majorca.exact.torus import UNDECIDED, Torus
from majorca.rules.evaluation import extents, roll
from majorca.rules.rule import Rule

MOST_AXES = 24


class _Cellwise:
    """This holds one cellwise rule as a table of a cell's chances, given the cells that it reads.

    `reads` lists those cells for each cell. `axes` is the most axes that the array of `pull`
    will have, and the table is made only if that is within the limit.
    """

    def __init__(self, rule: Rule, torus: Torus) -> None:
        self.cells, boxes = torus.cells, extents(rule.ops, rule.outputs.values())
        [box] = [boxes[k] for k, op in enumerate(rule.ops) if op.kind == "plane"]
        ranges = (range(least, most + 1) for least, most in zip(*box))
        numbers = np.arange(torus.cells).reshape(torus.shape.axes)
        # Offsets that wrap around to the same cell count once.
        around = (
            roll(numbers, Offset(*offset), torus.shape).ravel()
            for offset in itertools.product(*ranges)
        )
        places = {cells[0]: cells for cells in around}
        self.reads: list[list[int]] = np.stack(list(places.values()), 1).tolist()
        self.axes = max(
            torus.cells - k - 1 + len(set().union(*self.reads[: k + 1])) for k in range(torus.cells)
        )
        if self.axes <= MOST_AXES:
            cases = np.zeros((1 << len(places), torus.cells), np.uint8)
            cases[:, self.reads[0]] = np.indices((2,) * len(places)).reshape(len(places), -1).T
            lattices = cases.reshape(-1, *torus.shape.axes)
            sides = cell_chances(rule, {"s": lattices}, [*map(float, rule.coins)], torus.shape)
            self.chances = [
                side.reshape(len(side), -1)[:, 0].reshape((2,) * len(places)) for side in sides
            ]

    def pull(self, values: Floats) -> Floats:
        """Return the expectations before the rule, given values after it, as [state, column]."""
        # Axes: the old cells so far, newest first, then the new cells that are left, lowest first.
        columns = values.shape[1]
        array = values.reshape(*(2,) * self.cells, columns).transpose(*range(self.cells)[::-1], -1)
        old: list[int] = []
        for reads in self.reads:
            added = [cell for cell in reads if cell not in old]
            array = array.reshape(*(1,) * len(added), *(2,) * len(old), 2, -1)
            old = added + old
            order = np.argsort([old.index(cell) for cell in reads])
            shape = [2 if cell in reads else 1 for cell in old] + [1]
            of_0, of_1 = (side.transpose(order).reshape(shape) for side in self.chances)
            array, other = array[..., 0, :] * of_0, array[..., 1, :]
            array += other * of_1
        axes = [old.index(cell) for cell in reversed(range(self.cells))]
        return array.transpose(*axes, -1).reshape(-1, columns)


class Dense:
    """This stands in for a `Chain` over a finite number of steps, and holds every state."""

    def __init__(self, rules: Sequence[Rule], torus: Torus, stops: bool) -> None:
        self.stops, self.states = stops, np.arange(1 << torus.cells, dtype=np.uint64)
        self.verdicts = torus.verdicts(self.states)
        self.parts = [
            _Cellwise(rule, torus) if rule.coins else Brancher(rule, torus).apply(self.states, [])
            for rule in rules
        ]

    @staticmethod
    def suits(rules: Sequence[Rule], torus: Torus) -> bool:
        """Say whether `s` is the only plane, and each rule with coins is cellwise and narrow enough."""
        if len(torus.planes) > 1 or torus.tiles:
            return False
        return all(
            is_cellwise(rule)
            and any(op.kind == "plane" for op in rule.ops)
            and _Cellwise(rule, torus).axes <= MOST_AXES
            for rule in rules
            if rule.coins
        )

    def find(self, states: np.ndarray) -> np.ndarray:
        return states.astype(np.int64)

    def pull(self, values: Floats) -> Floats:
        pulled = values
        for part in reversed(self.parts):
            pulled = part.pull(pulled) if isinstance(part, _Cellwise) else pulled[part]
        if self.stops:
            pulled[self.verdicts != UNDECIDED] = values[self.verdicts != UNDECIDED]
        return pulled
