"""Takes one trial through its plan, and keeps counts and pictures at some of its steps."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any

import numpy as np

from majorca.common.arguments import integer, listed
from majorca.common.arithmetic import ceil_div
from majorca.common.errors import MajorcaError, describe_count, quote, warn, whole
from majorca.common.limits import MAX_STEPS
from majorca.common.progress import Progress
from majorca.plans.plan import Plan
from majorca.reports.runs import Display, Recording, Span
from majorca.rules.properties import conserves_ones
from majorca.rules.rule import fuse
from majorca.runs.classifying import conclude
from majorca.runs.programs import live_program
from majorca.runs.sampling import Sampler
from majorca.schemes.scheme import COLOURINGS, Scheme
from majorca.trials.run import Run

MAX_FRAMES = 500
MAX_CHOSEN_STEPS = 20_000
MAX_CHOSEN_CELLS = 2**26  # in all the chosen steps together; a bare image has as many pixels
_DIAGRAM_ROWS = 600
_CHART_POINTS = 90  # a phase, and half as many again to make the gaps odd


def _spread(span: Span, count: int, power: int) -> set[int]:
    """Return steps up to a phase's last. A power above 1 begins step by step, so that motion shows."""
    length = span.last - span.first
    spare = max(0, length - count)
    return {
        span.first + min(length, k + round(spare * (k / count) ** power))
        for k in range(1, count + 1)
    }


def _with_odd_gaps(steps: set[int]) -> set[int]:
    """Add a step to each even gap, across which a lattice that blinks would seem to stand still."""
    return steps | {b - 1 for a, b in pairwise(sorted(steps)) if (b - a) % 2 == 0}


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


def _listed_steps(at: Any, end: int) -> list[range]:
    """Read a list of steps, in which `end` is the last step of the run and `all` is every step."""
    if isinstance(at, range):
        return [at]
    if isinstance(at, list | tuple):
        return [steps for part in at for steps in _listed_steps(part, end)]
    if isinstance(at, str):
        at = re.sub(r"\bend\b", str(end), re.sub(r"\ball\b", "0..end", at.strip().lower()))
        # Here a range with no step means every step, however long it is.
        if every := re.search(r"(?:^|,) *([0-9]{1,15})\.\.([0-9]{1,15}) *(?:,|$)", at):
            rest = [part for part in (at[: every.start()], at[every.end() :]) if part]
            if int(every[1]) <= int(every[2]):
                return [range(int(every[1]), int(every[2]) + 1), *_listed_steps(rest, end)]
    steps = (integer("a step to show", step, 0, MAX_STEPS) for step in listed(at))
    return [range(step, step + 1) for step in steps]


def _chosen_steps(at: Any, plan: Plan, end: int) -> set[int]:
    """Return the steps that `at` asks for. The run has ended at the step `end`."""
    ranges = _listed_steps(at, end)
    most = min(MAX_CHOSEN_STEPS, max(1, MAX_CHOSEN_CELLS // plan.cells))
    if not 1 <= (count := sum(len(steps[: MAX_STEPS + 1]) for steps in ranges)) <= most:
        raise MajorcaError(
            f"on {plan.space}, a picture can show 1 to {most:,} steps, not {count:,}: "
            f"choose some, as in --at 0..{min(most - 1, plan.shape.width)}"
        )
    asked = {whole("a step to show", step, 0, MAX_STEPS) for steps in ranges for step in steps}
    # A consensus that is proved to last can be shown at later steps. Any other ends the run.
    last = end if plan.until_consensus else plan.length
    ending = "ends at" if plan.until_consensus else f"has T = {plan.T:,}, and so ends at"
    chosen = {step for step in asked if step <= last}
    if not chosen:
        raise MajorcaError(f"the run {ending} step {last:,}, before any step that --at lists")
    if later := len(asked) - len(chosen):
        warn(
            f"the run {ending} step {last:,}, which leaves out "
            f"{describe_count(later, 'later step')} of --at"
        )
    return chosen


def _usual_steps(spans: list[Span], frames: int, is_diagram: bool) -> set[int]:
    count = max(1, (_DIAGRAM_ROWS if is_diagram else frames) // max(1, len(spans)))
    if not is_diagram:
        return {0}.union(*(_spread(span, count, 4) for span in spans))
    rows = {0}
    for span in spans:
        gap = ceil_div(span.last - span.first, count) | 1
        rows |= {*range(span.first, span.last, gap), span.last}
    return _with_odd_gaps(rows)


def _colouring(asked: str | None, scheme: Scheme, plan: Plan) -> str:
    """Return the colouring that was asked for, or else the one that shows how the scheme works."""
    is_grid = plan.space.graph is None
    fitting = {"plain": True, "pairs": is_grid, "planes": bool(scheme.planes)}
    if asked is not None:
        if asked not in COLOURINGS:
            raise MajorcaError(f"the colours are {', '.join(COLOURINGS)}, not {quote(asked)}")
        if not fitting[asked]:
            lack = "a graph has no rows" if asked == "pairs" else "the scheme has no extra planes"
            raise MajorcaError(f"the colours cannot show {asked}, since {lack}")
        return asked
    if fitting.get(usual := scheme.about.get("colours", "planes")):
        return usual
    # A scheme that first moves its ones about, as traffic does, works by removing pairs.
    first, *later = scheme.written
    return "pairs" if is_grid and later and conserves_ones(fuse(first.rules)) else "plain"


def record(
    run: Run,
    scheme: Scheme,
    seed: int | None,
    remark: str,
    *,
    frames: int,
    at: Any,
    colours: str | None,
    progress: bool = False,
) -> Recording:
    """Record the run of one trial, which must read `s` and then the scheme's extra planes."""
    frames, plan = whole("frames", frames, 1, MAX_FRAMES), run.plan
    colours = _colouring(colours, scheme, plan)
    start = run.read()[0, 0]
    sampler = Sampler(run, keeps_every_cell=at is not None)
    with Progress("recording", progress) as bar:
        tick = bar.counter(2 * plan.length)
        # A first run finds where the last phase ends, so that it gets its share of the frames.
        first_run = run.copy()
        first_run.finish(tick)
        chosen = set() if at is None else _chosen_steps(at, plan, first_run.step)
        spans = _spans(plan, scheme, max([first_run.step, *chosen]))
        shown = chosen or _usual_steps(spans, frames, sampler.is_diagram)
        charted = shown.union([0], *(_spread(span, _CHART_POINTS, 2) for span in spans))
        for step in sorted(_with_odd_gaps(charted)):
            run.go_to(step, tick)
            phases = (span.number for span in spans if span.first < step <= span.last)
            sampler.take(step, next(phases, plan.phase_at(step)), with_picture=step in shown)
    result = conclude(first_run, scheme, sampler.samples[0].ones, seed)
    display = Display(
        colours=colours,
        description=scheme.about.get("description", ""),
        legend=scheme.legend,
        links=sampler.links,
        plane_counts=np.array(sampler.plane_counts),
        drawn_graph=sampler.drawn_graph,
        cubes=sampler.cubes,
        has_chosen_steps=at is not None,
    )
    return Recording(
        title=f"{scheme.label}, {plan.space}, T = {result.steps}{remark}",
        result=result,
        phases=spans,
        samples=sampler.samples,
        planes=tuple(scheme.planes),
        layers=sampler.layers,
        stride=sampler.stride,
        program=live_program(scheme, plan, start),
        display=display,
    )
