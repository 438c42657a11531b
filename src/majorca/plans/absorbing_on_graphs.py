"""Proves that a rule keeps a graph uniform, for every degree that the graph's nodes may have.

If every neighbour shows the same value, a threshold depends only on the node's own bits and on its
degree. Most degrees then behave alike, so few cases are left to try.
"""

import itertools
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from majorca.rules.bits import Bit, Count, as_bit, gate, plane
from majorca.rules.on_graphs import NodeRule, node_rule
from majorca.rules.properties import always_is
from majorca.rules.rule import Rule

_MOST_CASES = 200


class _UniformNeighbours:
    """The neighbours of a node whose `s`, like theirs, has one value. Other planes are unknown."""

    def __init__(self, rule: NodeRule, value: int, degree: int) -> None:
        self._rule, self._value, self._degree = rule, value, degree
        self._unknowns = (plane(f"_{k}") for k in itertools.count())
        self._known: dict[str, Bit] = {"s": as_bit(value)}

    def _plane(self, name: str) -> Bit:
        if name not in self._known:
            self._known[name] = next(self._unknowns)
        return self._known[name]

    def _seen(self, source: int) -> bool | None:
        """Return the value that an operation has at every node, if it has one."""
        seen = self._rule.seen(source, self._plane, gate)
        return next((bool(value) for value in (0, 1) if always_is(seen, value)), None)

    def threshold(self, number: int, sources: list[int], here: list[Bit]) -> Bit:
        weights, degree = self._rule.thresholds[number], self._degree
        own, need = Count(tuple(zip(weights.here, here))), weights.need(degree)
        seen = list(zip(weights.around, map(self._seen, sources)))
        least = degree * sum(weight for weight, value in seen if value)
        most = degree * sum(weight for weight, value in seen if value is not False)
        return own.reaches(need - least) | own.reaches(need - most) & next(self._unknowns)

    def pick(self, number: int, source: int, own: Bit) -> Bit:
        seen = self._seen(source)
        return next(self._unknowns) if seen is None else as_bit(int(seen))

    def new_s(self) -> Bit:
        coins = [next(self._unknowns) for _ in self._rule.own_coins]
        return self._rule.new_values(self._plane, coins, self, gate).get("s", self._known["s"])


def _one_of_each_kind(degrees: Sequence[int], kind: Callable[[int], object]) -> Iterator[int]:
    """Yield the first of each run of degrees that are of one kind. A kind never comes back."""
    first = 0
    while first < len(degrees):
        yield degrees[first]
        its_kind = kind(degrees[first])
        first = bisect_right(degrees, False, first, key=lambda d: kind(d) != its_kind)


def _shortfalls(rule: NodeRule, degree: int) -> list[int]:
    """Return what each threshold needs of the node's own bits, if whole inputs are 0 or 1 around it."""
    found = []
    for weights in rule.thresholds:
        sums = {0}
        for weight in weights.around:
            sums |= {total + weight for total in sums}
        need = weights.unbounded_need(degree)
        found += [
            min(max(need - degree * total, 0), sum(weights.here) + 1) for total in sorted(sums)
        ]
    return found


def keeps_on_graph(rule: Rule, degrees: Sequence[int], value: int) -> bool:
    """Return whether `s` is proved to stay all `value`, whatever the coins and other planes."""
    at_node = node_rule(rule)
    if any(len(weights.around) > 8 for weights in at_node.thresholds):
        return False
    kinds = _one_of_each_kind(degrees, partial(_shortfalls, at_node))
    cases = list(itertools.islice(kinds, _MOST_CASES + 1))
    return len(cases) <= _MOST_CASES and all(
        always_is(_UniformNeighbours(at_node, value, degree).new_s(), value) for degree in cases
    )
