"""`classify` gives the verdict on one lattice, or on each lattice of a stack."""

from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np

from majorca.common.cores import thread_count
from majorca.common.errors import Interrupted, MajorcaError
from majorca.common.files import FilePath
from majorca.common.progress import Progress
from majorca.common.shapes import Shape
from majorca.engine.choosing import check_engine, make_engine
from majorca.engine.streams import choose_seed
from majorca.plans.conditions import of_one_run, one_set_of_conditions
from majorca.plans.tasks import commoner_value
from majorca.reports.runs import Classification
from majorca.reports.stacks import Classifications
from majorca.runs.given import lattice_and_scheme, run_of, stack_and_scheme
from majorca.runs.resuming import open_checkpoint, run_saving
from majorca.schemes.fit import plan_for
from majorca.schemes.loading import SchemeLike
from majorca.schemes.scheme import Scheme
from majorca.trials.run import Run

# Smaller lattices are never shared among threads, and to count the cores takes longer than their run.
_WORTH_COUNTING_CORES = 1 << 12


def conclude(run: Run, scheme: Scheme, ones: int, seed: int | None) -> Classification:
    """Finish the run of one trial, whose start had so many ones, and return its result."""
    plan = run.plan
    [verdict] = run.finish().verdicts.tolist()
    majority = int(commoner_value(ones, plan.cells))
    return Classification(
        scheme=scheme.name,
        **plan.shape._asdict(),
        ones=ones,
        majority=None if majority < 0 else majority,
        verdict=None if verdict < 0 else verdict,
        seed=seed,
        steps=plan.T,
        steps_taken=run.step,
        final=run.read()[0, 0],
        **of_one_run(plan.conditions),
    )


@overload
def classify(
    lattice: Any,
    scheme: SchemeLike | None = None,
    *,
    each: Literal[False] = False,
    steps: int | float | str | None = None,
    task: str | None = None,
    boundary: int | str | None = None,
    order: Any = None,
    rewire: float | str | None = None,
    graph: Any = None,
    seed: int | None = None,
    checkpoint: FilePath | None = None,
    threads: int | None = None,
    engine: str = "compiled",
    progress: bool = False,
) -> Classification: ...
@overload
def classify(
    lattice: Any,
    scheme: SchemeLike | None = None,
    *,
    each: Literal[True],
    steps: int | float | str | None = None,
    task: str | None = None,
    boundary: int | str | None = None,
    order: Any = None,
    rewire: float | str | None = None,
    graph: Any = None,
    seed: int | None = None,
    checkpoint: FilePath | None = None,
    threads: int | None = None,
    engine: str = "compiled",
    progress: bool = False,
) -> Classifications: ...
def classify(
    lattice: Any,
    scheme: SchemeLike | None = None,
    *,
    each: bool = False,
    steps: int | float | str | None = None,
    task: str | None = None,
    boundary: int | str | None = None,
    order: Any = None,
    rewire: float | str | None = None,
    graph: Any = None,
    seed: int | None = None,
    checkpoint: FilePath | None = None,
    threads: int | None = None,
    engine: str = "compiled",
    progress: bool = False,
) -> Classification | Classifications:
    """Run a scheme on a lattice, and compare its verdict with the right answer.

    Args:
        lattice: An array of 0s and 1s: [cell], [row, column] or, for a 3D scheme, [layer, row,
            column]. A path, or digits such as "0110/1011", will also do.
        scheme: What `load_scheme` takes. By default fuks-1d, fuks-2d or fuks-3d, by the lattice, or
            neighbour-majority on a graph.
        each: The array is a stack: [ring, cell], [lattice, row, column] or [lattice, layer, row,
            column]. The result then has arrays with one entry a lattice.
        steps: T: a number, or arithmetic such as "64*width". By default, the scheme's own.
        task: "density", "threshold:R", "parity" or "synchronise". By default, the scheme's usual one.
        boundary: "wrap", "0", "1", "0:1" or "copy". By default, the scheme's usual one.
        order: "synchronous", "random", "shuffled", "sweep", "ranks:DIGITS", "ranks:FILE" or an array
            of ranks. By default, the scheme's usual one.
        rewire: The probability that a cell's read of a neighbour goes to a random cell instead.
        graph: A family such as "small-world:8:0.1", a file, or anything else that `load_graph` takes.
            By default, the scheme's usual one, or else "grid".
        seed: Fixes the coins. By default one is picked.
        checkpoint: Save the run to this file every few seconds, and resume from it. Not with
            `each`.
        threads: By default, the cores that this process may use.
        engine: "compiled", or "reference" for plain NumPy. Their results are equal.
        progress: Show a progress bar on standard error.
    """
    asked = one_set_of_conditions(
        task=task, boundary=boundary, order=order, rewire=rewire, graph=graph
    )
    if each:
        # Only a stack needs the code that feeds jobs, so it is imported here.
        from majorca.campaigns.feeding import Resources
        from majorca.runs.stacks import classify_each

        if checkpoint is not None:
            raise MajorcaError("a checkpoint holds one lattice: give either checkpoint or each")
        stack, chosen = stack_and_scheme(lattice, scheme, asked)
        plan = plan_for(chosen, Shape.of_array(stack.shape[1:]), steps, asked)
        resources = Resources(check_engine(engine), thread_count(threads))
        return classify_each(stack, chosen.name, plan, choose_seed(seed), resources, progress)
    cells, chosen = lattice_and_scheme(lattice, scheme, asked)
    plan = plan_for(chosen, Shape.of_array(cells.shape), steps, asked)
    if threads is None and cells.size < _WORTH_COUNTING_CORES:
        threads = 1
    saved = None if checkpoint is None else open_checkpoint(checkpoint, chosen, plan, cells, seed)
    seed = choose_seed(saved.seed if saved else seed)
    run = run_of(cells, plan, seed, make_engine(engine, thread_count(threads)), ("s",))
    with Progress("classifying", progress) as bar:
        try:
            if saved:
                run_saving(run, saved, seed, bar)
            else:
                run.go_to(plan.length, bar.counter(plan.length))
        except KeyboardInterrupt:
            raise Interrupted(f"stopped at step {bar.done:,} of {plan.length:,}") from None
    result = conclude(run, chosen, int(np.count_nonzero(cells)), seed)
    return result if cells.ndim == 2 else replace(result, final=result.final.reshape(cells.shape))
