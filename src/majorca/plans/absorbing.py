"""Proves that an update keeps a uniform lattice as it is, so that a trial may end there.

Where no proof is found, the trial simply runs to its last step, and gives the same answer.
"""

from functools import lru_cache

import numpy as np

from majorca.common.shapes import Shape
from majorca.plans.updates import Update
from majorca.rules.bits import as_bit, gate, plane
from majorca.rules.properties import always_is, keeps_uniform
from majorca.rules.rule import Rule
from majorca.rules.tiles import tiles_among
from majorca.rules.unrolling import unroll
from majorca.spaces.space import FIXED_ONE, Space

_MOST_KINDS_OF_CELL = 200


def _keeps_beside_other_value(rule: Rule, space: Space, value: int) -> bool:
    """Return whether a rule keeps a uniform lattice, though a boundary shows the other value."""
    circuit = unroll(rule)
    if "s" not in circuit.outputs:
        return True
    of_s = [read for read in circuit.reads if read.label == "s"]
    if space.rewire or not of_s or any(each.kind == "choice" for each in circuit.gates):
        return False

    # A lattice just wider than the rule has every kind of cell: corners, edges and the inside.
    widest = 2 * max(rule.reach) + 1
    small = Space(Shape(*(min(side, widest) for side in space.shape)), space.boundary)
    cells = np.stack([small.neighbours(read.offset) for read in of_s], axis=1)
    kinds = np.unique(np.where(cells < 0, cells == FIXED_ONE, value), axis=0).tolist()
    if len(kinds) > _MOST_KINDS_OF_CELL:
        return False

    # Any other read could find anything, so each becomes an unknown of its own.
    unknown = {read: plane(f"unknown_{k}") for k, read in enumerate(circuit.reads)}
    for seen in kinds:
        reads = unknown | dict(zip(of_s, map(as_bit, seen)))
        after = circuit.evaluate(list(reads.values()), lambda each, bits: gate(each.label, bits))
        if not always_is(after["s"], value):
            return False
    return True


@lru_cache(maxsize=256)
def is_kept(update: Update, space: Space, value: int) -> bool:
    """Return whether `s` is proved to stay all `value`, whatever the coins and other planes."""
    if space.graph is not None:
        from majorca.plans.absorbing_on_graphs import keeps_on_graph  # most runs never need it

        degrees = space.graph.possible_degrees
        return all(keeps_on_graph(rule, degrees, value) for rule in update.rules)
    if space.is_torus and update.is_synchronous:
        return bool(keeps_uniform(update.circuit, value))
    if not space.shows_only(value):
        return all(_keeps_beside_other_value(rule, space, value) for rule in update.rules)
    # The proof for a rule relies on its tiles' patterns, which rewiring scrambles.
    if space.rewire and any(tiles_among(rule.planes) for rule in update.rules):
        return False
    return all(keeps_uniform(rule, value) for rule in update.rules)
