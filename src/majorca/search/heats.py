"""A heat: the job that runs some candidates on some trials, all in one kernel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from majorca.common.lattices import majority_of
from majorca.engine.base import Tick, no_tick
from majorca.engine.choosing import make_engine
from majorca.engine.layout import BLOCK, batch_size
from majorca.schemes.plan import Plan
from majorca.trials.candidates import run_candidates
from majorca.trials.sampling import Counts, sample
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
        shape, batches = self.plan.shape, LOT // batch_size(self.plan.cells)
        starts, ones = sample(
            self.start, shape, self.seed, self.first * batches, self.lots * batches
        )
        engine = make_engine(self.engine)
        ending = run_candidates(self.plan, self.choices, starts, range(len(ones)), engine, tick)
        return np.count_nonzero(ending.verdicts == majority_of(ones, shape.cells), axis=1)
