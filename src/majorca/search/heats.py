"""A heat: the job that runs some candidates on some trials, all in one kernel."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from majorca.engine.base import Engine, Tick, no_tick
from majorca.engine.layout import BLOCK, Lattices, batch_size
from majorca.engine.native.target import host
from majorca.engine.settling import Settling, gather
from majorca.experiments.arguments import make_engine
from majorca.experiments.jobs import prepare
from majorca.experiments.sampling import Counts, sample
from majorca.experiments.starts import Start
from majorca.rules.scheme import Plan

# A vector holds one candidate, so trials come in lots of the widest vector.
LOT = 8 * BLOCK
_WORTH_MOVING = 0.8


class _ByCandidate(Settling):
    """Each candidate's trials close ranks among themselves, into whole vectors.

    The moves depend on the CPU and on the heat's size, so they are only for rules with no coins.
    """

    def __init__(self, lattices: Lattices, plan: Plan, engine: Engine, each: int) -> None:
        super().__init__(lattices, plan.stages[-1].rules, plan.final, engine)
        self.batch = each

    def _close_ranks(self) -> None:
        lanes, vector = np.flatnonzero(self.running), BLOCK * host().widest
        left = np.bincount(self.owners[lanes] // self.batch)
        gaps = -left % vector
        size = len(lanes) + gaps.sum()
        if size > _WORTH_MOVING * len(self.running):
            return
        places = np.arange(len(lanes)) + np.repeat(gaps.cumsum() - gaps, left)
        self.running = np.zeros(size, bool)
        self.running[places] = True
        # A spare lane repeats the trial before it, so its block has the right candidate.
        sources = lanes[self.running.cumsum() - 1]
        old, blocks = self.lattices, sources[::BLOCK] // BLOCK
        assert old.choices is not None
        self.owners = self.owners[sources]
        self.lattices = replace(
            old,
            words=gather(old.words, sources.reshape(-1, BLOCK)),
            streams=old.streams[blocks],
            choices=old.choices[blocks],
        )


@dataclass(frozen=True)
class Heat:
    """Gives the number of trials that each candidate gets right."""

    plan: Plan
    choices: NDArray[np.uint8]
    start: Start
    seed: int
    first: int
    lots: int
    engine: str = "compiled"

    def __call__(self, tick: Tick = no_tick) -> Counts:
        plan, count, engine = self.plan, len(self.choices), make_engine(self.engine)
        batches = LOT // batch_size(plan.cells)
        starts, ones = sample(
            self.start, plan, self.seed, self.first * batches, self.lots * batches
        )
        everyone = replace(
            starts,
            words=np.tile(starts.words, (count, 1, 1, 1)),
            streams=np.tile(starts.streams, (count, 1)),
            choices=np.repeat(self.choices, len(starts.words), axis=0),
        )
        lattices = prepare(everyone, plan, engine)
        for rules, steps in plan.stages[:-1]:
            engine.advance(lattices, rules, steps, tick)
        rules, steps = plan.stages[-1]
        if any(rule.coins for rule in rules):
            verdicts, _ = engine.settle(lattices, rules, steps, plan.final, tick)
        else:
            verdicts, _ = _ByCandidate(lattices, plan, engine, len(ones)).run(steps, tick)
        return np.count_nonzero(verdicts.reshape(count, -1) == (2 * ones > plan.cells), axis=1)
