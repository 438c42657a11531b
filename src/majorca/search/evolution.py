"""Searches among strings of bits, either by evolution on islands or by trying them all."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from majorca.common.arithmetic import ceil_div
from majorca.common.lattices import Cells
from majorca.search.breeding import child_of
from majorca.search.racing import Race, Racer, Ranking, Round
from majorca.search.spaces import BitSpace, Level, Sequences

_ISLANDS = 4
_PARENTS = 12  # on each island
_CHILDREN = 36  # on each island, in each generation
_SEEDED_AGE = 60  # the age, in generations, of an island that begins with known rules
_MOST_FINAL_BATCHES = 128
_MOST_PAST_CHAMPIONS = 256  # beyond this many, the worse half is dropped
_PAST_CHAMPIONS_IN_FINAL = 8
_PROMOTION_SCORE = 0.8  # an island moves up a level when its better parents score this much
_REVIEW_EVERY = 5  # generations
_RESTART_EVERY = 40  # generations


class Strategy(Protocol):
    """A strategy proposes candidates and races them.

    All that it does follows from `state` and from the generator that each generation is given.
    """

    state: dict[str, Any]
    last_generation: float

    def resume(self, state: Mapping[str, Any]) -> None: ...

    def step(self, generation: int, rng: np.random.Generator, racer: Racer) -> float:
        """Run a generation, and return its leader's score on the real starts."""

    def finish(self, racer: Racer) -> tuple[dict[str, Any], list[str]]:
        """Return the winner's scheme file, and the names of any candidates that tied with it."""


class Evolution:
    """A genetic algorithm on several islands, which are separate populations.

    Each island climbs through levels, from easy starts to the real ones. Now and then the best of
    each island race against the champion, and more rarely the weakest island starts again.

        state["parents"]    [island, parent, entry], with each island's best parent first
        state["levels"]     each island's level
        state["ages"]       the generations that each island has spent on the top level
        state["champion"]   the winner of the latest championship
        state["past"]       [champion, entry]: the earlier winners

    A championship is short, so a slightly worse candidate can win it by luck, and a population can
    drift downwards. That is why the past champions are kept for the final.

    A seed fixes the winner only while the random draws keep their order.
    """

    last_generation = float("inf")

    def __init__(
        self, space: BitSpace, real: Level, known: Sequence[Cells], rng: np.random.Generator
    ) -> None:
        self.space, self.real = space, real
        self.levels = space.levels(real)
        self.top_level = len(self.levels) - 1
        # Steps in two dimensions cost so much more that those races must be shorter.
        self.effort = 4 if real.plan.shape.dimensions == 1 else 1
        self.known = [space.repair(each.copy()) for each in known]
        self.first_age = _SEEDED_AGE if known else 0
        parents = np.array([self._first_parents(island, rng) for island in range(_ISLANDS)])
        self.state = {
            "parents": parents,
            "levels": np.full(_ISLANDS, self.top_level if known else 0),
            "ages": np.full(_ISLANDS, self.first_age),
            "champion": parents[0, 0],
            "past": parents[0, :0],
        }

    def resume(self, state: Mapping[str, Any]) -> None:
        shapes = {key: old.shape for key, old in self.state.items()}
        shapes["past"] = (-1, len(self.state["champion"]))
        # The checkpoints of older releases have no past champions.
        state = {"past": self.state["past"], **state}
        self.state = {key: state[key].reshape(shape) for key, shape in shapes.items()}

    def step(self, generation: int, rng: np.random.Generator, racer: Racer) -> float:
        populations = [self._breed(island, rng) for island in range(_ISLANDS)]
        races = [self._race_of(island, members) for island, members in enumerate(populations)]
        # The old arrays stay as they are, so that an interrupted generation can be left unsaved.
        self.state = {key: array.copy() for key, array in self.state.items()}
        standings = []
        for island, ranking in enumerate(racer.run(races)):
            standings.append((self.state["levels"][island], ranking.scores[ranking.order[0]]))
            self._select(island, populations[island], ranking)
        if generation % _REVIEW_EVERY:
            leaders = self.state["parents"][standings.index(max(standings)), :1]
            return racer.score(
                self.space.as_candidates(leaders, self.real.plan)[0], self.real.start
            )

        rivals, (order, scores) = self._championship(racer, 1, self.effort**2)
        self._crown(rivals[order[0]], racer)
        if generation and generation % _RESTART_EVERY == 0:
            self._restart_weakest(generation, rivals, order, rng)
        return float(scores[order[0]])

    def finish(self, racer: Racer) -> tuple[dict[str, Any], list[str]]:
        # The longer the search, the more trials its last race deserves.
        age = int(self.state["ages"].max()) - self.first_age
        batches = max(2 * self.effort**3, min(age, _MOST_FINAL_BATCHES))
        past = self._best_of_past(racer, _PAST_CHAMPIONS_IN_FINAL, max(2, batches // 4))
        rivals, ranking = self._championship(racer, 3, batches, [*self.known, *past])
        return self.space.document(rivals[ranking.order[0]]), []

    def _crown(self, winner: Cells, racer: Racer) -> None:
        """Make a candidate the champion, and keep the one that it replaces."""
        state, old = self.state, self.state["champion"]
        if (old != winner).any() and (state["past"] != old).any(axis=1).all():
            state["past"] = np.concatenate([state["past"], [old]])
        if len(state["past"]) > _MOST_PAST_CHAMPIONS:
            state["past"] = self._best_of_past(racer, _MOST_PAST_CHAMPIONS // 2, 8 * self.effort)
        state["champion"] = winner

    def _best_of_past(self, racer: Racer, count: int, batches: int) -> Cells:
        past = self.state["past"]
        if len(past) <= count:
            return past
        candidates = self.space.as_candidates(past, self.real.plan)
        rounds = [Round(len(past), batches), Round(min(len(past), 4 * count), batches)]
        return past[racer.run_aside(Race(candidates, self.real.start, rounds)).order[:count]]

    def _first_parents(self, island: int, rng: np.random.Generator) -> list[Cells]:
        """Return copies of one of the known rules or, if there are none, random candidates."""
        if self.known:
            return [self.known[island % len(self.known)]] * _PARENTS
        return [self.space.random(rng) for _ in range(_PARENTS)]

    def _breed(self, island: int, rng: np.random.Generator) -> Cells:
        """Return an island's new children and then its parents, without duplicates if enough remain."""
        parents = self.state["parents"][island]
        is_on_first_level = self.state["levels"][island] == 0
        # This is tournament selection: each parent is the better of two that are picked at random.
        couples = rng.integers(_PARENTS, size=(_CHILDREN, 2, 2)).min(2)
        children = []
        for number, (first, second) in enumerate(couples):
            if is_on_first_level and number % 2:
                children.append(self.space.random(rng))
            else:
                children.append(child_of(parents[first], parents[second], self.space, rng))

        # Children come first, so that they win ties and the population can drift.
        population = np.array([*children, *parents])
        _, first_places = np.unique(population, axis=0, return_index=True)
        if len(first_places) < _PARENTS:
            return population
        return population[np.sort(first_places)]

    def _race_of(self, island: int, population: Cells) -> Race:
        """Return the race that ranks an island's population. Below the top level it has one round."""
        level = int(self.state["levels"][island])
        rounds = [Round(len(population), 1)]
        if level == self.top_level and self.effort == 1:
            rounds.append(Round(_PARENTS, 2))
        elif level == self.top_level:
            # As an island ages, the differences left are smaller and take more trials to see.
            batches = 1 + min(int(self.state["ages"][island]) // 30, self.effort - 1)
            rounds += [Round(20, 2 * batches), Round(12, 2 * batches**2), Round(4, 4 * batches**2)]
        plan, start = self.levels[level]
        return Race(self.space.as_candidates(population, plan), start, rounds)

    def _select(self, island: int, population: Cells, ranking: Ranking) -> None:
        """Make the best of a population its island's parents, and age or promote the island."""
        order, scores = ranking
        self.state["parents"][island] = population[order[:_PARENTS]]
        if self.state["levels"][island] == self.top_level:
            self.state["ages"][island] += 1
        elif scores[order[_PARENTS // 4]] >= _PROMOTION_SCORE:
            self.state["levels"][island] += 1

    def _championship(
        self, racer: Racer, per_island: int, batches: int, guests: Sequence[Cells] = ()
    ) -> tuple[Cells, Ranking]:
        """Race the champion, the best of each island and any guests, listed in that order."""
        best_parents = np.concatenate(self.state["parents"][:, :per_island])
        rivals = np.array([self.state["champion"], *best_parents, *guests])
        candidates = self.space.as_candidates(rivals, self.real.plan)
        rounds = [Round(len(rivals), batches), Round(1 + per_island, 3 * batches)]
        [ranking] = racer.run([Race(candidates, self.real.start, rounds)])
        return rivals, ranking

    def _restart_weakest(
        self, generation: int, rivals: Cells, order: Any, rng: np.random.Generator
    ) -> None:
        """Replace the parents of the island that came last in a championship.

        They become children of the champion. In a search without known rules, every other restart
        makes them random instead, and sends the island back to the first level.
        """
        state = self.state
        # Rival 0 is the old champion, and rival k comes from island k - 1.
        weakest = int(order[order > 0][-1]) - 1
        if not self.known and generation // _RESTART_EVERY % 2 == 1:
            state["parents"][weakest] = [self.space.random(rng) for _ in range(_PARENTS)]
            state["levels"][weakest] = 0
            state["ages"][weakest] = 0
            return
        for place in range(_PARENTS):
            mate = rivals[rng.integers(len(rivals))]
            state["parents"][weakest, place] = child_of(state["champion"], mate, self.space, rng)
        state["levels"][weakest] = state["levels"].max()


class Exhaustive:
    """Each generation tries the next slice of all sequences, beside the best so far."""

    _SLICE, _KEPT = 4096, 64

    def __init__(self, space: Sequences, real: Level) -> None:
        self.space, self.real, self.all = space, real, space.everything()
        self.last_generation: float = ceil_div(len(self.all), self._SLICE)
        self.state = {"best": self.all[:0]}

    def resume(self, state: Mapping[str, Any]) -> None:
        self.state = {"best": state["best"]}

    def _race(self, rivals: Cells, racer: Racer, batches: int) -> Ranking:
        rounds = [Round(len(rivals), 1), Round(self._KEPT, batches)]
        candidates = self.space.as_candidates(rivals, self.real.plan)
        [ranking] = racer.run([Race(candidates, self.real.start, rounds)])
        return ranking

    def _tie_breaker(self, candidate: Cells) -> tuple[int, list[int]]:
        """Return a key that sorts first the sequences whose rules keep the uniform states."""
        outputs_on_zeros, outputs_on_ones = candidate[::8], candidate[7::8]
        penalty = int(outputs_on_zeros.sum()) - int(outputs_on_ones.sum())
        return penalty, self.space.numbers(candidate)

    def step(self, generation: int, rng: np.random.Generator, racer: Racer) -> float:
        fresh = self.all[generation * self._SLICE :][: self._SLICE]
        rivals = np.concatenate([self.state["best"], fresh])
        order, scores = self._race(rivals, racer, 4)
        self.state = {"best": rivals[order[: self._KEPT]]}
        return float(scores[order[0]])

    def finish(self, racer: Racer) -> tuple[dict[str, Any], list[str]]:
        best = self.state["best"] if len(self.state["best"]) else self.all[:1]
        order, scores = self._race(best, racer, 64)
        tied = sorted(best[scores == scores[order[0]]], key=self._tie_breaker)
        names = [" then ".join(map(str, self.space.numbers(each))) for each in tied]
        return self.space.document(tied[0]), names
