"""Runs the trials of one job of `measure`, with a pause at each step of a trace."""

import time
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from majorca.campaigns.jobs import Job
from majorca.engine.base import Engine, Tick, no_tick
from majorca.engine.choosing import make_engine
from majorca.engine.layout import Lattices, batch_size
from majorca.schemes.plan import Plan
from majorca.traces.counting import Counter, Sums, no_sums, sums_of
from majorca.traces.finishing import Finishing
from majorca.traces.probes import Probe
from majorca.trials import cycles, rounds
from majorca.trials.preparing import prepare
from majorca.trials.sampling import sample


@dataclass(frozen=True, eq=False)
class TraceJob:
    """`job` has one plan, and its trials begin a batch. `moments` are in order, and within the run."""

    job: Job
    probe: Probe
    moments: tuple[int, ...]

    def __call__(self, tick: Tick = no_tick) -> tuple[Sums, float]:
        """The sums at each moment, and the seconds that they took."""
        began, job = time.perf_counter(), self.job
        [plan], engine = job.plans.values(), make_engine(job.engine, job.threads)
        each = batch_size(plan.cells)
        # Sliced trials run side by side, and packed ones in turn.
        lots = [job.trials] if each > 1 else [range(k, k + 1) for k in job.trials]
        sums = no_sums(len(self.moments), len(self.probe.spare))
        for trials in lots:
            first, batches = trials.start // each, -(-len(trials) // each)
            start, _ = sample(
                job.start, plan.shape, job.seed, first, batches, engine.takes_shortcuts
            )
            lattices = prepare(start, plan, engine)
            sums += np.stack(list(self._follow(lattices, plan, len(trials), engine, tick)))
        return sums, time.perf_counter() - began

    def _follow(
        self, lattices: Lattices, plan: Plan, wanted: int, engine: Engine, tick: Tick
    ) -> Iterator[Sums]:
        counter = Counter(lattices, self.probe, engine, tick)
        ahead, step = deque(self.moments), 0
        # Up to here no trial can end, so all take every step.
        together = plan.before_last if any(plan.final) else plan.length
        for leg in plan.legs:
            end = min(leg.begins + leg.length, together)
            stops = [ahead.popleft() for _ in range(bisect_right(ahead, end))]
            if not stops:
                continue
            rounds.advance(engine, lattices, plan, step, leg.begins, tick)
            stretches = list(pairwise([leg.begins, *stops]))
            rules, one_phase = leg.stages[0].rules, len(leg.stages) == 1
            if one_phase and counter.reads_vectors and not cycles.may_skip(engine, rules):
                lengths = [stop - begin for begin, stop in stretches]
                for counts in counter.count_while_running(lattices, rules, lengths):
                    yield sums_of(counts[:, :wanted])
            else:
                for begin, stop in stretches:
                    rounds.advance(engine, lattices, plan, begin, stop, tick)
                    yield sums_of(counter.count(lattices)[:, :wanted])
            step = stops[-1]
        if ahead:
            rounds.advance(engine, lattices, plan, step, together, tick)
            last = Finishing(lattices, plan, engine, counter, wanted)
            for moment in ahead:
                if last.running.any():
                    last.run(moment - together, tick)
                yield last.sums()
