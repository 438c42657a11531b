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
        lattice: The start, as an array of 0s and 1s. Its axes are [cell], [row, column] or, for a 3D
            scheme, [layer, row, column]. It can also be a path, or digits such as "0110/1011".
        scheme: The scheme to run: a name such as "gkl", or anything else that `load_scheme` takes.
            The default is fuks-1d for a ring, fuks-2d for a torus, fuks-3d for a cube, and
            neighbour-majority for a graph.
        each: If true, the array is a stack of lattices, and each one is classified. Its axes are
            [ring, cell], [lattice, row, column] or [lattice, layer, row, column]. The result then
            holds arrays with one entry for each lattice.
        steps: The number T, which sets how long the scheme runs. A scheme of one phase takes up to T
            steps. Give a number, or arithmetic such as "64*width". The default is the scheme's own T,
            which is most often twice the number of cells.
        task: What the cells must work out: "density", "threshold:R", "parity" or "synchronise". The
            default is "density", unless the scheme names another task.
        boundary: What cells see beyond the edge: "wrap" (the opposite edge), "0", "1", "0:1" (0 to
            the left and below, 1 to the right and above) or "copy" (the nearest cell). The default is
            "wrap", unless the scheme names another boundary.
        order: The order in which cells are updated: "synchronous" (all at once), "random", "shuffled"
            or "sweep". With "ranks:DIGITS", "ranks:FILE" or an array, you give each cell a number,
            and lower numbers go first. The default is "synchronous", unless the scheme names another
            order.
        rewire: The probability that each neighbour of a cell is replaced by a random cell.
        graph: A graph to run on instead of a grid: a family of random graphs such as
            "small-world:8:0.1", a file, or anything else that `load_graph` takes. The default is
            "grid", unless the scheme names a graph.
        seed: A number that fixes the rules' random choices, so that the run can be repeated. By
            default, majorca picks one.
        checkpoint: Save the run to this file every few seconds, and resume from it. This cannot be
            combined with `each`.
        threads: The number of threads. The default is one for each core that this process may use.
        engine: What runs the rules: "compiled" for machine code, or "reference" for plain NumPy.
            Their results are the same.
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
