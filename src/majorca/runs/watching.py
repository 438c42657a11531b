"""`watch` makes a record of one run, of a bounded size, to be played or drawn."""

from __future__ import annotations

from typing import Any

import numpy as np

from majorca.common.arithmetic import ceil_div
from majorca.common.cores import thread_count
from majorca.common.errors import MajorcaError, whole
from majorca.common.limits import MAX_TRIALS
from majorca.common.progress import Progress
from majorca.common.shapes import Shape, Size
from majorca.engine.base import Engine
from majorca.engine.choosing import make_engine
from majorca.engine.streams import choose_seed
from majorca.plans.conditions import one_set_of_conditions
from majorca.plans.plan import Plan
from majorca.reports.runs import Recording, Sample, Span
from majorca.runs.classifying import conclude
from majorca.runs.given import given_scheme, lattice_and_scheme, run_of
from majorca.runs.programs import program_of
from majorca.schemes.fit import default_scheme, lattice_shape, plan_for, warn_of_misfit
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme
from majorca.starts.drawing import draw_starts
from majorca.starts.parsing import one_drawn_start
from majorca.trials.preparing import warn_of_disconnected
from majorca.trials.readers import CellReader
from majorca.trials.run import Run

MAX_FRAMES = 500
_MOST_PIXELS = 600  # a side
_MOST_LAYERS = 4
_RING_ROWS = 600
_CHART_POINTS = 120  # a phase


def _layers(shape: Shape) -> tuple[int, ...]:
    count = min(shape.depth, _MOST_LAYERS) if shape.depth > 1 else 0
    return tuple(k * shape.depth // count for k in range(count))


def _stride(shape: Shape) -> int:
    """Return n such that a picture shows every nth cell.

    It is odd, so alternating rows still show.
    """
    return ceil_div(max(shape.width, shape.height), _MOST_PIXELS) | 1


def _sample(run: Run, step: int, phase: int, picture: bool) -> Sample:
    cells, *extra_planes = run.read()[0]
    equal = cells == np.roll(cells, -1, -1)
    pairs, ones = np.count_nonzero(equal), np.count_nonzero(cells)
    # In a row that wraps around, the 11 pairs outnumber the 00 pairs as the ones outnumber the zeros.
    pairs_11 = (pairs + 2 * ones - cells.size) // 2
    kinds = planes = None
    if picture:
        stride = _stride(run.plan.shape)
        layers = list(_layers(run.plan.shape)) or ...
        shown = np.s_[layers, ::stride, ::stride]
        paired = (equal | np.roll(equal, 1, -1))[shown]
        kinds = cells[shown] + np.uint8(2) * paired
        if extra_planes:
            planes = np.zeros(kinds.shape, np.min_scalar_type((1 << len(extra_planes)) - 1))
            for k, plane in enumerate(extra_planes):
                planes |= plane[shown].astype(planes.dtype) << k
    return Sample(step, phase, int(ones), int(pairs - pairs_11), int(pairs_11), kinds, planes)


def _spread(span: Span, count: int, power: int) -> set[int]:
    """Return steps up to a phase's last. A power above 1 begins step by step, so that motion shows."""
    length = span.last - span.first
    spare = max(0, length - count)
    return {
        span.first + min(length, k + round(spare * (k / count) ** power))
        for k in range(1, count + 1)
    }


def _spans(plan: Plan, scheme: Scheme, end: int) -> list[Span]:
    """Return the phases up to a step. A repeated group is one span, numbered as it begins."""
    spans = []
    for section in plan.sections:
        last = min(end, section.ends)
        if last > section.begins:
            number = plan.numbers[section.first]
            phases = scheme.written[number - 1 :][: len(section.stages)]
            name = "; ".join(phase.name for phase in phases)
            if section.times > 1:
                name = f"{section.times} times {name}".strip("; ")
            spans.append(Span(number, name, section.begins, last))
    return spans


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


def record(
    run: Run,
    scheme: Scheme,
    seed: int | None,
    remark: str,
    frames: int,
    progress: bool = False,
) -> Recording:
    """Record the run of one trial, which must read `s` and then the scheme's extra planes."""
    frames, plan = whole("frames", frames, 1, MAX_FRAMES), run.plan
    # The player's own engine knows only a synchronous torus. It can still replay any other run.
    program = program_of(scheme, plan, run.read()[0, 0]) if plan.is_plain else None
    with Progress("recording", progress) as bar:
        tick = bar.counter(2 * plan.length)
        # A first run finds where the last phase ends, so that it gets its share of the frames.
        trial_run = run.copy()
        trial_run.finish(tick)
        spans = _spans(plan, scheme, trial_run.step)
        count, power = (_RING_ROWS, 1) if plan.shape.dimensions == 1 else (frames, 4)
        shown = {0}.union(*(_spread(span, max(1, count // len(spans)), power) for span in spans))
        samples = []
        for step in sorted(shown.union(*(_spread(span, _CHART_POINTS, 2) for span in spans))):
            run.go_to(step, tick)
            phases = (span.number for span in spans if span.first < step <= span.last)
            samples.append(_sample(run, step, next(phases, plan.phase_at(step)), step in shown))
    result = conclude(run, scheme, samples[0].ones, seed)
    title = f"{scheme.label}, {plan.space}, T = {result.steps}{remark}"
    layers, stride = _layers(plan.shape), _stride(plan.shape)
    return Recording(title, result, spans, samples, tuple(scheme.planes), layers, stride, program)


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
        frames: About how many pictures to keep of a 2D or 3D run, up to 500.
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
    return record(run, chosen, seed, "".join(f", {each}" for each in remarks), frames, progress)
