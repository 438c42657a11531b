"""Counts the outcomes of consecutive trials. Tallies add up, however the trials were cut."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from majorca.trials.outcomes import Outcomes

FAILURES_KEPT = 10

Grouping = Iterable[tuple[int, NDArray[np.intp]]]  # each one's key, and the places of its trials
C = TypeVar("C", "Tally", "PairTally")


def add_groups(first: Mapping[int, C], later: Mapping[int, C]) -> dict[int, C]:
    both = {key: first[key] + later[key] for key in first.keys() & later.keys()}
    return dict(sorted({**first, **later, **both}.items()))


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

    @classmethod
    def of(cls, outcomes: Outcomes, first: int, groups: Grouping = ()) -> Tally:
        whole = cls._of(outcomes, range(first, first + len(outcomes.steps)))
        whole.groups = {key: cls._of(outcomes.cut(part), first + part) for key, part in groups}
        return whole

    @classmethod
    def _of(cls, outcomes: Outcomes, numbers: Any) -> Tally:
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
        )


@dataclass
class PairTally:
    """Counts the trials that one of two schemes got right and the other did not."""

    trials: int = 0
    only_first: int = 0
    only_second: int = 0
    groups: dict[int, PairTally] = field(default_factory=dict)

    @classmethod
    def of(cls, first: Outcomes, second: Outcomes, groups: Grouping = ()) -> PairTally:
        a, b = first.correct, second.correct
        parts = {key: cls.of(first.cut(part), second.cut(part)) for key, part in groups}
        return cls(len(a), int(np.count_nonzero(a & ~b)), int(np.count_nonzero(b & ~a)), parts)

    def __add__(self, later: PairTally) -> PairTally:
        return PairTally(
            self.trials + later.trials,
            self.only_first + later.only_first,
            self.only_second + later.only_second,
            add_groups(self.groups, later.groups),
        )
