"""What a rule does at one node of a graph.

There a rule reads the node's own planes and coins, and reads its neighbours only through thresholds
and picks. `on_graph` checks that, and `NodeRule` evaluates the rule for values of any kind.

A pick among n nodes cuts them into groups by the binary digits of n. Fair coins pick one node of each
group, and one more coin for each group but the last picks a group. Among 13 = 8 + 4 + 1 nodes:

    groups        a a a a a a a a    b b b b    c
    fair coins    f0, f1 and f2      f0 and f1
    then          b before c with chance 4/5, and a before that with chance 8/13

The order of these coins, which `NodeRule.chances` gives, is part of the seed promise.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Generic, Protocol, TypeVar

from majorca.common.errors import MajorcaError
from majorca.common.shapes import HERE
from majorca.rules import logic
from majorca.rules.adders import Adders
from majorca.rules.evaluation import Op, evaluate, extents
from majorca.rules.neighbours import KINDS
from majorca.rules.rule import Rule
from majorca.rules.thresholds import Threshold

T = TypeVar("T")

Gate = Callable[[int, Sequence[T]], T]  # applies a truth table to some values
Planes = Callable[[str], T]  # gives one node's value in a plane


def _inputs_seen_around(op: Op) -> list[int]:
    """Return the operations whose values an operation reads at the neighbours."""
    count = len(op.label.around) if op.kind == "threshold" else int(op.kind == "pick")
    return [wire.source for wire in op.inputs[:count]]


@lru_cache(maxsize=256)
def on_graph(rule: Rule) -> Rule:
    """Return the circuit that a rule has on a graph, or refuse a rule that has none."""
    written = rule.as_written
    ops = written.ops
    if any(wire.offset != HERE or op.kind == "choice" for op in ops for wire in op.inputs):
        raise MajorcaError(
            "it reads cells at offsets, which a graph does not have: choose a scheme for graphs, "
            "such as neighbour-majority, or write the rule with count, "
            "majority or pick of neighbours(), or leave out the graph and use --rewire 0.1 to put "
            "the lattice on a small world"
        )
    seen = extents(ops, [source for op in ops for source in _inputs_seen_around(op)])
    if any(ops[k].kind not in ("plane", "gate") for k in seen):
        raise MajorcaError(
            "on a graph, neighbours(of=...) reads only the neighbours' planes, and neither their "
            "coins nor their own neighbours: have an earlier rule write that value into a plane"
        )
    return written


def has_graph_form(rule: Rule) -> bool:
    try:
        on_graph(rule)
    except MajorcaError:
        return False
    return True


def chances_of_pick(nodes: int) -> list[Fraction]:
    """Return the coins of a pick among so many nodes: the fair ones, then those of the groups."""
    sizes = [1 << k for k in range(nodes.bit_length()) if nodes >> k & 1]
    fair = [Fraction(1, 2)] * max(0, nodes.bit_length() - 1)
    return fair + [Fraction(size, nodes % (2 * size)) for size in sizes[1:]]


class Neighbourhood(Protocol[T]):
    """Answers for the neighbours of one node. A `source` is an operation that is read at them."""

    def threshold(self, number: int, sources: list[int], here: list[T]) -> T:
        """Return the value of the rule's threshold of that number."""

    def pick(self, number: int, source: int, own: T) -> T:
        """Return a value at the node that the rule's pick of that number finds."""


class NodeRule:
    """A circuit that `on_graph` gave, with its thresholds and picks numbered.

    Attributes:
        thresholds: In the order of the circuit.
        picks: For each pick, whether the node itself is among those that it picks from.
        own_coins: The numbers of the coins that belong to no pick.
    """

    def __init__(self, rule: Rule) -> None:
        self.rule, ops = rule, rule.ops
        labels = [op.label for op in ops if op.kind == "threshold"]
        self.thresholds: list[Threshold] = list(dict.fromkeys(labels))
        picks = [op for op in ops if op.kind == "pick"]
        with_own = dict(sorted((self._name_of_pick(op), op.label) for op in picks))
        self._pick_names, self.picks = list(with_own), list[bool](with_own.values())
        of_picks = {ops[wire.source].label for op in picks for wire in op.inputs[1:]}
        self.own_coins = [k for k in range(len(rule.coins)) if k not in of_picks]
        sources = {source for op in ops for source in _inputs_seen_around(op)}
        self._cones = {source: sorted(extents(ops, [source])) for source in sources}

    def _name_of_pick(self, op: Op) -> int:
        return int(self.rule.ops[op.inputs[1].source].label)

    @property
    def reads_neighbours(self) -> bool:
        return bool(self.thresholds or self.picks)

    @property
    def work_a_neighbour(self) -> int:
        """About the instructions that it takes for each neighbour of a node."""
        sources = [source for op in self.rule.ops for source in _inputs_seen_around(op)]
        return sum(6 + 2 * len(self._cones[source]) for source in sources)

    def chances(self, degree: int) -> list[Fraction]:
        """Return the coins that a node tosses, in their order: its own, and then each pick's."""
        own = [self.rule.coins[k] for k in self.own_coins]
        return own + [p for with_own in self.picks for p in chances_of_pick(degree + with_own)]

    def seen(self, source: int, planes: Planes[T], gate: Gate[T]) -> T:
        """Return the value of an operation at a neighbour, which has those planes."""
        values: dict[int, T] = {}
        for k in self._cones[source]:
            kind, label, wires = self.rule.ops[k]
            inputs = [values[wire.source] for wire in wires]
            values[k] = planes(label) if kind == "plane" else gate(label, inputs)
        return values[source]

    def new_values(
        self, planes: Planes[T], coins: Sequence[T], around: Neighbourhood[T], gate: Gate[T]
    ) -> dict[str, T]:
        """Return the value that each plane takes. `coins` begins with the node's own coins."""
        own_coins = dict(zip(self.own_coins, coins))

        def value(op: Op, inputs: list[T]) -> T:
            sources = _inputs_seen_around(op)
            if op.kind == "threshold":
                number = self.thresholds.index(op.label)
                return around.threshold(number, sources, inputs[len(sources) :])
            if op.kind == "pick":
                number = self._pick_names.index(self._name_of_pick(op))
                return around.pick(number, sources[0], inputs[0])
            if op.kind == "coin":  # nothing reads the coins that a pick would toss on a grid
                return own_coins[op.label] if op.label in own_coins else gate(0, [])
            return planes(op.label) if op.kind == "plane" else gate(op.label, inputs)

        values = evaluate(self.rule.ops, value, lambda same, _: same)
        return {name: values[k] for name, k in self.rule.outputs.items()}

    def at_degree(
        self, own: Planes[T], neighbours: Sequence[Planes[T]], coins: Sequence[T], gate: Gate[T]
    ) -> dict[str, T]:
        """Return `new_values` for a node with these neighbours, and the coins that `chances` lists."""
        return self.new_values(own, coins, _KnownDegree(self, neighbours, coins, gate), gate)


node_rule = lru_cache(maxsize=256)(NodeRule)


def has_neighbour_words(rule: Rule) -> bool:
    return any(op.kind in KINDS for op in rule.ops)


class _KnownDegree(Generic[T]):
    """The `Neighbourhood` of a node whose neighbours are listed. None stands for a constant."""

    def __init__(
        self, rule: NodeRule, neighbours: Sequence[Planes[T]], coins: Sequence[T], gate: Gate[T]
    ) -> None:
        self._rule, self._neighbours, self._coins, self._gate = rule, neighbours, coins, gate
        self._values: dict[int, list[T]] = {}

    def _around(self, source: int) -> list[T]:
        if source not in self._values:
            seen = [self._rule.seen(source, planes, self._gate) for planes in self._neighbours]
            self._values[source] = seen
        return self._values[source]

    def _adder_gate(self, table: int, inputs: list[T | None]) -> T | None:
        """Apply a gate of a full adder, which is a half adder if its last input is zero."""
        present = [value for value in inputs if value is not None]
        half: Mapping[int, int] = {logic.MAJORITY: logic.AND, logic.PARITY: logic.XOR}
        return self._gate(table if len(present) == 3 else half[table], present)

    def threshold(self, number: int, sources: list[int], here: list[T]) -> T:
        weights, degree = self._rule.thresholds[number], len(self._neighbours)
        need = weights.need(degree)
        if not 0 < need <= weights.most(degree):
            return self._gate(int(need == 0), [])
        rows: list[list[tuple[int, T | None]]] = [
            [(weight, value) for value in self._around(source)]
            for weight, source in zip(weights.around, sources)
        ]
        rows.append(list(zip(weights.here, here)))
        total = Adders[T | None](self._adder_gate, None, lambda value: value is None).total(rows)
        # Compare the total with `need`, digit by digit from the lowest 1 of `need`.
        lowest = (need & -need).bit_length() - 1
        enough = total.digits[lowest]
        for k, digit in enumerate(total.digits[lowest + 1 :], lowest + 1):
            is_needed = need >> k & 1
            if enough is None or digit is None:
                enough = None if is_needed else digit if enough is None else enough
            else:
                enough = self._gate(logic.AND if is_needed else logic.OR, [enough, digit])
        return self._gate(0, []) if enough is None else enough

    def pick(self, number: int, source: int, own: T) -> T:
        counts = [len(self._neighbours) + with_own for with_own in self._rule.picks]
        first = len(self._rule.own_coins) + sum(len(chances_of_pick(n)) for n in counts[:number])
        coins = iter(self._coins[first:])
        values = self._around(source) + [own] * self._rule.picks[number]
        groups: list[T] = []  # the value that is picked in each, from the smallest group on
        while values:
            if len(values) % 2:
                groups.append(values.pop())
            if values:
                coin, pairs = next(coins), zip(values[::2], values[1::2])
                values = [self._gate(logic.SELECT, [a, b, coin]) for a, b in pairs]
        result = groups[0] if groups else own
        for larger in groups[1:]:
            result = self._gate(logic.SELECT, [result, larger, next(coins)])
        return result
