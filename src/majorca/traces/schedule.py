"""Chooses the steps at which a trace looks, counted from the start of the run."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, islice, pairwise
from typing import Any

from majorca.campaigns.rows import Row
from majorca.common.arguments import integer, listed
from majorca.common.errors import MajorcaError, describe_count, warn
from majorca.common.limits import MAX_STEPS
from majorca.plans.plan import Plan

MAX_LOOKS = 100_000
_MOST_PHASES = 64  # more come only from repeated groups, and are too many to show
_FEW_PHASES = 4


def parse_steps(at: Any) -> list[int] | None:
    """Return the steps that `at` lists, in order and each once."""
    if at is None:
        return None
    too_long = isinstance(at, range) and at[MAX_LOOKS:]
    steps = [] if too_long else listed(at)
    if not 1 <= len(steps) <= MAX_LOOKS:
        raise MajorcaError(f"a trace looks at 1 to {MAX_LOOKS:,} steps")
    return sorted({integer("a step to look at", step, 0, MAX_STEPS) for step in steps})


def phase_ends(plan: Plan) -> tuple[int, ...]:
    lengths = [stage.steps for stage in islice(plan.walk(), _MOST_PHASES + 1)]
    return (plan.length,) if len(lengths) > _MOST_PHASES else tuple(accumulate(lengths))


def _spread(begin: int, end: int, digits: tuple[int, ...]) -> Iterator[int]:
    steps = (begin + digit * 10**power for power in range(len(str(end))) for digit in digits)
    return (step for step in steps if step < end)


def usual_steps(plan: Plan) -> list[int]:
    """Return steps that spread out, and again after a change of phase, when much happens at once."""
    ends = phase_ends(plan)
    steps = {0, *ends, *_spread(0, plan.length, (1, 2, 3, 5, 7))}
    if len(ends) <= _FEW_PHASES:
        for begin, end in pairwise(ends):
            steps.update(_spread(begin, end, (1, 3)))
    return sorted(steps)


def long_enough(row: Row, last: int) -> Row:
    """Return the row with the least T that reaches a step, if T was left open and can do so."""
    if row.steps is not None or row.plan.length >= last or not row.scheme.uses_steps:
        return row

    def plan(steps: int) -> Plan:
        return row.scheme.plan_on(row.plan.shape, steps)

    enough = max(1, row.plan.T)
    try:
        while plan(enough).length < last:
            if enough == MAX_STEPS:
                return row
            enough = min(2 * enough, MAX_STEPS)
    except MajorcaError:  # some phase would pass the limit first
        return row
    least = bisect_left(range(enough), last, row.plan.T, key=lambda steps: plan(steps).length)
    warn(
        f"{row.scheme.label} on {row.plan.shape}: T was raised from {row.plan.T:,} to {least:,}, "
        f"to reach step {last:,}"
    )
    return replace(row, plan=plan(least).under(row.plan.conditions))


def within_run(steps: list[int], row: Row) -> list[int]:
    kept = [step for step in steps if step <= row.plan.length]
    if len(kept) < len(steps):
        warn(
            f"{row.scheme.label} on {row.plan.shape} ends at step {row.plan.length:,}, "
            f"which leaves out {describe_count(len(steps) - len(kept), 'later step')}"
        )
    return kept
