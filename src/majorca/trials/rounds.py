"""Takes lattices through a stretch of a plan, repeated groups included.

A round is one pass through a group. A stretch may begin and end anywhere:

    round      |  a a b  |  a a b  |  a a b  |  a a b  |
    stretch        ^-----|---------|---------|---^
                   part     whole rounds      part
"""

from collections.abc import Sequence

from majorca.engine.base import Engine, Tick
from majorca.engine.layout import Lattices
from majorca.rules.rule import Rule
from majorca.schemes.plan import Plan, Stage
from majorca.trials import cycles

# A round becomes one circuit only if that is small, and runs often enough to repay compiling it.
_FEWEST_ROUNDS = 32
_MOST_STEPS = 16
_MOST_GATES = 1000
_MOST_REACH = 16


def advance(
    engine: Engine, lattices: Lattices, plan: Plan, begin: int, end: int, tick: Tick
) -> None:
    """Take exactly the steps from `begin` to `end`, counted from the start of the run."""
    for leg in plan.legs:
        first, last = max(begin - leg.begins, 0), min(end - leg.begins, leg.length)
        if first >= last:
            continue
        if into := first % leg.round:
            taken = min(leg.round - into, last - first)
            _part(engine, lattices, leg.stages, into, into + taken, tick)
            first += taken
        rounds, rest = divmod(last - first, leg.round)
        _whole_rounds(engine, lattices, [each for each in leg.stages if each.steps], rounds, tick)
        _part(engine, lattices, leg.stages, 0, rest, tick)


def _part(
    engine: Engine, lattices: Lattices, stages: Sequence[Stage], begin: int, end: int, tick: Tick
) -> None:
    """Some of the steps of one round."""
    before = 0
    for rules, length in stages:
        steps = min(end, before + length) - max(begin, before)
        if steps > 0:
            cycles.advance(engine, lattices, rules, steps, tick)
        before += length


def _as_one_step(stages: Sequence[Stage]) -> tuple[Rule, ...] | None:
    """A short round's rules. A step draws its coins row by row, so two that toss cannot be joined."""
    if sum(stage.steps for stage in stages) > _MOST_STEPS:
        return None
    if sum(steps for rules, steps in stages if any(rule.coins for rule in rules)) > 1:
        return None
    joined = tuple(rule for rules, steps in stages for rule in rules * steps)
    gates, reach = sum(rule.gates for rule in joined), sum(max(rule.reach) for rule in joined)
    return joined if gates <= _MOST_GATES and reach <= _MOST_REACH else None


def _whole_rounds(
    engine: Engine, lattices: Lattices, stages: Sequence[Stage], rounds: int, tick: Tick
) -> None:
    length = sum(stage.steps for stage in stages)
    if len({stage.rules for stage in stages}) == 1:
        cycles.advance(engine, lattices, stages[0].rules, rounds * length, tick)
    elif engine.takes_shortcuts and rounds >= _FEWEST_ROUNDS and (joined := _as_one_step(stages)):
        cycles.advance(engine, lattices, joined, rounds, lambda done: tick(done * length))
    else:
        _round_by_round(engine, lattices, stages, rounds, tick)


def _round_by_round(
    engine: Engine, lattices: Lattices, stages: Sequence[Stage], rounds: int, tick: Tick
) -> None:
    """Without coins, lattices that are as they were some rounds ago skip whole cycles."""
    length = sum(stage.steps for stage in stages)
    watching = rounds >= _FEWEST_ROUNDS and all(cycles.may_skip(engine, s.rules) for s in stages)
    marked, marked_at, done = None, 0, 0
    while done < rounds:
        _part(engine, lattices, stages, 0, length, tick)
        done += 1
        if watching and marked is not None and (marked == lattices.words).all():
            cycle = done - marked_at
            skipped = (rounds - done) // cycle * cycle
            tick(skipped * length)
            done += skipped
            watching = False
        if watching and done >= 2 * marked_at:
            marked, marked_at = lattices.words.copy(), done
