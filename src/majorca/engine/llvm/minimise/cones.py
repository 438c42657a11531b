"""Finds the parts of a rule that are tables, and puts smaller circuits in their place.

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
    """Cones, each with the offset at which it reads only these cells."""

    cells: list[Cell]
    cones: list[Wire] = field(default_factory=list)


def _moved(cells: frozenset[Cell], by: Offset) -> frozenset[Cell]:
    return frozenset(Cell(name, at.plus(by)) for name, at in cells) if by != HERE else cells


def _supports(ops: Sequence[Op]) -> dict[int, frozenset[Cell]]:
    """The cells that each cone reads."""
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
    supports = _supports(rule.ops)
    outside = [op for k, op in enumerate(rule.ops) if k not in supports]
    needed = {source for op in outside for source, _ in op.inputs} | set(rule.outputs.values())
    tops = [k for k in sorted(needed) if len(supports.get(k, ())) >= _FEWEST_CELLS]
    groups: list[Group] = []
    for k in sorted(tops, key=lambda k: -len(supports[k])):
        corner = min(supports[k]).offset
        fits = (
            (group, by)
            for group in groups
            for by in (cell.offset.minus(corner) for cell in group.cells)
            if _moved(supports[k], by).issubset(group.cells)
        )
        group, by = next(fits, (Group(sorted(supports[k])), HERE))
        if not group.cones:
            groups.append(group)
        group.cones.append(Wire(k, by))
    return groups


def _tabulate(ops: Sequence[Op], wires: Sequence[Wire], cells: Sequence[Cell]) -> list[int]:
    wanted: defaultdict[int, set[Offset]] = defaultdict(set)
    for source, at in wires:
        wanted[source].add(at)
    for k in reversed(range(max(wanted) + 1)):
        for source, offset in ops[k].inputs if k in wanted else ():
            wanted[source] |= {at.plus(offset) for at in wanted[k]}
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
    """A gate's truth table over inputs as they are held, with the sign that gives 0 on zeros."""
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
    return op._replace(inputs=tuple(Wire(numbers.get(i, i), at) for i, at in op.inputs))


def work_of_one_plan(rule: Rule) -> int:
    """Roughly the least that `minimised` can cost."""
    cells = max(map(len, _supports(rule.ops).values()), default=0)
    return rule.gates * min(rule.gates, MOST_REUSED) * weight(cells) // 2


def minimised(rule: Rule, effort: int) -> Rule:
    """The same function of the same coins, with its tables rebuilt. It is not always smaller.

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
    numbers = {k: place for place, k in enumerate(sorted(extents(ops, outputs.values())))}
    result = copy(rule)
    result.ops = tuple(_rewired(ops[k], numbers) for k in numbers)
    result.outputs = {name: numbers[k] for name, k in outputs.items()}
    result.digest = f"{rule.digest} minimised with effort {effort}"
    return result
