"""Tunes the free numbers of a scheme file with CMA-ES, which is told their ranks in races."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from majorca.search.racing import Goal, Race, Racer, Ranking, Round
from majorca.search.template import Point, Template
from majorca.starts.base import Start
from majorca.starts.counted import NARROWEST
from majorca.starts.independent import UNBIASED

_REVIEW_EVERY = 5  # generations
_TOO_EASY = 0.97


class Tuning:
    """Runs CMA-ES.

    The state holds the past rankings, and replaying them rebuilds the optimiser, so that a
    checkpoint needs no pickle.
    """

    last_generation = float("inf")

    def __init__(
        self,
        space: Template,
        goal: Goal,
        first: Point,
        rng: np.random.Generator,
    ) -> None:
        self.space, self.goal, self.rng = space, goal, rng
        self.count = 4 * math.ceil(2 + math.log(space.size))
        self.optimiser = self._new_optimiser(first)
        self.state: dict[str, Any] = {
            "ranks": np.zeros((0, self.count), np.int16),
            "champion": first,
            "hard": np.array(False),
        }

    def _new_optimiser(self, centre: Point) -> Any:
        with warnings.catch_warnings(action="ignore"):
            import cma

        options = {
            "popsize": self.count,
            "bounds": [0, 1],
            "randn": lambda *size: self.rng.standard_normal(size),
            "seed": math.nan,
            "verbose": -9,
            "verb_log": 0,
            # Ranks are the same numbers in every generation, so they show no progress or its lack.
            "tolfunhist": 0,
            "tolstagnation": 0,
            "tolx": 1e-5,
        }
        # CMA-ES needs two dimensions, so one free number gets an idle companion.
        return cma.CMAEvolutionStrategy(np.resize(centre, max(2, self.space.size)), 0.25, options)

    def resume(self, state: Mapping[str, Any]) -> None:
        self.state = {key: state[key] for key in self.state}
        for ranks in self.state["ranks"]:
            self._tell(self.optimiser.ask(), ranks)

    def _tell(self, points: Any, ranks: Any) -> None:
        with warnings.catch_warnings(action="ignore"):
            self.optimiser.tell(points, [float(rank) for rank in ranks])
            if self.optimiser.stop():  # it has converged or degenerated; the champion is kept
                self.optimiser = self._new_optimiser(self.rng.random(self.space.size))

    def _race(self, points: Any, racer: Racer, start: Start, rounds: list[Round]) -> Ranking:
        candidates = [self.space.candidate(point[: self.space.size], self.goal) for point in points]
        return racer.run([Race(candidates, start, rounds)])[0]

    def _championship(self, racer: Racer, batches: int) -> tuple[Point, float]:
        """Race the champion against the optimiser's best guess, and return the winner and its score."""
        rivals = [
            self.state["champion"],
            np.asarray(self.optimiser.result.xfavorite)[: self.space.size],
        ]
        order, scores = self._race(rivals, racer, self.goal.start, [Round(2, batches)])
        return rivals[order[0]], float(scores[order[0]])

    def step(self, generation: int, rng: np.random.Generator, racer: Racer) -> float:
        points, batches = self.optimiser.ask(), 1 + min(generation // 40, 7)
        start = self.goal.start
        if self.state["hard"] and start == UNBIASED:
            start = NARROWEST
        order, _ = self._race(
            points, racer, start, [Round(self.count, batches), Round(self.count // 2, batches)]
        )
        ranks = order.argsort().astype(np.int16)
        self._tell(points, ranks)
        self.state = self.state | {"ranks": np.vstack([self.state["ranks"], ranks])}
        if generation % _REVIEW_EVERY:
            guess = np.asarray(self.optimiser.result.xfavorite)[: self.space.size]
            return racer.score(self.space.candidate(guess, self.goal), self.goal.start)
        champion, score = self._championship(racer, 4 * batches)
        self.state |= {"champion": champion, "hard": self.state["hard"] | (score > _TOO_EASY)}
        return score

    def finish(self, racer: Racer) -> tuple[dict[str, Any], list[str]]:
        return self.space.document(self._championship(racer, 16)[0]), []
