"""Finds how many dimensions a scheme file has as written, whatever its parameters' values."""

import ast
from collections.abc import Collection, Iterable, Mapping

from majorca.rules.expressions import Expression

Definitions = Mapping[str, Collection[Expression]]


def _is_zero(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and node.value == 0


def _argument(call: ast.Call, position: int, name: str) -> ast.expr | None:
    named = (keyword.value for keyword in call.keywords if keyword.arg == name)
    return call.args[position] if position < len(call.args) else next(named, None)


def _of_offset(offset: ast.expr | None, definitions: Definitions) -> int:
    match offset:
        case ast.Name(id=name) if name in definitions:
            return max(
                (_of_offset(each.tree, definitions) for each in definitions[name]), default=1
            )
        case ast.Name(id="up" | "down"):
            return 2
        case ast.Tuple(elts=steps) | ast.List(elts=steps):
            return max((k for k, step in enumerate(steps[:3], 1) if not _is_zero(step)), default=1)
        case ast.IfExp(body=first, orelse=second):
            return max(_of_offset(first, definitions), _of_offset(second, definitions))
    return 1


def _of_neighbourhood(call: ast.Call, is_box: bool) -> int:
    if is_box:
        layers = _argument(call, 2, "rz")
        is_deep = layers is not None and not _is_zero(layers)
    else:
        is_deep = getattr(_argument(call, 1, "dimensions"), "value", 2) == 3
    rows = (_argument(call, 1, "ry") if is_box else None) or _argument(call, 0, "rx")
    if is_deep:
        return 3
    return 1 if rows is not None and _is_zero(rows) else 2


def _of_node(node: ast.AST, definitions: Definitions) -> int:
    match node:
        case ast.Subscript(slice=offset):
            return _of_offset(offset, definitions)
        case ast.Call(func=ast.Name(id="move")):
            return _of_offset(_argument(node, 0, "direction"), definitions)
        case ast.Call(func=ast.Name(id="tile"), args=[ast.Constant(value=str(pattern))]):
            return 3 if "|" in pattern else 2 if "/" in pattern else 1
        case ast.Call(func=ast.Name(id="neighbours")):
            return 2
        case ast.Call(func=ast.Name(id="box" | "diamond" as word)):
            return _of_neighbourhood(node, word == "box")
    return 1


def written_dimensions(
    applied: Iterable[Expression], definitions: Definitions, parameters: Collection[str]
) -> int:
    """Return the dimensions of the offsets in the rules' text, or 1 if they use no parameter.

    The circuit cannot tell, since `coin(0)` or a weight of 0 drops whatever it guards.
    """
    used, names = list(applied), set[str]()
    for expression in used:  # grows as names are met
        for name in set(expression.names) - names:
            names.add(name)
            used += definitions.get(name, ())
    nodes = (node for expression in used for node in ast.walk(expression.tree))
    if names.isdisjoint(parameters):
        return 1
    return max((_of_node(node, definitions) for node in nodes), default=1)
