"""Runs several plans on the same starts. Plans that begin alike share those steps.

A sweep of T under a scheme of two phases, a and then b, takes each step of a once:

    a a a a a a a a a a a a
          |     |         +-- b b b b b b b b b b b b     T = 12
          |     +-- b b b b b b b                         T = 7
          +-- b b b b                                     T = 4
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from enum import Enum, auto
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Endings, Engine, Tick
from majorca.engine.layout import Lattices
from majorca.plans.plan import Plan
from majorca.plans.updates import Update
from majorca.trials.run import Run

Plans = Mapping[int, Plan]  # by any numbers that the caller likes
Key = TypeVar("Key", bound=Hashable)
State = TypeVar("State", Run, Lattices)


class _Sharing(Enum):
    """How plans can share a stage that they run for different lengths."""

    BRANCH = auto()  # later stages follow, so each length goes on from a copy
    PAUSE = auto()  # no trial can end early, so the answers are read at each length
    TRUNCATE = auto()  # the longest run tells how a shorter one would have ended
    NONE = auto()


class _Branch(NamedTuple):
    """What plans must agree on to share their next stage."""

    update: Update
    sharing: _Sharing
    only_plan: int | None  # the number of a plan that can share with no other


def _grouped(plans: Plans, key: Callable[[int], Key]) -> dict[Key, Plans]:
    groups: defaultdict[Key, dict[int, Plan]] = defaultdict(dict)
    for number, plan in plans.items():
        groups[key(number)][number] = plan
    return dict(groups)


def _copies(state: State, count: int) -> Iterator[State]:
    """Yield a state so many times: as copies, and the last time as itself."""
    for left in reversed(range(count)):
        yield state.copy() if left else state


def _branch_of(plans: Plans, number: int, stage: int) -> _Branch:
    plan = plans[number]
    update = plan.stages[stage].update
    if stage < len(plan.stages) - 1:
        return _Branch(update, _Sharing.BRANCH, None)
    if update.is_random and not any(plan.absorbing):
        return _Branch(update, _Sharing.PAUSE, None)
    if plan.undecided_unless_absorbed:
        return _Branch(update, _Sharing.TRUNCATE, None)
    return _Branch(update, _Sharing.NONE, number)


def _run_from(stage: int, run: Run, plans: Plans, tick: Tick) -> dict[int, Endings]:
    """Finish plans that agree up to the beginning of a stage, which is where the run stands."""
    shortest_first = dict(sorted(plans.items(), key=lambda item: item[1].stages[stage].steps))
    branches = _grouped(shortest_first, lambda number: _branch_of(plans, number, stage))
    endings: dict[int, Endings] = {}
    for (branch, members), own_run in zip(branches.items(), _copies(run, len(branches))):
        if branch.sharing is _Sharing.BRANCH:
            endings |= _branch_at_each_length(stage, own_run, members, tick)
        elif branch.sharing is _Sharing.PAUSE:
            endings |= _pause_at_each_length(own_run, members, tick)
        else:
            endings |= _run_the_longest(own_run, members, tick)
    return endings


def _branch_at_each_length(stage: int, run: Run, plans: Plans, tick: Tick) -> dict[int, Endings]:
    by_end = _grouped(plans, lambda number: plans[number].sections[stage].ends)
    endings: dict[int, Endings] = {}
    for end, members in by_end.items():
        run.switch_to(next(iter(members.values())))
        run.go_to(end, tick)
        own_run = run if end == max(by_end) else run.copy()
        endings |= _run_from(stage + 1, own_run, members, tick)
    return endings


def _pause_at_each_length(run: Run, plans: Plans, tick: Tick) -> dict[int, Endings]:
    endings = {}
    for number, plan in plans.items():
        run.switch_to(plan)
        endings[number] = run.finish(tick)
    return endings


def _run_the_longest(run: Run, plans: Plans, tick: Tick) -> dict[int, Endings]:
    *_, longest = plans.values()
    run.switch_to(longest)
    endings = run.finish(tick)
    return {
        number: endings if plan is longest else endings.truncated(plan.last.steps)
        for number, plan in plans.items()
    }


def _runs_alone(plan: Plan) -> bool:
    """Return whether a plan shares no steps: it repeats a group, or must see its last step but one."""
    return bool(plan.loops) or plan.task.wants_blinking


def run_plans(
    start: Lattices, plans: Plans, engine: Engine, wanted: NDArray[np.intp], tick: Tick
) -> dict[int, Endings]:
    """Return how the wanted trials end under each plan. The start is used up."""

    def beginning(number: int) -> Hashable:
        plan = plans[number]
        if _runs_alone(plan):
            return number
        return plan.space, plan.planes, plan.setup, plan.shares_within_batches

    groups = _grouped(plans, beginning)
    endings: dict[int, Endings] = {}
    for members, own_start in zip(groups.values(), _copies(start, len(groups))):
        number, plan = next(iter(members.items()))
        run = Run(own_start, plan, engine, wanted)
        if _runs_alone(plan):
            endings[number] = run.finish(tick)
        else:
            endings |= _run_from(0, run, members, tick)
    return endings
