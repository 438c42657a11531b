"""This module decides when a rule has run long enough to repay the search for a smaller circuit.

As in a tiered compiler, a rule first runs as it was written, and each later tier searches
harder.
"""

import time
from collections.abc import Callable
from functools import cached_property

from majorca.engine.llvm.schedule import Schedule, Storage
from majorca.rules.rule import Rule

# Seconds of running after which to search, and with what effort: a million takes about 0.7 s.
TIERS = ((0.4, 200_000), (6.0, 800_000), (60.0, 2_500_000))
_FEWEST_GATES = 12
_FEWEST_CIRCUITS = 8  # to search again with fewer would only find the same circuit
_SECONDS_RUN_PER_WORK = 4e-6
_SECONDS_RUN_PER_SECOND_COMPILING = 4
# Shares of the original's cost. Estimates are rough, so a small gain may be none.
_WORTH_COMPILING, _HOPELESS = 0.9, 1.2


class Tiers:
    """This keeps the time spent on one rule, and its best circuit so far. No result depends on it."""

    def __init__(self, rule: Rule) -> None:
        self.rule = self.best = rule
        self.seconds_run = self.seconds_compiling = 0.0
        self._tiers_left = list(TIERS) if rule.gates >= _FEWEST_GATES else []

    def timed(self, run: Callable[..., int]) -> Callable[..., int]:
        """Wrap a kernel so that its time adds to `seconds_run`, unless no tier is left to reach."""

        def run_and_count(*arguments: int) -> int:
            began = time.perf_counter()
            result = run(*arguments)
            self.seconds_run += time.perf_counter() - began
            return result

        return run_and_count if self._tiers_left else run

    @cached_property
    def _least_work(self) -> int:
        from majorca.engine.llvm.minimise import cones  # only long runs need the minimiser

        return cones.least_work(self.rule)

    def claim(self) -> int:
        """Return the effort of the search that is now due, or 0. Each tier is given out once."""
        efforts = [work for due, work in self._tiers_left if self._repays(due)]
        self._tiers_left = self._tiers_left[len(efforts) :]
        return max(efforts, default=0)

    def _repays(self, seconds: float) -> bool:
        """Say whether the rule has run for so many seconds, and far longer than a search would take."""
        return (
            self.seconds_run >= seconds
            and self.seconds_run >= _SECONDS_RUN_PER_SECOND_COMPILING * self.seconds_compiling
            and self.seconds_run >= _SECONDS_RUN_PER_WORK * self._least_work
        )

    def search(self, effort: int, storage: Storage, ternary: bool) -> Rule:
        """Return a circuit that is clearly cheaper than the best so far, or else that best one.

        Drop the later tiers that are unlikely to do better.
        """
        from majorca.engine.llvm.minimise import cones
        from majorca.engine.llvm.minimise.estimate import cost

        found = cones.minimised(self.rule, effort)
        original, best, new = (
            cost(Schedule(rule, storage, ternary), ternary)
            for rule in (self.rule, self.best, found)
        )
        if found is self.rule or new > _HOPELESS * original:
            self._tiers_left = []
        enough = _FEWEST_CIRCUITS * self._least_work
        self._tiers_left = [(due, work) for due, work in self._tiers_left if work >= enough]
        return found if new < min(best, _WORTH_COMPILING * original) else self.best
