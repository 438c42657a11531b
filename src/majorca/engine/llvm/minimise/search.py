"""This module climbs from strategy to strategy, towards the cheapest circuit for some tables."""

import random
from collections.abc import Sequence

from majorca.engine.llvm.minimise.synthesis import (
    JOINS,
    Cell,
    Circuit,
    Split,
    Strategy,
    cell_tables,
)

_SHARES = (0.1, 0.15, 0.25)
_REACHES = (0, 0, 3)
_JOIN_WEIGHTS = (1, 3, 3)
_NOISES = (0.05, 0.1, 0.3)
_CLIMBERS = (3, 1, 1)  # how many circuits climb in each pass after the first, which is random


def _random_split(cell: int, generator: random.Random) -> Split:
    return Split(cell, generator.randrange(2), generator.choices(JOINS, _JOIN_WEIGHTS)[0])


def _influences(count: int, tables: Sequence[int]) -> list[int]:
    """Count, for each cell, the rows of the tables on which a change of that cell changes the output."""
    return [
        sum(((table ^ table << (1 << cell)) & high).bit_count() for table in tables)
        for cell, high in enumerate(cell_tables(count))
    ]


def _random_strategy(influences: list[int], generator: random.Random) -> Strategy:
    """Draw a strategy in which the cells that matter most tend to be split first."""
    noise = generator.choice(_NOISES)
    noisy = [influence * generator.lognormvariate(0, noise) for influence in influences]
    order = sorted(range(len(noisy)), key=noisy.__getitem__, reverse=True)
    splits = tuple(_random_split(cell, generator) for cell in order)
    return Strategy(splits, {}, generator.choice(_SHARES), generator.choice(_REACHES))


def _mutated(circuit: Circuit, generator: random.Random) -> Strategy:
    """Return a circuit's strategy with one random change.

    The change moves a split in the order, redraws a split, redraws the settings, or gives one
    part of the circuit a split of its own.
    """
    strategy, kind = circuit.strategy, generator.random()
    splits = list(strategy.splits)
    k = generator.randrange(len(splits))
    if kind < 0.3:
        splits.insert(k, splits.pop(generator.randrange(len(splits))))
    elif kind < 0.5:
        splits[k] = _random_split(splits[k].cell, generator)
    elif kind < 0.55 or not circuit.parts:
        return strategy._replace(
            least_share=generator.choice(_SHARES), reach=generator.choice(_REACHES)
        )
    else:
        exception = {generator.choice(circuit.parts): _random_split(k, generator)}
        return strategy._replace(exceptions=strategy.exceptions | exception)
    return strategy._replace(splits=tuple(splits))


def cheapest(cells: Sequence[Cell], tables: Sequence[int], effort: int) -> Circuit:
    """Return the best circuit found with about so much work. At least one circuit is built."""
    generator = random.Random(0)
    plain = tuple(Split(cell, 0, "xor") for cell in range(len(cells)))
    kept = [Circuit(cells, tables, Strategy(plain, {}, 0.25, 0))]
    influences = _influences(len(cells), tables)
    tries = effort // kept[0].work // (1 + len(_CLIMBERS))
    for _ in range(tries):
        kept.append(Circuit(cells, tables, _random_strategy(influences, generator)))
        kept = sorted(kept, key=lambda circuit: circuit.cost)[: _CLIMBERS[0]]
    for climbers in _CLIMBERS:
        kept = kept[:climbers]
        for turn in range(tries):
            k = turn % len(kept)
            circuit = Circuit(cells, tables, _mutated(kept[k], generator))
            if circuit.cost <= kept[k].cost:
                kept[k] = circuit
        kept.sort(key=lambda circuit: circuit.cost)
    return kept[0]
