"""Lowering fits a circuit to a lattice, and merges its gates into few three-input gates."""

from collections import defaultdict
from itertools import chain

from majorca.common.shapes import Offset, Shape
from majorca.engine.llvm.layers import shortest
from majorca.rules import logic
from majorca.rules.evaluation import Op, Wire
from majorca.rules.rule import Rule


def _fold(offset: Offset, torus: Shape | None) -> Offset:
    """Return the shortest offset that leads to the same cell of the torus, with dy pointing down."""
    downwards = offset._replace(dy=-offset.dy)
    return Offset(*map(shortest, downwards, torus)) if torus else downwards


def _inline(outer: Op, source: int, inner: Op) -> Op | None:
    """Return the outer gate with `inner`, which is operation number `source`, written into it.

    Return None if the outer operation is no gate, or would then have more than three inputs.
    """
    if outer.kind != "gate":
        return None
    # These wires take the place of each input of the outer gate.
    replacements: dict[Wire, list[Wire]] = {}
    for wire in outer.inputs:
        if wire.source == source:
            replacements[wire] = [Wire(i, at.plus(wire.offset)) for i, at in inner.inputs]
        else:
            replacements[wire] = [wire]
    wires = list(dict.fromkeys(chain.from_iterable(replacements.values())))
    if len(wires) > 3:
        return None

    table = 0
    for row in range(1 << len(wires)):
        outer_inputs = []
        for wire in outer.inputs:
            bits = logic.index(row >> wires.index(each) for each in replacements[wire])
            outer_inputs.append(inner.label >> bits if wire.source == source else bits)
        output = outer.label >> logic.index(outer_inputs) & 1
        table |= output << row
    return Op("gate", table, tuple(wires))


def lower(rule: Rule, torus: Shape | None, ternary: bool) -> list[Op]:
    """Return the rule's operations, with dy pointing down and offsets folded onto any torus.

    Merged gates stay in the list, unused, so that `rule.outputs` still holds. With `ternary`, every
    gate is one instruction, so it also pays to copy a shared gate into each of its readers.
    """
    ops = [
        op._replace(inputs=tuple(Wire(i, _fold(at, torus)) for i, at in op.inputs))
        for op in rule.ops
    ]
    readers: defaultdict[int, set[int]] = defaultdict(set)
    for k, op in enumerate(ops):
        for wire in op.inputs:
            readers[wire.source].add(k)
    for k in reversed(range(len(ops))):
        if ops[k].kind != "gate" or not readers[k]:
            continue
        # Without ternary instructions, a gate is merged only into a lone copy or negation of it.
        if not ternary and (len(readers[k]) > 1 or len(ops[min(readers[k])].inputs) > 1):
            continue
        merged = {r: new for r in readers[k] if (new := _inline(ops[r], k, ops[k]))}
        if len(merged) == len(readers[k]):
            for reader, op in merged.items():
                ops[reader] = op
            for wire in ops[k].inputs:
                readers[wire.source] = (readers[wire.source] - {k}) | readers[k]
    return ops
