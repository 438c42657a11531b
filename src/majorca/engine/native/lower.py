"""Fits a circuit to a lattice and merges gates into as few three-input gates as it can."""

from collections import defaultdict

from majorca.rules import logic
from majorca.rules.rule import Op, Rule, Wire


def _fold(offset: int, size: int) -> int:
    return (offset + size // 2) % size - size // 2


def _absorb(outer: Op, source: int, inner: Op) -> Op | None:
    """The outer gate with one source's gate written into it, if that leaves at most three inputs."""

    def parts(wire: Wire) -> list[Wire]:
        if wire.source != source:
            return [wire]
        return [Wire(i, dx + wire.dx, dy + wire.dy) for i, dx, dy in inner.inputs]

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


def lower(rule: Rule, width: int, height: int, ternary: bool) -> list[Op]:
    """The rule's operations, with dy pointing down the rows and offsets folded onto the torus.

    Merged gates stay in the list, unused, so that `rule.outputs` still holds. With `ternary`, every
    gate is one instruction, so it also pays to copy a shared gate into each of its readers.
    """
    ops = [
        op._replace(
            inputs=tuple(Wire(i, _fold(dx, width), _fold(-dy, height)) for i, dx, dy in op.inputs)
        )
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
