"""Runs many candidates on the same starts, in one kernel that takes their truth tables as data.

vector      0        1        2        3
table       a        a        b        b
trials    0..255  256..511  0..255  256..511
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.engine.base import Ending, Engine, Tick
from majorca.engine.layout import BLOCK, Lattices, batch_size
from majorca.rules import choices
from majorca.rules.bits import Bit
from majorca.rules.geometry import box
from majorca.rules.rule import Rule, fuse
from majorca.schemes.plan import Plan, Stage
from majorca.trials import rounds
from majorca.trials.outcomes import judge
from majorca.trials.preparing import prepare
from majorca.trials.settling import Settling

_MOST_WORDS = 1 << 18  # at once
_MOST_CELLS = 9
_FEWEST_RULES = 3
# A compilation takes about as long as this many operations on a word.
_COMPILATION = 10**9


def run_candidates(
    plan: Plan, data: Cells, starts: Lattices, trials: range, engine: Engine, tick: Tick
) -> Ending:
    """[candidate, trial], for some of the trials in `starts`. `data` is [candidate, choice]."""
    unit = engine.lanes_per_table
    lanes = range(trials.start // unit * unit, -(-trials.stop // unit) * unit)
    # Past the last start, any will do: those lanes are not waited for.
    blocks = np.arange(lanes.start // BLOCK, lanes.stop // BLOCK) % len(starts.words)
    everyone = starts.take(np.tile(blocks, len(data)))
    everyone.choices = np.repeat(data, len(blocks), axis=0)
    lattices = prepare(everyone, plan, engine)
    rounds.advance(engine, lattices, plan, 0, plan.before_last, tick)
    rules, steps = plan.stages[-1]
    wanted = np.s_[:, trials.start - lanes.start : trials.stop - lanes.start]
    if any(rule.coins for rule in rules):
        # To close ranks would make the coins depend on the CPU's vectors.
        ending = engine.settle(lattices, rules, steps, plan.final, tick)
        if plan.by_majority:
            ending.verdicts[ending.steps < 0] = judge(lattices, plan)[ending.steps < 0]
    else:
        settling = Settling(lattices, plan, engine, len(lanes), unit)
        settling.running[:] = False
        settling.running.reshape(len(data), -1)[wanted] = True
        ending = settling.run(steps, tick)
    verdicts, steps_taken = (part.reshape(len(data), -1)[wanted] for part in ending)
    return Ending(verdicts.astype(np.int8), steps_taken.astype(np.int64))


def table_plan(cells: Sequence[Bit], shape: Shape, steps: int, final: tuple[bool, bool]) -> Plan:
    """The plan of any table over some cells. Its uniform states are `final` as stated."""
    stage = Stage((Rule(choices.lookup(cells, 0)),), steps)
    return Plan(shape, ("s",), Rule(), (stage,), False, steps, final)


def at_once(shape: Shape, trials: int) -> int:
    """How many candidates to run together."""
    return max(1, _MOST_WORDS // (shape.cells * max(8, trials // BLOCK)))


def _neighbourhood(plan: Plan) -> tuple[int, ...] | None:
    """The reach of a plan that is one small table."""
    [(rules, _), *later] = plan.stages
    if later or plan.loops or plan.by_majority:
        return None
    if len(plan.planes) > 1 or any(rule.coins for rule in rules):
        return None
    rx, ry, *through_layers = fuse(rules).reach
    if through_layers:
        return None
    return (max(rx, 1), ry) if (2 * max(rx, 1) + 1) * (2 * ry + 1) <= _MOST_CELLS else None


def worth_running_as_tables(plans: Mapping[int, Plan], trials: int) -> frozenset[int]:
    """The plans for which so many trials as data are quicker than a compilation for each."""
    by_rules: defaultdict[tuple[Rule, ...], list[int]] = defaultdict(list)
    for k, plan in plans.items():
        if batch_size(plan.cells) > 1 and _neighbourhood(plan):
            by_rules[plan.stages[0].rules].append(k)

    def cost(plan: Plan) -> float:
        entries = 1 << len(box(*_neighbourhood(plan) or ()))
        return entries * plan.cells * plan.length * max(trials / BLOCK, 8)

    cheap = [ks for ks in by_rules.values() if sum(cost(plans[k]) for k in ks) < _COMPILATION]
    return frozenset(k for ks in cheap for k in ks if len(cheap) >= _FEWEST_RULES)


def run_as_tables(
    plans: Mapping[int, Plan], starts: Lattices, trials: range, engine: Engine, tick: Tick
) -> Iterator[tuple[int, Ending]]:
    alike: defaultdict[Any, list[int]] = defaultdict(list)
    for k, plan in plans.items():
        alike[_neighbourhood(plan), plan.length, plan.final].append(k)
    size = at_once(starts.shape, len(trials))
    for (reach, steps, final), members in alike.items():
        plan = table_plan(box(*reach), starts.shape, steps, final)
        for first in range(0, len(members), size):
            part = members[first : first + size]
            tables = np.stack(
                [choices.tabulate(fuse(plans[k].stages[0].rules), reach) for k in part]
            )
            ending = run_candidates(plan, choices.encode(tables), starts, trials, engine, tick)
            yield from zip(part, map(Ending, *ending))
