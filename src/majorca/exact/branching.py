"""This module lists the outcomes of one rule from many states, branching only where chance matters."""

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


class _Subsets(NamedTuple):
    """Each subset has the index of its state, the bits chosen from each mask, and a chance."""

    sources: NDArray[np.intp]
    chosen: list[States]
    chances: Floats


class Branches(NamedTuple):
    """Each branch has the index of the state that it leaves, the state that it reaches, and a chance."""

    sources: NDArray[np.intp]
    targets: States
    chances: Floats


def is_cellwise(rule: Rule) -> bool:
    """Say whether each coin takes a single path to a single plane. Cells are then independent."""
    random = {k for k, op in enumerate(rule.ops) if op.kind == "coin"}
    uses: Counter[int] = Counter()
    for k, op in enumerate(rule.ops):
        read = [wire.source for wire in op.inputs if wire.source in random]
        uses.update(read)
        if read:
            random.add(k)
    return len(rule.outputs) == 1 and set(uses.values()) == {1}


def cell_chances(
    rule: Rule, planes: dict[str, Cells], coins: Sequence[Any], shape: Shape
) -> tuple[Floats, Floats]:
    """Return each cell's chances of 0 and of 1 under a cellwise rule, given each coin's chance of 1.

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


def _subsets(torus: Torus, masks: list[States], odds: Sequence[tuple[Floats, Floats]]) -> _Subsets:
    """List every subset of the bits of each state's masks, with its chance.

    `odds` gives, for each mask, its bits' chances of 0 and of 1 as [state, cell]. The list begins
    with the empty subset of each state. Each bit in turn then doubles the rows of its state.
    """
    count = len(masks[0])
    sources, chances = np.arange(count), np.ones(count)
    chosen = [np.zeros(count, torus.dtype) for _ in masks]
    for k, (left, (of_0, of_1)) in enumerate(zip(masks, odds)):
        while (has_bits := left != 0).any():
            lowest_bit = left & ~(left - has_bits.astype(np.uint8).astype(torus.dtype))
            cell = np.where(has_bits, torus.ones(lowest_bit - 1), 0)
            rows = np.flatnonzero(has_bits[sources])
            split = sources[rows]
            # The old rows leave the bit at 0, and their copies set it.
            with_one = chances[rows] * of_1[split, cell[split]]
            chances[rows] *= of_0[split, cell[split]]
            copies = [bits[rows] for bits in chosen]
            copies[k] = copies[k] | lowest_bit[split]
            sources = np.concatenate([sources, split])
            chances = np.concatenate([chances, with_one])
            chosen = [np.concatenate(pair) for pair in zip(chosen, copies)]
            left = left ^ lowest_bit
    return _Subsets(sources, chosen, chances)


class _ThreeValued:
    """This follows a rule through some states while its coins are unknown.

    A value is a pair of masks: the cells at which it can be 0, and those at which it can be 1.
    """

    def __init__(self, rule: Rule, torus: Torus, states: States) -> None:
        self._rule, self._torus, self._states = rule, torus, states
        self._nowhere = np.zeros_like(states)
        self._everywhere = self._nowhere | torus.full

    def _can_give(self, table: int, inputs: list[list[States]], output: int) -> States:
        """Return the cells at which a gate can give this output."""
        cells = self._nowhere
        for case in range(1 << len(inputs)):
            if (table >> case & 1) == output:
                masks = [value[case >> i & 1] for i, value in enumerate(inputs)]
                cells = cells | reduce(and_, masks, self._everywhere)
        return cells

    def _shift(self, value: list[States], offset: Offset) -> list[States]:
        return [self._torus.read(mask, offset) for mask in value]

    def _value(self, op: Op, inputs: list[list[States]]) -> list[States]:
        if op.kind == "gate":
            return [self._can_give(op.label, inputs, output) for output in (0, 1)]
        if op.kind == "plane":
            ones = self._torus.plane(self._states, op.label)
            return [ones ^ self._torus.full, ones]
        return [self._everywhere, self._everywhere]

    def relevant_coins(self) -> list[States]:
        """Return, for each coin, the cells at which it might change the outcome.

        Work back from the outputs. An input matters where its gate matters, is still unknown, and
        can be changed by that input.
        """
        rule, nowhere = self._rule, self._nowhere
        values = evaluate(rule.ops, self._value, self._shift, keep_all=True)
        matters = dict.fromkeys(rule.outputs.values(), self._everywhere)
        masks = [nowhere] * len(rule.coins)
        for k, (kind, label, wires) in reversed(list(enumerate(rule.ops))):
            can_be_0, can_be_1 = values[k]
            unknown = matters.pop(k, nowhere) & can_be_0 & can_be_1
            if kind == "coin":
                masks[label] = unknown
            elif unknown.any():
                inputs = [self._shift(values[source], offset) for source, offset in wires]
                for j, (source, offset) in enumerate(wires):
                    low, high = (logic.restrict(label, len(wires), j, value) for value in (0, 1))
                    sensitive = unknown & self._can_give(low ^ high, inputs, 1)
                    at_source = self._torus.read(sensitive, -offset)
                    matters[source] = matters.get(source, nowhere) | at_source
        return masks


class Brancher:
    """A brancher lists the outcomes of one rule on one torus.

    A cellwise rule branches on the new value of each uncertain cell. Any other rule branches on
    each toss of a coin that might matter.
    """

    def __init__(self, rule: Rule, torus: Torus) -> None:
        self.rule, self.torus, self.cellwise = rule, torus, is_cellwise(rule)

    def apply(self, states: States, coins: Sequence[States]) -> States:
        """Return the states after the rule, given the outcomes of its coins."""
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
        return states ^ ((self.torus.plane(states, name) ^ value) << shift)

    def _planes(self, states: States) -> dict[str, Cells]:
        names = (*self.torus.planes, *self.torus.tiles)
        return {name: self.torus.spread(self.torus.plane(states, name)) for name in names}

    def _cell_chances(self, states: States) -> tuple[Floats, Floats]:
        return cell_chances(
            self.rule, self._planes(states), [*map(float, self.rule.coins)], self.torus.shape
        )

    def _masks(self, states: States) -> list[States]:
        """Return the cells to branch on: one mask if the rule is cellwise, or else one for each coin."""
        if self.cellwise:
            of_0, of_1 = self._cell_chances(states)
            return [self.torus.gather((of_0 > 0) & (of_1 > 0))]
        if not self.rule.coins:
            return [np.zeros_like(states)]
        return _ThreeValued(self.rule, self.torus, states).relevant_coins()

    def counts(self, states: States) -> Floats:
        """Return how many branches each state has, without listing them."""
        size = max(1, (1 << 18) // self.torus.cells)
        pieces = (self._masks(states[k : k + size]) for k in range(0, len(states), size))
        tosses = np.concatenate([sum(map(self.torus.ones, masks), np.int64(0)) for masks in pieces])
        return np.exp2(np.minimum(tosses, 500))

    def _tosses(self, states: States) -> _Subsets:
        """List the outcomes of the coins that might matter in each state."""
        shape = len(states), self.torus.cells
        odds = [
            (np.broadcast_to(float(1 - p), shape), np.broadcast_to(float(p), shape))
            for p in self.rule.coins
        ]
        return _subsets(self.torus, self._masks(states), odds)

    def branches(self, states: States) -> Branches:
        """List every branch that leaves these states."""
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
        """Yield outcomes of each coin that take a single state along one of its branches."""
        if not self.cellwise:
            _, tossed, _ = self._tosses(state)
            yield from (self.torus.spread(c[[branch]])[0] for c in tossed[: len(self.rule.coins)])
            return
        [name] = self.rule.outputs
        wanted = self._planes(self.branches(state).targets[[branch]])[name]
        boxes = extents(self.rule.ops, self.rule.outputs.values())
        places = {op.label: boxes[k] for k, op in enumerate(self.rule.ops) if op.kind == "coin"}
        coins: list[Any] = [0.5] * len(self.rule.coins)
        # Fix the coins one by one. Each is 0, except where that would rule out the wanted value.
        for k, box in sorted(places.items()):
            coins[k] = 0
            of_0, of_1 = cell_chances(self.rule, self._planes(state), coins, self.torus.shape)
            blocked = np.where(wanted, of_1, of_0)[0] == 0
            coins[k] = roll(blocked, -box.least, self.torus.shape).astype(np.uint8)
            yield coins[k]
