"""The plain NumPy engine: one rule at a time, on whole arrays. The compiled one must equal it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from majorca.engine import layout, streams
from majorca.engine.base import Endings, GraphRun, Moves, Observables, Tick, no_tick
from majorca.engine.coins import drawn_together, recipe, toss
from majorca.engine.counting import PlainCounter
from majorca.engine.layout import BLOCK, Lattices
from majorca.engine.streams import Words
from majorca.plans.plan import Absorbing
from majorca.plans.updates import Update
from majorca.rules import logic
from majorca.rules.rule import Array, Rule, apply_rule


def draw_coins(lattices: Lattices, rules: Sequence[Rule]) -> list[Array]:
    """Draw a step's coins. In 3D each rule draws in turn, which lets it have a sweep of its own."""
    groups = drawn_together(rules, by_rule=lattices.shape.depth > 1)
    return [coin for group in groups for coin in _draw(lattices, group)]


def _draw(lattices: Lattices, rules: Sequence[Rule]) -> list[Array]:
    """Streams are read by row, then coin, then column, then word of the recipe."""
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
        return [
            layout.unpack(words[0], lattices.shape.width).view(bool).reshape(lattices.shape.axes)
            for words in coins
        ]
    return coins


def _step(lattices: Lattices, rules: Sequence[Rule], coins: list[Array]) -> None:
    planes: dict[str, Array] = {
        name: lattices.cells(name).view(bool) if lattices.packed else lattices.words[:, k].copy()
        for k, name in enumerate(lattices.planes)
    }

    def choose(number: int, inputs: list[Array]) -> Array:
        assert lattices.candidates is not None
        zero = np.zeros_like(lattices.words[0, 0])
        tables = enumerate(lattices.candidates.tables[:, number].tolist())
        return np.stack([logic.apply(table, [x[b] for x in inputs], zero) for b, table in tables])

    for rule in rules:
        planes = apply_rule(rule, planes, coins, choose, lattices.space.at_neighbour)
        coins = coins[len(rule.coins) :]
    for k, name in enumerate(lattices.planes):
        lattices.words[:, k] = layout.pack(planes[name]) if lattices.packed else planes[name]


def gather(words: Words, moves: Moves, into: Words) -> None:
    move, lane = np.nonzero(layout.lanes(moves.masks))
    places = moves.places[move] + np.arange(len(move)) - np.searchsorted(move, move)
    bits = words[moves.blocks[move]].reshape(len(move), -1) >> lane.astype(np.uint64)[:, None]
    bits &= np.uint64(1)
    bits <<= (places % BLOCK).astype(np.uint64)[:, None]
    targets, firsts = np.unique(places // BLOCK, return_index=True)
    into[targets] |= np.bitwise_or.reduceat(bits, firsts).reshape(-1, *into.shape[1:])


class Reference:
    takes_shortcuts = False
    jobs_alike = 1.0
    lanes_per_table = BLOCK
    gather = staticmethod(gather)

    def __init__(self) -> None:
        self.graphs_run = Counter[GraphRun]()

    def draw(self, lattices: Lattices, rules: Sequence[Rule]) -> list[Array]:
        return draw_coins(lattices, rules)

    def counter(self, observables: Observables, tick: Tick = no_tick) -> PlainCounter:
        return PlainCounter(observables, self, tick)

    def advance(self, lattices: Lattices, update: Update, steps: int, tick: Tick = no_tick) -> None:
        for _ in range(steps):
            if lattices.space.is_torus and update.is_synchronous:
                _step(lattices, update.rules, self.draw(lattices, update.rules))
            elif lattices.graphs is not None:
                from majorca.engine.graphs import reference  # most runs never need these

                reference.step(lattices, update)
            else:
                from majorca.engine import reference_passes

                reference_passes.step(lattices, update)
            tick(1)

    def settle(
        self,
        lattices: Lattices,
        update: Update,
        steps: int,
        absorbing: Absorbing,
        tick: Tick = no_tick,
        running: NDArray[np.bool_] | None = None,
    ) -> Endings:
        verdicts = np.full(lattices.trials, -1, np.int8)
        end_steps = np.full(lattices.trials, -1, np.int64)
        absorbing_values = [value for value in (0, 1) if absorbing[value]]
        for step in range(steps + 1):
            if step:
                self.advance(lattices, update, 1, tick)
            values = lattices.uniform_values()
            ends_now = (end_steps < 0) & np.isin(values, absorbing_values)
            verdicts[ends_now], end_steps[ends_now] = values[ends_now], step
            waited_for = end_steps if running is None else end_steps[running]
            if (waited_for >= 0).all():
                break
        return Endings(verdicts, end_steps)
