"""The outcomes of one rule from many states, branching only where chance can matter."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.common.shapes import Offset, Shape
from majorca.exact.torus import States, Torus
from majorca.rules import logic
from majorca.rules.evaluation import Op, evaluate, extents, roll, rolling_on
from majorca.rules.rule import Rule, apply_rule

Floats = NDArray[np.float64]
Choice = tuple[NDArray[np.intp], list[States], Floats]


class Branches(NamedTuple):
    """For each branch: the index of the state that it leaves, where it leads, and its chance."""

    sources: NDArray[np.intp]
    targets: States
    chances: Floats


def is_cellwise(rule: Rule) -> bool:
    """Whether each coin takes a single path to a single plane. Cells are then independent."""
    random = {k for k, op in enumerate(rule.ops) if op.kind == "coin"}
    uses: Counter[int] = Counter()
    for k, op in enumerate(rule.ops):
        read = [wire.source for wire in op.inputs if wire.source in random]
        uses.update(read)
        random |= {k} if read else set()
    return len(rule.outputs) == 1 and set(uses.values()) == {1}


def cell_chances(
    rule: Rule, planes: dict[str, Cells], coins: Sequence[Any], shape: Shape
) -> tuple[Floats, Floats]:
    """Each cell's chances of 0 and of 1 under a cellwise rule, given each coin's chance of 1.

    Both are carried through the gates, so that an impossible value has a chance of exactly 0.
    """
    zero = np.zeros(planes["s"].shape)

    def chances(op: Op, inputs: list[Floats]) -> Floats:
        if op.kind != "gate":
            one = zero + (planes[op.label] if op.kind == "plane" else coins[op.label])
            return np.stack([1 - one, one])
        sides = np.stack([zero, zero])
        for case in range(1 << len(inputs)):
            factors = [each[case >> i & 1] for i, each in enumerate(inputs)]
            sides[op.label >> case & 1] += reduce(np.multiply, factors) if factors else 1
        return sides

    [output] = rule.outputs.values()
    of_0, of_1 = evaluate(rule.ops, chances, rolling_on(shape))[output]
    return of_0, of_1


def _subsets(torus: Torus, masks: list[States], odds: Sequence[tuple[Floats, Floats]]) -> Choice:
    """Every subset of each state's masks, given each bit's chances [state, cell] of 0 and 1."""
    count = len(masks[0])
    sources, chances = np.arange(count), np.ones(count)
    chosen = [np.zeros(count, torus.dtype) for _ in masks]
    for k, (left, (of_0, of_1)) in enumerate(zip(masks, odds)):
        while (busy := left != 0).any():
            low = left & ~(left - busy.astype(np.uint8).astype(torus.dtype))
            cell = np.where(busy, torus.ones(low - 1), 0)
            rows = np.flatnonzero(busy[sources])
            split = sources[rows]
            with_one = chances[rows] * of_1[split, cell[split]]
            chances[rows] *= of_0[split, cell[split]]
            sources, chances = np.concatenate([sources, split]), np.concatenate([chances, with_one])
            chosen = [
                np.concatenate([bits, bits[rows] | low[split] if j == k else bits[rows]])
                for j, bits in enumerate(chosen)
            ]
            left = left ^ low
    return sources, chosen, chances


class Brancher:
    def __init__(self, rule: Rule, torus: Torus) -> None:
        self.rule, self.torus, self.cellwise = rule, torus, is_cellwise(rule)

    def apply(self, states: States, coins: Sequence[States]) -> States:
        torus = self.torus
        planes = {name: torus.plane(states, name) for name in (*torus.planes, *torus.tiles)}
        after = apply_rule(
            self.rule, planes, coins, shift=lambda x, at: torus.read(x & torus.full, at)
        )
        for name in self.rule.outputs:
            states = self._with_plane(states, name, after[name] & torus.full)
        return states

    def _with_plane(self, states: States, name: str, value: States) -> States:
        shift = self.torus.planes.index(name) * self.torus.cells
        return states ^ (self.torus.plane(states, name) ^ value) << shift

    def _relevant(self, states: States) -> list[States]:
        """For each coin, the cells at which it might change the outcome, by three-valued logic."""
        torus, ops, zero = self.torus, self.rule.ops, np.zeros_like(states)

        def possible(table: int, read: list[list[States]], value: int) -> States:
            cases = (case for case in range(1 << len(read)) if table >> case & 1 == value)
            terms = (
                [zero | torus.full] + [r[c >> i & 1] for i, r in enumerate(read)] for c in cases
            )
            return reduce(np.bitwise_or, (reduce(and_, term) for term in terms), zero)

        def shift(sides: list[States], offset: Offset) -> list[States]:
            return [torus.read(side, offset) for side in sides]

        def can_be(op: Op, read: list[list[States]]) -> list[States]:
            """Where an operation can be 0, and where it can be 1."""
            if op.kind == "gate":
                return [possible(op.label, read, value) for value in (0, 1)]
            one = torus.plane(states, op.label) if op.kind == "plane" else zero | torus.full
            return [one ^ torus.full if op.kind == "plane" else one, one]

        can = evaluate(ops, can_be, shift, keep_all=True)
        needed = dict.fromkeys(self.rule.outputs.values(), zero | torus.full)
        masks = [zero] * len(self.rule.coins)
        for k, (kind, label, inputs) in reversed(list(enumerate(ops))):
            open_ = needed.pop(k, zero) & can[k][0] & can[k][1]
            if kind == "coin":
                masks[label] = open_
            elif open_.any():
                read = [shift(can[i], offset) for i, offset in inputs]
                for j, (i, offset) in enumerate(inputs):
                    low, high = (logic.restrict(label, len(inputs), j, value) for value in (0, 1))
                    felt = torus.read(open_ & possible(low ^ high, read, 1), -offset)
                    needed[i] = needed.get(i, zero) | felt
        return masks

    def _planes(self, states: States) -> dict[str, Cells]:
        names = (*self.torus.planes, *self.torus.tiles)
        return {name: self.torus.spread(self.torus.plane(states, name)) for name in names}

    def _cell_chances(self, states: States) -> tuple[Floats, Floats]:
        return cell_chances(
            self.rule, self._planes(states), [*map(float, self.rule.coins)], self.torus.shape
        )

    def _masks(self, states: States) -> list[States]:
        if self.cellwise:
            of_0, of_1 = self._cell_chances(states)
            return [self.torus.gather((of_0 > 0) & (of_1 > 0))]
        return self._relevant(states) if self.rule.coins else [np.zeros_like(states)]

    def counts(self, states: States) -> Floats:
        """How many branches each state has."""
        size = max(1, (1 << 18) // self.torus.cells)
        pieces = (self._masks(states[k : k + size]) for k in range(0, len(states), size))
        tosses = np.concatenate([sum(map(self.torus.ones, masks), np.int64(0)) for masks in pieces])
        return np.exp2(np.minimum(tosses, 500))

    def _tosses(self, states: States) -> Choice:
        shape = len(states), self.torus.cells
        odds = [
            (np.broadcast_to(float(1 - p), shape), np.broadcast_to(float(p), shape))
            for p in self.rule.coins
        ]
        return _subsets(self.torus, self._masks(states), odds)

    def branches(self, states: States) -> Branches:
        if not self.cellwise:
            sources, coins, chances = self._tosses(states)
            return Branches(sources, self.apply(states[sources], coins), chances)
        of_0, of_1 = (side.reshape(len(states), -1) for side in self._cell_chances(states))
        mask, certain = self.torus.gather((of_0 > 0) & (of_1 > 0)), self.torus.gather(of_0 == 0)
        sources, [ones], chances = _subsets(self.torus, [mask], [(of_0, of_1)])
        [name] = self.rule.outputs
        return Branches(
            sources, self._with_plane(states[sources], name, certain[sources] | ones), chances
        )

    def coins_for(self, state: States, branch: int) -> Iterator[Cells]:
        """Coins that take a single state along one of its branches."""
        if not self.cellwise:
            _, tossed, _ = self._tosses(state)
            yield from (self.torus.spread(c[[branch]])[0] for c in tossed[: len(self.rule.coins)])
            return
        [name] = self.rule.outputs
        wanted = self._planes(self.branches(state).targets[[branch]])[name]
        boxes = extents(self.rule.ops, self.rule.outputs.values())
        places = {op.label: boxes[k] for k, op in enumerate(self.rule.ops) if op.kind == "coin"}
        coins: list[Any] = [0.5] * len(self.rule.coins)
        for k, box in sorted(places.items()):
            coins[k] = 0
            of_0, of_1 = cell_chances(self.rule, self._planes(state), coins, self.torus.shape)
            blocked = np.where(wanted, of_1, of_0)[0] == 0
            coins[k] = roll(blocked, -box.least, self.torus.shape).astype(np.uint8)
            yield coins[k]
