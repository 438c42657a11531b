"""Bits: the values from which rules are built.

A bit is a node of a circuit, read at an offset and perhaps negated. Gates are put in a normal form
as they are made, so equal subexpressions are one node, even when read at different offsets.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from majorca.errors import MajorcaError, quote, whole
from majorca.rules import logic

if TYPE_CHECKING:
    from majorca.rules.counts import Count

MAX_REACH = 64


class Node:
    """Zero, a plane, a coin, a choice, or a gate whose label is its truth table.

    Kind "own" stands for whichever plane the expression is given to. It and coins are labelled by a
    serial number, so the `key` of a node that reads them is `fleeting`: it differs from run to run.
    """

    __slots__ = ("fleeting", "inputs", "key", "kind", "label")

    def __init__(self, kind: str, label: Any, inputs: tuple[Bit, ...] = ()) -> None:
        self.kind, self.label, self.inputs = kind, label, inputs
        text = repr((kind, label, [bit.place for bit in inputs]))
        self.key: str = hashlib.blake2b(text.encode(), digest_size=12).hexdigest()
        self.fleeting: bool = kind in ("coin", "own") or any(bit.node.fleeting for bit in inputs)


class Countable:
    """Arithmetic and comparisons, shared by bits and counts."""

    __slots__ = ()

    def _count(self) -> Count:
        from majorca.rules.counts import as_count

        return as_count(self)

    def __add__(self, other: Any) -> Count:
        return self._count().plus(other, 1)

    def __sub__(self, other: Any) -> Count:
        return self._count().plus(other, -1)

    def __rsub__(self, other: Any) -> Count:
        return self * -1 + other

    def __mul__(self, other: Any) -> Count:
        return self._count().times(other)

    def __ge__(self, other: Any) -> Bit:
        return self._count().at_least(other)

    def __le__(self, other: Any) -> Bit:
        return self * -1 >= other * -1

    def __gt__(self, other: Any) -> Bit:
        return ~(self <= other)

    def __lt__(self, other: Any) -> Bit:
        return ~(self >= other)

    def __eq__(self, other: Any) -> Bit:  # type: ignore[override]
        if isinstance(self, Bit) and isinstance(other, Bit):
            return ~(self ^ other)
        return (self >= other) & (self <= other)

    def __ne__(self, other: Any) -> Bit:  # type: ignore[override]
        return ~(self == other)

    def __bool__(self) -> bool:
        raise MajorcaError(
            "a cell has no value yet: use & | ~ and where(), not and, or, not, if, "
            "and put each comparison in brackets"
        )

    __radd__, __rmul__ = __add__, __mul__


class Bit(Countable):
    """A value of 0 or 1 at every cell. `bit[dx, dy]` is its value at a neighbour."""

    __slots__ = ("dx", "dy", "negated", "node")
    __iter__ = None  # or Python would iterate through __getitem__

    def __init__(self, node: Node, dx: int = 0, dy: int = 0, negated: bool = False) -> None:
        self.node, self.negated = node, negated
        self.dx, self.dy = (0, 0) if node.kind == "zero" else (dx, dy)

    @property
    def place(self) -> tuple[str, int, int]:
        return self.node.key, self.dy, self.dx

    @property
    def constant(self) -> bool | None:
        return self.negated if self.node.kind == "zero" else None

    def shift(self, dx: int, dy: int) -> Bit:
        return Bit(self.node, self.dx + dx, self.dy + dy, self.negated)

    def __getitem__(self, offset: int | tuple[int, int]) -> Bit:
        return self.shift(*as_offset(offset))

    def __invert__(self) -> Bit:
        return Bit(self.node, self.dx, self.dy, not self.negated)

    def __and__(self, other: Bit | int) -> Bit:
        return gate(0b1000, [self, as_bit(other)])

    def __or__(self, other: Bit | int) -> Bit:
        return gate(0b1110, [self, as_bit(other)])

    def __xor__(self, other: Bit | int) -> Bit:
        return gate(0b0110, [self, as_bit(other)])

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__


ZERO = Bit(Node("zero", 0))
ONE = ~ZERO


def as_offset(offset: Any) -> tuple[int, int]:
    pair = offset if isinstance(offset, tuple | list) else (offset, 0)
    if len(pair) != 2:
        raise MajorcaError("an offset is dx or (dx, dy)")
    dx, dy = (whole("an offset", d, -MAX_REACH, MAX_REACH) for d in pair)
    return dx, dy


def describe(value: object) -> str:
    """Name a value of the wrong kind in a message."""
    kinds = {"Bit": "a cell", "Count": "a count", "list": "a list", "tuple": "a list"}
    return (kinds | {"Rule": "a rule of several planes"}).get(type(value).__name__) or quote(value)


def as_bit(value: object) -> Bit:
    if isinstance(value, Bit):
        return value
    if isinstance(value, int) and value in (0, 1):
        return ONE if value else ZERO
    hint = "; put comparisons in brackets" if isinstance(value, int | Countable) else ""
    raise MajorcaError(f"expected a cell, 0 or 1, but found {describe(value)}{hint}")


@cache
def _rewire(table: int, sources: tuple[tuple[int, bool], ...]) -> tuple[int, tuple[int, ...]]:
    """The table over the variables that matter, given each input's variable (-1: zero) and sign."""

    def over(variables: Sequence[int]) -> int:
        def output(k: int) -> int:
            value = {v: k >> i for i, v in enumerate(variables)}
            return table >> logic.index(value.get(v, 0) ^ negated for v, negated in sources)

        return logic.tabulate(len(variables), output)

    full = over(range(3))
    used = tuple(v for v in range(3) if logic.restrict(full, 3, v, 0) != full)
    return over(used), used


def gate(table: int, inputs: Sequence[Bit]) -> Bit:
    """Any function of up to three bits."""
    distinct = {bit.place: bit for bit in inputs if bit.constant is None}
    places = sorted(distinct)
    sources = [(places.index(b.place) if b.constant is None else -1, b.negated) for b in inputs]
    table, used = _rewire(table, tuple(sources))
    negated = bool(table & 1)
    if not used:
        return as_bit(negated)
    first, *_ = kept = [distinct[places[v]] for v in used]
    if len(kept) == 1:
        return Bit(first.node, first.dx, first.dy, negated)
    if negated:
        table ^= (1 << (1 << len(kept))) - 1
    wires = tuple(Bit(bit.node, bit.dx - first.dx, bit.dy - first.dy) for bit in kept)
    return Bit(Node("gate", table, wires), first.dx, first.dy, negated)


def where(condition: Bit | int, then: Bit | int, otherwise: Bit | int) -> Bit:
    """`then` at the cells where the condition is 1, and `otherwise` at the others."""
    return gate(0b11001010, [as_bit(otherwise), as_bit(then), as_bit(condition)])


def choice(number: int, inputs: Sequence[Bit]) -> Bit:
    """A gate of up to two inputs whose truth table is supplied when the circuit is run."""

    def plain(bit: Bit) -> Bit:
        if bit.constant is not None:
            return Bit(Node("gate", int(bit.constant)))
        return Bit(Node("gate", 0b01, (Bit(bit.node),)), bit.dx, bit.dy) if bit.negated else bit

    return Bit(Node("choice", number, tuple(map(plain, inputs))))


def plane(name: str) -> Bit:
    """One bit of every cell's state."""
    if not (isinstance(name, str) and name.isidentifier() and name.isascii()):
        raise MajorcaError(f"a plane's name is a word of letters, digits and _, not {quote(name)}")
    return Bit(Node("plane", name))


s = plane("s")
