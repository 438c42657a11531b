"""This module writes bits in the notation.

A coin that is read twice is named where it first appears.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

from majorca.rules import logic
from majorca.rules.thresholds import Threshold

_LONGEST = 2000  # cells and coins read; a shared gate is written out for each of its readers
_BINDING = {"|": 1, "^": 2, "&": 3}
_TIGHT = 4


class _Text:
    """This holds the text of an expression, and how tightly its last operator binds."""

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
    """Write a gate as `majority` or `where` if it is one, and otherwise with operators."""
    if len(inputs) == 3:
        if table == logic.MAJORITY:
            return _Text(f"majority({', '.join(each.text for each in inputs)})")
        for a, b, c in permutations(range(3)):
            if table == logic.tabulate(3, lambda k: k >> (b if k >> a & 1 else c)):  # noqa: B023
                return _Text(f"where({inputs[a].text}, {inputs[b].text}, {inputs[c].text})")
    return logic.apply(table, inputs, _Text("0"))


def _at(text: str, bit: Any) -> str:
    """Add a bit's offset to its text."""
    steps = re.sub(r"(, 0)+$", "", ", ".join(map(str, bit.offset)))
    return f"{text}[{steps}]" if any(bit.offset) else text


def _neighbours(of: str) -> str:
    return "neighbours()" if of == "s" else f"neighbours(of={of})"


def pick_text(of: str, with_own: bool) -> str:
    return f"pick({_neighbours(of)}{f' + [{of}]' * with_own})"


def threshold_text(label: Threshold, inputs: Sequence[str]) -> str:
    """Write a threshold as a comparison, given the text of each of its inputs."""
    counted = len(label.around)
    names = [f"count({_neighbours(text)})" for text in inputs[:counted]]
    names += [text if text.isidentifier() else f"({text})" for text in inputs[counted:]]
    weights = label.around + label.here
    terms = [name if weight == 1 else f"{weight} * {name}" for weight, name in zip(weights, names)]
    if label.per_degree:
        size, sign = abs(label.per_degree), "-" * (label.per_degree < 0)
        terms.append(f"{sign}degree" if size == 1 else f"{sign}{size} * degree")
    return f"{' + '.join(terms).replace('+ -', '- ')} >= {-label.constant}"


class _Writer:
    """A writer puts `<k>` for coin k at first, as it cannot yet tell how often the coin is read."""

    def __init__(self) -> None:
        self._coins: list[Any] = []  # their labels, in the order in which they were met
        self._picks: set[str] = set()
        self._reads = 0

    def write(self, bit: Any) -> _Text:
        """Return the text of a bit, or raise `OverflowError` once too much has been written."""
        self._reads += 1
        if self._reads > _LONGEST:
            raise OverflowError
        if bit.constant is not None:
            return _Text(str(int(bit.constant)))
        writers = {"gate": self._write_gate, "threshold": self._write_sum, "pick": self._write_pick}
        text = writers.get(bit.node.kind, self._write_leaf)(bit)
        return ~text if bit.negated else text

    def _write_sum(self, bit: Any) -> _Text:
        inputs = [self.write(each).text for each in bit.node.inputs]
        return _Text(_at(f"({threshold_text(bit.node.label, inputs)})", bit))

    def _write_pick(self, bit: Any) -> _Text:
        of, first_coin, *_ = bit.node.inputs
        if first_coin.node.key in self._picks:
            raise OverflowError  # written twice, it would read as two picks
        self._picks.add(first_coin.node.key)
        return _Text(_at(pick_text(self.write(of).text, bit.node.label), bit))

    def _write_gate(self, bit: Any) -> _Text:
        """Write a gate with its inputs in the order of their offsets, and its table to match."""
        inputs = bit.node.inputs
        order = sorted(range(len(inputs)), key=lambda i: inputs[i].place[1:])
        positions = [order.index(i) for i in range(len(inputs))]
        table = logic.tabulate(
            len(inputs), lambda row: bit.node.label >> logic.index(row >> at for at in positions)
        )
        return _gate(table, [self.write(inputs[i].shift(bit.offset)) for i in order])

    def _write_leaf(self, bit: Any) -> _Text:
        node = bit.node
        if node.kind == "coin":
            if node.label not in self._coins:
                self._coins.append(node.label)
            name = f"<{self._coins.index(node.label)}>"
        else:
            name = _name(node)
        return _Text(_at(name, bit))

    def spell_coins(self, text: str) -> str:
        """Replace each `<k>` by its coin, or by the coin's name after its first reading."""
        for k, (_, chance) in enumerate(self._coins):
            mark = f"<{k}>"
            coin = f"coin({chance!r})" if isinstance(chance, str) else f"coin({chance})"
            first = coin if text.count(mark) == 1 else f"(c{k} := {coin})"
            text = text.replace(mark, first, 1).replace(mark, f"c{k}")
        return text


def expressions(bits: Mapping[str, Any]) -> dict[str, str]:
    """Return the text of each bit, or an empty dict if that would be too long to read."""
    writer = _Writer()
    try:
        lines = "\n".join(writer.write(bit).text for bit in bits.values())
    except (OverflowError, RecursionError):
        return {}
    return dict(zip(bits, writer.spell_coins(lines).split("\n")))


def _name(node: Any) -> str:
    return {"plane": node.label, "own": "s"}.get(node.kind, f"{node.kind}({node.label!r})")
