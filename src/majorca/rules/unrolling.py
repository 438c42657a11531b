"""This module writes out what a rule computes at one cell, from the values that it reads there.

A `Rule` computes each gate once for the whole lattice, and reads it again at the neighbours. That is
right only on a torus whose cells are updated together. Anywhere else, each cell needs its own copy:

    the rule       g = s & s[1];  s = g | g[-1]
    unrolled       reads s[-1], s[0], s[1];  g0 = s[0] & s[1];  g1 = s[-1] & s[0];  s = g0 | g1
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from majorca.common.errors import MajorcaError
from majorca.common.shapes import HERE, Offset
from majorca.rules.rule import MAX_GATES, Rule

T = TypeVar("T")


class Read(NamedTuple):
    """A plane by its name, or a coin by its number, at an offset from the cell."""

    kind: str
    label: Any
    offset: Offset


class Gate(NamedTuple):
    """A gate with its truth table, or a choice with its number."""

    kind: str
    label: int
    inputs: tuple[int, ...]


class Unrolled(NamedTuple):
    """Values are numbered: first the reads, in sorted order, and then the gates."""

    reads: tuple[Read, ...]
    gates: tuple[Gate, ...]
    outputs: dict[str, int]  # the value that each plane takes

    def evaluate(self, reads: Sequence[T], apply: Callable[[Gate, list[T]], T]) -> dict[str, T]:
        """Return each plane's new value, given those of the reads. They may be of any kind."""
        values = list(reads)
        for gate in self.gates:
            values.append(apply(gate, [values[k] for k in gate.inputs]))
        return {name: values[k] for name, k in self.outputs.items()}


def _offsets_needed(rule: Rule) -> list[set[Offset]]:
    """Return, for each operation, the offsets at which one cell needs its value."""
    needed: list[set[Offset]] = [set() for _ in rule.ops]
    for output in rule.outputs.values():
        needed[output].add(HERE)
    total = 0
    for k in reversed(range(len(rule.ops))):
        total += len(needed[k])
        if total > MAX_GATES:
            raise MajorcaError(
                f"with a boundary, an order or rewiring, a rule takes up to {MAX_GATES:,} gates "
                "and reads at each cell, and this one needs more"
            )
        for source, more in rule.ops[k].inputs:
            needed[source].update(offset.plus(more) for offset in needed[k])
    return needed


@lru_cache(maxsize=256)
def unroll(rule: Rule) -> Unrolled:
    places = [(k, at) for k, offsets in enumerate(_offsets_needed(rule)) for at in sorted(offsets)]
    leaves = {
        (k, at): Read(rule.ops[k].kind, rule.ops[k].label, at)
        for k, at in places
        if rule.ops[k].kind in ("plane", "coin")
    }
    reads = tuple(sorted(leaves.values()))
    number_of_read = {read: number for number, read in enumerate(reads)}
    number = {place: number_of_read[read] for place, read in leaves.items()}
    gates: list[Gate] = []
    for k, at in places:
        if (k, at) not in leaves:
            kind, label, wires = rule.ops[k]
            number[k, at] = len(reads) + len(gates)
            gates.append(Gate(kind, label, tuple(number[i, at.plus(more)] for i, more in wires)))
    outputs = {name: number[k, HERE] for name, k in rule.outputs.items()}
    return Unrolled(reads, tuple(gates), outputs)
