"""The job and the series of `measure`, which count how the trials of some plans end."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from majorca.campaigns.jobs import Assignment, Job
from majorca.campaigns.series import Series
from majorca.campaigns.stopping import Stop
from majorca.engine.base import Engine, Tick
from majorca.engine.layout import sharing_trials
from majorca.plans.plan import Plan
from majorca.reports.tally import Grouping, PairTally, Tally
from majorca.starts.base import Start
from majorca.trials.candidates import run_as_tables, worth_running_as_tables
from majorca.trials.outcomes import Outcomes
from majorca.trials.sharing import run_plans

# A plan is known by its number in its series, and two plans that are compared by their two numbers.
Pair = tuple[int, int]


class Tallies(NamedTuple):
    plans: dict[int, Tally]
    pairs: dict[Pair, PairTally]
    outcomes: dict[int, Outcomes]  # only if the job keeps them


@dataclass(frozen=True, eq=False)
class TallyJob(Job[Tallies]):
    """The plans in `as_tables` are not compiled, but run as data."""

    plans: Mapping[int, Plan]
    pairs: tuple[Pair, ...]
    as_tables: frozenset[int]
    keeps_outcomes: bool
    by: str | None

    def work(self, engine: Engine, tick: Tick) -> Tallies:
        outcomes = self._outcomes(engine, tick)
        return Tallies(
            {number: self.tally(number, each) for number, each in outcomes.items()},
            {(a, b): self.pair_tally(a, outcomes[a], outcomes[b]) for a, b in self.pairs},
            outcomes if self.keeps_outcomes else {},
        )

    def tally(self, number: int, outcomes: Outcomes) -> Tally:
        """Count the outcomes of one plan's trials, from the job's first on."""
        batch = sharing_trials(self.plans[number])
        return Tally.of(outcomes, self.trials.start, self._groups(outcomes), batch)

    def pair_tally(self, number: int, first: Outcomes, second: Outcomes) -> PairTally:
        """Compare a plan's outcomes with those of another, which has the same conditions."""
        gains, batch = (
            second.correct.astype(np.int8) - first.correct,
            sharing_trials(self.plans[number]),
        )
        return PairTally.of(gains, self.trials.start, self._groups(first), batch)

    @property
    def _any_plan(self) -> Plan:
        return next(iter(self.plans.values()))

    def _groups(self, outcomes: Outcomes) -> Grouping:
        return outcomes.groups(self.by, self._any_plan.cells) if self.by else ()

    def _outcomes(self, engine: Engine, tick: Tick) -> dict[int, Outcomes]:
        tables = {number: plan for number, plan in self.plans.items() if number in self.as_tables}
        others = {number: plan for number, plan in self.plans.items() if number not in tables}
        parts = defaultdict(list)
        for starts in self.starts(self._any_plan, engine):
            endings = dict(run_as_tables(tables, starts, engine, tick))
            endings |= run_plans(starts.lattices, others, engine, starts.wanted, tick)
            for number, own in endings.items():
                parts[number].append(Outcomes.of(self.plans[number], starts.ones, own))
        return {number: Outcomes.joined(own) for number, own in parts.items()}


class TallySeries(Series[TallyJob]):
    """Each plan has a tally, and so has each pair of plans that is compared.

    The tallies may stand at different trials, since a store may have held some of them.

    Attributes:
        on_outcomes: If set, it is given a plan's number, a trial's number, and the outcomes from that
            trial on, as they are counted.
    """

    def __init__(self, start: Start, seed: int, goal: int, stop: Stop, by: str | None) -> None:
        super().__init__([], start, seed, goal)
        self._stop, self._by = stop, by
        self.tallies: list[Tally] = []
        self.pairs: dict[Pair, PairTally] = {}
        self.on_outcomes: Callable[[int, int, Outcomes], None] | None = None
        self._numbers: dict[Plan, int] = {}

    def include(self, plan: Plan) -> int:
        """Return a plan's number, having added the plan if it is new."""
        if plan not in self._numbers:
            self._numbers[plan] = len(self.plans)
            self.plans.append(plan)
            self.tallies.append(Tally())
        return self._numbers[plan]

    @property
    def may_stop_early(self) -> bool:
        return bool(self._stop)

    def missing(self) -> list[range]:
        return list(self._missing_by_tally().values())

    def fraction(self, further_trials: float) -> float:
        shares = [1.0]
        for numbers, trials in self._missing_by_tally().items():
            towards_stop = max(self._stop.progress(self.tallies[number]) for number in numbers)
            share_a_trial = max(1 / self.goal, towards_stop / max(trials.start, 1))
            shares.append((trials.start + further_trials) * share_a_trial)
        return min(shares)

    def make_job(self, assignment: Assignment) -> TallyJob:
        first = assignment.trials.start
        needing = [numbers for numbers, rest in self._missing_by_tally().items() if first in rest]
        return TallyJob(
            assignment,
            plans={number: self.plans[number] for numbers in needing for number in numbers},
            pairs=tuple((numbers[0], numbers[1]) for numbers in needing if len(numbers) == 2),
            as_tables=self._as_tables if assignment.engine == "compiled" else frozenset(),
            keeps_outcomes=bool(self._stop or self.on_outcomes),
            by=self._by,
        )

    def add(self, job: TallyJob, result: Tallies, seconds: float) -> None:
        first, outcomes = job.trials.start, result.outcomes
        for number, later in result.plans.items():
            so_far = self.tallies[number]
            if so_far.trials != first or first >= self._goal_of(number):
                continue  # this tally has these trials already, or has been stopped
            batch = sharing_trials(self.plans[number])
            if self._stop and (end := self._stop.cut(so_far, outcomes[number].correct, batch)):
                later = job.tally(number, outcomes[number].cut(slice(end - first)))
            later.seconds = seconds / len(result.plans)
            if self.on_outcomes:
                self.on_outcomes(number, first, outcomes[number].cut(slice(later.trials)))
            self.tallies[number] += later
        for pair, counts in result.pairs.items():
            end = self._goal_of(*pair)
            if self.pairs[pair].trials != first or first >= end:
                continue
            if self._stop:
                counts = job.pair_tally(
                    pair[0], *(outcomes[k].cut(slice(end - first)) for k in pair)
                )
            self.pairs[pair] += counts

    @cached_property
    def _as_tables(self) -> frozenset[int]:
        return worth_running_as_tables(self.plans, self.goal)

    def _goal_of(self, *numbers: int) -> int:
        """Return the trial at which some plans' tally ends, which a stopping rule may have set."""
        tallies = [self.tallies[number] for number in numbers]
        stopped_at = [tally.trials for tally in tallies if self._stop.progress(tally) >= 1]
        return min([self.goal, *stopped_at])

    def _missing_by_tally(self) -> dict[tuple[int, ...], range]:
        """Return the trials that each plan, and each pair of plans, still needs."""
        reached: dict[tuple[int, ...], int] = {
            (number,): tally.trials for number, tally in enumerate(self.tallies)
        }
        reached |= {pair: counts.trials for pair, counts in self.pairs.items()}
        missing = {key: range(trials, self._goal_of(*key)) for key, trials in reached.items()}
        return {key: trials for key, trials in missing.items() if trials}
