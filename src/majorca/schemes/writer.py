"""Writes scheme files, so that a scheme built in Python or found by search can be stored as text."""

from collections.abc import Mapping
from typing import Any

import tomli_w

from majorca.rules.evaluation import Wire
from majorca.rules.rule import Rule


def dump(document: Mapping[str, Any]) -> str:
    """A scheme file's text, without the keys that are None or empty tables."""

    def given(table: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if value is not None and value != {}}

    head = given({**document, "phases": None})
    phases = (f"\n[[phases]]\n{tomli_w.dumps(given(each))}" for each in document.get("phases", ()))
    return tomli_w.dumps(head) + "".join(phases)


def spell(rule: Rule, prefix: str) -> tuple[dict[str, str], dict[str, str]]:
    """Named values, and an expression for each plane, that build the same circuit again."""
    values = {f"{prefix}c{k}": f"coin({p})" for k, p in enumerate(rule.coins)}

    def read(wire: Wire) -> str:
        kind, label, _ = rule.ops[wire.source]
        name = {"plane": label, "coin": f"{prefix}c{label}"}.get(kind, f"{prefix}g{wire.source}")
        return f"{name}[{','.join(map(str, wire.offset))}]" if any(wire.offset) else name

    for k, (kind, label, inputs) in enumerate(rule.ops):
        if kind == "gate":
            cells = ",".join(map(read, inputs[::-1]))
            values[f"{prefix}g{k}"] = f"wolfram({label},[{cells}])" if inputs else str(label)
    return values, {plane: f"{prefix}g{k}" for plane, k in rule.outputs.items()}
