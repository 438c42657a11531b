"""Writes scheme files, so that a scheme built in Python or found by search can be stored as text."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from majorca.rules.evaluation import Wire
from majorca.rules.on_graphs import has_graph_form
from majorca.rules.printing import pick_text, threshold_text
from majorca.rules.rule import Rule
from majorca.rules.thresholds import Threshold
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


def _inline(rule: Rule, number: int) -> str:
    """Return an operation that reads only planes as one expression, which needs no named value."""
    kind, label, inputs = rule.ops[number]
    cells = ",".join(_inline(rule, wire.source) for wire in inputs[::-1])
    return label if kind == "plane" else f"wolfram({label},[{cells}])" if inputs else str(label)


def _picks(rule: Rule, prefix: str) -> tuple[dict[int, str | None], dict[int, str]]:
    """Return the text that stands in place of the picks' coins, and that of each pick's operation.

    A pick makes its own coins, so it is written where the first of them would be.
    """
    by_first_coin: defaultdict[int, list[int]] = defaultdict(list)
    coins: dict[int, str | None] = {}
    for k, op in enumerate(rule.ops):
        if op.kind == "pick":
            numbers = [rule.ops[wire.source].label for wire in op.inputs[1:]]
            by_first_coin[numbers[0]].append(k)
            coins |= dict.fromkeys(numbers)
    picks: dict[int, str] = {}
    for first, members in by_first_coin.items():
        of = ",".join(_inline(rule, rule.ops[k].inputs[0].source) for k in members)
        coins[first] = pick_text(f"[{of}]", rule.ops[members[0]].label)
        picks |= {k: f"{prefix}c{first}[{place}]" for place, k in enumerate(members)}
    return coins, picks


def _majority(label: Threshold, inputs: list[str]) -> str:
    """Write a majority that has no value at a tie, so that a graph on which it ties refuses it."""
    names = [f"neighbours(of={text})" for text in inputs[: len(label.around)]]
    weighted = zip(label.around + label.here, names + inputs[len(names) :])
    cells = [name for weight, name in weighted for _ in range(weight // 2)]
    surplus = int(label.constant) + 1 + sum(label.here) // 2  # of the cells that were constants
    return f"majority({','.join(cells + [str(int(surplus > 0))] * abs(surplus))})"


def spell(rule: Rule, prefix: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return named values, and an expression for each plane, that build the same circuit again."""
    rule = rule.as_written if has_graph_form(rule) else rule
    of_picks, picks = _picks(rule, prefix)
    coins = {k: f"coin({p})" for k, p in enumerate(rule.coins)} | of_picks
    values = {f"{prefix}c{k}": text for k, text in coins.items() if text}

    def read(wire: Wire) -> str:
        kind, label, _ = rule.ops[wire.source]
        name = {"plane": label, "coin": f"{prefix}c{label}"}.get(kind, f"{prefix}g{wire.source}")
        return f"{name}[{','.join(map(str, wire.offset.spelled))}]" if any(wire.offset) else name

    for k, (kind, label, inputs) in enumerate(rule.ops):
        if kind == "gate":
            cells = ",".join(map(read, inputs[::-1]))
            values[f"{prefix}g{k}"] = f"wolfram({label},[{cells}])" if inputs else str(label)
        elif kind == "threshold":
            write = _majority if label.is_untied else threshold_text
            values[f"{prefix}g{k}"] = write(label, [read(wire) for wire in inputs])
        elif kind == "pick":
            values[f"{prefix}g{k}"] = picks[k]
    return values, {plane: f"{prefix}g{k}" for plane, k in rule.outputs.items()}
