"""Finds the rows that release 0.1.0 stored under another family than today's.

It hashed a count of coins, such as `majority(..., tie=coin())`, differently from process to process.
The circuits differ only in the order of their adders, so their trials are the same.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from majorca.compat.old_circuits import TOSSES, released_digests
from majorca.plans.plan import Plan
from majorca.reports.stored import Records, StoredRow, family_of
from majorca.rules.properties import same_function
from majorca.rules.rule import Rule

# These are the names that `Scheme.definition` gives the coins and gates of a scheme built in Python.
SPELLED_COIN = re.compile(r"(?m)^_\d*c0 = ")
_SPELLED_GATE = re.compile(r'(?m)^_\d*g\d+ = "wolfram\(')


def _is_same_experiment(old: Plan, new: Plan) -> bool:
    """Return whether two plans are equal in every field, but for the order of their adders."""

    def rules_of(plan: Plan) -> list[Rule]:
        return [plan.setup, *(rule for stage in plan.stages for rule in stage.update.rules)]

    def lengths_of(plan: Plan) -> list[tuple[int, int]]:
        return [(len(stage.update.rules), stage.steps) for stage in plan.stages]

    if replace(old, setup=new.setup, stages=new.stages) != new:
        return False
    return lengths_of(old) == lengths_of(new) and all(
        ours == theirs or (ours.coins and same_function(ours, theirs))
        for ours, theirs in zip(rules_of(old), rules_of(new))
    )


def _todays_family(stored: StoredRow, wanted: Mapping[str, Plan]) -> str | None:
    """Return the family that a row of 0.1.0 has today, or None if its text now means another rule."""
    row, scheme = stored.measurement, stored.scheme()
    if scheme is None:
        # Gates cannot be misread, but they may be too many for a file.
        return stored.family if _SPELLED_GATE.search(stored.definition) else None
    plan = scheme.plan_on(row.shape, row.steps)
    if SPELLED_COIN.search(stored.definition):
        # A scheme built in Python is stored as its gates, adders and all. So it can only be
        # recognised by proving it equal to a plan that is wanted now.
        for family, other in wanted.items():
            if family == family_of(other.digest, row.start) and _is_same_experiment(plan, other):
                return family
        return stored.family
    today = family_of(plan.digest, row.start)
    earlier = (
        family_of(each, row.start) for each in released_digests(scheme, row.shape, row.steps)
    )
    return today if stored.family == today or stored.family in earlier else None


def with_todays_families(records: Records, wanted: Mapping[str, Plan]) -> tuple[Records, set[str]]:
    """Return the records under today's families, and the families whose file was misread.

    `wanted` has the plans that are about to be run, by their families.
    """
    by_family = {stored.family: stored for stored in records.rows if stored.family not in wanted}
    today = {
        family: _todays_family(stored, wanted)
        for family, stored in by_family.items()
        # Only release 0.1.0 stored no `work`, and it had no conditions and no groups.
        if not (stored.measurement.work or stored.is_doubtful) and TOSSES.search(stored.definition)
    }
    misread = {family for family, new in today.items() if new is None}
    return records.renamed(lambda family, _: today.get(family) or family), misread
