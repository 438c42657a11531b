"""Runs plans on many trials at once. Plans that begin alike share those steps."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from majorca.common.lattices import majority_of
from majorca.engine.base import Ending, Engine, Tick
from majorca.engine.layout import Lattices, batch_size
from majorca.schemes.plan import Plan
from majorca.trials.outcomes import Outcomes
from majorca.trials.sampling import sample
from majorca.trials.settling import Settling
from majorca.trials.starts import Start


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
            ending = Settling(state, longest, engine).run(most, tick)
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
    by_setup: defaultdict[object, dict[int, Plan]] = defaultdict(dict)
    for k, plan in plans.items():
        by_setup[plan.planes, plan.setup][k] = plan
    endings: dict[int, Ending] = {}
    for number, alike in enumerate(by_setup.values(), 1):
        own = start if number == len(by_setup) else start.copy()
        lattices = prepare(own, next(iter(alike.values())), engine)
        endings |= _run_stages(lattices, alike, 0, engine, tick)
    return endings


def run_trials(
    plans: Mapping[int, Plan], start: Start, seed: int, trials: range, engine: Engine, tick: Tick
) -> dict[int, Outcomes]:
    """Draw the whole batches that hold some trials, and run plans of one shape on them."""
    shape = next(iter(plans.values())).shape
    each = batch_size(shape.cells)
    batches = range(trials.start // each, -(-trials.stop // each))
    pieces = defaultdict(list)
    for first, count in [(batches[0], len(batches))] if each > 1 else [(k, 1) for k in batches]:
        lattices, ones = sample(start, shape, seed, first, count)
        for k, ending in run_plans(lattices, plans, engine, tick).items():
            pieces[k].append((majority_of(ones, shape.cells), *ending))
    wanted = slice(trials.start % each, trials.start % each + len(trials))
    return {k: Outcomes(*map(np.concatenate, zip(*p))).cut(wanted) for k, p in pieces.items()}
