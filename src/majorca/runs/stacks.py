"""`classify(each=True)`: the verdict on every lattice of a stack."""

from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from majorca.common.errors import Interrupted, warn
from majorca.common.lattices import Cells, majority_of, ones_in_each
from majorca.common.progress import Progress
from majorca.common.shapes import Shape
from majorca.engine.base import Ending, Engine, Tick
from majorca.engine.choosing import make_engine
from majorca.engine.layout import BLOCK, MOST_SLICED_CELLS
from majorca.reports.stacks import Classifications
from majorca.runs import batches
from majorca.runtime.dispatcher import Dispatcher
from majorca.runtime.workers import Threads
from majorca.schemes.fit import plan_for, scheme_for
from majorca.schemes.loading import SchemeLike
from majorca.schemes.plan import Plan
from majorca.trials import rounds
from majorca.trials.preparing import prepare
from majorca.trials.settling import Settling

_WORTH_PACKING = 1 << 12  # cells


@dataclass(frozen=True, eq=False)
class _Part:
    """A job that runs some lattices of a stack, and gives their endings and final states."""

    stack: Cells
    numbers: range
    plan: Plan
    seed: int
    sliced: bool
    engine: Engine

    def __call__(self, tick: Tick) -> tuple[Ending, Cells]:
        plan, engine, count = self.plan, self.engine, len(self.numbers)
        tick(0)
        start = batches.lay_out(self.stack, self.numbers, self.seed, self.sliced)
        lattices = prepare(start, plan, engine)
        rounds.advance(engine, lattices, plan, 0, plan.before_last, tick)
        rules, steps = plan.stages[-1]
        owners = np.arange(lattices.trials)
        if any(rule.coins for rule in rules):
            # Trials close ranks as in `measure`, since that decides which coins they get.
            settling = Settling(lattices, plan, engine)
            ending = settling.run(steps, tick)
            lattices, owners = settling.lattices, np.where(settling.running, settling.owners, -1)
        else:
            ending = engine.settle(lattices, rules, steps, plan.final, tick, owners < count)
        verdicts = ending.verdicts[:count]
        # A lane runs on after its trial has ended, so a uniform state is told from its verdict.
        final = np.zeros((count, *plan.shape.axes), np.uint8)
        final[verdicts == 1] = 1
        undecided = np.flatnonzero(np.isin(owners, np.flatnonzero(verdicts < 0)))
        if len(undecided):
            final[owners[undecided]] = batches.cells_of(lattices)[undecided]
        return Ending(verdicts, ending.steps[:count]), final


def _is_sliced(plan: Plan, count: int) -> bool:
    """Coins depend on the layout. Without them, a few large lattices need not fill a block."""
    if plan.cells > MOST_SLICED_CELLS:
        return False
    tosses = plan.setup.coins or any(rule.coins for stage in plan.stages for rule in stage.rules)
    return bool(tosses) or count >= BLOCK or plan.cells < _WORTH_PACKING


def classify_each(
    stack: Cells,
    scheme: SchemeLike | None,
    steps: int | float | str | None,
    seed: int,
    threads: int,
    engine_name: str,
    progress: bool,
) -> Classifications:
    count, shape = len(stack), Shape.of_array(stack.shape[1:])
    chosen = scheme_for(stack[0], scheme)
    if chosen.dimensions == 2 and shape.dimensions == 1 and count > 1:
        warn(
            f"{chosen.name} is a 2D scheme, but each of the {count:,} rows was taken as a ring: "
            f"if they are one {shape.width}x{count} lattice, leave out --each"
        )
    if chosen.dimensions == 3 and shape.depth == 1 and count > 1:
        warn(
            f"{chosen.name} is a 3D scheme, but the stack was taken as {count:,} lattices of {shape}: "
            "if they are the layers of one, leave out --each"
        )
    plan = plan_for(chosen, shape, steps)
    sliced = _is_sliced(plan, count)
    parts = batches.parts(stack, sliced, threads)
    engine = make_engine(engine_name, max(1, threads // len(parts)))
    jobs = (_Part(stack, part, plan, seed, sliced, engine) for part in parts)

    verdict, ended = np.empty(count, np.int8), np.empty(count, np.int64)
    final = np.empty(stack.shape, np.uint8)
    done = 0
    with closing(Threads(threads)) as workers, Progress("classifying", progress) as bar:
        dispatcher = Dispatcher[_Part](workers)

        def show() -> bool:
            begun = sum(len(job.numbers) * taken for job, taken in dispatcher.steps.items())
            bar.show((done + begun / max(plan.length, 1)) / count)
            return True

        try:
            for job, (ending, cells) in dispatcher.run(partial(next, jobs, None), show):
                part = slice(job.numbers.start, job.numbers.stop)
                verdict[part], ended[part], final[part] = ending.verdicts, ending.steps, cells
                done += len(job.numbers)
        except KeyboardInterrupt:
            raise Interrupted(f"stopped after {done:,} of {count:,} lattices") from None
    ones = ones_in_each(stack)
    return Classifications(
        scheme=chosen.name,
        **shape._asdict(),
        ones=ones,
        majority=majority_of(ones, shape.cells),
        verdict=verdict,
        seed=seed,
        steps=plan.T,
        steps_taken=np.where(ended < 0, plan.length, plan.before_last + ended),
        final=final,
    )
