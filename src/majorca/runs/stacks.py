"""`classify(each=True)` gives the verdict on every lattice of a stack.

Lattice k takes the place, and so the coins, of trial k of `measure`.
"""

from dataclasses import dataclass

import numpy as np

from majorca.campaigns.feeding import Resources, feed
from majorca.campaigns.jobs import Assignment, Job
from majorca.campaigns.series import Series
from majorca.common.errors import Interrupted
from majorca.common.lattices import Cells
from majorca.common.progress import Progress
from majorca.engine.base import Engine, Tick
from majorca.engine.layout import BLOCK
from majorca.plans.conditions import of_one_run
from majorca.plans.plan import Plan
from majorca.plans.tasks import commoner_value
from majorca.reports.stacks import Classifications
from majorca.starts.given import Given
from majorca.trials.outcomes import Outcomes
from majorca.trials.readers import CellReader
from majorca.trials.run import Run

_WORTH_PACKING = 1 << 12  # cells

Part = tuple[Outcomes, Cells]  # how some lattices ended, and their last states


@dataclass(frozen=True, eq=False)
class _StackJob(Job[list[Part]]):
    plan: Plan

    def work(self, engine: Engine, tick: Tick) -> list[Part]:
        parts = []
        for starts in self.starts(self.plan, engine):
            tick(0)
            run = Run(starts.lattices, self.plan, engine, starts.wanted, CellReader())
            outcomes = Outcomes.of(self.plan, starts.ones, run.finish(tick))
            parts.append((outcomes, run.read()[:, 0]))
        return parts


class _StackSeries(Series[_StackJob]):
    def __init__(self, stack: Cells, plan: Plan, seed: int) -> None:
        super().__init__([plan], Given("a stack", stack), seed, len(stack))
        self.outcomes: list[Outcomes] = []
        self.final = np.empty(stack.shape, np.uint8)

    @property
    def is_packed(self) -> bool:
        """Coins depend on the layout. Without them, a few large lattices need not fill a block."""
        [plan] = self.plans
        are_few_and_large = self.goal < BLOCK and plan.cells >= _WORTH_PACKING
        return super().is_packed or (
            are_few_and_large and not plan.is_random and not plan.space.graph
        )

    def make_job(self, assignment: Assignment) -> _StackJob:
        return _StackJob(assignment, self.plans[0])

    def add(self, job: _StackJob, result: list[Part], seconds: float) -> None:
        first = job.trials.start
        for outcomes, cells in result:
            self.outcomes.append(outcomes)
            self.final[first : first + len(cells)] = cells
            first += len(cells)


def classify_each(
    stack: Cells, name: str, plan: Plan, seed: int, resources: Resources, progress: bool
) -> Classifications:
    series = _StackSeries(stack, plan, seed)
    try:
        feed([series], resources, Progress("classifying", progress))
    except KeyboardInterrupt:
        raise Interrupted(f"stopped after {series.added:,} of {len(stack):,} lattices") from None
    outcomes = Outcomes.joined(series.outcomes)
    return Classifications(
        scheme=name,
        **plan.shape._asdict(),
        ones=outcomes.ones.astype(np.int64),
        majority=commoner_value(outcomes.ones, plan.cells),
        verdict=outcomes.verdict,
        seed=seed,
        steps=plan.T,
        steps_taken=outcomes.steps_taken(plan),
        final=series.final,
        **of_one_run(plan.conditions),
    )
