"""Writes scheme files, so that a scheme built in Python or found by search can be stored as text."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from majorca.rules.rule import Rule, Wire


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Decimal):
        return str(value)
    # JSON's strings and numbers are also TOML's.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _lines(entries: Mapping[str, Any]) -> str:
    return "".join(
        f"{key} = {_value(value)}\n" for key, value in entries.items() if value is not None
    )


def dump(document: Mapping[str, Any]) -> str:
    """A scheme file's text. Keys must be plain names."""
    tables = {key: value for key, value in document.items() if isinstance(value, Mapping)}
    text = _lines({k: v for k, v in document.items() if k not in tables and k != "phases"})
    text += "".join(f"\n[{key}]\n{_lines(entries)}" for key, entries in tables.items() if entries)
    return text + "".join(f"\n[[phases]]\n{_lines(phase)}" for phase in document.get("phases", ()))


def spell(rule: Rule, prefix: str) -> tuple[dict[str, str], dict[str, str]]:
    """Named values, and an expression for each plane, that build the same circuit again."""
    values = {f"{prefix}c{k}": f"coin({p})" for k, p in enumerate(rule.coins)}

    def read(wire: Wire) -> str:
        kind, label, _ = rule.ops[wire.source]
        name = {"plane": label, "coin": f"{prefix}c{label}", "gate": f"{prefix}g{wire.source}"}[
            kind
        ]
        return f"{name}[{wire.dx},{wire.dy}]" if wire.dx or wire.dy else name

    for k, (kind, label, inputs) in enumerate(rule.ops):
        if kind == "gate":
            cells = ",".join(map(read, inputs[::-1]))
            values[f"{prefix}g{k}"] = f"wolfram({label},[{cells}])" if inputs else str(label)
    return values, {plane: f"{prefix}g{k}" for plane, k in rule.outputs.items()}
