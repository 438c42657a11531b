"""Rules are built from two kinds of value: bits and counts.

A bit is a node of a circuit, read at an offset and perhaps negated. Gates are put in a normal form
as they are made, so equal subexpressions are one node, even when read at different offsets.
"""

from __future__ import annotations

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import Any

from majorca.common.errors import MajorcaError, quote, whole
from majorca.common.shapes import HERE, Offset
from majorca.rules import logic, printing
from majorca.rules.adders import Adders, Binary
from majorca.rules.thresholds import Threshold

MAX_REACH = 64
MAX_COUNTED = 4225
MAX_WEIGHT = 10**6
# The neighbours of a cell on a grid, in reading order.
AROUND = (Offset(0, 1), Offset(-1), Offset(1), Offset(0, -1))


# A bit's node and offset, in the order by which a gate's inputs are sorted. Hashes depend on it.
Place = tuple[str, int, int, int]


class Node:
    """A node is zero, a plane, a coin, a choice, or a gate whose label is its truth table.

    It may also be a threshold or a pick, which `neighbours.py` describes.
    Kind "own" stands for whichever plane the expression is given to. It and coins are labelled by a
    serial number, so the `key` of a node that reads them is `fleeting`: it differs from run to run.
    """

    __slots__ = ("fleeting", "inputs", "key", "kind", "label")

    def __init__(self, kind: str, label: Any, inputs: tuple[Bit, ...] = ()) -> None:
        self.kind, self.label, self.inputs = kind, label, inputs
        text = repr((kind, label, [(bit.node.key, *bit.offset.spelled[::-1]) for bit in inputs]))
        self.key: str = hashlib.blake2b(text.encode(), digest_size=12).hexdigest()
        self.fleeting: bool = kind in ("coin", "own") or any(bit.node.fleeting for bit in inputs)


class Countable:
    """Bits and counts share this arithmetic and these comparisons."""

    __slots__ = ()

    def __add__(self, other: Any) -> Count:
        return as_count(self).plus(other, 1)

    def __sub__(self, other: Any) -> Count:
        return as_count(self).plus(other, -1)

    def __rsub__(self, other: Any) -> Count:
        return self * -1 + other

    def __mul__(self, other: Any) -> Count:
        return as_count(self).times(other)

    def __truediv__(self, other: Any) -> Count:
        if isinstance(other, Countable):
            raise MajorcaError(
                "nothing can be divided by a count: compare it with a share of the other, as in "
                "count(neighbours()) > degree / 2"
            )
        if not other:
            raise MajorcaError("this divides by zero")
        return as_count(self).times(1 / _fraction(other))

    def __ge__(self, other: Any) -> Bit:
        return as_count(self).at_least(other)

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
            "a cell has no value yet, so Python's `and`, `or`, `not` and `if` cannot test "
            "it: use &, |, ~ and where() instead, and put each comparison in brackets"
        )

    __radd__, __rmul__ = __add__, __mul__


class Bit(Countable):
    """A value of 0 or 1 at every cell. `bit[dx, dy, dz]` is its value at a neighbour.

    dx points right, dy up and dz to later layers; dy and dz may be left out. Bits combine with `&`,
    `|`, `^` and `~`. Adding bits, or multiplying them by whole numbers, gives a count. Comparing
    counts gives a bit again.
    """

    __slots__ = ("negated", "node", "offset")
    __iter__ = None  # or Python would iterate through __getitem__

    def __init__(self, node: Node, offset: Offset = HERE, negated: bool = False) -> None:
        self.node, self.negated = node, negated
        self.offset = HERE if node.kind == "zero" else offset

    dx = property(lambda self: self.offset.dx)
    dy = property(lambda self: self.offset.dy)
    dz = property(lambda self: self.offset.dz)

    @property
    def place(self) -> Place:
        return self.node.key, self.offset.dz, self.offset.dy, self.offset.dx

    @property
    def identity(self) -> tuple[Place, bool]:
        """What equal bits have in common. To compare bits with == would make a gate."""
        return self.place, self.negated

    @property
    def constant(self) -> bool | None:
        return self.negated if self.node.kind == "zero" else None

    def shift(self, offset: Offset) -> Bit:
        return Bit(self.node, self.offset.plus(offset), self.negated)

    def __getitem__(self, offset: int | tuple[int, ...]) -> Bit:
        return self.shift(as_offset(offset))

    def __repr__(self) -> str:
        return printing.expressions({"": self}).get("", "<a large expression>")

    def __invert__(self) -> Bit:
        return Bit(self.node, self.offset, not self.negated)

    def __and__(self, other: Bit | int) -> Bit:
        return gate(logic.AND, [self, as_bit(other)])

    def __or__(self, other: Bit | int) -> Bit:
        return gate(logic.OR, [self, as_bit(other)])

    def __xor__(self, other: Bit | int) -> Bit:
        return gate(logic.XOR, [self, as_bit(other)])

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__


class Neighbour(Bit):
    """The value of the bit `of` at one of the cells of `neighbours()`, which lies that `way`."""

    __slots__ = ("of", "way")

    def __init__(self, of: Bit, way: Offset) -> None:
        super().__init__(of.node, of.offset.plus(way), of.negated)
        self.of, self.way = of, way

    def __invert__(self) -> Bit:
        return Neighbour(~self.of, self.way)


def _fraction(value: Any) -> Fraction:
    if not isinstance(value, int | float | Fraction) or not -MAX_WEIGHT <= value <= MAX_WEIGHT:
        raise MajorcaError(f"expected a number of up to {MAX_WEIGHT:,}, not {describe(value)}")
    return Fraction(value).limit_denominator(10**12)  # so that 0.1 is a tenth


class Count(Countable):
    """A count is a weighted sum of bits, a multiple of the degree and a constant.

    Compare it to get a bit.
    """

    __iter__ = None

    def __init__(
        self,
        terms: tuple[tuple[int, Bit], ...],
        constant: int | Fraction = 0,
        per_degree: int | Fraction = 0,
    ) -> None:
        if len(terms) > MAX_COUNTED:
            raise MajorcaError(f"a count takes at most {MAX_COUNTED:,} cells")
        self.terms, self.constant, self.per_degree = terms, constant, per_degree

    def __getitem__(self, offset: int | tuple[int, ...]) -> Count:
        terms = tuple((w, bit[offset]) for w, bit in self.terms)
        return Count(terms, self.constant, self.per_degree)

    def plus(self, other: Any, sign: int) -> Count:
        added = as_count(other).times(sign)
        constant, per_degree = self.constant + added.constant, self.per_degree + added.per_degree
        return Count(self.terms + added.terms, constant, per_degree)

    def times(self, factor: Any) -> Count:
        if isinstance(factor, Countable):
            raise MajorcaError("cells are multiplied by whole numbers only; for 'and', write &")
        if self.per_degree and not self.terms:  # a share of the degree may be any fraction
            share = _fraction(factor)
            return Count((), self.constant * share, _fraction(self.per_degree * share))
        if isinstance(factor, Fraction) and factor.denominator == 1:
            factor = int(factor)
        k = whole("a weight", factor, -MAX_WEIGHT, MAX_WEIGHT)
        terms = [(whole("a weight", w * k, -MAX_WEIGHT, MAX_WEIGHT), b) for w, b in self.terms]
        return Count(tuple(terms), self.constant * k, self.per_degree * k)

    def collected(self) -> Count:
        """Merge the terms of each bit, so that `2 * count(box(1)) - s` has no negative weight."""
        terms: dict[object, tuple[int, Bit]] = {}
        for weight, bit in self.terms:
            so_far = terms[bit.identity][0] if bit.identity in terms else 0
            terms[bit.identity] = (so_far + weight, bit)
        return Count(tuple(terms.values()), self.constant, self.per_degree)

    def digits(self) -> list[Bit]:
        """Return the binary digits of the terms' sum, least significant first.

        No weight may be negative.
        """
        return _total([term for term in self.terms if term[0]]).digits

    def split(self) -> tuple[list[tuple[int, Bit]], list[tuple[int, Bit]]]:
        """Return the weighted bits that are counted over all the neighbours, and the other terms."""
        weights: defaultdict[object, Counter[Offset]] = defaultdict(Counter)
        for weight, bit in self.terms:
            if isinstance(bit, Neighbour):
                weights[bit.of.identity][bit.way] += weight
        around, others = {}, []
        for weight, bit in self.terms:
            of_each_way = weights[bit.of.identity] if isinstance(bit, Neighbour) else Counter()
            if isinstance(bit, Neighbour) and len({of_each_way[way] for way in AROUND}) == 1:
                around[bit.of.identity] = of_each_way[bit.way], bit.of
            else:
                others.append((weight, bit))
        return list(around.values()), others

    def at_least(self, other: Any, is_untied: bool = False) -> Bit:
        """Return the bit that says whether this count is at least another count, or a number."""
        if isinstance(other, Fraction | float) and -MAX_WEIGHT <= other <= MAX_WEIGHT:
            other = Count((), _fraction(other) if self.per_degree else math.ceil(other))
        difference = self.plus(other, -1)
        around, here = difference.split()
        if not (around or difference.per_degree):
            return difference.reaches(0)
        weights = [tuple(weight for weight, _ in terms) for terms in (around, here)]
        per_degree, constant = Fraction(difference.per_degree), Fraction(difference.constant)
        label = Threshold(weights[0], weights[1], per_degree, constant, is_untied)
        return threshold(label, [bit for _, bit in around + here])

    def reaches(self, least: int) -> Bit:
        """Return the gates that say whether the terms and the constant add up to at least a number."""
        # A negative weight w on a bit is the constant w, plus the weight -w on the bit's negation.
        need = math.ceil(least - self.constant) - sum(w for w, _ in self.terms if w < 0)
        total = _total([(abs(w), ~bit if w < 0 else bit) for w, bit in self.terms if w])
        if not 0 < need <= total.most:
            return as_bit(need <= 0)
        # Compare the total with `need`, digit by digit from the least significant.
        enough = ONE
        for k, digit in enumerate(total.digits):
            enough = enough & digit if need >> k & 1 else enough | digit
        return enough


def as_count(value: Any) -> Count:
    if isinstance(value, Count):
        return value
    if isinstance(value, Bit):
        return Count(((1, value),))
    if isinstance(value, list | tuple):
        raise MajorcaError(f"expected a cell or a number, but found {describe(value)}")
    return Count((), whole("a number beside a count", value, -MAX_WEIGHT, MAX_WEIGHT))


def _total(terms: list[tuple[int, Bit]]) -> Binary[Bit]:
    """Add up weighted bits, row by row of the lattice, so that neighbouring cells share adders."""
    # Fleeting keys must not shape the adders, so those terms come first, in the order written.
    written = dict.fromkeys(bit.node.key for _, bit in terms if bit.node.fleeting)
    names = {key: f"#{k:05}" for k, key in enumerate(written)}

    def place(term: tuple[int, Bit]) -> Place:
        place = term[1].place
        return names.get(place[0], place[0]), *place[1:]

    rows = groupby(sorted(terms, key=place), lambda term: place(term)[:-1])
    adders = Adders(gate, ZERO, is_zero=lambda bit: bit.constant is False)
    return adders.total([list(row) for _, row in rows])


ZERO = Bit(Node("zero", 0))
ONE = ~ZERO


def as_offset(offset: Any) -> Offset:
    steps = offset if isinstance(offset, tuple | list) else (offset, 0)
    if len(steps) not in (2, 3):
        raise MajorcaError("an offset is dx, (dx, dy) or (dx, dy, dz)")
    return Offset(*(whole("an offset", d, -MAX_REACH, MAX_REACH) for d in steps))


def describe(value: object) -> str:
    """Name a value of the wrong kind in a message."""
    kinds = {"Bit": "a cell", "Count": "a count", "list": "a list", "tuple": "a list"}
    kinds["Rule"] = "a rule of several planes"
    return kinds.get(type(value).__name__) or quote(value)


def as_bit(value: object) -> Bit:
    if isinstance(value, Bit):
        return value
    if isinstance(value, int) and value in (0, 1):
        return ONE if value else ZERO
    hint = "; put comparisons in brackets" if isinstance(value, int | Countable) else ""
    raise MajorcaError(f"expected a cell, 0 or 1, but found {describe(value)}{hint}")


@cache
def _rewire(table: int, sources: tuple[tuple[int, bool], ...]) -> tuple[int, tuple[int, ...]]:
    """Return a gate's table over only the variables that matter, and which variables those are.

    `sources` gives each input's variable, or -1 for zero, and whether the input is negated.
    """

    def over(variables: Sequence[int]) -> int:
        def output(k: int) -> int:
            value = {v: k >> i for i, v in enumerate(variables)}
            return table >> logic.index(value.get(v, 0) ^ negated for v, negated in sources)

        return logic.tabulate(len(variables), output)

    full = over(range(3))
    used = tuple(v for v in range(3) if logic.restrict(full, 3, v, 0) != full)
    return over(used), used


def gate(table: int, inputs: Sequence[Bit]) -> Bit:
    """Return any function of up to three bits, in the normal form.

    In that form the inputs are sorted, distinct, not constant and not negated, and each of them
    matters. The first lies at offset zero, and the gate gives 0 when all of them are 0.
    """
    distinct = {bit.place: bit for bit in inputs if bit.constant is None}
    places = sorted(distinct)
    sources = [(places.index(b.place) if b.constant is None else -1, b.negated) for b in inputs]
    table, used = _rewire(table, tuple(sources))
    negated = bool(table & 1)
    if not used:
        return as_bit(negated)
    kept = [distinct[places[v]] for v in used]
    first = kept[0]
    if len(kept) == 1:
        return Bit(first.node, first.offset, negated)
    if negated:
        table ^= (1 << (1 << len(kept))) - 1
    wires = tuple(Bit(bit.node, bit.offset.minus(first.offset)) for bit in kept)
    return Bit(Node("gate", table, wires), first.offset, negated)


def where(condition: Bit | int, then: Bit | int, otherwise: Bit | int) -> Bit:
    """Choose between two values at each cell.

    Args:
        condition: The bit that chooses.
        then: The value where it is 1.
        otherwise: The value where it is 0.
    """
    return gate(logic.SELECT, [as_bit(otherwise), as_bit(then), as_bit(condition)])


def as_input(bit: Bit) -> Bit:
    """Turn a constant or a negation into a gate, for a node that has no table to write it into."""
    if bit.constant is not None:
        return Bit(Node("gate", int(bit.constant)))
    return Bit(Node("gate", logic.NOT, (Bit(bit.node),)), bit.offset) if bit.negated else bit


def choice(number: int, inputs: Sequence[Bit]) -> Bit:
    """Return a gate of up to two inputs whose truth table is supplied when the circuit is run."""
    return Bit(Node("choice", number, tuple(map(as_input, inputs))))


def _positive(weights: Sequence[int], bits: Sequence[Bit]) -> tuple[list[tuple[int, Bit]], int]:
    """Return a weighted sum as terms with positive weights and no constant bits, plus a number."""
    terms, number = [], 0
    for weight, bit in zip(weights, bits):
        if bit.constant is not None:
            number += weight * bit.constant
        elif weight:
            terms.append((abs(weight), as_input(bit if weight > 0 else ~bit)))
            number += min(weight, 0)
    return terms, number


def threshold(label: Threshold, inputs: Sequence[Bit]) -> Bit:
    """Return a threshold, whose weights may be of any sign and whose inputs may be constant."""
    around, more_per_degree = _positive(label.around, inputs)
    here, more = _positive(label.here, inputs[len(label.around) :])
    label = label._replace(
        around=tuple(weight for weight, _ in around),
        here=tuple(weight for weight, _ in here),
        per_degree=label.per_degree + more_per_degree,
        constant=label.constant + more,
    )
    if not (around or label.per_degree):
        return Count(tuple(here), label.constant).reaches(0)
    return Bit(Node("threshold", label, tuple(bit for _, bit in around + here)))


def plane(name: str) -> Bit:
    """Return the plane with this name. A plane is one bit of state in every cell.

    Args:
        name: "s", or one of the scheme's `planes`.
    """
    if not (isinstance(name, str) and name.isidentifier() and name.isascii()):
        raise MajorcaError(f"a plane's name is a word of letters, digits and _, not {quote(name)}")
    return Bit(Node("plane", name))


s = plane("s")

# A trace provides this plane. No plane of a scheme can have its name.
ANSWER = "<answer>"
answer = Bit(Node("plane", ANSWER))
