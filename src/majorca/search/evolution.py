"""Strategies for strings of bits: evolution on islands, and trying everything."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from majorca.common.lattices import Cells
from majorca.search.racing import Race, Racer, Round
from majorca.search.spaces import BitSpace, Level, Sequences

_ISLANDS, _PARENTS, _CHILDREN = 4, 12, 36
_SEEDED_AGE = 60  # generations
_MOST_FINAL_BATCHES = 128
_PROMOTION = 0.8
_REVIEW, _RESTART = 5, 40  # generations


class Strategy(Protocol):
    """All that it does follows from `state` and the generator that each generation is given."""

    state: dict[str, Any]
    last_generation: float

    def resume(self, state: Mapping[str, Any]) -> None: ...

    def step(self, generation: int, rng: np.random.Generator, racer: Racer) -> float | None:
        """Run a generation, and return the best score on the real task if it was measured."""

    def finish(self, racer: Racer) -> tuple[dict[str, Any], list[str]]:
        """The winner's scheme file, and the names of any candidates that tied with it."""


class Evolution:
    """Islands climb from easy starts to the real ones. Now and then the weakest is settled anew."""

    last_generation = float("inf")

    def __init__(
        self, space: BitSpace, real: Level, known: Sequence[Cells], rng: np.random.Generator
    ) -> None:
        self.space, self.real, self.levels = space, real, space.levels(real)
        self.seeded, self.top = bool(known), len(self.levels) - 1
        # Steps in two dimensions cost so much more that those races must be shorter.
        self.effort = 4 if real.plan.shape.dimensions == 1 else 1
        self.known = [space.repair(each.copy()) for each in known]
        parents = [
            [
                space.repair(known[k % len(known)].copy()) if known else space.random(rng)
                for _ in range(_PARENTS)
            ]
            for k in range(_ISLANDS)
        ]
        self.state = {
            "parents": np.array(parents),
            "levels": np.full(_ISLANDS, self.top * self.seeded),
            "ages": np.full(_ISLANDS, _SEEDED_AGE * self.seeded),
            "champion": parents[0][0],
        }

    def resume(self, state: Mapping[str, Any]) -> None:
        self.state = {key: state[key].reshape(old.shape) for key, old in self.state.items()}

    def _child(self, first: Cells, second: Cells, rng: np.random.Generator) -> Cells:
        size, entries = len(first), np.arange(len(first))
        inputs = (size - 1).bit_length()
        mask = np.zeros(size, bool)
        if (kind := rng.random()) < 0.2:
            mask = rng.random(size) < 0.5
        elif kind < 0.4:
            mask = entries >> rng.integers(inputs) & 1 == rng.integers(2)
        child = np.where(mask | self._mirror(mask), second, first)
        # Neighbourhoods that differ in a few cells change together, as a rule's clauses do.
        paired = self.space.symmetric or rng.random() < 0.8
        for _ in range(rng.geometric(0.5)):
            free = sum(
                1 << int(k)
                for k in rng.permutation(inputs)[
                    : rng.integers(max(1, inputs - 3)) * (rng.random() < 0.6)
                ]
            )
            at = int(rng.integers(size))
            cube = np.flatnonzero((entries ^ at) & ~free == 0)
            child[cube] = (
                1 - child[at]
                if rng.random() < 0.7
                else child[(cube ^ 1 << rng.integers(inputs)) % size]
            )
            if paired and self.space.partner is not None:
                child[self.space.partner[cube]] = 1 - child[cube]
        return self.space.repair(child)

    def _mirror(self, mask: Any) -> Any:
        return mask if self.space.partner is None else mask[self.space.partner]

    def _race_of(self, island: int, rng: np.random.Generator) -> tuple[Cells, Race]:
        parents, level = self.state["parents"][island], int(self.state["levels"][island])
        picks = rng.integers(_PARENTS, size=(_CHILDREN, 2, 2)).min(2)
        children = [
            self.space.random(rng)
            if level == 0 and k % 2
            else self._child(parents[a], parents[b], rng)
            for k, (a, b) in enumerate(picks)
        ]
        # Children come first, so that they win ties and the population can drift.
        everyone = np.array([*children, *parents])
        distinct = np.sort(np.unique(everyone, axis=0, return_index=True)[1])
        everyone = everyone[distinct] if len(distinct) >= _PARENTS else everyone
        # As an island ages, the differences left are smaller and take more trials to see.
        batches = 1 + min(int(self.state["ages"][island]) // 30, self.effort - 1)
        rounds = [
            Round(len(everyone), 1),
            Round(20, 2 * batches),
            Round(12, 2 * batches**2),
            Round(4, 4 * batches**2),
        ]
        rounds = rounds if self.effort > 1 else [rounds[0], Round(_PARENTS, 2)]
        plan, start = self.levels[level]
        return everyone, Race(
            self.space.as_candidates(everyone, plan),
            start,
            rounds if level == self.top else rounds[:1],
        )

    def _championship(
        self, racer: Racer, each: int, batches: int, guests: Sequence[Cells] = ()
    ) -> tuple[Cells, Any]:
        rivals = np.array(
            [self.state["champion"], *np.concatenate(self.state["parents"][:, :each]), *guests]
        )
        candidates = self.space.as_candidates(rivals, self.real.plan)
        rounds = [Round(len(rivals), batches), Round(1 + each, 3 * batches)]
        return rivals, racer.run([Race(candidates, self.real.start, rounds)])[0]

    def step(self, generation: int, rng: np.random.Generator, racer: Racer) -> float | None:
        pools, races = zip(*(self._race_of(island, rng) for island in range(_ISLANDS)))
        state = self.state = {key: array.copy() for key, array in self.state.items()}
        for island, (order, scores) in enumerate(racer.run(races)):
            state["parents"][island] = pools[island][order[:_PARENTS]]
            if state["levels"][island] == self.top:
                state["ages"][island] += 1
            elif scores[order[_PARENTS // 4]] >= _PROMOTION:
                state["levels"][island] += 1
        if generation % _REVIEW:
            return None
        rivals, (order, scores) = self._championship(racer, 1, self.effort**2)
        state["champion"] = rivals[order[0]]
        if generation and generation % _RESTART == 0:
            weakest = int(order[order > 0][-1]) - 1
            afresh = not self.seeded and generation // _RESTART % 2 == 1
            state["parents"][weakest] = [
                self.space.random(rng)
                if afresh
                else self._child(rivals[order[0]], rivals[rng.integers(len(rivals))], rng)
                for _ in range(_PARENTS)
            ]
            state["levels"][weakest] = 0 if afresh else state["levels"].max()
            state["ages"][weakest] *= not afresh
        return float(scores[order[0]])

    def finish(self, racer: Racer) -> tuple[dict[str, Any], list[str]]:
        # A population can drift below where it began, so the known rules race too. The longer the
        # search, the more trials its final deserves.
        age = int(self.state["ages"].max()) - _SEEDED_AGE * self.seeded
        batches = max(2 * self.effort**3, min(age, _MOST_FINAL_BATCHES))
        rivals, ranking = self._championship(racer, 3, batches, self.known)
        return self.space.document(rivals[ranking.order[0]]), []


class Exhaustive:
    """Each generation tries the next slice of all sequences, beside the best so far."""

    _SLICE, _KEPT = 4096, 64

    def __init__(self, space: Sequences, real: Level) -> None:
        self.space, self.real, self.all = space, real, space.everything()
        self.last_generation: float = -(-len(self.all) // self._SLICE)
        self.state = {"best": self.all[:0]}

    def resume(self, state: Mapping[str, Any]) -> None:
        self.state = {"best": state["best"]}

    def _race(self, rivals: Cells, racer: Racer, batches: int) -> Any:
        rounds = [Round(len(rivals), 1), Round(self._KEPT, batches)]
        return racer.run(
            [Race(self.space.as_candidates(rivals, self.real.plan), self.real.start, rounds)]
        )[0]

    def step(self, generation: int, rng: np.random.Generator, racer: Racer) -> float | None:
        fresh = self.all[generation * self._SLICE :][: self._SLICE]
        rivals = np.concatenate([self.state["best"], fresh])
        order, scores = self._race(rivals, racer, 4)
        self.state = {"best": rivals[order[: self._KEPT]]}
        return float(scores[order[0]])

    def finish(self, racer: Racer) -> tuple[dict[str, Any], list[str]]:
        best = self.state["best"] if len(self.state["best"]) else self.all[:1]
        order, scores = self._race(best, racer, 64)
        # Of those that tie, rules that keep the uniform states come first.
        tied = sorted(
            best[scores == scores[order[0]]],
            key=lambda each: (
                int(each[::8].sum()) - int(each[7::8].sum()),
                self.space.numbers(each),
            ),
        )
        names = [" then ".join(map(str, self.space.numbers(each))) for each in tied]
        return self.space.document(tied[0]), names
