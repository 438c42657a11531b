"""A rule: a finished circuit, as plain data that can be hashed, pickled and walked in order."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from majorca.errors import MajorcaError, warn
from majorca.rules.bits import MAX_REACH, Bit, Node, as_bit, choice, gate, plane

MAX_GATES = 20_000
MAX_COINS = 256


class Wire(NamedTuple):
    """An earlier operation, read at an offset."""

    source: int
    dx: int
    dy: int


class Op(NamedTuple):
    """A plane (labelled by name), a coin or choice (by number) or a gate (by truth table)."""

    kind: str
    label: Any
    inputs: tuple[Wire, ...] = ()


class Rule:
    """What every cell becomes, all at once: `Rule(bit)`, or `Rule(s=..., token=...)`.

    Planes that a rule does not name keep their values.
    """

    def __init__(self, s: Bit | int | None = None, **planes: Bit | int) -> None:
        given = planes if s is None else {"s": s, **planes}
        bits = {name: as_bit(value) for name, value in given.items()}
        self._freeze(bits)
        if any(op.kind == "own" for op in self.ops):
            self._freeze(self._with_owners())
        # Number the coins in the order in which they were written.
        drawn = sorted(op.label for op in self.ops if op.kind == "coin")
        if drawn:
            coins = {label: _numbered(k) for k, label in enumerate(drawn)}
            self._freeze(self.build({}, coins), [p for _, p in drawn])

    def _with_owners(self) -> dict[str, Bit]:
        """The outputs, with each "own" replaced by a plane. Where `s` shares one, it is `s`."""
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
                warn("s and another plane share one asynchronous(): both take s where a cell stays")
            leaves[label] = plane("s" if "s" in names else names[0])
        return self.build({}, leaves)

    def _freeze(self, bits: Mapping[str, Bit], coins: Sequence[Fraction] = ()) -> None:
        ops: list[Op] = []
        number: dict[str, int] = {}
        self.outputs: dict[str, int] = {}
        for name, bit in sorted(bits.items()):
            if bit.place == plane(name).place and not bit.negated:
                continue
            if bit.constant is None:
                _flatten(bit.node, ops, number)
                wire = Wire(number[bit.node.key], bit.dx, bit.dy)
                ops.append(Op("gate", 0b01 if bit.negated else 0b10, (wire,)))
            else:
                ops.append(Op("gate", int(bit.constant)))
            self.outputs[name] = len(ops) - 1
        self.ops, self.coins = tuple(ops), tuple(coins)
        if len(coins) > MAX_COINS:
            raise MajorcaError(f"{len(coins)} coins a cell are past the limit of {MAX_COINS}")
        if max(self.reach) > MAX_REACH:
            raise MajorcaError(f"a reach of {max(self.reach)} is past the limit of {MAX_REACH}")
        text = repr(
            ([(k, v, [*map(tuple, w)]) for k, v, w in ops], self.outputs, [*map(str, coins)])
        )
        self.digest = hashlib.sha256(text.encode()).hexdigest()

    def build(
        self, planes: Mapping[str, Bit], coins: Mapping[Any, Bit] | Sequence[Bit]
    ) -> dict[str, Bit]:
        """The planes after this rule, given the planes before it and its coins."""
        bits: list[Bit] = []
        for kind, label, inputs in self.ops:
            if kind in ("gate", "choice"):
                make = gate if kind == "gate" else choice
                bits.append(make(label, [bits[i].shift(dx, dy) for i, dx, dy in inputs]))
            else:
                bits.append(planes.get(label, plane(label)) if kind == "plane" else coins[label])
        return {**planes, **{name: bits[i] for name, i in self.outputs.items()}}

    @property
    def planes(self) -> set[str]:
        """The planes that it reads or writes."""
        return {op.label for op in self.ops if op.kind == "plane"} | set(self.outputs)

    @property
    def gates(self) -> int:
        return sum(len(op.inputs) > 1 for op in self.ops)

    @property
    def reach(self) -> tuple[int, int]:
        """How far it looks along rows and along columns."""
        boxes = extents(self.ops, self.outputs.values())
        read = [box for i, box in boxes.items() if self.ops[i].kind in ("plane", "coin")]
        return (
            max((max(-box.left, box.right) for box in read), default=0),
            max((max(-box.low, box.high) for box in read), default=0),
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<Rule: {self.gates} gates, {len(self.coins)} coins, reach {self.reach}>"


class Box(NamedTuple):
    """The least and greatest dx, then dy, at which an operation is needed."""

    left: int
    right: int
    low: int
    high: int


def extents(ops: Sequence[Op], outputs: Iterable[int]) -> dict[int, Box]:
    """Where each operation is needed, relative to the cell being computed."""
    boxes = dict.fromkeys(outputs, Box(0, 0, 0, 0))
    for i in reversed(range(len(ops))):
        if box := boxes.get(i):
            for source, dx, dy in ops[i].inputs:
                new = Box(box.left + dx, box.right + dx, box.low + dy, box.high + dy)
                old = boxes.get(source, new)
                boxes[source] = Box(*(f(a, b) for f, a, b in zip((min, max) * 2, old, new)))
    return boxes


def _flatten(root: Node, ops: list[Op], number: dict[str, int]) -> None:
    """Append depth first, which keeps few values alive at a time."""
    stack = [root]
    while stack:
        node = stack[-1]
        if waiting := [bit.node for bit in node.inputs if bit.node.key not in number]:
            stack.append(waiting[0])
        elif stack.pop().key not in number:
            number[node.key] = len(ops)
            wires = tuple(Wire(number[bit.node.key], bit.dx, bit.dy) for bit in node.inputs)
            ops.append(Op(node.kind, node.label, wires))
            if len(ops) > MAX_GATES:
                raise MajorcaError(f"the circuit is past the limit of {MAX_GATES:,} gates")


def _numbered(k: int) -> Bit:
    return Bit(Node("coin", k))


def _frozen(bits: Mapping[str, Bit], coins: Sequence[Fraction] = ()) -> Rule:
    """A rule whose coins keep the labels that they have."""
    rule = Rule.__new__(Rule)
    rule._freeze(bits, coins)
    return rule


def own_is_s(bit: Bit) -> Bit:
    """The bit as it would be if it were given to the plane `s`."""
    return _frozen({"s": bit})._with_owners().get("s", plane("s"))


@lru_cache(maxsize=256)
def fuse(rules: tuple[Rule, ...]) -> Rule:
    """One circuit that applies the rules in order and draws all their coins."""
    if len(rules) == 1:
        return rules[0]
    planes: dict[str, Bit] = {}
    coins: list[Fraction] = []
    for rule in rules:
        planes = rule.build(planes, [_numbered(len(coins) + k) for k in range(len(rule.coins))])
        coins += rule.coins
    return _frozen(planes, coins)


def as_rule(value: Any) -> Rule:
    return value if isinstance(value, Rule) else Rule(as_bit(value))
