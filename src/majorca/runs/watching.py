"""`watch` makes a record of one run, of a bounded size, to be played or drawn."""

from __future__ import annotations

from typing import Any

from majorca.common.cores import thread_count
from majorca.common.errors import MajorcaError, whole
from majorca.common.limits import MAX_TRIALS
from majorca.common.shapes import Shape, Size
from majorca.engine.base import Engine
from majorca.engine.choosing import make_engine
from majorca.engine.streams import choose_seed
from majorca.plans.conditions import one_set_of_conditions
from majorca.plans.plan import Plan
from majorca.reports.runs import Recording
from majorca.runs.given import given_scheme, lattice_and_scheme, run_of
from majorca.runs.recording import record
from majorca.schemes.fit import default_scheme, lattice_shape, plan_for, warn_of_misfit
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.starts.drawing import draw_starts
from majorca.starts.parsing import one_drawn_start
from majorca.trials.preparing import warn_of_disconnected
from majorca.trials.readers import CellReader
from majorca.trials.run import Run


def _run_of_trial(
    plan: Plan, start: str, trial: int, seed: int, engine: Engine, planes: tuple[str, ...]
) -> Run:
    """Begin one trial of `measure`, in the batch that gives it its coins."""
    kind = one_drawn_start(start, "watch takes one kind of start")
    kind.check(plan.space, plan.task)
    [starts] = draw_starts(kind, plan, seed, range(trial, trial + 1), engine)
    run = Run(starts.lattices, plan, engine, starts.wanted, CellReader(planes))
    warn_of_disconnected(engine.graphs_run)
    return run


def watch(
    lattice: Any = None,
    scheme: SchemeLike | None = None,
    *,
    size: Size | None = None,
    steps: int | float | str | None = None,
    start: str | None = None,
    trial: int | None = None,
    seed: int | None = None,
    noise: float | str | None = None,
    verdict: str = "uniform",
    task: str | None = None,
    boundary: int | str | None = None,
    order: Any = None,
    rewire: float | str | None = None,
    graph: Any = None,
    frames: int = 80,
    at: Any = None,
    colours: str | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Recording:
    """Record one run, so that you can play it or save it as a picture.

    With a lattice, this is the run that `classify` makes. Without one, it is a trial of `measure`.

    Args:
        lattice: The start: an array of 0s and 1s, a path, or digits such as "0110/1011". It cannot be
            combined with `size`, `start` or `trial`.
        scheme: The scheme to run: a name such as "gkl", or anything else that `load_scheme` takes. By
            default, it is chosen to fit the lattice, as `classify` chooses it. With no lattice, the
            default is fuks-2d.
        size: The size of the random start, such as 149 or "50x40".
        steps: The number T, which sets how long the scheme runs. A scheme of one phase takes up to T
            steps. Give a number, or arithmetic such as "64*width". The default is the scheme's own T,
            which is most often twice the number of cells.
        start: How the random start is drawn, such as "unbiased" (the default) or "density:0.45".
        trial: Replay this trial of `measure`, counted from 0. It needs that run's `seed`.
        seed: A number that fixes the random starts and the rules' random choices, so that the run can
            be repeated. By default, majorca picks one.
        noise: The probability that a cell is flipped after each step.
        verdict: How a run's answer is read. With "uniform", all cells must end with the same value.
            With "majority", the answer is the commoner value at the end.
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
        frames: About how many pictures to keep of a lattice or a small graph, up to 500.
        at: Keep pictures of just these steps, with every cell: numbers, a `range`, or text such as
            "0,10,end", "0..148" or "all".
        colours: "plain" for black and white, "pairs" to mark 00 and 11, or "planes" to mark the
            extra planes. By default, whichever shows how the scheme works.
        threads: The number of threads. The default is one for each core that this process may use.
        progress: Show a progress bar on standard error.
    """
    engine = make_engine("compiled", thread_count(threads))
    if trial is not None and seed is None:
        raise MajorcaError("to replay a trial, give the seed of its run")
    seed = choose_seed(seed)
    asked = one_set_of_conditions(
        noise=noise,
        verdict=verdict,
        task=task,
        boundary=boundary,
        order=order,
        rewire=rewire,
        graph=graph,
    )
    if lattice is None:
        chosen = given_scheme(scheme, asked) or load_scheme(default_scheme(asked))
        trial = whole("the trial", trial or 0, 0, MAX_TRIALS)
        warn_of_misfit(chosen, shape := lattice_shape(size, chosen, asked))
        plan = plan_for(chosen, shape, steps, asked)
        run = _run_of_trial(plan, start or "unbiased", trial, seed, engine, ("s", *chosen.planes))
    elif (size, start, trial) != (None, None, None):
        raise MajorcaError("give either a lattice, or the size, start and trial of a random one")
    else:
        cells, chosen = lattice_and_scheme(lattice, scheme, asked)
        plan = plan_for(chosen, Shape.of_array(cells.shape), steps, asked)
        run = run_of(cells, plan, seed, engine, ("s", *chosen.planes))
    remarks = [*plan.conditions.phrases(), f"seed {seed}"]
    if trial is not None:
        remarks.append(f"trial {trial}")
    remark = "".join(f", {each}" for each in remarks)
    return record(
        run, chosen, seed, remark, frames=frames, at=at, colours=colours, progress=progress
    )
