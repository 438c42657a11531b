"""Whether a scheme file looks up or down as written, whatever the values of its parameters."""

import ast
from collections.abc import Collection, Iterable, Mapping

from majorca.schemes.expressions import Expression

Definitions = Mapping[str, Collection[Expression]]


def _is_zero(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and node.value == 0


def _argument(call: ast.Call, position: int, name: str) -> ast.expr | None:
    named = (keyword.value for keyword in call.keywords if keyword.arg == name)
    return call.args[position] if position < len(call.args) else next(named, None)


def _leaves_the_row(offset: ast.expr | None, definitions: Definitions) -> bool:
    match offset:
        case ast.Name(id=name) if name in definitions:
            return any(_leaves_the_row(each.tree, definitions) for each in definitions[name])
        case ast.Name(id="up" | "down"):
            return True
        case ast.Tuple(elts=[_, dy]) | ast.List(elts=[_, dy]):
            return not _is_zero(dy)
        case ast.IfExp(body=first, orelse=second):
            return _leaves_the_row(first, definitions) or _leaves_the_row(second, definitions)
    return False


def _looks_vertically(node: ast.AST, definitions: Definitions) -> bool:
    match node:
        case ast.Subscript(slice=offset):
            return _leaves_the_row(offset, definitions)
        case ast.Call(func=ast.Name(id="move")):
            return _leaves_the_row(_argument(node, 0, "direction"), definitions)
        case ast.Call(func=ast.Name(id="tile"), args=[ast.Constant(value=str(pattern))]):
            return "/" in pattern
        case ast.Call(func=ast.Name(id="box" | "diamond")):
            rows = _argument(node, 1, "ry") or _argument(node, 0, "rx")
            return rows is None or not _is_zero(rows)
    return False


def may_be_2d(
    applied: Iterable[Expression], definitions: Definitions, parameters: Collection[str]
) -> bool:
    """Whether the rules use a parameter, and are written with a look up or down.

    The circuit cannot tell, since `coin(0)` or a weight of 0 drops whatever it guards.
    """
    used, names = list(applied), set[str]()
    for expression in used:  # grows as names are met
        for name in set(expression.names) - names:
            names.add(name)
            used += definitions.get(name, ())
    nodes = (node for expression in used for node in ast.walk(expression.tree))
    return not names.isdisjoint(parameters) and any(
        _looks_vertically(node, definitions) for node in nodes
    )
