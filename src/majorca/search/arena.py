"""Races: candidates meet the same starts and coins, and the weak are dropped between rounds."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.shapes import Shape
from majorca.runtime.dispatcher import Dispatcher
from majorca.runtime.workers import Workers
from majorca.schemes.conditions import Conditions
from majorca.schemes.plan import Plan
from majorca.schemes.scheme import Scheme
from majorca.search.heats import LOT, Heat
from majorca.trials.starts import Start

_JOB_WORDS = 1 << 18


class Entrant(NamedTuple):
    """Entrants that differ only in their choices share a job, and those of one circuit a kernel."""

    plan: Plan
    choices: NDArray[np.uint8]


class Field(NamedTuple):
    """One race. Each round is (entrants kept for it, lots of trials)."""

    entrants: Sequence[Entrant]
    start: Start
    rounds: Sequence[tuple[int, int]]


class Standing(NamedTuple):
    """Entrants from best to worst, and each one's share correct over the rounds that it ran."""

    order: NDArray[np.intp]
    scores: NDArray[np.float64]


class Goal(NamedTuple):
    """What a search is to be good at."""

    shape: Shape
    steps: int | float | str | None
    start: Start
    conditions: Conditions

    def plan(self, scheme: Scheme) -> Plan:
        return scheme.plan_on(self.shape, self.steps).under(self.conditions)


class Arena:
    """`lot` numbers the next unused trials, so no start is met twice. `pulse` shows progress."""

    def __init__(self, workers: Workers, seed: int, pulse: Callable[[], bool]) -> None:
        self.workers, self.seed, self.pulse = workers, seed, pulse
        self.lot = self.trials = 0

    def _heats(
        self, field: Field, runners: NDArray[np.intp], lots: int, share: int
    ) -> list[tuple[list[int], Heat]]:
        by_plan: defaultdict[Plan, list[int]] = defaultdict(list)
        for k in runners.tolist():
            by_plan[field.entrants[k].plan].append(k)
        heats = []
        for plan, members in by_plan.items():
            room = max(1, min(share, _JOB_WORDS // (8 * plan.cells * len(plan.planes))))
            at_once = min(lots, room)
            for k in range(0, len(members), room // at_once):
                part = members[k : k + room // at_once]
                choices = np.stack([field.entrants[j].choices for j in part])
                for lot in range(0, lots, at_once):
                    heat = Heat(
                        plan,
                        choices,
                        field.start,
                        self.seed,
                        self.lot + lot,
                        min(at_once, lots - lot),
                    )
                    heats.append((part, heat))
        return heats

    def race(self, fields: Sequence[Field]) -> list[Standing]:
        """Run several races side by side, a round at a time."""
        orders = [np.arange(len(field.entrants)) for field in fields]
        correct, trials = ([np.zeros(len(order), np.int64) for order in orders] for _ in range(2))
        for number in range(max(len(field.rounds) for field in fields)):
            live = {
                f: field.rounds[number] for f, field in enumerate(fields) if field.rounds[number:]
            }
            slots = self.workers.slots()
            share = sum(len(orders[f][:kept]) * lots for f, (kept, lots) in live.items()) // (
                2 * slots
            )
            owners = {
                heat: (f, part)
                for f, (kept, lots) in live.items()
                for part, heat in self._heats(fields[f], orders[f][:kept], lots, share)
            }
            supply = partial(next, iter(owners), None)
            for heat, right in Dispatcher[Heat](self.workers).run(supply, self.pulse):
                f, part = owners[heat]
                correct[f][part] += right
                trials[f][part] += heat.lots * LOT
                self.trials += heat.lots * LOT * len(part)
            for f, (kept, _) in live.items():
                runners = orders[f][:kept]
                runners[:] = runners[np.argsort(-correct[f][runners], kind="stable")]
            self.lot += max(lots for _, lots in live.values())
        return [Standing(o, c / np.maximum(n, 1)) for o, c, n in zip(orders, correct, trials)]
