"""Writes a small rule without coins in each inline form that can hold it."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import Cells
from majorca.rules import choices
from majorca.rules.bits import Bit
from majorca.rules.geometry import box, diamond, row
from majorca.rules.rule import Rule
from majorca.rules.tables import MAX_INPUTS


def _entries(rule: Rule, cells: list[Bit]) -> Cells | None:
    """Return the rule's table over some cells, or None if it reads any other cell."""
    rx, ry = (max(abs(cell.offset[axis]) for cell in cells) for axis in (0, 1))
    if rule.reach[0] > rx or rule.reach[1] > ry:
        return None
    whole_box = box(rx, ry)
    full = choices.tabulate(rule, (rx, ry)).reshape((2,) * len(whole_box))
    places = {cell.place for cell in cells}
    unread = tuple(k for k, cell in enumerate(whole_box) if cell.place not in places)
    return full.min(unread).ravel() if (full.min(unread) == full.max(unread)).all() else None


def _code(entries: Cells, sums: NDArray[Any]) -> int | None:
    """Return the number whose bit k is the output for the sum k, or None if sums do not decide it."""
    outputs = np.zeros(sums.max() + 1, np.uint8)
    outputs[sums] = entries
    if (outputs[sums] != entries).any():
        return None
    return sum(int(bit) << k for k, bit in enumerate(outputs))


def _forms_of(entries: Cells, place: str) -> dict[str, str]:
    """Return a table in each inline form that fits. `place` is the prefix of its neighbourhood."""
    bits, digits = "".join(map(str, entries)), choices.neighbourhoods(len(entries).bit_length() - 1)
    implied = "" if place.startswith("r") else place  # the length tells a row's radius
    forms = {
        "bits": f"bits:{implied}{bits}",
        "hex": f"hex:{implied}{int(bits, 2):0{len(bits) // 4}x}",
        "wolfram": f"wolfram:{place.removeprefix('r1:')}{int(bits[::-1], 2)}",
        "reversed": f"wolfram:{place}reversed:{int(bits, 2)}",
    }
    total, middle = digits.sum(1), digits[:, digits.shape[1] // 2]
    if (code := _code(entries, total)) is not None:
        forms["totalistic"] = f"totalistic:{place}{code}"
    if (code := _code(entries, 2 * total - middle)) is not None:
        forms["outer-totalistic"] = f"outer-totalistic:{place}{code}"
        born, survive = ("".join(str(k) for k in range(9) if code >> 2 * k + c & 1) for c in (0, 1))
        if implied:
            forms["life"] = f"B{born}/S{survive}{'' if place == 'moore:' else 'V'}"
    if implied:
        forms["map"] = "MAP" + base64.b64encode(np.packbits(entries).tobytes()).decode().rstrip("=")
    return forms


def spellings(rule: Rule) -> dict[str, str]:
    if (
        rule.coins
        or rule.planes - {"s"}
        or any(op.kind not in ("gate", "plane") for op in rule.ops)
    ):
        return {}
    if len(rule.reach) == 3:
        return {}
    radius = max(1, rule.reach[0])
    options = [("von-neumann:", diamond(1)), ("moore:", box(1))]
    if not any(rule.reach[1:]) and 2 * radius + 1 <= MAX_INPUTS:
        options = [(f"r{radius}:", row(radius))]
    for place, cells in options:
        if (entries := _entries(rule, cells)) is not None:
            return _forms_of(entries, place)
    return {}
