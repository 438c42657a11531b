"""Finds the tasks that release 0.1.0 stored under another hash than today's.

It hashed a count of coins, such as `majority(..., tie=coin())`, differently from process to process.
The circuits differ only in the order of their adders, so their trials are the same.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

from majorca.campaigns.records import StoredRow, family
from majorca.common.errors import MajorcaError
from majorca.rules.properties import same_function
from majorca.rules.rule import Rule
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.plan import Plan
from majorca.schemes.released import TOSSES, released_digests
from majorca.schemes.scheme import Scheme

# These are the names that `Scheme.definition` gives the coins and gates of a scheme built in Python.
SPELLED_COIN = re.compile(r"(?m)^_\d*c0 = ")
_SPELLED_GATE = re.compile(r'(?m)^_\d*g\d+ = "wolfram\(')


def stored_scheme(stored: StoredRow) -> Scheme | None:
    """What a task's stored text means today, or None if that is refused."""
    return _parsed(stored.definition, tuple(stored.measurement.parameters.items()))


@lru_cache(maxsize=64)
def _parsed(text: str, settings: tuple[tuple[str, str], ...]) -> Scheme | None:
    try:
        return parse_scheme(text, "", "", dict(settings))
    except MajorcaError:
        return None


def _is_same_task(old: Plan, new: Plan) -> bool:
    """Return whether two plans are equal in every field, but for the order of their adders."""

    def rules_of(plan: Plan) -> list[Rule]:
        return [plan.setup, *(rule for stage in plan.stages for rule in stage.rules)]

    def lengths_of(plan: Plan) -> list[tuple[int, int]]:
        return [(len(stage.rules), stage.steps) for stage in plan.stages]

    if replace(old, setup=new.setup, stages=new.stages) != new:
        return False
    return lengths_of(old) == lengths_of(new) and all(
        ours == theirs or (ours.coins and same_function(ours, theirs))
        for ours, theirs in zip(rules_of(old), rules_of(new))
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
        # Only release 0.1.0 stored no `work`, and it had no conditions and no groups.
        if row.work or stored.is_doubtful or not TOSSES.search(stored.definition):
            continue
        is_from_python = _SPELLED_GATE.search(stored.definition)
        scheme = stored_scheme(stored)
        if scheme is None:
            if not is_from_python:  # gates cannot be misread, but they may be too many for a file
                found[old] = None
            continue
        plan = scheme.plan_on(row.shape, row.steps)
        if SPELLED_COIN.search(stored.definition):
            for new, other in wanted.items():
                if new == family(other.digest, row.start) and _is_same_task(plan, other):
                    found[old] = new
        elif (new := family(plan.digest, row.start)) != old:
            earlier = (
                family(digest, row.start)
                for digest in released_digests(scheme, row.shape, row.steps)
            )
            found[old] = new if old in earlier else None
    return found
