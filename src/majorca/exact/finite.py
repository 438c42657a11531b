"""`exact_performance`: the chances of each ending after a given number of steps."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from majorca.catalogue import SchemeLike
from majorca.engine import layout
from majorca.engine.base import no_tick
from majorca.errors import whole
from majorca.exact.branching import Brancher, Floats
from majorca.exact.chains import DEFAULT_MAX_STATES, Cap, Chain, TooLargeError, repeat
from majorca.exact.dense import Dense
from majorca.exact.question import MOST_ENUMERATED_CELLS, Question
from majorca.exact.torus import States, Torus
from majorca.experiments.arguments import make_engine, thread_count
from majorca.experiments.jobs import run_plans
from majorca.lattice import Cells, Size, as_rows
from majorca.progress import Progress
from majorca.rules.scheme import Plan

# Starts, their chances, and each one's chances of ending all zeros, all ones or undecided.
Part = tuple[States, Floats, Floats]


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactPerformance:
    scheme: str
    width: int
    height: int
    steps: int
    start: str
    performance: float
    wrong: float
    undecided: float
    worst_performance: float
    worst_start: Cells = field(repr=False)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return vars(self) | {"worst_start": as_rows(self.worst_start)}

    def __str__(self) -> str:
        from majorca.views.exact import describe_performance

        return describe_performance(self)


def set_up(plan: Plan, states: States, cap: Cap) -> Any:
    """The branches that give the extra planes their initial values."""
    brancher = Brancher(plan.setup, cap.torus)
    cap.spend(branches=float(brancher.counts(states).sum()))
    return brancher.branches(states)


def _by_chains(question: Question, plan: Plan, most: int, tick: Callable[[int], None]) -> Part:
    starts, chances = question.starts()
    cap = Cap(most, question.torus, tick)
    first = set_up(plan, starts, cap)
    chains: list[Chain | Dense] = []
    for k, (rules, _) in enumerate(plan.stages, 1):
        stops, spent = plan.until_consensus and k == len(plan.stages), (cap.states, cap.branches)
        try:
            chains.append(Chain(chains[-1].states if chains else first.targets, rules, cap, stops))
        except TooLargeError:
            if question.cells > 22 or not Dense.suits(rules, question.torus):
                raise
            cap.states, cap.branches = spent
            chains.append(Dense(rules, question.torus, stops))
    values = np.eye(3)[chains[-1].verdicts]
    for k in reversed(range(len(chains))):
        values = repeat(chains[k].pull, values, plan.stages[k].steps, tick)
        values = values[chains[k].find(chains[k - 1].states if k else first.targets)]
    ends = [np.bincount(first.sources, first.chances * column, len(starts)) for column in values.T]
    return starts, chances, np.stack(ends, 1)


def _by_enumeration(question: Question, plan: Plan, threads: int, bar: Progress) -> Iterator[Part]:
    """Run one start of each orbit on the compiled engine, 64 to a word."""
    question.check_cells(MOST_ENUMERATED_CELLS, "a scheme with no coins")
    torus, by_ones = Torus(plan.width, plan.height), question.chance_by_ones()

    def run(heads: States) -> Part:
        states, sizes = torus.orbits(heads)
        chances = sizes * by_ones[torus.ones(states)]
        states, chances = states[chances > 0], chances[chances > 0]
        cells = torus.spread(np.pad(states, (0, 64 - len(states) % 64)))
        words = layout.from_lanes(
            cells.reshape(-1, 64, plan.height, plan.width).transpose(0, 2, 3, 1)
        )
        [ending] = run_plans(
            layout.sliced(words, ("s",), 0, 0), {0: plan}, make_engine("compiled"), no_tick
        ).values()
        return states, chances, np.eye(3)[ending.verdicts[: len(states)]]

    groups = list(torus.head_groups())
    tick, pool = bar.counter(len(groups)), ThreadPoolExecutor(threads)
    try:
        for first in range(0, len(groups), 16 * threads):
            for part in pool.map(run, groups[first : first + 16 * threads]):
                tick(1)
                yield part
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def exact_performance(
    scheme: SchemeLike = "fuks-2d",
    *,
    size: Size | None = None,
    steps: int | None = None,
    start: str | None = None,
    lattice: Any = None,
    max_states: int = DEFAULT_MAX_STATES,
    threads: int | None = None,
    progress: bool = False,
) -> ExactPerformance:
    """What `measure` estimates, computed over every start of a small size, or for one lattice."""
    question, most = (
        Question(scheme, size, lattice, start),
        whole("max states", max_states, 1, 10**9),
    )
    plan = question.scheme.plan(question.width, question.height, steps)
    tosses = any(rule.coins for stage in plan.stages for rule in (plan.setup, *stage.rules))
    totals, worst = np.zeros(3), (2.0, np.zeros(1))
    with Progress("computing", progress) as bar:
        if tosses or question.lattice is not None:
            tick = bar.counter(sum(stage.steps for stage in plan.stages))
            parts = iter([_by_chains(question, plan, most, tick)])
        else:
            parts = _by_enumeration(question, plan, thread_count(threads), bar)
        for starts, chances, ends in parts:
            majority, rows = question.majorities(starts), np.arange(len(starts))
            correct = ends[rows, majority]
            totals += [
                (chances * each).sum() for each in (correct, ends[rows, 1 - majority], ends[:, 2])
            ]
            if len(starts) and correct.min() < worst[0]:
                worst = float(correct.min()), starts[[correct.argmin()]]
    performance, wrong, undecided = (totals / totals.sum()).tolist()
    return ExactPerformance(
        scheme=question.scheme.name,
        width=plan.width,
        height=plan.height,
        steps=question.scheme.default_steps(plan.width, plan.height)
        if steps is None
        else int(steps),
        start=question.start_name,
        performance=performance,
        wrong=wrong,
        undecided=undecided,
        worst_performance=min(worst[0], 1.0),
        worst_start=question.torus.spread(worst[1])[0],
    )
