"""Writes scheme files, so that a scheme built in Python or found by search can be stored as text."""

import json
from collections.abc import Mapping
from typing import Any

from majorca.rules.rule import Rule, Wire


def toml_lines(entries: Mapping[str, Any]) -> str:
    """JSON's strings, numbers and lists are also TOML's."""
    return "".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n".replace("\x7f", "\\u007f")
        for key, value in entries.items()
        if value is not None
    )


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
