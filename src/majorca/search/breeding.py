"""Makes a child of two candidates, by crossover and then mutation.

A candidate is a table. The binary digits of an entry's index are the values of a neighbourhood.
"""

import numpy as np

from majorca.common.lattices import Cells
from majorca.search.spaces import BitSpace


def child_of(first: Cells, second: Cells, space: BitSpace, rng: np.random.Generator) -> Cells:
    """Return a new candidate of the space, which mostly resembles the first parent."""
    child = _crossover(first, second, space, rng)
    keeps_symmetry = space.symmetric or rng.random() < 0.8
    for _ in range(rng.geometric(0.5)):
        changed = _mutate(child, rng)
        if keeps_symmetry and space.partner is not None:
            child[space.partner[changed]] = 1 - child[changed]
    return space.repair(child)


def _index_bits(candidate: Cells) -> int:
    return (len(candidate) - 1).bit_length()


def _crossover(first: Cells, second: Cells, space: BitSpace, rng: np.random.Generator) -> Cells:
    """Return a copy of the first parent, which two times in five takes entries from the second."""
    size = len(first)
    kind = rng.random()
    if kind < 0.2:  # each entry comes from either parent
        from_second = rng.random(size) < 0.5
    elif kind < 0.4:  # the value of one cell decides the parent
        cell = rng.integers(_index_bits(first))
        value = rng.integers(2)
        from_second = ((np.arange(size) >> cell) & 1) == value
    else:
        from_second = np.zeros(size, bool)
    if space.partner is not None:
        from_second = from_second | from_second[space.partner]
    return np.where(from_second, second, first)


def _mutate(candidate: Cells, rng: np.random.Generator) -> np.ndarray:
    """Change a group of entries in place, and return their indices.

    The group is one entry and all that differ from it only in a few free cells, so that similar
    neighbourhoods change together, as they do in a clause of a rule.
    """
    size, cells = len(candidate), _index_bits(candidate)
    shuffled_cells = rng.permutation(cells)
    free_count = int(rng.integers(max(1, cells - 3)))
    if rng.random() >= 0.6:  # the entry changes alone
        free_count = 0
    free_mask = sum(1 << int(cell) for cell in shuffled_cells[:free_count])

    centre = int(rng.integers(size))
    differences = np.arange(size) ^ centre
    group = np.flatnonzero((differences & ~free_mask) == 0)
    if rng.random() < 0.7:
        candidate[group] = 1 - candidate[centre]
    else:  # each entry copies the one that differs from it in a certain cell
        flipped_cell = 1 << rng.integers(cells)
        candidate[group] = candidate[(group ^ flipped_cell) % size]
    return group
