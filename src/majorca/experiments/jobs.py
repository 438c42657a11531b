"""A job: some plans run on a range of trials. It is all that a thread or a worker is given."""

import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from majorca.engine.base import Ending, Engine, Tick, no_tick
from majorca.engine.layout import Lattices, batch_size
from majorca.engine.settling import Settling
from majorca.experiments.arguments import make_engine
from majorca.experiments.sampling import sample
from majorca.experiments.starts import Start
from majorca.experiments.tally import Outcomes, PairTally, Tally
from majorca.rules.scheme import Plan

Pair = tuple[int, int]


def prepare(start: Lattices, plan: Plan, engine: Engine) -> Lattices:
    """A start with the plan's extra planes at their initial values. The start is used up."""
    if len(plan.planes) == 1:
        return start
    words = np.pad(start.words, ((0, 0), (0, len(plan.planes) - 1), (0, 0), (0, 0)))
    lattices = replace(start, words=words, planes=plan.planes)
    engine.advance(lattices, (plan.setup,), 1)
    return lattices


def _run_stages(
    lattices: Lattices, plans: Mapping[int, Plan], depth: int, engine: Engine, tick: Tick
) -> dict[int, Ending]:
    """Run plans that agree before a stage. Those that go on with the same rules share their steps."""
    branches: defaultdict[object, list[int]] = defaultdict(list)
    for k, plan in sorted(plans.items(), key=lambda item: item[1].stages[depth].steps):
        last = depth == len(plan.stages) - 1
        # Where a uniform lattice may change again, a longer run does not tell how a shorter ended.
        alone = last and not all(plan.final)
        branches[plan.stages[depth].rules, last, k if alone else None].append(k)
    endings: dict[int, Ending] = {}
    for number, members in enumerate(branches.values(), 1):
        state = lattices if number == len(branches) else lattices.copy()
        longest = plans[members[-1]]
        rules, most = longest.stages[depth]
        lengths = {k: plans[k].stages[depth].steps for k in members}
        if depth == len(longest.stages) - 1:
            ending = Settling(state, rules, longest.final, engine).run(most, tick)
            for k, steps in lengths.items():
                cut = (np.where(ending.steps > steps, -1, part) for part in ending)
                endings[k] = ending if steps == most else Ending(*cut)
            continue
        done = 0
        for steps in dict.fromkeys(lengths.values()):
            engine.advance(state, rules, steps - done, tick)
            done, same = steps, {k: plans[k] for k in members if lengths[k] == steps}
            branch = state if steps == most else state.copy()
            endings |= _run_stages(branch, same, depth + 1, engine, tick)
    return endings


def run_plans(
    start: Lattices, plans: Mapping[int, Plan], engine: Engine, tick: Tick
) -> dict[int, Ending]:
    families: defaultdict[object, dict[int, Plan]] = defaultdict(dict)
    for k, plan in plans.items():
        families[plan.planes, plan.setup][k] = plan
    endings: dict[int, Ending] = {}
    for number, family in enumerate(families.values(), 1):
        own = start if number == len(families) else start.copy()
        lattices = prepare(own, next(iter(family.values())), engine)
        endings |= _run_stages(lattices, family, 0, engine, tick)
    return endings


class Report(NamedTuple):
    tallies: dict[int, Tally]
    pairs: dict[Pair, PairTally]
    seconds: float
    outcomes: dict[int, Outcomes]  # only where a stopping rule must find its trial


@dataclass(frozen=True)
class Job:
    plans: Mapping[int, Plan]
    pairs: tuple[Pair, ...]
    start: Start
    seed: int
    first: int
    count: int
    engine: str = "compiled"
    threads: int = 1
    keep_outcomes: bool = False

    def outcomes(self, tick: Tick) -> dict[int, Outcomes]:
        plan = next(iter(self.plans.values()))
        each = batch_size(plan.cells)
        units = range(self.first // each, -(-(self.first + self.count) // each))
        engine = make_engine(self.engine, self.threads)
        pieces = defaultdict(list)
        for first, count in [(units[0], len(units))] if each > 1 else [(k, 1) for k in units]:
            start, ones = sample(self.start, plan, self.seed, first, count)
            majority = (2 * ones > plan.cells).view(np.int8)
            for k, (verdicts, steps) in run_plans(start, self.plans, engine, tick).items():
                pieces[k].append((verdicts == majority, verdicts == 1 - majority, steps))
        wanted = slice(self.first % each, self.first % each + self.count)
        return {k: Outcomes(*map(np.concatenate, zip(*p))).cut(wanted) for k, p in pieces.items()}

    def __call__(self, tick: Tick = no_tick) -> Report:
        began = time.perf_counter()
        outcomes = self.outcomes(tick)
        tallies = {k: Tally.of(each, self.first) for k, each in outcomes.items()}
        pairs = {(a, b): PairTally.of(outcomes[a], outcomes[b]) for a, b in self.pairs}
        return Report(
            tallies, pairs, time.perf_counter() - began, outcomes if self.keep_outcomes else {}
        )
