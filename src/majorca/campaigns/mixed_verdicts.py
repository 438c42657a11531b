"""Finds the rows of a version-2 store in which release 0.2.0 may have mixed two verdicts.

That release could move the row of a rule that was built in Python, and tosses a coin, from the task
of one verdict to the task of the other, and then add trials to it. It left no record of the move.

Some rows can be cleared by their counts. A trial that ends uniform has the same answer under both
verdicts, so a row is right if it holds nothing that only the other verdict could have given:

    its verdict   it is right if
    uniform       every trial with an answer reached a consensus
    majority      every trial has an answer
"""

from collections.abc import Iterable

from majorca.campaigns.old_hashes import SPELLED_COIN, stored_scheme
from majorca.campaigns.records import StoredRow, family
from majorca.schemes.conditions import Conditions


def _may_be_mixed(stored: StoredRow) -> bool:
    row = stored.measurement
    if row.by or row.noise or not SPELLED_COIN.search(stored.definition):
        return False
    scheme = stored_scheme(stored)
    # A rule was moved only if its text could be read, and never from or to `until = "consensus"`.
    if scheme is None or scheme.written[-1].until:
        return False
    plan = scheme.plan_on(row.shape, row.steps).under(Conditions(verdict=row.verdict))
    if stored.family != family(plan.digest, row.start):
        return True
    if row.verdict == "majority":
        return row.undecided > 0
    return row.correct + row.wrong > sum(row.consensus.values())


def mixed_tasks(rows: Iterable[StoredRow]) -> set[tuple[str, int | None]]:
    """Return the family and the seed of each task whose counts cannot be trusted."""
    return {(stored.family, stored.measurement.seed) for stored in rows if _may_be_mixed(stored)}
