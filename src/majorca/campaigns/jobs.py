"""A job: some plans run on a range of trials. It is all that a thread or a worker is given."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from majorca.engine.base import Tick, no_tick
from majorca.engine.choosing import make_engine
from majorca.reports.tally import Grouping, PairTally, Tally
from majorca.schemes.plan import Plan
from majorca.trials.ensemble import run_trials
from majorca.trials.outcomes import Outcomes
from majorca.trials.starts import Start

Pair = tuple[int, int]


class JobResult(NamedTuple):
    """By the numbers that the plans have in their series."""

    tallies: dict[int, Tally]
    pairs: dict[Pair, PairTally]
    seconds: float
    outcomes: dict[int, Outcomes]  # only if the job keeps them


@dataclass(frozen=True, eq=False)
class Job:
    plans: Mapping[int, Plan]
    pairs: tuple[Pair, ...]
    start: Start
    seed: int
    trials: range
    engine: str = "compiled"
    threads: int = 1
    keep_outcomes: bool = False
    as_tables: frozenset[int] = frozenset()
    by: str | None = None

    def _groups(self, outcomes: Outcomes) -> Grouping:
        return outcomes.groups(self.by, next(iter(self.plans.values())).cells) if self.by else ()

    def tally(self, outcomes: Outcomes) -> Tally:
        return Tally.of(outcomes, self.trials.start, self._groups(outcomes))

    def pair(self, first: Outcomes, second: Outcomes) -> PairTally:
        return PairTally.of(first, second, self._groups(first))

    def __call__(self, tick: Tick = no_tick) -> JobResult:
        began, engine = time.perf_counter(), make_engine(self.engine, self.threads)
        outcomes = run_trials(
            self.plans, self.start, self.seed, self.trials, engine, tick, self.as_tables
        )
        tallies = {k: self.tally(each) for k, each in outcomes.items()}
        pairs = {(a, b): self.pair(outcomes[a], outcomes[b]) for a, b in self.pairs}
        kept = outcomes if self.keep_outcomes else {}
        return JobResult(tallies, pairs, time.perf_counter() - began, kept)
