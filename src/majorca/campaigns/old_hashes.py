"""Finds the tasks that release 0.1.0 stored under another hash than today's.

It hashed a count of coins, such as `majority(..., tie=coin())`, differently from process to process.
The circuits differ only in the order of their adders, so their trials are the same.
"""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from majorca.campaigns.records import StoredRow, family
from majorca.common.errors import MajorcaError
from majorca.rules.properties import same_function
from majorca.rules.rule import Rule
from majorca.schemes.conditions import Conditions
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.plan import Plan
from majorca.schemes.released import TOSSES, released_digests
from majorca.schemes.scheme import Scheme

_SPELLED_COIN = re.compile(r"(?m)^_\d*c0 = ")  # as `Scheme.definition` names it


def stored_scheme(stored: StoredRow) -> Scheme | None:
    """What a task's stored text means today, or None if that is refused."""
    return _parsed(stored.definition, tuple(stored.measurement.parameters.items()))


@lru_cache(maxsize=64)
def _parsed(text: str, settings: tuple[tuple[str, str], ...]) -> Scheme | None:
    try:
        return parse_scheme(text, "", "", dict(settings))
    except MajorcaError:
        return None


def _same_evolution(a: Plan, b: Plan) -> bool:
    def outline(plan: Plan) -> object:
        stages = [([rule.coins for rule in rules], steps) for rules, steps in plan.stages]
        return plan.shape, plan.planes, stages, plan.loops, plan.until_consensus

    def rules(plan: Plan) -> list[Rule]:
        return [plan.setup, *(rule for stage in plan.stages for rule in stage.rules)]

    return outline(a) == outline(b) and all(
        x == y or (x.coins and same_function(x, y)) for x, y in zip(rules(a), rules(b))
    )


def todays_families(
    tasks: Iterable[StoredRow], wanted: Mapping[str, Plan] = {}
) -> dict[str, str | None]:
    """For each stored family that is out of date, today's; None if its text now means another rule.

    A scheme built in Python is stored as its gates, adders and all. So it can only be recognised by
    proving it equal to one of the `wanted` plans, which go by their families.
    """
    found: dict[str, str | None] = {}
    for old, stored in {
        stored.family: stored for stored in tasks if stored.family not in wanted
    }.items():
        row = stored.measurement
        is_new = row.by or Conditions(row.noise, row.verdict) != Conditions()
        if is_new or not TOSSES.search(stored.definition):
            continue
        scheme = stored_scheme(stored)
        if scheme is None:
            found[old] = None
            continue
        plan = scheme.plan_on(row.shape, row.steps)
        if _SPELLED_COIN.search(stored.definition):
            for new, other in wanted.items():
                if new == family(other.digest, row.start) and _same_evolution(plan, other):
                    found[old] = new
        elif (new := family(plan.digest, row.start)) != old:
            earlier = (
                family(digest, row.start)
                for digest in released_digests(scheme, row.shape, row.steps)
            )
            found[old] = new if old in earlier else None
    return found
