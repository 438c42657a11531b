"""Decides when a rule has run long enough to repay a smaller circuit."""

import time
from collections.abc import Callable
from functools import cached_property

from majorca.engine.llvm.minimise import cones
from majorca.engine.llvm.minimise.estimate import cost
from majorca.engine.llvm.schedule import Schedule, Storage
from majorca.rules.rule import Rule

# Seconds of running after which to search, and with what effort: a million takes about 0.7 s.
TIERS = ((0.4, 200_000), (6.0, 800_000), (60.0, 2_500_000))
_FEWEST_GATES = 12
_FEWEST_PLANS = 8  # to search again with fewer would only find the same circuit
_SECONDS_RUN_PER_WORK = 4e-6
_SECONDS_RUN_PER_SECOND_COMPILING = 4
# Shares of the original's cost. Estimates are rough, so a small gain may be none.
_WORTH_COMPILING, _HOPELESS = 0.9, 1.2


class Tiers:
    """One rule's time spent, and the best circuit for it so far. Which is used changes no result."""

    def __init__(self, rule: Rule) -> None:
        self.rule = self.best = rule
        self.seconds_run = self.seconds_compiling = 0.0
        self._ahead = list(TIERS) if rule.gates >= _FEWEST_GATES else []

    def timed(self, run: Callable[..., int]) -> Callable[..., int]:
        def run_and_count(*arguments: int) -> int:
            began = time.perf_counter()
            result = run(*arguments)
            self.seconds_run += time.perf_counter() - began
            return result

        return run_and_count if self._ahead else run

    @cached_property
    def _least_work(self) -> int:
        return cones.work_of_one_plan(self.rule)

    def claim(self) -> int:
        """The effort that is now due, or 0. Each is given out once."""
        efforts = [work for due, work in self._ahead if self._repays(due)]
        self._ahead = self._ahead[len(efforts) :]
        return max(efforts, default=0)

    def _repays(self, seconds: float) -> bool:
        return (
            self.seconds_run >= seconds
            and self.seconds_run >= _SECONDS_RUN_PER_SECOND_COMPILING * self.seconds_compiling
            and self.seconds_run >= _SECONDS_RUN_PER_WORK * self._least_work
        )

    def search(self, effort: int, storage: Storage, ternary: bool) -> Rule:
        """A circuit that is clearly cheaper than the best so far, or else that one."""
        found = cones.minimised(self.rule, effort)
        original, best, new = (
            cost(Schedule(rule, storage, ternary), ternary)
            for rule in (self.rule, self.best, found)
        )
        if found is self.rule or new > _HOPELESS * original:
            self._ahead = []
        enough = _FEWEST_PLANS * self._least_work
        self._ahead = [(due, work) for due, work in self._ahead if work >= enough]
        return found if new < min(best, _WORTH_COMPILING * original) else self.best
