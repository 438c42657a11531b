"""Climbs from plan to plan, towards the cheapest circuit for some tables."""

import random
from collections.abc import Sequence

from majorca.engine.llvm.minimise.synthesis import JOINS, Cell, Circuit, Plan, Split, cell_tables

_SHARES = (0.1, 0.15, 0.25)
_REACHES = (0, 0, 3)
_JOIN_WEIGHTS = (1, 3, 3)
_BLURS = (0.05, 0.1, 0.3)
_CLIMBERS = (3, 1, 1)  # in each round, after one of fresh plans


def _split(cell: int, picks: random.Random) -> Split:
    return Split(cell, picks.randrange(2), picks.choices(JOINS, _JOIN_WEIGHTS)[0])


def _influences(count: int, tables: Sequence[int]) -> list[int]:
    """For each cell, on how many rows changing it changes an output."""
    return [
        sum(((table ^ table << (1 << cell)) & high).bit_count() for table in tables)
        for cell, high in enumerate(cell_tables(count))
    ]


def _fresh(influences: list[int], picks: random.Random) -> Plan:
    """Cells that matter most tend to be split first."""
    blur = picks.choice(_BLURS)
    blurred = [influence * picks.lognormvariate(0, blur) for influence in influences]
    order = sorted(range(len(blurred)), key=blurred.__getitem__, reverse=True)
    splits = tuple(_split(cell, picks) for cell in order)
    return Plan(splits, {}, picks.choice(_SHARES), picks.choice(_REACHES))


def _varied(circuit: Circuit, picks: random.Random) -> Plan:
    plan, kind = circuit.plan, picks.random()
    splits = list(plan.splits)
    k = picks.randrange(len(splits))
    if kind < 0.3:
        splits.insert(k, splits.pop(picks.randrange(len(splits))))
    elif kind < 0.5:
        splits[k] = _split(splits[k].cell, picks)
    elif kind < 0.55 or not circuit.parts:
        return plan._replace(least_share=picks.choice(_SHARES), reach=picks.choice(_REACHES))
    else:
        exception = {picks.choice(circuit.parts): _split(k, picks)}
        return plan._replace(exceptions=plan.exceptions | exception)
    return plan._replace(splits=tuple(splits))


def cheapest(cells: Sequence[Cell], tables: Sequence[int], effort: int) -> Circuit:
    """The best circuit found with about so much work. It tries at least one plan."""
    picks = random.Random(0)
    plain = tuple(Split(cell, 0, "xor") for cell in range(len(cells)))
    kept = [Circuit(cells, tables, Plan(plain, {}, 0.25, 0))]
    influences = _influences(len(cells), tables)
    plans = effort // kept[0].work // (1 + len(_CLIMBERS))
    for _ in range(plans):
        kept.append(Circuit(cells, tables, _fresh(influences, picks)))
        kept = sorted(kept, key=lambda circuit: circuit.cost)[: _CLIMBERS[0]]
    for climbers in _CLIMBERS:
        kept = kept[:climbers]
        for turn in range(plans):
            k = turn % len(kept)
            circuit = Circuit(cells, tables, _varied(kept[k], picks))
            if circuit.cost <= kept[k].cost:
                kept[k] = circuit
        kept.sort(key=lambda circuit: circuit.cost)
    return kept[0]
