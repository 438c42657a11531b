"""The plain NumPy engine: one rule at a time, on whole arrays. The compiled one must equal it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.engine import layout, streams
from majorca.engine.base import Ending, Tick, no_tick
from majorca.engine.coins import recipe, toss
from majorca.engine.layout import Lattices
from majorca.rules import logic
from majorca.rules.rule import Rule

Array = NDArray[Any]


def apply_rule(
    rule: Rule, planes: Mapping[str, Array], coins: Sequence[Array], choices: Any = None
) -> dict[str, Array]:
    """One application to Boolean or bit-sliced arrays, whose last axes are [row, column]."""
    zero = np.zeros_like(planes["s"])
    last_use = {wire.source: k for k, op in enumerate(rule.ops) for wire in op.inputs}
    values: dict[int, Array] = {}
    for k, (kind, label, inputs) in enumerate(rule.ops):
        if kind in ("gate", "choice"):
            read = [
                np.roll(values[i], (dy, -dx), (-2, -1)) if dx or dy else values[i]
                for i, dx, dy in inputs
            ]
            if kind == "gate":
                values[k] = logic.compute(logic.formula(label, len(read)), read, zero)
            else:
                forms = (logic.formula(int(table), len(read)) for table in choices[:, label])
                values[k] = np.stack(
                    [logic.compute(f, [r[b] for r in read], zero[b]) for b, f in enumerate(forms)]
                )
            for i in {wire.source for wire in inputs if last_use[wire.source] == k}:
                del values[i]
        else:
            values[k] = planes[label] if kind == "plane" else coins[label]
    return {**planes, **{name: values[k] for name, k in rule.outputs.items()}}


def draw_coins(lattices: Lattices, rules: Sequence[Rule]) -> list[Array]:
    """A step's coins. Streams are read by row, then coin, then column, then word of the recipe."""
    blocks, _, height, columns = lattices.words.shape
    recipes = [recipe(p) for rule in rules for p in rule.coins]
    if not recipes:
        return []
    ends = np.cumsum([columns * how.words for how in recipes])
    rows = 1 if lattices.packed else height
    drawn = streams.draw(lattices.streams, rows * int(ends[-1])).reshape(blocks, height, -1)
    coins = [
        toss(how, part.reshape(blocks, height, columns, how.words))
        for how, part in zip(recipes, np.split(drawn, ends[:-1], axis=2))
    ]
    if lattices.packed:
        return [layout.unpack(words[0], lattices.width).view(bool) for words in coins]
    return coins


def _step(lattices: Lattices, rules: Sequence[Rule], coins: list[Array]) -> None:
    planes: dict[str, Array] = {
        name: lattices.cells(name).view(bool) if lattices.packed else lattices.words[:, k].copy()
        for k, name in enumerate(lattices.planes)
    }
    for rule in rules:
        planes = apply_rule(rule, planes, coins, lattices.choices)
        coins = coins[len(rule.coins) :]
    for k, name in enumerate(lattices.planes):
        lattices.words[:, k] = layout.pack(planes[name]) if lattices.packed else planes[name]


class Reference:
    def draw(self, lattices: Lattices, rules: Sequence[Rule]) -> list[Array]:
        return draw_coins(lattices, rules)

    def advance(
        self, lattices: Lattices, rules: tuple[Rule, ...], steps: int, tick: Tick = no_tick
    ) -> None:
        for _ in range(steps):
            _step(lattices, rules, self.draw(lattices, rules))
            tick(1)

    def settle(
        self,
        lattices: Lattices,
        rules: tuple[Rule, ...],
        steps: int,
        final: tuple[bool, bool],
        tick: Tick = no_tick,
        running: NDArray[np.bool_] | None = None,
    ) -> Ending:
        ending = Ending(lattices.verdicts(), np.full(lattices.trials, -1, np.int64))
        for step in range(steps + 1):
            if step:
                self.advance(lattices, rules, 1, tick)
            open_ = ending.steps < 0
            ending.verdicts[open_] = lattices.verdicts()[open_]
            ending.steps[open_ & np.array([*final, False])[ending.verdicts]] = step
            if (ending.steps[... if running is None else running] >= 0).all():
                break
        return ending
