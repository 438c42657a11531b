"""Counts over a run of consecutive trials. They add up, however the run was cut."""

from __future__ import annotations

from collections import Counter
from dataclasses import astuple, dataclass, field

import numpy as np

from majorca.trials.outcomes import Outcomes

FAILURES_KEPT = 10


@dataclass
class Tally:
    trials: int = 0
    correct: int = 0
    wrong: int = 0
    failures: list[int] = field(default_factory=list)
    consensus: Counter[int] = field(default_factory=Counter)
    seconds: float = 0

    @classmethod
    def of(cls, outcomes: Outcomes, first: int) -> Tally:
        if outcomes.steps.max(initial=0) < 1 << 16:
            counts = np.bincount(outcomes.steps + 1)[1:]
            steps, counts = np.flatnonzero(counts), counts[counts > 0]
        else:
            steps, counts = np.unique(outcomes.steps[outcomes.steps >= 0], return_counts=True)
        return cls(
            len(outcomes.correct),
            int(np.count_nonzero(outcomes.correct)),
            int(np.count_nonzero(outcomes.wrong)),
            (first + np.flatnonzero(~outcomes.correct)[:FAILURES_KEPT]).tolist(),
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
        )


@dataclass
class PairTally:
    """The trials that one of two schemes got right and the other did not."""

    trials: int = 0
    only_first: int = 0
    only_second: int = 0

    @classmethod
    def of(cls, first: Outcomes, second: Outcomes) -> PairTally:
        a, b = first.correct, second.correct
        return cls(len(a), int(np.count_nonzero(a & ~b)), int(np.count_nonzero(b & ~a)))

    def __add__(self, later: PairTally) -> PairTally:
        return PairTally(*(a + b for a, b in zip(astuple(self), astuple(later))))
