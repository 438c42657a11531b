"""In a race, candidates meet the same starts and coins, and the weakest drop out after each round.

    round 1    a b c d e f g h     1 batch of trials each
    round 2    c a f h             2 more batches
    round 3    a c                 8 more batches

A vector holds one candidate, so the trials of a race come in batches that fill the widest vector.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.shapes import Shape
from majorca.engine.layout import BLOCK
from majorca.plans.conditions import Conditions
from majorca.plans.plan import Plan
from majorca.runtime.dispatcher import run_all
from majorca.runtime.workers import Workers
from majorca.schemes.scheme import Scheme
from majorca.starts.base import Start
from majorca.trials.candidates import CandidateJob

BATCH = 8 * BLOCK
_JOB_WORDS = 1 << 18
_SCORING_BATCHES = 4


class Candidate(NamedTuple):
    """Candidates that have the same plan, and differ only in their tables, share a kernel."""

    plan: Plan
    tables: NDArray[np.uint8]


class Round(NamedTuple):
    """The best candidates so far, up to `kept` of them, run so many more batches of trials."""

    kept: int
    batches: int


class Race(NamedTuple):
    candidates: Sequence[Candidate]
    start: Start
    rounds: Sequence[Round]


class Ranking(NamedTuple):
    """Lists the candidates from best to worst, and gives each one's share of correct trials."""

    order: NDArray[np.intp]
    scores: NDArray[np.float64]


class Goal(NamedTuple):
    """Describes the experiment at which a search's winner should do well."""

    shape: Shape
    steps: int | float | str | None
    start: Start
    conditions: Conditions

    def plan(self, scheme: Scheme) -> Plan:
        return scheme.plan_on(self.shape, self.steps).under(self.conditions)


class _Standings:
    """Holds the order and the counts of one race's candidates, between its rounds."""

    def __init__(self, race: Race) -> None:
        self.race, self.order = race, np.arange(len(race.candidates))
        self.correct = np.zeros(len(self.order), np.int64)
        self.trials = np.zeros(len(self.order), np.int64)

    def sort_the_best(self, kept: int) -> None:
        best = self.order[:kept]
        best[:] = best[np.argsort(-self.correct[best], kind="stable")]

    def ranking(self) -> Ranking:
        return Ranking(self.order, self.correct / np.maximum(self.trials, 1))


class Racer:
    """Runs races on some workers. `go_on` is called several times a second, to show progress.

    Attributes:
        next_batch: The number of the first batch that no race has used, so no start is met twice.
        trials: The trials that all the candidates have run so far.
    """

    def __init__(self, workers: Workers, seed: int, go_on: Callable[[], bool]) -> None:
        self._workers, self._seed, self._go_on = workers, seed, go_on
        self.next_batch = self.trials = 0

    def run(self, races: Sequence[Race]) -> list[Ranking]:
        """Run several races side by side, a round at a time."""
        standings = [_Standings(race) for race in races]
        for number in range(max(len(race.rounds) for race in races)):
            unfinished = [each for each in standings if number < len(each.race.rounds)]
            self._run_round({each: each.race.rounds[number] for each in unfinished})
        return [each.ranking() for each in standings]

    def run_aside(self, race: Race) -> Ranking:
        """Run a race that uses up no starts, so that the others go as they would without it."""
        next_batch = self.next_batch
        [ranking] = self.run([race])
        self.next_batch = next_batch
        return ranking

    def score(self, candidate: Candidate, start: Start) -> float:
        """Return a rough score, to show how a search is going."""
        return float(
            self.run_aside(Race([candidate], start, [Round(1, _SCORING_BATCHES)])).scores[0]
        )

    def _run_round(self, rounds: dict[_Standings, Round]) -> None:
        work = sum(len(each.order[:kept]) * batches for each, (kept, batches) in rounds.items())
        most_a_job = work // (2 * self._workers.slots())
        owners = {
            job: (each, members)
            for each, its_round in rounds.items()
            for members, job in self._jobs(each, its_round, most_a_job)
        }
        for job, correct in run_all(self._workers, owners, self._go_on):
            each, members = owners[job]
            each.correct[members] += correct
            each.trials[members] += len(job.trials)
            self.trials += len(job.trials) * len(members)
        for each, its_round in rounds.items():
            each.sort_the_best(its_round.kept)
        self.next_batch += max(its_round.batches for its_round in rounds.values())

    def _jobs(
        self, standings: _Standings, its_round: Round, most_a_job: int
    ) -> Iterator[tuple[list[int], CandidateJob]]:
        """Yield the jobs of one race's round, each with the numbers of its candidates.

        A job runs at most `most_a_job` batches, counted over all its candidates.
        """
        candidates, start, _ = standings.race
        by_plan: defaultdict[Plan, list[int]] = defaultdict(list)
        for number in standings.order[: its_round.kept].tolist():
            by_plan[candidates[number].plan].append(number)
        first_trial = BATCH * self.next_batch
        trials = range(first_trial, first_trial + BATCH * its_round.batches)
        for plan, numbers in by_plan.items():
            words_a_batch = BATCH // BLOCK * plan.cells * len(plan.planes)
            room = max(1, min(most_a_job, _JOB_WORDS // words_a_batch))
            batches_a_job = min(its_round.batches, room)
            candidates_a_job = room // batches_a_job
            for k in range(0, len(numbers), candidates_a_job):
                members = numbers[k : k + candidates_a_job]
                tables = np.stack([candidates[number].tables for number in members])
                for first in range(0, len(trials), BATCH * batches_a_job):
                    part = trials[first : first + BATCH * batches_a_job]
                    yield members, CandidateJob(plan, tables, start, self._seed, part)
