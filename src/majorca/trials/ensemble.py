"""Runs plans on many trials at once. Plans that begin alike share those steps."""

from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np

from majorca.common.lattices import majority_of
from majorca.engine.base import Ending, Engine, Tick
from majorca.engine.layout import Lattices, batch_size
from majorca.schemes.plan import Plan
from majorca.trials import cycles, rounds
from majorca.trials.candidates import run_as_tables
from majorca.trials.outcomes import Outcomes, judge
from majorca.trials.preparing import prepare
from majorca.trials.sampling import sample
from majorca.trials.settling import Settling
from majorca.trials.starts import Start


def _pauses(plan: Plan) -> bool:
    return not any(plan.final) and any(rule.coins for rule in plan.stages[-1].rules)


def _run_stages(
    lattices: Lattices, plans: Mapping[int, Plan], depth: int, engine: Engine, tick: Tick
) -> dict[int, Ending]:
    """Run plans that agree before a stage. Those that go on with the same rules share their steps."""
    branches: defaultdict[object, list[int]] = defaultdict(list)
    for k, plan in sorted(plans.items(), key=lambda item: item[1].stages[depth].steps):
        last = depth == len(plan.stages) - 1
        rules = plan.stages[depth].rules
        # A longer run tells how a shorter one ended only if every uniform lattice stays so. With
        # coins and no end but the last step, it can at least pause there.
        shared = not last or _pauses(plan) or (all(plan.final) and not plan.by_majority)
        branches[rules, last, last and _pauses(plan), None if shared else k].append(k)
    endings: dict[int, Ending] = {}
    for number, members in enumerate(branches.values(), 1):
        state = lattices if number == len(branches) else lattices.copy()
        longest = plans[members[-1]]
        rules, most = longest.stages[depth]
        lengths = {k: plans[k].stages[depth].steps for k in members}
        last = depth == len(longest.stages) - 1
        if last and not _pauses(longest):
            ending = Settling(state, longest, engine).run(most, tick)
            for k, steps in lengths.items():
                cut = (np.where(ending.steps > steps, -1, part) for part in ending)
                endings[k] = ending if steps == most else Ending(*cut)
            continue
        done = 0
        for steps in dict.fromkeys(lengths.values()):
            cycles.advance(engine, state, rules, steps - done, tick)
            done, same = steps, {k: plans[k] for k in members if lengths[k] == steps}
            if last:
                never = np.full(state.trials, -1, np.int64)
                endings |= {k: Ending(judge(state, plan), never) for k, plan in same.items()}
                continue
            branch = state if steps == most else state.copy()
            endings |= _run_stages(branch, same, depth + 1, engine, tick)
    return endings


def run_plans(
    start: Lattices, plans: Mapping[int, Plan], engine: Engine, tick: Tick
) -> dict[int, Ending]:
    by_setup: defaultdict[object, dict[int, Plan]] = defaultdict(dict)
    for k, plan in plans.items():
        by_setup[plan.planes, plan.setup, k if plan.loops else None][k] = plan
    endings: dict[int, Ending] = {}
    for number, alike in enumerate(by_setup.values(), 1):
        own = start if number == len(by_setup) else start.copy()
        plan = next(iter(alike.values()))
        lattices, depth = prepare(own, plan, engine), 0
        if plan.loops:  # it shares no steps, so it is alone here
            rounds.advance(engine, lattices, plan, 0, plan.before_last, tick)
            depth = len(plan.stages) - 1
        endings |= _run_stages(lattices, alike, depth, engine, tick)
    return endings


def run_trials(
    plans: Mapping[int, Plan],
    start: Start,
    seed: int,
    trials: range,
    engine: Engine,
    tick: Tick,
    as_tables: Collection[int] = (),
) -> dict[int, Outcomes]:
    """Draw the whole batches that hold some trials, and run plans of one shape on them.

    The plans in `as_tables` are not compiled, but run as data.
    """
    shape = next(iter(plans.values())).shape
    each = batch_size(shape.cells)
    batches = range(trials.start // each, -(-trials.stop // each))
    tables = {k: plan for k, plan in plans.items() if k in as_tables}
    compiled = {k: plan for k, plan in plans.items() if k not in tables}
    pieces = defaultdict(list)
    for first, count in [(batches[0], len(batches))] if each > 1 else [(k, 1) for k in batches]:
        lattices, ones = sample(start, shape, seed, first, count, compiled=engine.takes_shortcuts)
        wanted = range(len(ones))[max(0, trials.start - first * each) : trials.stop - first * each]
        part = slice(wanted.start, wanted.stop)
        truth = ones[part].astype(np.int32), majority_of(ones[part], shape.cells)
        for k, ending in run_as_tables(tables, lattices, wanted, engine, tick):
            pieces[k].append((*truth, *ending))
        for k, ending in run_plans(lattices, compiled, engine, tick).items():
            pieces[k].append((*truth, ending.verdicts[part], ending.steps[part]))
    return {k: Outcomes(*map(np.concatenate, zip(*parts))) for k, parts in pieces.items()}
