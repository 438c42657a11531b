"""This module proves things of a circuit, for lattices of every size.

A circuit may read too many cells to try all their values. So the proofs work on cuts: a cut is a
set of bits inside the circuit that determines the output. What holds for all values of a cut
holds for all lattices.
"""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import round_up
from majorca.common.shapes import Offset, Shape
from majorca.rules import logic
from majorca.rules.bits import Bit, Place, as_bit, s
from majorca.rules.chance import coin
from majorca.rules.deferred import DeferredTable
from majorca.rules.evaluation import roll, rolling_on
from majorca.rules.rule import Rule, apply_rule
from majorca.rules.tiles import is_tile, period, spread_tile, tiles_among

_MOST_ENUMERATED = 18
_MOST_EXPANSIONS = 2000
_MOST_TILED_CELLS = 1 << 16

Cut = dict[Place, Bit]
Gates = list[tuple[Bit, list[Bit]]]  # each with its inputs, from the output down to a cut


def _table_over(bit: Bit, cut: Cut, gates: Gates) -> NDArray[np.bool_]:
    """Return the truth table of a bit over a cut, given the gates between them."""
    rows = np.arange(1 << len(cut))
    values = {place: (rows >> k & 1) == 1 for k, place in enumerate(cut)}
    zero = np.zeros(len(rows), bool)
    for top, inputs in reversed(gates):
        values[top.place] = logic.apply(top.node.label, [values[b.place] for b in inputs], zero)
    return values.get(bit.place, zero) ^ bit.negated


def _depths(bit: Bit) -> dict[str, int]:
    """Return, by each node's key, the most gates on a path from it down to a cell or a coin."""
    depth: dict[str, int] = {}
    stack = [bit.node]
    while stack:
        waiting = [b.node for b in stack[-1].inputs if b.node.key not in depth]
        if not waiting:
            node = stack.pop()
            below = node.inputs if node.kind == "gate" else ()  # a choice could be anything
            depth[node.key] = max((depth[b.node.key] + 1 for b in below), default=0)
        stack += waiting
    return depth


def _cuts(bit: Bit) -> Iterable[tuple[Cut, Gates]]:
    """Yield ever deeper cuts beneath a bit, each with the gates above it.

    The last cut holds only cells and coins, unless the circuit is too large to follow so far.
    """
    depth = _depths(bit)
    cut = {} if bit.constant is not None else {bit.place: bit}
    gates: Gates = []
    while len(gates) < _MOST_EXPANSIONS:
        yield cut, gates
        deepest = max((depth[place[0]] for place in cut), default=0)
        if not deepest:
            return
        for top in [cut.pop(place) for place in list(cut) if depth[place[0]] == deepest]:
            inputs = [b.shift(top.offset) for b in top.node.inputs]
            cut.update({b.place: b for b in inputs})
            gates.append((top, inputs))


def _output(rule: Rule, before: Bit) -> Bit:
    return rule.build({"s": before}, [coin(p) for p in rule.coins])["s"]


@lru_cache(maxsize=256)
def keeps_uniform(rule: Rule, value: int) -> bool | None:
    """Say whether `s` stays all `value`, whatever the coins and other planes.

    Return None if the circuit is too wide to tell.
    """
    if isinstance(rule, DeferredTable):
        return rule.entries[-1 if value else 0] == value
    return always_is(_output(rule, as_bit(value)), value)


def same_function(first: Rule, second: Rule) -> bool:
    """Say whether two circuits are proved to give the same planes from the same planes and coins."""
    if first.coins != second.coins or first.outputs.keys() != second.outputs.keys():
        return False
    coins = [coin(p) for p in first.coins]
    ours, theirs = first.build({}, coins), second.build({}, coins)
    return all(always_is(ours[name] ^ theirs[name], 0) for name in ours)


def always_is(bit: Bit, value: int) -> bool | None:
    """Say whether a bit always has this value, or return None if the circuit is too wide to tell."""
    for cut, gates in _cuts(bit):
        if len(cut) <= _MOST_ENUMERATED:
            possible = _possible_rows(cut)
            table = _table_over(bit, cut, gates)
            outputs = table if possible is None else table[possible]
            if (outputs == value).all():
                return True
            if _is_complete(cut):
                return None if possible is None else False
    return None


def _possible_rows(cut: Cut) -> NDArray[np.bool_] | None:
    """Mark the rows of a cut's table whose values of the tiles occur at some cell.

    Return None if there are too many cells to try.
    """
    bits = enumerate(cut.values())
    tiled = {k: bit for k, bit in bits if bit.node.kind == "plane" and is_tile(bit.node.label)}
    shape = period(bit.node.label for bit in tiled.values())
    if shape.cells > _MOST_TILED_CELLS:
        return None
    shown = np.zeros(shape.axes, np.int64)
    for k, bit in tiled.items():
        shown |= roll(spread_tile(bit.node.label, shape), bit.offset, shape).astype(np.int64) << k
    tile_bits = sum(1 << k for k in tiled)
    return np.isin(np.arange(1 << len(cut)) & tile_bits, shown)


def _is_complete(cut: Cut) -> bool:
    """Say whether a cut has no gate left in it, so that it can go no deeper."""
    return all(bit.node.kind != "gate" for bit in cut.values())


def _balanced(table: NDArray[np.bool_], cut: Cut) -> bool:
    """Say whether the output's polynomial, summed over a torus, leaves just the sum of `s`.

    Monomials that are translates of each other have equal sums, so their coefficients must cancel.
    """
    coefficients = table.astype(np.int64)
    for k in range(len(cut)):
        pairs = coefficients.reshape(-1, 2, 1 << k)
        pairs[:, 1] -= pairs[:, 0]
    sums: Counter[tuple[Place, ...]] = Counter({(s.place,): -1})
    for monomial in np.flatnonzero(coefficients).tolist():
        factors = [cut[place] for k, place in enumerate(cut) if monomial >> k & 1]
        factors.sort(key=lambda bit: bit.place)
        shape = tuple(bit.shift(-factors[0].offset).place for bit in factors)
        sums[shape] += int(coefficients[monomial])
    return not any(sums.values())


@lru_cache(maxsize=256)
def conserves_ones(rule: Rule) -> bool | None:
    """Say whether the number of ones in `s` never changes.

    Return None if the circuit is too wide to tell.
    """
    after = _output(rule, s)
    for cut, gates in _cuts(after):
        complete = _is_complete(cut)
        if len(cut) <= (_MOST_ENUMERATED if complete else 10):
            if _balanced(_table_over(after, cut, gates), cut):
                return True
            # A tile counts as any plane here, so an imbalance may be one that it never shows.
            if complete and not tiles_among(rule.planes):
                return False
    # One cell alone on a lattice of its opposite often shows the change.
    return None if _keeps_lone_cells(rule) else False


def _keeps_lone_cells(rule: Rule) -> bool:
    """Say whether a lone 1 among zeros, and a lone 0 among ones, keep their count for one step."""
    tiles = tiles_among(rule.planes)
    unit = period(tiles)
    if unit.cells > _MOST_TILED_CELLS:
        return True
    # Take the least lattice of whole tiles that holds the rule's neighbourhood.
    reaches = Offset(*rule.reach)
    shape = Shape(*(round_up(2 * reach + 1, side) for side, reach in zip(unit, reaches)))
    zero = np.zeros(shape.axes, bool)
    fixed = {name: spread_tile(name, shape) for name in tiles}
    for value in (False, True):
        before = zero | value
        before.flat[0] = not value
        planes = dict.fromkeys(rule.planes, zero) | fixed | {"s": before}
        after = apply_rule(
            rule, planes, [zero] * len(rule.coins), lambda *_: zero, rolling_on(shape)
        )
        if after["s"].sum() != before.sum():
            return False
    return True
