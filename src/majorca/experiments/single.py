"""One lattice: classify it, follow it state by state, or apply one rule."""

import hashlib
import html
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from majorca.catalogue import SchemeLike, load_scheme
from majorca.engine import layout, reference, streams
from majorca.engine.base import Engine, Tick, no_tick
from majorca.engine.layout import Lattices
from majorca.engine.settling import Settling
from majorca.engine.streams import choose_seed
from majorca.errors import Interrupted, MajorcaError, describe_count, whole
from majorca.experiments.arguments import make_engine, thread_count, warn_of_misfit
from majorca.experiments.checkpoints import Checkpoint
from majorca.experiments.jobs import prepare
from majorca.experiments.old_hashes import released_digests
from majorca.files import FilePath
from majorca.lattice import Cells, as_cells
from majorca.limits import MAX_STEPS
from majorca.progress import Progress
from majorca.rules.bits import Bit
from majorca.rules.rule import Rule, as_rule
from majorca.rules.scheme import Plan, Scheme


@dataclass(frozen=True, eq=False)
class State:
    """A lattice after `step` steps in all. `phase` counts from 1, and is that of the last step."""

    step: int
    phase: int
    planes: Mapping[str, Cells] = field(repr=False)

    @property
    def lattice(self) -> Cells:
        return self.planes["s"]

    def _repr_png_(self) -> bytes:
        from majorca.views.figures import lattice_png

        return lattice_png(self.lattice)


@dataclass(frozen=True, eq=False, kw_only=True)
class Classification:
    """`majority` is None for a tie, and `verdict` when the lattice did not become uniform."""

    scheme: str
    width: int
    height: int
    ones: int
    majority: int | None
    verdict: int | None
    seed: int | None
    steps: int
    """The parameter T."""
    steps_taken: int
    """The steps of all phases, up to the end or to a consensus that cannot change."""
    final: Cells = field(repr=False)

    @property
    def correct(self) -> bool | None:
        """None for a tie, which has no right answer."""
        return None if self.majority is None else self.verdict == self.majority

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        keys = "scheme width height ones majority verdict correct seed steps steps_taken"
        return {key: getattr(self, key) for key in keys.split()}

    def __str__(self) -> str:
        from majorca.views.tables import describe_classification

        return describe_classification(self)

    def _repr_html_(self) -> str:
        from majorca.views.figures import image_tag, lattice_png

        return f"<pre>{html.escape(str(self))}</pre>{image_tag(lattice_png(self.final))}"


@dataclass
class Course:
    """One trial's way through a plan, which can be paused at any step."""

    plan: Plan
    lattices: Lattices
    engine: Engine
    trial: int = 0
    step: int = 0
    settled: bool = False
    _last: Settling | None = None

    @property
    def lane(self) -> int:
        return self._last.lane(self.trial) if self._last else self.trial

    @property
    def length(self) -> int:
        return sum(stage.steps for stage in self.plan.stages)

    @property
    def over(self) -> bool:
        return self.settled or self.step == self.length

    def go_to(self, goal: int, tick: Tick = no_tick) -> None:
        begins = 0
        for number, (rules, length) in enumerate(self.plan.stages, 1):
            steps = min(goal, begins + length) - self.step
            if not self.settled and self.step >= begins and steps >= 0:
                if number < len(self.plan.stages):
                    self.engine.advance(self.lattices, rules, steps, tick)
                else:
                    steps = self._settle(self.step - begins, steps, tick)
                self.step += steps
            begins += length

    def _settle(self, done: int, steps: int, tick: Tick) -> int:
        if self._last is None:
            self._last = Settling(
                self.lattices, self.plan.stages[-1].rules, self.plan.final, self.engine
            )
            self._last.step = done
        # Other trials would carry this one past its end, so scout ahead on a copy.
        scout = self._last if self.lattices.packed else self._last.copy()
        ended = int(scout.run(done + steps, tick).steps[self.trial])
        self.settled = ended >= 0
        if self.settled and scout is not self._last:
            self._last.run(ended)
        else:
            self._last = scout
        self.lattices = self._last.lattices
        return ended - done if self.settled else steps

    def state(self) -> State:
        ends = np.cumsum([stage.steps for stage in self.plan.stages])
        planes = {name: self.lattices.cells(name, self.lane) for name in self.plan.planes}
        return State(self.step, int(np.searchsorted(ends, self.step)) + 1, planes)

    def states(self, every: int) -> Iterator[State]:
        self.go_to(self.step)
        yield self.state()
        while not self.over:
            self.go_to(self.step + every)
            yield self.state()


def default_scheme(height: int) -> str:
    return "fuks-1d" if height == 1 else "fuks-2d"


def scheme_for(cells: Cells, scheme: SchemeLike | None) -> Scheme:
    height, width = cells.shape
    chosen = load_scheme(default_scheme(height) if scheme is None else scheme)
    warn_of_misfit(chosen, width, height)
    return chosen


def begin(cells: Cells, plan: Plan, seed: int, engine: Engine) -> Course:
    return Course(plan, prepare(layout.packed(cells, ("s",), seed), plan, engine), engine)


def conclude(
    course: Course, scheme: Scheme, ones: int, steps: int | None, seed: int | None
) -> Classification:
    plan, verdict = course.plan, int(course.lattices.verdicts()[course.lane])
    return Classification(
        scheme=scheme.name,
        width=plan.width,
        height=plan.height,
        ones=ones,
        majority=None if 2 * ones == plan.cells else int(2 * ones > plan.cells),
        verdict=None if verdict < 0 else verdict,
        seed=seed,
        steps=scheme.default_steps(plan.width, plan.height) if steps is None else int(steps),
        steps_taken=course.step,
        final=course.lattices.cells("s", course.lane),
    )


def _run_saving(course: Course, saved: Checkpoint, seed: int, bar: Progress) -> None:
    if saved.header:
        try:
            course.lattices.words[:], course.lattices.streams[:] = (
                saved.arrays[k] for k in ("words", "streams")
            )
            course.step = whole("its step", saved.header["step"], 0, course.length)
        except (KeyError, ValueError):
            raise MajorcaError(f"{saved.path}: the checkpoint is damaged") from None
    tick, stride = bar.counter(course.length, course.step), 1
    while True:
        began = time.monotonic()
        course.go_to(course.step + stride, tick)
        stride = 1 + int(stride * min(30, saved.seconds / (time.monotonic() - began + 1e-6)))
        arrays = {"words": course.lattices.words, "streams": course.lattices.streams}
        saved.save({"seed": seed, "step": course.step}, arrays)
        if course.over:
            return


def _tasks(scheme: Scheme, plan: Plan, steps: int | None, start: str) -> Iterator[str]:
    for digest in chain([plan.digest], released_digests(scheme, plan.width, plan.height, steps)):
        yield f"{digest} {start} {streams.VERSION}"


def classify(
    lattice: Any,
    scheme: SchemeLike | None = None,
    *,
    steps: int | None = None,
    seed: int | None = None,
    checkpoint: FilePath | None = None,
    threads: int | None = None,
    engine: str = "compiled",
    progress: bool = False,
) -> Classification:
    """Run a scheme on an array of 0s and 1s. The default is fuks-1d on one row, else fuks-2d.

    With `checkpoint`, the run is saved to that file every few seconds, and resumes from it.
    """
    cells = as_cells(lattice)
    height, width = cells.shape
    chosen, saved = scheme_for(cells, scheme), None
    plan = chosen.plan(width, height, steps)
    if checkpoint is not None:
        start = hashlib.sha256(np.ascontiguousarray(cells).data).hexdigest()
        saved = Checkpoint(checkpoint, "classify", _tasks(chosen, plan, steps, start), seed)
    seed = choose_seed(saved.seed if saved else seed)
    course = begin(cells, plan, seed, make_engine(engine, thread_count(threads)))
    with Progress("classifying", progress) as bar:
        try:
            if saved:
                _run_saving(course, saved, seed, bar)
            else:
                course.go_to(course.length, bar.counter(course.length))
        except KeyboardInterrupt:
            raise Interrupted(f"stopped at step {bar.done:,} of {course.length:,}") from None
    return conclude(course, chosen, int(np.count_nonzero(cells)), steps, seed)


def run(
    lattice: Any,
    scheme: SchemeLike | None = None,
    *,
    steps: int | None = None,
    every: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    engine: str = "compiled",
) -> Iterator[State]:
    """The states of the run that `classify` makes: the start, every so many steps, and the last."""
    cells = as_cells(lattice)
    plan = scheme_for(cells, scheme).plan(cells.shape[1], cells.shape[0], steps)
    course = begin(cells, plan, choose_seed(seed), make_engine(engine, thread_count(threads)))
    return course.states(whole("every", every, 1, MAX_STEPS))


def step(
    lattice: Any, rule: Rule | Bit, *, coins: Sequence[Any] | None = None, seed: int | None = None
) -> Cells:
    """Apply a rule of the plane `s` once. `coins` fixes the outcomes: one array for each coin."""
    if not isinstance(rule, Rule | Bit) or as_rule(rule).planes - {"s"}:
        raise MajorcaError("step takes one rule of the plane s: for a scheme, use run")
    cells, rule = as_cells(lattice), as_rule(rule)
    if coins is None:
        tossed = reference.draw_coins(layout.packed(cells, ("s",), choose_seed(seed)), [rule])
    else:
        tossed = [as_cells(each, "a coin array") != 0 for each in coins]
        if [each.shape for each in tossed] != [cells.shape] * len(rule.coins):
            needed = describe_count(len(rule.coins), "coin array")
            raise MajorcaError(f"the rule needs a list of {needed}, shaped like the lattice")
    after = reference.apply_rule(rule, {"s": cells != 0}, tossed)["s"]
    return after.astype(np.uint8).reshape(np.shape(lattice))
