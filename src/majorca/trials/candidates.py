"""Runs many candidates on the same starts, in one kernel that takes their truth tables as data.

Each candidate gets its own copy of the starts, in whole vectors:

    vector      0        1        2        3
    table       a        a        b        b
    trials    0..255  256..511  0..255  256..511
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import round_down, round_up
from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.engine.base import Endings, Engine, Observables, Tick, no_tick
from majorca.engine.choosing import make_engine
from majorca.engine.layout import BLOCK, Candidates, batch_size
from majorca.plans.plan import Plan, Stage
from majorca.plans.updates import Update
from majorca.rules import choices
from majorca.rules.bits import s
from majorca.rules.geometry import box
from majorca.rules.rule import Rule
from majorca.starts.base import Start
from majorca.starts.drawing import Drawn, draw_starts
from majorca.trials.readers import CountReader, Reader
from majorca.trials.run import Run

_MOST_WORDS = 1 << 18  # at once
_MOST_CELLS = 9
_FEWEST_RULES = 3
# A compilation takes about as long as this many operations on a word.
_COMPILATION = 10**9


def _run_of_candidates(
    plan: Plan, tables: Cells, starts: Drawn, engine: Engine, reader: Reader | None = None
) -> Run:
    """Return a run whose trials are [candidate, trial]. `tables` is [candidate, choice]."""
    first_lane = round_down(int(starts.wanted[0]), engine.lanes_per_table)
    end_lane = round_up(int(starts.wanted[-1]) + 1, engine.lanes_per_table)
    # The last vector may reach past the last start. Any start will do there, since none is wanted.
    blocks = np.arange(first_lane // BLOCK, end_lane // BLOCK) % len(starts.lattices.words)
    trials_each = end_lane - first_lane

    lattices = starts.lattices.take(np.tile(blocks, len(tables)))
    lattices.candidates = Candidates(np.repeat(tables, len(blocks), axis=0), trials_each)
    wanted = np.arange(len(tables))[:, None] * trials_each + (starts.wanted - first_lane)
    return Run(lattices, plan, engine, wanted.ravel(), reader)


def run_candidates(plan: Plan, tables: Cells, starts: Drawn, engine: Engine, tick: Tick) -> Endings:
    """Return the endings as [candidate, trial]."""
    verdicts, steps = _run_of_candidates(plan, tables, starts, engine).finish(tick)
    return Endings(verdicts.reshape(len(tables), -1), steps.reshape(len(tables), -1))


@dataclass(frozen=True, eq=False)
class CandidateJob:
    """A job of `score` or of a search. It counts each candidate's right trials, or right cells."""

    plan: Plan
    tables: Cells
    start: Start
    seed: int
    trials: range
    engine: str = "compiled"
    counts_cells: bool = False

    def __call__(self, tick: Tick = no_tick) -> NDArray[np.int64]:
        engine = make_engine(self.engine)
        [starts] = draw_starts(self.start, self.plan, self.seed, self.trials, engine)
        right_answers = self.plan.task.right_answers(starts.ones, self.plan.cells)
        if not self.counts_cells:
            endings = run_candidates(self.plan, self.tables, starts, engine, tick)
            return np.count_nonzero(endings.verdicts == right_answers, axis=1)
        reader = CountReader(engine.counter(Observables(Rule(ones=s), ("ones",), ("s",)), tick))
        run = _run_of_candidates(self.plan, self.tables, starts, engine, reader)
        run.go_to(self.plan.length, tick)
        ones = run.read().reshape(len(self.tables), -1)
        return np.where(right_answers == 1, ones, self.plan.cells - ones).sum(1)


def candidates_at_once(shape: Shape, trials: int) -> int:
    """Return how many candidates to run together."""
    return max(1, _MOST_WORDS // (shape.cells * max(8, trials // BLOCK)))


def _reach_as_table(plan: Plan) -> tuple[int, int] | None:
    """Return the reach of a plan that is one small table, or None for any other plan."""
    if len(plan.stages) > 1 or plan.loops or len(plan.planes) > 1:
        return None
    if plan.is_random or not (plan.is_plain and plan.task.needs_consensus):
        return None
    rx, ry, *through_layers = plan.last.update.circuit.reach
    rx = max(rx, 1)
    is_small = not through_layers and (2 * rx + 1) * (2 * ry + 1) <= _MOST_CELLS
    return (rx, ry) if is_small else None


def worth_running_as_tables(plans: Sequence[Plan], trials: int) -> frozenset[int]:
    """Return the plans for which so many trials as data are quicker than a compilation for each."""
    numbers: defaultdict[Update, list[int]] = defaultdict(list)
    operations: defaultdict[Update, float] = defaultdict(float)
    for number, plan in enumerate(plans):
        if batch_size(plan.space) > 1 and (reach := _reach_as_table(plan)):
            entries, blocks = 1 << len(box(*reach)), max(trials / BLOCK, 8)
            numbers[plan.last.update].append(number)
            operations[plan.last.update] += entries * plan.cells * plan.length * blocks
    cheap = [update for update in numbers if operations[update] < _COMPILATION]
    if len(cheap) < _FEWEST_RULES:
        return frozenset()
    return frozenset(number for update in cheap for number in numbers[update])


class _Template(NamedTuple):
    """A plan whose rule is any table over the box of some reach."""

    plan: Plan
    reach: tuple[int, int]


def _template_of(plan: Plan, lookups: dict[tuple[int, int], Rule]) -> _Template:
    reach = _reach_as_table(plan)
    assert reach is not None
    if reach not in lookups:
        lookups[reach] = Rule(choices.lookup(box(*reach), 0))
    stage = Stage(replace(plan.last.update, rules=(lookups[reach],)), plan.length)
    return _Template(replace(plan, stages=(stage,), stated_absorbing=plan.absorbing), reach)


def run_as_tables(
    plans: Mapping[int, Plan], starts: Drawn, engine: Engine, tick: Tick
) -> Iterator[tuple[int, Endings]]:
    """Yield the number of each plan with its endings, without compiling any plan's own rule."""
    alike: defaultdict[_Template, list[int]] = defaultdict(list)
    lookups: dict[tuple[int, int], Rule] = {}
    for number, plan in plans.items():
        alike[_template_of(plan, lookups)].append(number)
    at_once = candidates_at_once(starts.lattices.shape, len(starts.wanted))
    for template, members in alike.items():
        for first in range(0, len(members), at_once):
            numbers = members[first : first + at_once]
            circuits = (plans[number].last.update.circuit for number in numbers)
            entries = np.stack([choices.tabulate(each, template.reach) for each in circuits])
            endings = run_candidates(template.plan, choices.encode(entries), starts, engine, tick)
            yield from zip(numbers, map(Endings, *endings))
