"""Turns a rule of the plane `s` into a list of NumPy calls, so that `step` is quick in a loop.

Values sit in numbered slots, and each call fills the next. Traffic is

    0  s
    1  0 read at (-1, 0)
    2  0 read at (1, 0)
    3  1 ^ 2      4  0 & 3      5  1 ^ 4
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from majorca.common.shapes import HERE, Offset, Shape
from majorca.rules import logic
from majorca.rules.evaluation import Wire
from majorca.rules.rule import Array, Rule
from majorca.rules.tiles import spread_tile, tiles_among

_OPERATORS = {"~": np.invert, "&": np.bitwise_and, "|": np.bitwise_or, "^": np.bitwise_xor}


def _along_rows(dx: int, array: Array) -> Array:
    cut = dx % array.shape[-1]
    return np.concatenate((array[..., cut:], array[..., :cut]), -1)


def _along_columns(dy: int, array: Array) -> Array:
    cut = -dy % array.shape[-2]
    return np.concatenate((array[..., cut:, :], array[..., :cut, :]), -2)


def _through_layers(dz: int, array: Array) -> Array:
    return np.roll(array, -dz, -3)


class Calls:
    """The first slots hold `s`, the coins and the tiles. Without `cubes`, a lattice has one layer."""

    def __init__(self, rule: Rule, cubes: bool) -> None:
        self._axes = 3 if cubes else 2
        self._tiles = tiles_among(rule.planes)
        self._given = 1 + len(rule.coins) + len(self._tiles)
        planes = {"s": 0} | {name: k for k, name in enumerate(self._tiles, 1 + len(rule.coins))}
        self._calls: list[tuple[Callable[..., Any], tuple[int, ...]]] = []
        self._shifted: dict[tuple[int, Offset], int] = {}
        ops = list(rule.ops)
        if ops and ops[-1].inputs and ops[-2].kind == "gate":
            # Only the output reads the last gate, so its shift can join those of the gate's inputs.
            [(source, shift)] = ops[-1].inputs
            moved = tuple(Wire(i, at.plus(shift)) for i, at in ops[source].inputs)
            ops[source] = ops[source]._replace(inputs=moved)
            ops[-1] = ops[-1]._replace(inputs=(Wire(source, HERE),))
        slots: list[int] = []
        for op in ops:
            if op.kind == "gate":
                inputs = [self._read(slots[source], at) for source, at in op.inputs]
                slots.append(self._formula(logic.formula(op.label, len(inputs)), inputs))
            else:
                slots.append(planes[op.label] if op.kind == "plane" else 1 + op.label)
        self._result = slots[-1] if slots else 0
        if self._result < self._given:
            self._result = self._add(np.copy, self._result)
        last_use = {slot: k for k, (_, inputs) in enumerate(self._calls) for slot in inputs}
        self._spent = [
            [slot for slot in inputs if last_use[slot] == k]
            for k, (_, inputs) in enumerate(self._calls)
        ]

    def _add(self, function: Callable[..., Any], *inputs: int) -> int:
        self._calls.append((function, inputs))
        return self._given + len(self._calls) - 1

    def _read(self, slot: int, at: Offset) -> int:
        at = at if self._axes == 3 else Offset(at.dx, at.dy)
        if at == HERE:
            return slot
        if (slot, at) not in self._shifted:
            if at.dz:
                layer = self._read(slot, Offset(at.dx, at.dy))
                self._shifted[slot, at] = self._add(partial(_through_layers, at.dz), layer)
            elif at.dy:
                row = self._read(slot, Offset(at.dx))
                self._shifted[slot, at] = self._add(partial(_along_columns, at.dy), row)
            else:
                self._shifted[slot, at] = self._add(partial(_along_rows, at.dx), slot)
        return self._shifted[slot, at]

    def _formula(self, form: logic.Formula, inputs: list[int]) -> int:
        if isinstance(form, tuple):
            operands = [self._formula(part, inputs) for part in form[1:]]
            return self._add(_OPERATORS[form[0]], *operands)
        return inputs[form] if isinstance(form, int) else self._add(np.zeros_like, 0)

    def __call__(self, s: Array, coins: Sequence[Array] = ()) -> Array:
        """Apply the rule, and return a new array.

        All arrays are boolean, with a lattice's axes last.
        """
        values: list[Any] = [s, *coins]
        for name in self._tiles:
            values.append(
                np.broadcast_to(spread_tile(name, Shape.of_array(s.shape[-self._axes :])), s.shape)
            )
        for (function, inputs), spent in zip(self._calls, self._spent):
            if len(inputs) == 1:
                values.append(function(values[inputs[0]]))
            else:
                values.append(function(values[inputs[0]], values[inputs[1]]))
            for slot in spent:
                values[slot] = None
        result: Array = values[self._result]
        return result


calls_for = lru_cache(maxsize=256)(Calls)
