"""Defines results as a store holds them.

A store knows an experiment by its family and its seed. The family is a hash of everything else that
decides the counts: the plan, with its conditions, and the kind of start. The scheme's name is no part
of it, so one experiment can be stored under several labels.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from majorca.common.errors import MajorcaError
from majorca.engine import streams
from majorca.reports.measurements import Measurement
from majorca.reports.tally import PairTally
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.scheme import Scheme

_DOUBTFUL = " doubtful"


def family_of(plan_digest: str, start: str) -> str:
    return hashlib.sha256(f"{plan_digest} {start} {streams.VERSION}".encode()).hexdigest()


def grouped(family: str, by: str | None) -> str:
    """Return the family under which an experiment's counts by group are kept."""
    return f"{family} by {by}" if by else family


def doubtful(family: str) -> str:
    """Return the family for counts that cannot be trusted. No run asks for it, or adds to them."""
    return family + _DOUBTFUL


class StoredRow(NamedTuple):
    """Holds an experiment under one of its labels, with the text of its scheme."""

    family: str
    definition: str
    measurement: Measurement

    @property
    def is_doubtful(self) -> bool:
        return self.family.endswith(_DOUBTFUL)

    def scheme(self) -> Scheme | None:
        """Return what the stored text means today, or None if it is refused."""
        return _parsed(self.definition, tuple(self.measurement.parameters.items()))


@lru_cache(maxsize=64)
def _parsed(text: str, settings: tuple[tuple[str, str], ...]) -> Scheme | None:
    try:
        return parse_scheme(text, "", "", dict(settings))
    except MajorcaError:
        return None


class StoredPair(NamedTuple):
    """Holds the paired counts of two experiments, which are given by their families."""

    first: str
    second: str
    seed: int
    counts: PairTally


class Records(NamedTuple):
    rows: list[StoredRow]
    pairs: list[StoredPair]

    def renamed(self, new_family: Callable[[str, int | None], str]) -> Records:
        """Return the records under other families. The function is given a family and a seed."""
        rows = [
            stored._replace(family=new_family(stored.family, stored.measurement.seed))
            for stored in self.rows
        ]
        pairs = [
            pair._replace(
                first=new_family(pair.first, pair.seed), second=new_family(pair.second, pair.seed)
            )
            for pair in self.pairs
        ]
        return Records(rows, pairs)
