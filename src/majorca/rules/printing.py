"""Writes bits in the notation. A coin that is read twice is named where it first appears."""

import re
from collections.abc import Mapping
from itertools import permutations
from typing import Any

from majorca.rules import logic

_LONGEST = 2000  # cells and coins read; a shared gate is written out for each of its readers
_BINDING = {"|": 1, "^": 2, "&": 3}
_TIGHT = 4


class _Text:
    """An expression, and how tightly its last operator binds."""

    def __init__(self, text: str, binding: int = _TIGHT) -> None:
        self.text, self.binding = text, binding

    def _within(self, binding: int) -> str:
        return self.text if self.binding in (binding, _TIGHT) else f"({self.text})"

    def _join(self, other: "_Text", operator: str) -> "_Text":
        binding = _BINDING[operator]
        return _Text(f"{self._within(binding)} {operator} {other._within(binding)}", binding)

    def __and__(self, other: "_Text") -> "_Text":
        return self._join(other, "&")

    def __or__(self, other: "_Text") -> "_Text":
        return self._join(other, "|")

    def __xor__(self, other: "_Text") -> "_Text":
        return self._join(other, "^")

    def __invert__(self) -> "_Text":
        text = self._within(_TIGHT)
        return _Text(text[1:] if text.startswith("~") else f"~{text}")


def _gate(table: int, inputs: list[_Text]) -> _Text:
    if len(inputs) == 3:
        if table == logic.MAJORITY:
            return _Text(f"majority({', '.join(each.text for each in inputs)})")
        for a, b, c in permutations(range(3)):
            if table == logic.tabulate(3, lambda k: k >> (b if k >> a & 1 else c)):  # noqa: B023
                return _Text(f"where({inputs[a].text}, {inputs[b].text}, {inputs[c].text})")
    return logic.apply(table, inputs, _Text("0"))


def expressions(bits: Mapping[str, Any]) -> dict[str, str]:
    """The text of each bit, or nothing if that would be too long to read."""
    coins: list[Any] = []
    reads = 0

    def write(bit: Any) -> _Text:
        nonlocal reads
        node, reads = bit.node, reads + 1
        if reads > _LONGEST:
            raise OverflowError
        if bit.constant is not None:
            return _Text(str(int(bit.constant)))
        if node.kind == "gate":
            inputs = sorted(enumerate(node.inputs), key=lambda item: item[1].place[1:])
            order = [k for k, _ in inputs]
            table = logic.tabulate(
                len(order),
                lambda k: node.label >> logic.index(k >> order.index(i) for i in range(len(order))),
            )
            text = _gate(table, [write(each.shift(bit.offset)) for _, each in inputs])
        else:
            if node.kind == "coin" and node.label not in coins:
                coins.append(node.label)
            name = f"<{coins.index(node.label)}>" if node.kind == "coin" else _name(node)
            steps = re.sub(r"(, 0)+$", "", ", ".join(map(str, bit.offset)))
            text = _Text(f"{name}[{steps}]" if any(bit.offset) else name)
        return ~text if bit.negated else text

    try:
        whole = "\n".join(write(bit).text for bit in bits.values())
    except (OverflowError, RecursionError):
        return {}
    for k, (_, chance) in enumerate(coins):
        made = f"coin({chance!r})" if isinstance(chance, str) else f"coin({chance})"
        whole = whole.replace(
            f"<{k}>", made if whole.count(f"<{k}>") == 1 else f"(c{k} := {made})", 1
        )
        whole = whole.replace(f"<{k}>", f"c{k}")
    return dict(zip(bits, whole.split("\n")))


def _name(node: Any) -> str:
    return {"plane": node.label, "own": "s"}.get(node.kind, f"{node.kind}({node.label!r})")
