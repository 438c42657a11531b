"""This module finds the parts of a rule that are tables, and puts smaller circuits in their place.

A cone is a gate with everything beneath it, if that reads only a few cells and no coin or choice.
The largest cones over the same cells, such as the tables of a mixture, are rebuilt together.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cache

from majorca.common.shapes import HERE, Offset
from majorca.engine.llvm.minimise.search import cheapest
from majorca.engine.llvm.minimise.synthesis import (
    MOST_REUSED,
    Cell,
    Circuit,
    Signal,
    cell_tables,
    weight,
)
from majorca.rules import logic
from majorca.rules.evaluation import Op, Wire, extents
from majorca.rules.rule import Rule
from majorca.rules.tables import MAX_INPUTS

_FEWEST_CELLS = 4  # a function of three is one gate already


@dataclass
class Group:
    """A group holds cones, each with the offset at which it reads only the group's cells."""

    cells: list[Cell]
    cones: list[Wire] = field(default_factory=list)


def _moved(cells: frozenset[Cell], by: Offset) -> frozenset[Cell]:
    return frozenset(Cell(name, at.plus(by)) for name, at in cells) if by != HERE else cells


def _supports(ops: Sequence[Op]) -> dict[int, frozenset[Cell]]:
    """Return the cells that each cone reads, by the number of the cone's top operation."""
    supports: dict[int, frozenset[Cell]] = {}
    for k, op in enumerate(ops):
        if op.kind == "plane":
            supports[k] = frozenset([Cell(op.label, HERE)])
        elif op.kind == "gate" and all(source in supports for source, _ in op.inputs):
            cells = frozenset[Cell]().union(*(_moved(supports[i], at) for i, at in op.inputs))
            if len(cells) <= MAX_INPUTS:
                supports[k] = cells
    return supports


def _groups(rule: Rule) -> list[Group]:
    """Group the cones that the rest of the rule reads. The widest cone of a group gives its cells."""
    supports = _supports(rule.ops)
    outside = [op for k, op in enumerate(rule.ops) if k not in supports]
    needed = {source for op in outside for source, _ in op.inputs} | set(rule.outputs.values())
    tops = [k for k in sorted(needed) if len(supports.get(k, ())) >= _FEWEST_CELLS]
    groups: list[Group] = []
    for k in sorted(tops, key=lambda k: -len(supports[k])):
        for group in groups:
            offset = _offset_into(group, supports[k])
            if offset is not None:
                group.cones.append(Wire(k, offset))
                break
        else:
            groups.append(Group(sorted(supports[k]), [Wire(k, HERE)]))
    return groups


def _offset_into(group: Group, cells: frozenset[Cell]) -> Offset | None:
    """Return an offset that moves all of these cells onto cells of the group, if there is one."""
    corner = min(cells).offset
    for cell in group.cells:
        offset = cell.offset.minus(corner)
        if _moved(cells, offset).issubset(group.cells):
            return offset
    return None


def _tabulate(ops: Sequence[Op], wires: Sequence[Wire], cells: Sequence[Cell]) -> list[int]:
    """Return the truth table over `cells` of each wire, which must read no other cell."""
    # Find the offsets at which each operation is needed, from the top down.
    wanted: defaultdict[int, set[Offset]] = defaultdict(set)
    for source, at in wires:
        wanted[source].add(at)
    for k in reversed(range(max(wanted) + 1)):
        if k in wanted:
            for source, offset in ops[k].inputs:
                wanted[source] |= {at.plus(offset) for at in wanted[k]}
    # Compute their tables, from the cells up.
    leaves = dict(zip(cells, cell_tables(len(cells))))
    full = (1 << (1 << len(cells))) - 1
    tables: dict[tuple[int, Offset], int] = {}
    for k in sorted(wanted):
        kind, label, inputs = ops[k]
        for at in wanted[k]:
            if kind == "plane":
                tables[k, at] = leaves[Cell(label, at)]
            else:
                values = [tables[source, at.plus(offset)] for source, offset in inputs]
                tables[k, at] = logic.apply(label, values, 0) & full
    return [tables[wire] for wire in wires]


@cache
def _label(label: int, first_negated: bool, second_negated: bool) -> int:
    """Return a gate's truth table with the negations of its inputs written into it.

    The output is negated if need be, so that the gate gives 0 when both inputs are 0.
    """
    flips = logic.index([first_negated, second_negated])
    return logic.tabulate(2, lambda k: label >> (k ^ flips) ^ label >> flips)


def _append(ops: list[Op], circuit: Circuit, cells: Sequence[Cell]) -> list[Op]:
    """Add a circuit's gates in the order built, and return a gate to read each of its outputs."""
    planes = {op.label: k for k, op in enumerate(ops) if op.kind == "plane"}
    built = [Wire(planes[name], at) for name, at in cells]

    def wire(signal: Signal) -> Wire:
        source, at = built[signal.number]
        return Wire(source, at.plus(Offset(signal.shift)))

    for label, a, b in circuit.steps:
        built.append(Wire(len(ops), HERE))
        ops.append(Op("gate", _label(label, a.negated, b.negated), (wire(a), wire(b))))
    return [
        Op("gate", logic.NOT if signal.negated else logic.COPY, (wire(signal),))
        for signal in circuit.outputs
    ]


def _rebuild(ops: list[Op], group: Group, effort: int) -> dict[int, int]:
    """Add new circuits for a group's cones, and return the number that replaces each cone's."""
    tables = _tabulate(ops, group.cones, group.cells)
    full = (1 << (1 << len(group.cells))) - 1
    varying = [table for table in tables if table not in (0, full)]
    tops = {0: Op("gate", 0), full: Op("gate", 1)}
    if varying:
        tops |= zip(varying, _append(ops, cheapest(group.cells, varying, effort), group.cells))
    new = []
    for (_, by), table in zip(group.cones, tables):
        inputs = tuple(Wire(source, at.minus(by)) for source, at in tops[table].inputs)
        new.append(Wire(len(ops), by))
        ops.append(tops[table]._replace(inputs=inputs))
    if _tabulate(ops, new, group.cells) != tables:
        return {}
    return {old.source: wire.source for old, wire in zip(group.cones, new)}


def _rewired(op: Op, numbers: Mapping[int, int]) -> Op:
    """Return an operation with its inputs renumbered. Those that `numbers` lacks stay as they are."""
    return op._replace(inputs=tuple(Wire(numbers.get(i, i), at) for i, at in op.inputs))


def least_work(rule: Rule) -> int:
    """Estimate the least work that `minimised` can take, which is that of building one circuit."""
    cells = max(map(len, _supports(rule.ops).values()), default=0)
    return rule.gates * min(rule.gates, MOST_REUSED) * weight(cells) // 2


def minimised(rule: Rule, effort: int) -> Rule:
    """Return the same function of the same coins, with its tables rebuilt. It is not always smaller.

    Each new cone is checked against the old one's whole truth table.
    """
    ops, groups, cones = list(rule.ops), _groups(rule), _supports(rule.ops)
    replaced: dict[int, int] = {}
    for group in groups:
        replaced |= _rebuild(ops, group, effort // len(groups))
    if not replaced:
        return rule
    # What lies outside the cones moves to the end, after the new gates that it reads.
    for k, op in enumerate(rule.ops):
        if k not in cones:
            replaced[k] = len(ops)
            ops.append(_rewired(op, replaced))
    outputs = {name: replaced.get(k, k) for name, k in rule.outputs.items()}
    # Drop the operations that nothing reads any more.
    numbers = {k: place for place, k in enumerate(sorted(extents(ops, outputs.values())))}
    result = copy(rule)
    result.ops = tuple(_rewired(ops[k], numbers) for k in numbers)
    result.outputs = {name: numbers[k] for name, k in outputs.items()}
    result.digest = f"{rule.digest} minimised with effort {effort}"
    return result
