"""Finds the rows of a version-2 store in which release 0.2.0 may have mixed two verdicts.

That release could move the row of a rule that was built in Python, and tosses a coin, from the
family of one verdict to that of the other, and then add trials to it. It left no record of the move.

Some rows can be cleared by their counts. A trial that ends uniform has the same answer under both
verdicts, so a row is right if it holds nothing that only the other verdict could have given:

    its verdict   it is right if
    uniform       every trial with an answer reached a consensus
    majority      every trial has an answer
"""

from majorca.compat.old_hashes import SPELLED_COIN
from majorca.plans.conditions import Conditions
from majorca.reports.stored import Records, StoredRow, doubtful, family_of


def _may_be_mixed(stored: StoredRow) -> bool:
    row = stored.measurement
    if row.by or row.noise or not SPELLED_COIN.search(stored.definition):
        return False
    scheme = stored.scheme()
    # A rule was moved only if its text could be read, and never from or to `until = "consensus"`.
    if scheme is None or scheme.written[-1].until:
        return False
    plan = scheme.plan_on(row.shape, row.steps).under(Conditions(verdict=row.verdict))
    if stored.family != family_of(plan.digest, row.start):
        return True
    if row.verdict == "majority":
        return row.undecided > 0
    return row.correct + row.wrong > sum(row.consensus.values())


def with_mixed_rows_set_aside(records: Records) -> Records:
    """Return the records, with each experiment that cannot be trusted under a doubtful family."""
    mixed = {
        (stored.family, stored.measurement.seed) for stored in records.rows if _may_be_mixed(stored)
    }
    return records.renamed(
        lambda family, seed: doubtful(family) if (family, seed) in mixed else family
    )
