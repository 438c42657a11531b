"""Counts the outcomes of consecutive trials. Tallies add up, however the trials were cut."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from majorca.reports.batches import BatchSums
from majorca.trials.outcomes import Outcomes

FAILURES_KEPT = 10

Grouping = Iterable[tuple[int, NDArray[np.intp]]]  # each one's key, and the places of its trials
C = TypeVar("C", "Tally", "PairTally")


def add_groups(first: Mapping[int, C], later: Mapping[int, C]) -> dict[int, C]:
    both = {key: first[key] + later[key] for key in first.keys() & later.keys()}
    return dict(sorted({**first, **later, **both}.items()))


def closed(tally: C) -> C:
    """Return a tally that can be added to one of another seed, whose batches are other batches."""
    return replace(tally, batch_sums=tally.batch_sums.closed(), groups=closed_groups(tally.groups))


def closed_groups(groups: Mapping[int, C]) -> dict[int, C]:
    return {key: closed(each) for key, each in groups.items()}


@dataclass
class Tally:
    trials: int = 0
    correct: int = 0
    wrong: int = 0
    failures: list[int] = field(default_factory=list)
    consensus: Counter[int] = field(default_factory=Counter)
    seconds: float = 0
    groups: dict[int, Tally] = field(default_factory=dict)
    """The same trials by their true majority or margin, if that was asked for."""
    batch_sums: BatchSums = BatchSums()  # noqa: RUF009

    @classmethod
    def of(cls, outcomes: Outcomes, first: int, groups: Grouping = (), batch: int = 1) -> Tally:
        """Count the trials from number `first` on. Each `batch` of them share an order or a rewiring."""
        whole = cls._of(outcomes, range(first, first + len(outcomes.steps)), batch)
        whole.groups = {key: cls._of(outcomes.cut(at), first + at, batch) for key, at in groups}
        return whole

    @classmethod
    def _of(cls, outcomes: Outcomes, numbers: Any, batch: int) -> Tally:
        if outcomes.steps.max(initial=0) < 1 << 16:
            counts = np.bincount(outcomes.steps + 1)[1:]
            steps, counts = np.flatnonzero(counts), counts[counts > 0]
        else:
            steps, counts = np.unique(outcomes.steps[outcomes.steps >= 0], return_counts=True)
        return cls(
            len(outcomes.steps),
            int(np.count_nonzero(outcomes.correct)),
            int(np.count_nonzero(outcomes.wrong)),
            [int(numbers[k]) for k in np.flatnonzero(~outcomes.correct)[:FAILURES_KEPT]],
            Counter(dict(zip(steps.tolist(), counts.tolist()))),
            batch_sums=BatchSums.of(outcomes.correct, numbers, batch),
        )

    def __add__(self, later: Tally) -> Tally:
        return Tally(
            self.trials + later.trials,
            self.correct + later.correct,
            self.wrong + later.wrong,
            (self.failures + later.failures)[:FAILURES_KEPT],
            self.consensus + later.consensus,
            self.seconds + later.seconds,
            add_groups(self.groups, later.groups),
            self.batch_sums + later.batch_sums,
        )


@dataclass
class PairTally:
    """Counts the trials that one of two schemes got right and the other did not."""

    trials: int = 0
    only_first: int = 0
    only_second: int = 0
    groups: dict[int, PairTally] = field(default_factory=dict)
    batch_sums: BatchSums = BatchSums()  # noqa: RUF009

    @classmethod
    def of(
        cls, gains: NDArray[np.int8], first: int, groups: Grouping = (), batch: int = 1
    ) -> PairTally:
        """A trial's gain is 1 if only the second scheme was right, and -1 if only the first was."""
        whole = cls._of(gains, range(first, first + len(gains)), batch)
        whole.groups = {key: cls._of(gains[at], first + at, batch) for key, at in groups}
        return whole

    @classmethod
    def _of(cls, gains: NDArray[np.int8], numbers: Any, batch: int) -> PairTally:
        lost, won = int(np.count_nonzero(gains < 0)), int(np.count_nonzero(gains > 0))
        return cls(len(gains), lost, won, batch_sums=BatchSums.of(gains, numbers, batch))

    def __add__(self, later: PairTally) -> PairTally:
        return PairTally(
            self.trials + later.trials,
            self.only_first + later.only_first,
            self.only_second + later.only_second,
            add_groups(self.groups, later.groups),
            self.batch_sums + later.batch_sums,
        )
