"""Writes scheme files, so that a scheme built in Python or found by search can be stored as text."""

from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from majorca.rules.evaluation import Wire
from majorca.rules.rule import Rule
from majorca.schemes.phases import Phase, groups


def dump(document: Mapping[str, Any]) -> str:
    """Return a scheme file's text, without the keys that are None or empty tables."""

    def given(table: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if value is not None and value != {}}

    head = given({**document, "phases": None})
    parts = [tomli_w.dumps(head)]
    for entry in document.get("phases", ()):
        parts.append("[[phases]]\n" + tomli_w.dumps(given({**entry, "phases": None})))
        parts += ["[[phases.phases]]\n" + tomli_w.dumps(given(p)) for p in entry.get("phases", ())]
    return "\n".join(parts)


def spell_scheme(setup: Rule, phases: Sequence[Phase]) -> dict[str, Any]:
    """Return the sections of a file that builds the same circuits again."""
    values, planes = spell(setup, "_")
    names = {rule: f"_{k}" for k, rule in enumerate(r for p in phases for r in p.rules)}
    rules = {}
    for rule, name in names.items():
        more, rules[name] = spell(rule, name)
        values |= more
    tables = [
        {"name": p.name, "apply": [names[r] for r in p.rules], "steps": p.steps, "until": p.until}
        for p in phases
    ]
    entries = [
        tables[own.start]
        if times is None
        else {"repeat": times, "phases": [tables[k] for k in own]}
        for own, times in groups(phases)
    ]
    return {"planes": planes, "values": values, "rules": rules, "phases": entries}


def spell(rule: Rule, prefix: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return named values, and an expression for each plane, that build the same circuit again."""
    values = {f"{prefix}c{k}": f"coin({p})" for k, p in enumerate(rule.coins)}

    def read(wire: Wire) -> str:
        kind, label, _ = rule.ops[wire.source]
        name = {"plane": label, "coin": f"{prefix}c{label}"}.get(kind, f"{prefix}g{wire.source}")
        return f"{name}[{','.join(map(str, wire.offset.spelled))}]" if any(wire.offset) else name

    for k, (kind, label, inputs) in enumerate(rule.ops):
        if kind == "gate":
            cells = ",".join(map(read, inputs[::-1]))
            values[f"{prefix}g{k}"] = f"wolfram({label},[{cells}])" if inputs else str(label)
    return values, {plane: f"{prefix}g{k}" for plane, k in rule.outputs.items()}
