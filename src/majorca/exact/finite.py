"""`exact_performance` computes the chances of each ending after a given number of steps."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from majorca.common.cores import thread_count
from majorca.common.errors import MajorcaError, whole
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.engine import layout
from majorca.engine.base import Tick
from majorca.engine.choosing import make_engine
from majorca.engine.layout import BLOCK
from majorca.exact.all_states import ends_of_every_state
from majorca.exact.branching import Brancher, Floats
from majorca.exact.chains import DEFAULT_MAX_STATES, Cap, Chain, TooLargeError, repeat
from majorca.exact.dense import Dense
from majorca.exact.question import MOST_CELLS_WITHOUT_TRANSLATION, MOST_ENUMERATED_CELLS, Question
from majorca.exact.torus import UNDECIDED, States, Torus
from majorca.plans.conditions import one_set_of_conditions
from majorca.plans.plan import Plan, Section
from majorca.reports.exact import ExactPerformance
from majorca.rules.rule import Rule
from majorca.rules.tiles import tiles_among
from majorca.runs.given import run_of
from majorca.runtime.dispatcher import run_all
from majorca.runtime.workers import Threads
from majorca.schemes.fit import USUAL_SCHEME, plan_for
from majorca.schemes.loading import SchemeLike
from majorca.trials.run import Run


class Part(NamedTuple):
    """A part holds the results for some of the starts."""

    starts: States
    chances: Floats  # of being drawn
    ends: Floats  # each start's chances of ending all zeros, all ones and undecided


def set_up(plan: Plan, states: States, cap: Cap) -> Any:
    """Return the branches that give the extra planes their initial values."""
    brancher = Brancher(plan.setup, cap.torus)
    cap.spend(branches=float(brancher.counts(states).sum()))
    return brancher.branches(states)


def _chain(seeds: States, rules: tuple[Rule, ...], cap: Cap, stops: bool) -> Chain | Dense:
    """Build a sparse chain or, if that is past the cap and the rules allow it, a dense one."""
    spent = cap.states, cap.branches
    try:
        return Chain(seeds, rules, cap, stops)
    except TooLargeError:
        if cap.torus.cells > 22 or not Dense.suits(rules, cap.torus):
            raise
        cap.states, cap.branches = spent
        return Dense(rules, cap.torus, stops)


class _SectionChains:
    """This holds a chain for each stage of a section.

    The first chain has each state that can begin a repetition. `links` says where each chain's
    states lie in the next chain, and `back` where those of the last lie in the first.
    """

    def __init__(self, section: Section, seeds: States, cap: Cap, stops: bool) -> None:
        self.section, spent = section, (cap.states, cap.branches)
        for _ in range(section.times):
            cap.states, cap.branches = spent
            self.chains: list[Chain | Dense] = []
            for update, _ in section.stages:
                self.chains.append(_chain(seeds, update.rules, cap, stops))
                seeds = self.chains[-1].states
            # What is still missing after the last repetition lies beyond the run, and is never read.
            self.back = self.chains[0].find(seeds) if section.times > 1 else np.zeros(0, np.int64)
            if (self.back >= 0).all():
                break
        self.links = [later.find(chain.states) for chain, later in pairwise(self.chains)]

    def pull(self, values: Floats, tick: Tick) -> Floats:
        """Pull values on the last chain after the section back to the first chain before it."""

        def one_repetition(values: Floats) -> Floats:
            for k in reversed(range(len(self.chains))):
                values = repeat(self.chains[k].pull, values, self.section.stages[k].steps, tick)
                if k:
                    values = values[self.links[k - 1]]
            return values

        # Go back through every repetition but the first, each time to the end of the one before.
        later = self.section.times - 1
        values = repeat(lambda v: one_repetition(v)[self.back], values, later, lambda _: tick(0))
        return one_repetition(values)


def _by_chains(question: Question, plan: Plan, most: int, tick: Callable[[int], None]) -> Part:
    """Build the chains forwards from the starts, then pull the endings back through them."""
    starts, chances = question.starts()
    cap = Cap(most, question.torus, tick)
    first = set_up(plan, starts, cap)
    sections: list[_SectionChains] = []
    seeds = [first.targets]
    for section in plan.sections:
        stops = plan.until_consensus and section is plan.sections[-1]
        sections.append(_SectionChains(section, seeds[-1], cap, stops))
        seeds.append(sections[-1].chains[-1].states)
    values = np.eye(3)[sections[-1].chains[-1].verdicts]
    for each, before in reversed(list(zip(sections, seeds))):
        values = each.pull(values, tick)[each.chains[0].find(before)]
    ends = [np.bincount(first.sources, first.chances * column, len(starts)) for column in values.T]
    return Part(starts, chances, np.stack(ends, 1))


@dataclass(frozen=True, eq=False)
class _Orbits:
    """This job runs one start of each orbit in some ranges on the compiled engine, 64 to a word."""

    plan: Plan
    heads: States
    chance_by_ones: Floats

    def __call__(self, tick: Tick) -> Part:
        torus = Torus(
            self.plan.shape, tiles=tiles_among(self.plan.planes), translates=self.plan.is_plain
        )
        states, sizes = torus.orbits(self.heads)
        chances = sizes * self.chance_by_ones[torus.ones(states)]
        states, chances = states[chances > 0], chances[chances > 0]
        cells = torus.spread(np.pad(states, (0, BLOCK - len(states) % BLOCK)))
        starts = layout.sliced(layout.from_stack(cells), ("s",), 0, 0)
        endings = Run(starts, self.plan, make_engine("compiled")).finish(tick)
        return Part(states, chances, np.eye(3)[endings.verdicts[: len(states)]])


def _by_enumeration(question: Question, plan: Plan, threads: int, bar: Progress) -> Iterator[Part]:
    """Run a plan that is not random from every start, and yield the results in any order."""
    if not plan.is_plain:
        question.check_cells(MOST_CELLS_WITHOUT_TRANSLATION, "a boundary, an order or a graph")
    question.check_cells(MOST_ENUMERATED_CELLS, "a scheme with no coins")
    by_ones = question.chance_by_ones()
    torus = Torus(plan.shape, tiles=question.tiles, translates=plan.is_plain)
    jobs = [_Orbits(plan, heads, by_ones) for heads in torus.head_groups()]
    tick = bar.counter(len(jobs))
    with closing(Threads(threads)) as workers:
        for _, part in run_all(workers, jobs):
            tick(1)
            yield part


def _by_all_states(question: Question, plan: Plan, most: int, tick: Tick) -> Part:
    ends = ends_of_every_state(plan, Cap(most, question.torus, tick))
    starts, chances = question.starts()
    return Part(starts, chances, ends[starts.astype(np.int64)])


def _by_one_run(question: Question, plan: Plan, tick: Tick) -> Part:
    """Run a plan that is not random from the one given lattice."""
    assert question.lattice is not None
    endings = run_of(question.lattice, plan, 0, make_engine("compiled"), ("s",)).finish(tick)
    return Part(*question.starts(), np.eye(3)[endings.verdicts])


def _parts(
    question: Question, plan: Plan, most: int, threads: int, bar: Progress
) -> Iterator[Part]:
    """Yield the results for all the starts, by the method that suits the plan."""
    if not plan.is_random and question.lattice is None:
        yield from _by_enumeration(question, plan, threads, bar)
    elif plan.is_plain and not plan.task.wants_blinking:
        yield _by_chains(question, plan, most, bar.counter(plan.length))
    elif plan.is_random:
        yield _by_all_states(question, plan, most, bar.counter(plan.length))
    else:
        yield _by_one_run(question, plan, bar.counter(plan.length))


def exact_performance(
    scheme: SchemeLike = USUAL_SCHEME,
    *,
    size: Size | None = None,
    steps: int | float | str | None = None,
    start: str | None = None,
    lattice: Any = None,
    task: str | None = None,
    boundary: int | str | None = None,
    order: Any = None,
    graph: Any = None,
    max_states: int = DEFAULT_MAX_STATES,
    threads: int | None = None,
    progress: bool = False,
) -> ExactPerformance:
    """Compute a scheme's exact score, which `measure` can only estimate.

    The analysis covers every start of a small size, or else the one lattice that you give.

    Args:
        scheme: The scheme to analyse: a name such as "gkl", or anything else that `load_scheme`
            takes. On a graph, the default is neighbour-majority.
        size: The size of the lattice. It may have up to 24 cells, or 36 if the scheme uses no
            randomness. The limit can be lower with another task, boundary or order.
        steps: The number T, which sets how long the scheme runs. A scheme of one phase takes up to T
            steps. Give a number, or arithmetic such as "64*width". The default is the scheme's own T,
            which is most often twice the number of cells.
        start: How starts are drawn, such as "unbiased" (the default) or "density:0.4". Patterns such
            as "stripes" are not allowed.
        lattice: Analyse only this start, which is an array. Give it instead of `size` and `start`.
        task: What the cells must work out: "density", "threshold:R", "parity" or "synchronise". The
            default is "density", unless the scheme names another task.
        boundary: What cells see beyond the edge: "wrap" (the opposite edge), "0", "1", "0:1" (0 to
            the left and below, 1 to the right and above) or "copy" (the nearest cell). The default is
            "wrap", unless the scheme names another boundary.
        order: The order in which cells are updated: "synchronous" (all at once), "random", "shuffled"
            or "sweep". With "ranks:DIGITS", "ranks:FILE" or an array, you give each cell a number,
            and lower numbers go first. The default is "synchronous", unless the scheme names another
            order.
        graph: A graph to run on instead of a grid: "complete", a file, or anything else that
            `load_graph` takes. A family of random graphs is not allowed.
        max_states: Raise `MajorcaError` rather than explore more states than this.
        threads: The number of threads. The default is one for each core that this process may use.
        progress: Show a progress bar on standard error.
    """
    asked = one_set_of_conditions(task=task, boundary=boundary, order=order, graph=graph)
    question = Question(scheme, size, lattice, start, asked)
    most = whole("max states", max_states, 1, 10**9)
    plan = plan_for(question.scheme, question.shape, steps, asked)
    if plan.space.is_random:
        raise MajorcaError(
            f"exact analysis takes one graph, but {plan.conditions.graph} is a random family: give "
            "--graph complete, or a file"
        )
    sums, worst = [], []
    with Progress("computing", progress) as bar:
        for starts, chances, ends in _parts(question, plan, most, thread_count(threads), bar):
            right, rows = question.right_answers(starts), np.arange(len(starts))
            correct = ends[rows, right]
            each_end = correct, ends[rows, 1 - right], ends[:, UNDECIDED]
            sums.append([(chances * each).sum() for each in each_end])
            if len(starts):
                worst.append((float(correct.min()), starts[[correct.argmin()]]))
    # Parts come in any order, which must not show in the last digit or the choice of start.
    totals = np.array([math.fsum(column) for column in zip(*sums)])
    performance, wrong, undecided = (totals / totals.sum()).tolist()
    least, worst_start = min(worst, key=lambda each: (each[0], each[1][0]))
    return ExactPerformance(
        scheme=question.scheme.name,
        **plan.shape._asdict(),
        steps=plan.T,
        start=question.start_name,
        performance=performance,
        wrong=wrong,
        undecided=undecided,
        worst_performance=min(least, 1.0),
        worst_start=question.torus.spread(worst_start)[0],
        task=plan.conditions.task,
        boundary=plan.conditions.boundary,
        order=plan.conditions.order,
        graph=plan.conditions.graph,
    )
