"""The one driver. However a run is paused, read or shared, its trials go the same way."""

import numpy as np
import pytest

import majorca
from majorca import notation as n
from majorca.common.shapes import Shape
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.reference import Reference
from majorca.notation import Phase, Repeat, Rule, Scheme, s
from majorca.plans.conditions import Conditions
from majorca.starts.counted import UNIFORM
from majorca.starts.drawing import draw_starts
from majorca.trials import cycles
from majorca.trials.readers import CellReader
from majorca.trials.run import Run
from majorca.trials.sharing import run_plans

a, b = n.plane("a"), n.plane("b")
VOTE, TRAFFIC = n.majority(n.row(1)), n.wolfram(184)
STIR = n.where(n.coin(1 / 8), VOTE, TRAFFIC)
SCHEMES = {
    "two phases": Scheme([Phase(TRAFFIC, steps=2), Phase(VOTE)]),
    "coins": Scheme([Phase(STIR)]),
    "a plane that runs on": Scheme([Phase(Rule(s=STIR, a=~a))], planes={"a": s, "b": s[1]}),
    "a plane without coins": Scheme([Phase(Rule(s=VOTE, a=a[1] ^ b))], planes={"a": s, "b": ~s}),
    "until consensus": Scheme([Phase(n.wolfram(37), until="consensus")]),
    "only zeros stay": Scheme([Phase(n.wolfram(110))]),
    "nothing stays": Scheme([Phase(~STIR)]),
    "repeats": Scheme([Repeat(Phase(STIR, steps=2), Phase(TRAFFIC, steps=1), times="T // 3")]),
}


@pytest.fixture(autouse=True)
def short_stretches(monkeypatch):
    """Small runs would otherwise be over before they first look for cycles."""
    monkeypatch.setattr(cycles, "_PAUSE", 0)
    monkeypatch.setattr(cycles, "_PAUSE_PER_WORD", 10)


def begin(plan, engine, trials, reads=True):
    [starts] = draw_starts(UNIFORM, plan, 1, trials, engine)
    reader = CellReader(plan.planes) if reads else None
    return Run(starts.lattices, plan, engine, starts.wanted, reader)


@pytest.mark.parametrize("verdict", ["uniform", "majority"])
@pytest.mark.parametrize("name", SCHEMES)
def test_pauses_and_readings_change_nothing(name, verdict):
    plan = SCHEMES[name].plan_on(Shape(11), 151).under(Conditions(verdict=verdict))
    trials, looks = range(500, 700), [0, 1, 2, 3, 30, 64, 65, 140, plan.length]
    plain, expected = begin(plan, Reference(), trials), {}
    for step in range(plan.length + 1):  # it is read at every step, so no lane can run on unseen
        plain.go_to(step)
        expected[step] = plain.read().copy()

    paused = begin(plan, Compiled(), trials)
    for step in looks:
        paused.go_to(step)
        np.testing.assert_array_equal(paused.read(), expected[step], f"step {step}")
    read_last, unread = begin(plan, Compiled(), trials), begin(plan, Compiled(), trials, False)
    for run in (paused, read_last, unread):
        np.testing.assert_array_equal(run.finish(), plain.finish())
        assert run.step == plain.step
    np.testing.assert_array_equal(read_last.read(), expected[plan.length])


@pytest.mark.parametrize("name", ["a plane without coins", "until consensus", "only zeros stay"])
def test_an_ended_trial_is_read_as_it_ends_alone(name):
    plan = SCHEMES[name].plan_on(Shape(11), 151)
    run = begin(plan, Compiled(), range(12))
    starts = run.read()[:, 0].copy()
    run.finish()
    for start, planes in zip(starts, run.read(), strict=True):
        *_, last = majorca.run(start, SCHEMES[name], steps=151, every=200, engine="reference")
        np.testing.assert_array_equal(planes, list(last.planes.values()))


def test_plans_that_share_steps_end_as_they_do_alone():
    conditions = [Conditions(), Conditions(verdict="majority"), Conditions(noise=0.01)]
    lengthy = Scheme([Phase(STIR, steps="T // 2"), Phase(STIR)])
    plans = [
        scheme.plan_on(Shape(11), steps).under(each)
        for scheme in (lengthy, SCHEMES["two phases"], SCHEMES["nothing stays"], SCHEMES["repeats"])
        for steps in (70, 0, 9)
        for each in conditions
    ]
    engine, trials = Reference(), range(100)
    [starts] = draw_starts(UNIFORM, plans[0], 1, trials, engine)
    shared = run_plans(
        starts.lattices, dict(enumerate(plans)), engine, starts.wanted, lambda _: None
    )
    for number, plan in enumerate(plans):
        np.testing.assert_array_equal(shared[number], begin(plan, engine, trials, False).finish())


@pytest.mark.parametrize("steps", [10**12, 10**12 - 1])
def test_a_stack_skips_cycles(steps):
    rings = np.eye(7, dtype=np.uint8)
    results = majorca.classify(rings, TRAFFIC, each=True, steps=steps)
    assert results.steps_taken.tolist() == [steps] * 7
    np.testing.assert_array_equal(results.final[:, 0], np.roll(rings, steps % 7, axis=1))
