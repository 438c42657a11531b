"""The families of graphs, and how a user names one. `engine/graphs/` draws their members.

complete            every node is joined to every other
random:D            G(n, p), whose mean degree is D
regular:D           every node has D neighbours
small-world:D:P     Watts and Strogatz's: a ring of degree D, with the share P of its edges moved
scale-free:M        Barabási and Albert's: each new node is joined to M earlier ones
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from majorca.common.errors import MajorcaError, describe_count, quote, whole
from majorca.common.limits import MAX_NODES, check_graph_size

ARGUMENTS = {
    "complete": (),
    "random": ("D",),
    "regular": ("D",),
    "small-world": ("D", "P"),
    "scale-free": ("M",),
}
_EXAMPLES = {"D": "8", "P": "0.1", "M": "3"}
_NUMBER = r"[0-9]{0,9}\.?[0-9]{1,15}([eE][-+]?0?[0-9])?|[0-9]{1,9}/[1-9][0-9]{0,8}"


def usage(kind: str) -> str:
    return ":".join([kind, *ARGUMENTS[kind]])


def _number(text: str) -> Fraction:
    digits = text.strip().removesuffix("%")
    if not re.fullmatch(_NUMBER, digits):
        raise MajorcaError(f"expected a number from 0 up, not {quote(text)}")
    return Fraction(digits) / (100 if text.endswith("%") else 1)


def _as_text(number: Fraction) -> str:
    """Return a number as a decimal if it has one, and else as a fraction."""
    if 10**20 % number.denominator:
        return str(number)
    return f"{(Decimal(number.numerator) / number.denominator).normalize():f}"


def numbers_in(name: str) -> list[Fraction]:
    """Return the arguments in the standard name of a family."""
    return [Fraction(text) for text in name.split(":")[1:]]


def standard_name(kind: str, texts: Sequence[str]) -> str:
    """Check a family's arguments as far as that needs no size, and write them in one way."""
    if len(texts) != len(ARGUMENTS[kind]):
        example = ":".join([kind, *(_EXAMPLES[letter] for letter in ARGUMENTS[kind])])
        such_as = f", such as {example}" if ARGUMENTS[kind] else ", and give the nodes with --size"
        raise MajorcaError(f"write {usage(kind)}{such_as}")
    numbers = [_number(text) for text in texts]
    if kind not in ("complete", "random"):
        first = int(numbers[0]) if numbers[0].denominator == 1 else texts[0]
        whole(ARGUMENTS[kind][0], first, int(kind == "scale-free"), MAX_NODES)
    if kind == "small-world" and numbers[0] % 2:
        raise MajorcaError("D must be even, since a node has D / 2 neighbours on each side")
    if kind == "small-world" and numbers[1] > 1:
        raise MajorcaError(f"P is a probability, from 0 to 1, not {quote(texts[1])}")
    return ":".join([kind, *map(_as_text, numbers)])


@dataclass(frozen=True)
class Family:
    """A family at one size.

    Attributes:
        kind: Its word, such as "small-world".
        size: The number of nodes.
        degree: Its D or its M. For "complete", the degree of every node.
        chance: Its P.
    """

    kind: str
    size: int
    degree: Fraction
    chance: Fraction = Fraction(0)

    @classmethod
    def named(cls, name: str, size: int) -> "Family":
        """Return the family of a standard name, unless it has no graph of that size."""
        family = cls(name.partition(":")[0], size, *numbers_in(name) or [Fraction(size - 1)])
        nodes = describe_count(size, "node")
        if family.degree > size - 1:
            letter = ARGUMENTS[family.kind][0]
            raise MajorcaError(f"on {nodes}, {letter} can be at most {size - 1:,}")
        if family.kind == "regular" and size * family.degree % 2:
            raise MajorcaError(f"an odd degree needs an even number of nodes, not {size:,}")
        check_graph_size(size, family.edge_count)
        return family

    @property
    def is_random(self) -> bool:
        """Whether each batch needs a graph of its own."""
        if self.kind == "small-world":
            return self.chance > 0
        return self.kind != "complete"

    @property
    def edge_count(self) -> int:
        """The edges of each graph or, for "random", their mean."""
        if self.kind == "scale-free":
            return int(self.degree * (self.size - self.degree))
        return int(self.degree * self.size / 2)

    @property
    def possible_degrees(self) -> range:
        if self.kind == "regular" or not self.is_random:
            return range(int(self.degree), int(self.degree) + 1)
        least = {"random": 0, "small-world": int(self.degree) // 2, "scale-free": 1}
        return range(least[self.kind], self.size)
