"""Turns a scheme into plain data, from which the player runs it at any size and T.

`views/player/scripts/types.js` describes the data. Arithmetic travels as a tree, never as text:

    T // 2 + 0.5      ["+", ["//", ["name", "T"], ["number", "2", "1"]], ["number", "1", "2"]]
"""

import ast
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.common.shapes import Offset
from majorca.plans.conditions import DECLARED
from majorca.plans.plan import Plan
from majorca.rules.expressions import NUMERIC, Expression, number
from majorca.rules.properties import keeps_uniform
from majorca.rules.rule import Rule, fuse
from majorca.rules.tiles import pattern_of
from majorca.schemes.files.open_chances import with_open_chances
from majorca.schemes.phases import Phase, groups
from majorca.schemes.scheme import Scheme

MAX_LIVE_CELLS = 2**21

Tree = list[Any]

_SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"},
    **{ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
    # On 0 and 1, these are the same as logic.
    **{ast.And: "min", ast.BitAnd: "min", ast.Or: "max", ast.BitOr: "max", ast.BitXor: "!="},
}
_UNKNOWN: Tree = ["unknown"]


def _constant(value: int | Fraction) -> Tree:
    """Return the tree for a number. It holds digits as text, since JSON's numbers are floats."""
    return ["number", str(int(value.numerator)), str(value.denominator)]


def as_tree(text: str) -> Tree:
    expression = Expression(text)

    def visit(node: ast.expr) -> Tree:
        match node:
            case ast.Constant():
                return _constant(number(expression.evaluate({}, part=node)))
            case ast.Name(id=name):
                return ["name", name]
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return visit(operand)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return ["-", _constant(0), visit(operand)]
            case ast.UnaryOp(operand=negated):
                return ["==", _constant(0), visit(negated)]
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _SIGNS:
                return [_SIGNS[type(op)], visit(left), visit(right)]
            case ast.BoolOp(op=logic, values=operands):
                return [_SIGNS[type(logic)], *map(visit, operands)]
            case ast.Compare(left=left, ops=ops, comparators=rest):
                sides = [visit(side) for side in (left, *rest)]
                signs = [_SIGNS.get(type(op), "unknown") for op in ops]
                return ["min", *map(list, zip(signs, sides, sides[1:]))]
            case ast.IfExp(test=test, body=then, orelse=otherwise):
                return ["if", visit(test), visit(then), visit(otherwise)]
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]) if name in NUMERIC:
                return [name, *map(visit, args)]
        return _UNKNOWN

    try:
        return visit(expression.tree)
    except (MajorcaError, RecursionError):
        # In a branch that this run did not take. The page says so if it needs the value.
        return _UNKNOWN


def as_circuit(rule: Rule) -> dict[str, Any]:
    chances: tuple[Fraction | str, ...] = rule.coins
    return {
        "ops": [
            [op.kind, op.label, [[source, list(offset)] for source, offset in op.inputs]]
            for op in rule.ops
        ],
        "outputs": list(rule.outputs.items()),
        "coins": [as_tree(p) if isinstance(p, str) else _constant(p) for p in chances],
    }


def _phase(phase: Phase, name: str, may_end: bool) -> dict[str, Any]:
    together, apart = [fuse(phase.rules)], phase.rules
    return {
        "name": name,
        "steps": as_tree(phase.steps),
        "rules": [as_circuit(rule) for rule in phase.rules],
        # On a torus, one rule may undo what another did. With a boundary, each must keep the state.
        "keepsOnTorus": [may_end and _all_keep(together, value) for value in (0, 1)],
        "keepsInBounds": [may_end and _all_keep(apart, value) for value in (0, 1)],
    }


def _all_keep(rules: Sequence[Rule], value: int) -> bool:
    return all(keeps_uniform(rule, value) for rule in rules)


def _groups(scheme: Scheme, names: list[str]) -> list[dict[str, Any]]:
    phases = scheme.written
    grouped = groups(phases)
    # A group may run no times, so the run ends at or after the last phase that is in no group.
    last_sure = max((members.start for members, times in grouped if times is None), default=0)
    return [
        {
            "times": as_tree("1" if times is None else times),
            "phases": [
                {"number": k + 1, **_phase(phases[k], names[k], k >= last_sure)} for k in members
            ],
        }
        for members, times in grouped
    ]


def live_program(written: Scheme, plan: Plan, start: Cells) -> dict[str, Any] | None:
    """Return None for a run that the player can only replay: its engine knows only plain grids."""
    if plan.space.graph is not None or plan.space.rewire or not plan.last.update.is_synchronous:
        return None
    scheme, fixed = with_open_chances(written)
    sized = scheme.on(plan.shape)
    rules = [sized._setup, *(rule for phase in sized.written for rule in phase.rules)]
    try:
        is_usual = scheme.plan_on(plan.shape).T == plan.T
    except MajorcaError:
        is_usual = False
    return {
        "name": scheme.name,
        "dimensions": scheme.dimensions,
        "resizable": scheme.resizing is None,
        "oddWidth": scheme.about.get("odd_width", ""),
        "mostCells": MAX_LIVE_CELLS,
        "givenT": None if is_usual else plan.T,
        "definitions": [
            [name, as_tree(text)]
            for name, text in {**scheme.parameters, "T": str(scheme.steps)}.items()
        ],
        "parameters": [
            {"name": name, "text": text, "isFixed": name in fixed, "isSet": name in scheme.settings}
            for name, text in scheme.parameters.items()
        ],
        "reach": [max(along) for along in zip(*(Offset(*rule.reach) for rule in rules))],
        "planes": list(scheme.planes),
        "tiles": [
            [name, np.array(pattern_of(name), np.uint8, ndmin=3).tolist()] for name in sized.tiles
        ],
        "setup": as_circuit(sized._setup),
        "groups": _groups(sized, [phase.name for phase in written.written]),
        "untilConsensus": plan.until_consensus,
        "byMajority": plan.task.verdict == "majority",
        "task": plan.task.name.partition(":")[0],
        "threshold": (plan.task.threshold or Fraction(0)).as_integer_ratio(),
        "noise": DECLARED["noise"].as_text(plan.conditions.noise),
        "boundary": plan.conditions.boundary,
        "conditions": replace(plan.conditions, noise=0.0, boundary="wrap").phrases(),
        "start": np.packbits(start).tobytes() if start.size <= MAX_LIVE_CELLS else None,
    }
