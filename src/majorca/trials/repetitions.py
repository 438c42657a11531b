"""Takes lattices through some steps of a plan in which no trial ends, repeated groups included.

The steps may begin and end anywhere in a group:

    repetition   |  a a b  |  a a b  |  a a b  |  a a b  |
    steps            ^-----|---------|---------|---^
                     part   whole repetitions   part
"""

from collections.abc import Sequence
from dataclasses import replace

from majorca.engine.base import Engine, Tick
from majorca.engine.layout import Lattices
from majorca.plans.plan import Plan, Stage
from majorca.plans.updates import Update
from majorca.trials import cycles

# A repetition becomes one circuit only if that is small, and runs often enough to repay compiling it.
_FEWEST_REPETITIONS = 32
_MOST_STEPS = 16
_MOST_GATES = 1000
_MOST_REACH = 16


def advance(
    engine: Engine, lattices: Lattices, plan: Plan, begin: int, end: int, tick: Tick
) -> None:
    """Take exactly the steps from `begin` to `end`, counted from the start of the run."""
    for section in plan.sections:
        first = max(begin, section.begins) - section.begins
        last = min(end, section.ends) - section.begins
        if first >= last:
            continue
        if into_repetition := first % section.period:
            taken = min(section.period - into_repetition, last - first)
            _take_part(
                engine, lattices, section.stages, into_repetition, into_repetition + taken, tick
            )
            first += taken
        times, rest = divmod(last - first, section.period)
        stages = [stage for stage in section.stages if stage.steps]
        _take_whole(engine, lattices, stages, times, tick)
        _take_part(engine, lattices, section.stages, 0, rest, tick)


def _take_part(
    engine: Engine, lattices: Lattices, stages: Sequence[Stage], begin: int, end: int, tick: Tick
) -> None:
    """Take some of the steps of one repetition."""
    before = 0
    for update, length in stages:
        steps = min(end, before + length) - max(begin, before)
        if steps > 0:
            cycles.advance(engine, lattices, update, steps, tick)
        before += length


def _take_whole(
    engine: Engine, lattices: Lattices, stages: Sequence[Stage], times: int, tick: Tick
) -> None:
    """Take whole repetitions, in as few calls of the engine as can be."""
    period = sum(stage.steps for stage in stages)
    if len({stage.update for stage in stages}) == 1:
        cycles.advance(engine, lattices, stages[0].update, times * period, tick)
    elif engine.takes_shortcuts and times >= _FEWEST_REPETITIONS and (joined := _joined(stages)):
        cycles.advance(engine, lattices, joined, times, lambda done: tick(done * period))
    else:
        _take_one_by_one(engine, lattices, stages, times, tick)


def _joined(stages: Sequence[Stage]) -> Update | None:
    """Return a short repetition as a single update, if it can be one."""
    if sum(stage.steps for stage in stages) > _MOST_STEPS:
        return None
    if not stages[0].update.is_synchronous:
        return None
    # A step draws its coins row by row, so to join two random steps would change their coins.
    if sum(stage.steps for stage in stages if stage.update.is_random) > 1:
        return None
    rules = tuple(rule for update, steps in stages for rule in update.rules * steps)
    gates = sum(rule.gates for rule in rules)
    reach = sum(max(rule.reach) for rule in rules)
    if gates > _MOST_GATES or reach > _MOST_REACH:
        return None
    return replace(stages[0].update, rules=rules)


def _take_one_by_one(
    engine: Engine, lattices: Lattices, stages: Sequence[Stage], times: int, tick: Tick
) -> None:
    """Take whole repetitions in turn, and skip the rest of a cycle that all the lattices enter.

    A cycle is found by Brent's method: the lattices are compared with a copy that is renewed each
    time that the count of repetitions doubles.
    """
    period = sum(stage.steps for stage in stages)
    may_skip = all(cycles.may_skip(engine, stage.update) for stage in stages)
    is_looking = may_skip and times >= _FEWEST_REPETITIONS
    copy, copied_at, done = None, 0, 0
    while done < times:
        _take_part(engine, lattices, stages, 0, period, tick)
        done += 1
        if is_looking and copy is not None and (copy == lattices.words).all():
            cycle = done - copied_at
            skipped = (times - done) // cycle * cycle
            tick(skipped * period)
            done += skipped
            is_looking = False
        if is_looking and done >= 2 * copied_at:
            copy, copied_at = lattices.words.copy(), done
