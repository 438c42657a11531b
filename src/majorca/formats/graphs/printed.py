"""Reads a list in brackets, as JSON has it or as a program prints it, into a table.

[[0, 1], [1, 2]]                    [(0, 1, {'weight': 4}), (1, 2, {})]
A = [0 1; 1 0];                     [{"source": "a", "target": "b"}]
"""

import json
import re
from typing import Any

from majorca.common.errors import MajorcaError, quote
from majorca.formats.graphs.columns import named_ends
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import Table, data_lines, trimmed
from majorca.formats.text import nested
from majorca.formats.text.fields import Row

_OPENING = re.compile(r"(?:[\w.]+\s*(?:=|<-)\s*)?(?:[\[{(]|(?:[\w.]*array|[\w.]*matrix|tensor)\()")
# NetworkX names the nodes of a grid by tuples, so its edges are (0, 0) (0, 1).
_TUPLE_NODES = re.compile(r"\([^()]*\)\s+(?:\S+\s+)?\(")
_TUPLES = re.compile(r"\s*(?:[\w.]+\s*=\s*)?(?:[\[{]\s*)?\(")
_NOT_A_LIST = "save a list of pairs, or a matrix, or else save the graph as GraphML"


def matches(text: str) -> bool:
    lines = data_lines(text[: 1 << 16].split("\n"), [])
    first = lines[0][1].strip() if lines else ""
    return bool(_OPENING.match(first)) and not _TUPLE_NODES.match(first)


def _unquoted(value: Any) -> Any:
    """Take the quotes off the tokens that `nested` gives."""
    if isinstance(value, list):
        return [_unquoted(item) for item in value]
    if isinstance(value, dict):
        return {key: _unquoted(item) for key, item in value.items()}
    return value[1:-1] if value[:1] in ("'", '"') else value


def _value(text: str, request: Request) -> Any:
    """Return the nested lists in a text, with every number as it is spelled."""
    try:
        return json.loads(
            text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object
        )
    except (json.JSONDecodeError, RecursionError):
        pass
    statements = nested.statements_of(text, request.guesses)
    for statement in statements:
        if not isinstance(statement.value, list | dict):
            raise MajorcaError(
                f"line {statement.line} ({quote(statement.name)}) is no list in brackets"
            )
    values = [_unquoted(statement.value) for statement in statements]
    if len(values) == 1:
        return values[0]
    for statement, value in zip(statements[1:], values[1:]):
        if statement.name or (isinstance(value, list) and value and isinstance(value[0], list)):
            raise MajorcaError(f"line {statement.line} begins a second list: give one graph")
    return values  # a row on each line


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise MajorcaError("an object has the same key twice")
    return found


def _field(value: Any, item: int) -> str:
    if isinstance(value, dict) or value == []:  # NetworkX's attributes, which may be empty
        value = dict(value).get("weight", "1")
    if isinstance(value, list | dict):
        raise MajorcaError(f"item {item} has a list in place of a node or a number: {_NOT_A_LIST}")
    return "" if value is None else str(value)


def _records(value: list[dict[str, Any]]) -> Table:
    """Make a table of objects such as {"source": 0, "target": 1}, whose keys are its header."""
    keys = list(dict.fromkeys(key for record in value for key in record))
    rows = [Row(k, [_field(each.get(key), k) for key in keys]) for k, each in enumerate(value, 1)]
    if not named_ends(keys):
        raise MajorcaError(f"the objects have no keys source and target: {_NOT_A_LIST}")
    return Table(trimmed([Row(0, keys), *rows]), "item", form="edges")


def table_of(text: str, request: Request) -> Table:
    value = _value(text, request)
    if isinstance(value, dict) and len(value) == 1:  # as in {"edges": [...]}
        (value,) = value.values()
    if isinstance(value, dict):
        is_node_link = "nodes" in value and ("links" in value or "edges" in value)
        what = "node-link JSON" if is_node_link else "an object with several keys"
        raise MajorcaError(f"this is {what}, which is not read: {_NOT_A_LIST}")
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        return _records(value)
    if not isinstance(value, list) or not all(isinstance(item, list) and item for item in value):
        raise MajorcaError(f"the brackets hold no list of filled rows: {_NOT_A_LIST}")
    has_attributes = any(isinstance(item[-1], dict) or item[-1] == [] for item in value)
    are_tuples = bool(_TUPLES.match(text)) and all(len(item) <= 3 for item in value)
    form = "edges" if are_tuples or has_attributes else None
    if len(value) == 2 and len(value[0]) == len(value[1]) > 2 and not form:
        if len(value[0]) == 3:
            request.guesses.append("each of the two lists was taken as an edge and its weight")
        elif request.choices.form in (None, "edges"):
            request.guesses.append("there are two lists, so each gives one end of every edge")
            value, form = list(zip(*value)), "edges"
    rows = [Row(k, [_field(each, k) for each in item]) for k, item in enumerate(value, 1)]
    return Table(trimmed(rows), "item", form=form)
