"""A heat: the job that runs some candidates on some trials, all in one kernel."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import majority_of
from majorca.engine.base import Tick, no_tick
from majorca.engine.choosing import make_engine
from majorca.engine.layout import BLOCK, batch_size
from majorca.engine.llvm.target import host
from majorca.schemes.plan import Plan
from majorca.trials.ensemble import prepare
from majorca.trials.sampling import Counts, sample
from majorca.trials.settling import Settling
from majorca.trials.starts import Start

# A vector holds one candidate, so trials come in lots of the widest vector.
LOT = 8 * BLOCK


@dataclass(frozen=True, eq=False)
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
            self.start, plan.shape, self.seed, self.first * batches, self.lots * batches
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
            # These moves depend on the CPU, so they are only for rules with no coins.
            settling = Settling(lattices, plan, engine, len(ones), BLOCK * host().widest)
            verdicts, _ = settling.run(steps, tick)
        return np.count_nonzero(
            verdicts.reshape(count, -1) == majority_of(ones, plan.cells), axis=1
        )
