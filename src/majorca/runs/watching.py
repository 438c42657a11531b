"""`watch`: a bounded record of one run, to be played or drawn."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from majorca.common.cores import thread_count
from majorca.common.errors import MajorcaError, whole
from majorca.common.limits import MAX_TRIALS
from majorca.common.progress import Progress
from majorca.common.shapes import Shape, Size
from majorca.engine.choosing import make_engine
from majorca.engine.layout import batch_size
from majorca.engine.streams import choose_seed
from majorca.reports.runs import Recording, Sample, Span
from majorca.runs.classifying import conclude
from majorca.runs.given import lattice_and_scheme
from majorca.runs.programs import program_of
from majorca.schemes.conditions import Conditions, one_condition
from majorca.schemes.fit import lattice_shape, warn_of_misfit
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.plan import Plan
from majorca.schemes.scheme import Scheme
from majorca.trials.course import Course, begin
from majorca.trials.preparing import prepare
from majorca.trials.sampling import sample
from majorca.trials.starts import parse_starts

MAX_FRAMES = 500
_MOST_PIXELS = 600  # a side
_MOST_LAYERS = 4
_RING_ROWS = 600
_CHART_POINTS = 120  # a phase


def _layers(shape: Shape) -> tuple[int, ...]:
    count = min(shape.depth, _MOST_LAYERS) if shape.depth > 1 else 0
    return tuple(k * shape.depth // count for k in range(count))


def _stride(shape: Shape) -> int:
    """An odd stride keeps the look of an alternating row."""
    return -(-max(shape.width, shape.height) // _MOST_PIXELS) | 1


def _frame(course: Course, names: tuple[str, ...], step: int, phase: int, picture: bool) -> Sample:
    cells = course.cells()
    equal = cells == np.roll(cells, -1, -1)
    pairs, ones = np.count_nonzero(equal), np.count_nonzero(cells)
    pairs_11 = (pairs + 2 * ones - cells.size) // 2  # on a ring, 11s less 00s is ones less zeros
    kinds = planes = None
    if picture:
        stride = _stride(course.plan.shape)
        layers = list(_layers(course.plan.shape)) or ...
        shown = np.s_[layers, ::stride, ::stride]
        paired = (equal | np.roll(equal, 1, -1))[shown]
        kinds = cells[shown] + np.uint8(2) * paired
        if names:
            planes = np.zeros(kinds.shape, np.min_scalar_type((1 << len(names)) - 1))
            for k, name in enumerate(names):
                planes |= course.cells(name)[shown].astype(planes.dtype) << k
    return Sample(step, phase, int(ones), int(pairs - pairs_11), int(pairs_11), kinds, planes)


def _spread(span: Span, count: int, power: int) -> set[int]:
    """Steps up to a phase's last. A power above 1 begins step by step, so that motion shows."""
    length = span.last - span.first
    spare = max(0, length - count)
    return {
        span.first + min(length, k + round(spare * (k / count) ** power))
        for k in range(1, count + 1)
    }


def _spans(plan: Plan, scheme: Scheme, end: int) -> list[Span]:
    """Up to the step at which the run ends. A repeated group is one span, numbered as it begins."""
    spans = []
    for leg in plan.legs:
        last = min(end, leg.begins + leg.length)
        if last > leg.begins:
            number = plan.numbers[leg.first]
            name = "; ".join(p.name for p in scheme.written[number - 1 :][: len(leg.stages)])
            if leg.times > 1:
                name = f"{leg.times} times {name}".strip("; ")
            spans.append(Span(number, name, leg.begins, last))
    return spans


def _trial(
    scheme: Scheme,
    size: Size | None,
    steps: int | float | str | None,
    start: str,
    conditions: Conditions,
    trial: int,
    seed: int,
    threads: int,
) -> Course:
    shape = lattice_shape(size, scheme)
    warn_of_misfit(scheme, shape)
    plan, (kind, *others) = scheme.plan_on(shape, steps).under(conditions), parse_starts(start)
    if others or kind.arrays is not None:
        raise MajorcaError("watch takes one kind of start")
    kind = kind.on(shape)
    unit, lane = divmod(trial, batch_size(plan.cells))
    engine = make_engine("compiled", threads)
    return Course(plan, prepare(sample(kind, shape, seed, unit, 1)[0], plan, engine), engine, lane)


def record(
    course: Course,
    scheme: Scheme,
    seed: int | None,
    remark: str,
    frames: int,
    progress: bool = False,
) -> Recording:
    frames = whole("frames", frames, 1, MAX_FRAMES)
    names = tuple(scheme.planes)
    program = program_of(scheme, course.plan, course.cells())
    with Progress("recording", progress) as bar:
        tick = bar.counter(2 * course.plan.length)
        # A first run finds where the last phase ends, so that it gets its share of the frames.
        scout = replace(course, lattices=course.lattices.copy())
        scout.go_to(scout.plan.length, tick)
        spans = _spans(course.plan, scheme, scout.step)
        count, power = (_RING_ROWS, 1) if course.plan.shape.dimensions == 1 else (frames, 4)
        shown = {0}.union(*(_spread(span, max(1, count // len(spans)), power) for span in spans))
        samples = []
        for step in sorted(shown.union(*(_spread(span, _CHART_POINTS, 2) for span in spans))):
            course.go_to(step, tick)
            phase = next((s.number for s in spans if s.first < step <= s.last), course.phase)
            samples.append(_frame(course, names, step, phase, step in shown))
    result = conclude(course, scheme, samples[0].ones, seed)
    shape = course.plan.shape
    title = f"{scheme.label}, {shape}, T = {result.steps}{remark}"
    return Recording(title, result, spans, samples, names, _layers(shape), _stride(shape), program)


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
        frames: About how many pictures to keep of a 2D or 3D run, up to 500.
        threads: By default, the cores that this process may use.
        progress: Show a progress bar on standard error.
    """
    threads = thread_count(threads)
    if trial is not None and seed is None:
        raise MajorcaError("to replay a trial, give the seed of its run")
    seed, conditions = choose_seed(seed), one_condition(noise, verdict)
    if lattice is None:
        chosen = load_scheme("fuks-2d" if scheme is None else scheme)
        trial = whole("the trial", trial or 0, 0, MAX_TRIALS)
        course = _trial(chosen, size, steps, start or "unbiased", conditions, trial, seed, threads)
    elif (size, start, trial) != (None, None, None):
        raise MajorcaError("give either a lattice, or the size, start and trial of a random one")
    else:
        cells, chosen = lattice_and_scheme(lattice, scheme)
        plan = chosen.plan_on(Shape.of_array(cells.shape), steps)
        course = begin(cells, plan.under(conditions), seed, make_engine("compiled", threads))
    remark = f", noise {conditions.noise:g}" if conditions.noise else ""
    remark += f", seed {seed}" + ("" if trial is None else f", trial {trial}")
    return record(course, chosen, seed, remark, frames, progress)
