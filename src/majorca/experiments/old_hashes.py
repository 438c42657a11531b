"""Finds the tasks that release 0.1.0 stored under another hash than today's.

It hashed a count of coins, such as `majority(..., tie=coin())`, differently from process to process.
The circuits differ only in the order of their adders, so their trials are the same.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from majorca.errors import MajorcaError
from majorca.experiments.store import Task, family
from majorca.rules.properties import same_function
from majorca.rules.released import as_released
from majorca.rules.rule import Rule
from majorca.rules.scheme import Plan, Scheme
from majorca.rules.scheme_file import parse_scheme

_MOST_COINS_BEFORE = 512
_TOSSES = re.compile(r"\b(coin|mix|asynchronous|table)\b")
_SPELLED_COIN = re.compile(r"(?m)^_\d*c0 = ")  # as `Scheme.definition` names it


@lru_cache(maxsize=4 * _MOST_COINS_BEFORE)
def _as_released(text: str, settings: tuple[tuple[str, str], ...], before: int | None) -> Scheme:
    with as_released(before):
        return parse_scheme(text, "", "", dict(settings))


def released_digests(scheme: Scheme, width: int, height: int, steps: int | None) -> Iterator[str]:
    """The digests that 0.1.0 may have given a plan. None if it read the file as another rule."""

    def digest(before: int | None) -> str:
        old = _as_released(scheme.text, tuple(scheme.settings.items()), before)
        return old.plan(width, height, steps).digest

    if _TOSSES.search(scheme.text) and digest(None) == scheme.plan(width, height, steps).digest:
        yield from map(digest, range(_MOST_COINS_BEFORE))


def stored_scheme(task: Task) -> Scheme | None:
    """What a task's stored text means today, or None if that is refused."""
    return _parsed(task.definition, tuple(task.row.parameters.items()))


@lru_cache(maxsize=64)
def _parsed(text: str, settings: tuple[tuple[str, str], ...]) -> Scheme | None:
    try:
        return parse_scheme(text, "", "", dict(settings))
    except MajorcaError:
        return None


def _same_evolution(a: Plan, b: Plan) -> bool:
    def outline(plan: Plan) -> object:
        stages = [([rule.coins for rule in rules], steps) for rules, steps in plan.stages]
        return plan.width, plan.height, plan.planes, stages, plan.until_consensus

    def rules(plan: Plan) -> list[Rule]:
        return [plan.setup, *(rule for stage in plan.stages for rule in stage.rules)]

    return outline(a) == outline(b) and all(
        x == y or (x.coins and same_function(x, y)) for x, y in zip(rules(a), rules(b))
    )


def todays_families(
    tasks: Iterable[Task], wanted: Mapping[str, Plan] = {}
) -> dict[str, str | None]:
    """For each stored family that is out of date, today's; None if its text now means another rule.

    A scheme built in Python is stored as its gates, adders and all. So it can only be recognised by
    proving it equal to one of the `wanted` plans, which go by their families.
    """
    found: dict[str, str | None] = {}
    for old, task in {task.family: task for task in tasks if task.family not in wanted}.items():
        if not _TOSSES.search(task.definition):
            continue
        row, scheme = task.row, stored_scheme(task)
        if scheme is None:
            found[old] = None
            continue
        shape = row.width, row.height, row.steps
        plan = scheme.plan(*shape)
        if _SPELLED_COIN.search(task.definition):
            for new, other in wanted.items():
                if new == family(other.digest, row.start) and _same_evolution(plan, other):
                    found[old] = new
        elif (new := family(plan.digest, row.start)) != old:
            earlier = (family(digest, row.start) for digest in released_digests(scheme, *shape))
            found[old] = new if old in earlier else None
    return found
