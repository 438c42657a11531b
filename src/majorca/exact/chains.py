"""This module builds one phase as a Markov chain on the states that it can reach, up to translation.

Layer k holds the states before rule k of a step. Keeping the rules apart keeps the matrices sparse.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from majorca.common.arithmetic import round_down
from majorca.common.errors import MajorcaError
from majorca.exact.branching import Brancher, Floats
from majorca.exact.torus import UNDECIDED, States, Torus
from majorca.rules.rule import Rule

DEFAULT_MAX_STATES = 4_000_000
BRANCHES_PER_STATE = 20
_PIECE = 1 << 20
# A partial chain is a beam search, which follows so many states at each depth.
_BEAM_WIDTH = 200
_BEAM_BRANCHES = 4096  # the most that a state may have, to be followed
_BEAM_DEPTH = 100


class TooLargeError(MajorcaError):
    """An analysis raises this when it would need more states or branches than its cap allows."""

    pass


class Cap:
    """A cap counts the states and branches that an analysis holds, over all its phases."""

    def __init__(self, states: int, torus: Torus, tick: Callable[[int], None]) -> None:
        self.most, self.torus, self.tick = states, torus, tick
        self.states = self.branches = 0.0

    def spend(self, states: float = 0, branches: float = 0) -> None:
        """Count more states and branches. Past the cap, raise an error that suggests a smaller size."""
        weight = 1 if self.torus.bits <= 64 else 4 + self.torus.bits / 256
        self.states += states * weight
        self.branches += branches * weight
        over = max(self.states / self.most, self.branches / (self.most * BRANCHES_PER_STATE))
        if over > 1:
            # Both grow exponentially with the cells.
            fitting = self.torus.cells * math.log(self.most + 1) / math.log((self.most + 1) * over)
            if (planes := len(self.torus.planes)) > 1:  # their states are found only gradually
                fitting = min(fitting, 18 // planes + 1)
            raise TooLargeError(
                f"the chain is past the cap of {self.most:,} states, or {BRANCHES_PER_STATE} branches "
                f"for each: try {max(1, math.ceil(fitting) - 1)} cells or fewer, or raise --max-states"
            )
        self.tick(0)


class Classes(NamedTuple):
    """These are a chain's closed classes: each state's class or -1, and each class's period in steps."""

    of_state: NDArray[np.int64]
    periods: NDArray[np.int64]


class Chain:
    """A chain holds every state that some rules can reach from `seeds`, and a matrix for each rule.

    With `stops`, a state in which `s` is uniform is never left.

    With `towards`, the chain is partial: only the states nearest to all 0 or all 1 are followed. Its
    paths are real, but it says nothing of what cannot happen.
    """

    def __init__(
        self,
        seeds: States,
        rules: Sequence[Rule],
        cap: Cap,
        stops: bool = False,
        towards: int | None = None,
    ) -> None:
        self.torus, self.stops, self.towards = cap.torus, stops, towards
        self._depth = 0
        self.branchers = [Brancher(rule, self.torus) for rule in rules]
        self._numbers: list[dict[int, int]] = [{} for _ in rules]
        pieces: list[list[Any]] = [[] for _ in rules]
        layer = 0
        _, fresh = self._number(layer, seeds, cap)
        while len(fresh):
            after = (layer + 1) % len(rules)
            fresh = self._expand(layer, fresh, pieces[layer], cap)
            layer = after
        self.states = np.array(list(self._numbers[0]), self.torus.dtype)
        self.verdicts = self.torus.verdicts(self.states)
        self.matrices = []
        for layer, parts in enumerate(pieces):
            columns = len(self._numbers[(layer + 1) % len(rules)])
            for part in parts:
                part.resize(part.shape[0], columns)
            self.matrices.append(sparse.vstack(parts or [sparse.csr_array((0, columns))], "csr"))
            parts.clear()

    def _number(self, layer: int, states: States, cap: Cap) -> tuple[NDArray[np.int32], States]:
        """Give numbers to any new states of a layer. Return the numbers of all, and the new states."""
        distinct, which = np.unique(self.torus.canonical(states), return_inverse=True)
        numbers, known = self._numbers[layer], len(self._numbers[layer])
        found = np.array([numbers.setdefault(x, len(numbers)) for x in distinct.tolist()], np.int32)
        cap.spend(states=len(numbers) - known)
        return found[which], distinct[found >= known]

    def _followed(self, states: States, counts: Floats) -> NDArray[np.bool_]:
        """Mark the states whose branches are to be listed, which is all of them unless the chain is
        partial.
        """
        if self.towards is None:
            return np.ones(len(states), bool)
        self._depth += 1
        ones = self.torus.ones(self.torus.plane(states))
        distance = self.torus.cells - ones if self.towards else ones
        ranks = np.lexsort((counts, distance)).argsort()
        in_beam = (ranks < _BEAM_WIDTH) & (counts <= _BEAM_BRANCHES) & (self._depth < _BEAM_DEPTH)
        return in_beam | (distance == 0)

    def _expand(self, layer: int, states: States, parts: list[Any], cap: Cap) -> States:
        """Add the matrix rows of the newest states, and return the states that they newly reach."""
        brancher, after = self.branchers[layer], (layer + 1) % len(self.branchers)
        counts = brancher.counts(states)
        followed = self._followed(states, counts)
        counts[~followed] = 0
        cap.spend(branches=float(counts.sum()))
        cuts = np.flatnonzero(np.diff(np.cumsum(counts + self.torus.cells) // _PIECE)) + 1
        fresh = []
        for piece, chosen in zip(np.split(states, cuts), np.split(followed, cuts)):
            if not chosen.any():
                parts.append(sparse.csr_array((len(piece), 0)))
                fresh.append(piece[:0])
                continue
            sources, targets, chances = brancher.branches(piece[chosen])
            sources = np.flatnonzero(chosen)[sources]
            if self.stops and layer == 0:
                going = self.torus.verdicts(piece)[sources] == UNDECIDED
                sources, targets, chances = sources[going], targets[going], chances[going]
            columns, new = self._number(after, targets, cap)
            # A branch stays possible, however unlikely it is.
            entries = np.maximum(chances, 1e-250), (sources.astype(np.int32), columns)
            parts.append(sparse.csr_array(entries, (len(piece), len(self._numbers[after]))))
            fresh.append(new)
        return np.concatenate(fresh)

    def find(self, states: States, layer: int = 0) -> NDArray[np.int64]:
        """Return the numbers of some states, with -1 for those that the chain does not hold."""
        numbers = self._numbers[layer]
        return np.array(
            [numbers.get(x, -1) for x in self.torus.canonical(states).tolist()], np.int64
        )

    def pull_layers(self, values: NDArray[Any]) -> list[NDArray[Any]]:
        """Return the expectations before each rule of a step, given values after the step.

        If the values are Booleans, return whether a marked state can be reached.
        """
        layers = [values]
        for matrix in reversed(self.matrices):
            pulled = matrix @ layers[0].astype(float, copy=False)
            layers.insert(0, pulled > 0 if values.dtype == bool else pulled)
        if self.stops:
            layers[0][self.verdicts != UNDECIDED] = values[self.verdicts != UNDECIDED]
        return layers[:-1]

    def pull(self, values: Floats) -> Floats:
        """Return the expectations before a step, given values after it."""
        return self.pull_layers(values)[0]

    def _graph(self) -> Any:
        """Return one matrix over the states of all layers, in which each layer leads to the next."""
        layers = len(self.matrices)
        blocks: list[list[Any]] = [[None] * layers for _ in range(layers)]
        for k, matrix in enumerate(self.matrices):
            blocks[k][(k + 1) % layers] = matrix
        return sparse.block_array(blocks, format="csr")

    def closed_classes(self) -> Classes:
        """Find the strongly connected components that no edge leaves, and their periods."""
        graph = self._graph()
        components, component = csgraph.connected_components(graph, connection="strong")
        sources = np.repeat(np.arange(len(component), dtype=np.int32), np.diff(graph.indptr))
        targets = graph.indices
        leaves = component[sources] != component[targets]
        closed = np.ones(components, bool)
        closed[component[sources[leaves]]] = False
        class_of = np.where(closed, np.cumsum(closed) - 1, -1)[component]

        # A class's period is the gcd of the amounts by which its edges miss breadth-first order.
        inside = class_of[sources] >= 0
        sources, targets = sources[inside], targets[inside]
        members = np.flatnonzero(class_of >= 0)
        _, first_members = np.unique(class_of[members], return_index=True)
        roots = members[first_members]
        depth = csgraph.dijkstra(graph, indices=roots, unweighted=True, min_only=True)
        misses = (depth[sources] + 1 - depth[targets]).astype(np.int64)
        periods = np.zeros(len(roots), np.int64)
        np.gcd.at(periods, class_of[sources], misses)
        periods_in_steps = np.maximum(1, periods // len(self.matrices))
        return Classes(class_of[: len(self.states)], periods_in_steps)


def repeat(
    step: Callable[[Any], Any], values: NDArray[Any], times: int, tick: Callable[[int], None]
) -> NDArray[Any]:
    """Apply a function many times. Once the values recur to the last bit, whole cycles are skipped."""
    marked, marked_at, done = values, 0, 0
    while done < times:
        values, done = step(values), done + 1
        tick(1)
        if values.dtype != bool and done % 64 == 0:
            values[values < 1e-40] = 0  # or a vanishing chance would never recur
        if np.array_equal(values[:64], marked[:64]) and np.array_equal(values, marked):
            skipped = round_down(times - done, done - marked_at)
            times -= skipped
            tick(skipped)
        if done >= 2 * marked_at:
            marked, marked_at = values, done
    return values
