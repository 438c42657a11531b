"""Reads a scheme file again, so that the chances that its parameters give stay as arithmetic.

The player can then change a parameter without building the circuits again. Each such chance is put
in quotes, and a coin keeps quoted arithmetic as it is:

    mix((eta, a), (1 - eta, b))    becomes    mix(('eta', a), ('1 - eta', b))

A parameter that a rule uses in any other way, such as the k in `s[k]`, cannot be changed.
"""

import ast
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.rules import chance, tables
from majorca.rules.bits import Bit
from majorca.rules.expressions import NUMERIC
from majorca.rules.rule import Rule
from majorca.schemes.files.document import read_document
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.scheme import Scheme
from majorca.schemes.writer import dump


def _names_in(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


class _Quoting(ast.NodeTransformer):
    """Rewrites expressions, and collects in `unquoted` the names that are left in them."""

    def __init__(self, parameters: set[str]) -> None:
        self._parameters = parameters
        self.unquoted: set[str] = set()
        self.has_quoted = False

    def _quoted(self, node: ast.expr) -> ast.expr:
        names = _names_in(node).difference(NUMERIC)
        if not names & self._parameters or names - self._parameters:
            return node
        self.has_quoted = True
        return ast.Constant(ast.unparse(node))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(func=ast.Name(id="coin"), args=[p]):
                node.args = [self._quoted(p)]
            case ast.Call(func=ast.Name(id="asynchronous"), args=[rule, rate]):
                node.args = [rule, self._quoted(rate)]
            case ast.Call(func=ast.Name(id="table"), args=[_, ast.List() as entries]):
                entries.elts = [self._quoted(entry) for entry in entries.elts]
            case ast.Call(func=ast.Name(id="mix"), args=options):
                for option in options:
                    if isinstance(option, ast.Tuple | ast.List) and option.elts:
                        option.elts[0] = self._quoted(option.elts[0])
        for keyword in node.keywords:
            if keyword.arg in ("p", "rate"):
                keyword.value = self._quoted(keyword.value)
        return self.generic_visit(node)

    def rewritten(self, part: Any) -> Any:
        """Return a part of a file, with each expression in it rewritten."""
        if isinstance(part, dict):
            return {key: self.rewritten(value) for key, value in part.items()}
        if isinstance(part, list):
            return [self.rewritten(value) for value in part]
        if not isinstance(part, str):
            return part
        try:
            tree = ast.parse(f"({part}\n)", mode="eval")
        except SyntaxError:  # an inline form, which uses no parameter
            return part
        before = ast.dump(tree)
        tree = self.visit(tree)
        self.unquoted |= _names_in(tree)
        return part if ast.dump(tree) == before else ast.unparse(tree)

    def rewrite_phases(self, phases: list[dict[str, Any]]) -> None:
        for phase in phases:
            self.rewrite_phases(phase.get("phases", []))
            if "apply" in phase:
                phase["apply"] = self.rewritten(phase["apply"])


def _chances_of_halves(weights: Sequence[Any]) -> Iterator[str]:
    """Yield the chance of each coin of a mixture, in the order in which `mixture` tosses them."""
    if len(weights) > 1:
        half = len(weights) // 2
        first, total = (" + ".join(f"({w})" for w in part) for part in (weights[:half], weights))
        yield f"({first}) / ({total}) if {total} != 0 else 0"
        yield from _chances_of_halves(weights[:half])
        yield from _chances_of_halves(weights[half:])


def _mix(*options: tuple[Any, Bit | Rule]) -> Bit | Rule:
    weights = [weight for weight, _ in options]
    if not any(isinstance(weight, str) for weight in weights):
        return chance.mix(*options)
    chances = _chances_of_halves(weights)
    return chance.mixture([(1, rule) for _, rule in options], lambda _: chance.coin(next(chances)))


def _asynchronous(rule: Bit | Rule, rate: Any) -> Bit | Rule:
    return _mix((rate, rule), (f"1 - ({rate})" if isinstance(rate, str) else 1 - rate, Rule()))


def _table(cells: Any, entries: Any) -> Bit:
    if not isinstance(entries, list):
        return tables.table(cells, entries)
    result = tables.table(cells, [0 if isinstance(entry, str) else entry for entry in entries])
    for text in dict.fromkeys(entry for entry in entries if isinstance(entry, str)):
        result |= chance.coin(text) & tables.table(cells, [int(entry == text) for entry in entries])
    return result


def with_open_chances(scheme: Scheme) -> tuple[Scheme, set[str]]:
    """Return a scheme that runs as this one does, and the parameters that it cannot change."""
    if not (scheme.text and scheme.parameters):
        return scheme, set()
    try:
        with warnings.catch_warnings(action="ignore"):  # they came when the file was first read
            return _read_again(scheme)
    except (MajorcaError, RecursionError):  # such as too many coins
        return scheme, set(scheme.parameters)


def _read_again(scheme: Scheme) -> tuple[Scheme, set[str]]:
    document, quoting = read_document(scheme.text), _Quoting(set(scheme.parameters))
    for section in ("planes", "values", "rules"):
        document[section] = quoting.rewritten(document.get(section, {}))
    quoting.rewrite_phases(document.get("phases", []))
    fixed = scheme._names_behind(quoting.unquoted & set(scheme.parameters))
    if quoting.has_quoted:
        words = {"mix": _mix, "asynchronous": _asynchronous, "table": _table}
        scheme = parse_scheme(dump(document), scheme.origin, scheme.name, scheme.settings, words)
    return scheme, fixed & set(scheme.parameters)
