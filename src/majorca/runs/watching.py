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
    """Record the run that `classify` makes on a lattice or, with none, a trial of `measure`.

    Args:
        lattice: An array, a path or digits, as in `classify`. Not with `size`, `start` or `trial`.
        scheme: What `load_scheme` takes. By default that of `classify` or, with no lattice,
            fuks-2d.
        size: Of a random start, as in `measure`.
        steps: T: a number, or arithmetic such as "64*width". By default, the scheme's own.
        start: One kind of start, as in `measure`. By default "unbiased".
        trial: Replay this trial of `measure`, counted from 0. It needs that run's `seed`.
        seed: Fixes the starts and the coins. By default one is picked.
        noise: The probability that a cell is flipped after each step.
        verdict: "uniform": the lattice must end uniform. "majority": the commoner value at the end
            is the answer.
        task: "density", "threshold:R", "parity" or "synchronise". By default, the scheme's usual one.
        boundary: "wrap", "0", "1", "0:1" or "copy". By default, the scheme's usual one.
        order: "synchronous", "random", "shuffled", "sweep", "ranks:DIGITS", "ranks:FILE" or an array
            of ranks. By default, the scheme's usual one.
        rewire: The probability that a cell's read of a neighbour goes to a random cell instead.
        graph: A family such as "small-world:8:0.1", a file, or anything else that `load_graph` takes.
            By default, the scheme's usual one, or else "grid".
        frames: About how many pictures to keep of a lattice or a small graph, up to 500.
        at: Keep pictures of just these steps, with every cell: numbers, a `range`, or text such as
            "0,10,end", "0..148" or "all".
        colours: "plain" for black and white, "pairs" to mark 00 and 11, or "planes" to mark the
            extra planes. By default, whichever shows how the scheme works.
        threads: By default, the cores that this process may use.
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
        chosen = given_scheme(scheme, asked) or load_scheme(default_scheme(Shape(2, 2), asked))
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
