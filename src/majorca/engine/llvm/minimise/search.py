"""Climbs from plan to plan, towards the cheapest circuit for some tables."""

import random
from collections.abc import Sequence

from majorca.engine.llvm.minimise.synthesis import JOINS, Cell, Circuit, Plan, Split

_SHARES = (0.1, 0.15, 0.25)
_REACHES = (0, 0, 3)
_JOIN_WEIGHTS = (1, 2, 2)
_CLIMBERS = (3, 1, 1)  # in each round, after one of fresh plans


def _split(cell: int, picks: random.Random) -> Split:
    return Split(cell, picks.randrange(2), picks.choices(JOINS, _JOIN_WEIGHTS)[0])


def _fresh(count: int, picks: random.Random) -> Plan:
    splits = tuple(_split(cell, picks) for cell in picks.sample(range(count), count))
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
    plans = effort // kept[0].work // (1 + len(_CLIMBERS))
    for _ in range(plans):
        kept.append(Circuit(cells, tables, _fresh(len(cells), picks)))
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
