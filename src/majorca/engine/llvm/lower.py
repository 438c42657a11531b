"""Fits a circuit to a lattice and merges gates into as few three-input gates as it can."""

from collections import defaultdict

from majorca.common.shapes import Offset, Shape
from majorca.engine.llvm.layers import shortest
from majorca.rules import logic
from majorca.rules.evaluation import Op, Wire
from majorca.rules.rule import Rule


def _fold(offset: Offset, shape: Shape) -> Offset:
    """The shortest way to the same cell, with dy pointing down."""
    downwards = offset._replace(dy=-offset.dy)
    return Offset(*map(shortest, downwards, shape))


def _absorb(outer: Op, source: int, inner: Op) -> Op | None:
    """The outer gate with one source's gate written into it, if that leaves at most three inputs."""

    def parts(wire: Wire) -> list[Wire]:
        if wire.source != source:
            return [wire]
        return [Wire(i, at.plus(wire.offset)) for i, at in inner.inputs]

    if outer.kind != "gate":
        return None
    wires = list(dict.fromkeys(part for wire in outer.inputs for part in parts(wire)))
    if len(wires) > 3:
        return None

    def value(wire: Wire, k: int) -> int:
        bits = logic.index(k >> wires.index(part) for part in parts(wire))
        return int(inner.label >> bits) if wire.source == source else bits

    table = logic.tabulate(
        len(wires), lambda k: outer.label >> logic.index(value(w, k) for w in outer.inputs)
    )
    return Op("gate", table, tuple(wires))


def lower(rule: Rule, shape: Shape, ternary: bool) -> list[Op]:
    """The rule's operations, with dy pointing down the rows and offsets folded onto the torus.

    Merged gates stay in the list, unused, so that `rule.outputs` still holds. With `ternary`, every
    gate is one instruction, so it also pays to copy a shared gate into each of its readers.
    """
    ops = [
        op._replace(inputs=tuple(Wire(i, _fold(at, shape)) for i, at in op.inputs))
        for op in rule.ops
    ]
    readers: defaultdict[int, set[int]] = defaultdict(set)
    for k, op in enumerate(ops):
        for wire in op.inputs:
            readers[wire.source].add(k)
    for k in reversed(range(len(ops))):
        if ops[k].kind != "gate" or not readers[k]:
            continue
        if not ternary and (len(readers[k]) > 1 or len(ops[min(readers[k])].inputs) > 1):
            continue
        merged = {r: new for r in readers[k] if (new := _absorb(ops[r], k, ops[k]))}
        if len(merged) == len(readers[k]):
            for reader, op in merged.items():
                ops[reader] = op
            for wire in ops[k].inputs:
                readers[wire.source] = readers[wire.source] - {k} | readers[k]
    return ops
