"""`exact_limit` decides whether the error tends to zero as T grows.

A long phase ends, all but surely, in one of its closed classes. So the error tends to zero unless a
start can go from closed class to closed class and finish in a state that is not its answer:

                 phase 1              phase 2
    start  -+->  { a, b }  ---------> { all ones }      right
            +->  { c <-> d }  -- c -> { all ones }
                              -- d -> { all zeros }     wrong, for every second T

Which part of a periodic class a phase ends in depends on T, so each residue of T is followed in turn.
"""

import math
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, whole
from majorca.common.lattices import Cells
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.exact.branching import Brancher
from majorca.exact.chains import DEFAULT_MAX_STATES, Cap, Chain, repeat
from majorca.exact.finite import set_up
from majorca.exact.growth import Progression, progressions, value_at
from majorca.exact.question import Question
from majorca.exact.torus import UNDECIDED
from majorca.exact.witness import Witness
from majorca.reports.exact import ExactLimit, PhaseClasses
from majorca.schemes.loading import SchemeLike

Marks = NDArray[np.bool_]

_MOST_RESIDUES = 720
_MOST_WITNESS_STEPS = 20_000
_FAR = 10**6
_SOME_T = 10**4


class _Application(NamedTuple):
    """This is one application of a rule on the path of a witness."""

    brancher: Brancher
    chain: Chain
    layer: int  # the layer of the chain that it leads to
    packed_marks: Cells  # the states of that layer from which the ending can still be reached


class _Analysis:
    """An analysis holds a chain for each phase, and finds which endings each start can reach.

    It works backwards with marks, which say whether a state can reach each ending: all zeros, all
    ones or undecided. `long` says which phases grow with T.

    A `partial` analysis of one lattice only looks for a way through the last phase to the wrong end.
    """

    def __init__(self, question: Question, cap: Cap, long: tuple[bool, ...], partial: bool) -> None:
        self.question, self.tick, self.long = question, cap.tick, long
        self.starts, _ = question.starts()
        self.plan = plan = question.scheme.plan_on(question.shape, _SOME_T)
        self.first = set_up(plan, self.starts, cap)
        self.chains: list[Chain] = []
        self.ends: list[Marks] = []  # the states in which each phase can end
        # These say where the previous phase's ends lie in each chain.
        self.links: list[NDArray[np.int64]] = []
        self.phases: list[PhaseClasses] = []
        seeds = self.first.targets
        for k, (update, _) in enumerate(plan.stages):
            last = k == len(plan.stages) - 1
            wrong = 1 - int(question.right_answers(self.starts)[0]) if partial and last else None
            chain = Chain(seeds, update.rules, cap, plan.until_consensus and last, wrong)
            self.chains.append(chain)
            self.links.append(chain.find(seeds))
            self.ends.append(np.ones(len(chain.states), bool))
            if wrong is not None:
                self.ends[k] = (chain.verdicts == wrong) & plan.absorbing[wrong]
            elif self.long[k]:
                of_state, periods = chain.closed_classes()
                self.ends[k] = of_state >= 0
                largest = int(np.bincount(of_state[self.ends[k]]).max())
                counts = len(chain.states), len(periods), largest
                self.phases.append(PhaseClasses(k + 1, *counts, np.unique(periods).tolist()))
            seeds = chain.states[self.ends[k]]

    def lengths(self, steps: int) -> list[int]:
        """Return the length of each phase when T is `steps`."""
        plan = self.question.scheme.plan_on(self.question.shape, steps)
        return [stage.steps for stage in plan.stages]

    def goals(self, k: int, later: Marks | None) -> Marks:
        """Return the marks at the end of phase k, given those at the start of the next, if there is
        one.
        """
        if later is None:
            return np.eye(3, dtype=bool)[self.chains[k].verdicts] & self.ends[k][:, None]
        marks = np.zeros((len(self.ends[k]), *later.shape[1:]), bool)
        marks[self.ends[k]] = later[self.links[k + 1]]
        return marks

    def far_lengths(self, progression: Progression, k: int) -> list[int]:
        """Return lengths at which the long phases have settled, for the progression's kth residue."""
        if None in progression.lengths:
            actual = self.lengths(progression.first + progression.stride * (_FAR + k))
        return [
            actual[phase] if length is None else value_at(length, _FAR**3 + k)
            for phase, length in enumerate(progression.lengths)
        ]

    def failures(self, lengths: list[int], any_long: bool = False) -> Marks:
        """Say of each start whether it can end wrong, and whether undecided, in two columns.

        With `any_long`, the long phases may have any length.
        """
        marks = None
        for k, chain in reversed(list(enumerate(self.chains))):
            free = any_long and self.long[k]

            def step(now: Marks, chain: Chain = chain, free: bool = free) -> Marks:
                return chain.pull_layers(now)[0] | (now & free)

            times = 10**12 if free else lengths[k]
            marks = repeat(step, self.goals(k, marks), times, lambda _: self.tick(0))
        reach = np.zeros((len(self.starts), 3), bool)
        np.logical_or.at(reach, self.first.sources, np.asarray(marks)[self.links[0]])
        wrong = reach[np.arange(len(reach)), 1 - self.question.right_answers(self.starts)]
        return np.stack([wrong, reach[:, UNDECIDED]], 1)

    def _applications(self, ending: int, steps: int) -> list[_Application]:
        """List every application of a rule in a run of T = `steps`, with the setup first."""
        backwards = []
        marks = None
        for k, length in reversed(list(enumerate(self.lengths(steps)))):
            chain, marks = self.chains[k], self.goals(k, marks)
            if marks.ndim == 2:
                marks = marks[:, ending]
            for _ in range(length):
                before = chain.pull_layers(marks)
                after = [*before[1:], marks]
                for j in reversed(range(len(after))):
                    layer, packed = (j + 1) % len(after), np.packbits(after[j])
                    backwards.append(_Application(chain.branchers[j], chain, layer, packed))
                marks = before[0]
        setup = Brancher(self.plan.setup, self.question.torus)
        backwards.append(_Application(setup, self.chains[0], 0, np.packbits(np.asarray(marks))))
        return backwards[::-1]

    def path(self, start: int, ending: int, steps: int) -> Iterator[list[Cells]]:
        """Yield the coins of each application of a rule, on a path from a start to an ending.

        The path must be known to exist. It always takes the first branch to a marked state.
        """
        state = self.starts[[start]]
        begins_step = False  # the setup is no step
        for brancher, chain, layer, packed_marks in self._applications(ending, steps):
            if chain.stops and begins_step and chain.torus.verdicts(state)[0] != UNDECIDED:
                return
            targets = brancher.branches(state).targets
            is_marked = np.unpackbits(packed_marks)[chain.find(targets, layer)]
            branch = int(is_marked.argmax())
            yield list(brancher.coins_for(state, branch))
            state = targets[[branch]]
            begins_step = layer == 0

    def witness(self, residue: int, period: int, failing: Marks) -> Witness | None:
        """Return a witness of a failure that lasts along T = residue modulo period.

        Try ever larger such T until one shows the failure, or return None if none is small enough.
        A wrong ending is preferred to an undecided one.
        """
        is_wrong = bool(failing[:, 0].any())
        column = 0 if is_wrong else 1
        for periods in (0, *(2**k for k in range(40))):
            steps = residue % period + period * periods
            if sum(self.lengths(steps)) > _MOST_WITNESS_STEPS:
                break
            shown = self.failures(self.lengths(steps))[:, column] & failing[:, column]
            if steps and shown.any():
                return self._checked_witness(int(shown.argmax()), steps, is_wrong)
        return None

    def _checked_witness(self, start: int, steps: int, is_wrong: bool) -> Witness:
        question, state = self.question, self.starts[[start]]
        ending = 1 - int(question.right_answers(state)[0]) if is_wrong else UNDECIDED
        lattice = question.torus.spread(state)[0]
        coins = [coin for each in self.path(start, ending, steps) for coin in each]
        claim = "wrong" if is_wrong else "undecided"
        witness = Witness(question.scheme, lattice, steps, coins, claim)
        witness.check()
        return witness


class _Finding(NamedTuple):
    """A finding marks the starts that fail for ever larger T. It is `decided` if no other start can."""

    failing: Marks
    decided: bool
    witness: Witness | None
    phases: list[PhaseClasses]


def _follow(analysis: _Analysis, progression: Progression, want_witness: bool) -> _Finding:
    """Find the starts that fail infinitely often along a progression."""
    suspects = analysis.failures(analysis.far_lengths(progression, 0), any_long=True).any(1)
    failing, witness = np.zeros_like(suspects), None
    period = math.lcm(*(p for phase in analysis.phases for p in phase.periods))
    regular = None not in progression.lengths
    residues = min(period, _MOST_RESIDUES) if regular else 12
    for k in range(residues):
        if (failing == suspects).all():
            break
        found = analysis.failures(analysis.far_lengths(progression, k))
        if want_witness and found.any() and not failing.any():
            steps = progression.first + progression.stride * ((_FAR**3 if regular else _FAR) + k)
            witness = analysis.witness(steps, progression.stride * period, found)
        failing |= found.any(1)
    decided = not suspects.any() or (regular and period <= _MOST_RESIDUES)
    return _Finding(failing, decided, witness, analysis.phases)


def _decide(
    question: Question,
    all_progressions: list[Progression],
    new_cap: Callable[[], Cap],
    partial: bool,
) -> _Finding:
    """Follow every progression, and merge the findings.

    Those with the same long phases share chains.
    """
    findings: list[_Finding] = []
    for long, alike in groupby(sorted(all_progressions, key=_long), _long):
        analysis = _Analysis(question, new_cap(), long, partial)
        for progression in alike:
            want_witness = not any(each.witness for each in findings)
            findings.append(_follow(analysis, progression, want_witness))
    shown = next((each for each in findings if each.witness), findings[-1])
    return shown._replace(
        failing=np.any([each.failing for each in findings], 0),
        decided=all(each.decided for each in findings),
    )


def _long(progression: Progression) -> tuple[bool, ...]:
    return progression.long


def exact_limit(
    scheme: SchemeLike = "fuks-2d",
    *,
    size: Size | None = None,
    start: str | None = None,
    lattice: Any = None,
    max_states: int = DEFAULT_MAX_STATES,
    progress: bool = False,
) -> ExactLimit:
    """Decide whether the chance of failure tends to zero as the scheme is given more steps.

    The analysis covers every start of a small size, or else the one lattice that you give.

    Args:
        scheme: The scheme to analyse: a name such as "gkl", or anything else that `load_scheme`
            takes.
        size: The size of the lattice, which may have up to 24 cells.
        start: How starts are drawn, such as "unbiased" (the default) or "density:0.4". Patterns such
            as "stripes" are not allowed.
        lattice: Analyse only this start, which is an array. Give it instead of `size` and `start`.
        max_states: Raise `MajorcaError` rather than explore more states than this.
        progress: Show a progress bar on standard error.
    """
    question = Question(scheme, size, lattice, start, {})
    if question.task.wants_blinking or not question.translates:
        raise MajorcaError(
            f"{question.scheme.name} has {' and '.join(question.conditions.phrases())}, but "
            "the limit is decided only for consensus on a synchronous torus: give a number "
            "of steps instead, as in --steps 100"
        )
    most = whole("max states", max_states, 1, 10**9)
    question.scheme.plan_on(question.shape, _SOME_T)  # names a length that cannot be read
    all_progressions = progressions(question.scheme, question.shape)
    with Progress("exploring", progress) as bar:

        def new_cap() -> Cap:
            cap = Cap(most, question.torus, lambda _: bar.show(0, f"{cap.states:,.0f} states"))
            return cap

        if all_progressions is None:
            finding = _Finding(np.zeros(len(question.starts()[0]), bool), False, None, [])
        else:
            # One path is enough to show a failure, even where the whole last phase is out of reach.
            partial = question.lattice is not None
            finding = _decide(question, all_progressions, new_cap, partial)
            if partial and not finding.failing.any():
                finding = _decide(question, all_progressions, new_cap, False)
    failing, decided, witness, phases = finding
    return ExactLimit(
        scheme=question.scheme.name,
        **question.shape._asdict(),
        start=question.start_name,
        error_vanishes=False if failing.any() else decided or None,
        starts=len(failing),
        failing_starts=int(failing.sum()),
        phases=phases,
        witness=witness,
    )
