"""A job is a range of trials. It is all that a thread or a worker is given."""

import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from majorca.engine.base import Engine, GraphRun, Tick, no_tick
from majorca.engine.choosing import make_engine
from majorca.plans.plan import Plan
from majorca.starts.base import Start
from majorca.starts.drawing import Drawn, draw_starts

Result = TypeVar("Result")


class Assignment(NamedTuple):
    """Which trials a job runs, and with what."""

    start: Start
    seed: int
    trials: range
    packed: bool
    engine: str
    threads: int
    jobs_alike: float  # how many such jobs it would take to finish the series


class Timed(NamedTuple):
    result: Any
    seconds: float
    graphs_run: Counter[GraphRun]


@dataclass(frozen=True, eq=False)
class Job(ABC, Generic[Result]):
    assignment: Assignment

    @property
    def trials(self) -> range:
        return self.assignment.trials

    def __call__(self, tick: Tick = no_tick) -> Timed:
        began = time.perf_counter()
        own = self.assignment
        engine = make_engine(own.engine, own.threads, own.jobs_alike)
        result = self.work(engine, tick)
        return Timed(result, time.perf_counter() - began, engine.graphs_run)

    @abstractmethod
    def work(self, engine: Engine, tick: Tick) -> Result:
        """Run the trials."""

    def starts(self, plan: Plan, engine: Engine) -> Iterator[Drawn]:
        own = self.assignment
        return draw_starts(own.start, plan, own.seed, own.trials, engine, own.packed)
