"""A rule is a finished circuit, held as plain data that can be hashed, pickled and walked in order."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, warn
from majorca.common.shapes import Offset
from majorca.rules import logic, neighbours, printing
from majorca.rules.bits import MAX_REACH, Bit, Node, as_bit, choice, gate, plane
from majorca.rules.evaluation import Box, Op, Wire, evaluate, extents, roll

MAX_GATES = 20_000
MAX_COINS = 256

Array = NDArray[Any]


class Rule:
    """What every cell becomes, all at once: `Rule(bit)`, or `Rule(s=..., token=...)`.

    Planes that a rule does not name keep their values.

    Args:
        s: The new value of the plane `s`.
        planes: The new values of other planes, by name.

    Attributes:
        coins: The probability of each of its coins, in the order in which they were written.
        gates: The number of gates in its circuit.
        digest: A hash of its circuit on a grid.
    """

    _written: Rule | None = None

    def __init__(self, s: Bit | int | None = None, **planes: Bit | int) -> None:
        given = planes if s is None else {"s": s, **planes}
        bits = {name: as_bit(value) for name, value in given.items()}
        self._freeze(bits)
        if any(op.kind == "own" for op in self.ops):
            self._freeze(self._with_owners())
        # Number the coins in the order in which they were written.
        drawn = sorted(op.label for op in self.ops if op.kind == "coin")
        if drawn:
            coins = {label: _numbered_coin(k) for k, label in enumerate(drawn)}
            self._freeze(self.build({}, coins), [p for _, p in drawn])
        if any(op.kind in neighbours.KINDS for op in self.ops):
            self._written = copy(self)
            numbered = [_numbered_coin(k) for k in range(len(self.coins))]
            self._freeze(self.build({}, numbered, neighbours.on_grid), self.coins)

    @property
    def as_written(self) -> Rule:
        """The circuit with its thresholds and picks, before those became gates for a grid."""
        return self._written or self

    def _with_owners(self) -> dict[str, Bit]:
        """Return the outputs, with each "own" node replaced by the plane whose output reads it.

        If `s` and another plane read the same such node, it becomes `s`.
        """
        users: defaultdict[int, list[str]] = defaultdict(list)
        for name, output in self.outputs.items():
            for k in extents(self.ops, [output]):
                if self.ops[k].kind == "own":
                    users[self.ops[k].label].append(name)
        leaves = {op.label: Bit(Node("coin", op.label)) for op in self.ops if op.kind == "coin"}
        for label, names in users.items():
            if len(names) > 1 and "s" not in names:
                raise MajorcaError(
                    f"the planes {names[0]} and {names[1]} share one asynchronous(), so it is unclear "
                    "whose value a cell keeps: write where(a_named_coin, ..., the_plane) for each"
                )
            if len(names) > 1:
                warn(
                    "s and another plane share one asynchronous(), so in a cell that is not updated, "
                    "both planes take the old value of s"
                )
            leaves[label] = plane("s" if "s" in names else names[0])
        return self.build({}, leaves)

    def _freeze(self, bits: Mapping[str, Bit], coins: Sequence[Fraction] = ()) -> None:
        """Set the operations, outputs, coins and hash from each plane's new value, and check the
        limits.
        """
        ops: list[Op] = []
        number: dict[str, int] = {}
        self.outputs: dict[str, int] = {}
        for name, bit in sorted(bits.items()):
            if bit.place == plane(name).place and not bit.negated:
                continue  # the plane keeps its value
            if bit.constant is None:
                _flatten(bit.node, ops, number)
                wire = Wire(number[bit.node.key], bit.offset)
                ops.append(Op("gate", logic.NOT if bit.negated else logic.COPY, (wire,)))
            else:
                ops.append(Op("gate", int(bit.constant)))
            self.outputs[name] = len(ops) - 1
        self.ops, self.coins = tuple(ops), tuple(coins)
        if len(coins) > MAX_COINS:
            raise MajorcaError(
                f"the rule tosses {len(coins)} coins in each cell, which is past the limit of "
                f"{MAX_COINS}"
            )
        if max(self.reach) > MAX_REACH:
            raise MajorcaError(
                f"the rule reads a cell {max(self.reach)} cells away, which is past the limit of "
                f"{MAX_REACH}"
            )
        spelled = [
            (kind, label, [(i, *at.spelled) for i, at in wires]) for kind, label, wires in ops
        ]
        text = repr((spelled, self.outputs, [*map(str, coins)]))
        self.digest = hashlib.sha256(text.encode()).hexdigest()

    def build(
        self,
        planes: Mapping[str, Bit],
        coins: Mapping[Any, Bit] | Sequence[Bit],
        of_neighbours: Callable[[Op, list[Bit]], Bit] = neighbours.rebuilt,
    ) -> dict[str, Bit]:
        """Return the planes after this rule, given the planes before it and its coins."""

        def value(op: Op, inputs: list[Bit]) -> Bit:
            if op.kind == "gate":
                return gate(op.label, inputs)
            if op.kind == "choice":
                return choice(op.label, inputs)
            if op.kind in neighbours.KINDS:
                return of_neighbours(op, inputs)
            if op.kind == "plane":
                return planes.get(op.label, Bit(Node("plane", op.label)))
            return coins[op.label]

        bits = evaluate(self.ops, value, Bit.shift)
        return {**planes, **{name: bits[k] for name, k in self.outputs.items()}}

    @property
    def planes(self) -> set[str]:
        """The planes that it reads or writes, tiles included."""
        written = self.as_written
        return {op.label for op in written.ops if op.kind == "plane"} | set(written.outputs)

    @property
    def gates(self) -> int:
        return sum(len(op.inputs) > 1 for op in self.ops)

    @property
    def reach(self) -> tuple[int, ...]:
        """How far it looks along rows, along columns and, if at all, through layers."""
        boxes = extents(self.ops, self.outputs.values())
        read = [box for i, box in boxes.items() if self.ops[i].kind in ("plane", "coin")]
        box = Box.around([Box(), *read])
        return Offset(*map(max, -box.least, box.most)).spelled

    def __eq__(self, other: object) -> bool:
        if not (isinstance(other, Rule) and self.digest == other.digest):
            return False
        return self.as_written.digest == other.as_written.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        coins = [Bit(Node("coin", label)) for label in enumerate(self.coins)]
        texts = printing.expressions(self.as_written.build({}, coins) or {"s": plane("s")})
        if not texts:
            return f"<Rule: {self.gates} gates, {len(self.coins)} coins, reach {self.reach}>"
        if list(texts) == ["s"]:
            return f"Rule({texts['s']})"
        arguments = ", ".join(f"{name}={text}" for name, text in texts.items())
        return f"Rule({arguments})"


def _flatten(root: Node, ops: list[Op], number: dict[str, int]) -> None:
    """Append a node and all that it reads to `ops`, and record each one's place in `number`.

    The order is depth first, which keeps few values alive at a time.
    """
    stack = [root]
    while stack:
        node = stack[-1]
        waiting = [bit.node for bit in node.inputs if bit.node.key not in number]
        if waiting:
            stack.append(waiting[0])
            continue
        stack.pop()
        if node.key not in number:
            number[node.key] = len(ops)
            wires = tuple(Wire(number[bit.node.key], bit.offset) for bit in node.inputs)
            ops.append(Op(node.kind, node.label, wires))
            if len(ops) > MAX_GATES:
                raise MajorcaError(f"the circuit is past the limit of {MAX_GATES:,} gates")


def _numbered_coin(k: int) -> Bit:
    return Bit(Node("coin", k))


def _frozen(bits: Mapping[str, Bit], coins: Sequence[Fraction] = ()) -> Rule:
    """Make a rule whose coins keep the labels that they have."""
    rule = Rule.__new__(Rule)
    rule._freeze(bits, coins)
    return rule


def apply_rule(
    rule: Rule,
    planes: Mapping[str, Array],
    coins: Sequence[Array],
    choose: Callable[[int, list[Array]], Array] | None = None,
    shift: Callable[[Any, Offset], Any] = roll,
) -> dict[str, Array]:
    """Apply a rule once to arrays of bits or of words. `choose` computes the choices."""
    zero = np.zeros_like(planes["s"])

    def value(op: Op, inputs: list[Array]) -> Array:
        if op.kind == "gate":
            return logic.apply(op.label, inputs, zero)
        if op.kind == "choice" and choose:
            return choose(op.label, inputs)
        return planes[op.label] if op.kind == "plane" else coins[op.label]

    values = evaluate(rule.ops, value, shift)
    return {**planes, **{name: values[k] for name, k in rule.outputs.items()}}


def own_is_s(bit: Bit) -> Bit:
    """Return the bit as it would be if it were given to the plane `s`."""
    return _frozen({"s": bit})._with_owners().get("s", plane("s"))


@lru_cache(maxsize=256)
def fuse(rules: tuple[Rule, ...]) -> Rule:
    """Return one circuit that applies the rules in order and draws all their coins."""
    if len(rules) == 1:
        return rules[0]
    planes: dict[str, Bit] = {}
    coins: list[Fraction] = []
    for rule in rules:
        planes = rule.build(
            planes, [_numbered_coin(len(coins) + k) for k in range(len(rule.coins))]
        )
        coins += rule.coins
    return _frozen(planes, coins)


def as_rule(value: Any) -> Rule:
    return value if isinstance(value, Rule) else Rule(as_bit(value))
