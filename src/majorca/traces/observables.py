"""Turns the expressions of a trace into one rule, which writes each into a plane of its own."""

from collections.abc import Iterable, Mapping
from typing import Any

from majorca.common.errors import MajorcaError, at, quote
from majorca.common.shapes import Shape
from majorca.engine.base import Observables
from majorca.plans.graphs import rule_for_graph
from majorca.plans.plan import Plan
from majorca.rules.bits import ANSWER, Bit, answer, as_bit, s, where
from majorca.rules.counts import count
from majorca.rules.expressions import Expression
from majorca.rules.neighbours import degree, neighbours
from majorca.rules.rule import Rule, own_is_s
from majorca.rules.tiles import check_tiles, tiles_among
from majorca.schemes.files.definitions import Definitions
from majorca.schemes.files.document import read_document
from majorca.schemes.scheme import Scheme

MAX_EXPRESSIONS = 32


def usual_expressions(plans: Iterable[Plan]) -> dict[str, Any]:
    """Return the density, and the pairs along rows or the nodes that meet the other value."""
    if all(plan.space.graph is None for plan in plans):
        return {"density": s, "pairs_00": ~s & ~s[1, 0], "pairs_11": s & s[1, 0]}
    ones = count(neighbours())
    return {"density": s, "at_border": where(s, ones < degree, ones > 0)}


def named_expressions(of: Any) -> dict[str, Any]:
    """Return the expressions by name. Text that is given without a name is its own name."""
    of = [of] if isinstance(of, str) else of
    if isinstance(of, list | tuple) and all(isinstance(text, str) for text in of):
        of = {text: text for text in of}
    if not isinstance(of, Mapping) or not all(isinstance(name, str) and name for name in of):
        raise MajorcaError("`of` gives each expression a name, as in {'pairs': 's & s[1,0]'}")
    if not 1 <= len(of) <= MAX_EXPRESSIONS:
        raise MajorcaError(f"a trace follows 1 to {MAX_EXPRESSIONS} expressions, not {len(of):,}")
    return dict(of)


def _bits(expressions: Mapping[str, Any], scheme: Scheme, shape: Shape) -> dict[str, Bit]:
    """Evaluate each expression to a bit. Text may use every name that the scheme's file defines."""
    bits: dict[str, Bit] = {}
    definitions = None
    for name, value in expressions.items():
        key = f"expression {quote(name)}"
        if isinstance(value, str):
            if definitions is None:
                document = read_document(scheme.definition)
                definitions = Definitions(document, scheme.settings, {}, shape)
                definitions.define_all()
                definitions.values.setdefault("answer", answer)  # a file's own meaning wins
            with at(key):
                expression = Expression(value)
            value = definitions.bit(key, expression)
        with at(key):
            bits[key if key not in bits else f"{key}, number {len(bits) + 1}"] = as_bit(value)
    return bits


def make_observables(expressions: Mapping[str, Any], scheme: Scheme, plan: Plan) -> Observables:
    prefix = "_" * max(map(len, plan.planes))  # so that no plane of the plan has such a name
    outputs: dict[str, Bit] = {}
    with at(scheme.name):
        for key, bit in _bits(expressions, scheme, plan.shape).items():
            with at(key):
                _check(Rule(bit), plan)
            outputs[f"{prefix}{len(outputs)}"] = own_is_s(bit)
        rule = Rule(**outputs)
        if plan.space.graph is not None:
            rule = rule_for_graph(rule, plan.space)
    reads = tuple(name for name in plan.planes if name == "s" or name in rule.planes)
    reads += (*tiles_among(rule.planes), *rule.planes & {ANSWER})
    return Observables(rule, tuple(outputs), tuple(dict.fromkeys(reads)))


def _check(rule: Rule, plan: Plan) -> None:
    if rule.coins:
        raise MajorcaError(
            "it tosses a coin, but a trace only reads the lattice: "
            "to follow a coin, have a rule write it into a plane"
        )
    if plan.space.graph is not None:
        rule_for_graph(rule, plan.space)
    check_tiles(tiles := tiles_among(rule.planes), plan.shape)
    if ANSWER in rule.planes:
        plan.task.check_answer_in_cells()
    if unknown := rule.planes - {*plan.planes, *tiles, ANSWER}:
        raise MajorcaError(f"the scheme has no plane {quote(min(unknown))}")
