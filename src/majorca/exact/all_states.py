"""Exact analysis of a plan that is no synchronous torus, or whose task reads the last two lattices.

No translation can be relied on here, so every state has a row in a table of values: its chances of
ending with the answer 0, with the answer 1, and undecided. The table is pulled back through the plan,
one step at a time, from the last to the first. `torus.py` says how a state holds its cells.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from majorca.common.errors import MajorcaError
from majorca.engine.passes import Slots
from majorca.exact.branching import Floats
from majorca.exact.chains import Cap, repeat
from majorca.exact.torus import UNDECIDED
from majorca.plans.plan import Plan, Stage
from majorca.plans.updates import ONE_AT_A_TIME, SYNCHRONOUS, Update
from majorca.rules import logic
from majorca.rules.on_graphs import node_rule
from majorca.rules.tiles import spread_tile
from majorca.trials.graphs import graph_of_trial

MOST_BITS = 20
MOST_SHUFFLED_BITS = 12  # a shuffled pass keeps a table for each set of cells

Pull = Callable[[Floats], Floats]
Bits = NDArray[np.bool_]  # one for each state
Tosses = dict[Any, float]  # the chance of each coin that some cells toss, by any key
Coins = dict[Any, bool]  # and how each of them fell
SlotValues = Callable[[int], Bits]
NewValues = Callable[[int, Coins, SlotValues], dict[str, Bits]]  # of a cell's planes


class _Step:
    """One update, as a matrix for each set of cells that a pass updates together."""

    def __init__(self, update: Update, plan: Plan, cap: Cap) -> None:
        self._update, self._cap, self._cells = update, cap, plan.cells
        self._slots = Slots(update, plan.planes, plan.space)
        self._graph = plan.space.graph and graph_of_trial(plan.space, 0, 0)
        self._states = np.arange(1 << cap.torus.bits)
        # The tiles follow the other planes, and the two constants follow the tiles.
        tiles = [spread_tile(name, plan.shape).ravel() for name in cap.torus.tiles]
        self._fixed = np.concatenate([*tiles, [False, True]])
        self._pulls = [self._pull_of(number) for number in range(len(update.rules))]

    def pull(self, values: Floats) -> Floats:
        """Return the values before this step, given those after it."""
        for each in reversed(self._pulls):
            values = each(values)
        return values

    def _pull_of(self, number: int) -> Pull:
        order, cells = self._slots.passes[number].order, np.arange(self._cells)
        if order in ONE_AT_A_TIME:
            turns = np.split(cells, self._cells)
        else:
            turns = [cells] if order == SYNCHRONOUS else self._slots.ranks
        matrices = [self._matrix(number, turn.tolist()) for turn in turns]
        if order == "shuffled":
            return lambda values: _through_shuffle(matrices, values)
        if order == "random":
            matrices = [sum(matrices) / self._cells] * self._cells

        def in_turn(values: Floats) -> Floats:
            for matrix in reversed(matrices):
                values = matrix @ values
            return values

        return in_turn

    def _matrix(self, number: int, cells: list[int]) -> sparse.csr_array:
        """Return the chance to go from each state to each other, when some cells are updated."""
        # Cells that share no coins change independently, so their chances are multiplied.
        is_one_part = self._slots.passes[number].shares_coins
        sources, flips = self._states, np.zeros_like(self._states)
        chances = np.ones(len(sources))
        for part in [cells] if is_one_part else [[cell] for cell in cells]:
            own = self._flips(number, part)
            counts = np.diff(own.indptr)[sources]
            self._cap.spend(branches=float(counts.sum() - len(sources)))
            places = np.arange(counts.sum()) + (
                own.indptr[sources] - np.cumsum(counts) + counts
            ).repeat(counts)
            flips = flips.repeat(counts) | own.indices[places]
            chances = chances.repeat(counts) * own.data[places]
            sources = sources.repeat(counts)
        self._cap.spend(branches=len(self._states))
        size = len(self._states)
        return sparse.csr_array((chances, (sources, sources ^ flips)), shape=(size, size))

    def _flips(self, number: int, cells: list[int]) -> sparse.csr_array:
        """Return, as [state, mask], the chance that updating some cells flips just those bits."""
        size = len(self._states)
        tosses, new_values = (self._on_graph if self._graph else self._on_grid)(number, cells)
        work = float(size) * 2.0 ** min(len(tosses), 100)
        self._cap.spend(branches=work)
        found = sparse.csr_array((size, size))
        slot_values = cache(self._slot_values)
        for outcome in itertools.product((False, True), repeat=len(tosses)):
            coins, flips = dict(zip(tosses, outcome)), np.zeros_like(self._states)
            for cell in cells:
                after = new_values(cell, coins, slot_values)
                for plane, value in after.items():
                    bit = self._slots.planes.index(plane) * self._cells + cell
                    flips |= (value != slot_values(bit)).astype(np.int64) << bit
            chance = math.prod(p if heads else 1 - p for p, heads in zip(tosses.values(), outcome))
            found += sparse.csr_array((np.full(size, chance), (self._states, flips)), found.shape)
        self._cap.spend(branches=-work)
        return found

    def _on_grid(self, number: int, cells: list[int]) -> tuple[Tosses, NewValues]:
        each, table = self._slots.passes[number], self._slots.tables()[number][0]
        odds, zero = self._update.rules[number].coins, np.zeros(len(self._states), bool)
        # A read that has no slot is of a coin, which is tossed for that read alone.
        places: dict[int, dict[Any, Any]] = {
            cell: {read: read for read in each.circuit.reads}
            | dict(zip(each.looked_up, table[cell].tolist()))
            for cell in cells
        }
        tosses: Tosses = {
            place: float(odds[read.label])
            for reads in places.values()
            for read, place in reads.items()
            if read.kind == "coin"
        }

        def new_values(cell: int, coins: Coins, slot_values: SlotValues) -> dict[str, Bits]:
            seen = [
                zero | coins[p] if p in coins else slot_values(p) for p in places[cell].values()
            ]
            return each.circuit.evaluate(seen, lambda gate, x: logic.apply(gate.label, x, zero))

        return tosses, new_values

    def _on_graph(self, number: int, cells: list[int]) -> tuple[Tosses, NewValues]:
        assert self._graph
        [node], rule = cells, node_rule(self._update.rules[number])
        neighbours, zero = (
            self._graph.neighbours_of(node).tolist(),
            np.zeros(len(self._states), bool),
        )

        def new_values(cell: int, coins: Coins, slot_values: SlotValues) -> dict[str, Bits]:
            def planes_of(node: int) -> Callable[[str], Bits]:
                return lambda name: slot_values(self._slots.planes.index(name) * self._cells + node)

            around, tossed = [*map(planes_of, neighbours)], [zero | each for each in coins.values()]
            return rule.at_degree(planes_of(cell), around, tossed, partial(logic.apply, zero=zero))

        return dict(enumerate(map(float, rule.chances(len(neighbours))))), new_values

    def _slot_values(self, slot: int) -> Bits:
        """Return what a slot holds in each state."""
        if slot < self._cap.torus.bits:
            return np.asarray(self._states >> slot & 1 == 1)
        return np.full(len(self._states), self._fixed[slot - self._cap.torus.bits])


def _through_shuffle(matrices: list[sparse.csr_array], values: Floats) -> Floats:
    """Pull values back through a shuffled pass, by finding them for each set of cells still to go."""
    cells = range(len(matrices))
    with_left: dict[tuple[int, ...], Floats] = {(): values}
    for count in range(1, len(cells) + 1):
        with_fewer, with_left = with_left, {}
        for left in itertools.combinations(cells, count):
            after = [matrices[c] @ with_fewer[left[:k] + left[k + 1 :]] for k, c in enumerate(left)]
            with_left[left] = np.mean(after, axis=0)
    return with_left[tuple(cells)]


def _check_size(plan: Plan, bits: int) -> None:
    is_shuffled = plan.last.update.order == "shuffled"
    most = MOST_SHUFFLED_BITS if is_shuffled else MOST_BITS
    if bits > most:
        raise MajorcaError(
            f"{plan.space} is too large: exact analysis of a random scheme or order, with "
            f"{' and '.join(plan.conditions.phrases())}, takes up to {most * plan.cells // bits} cells"
        )


def _stages_backwards(plan: Plan) -> Iterator[Stage]:
    for section in reversed(plan.sections):
        for _ in range(section.times if section.period else 1):
            yield from reversed(section.stages)


def ends_of_every_state(plan: Plan, cap: Cap) -> Floats:
    """Return [state, ending]: each start's chances to answer 0, to answer 1, and to be undecided."""
    _check_size(plan, cap.torus.bits)
    cap.spend(states=1 << cap.torus.bits)
    verdicts = cap.torus.verdicts(np.arange(1 << cap.torus.bits, dtype=np.uint64))
    step_of = cache(lambda update: _Step(update, plan, cap))
    values = last = np.eye(3)[verdicts]
    stages = _stages_backwards(plan)

    if plan.task.wants_blinking:
        blinks = np.zeros(len(values))
        for update, steps in stages:
            if steps:
                after = step_of(update).pull(values)
                blinks = (verdicts == 0) * after[:, 1] + (verdicts == 1) * after[:, 0]
                stages = itertools.chain([Stage(update, steps - 1)], stages)
                break
        values = np.stack([np.zeros_like(blinks), blinks, 1 - blinks], axis=1)
    elif plan.until_consensus:
        update, steps = next(stages)

        def pull_unless_ended(values: Floats) -> Floats:
            return np.where(verdicts[:, None] == UNDECIDED, step_of(update).pull(values), last)

        values = repeat(pull_unless_ended, values, steps, cap.tick)

    for update, steps in stages:
        values = repeat(step_of(update).pull, values, steps, cap.tick)
    return np.asarray(step_of(Update((plan.setup,))).pull(values))
