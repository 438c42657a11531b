"""The page's engine, in Chromium, against the reference."""

import json
import math
import random

import numpy as np
import pytest
from browsing import new_page
from circuits import random_rule
from sampling_error import assert_rate

import majorca
from majorca.common.shapes import Shape
from majorca.notation import Phase, Repeat, Rule, Scheme, coin, plane, s, tile, wolfram
from majorca.plans.conditions import Conditions
from majorca.rules.evaluation import rolling_on
from majorca.rules.expressions import Expression
from majorca.rules.rule import apply_rule
from majorca.rules.tiles import is_tile, spread_tile
from majorca.runs.programs import as_tree, live_program
from majorca.schemes.files.open_chances import with_open_chances
from majorca.views.player.page import joined_scripts

# Planes and coins travel as strings of digits.
DRIVER = """
window.follow = ({ program, shape, T, start, coins, steps, changes }) => {
  const plan = new Plan(program, shape, T, changes);
  const grid = new Grid(shape);
  const packed = (digits) => grid.filled((row, column) => +digits[row * shape.width + column]);
  const digits = (plane) => Array.from(
    { length: plan.cells }, (_, k) => grid.get(plane, Math.floor(k / shape.width), k % shape.width),
  ).join("");
  const chances = [];
  const toss = (chance, into) => into.set(packed(coins[chances.push(chance) - 1]));
  const run = new Run(plan, packed(start), toss);
  while (steps === null ? !run.over : run.step < steps) run.advance();
  const named = Object.entries(run.planes).map(([name, plane]) => [name, digits(plane)]);
  const planes = Object.fromEntries(named);
  const { verdict, answer } = run;
  const [step, phase] = run.sample();
  return { planes, chances, length: plan.length, step, phase, verdict, answer };
};
window.floorOf = (tree) => String(roundDown(workOut(tree, () => exactly(100))));
window.typed = (text) => {
  try {
    return toFloat(workOut(parseArithmetic(text, "it"), () => exactly(100)));
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
};
window.heads = (chance) => {
  generator.set([1, 2, 3, 4]);
  const words = new Int32Array(10000);
  tossCoins(0.5, words);
  tossCoins(chance, words);
  return countOnes(words);
};
"""


@pytest.fixture(scope="module")
def engine():
    with new_page() as page:
        page.add_script_tag(content=joined_scripts("scripts/engine") + DRIVER, type="module")
        page.wait_for_function("window.heads !== undefined")

        def call(name, given):
            through_json = f"text => JSON.stringify({name}(JSON.parse(text)))"
            return json.loads(page.evaluate(through_json, json.dumps(given)))

        yield call


def digits(cells):
    return "".join(map(str, np.ravel(cells).astype(int)))


def follow(engine, scheme, plan, start, coins=(), steps=None, recorded=None, changes={}):  # noqa: B006
    """The program is made from the `recorded` plan, and resized in the page."""
    program = live_program(scheme, recorded or plan, start) | {"start": None}
    given = {"program": program, "shape": plan.shape._asdict(), "T": plan.T, "steps": steps}
    given["changes"] = changes
    return engine("follow", given | {"start": digits(start), "coins": [*map(digits, coins)]})


def assert_steps_as_reference(engine, scheme, plan, recorded=None):
    rng = np.random.default_rng(1)
    start = rng.random(plan.shape.axes) < 0.5
    planes = {
        name: spread_tile(name, plan.shape) if is_tile(name) else np.zeros_like(start)
        for name in plan.planes
    } | {"s": start}
    steps = [update.rules for update, length in plan.walk() for _ in range(min(length, 40))][:40]
    coins, chances = [], []
    for rule in [plan.setup, *(rule for rules in steps for rule in rules)]:
        tossed = [rng.random(start.shape) < 0.5 for _ in rule.coins]
        planes = apply_rule(rule, planes, tossed, shift=rolling_on(plan.shape))
        coins += tossed
        chances += map(float, rule.coins)
    got = follow(engine, scheme, plan, start, coins, len(steps), recorded)
    assert got["planes"] == {name: digits(cells) for name, cells in planes.items()}
    assert got["chances"] == pytest.approx(chances)
    assert (got["length"], got["phase"]) == (plan.length, plan.phase_at(len(steps)))


ON_GRIDS = [
    name for name in majorca.scheme_names() if "graph" not in majorca.load_scheme(name).about
]


@pytest.mark.parametrize("name", ON_GRIDS)
def test_catalogue_schemes_step_as_the_reference(engine, name):
    scheme, _ = with_open_chances(majorca.load_scheme(name))
    scheme.text = ""  # so that it is not opened again
    shape = Shape(*(38, 6, 4)[: scheme.dimensions])
    assert_steps_as_reference(engine, scheme, scheme.plan_on(shape, 3))


@pytest.mark.parametrize("boundary", ["0", "1", "0:1", "copy"])
@pytest.mark.parametrize("shape", [(2, 1), (32, 1), (34, 3), (64, 2), (6, 3, 2)], ids=str)
def test_a_boundary_that_the_reader_chooses_acts_as_in_majorca(engine, boundary, shape):
    a, shape = plane("a"), Shape(*shape)
    both = s[1, 1] & a[-1] ^ tile("10")
    mixing = Rule(both[-2] ^ s[33] ^ s[0, -1, 1] ^ s[-1, -1] ^ s[0, 0, -1], a=both[0, 1] ^ s[0, -2])
    scheme = Scheme([Phase(mixing, wolfram(30), steps=3)], planes={"a": s[1] ^ s[0, 1]})
    start = np.random.default_rng(2).integers(0, 2, shape.axes)
    *_, last = majorca.run(start, scheme, boundary=boundary)
    got = follow(engine, scheme, scheme.plan_on(shape), start, changes={"boundary": boundary})
    assert got["step"] == last.step == 3
    assert [got["planes"][name] for name in "sa"] == [digits(last.planes[name]) for name in "sa"]


def test_changed_parameters_and_noise_set_the_chances(engine):
    scheme, start = majorca.load_scheme("traffic-majority"), np.array([[0, 1, 1, 0, 0]])
    changes = {"parameters": [["eta", "2 / (3 * width)"]], "noise": "1e-3"}
    plan = scheme.plan_on(Shape(5))
    got = follow(engine, scheme, plan, start, [start, start], 1, changes=changes)
    assert got["chances"] == pytest.approx([2 / 15, 0.001])


def test_typed_arithmetic_is_read_as_python_reads_it(engine):
    for text in (
        "-2**2",
        "2**-1",
        "1 - 2 - 3",
        ".5e1 / 4 * T",
        "min(T, 7 // 2) % 2",
        "ceil(T / 3)",
    ):
        assert engine("typed", text) == Expression(text).evaluate({"T": 100}), text
    for text in ("", "0,5", "1 2", "(1", "1 +", "abs(1, 2)", "name(1)", "constructor(1)", "1/0"):
        assert isinstance(engine("typed", text), str), text


SHAPES = [
    (1, 1),
    (2, 3),
    (1, 5),
    (31, 2),
    (32, 3),
    (33, 1),
    (64, 2),
    (97, 3),
    (35, 3, 4),
    (3, 1, 2),
]


@pytest.mark.parametrize("seed", range(2 * len(SHAPES)))
def test_random_circuits_step_as_the_reference(engine, seed):
    pick = random.Random(seed)
    far = s[pick.randint(-64, 64), pick.randint(-9, 9), pick.randint(-5, 5)]
    rules = [random_rule(seed + k, ("s", "a", "__proto__")) for k in (0, 100)]
    planes = {"a": ~far, "__proto__": coin(0.3) ^ s}
    scheme = Scheme([Phase(*rules, Rule(far ^ plane("a")), steps=2)], planes=planes)
    assert_steps_as_reference(engine, scheme, scheme.plan_on(Shape(*SHAPES[seed % len(SHAPES)])))


@pytest.mark.parametrize(("shape", "steps"), [((6, 4, 2), 7), ((36, 2, 4), 2), ((3, 2, 2), 0)])
def test_another_size_and_T_with_repeats_tiles_chances_and_noise(engine, shape, steps):
    mixing = Phase(s[1] ^ tile("100/011|010/110") ^ coin("rate / width"), steps="T // 3")
    phases = [Repeat(mixing, Phase(~s[0, 1, 1], steps=1), times="T / 2"), Phase(s[-1], steps="lag")]
    scheme = Scheme(phases, parameters={"rate": "1/2", "lag": "cells % 5 + depth"})
    noisy = Conditions(0.01)
    recorded = scheme.plan_on(Shape(12, 12, 2), 1).under(noisy)
    plan = scheme.plan_on(Shape(*shape), steps).under(noisy)
    assert_steps_as_reference(engine, scheme, plan, recorded)


@pytest.mark.parametrize(
    "conditions",
    [
        {},
        {"verdict": "majority"},
        {"task": "threshold:1/3"},
        {"task": "parity"},
        {"task": "synchronise"},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("scheme", "shape"),
    [
        ("lighthouse", (7, 6)),
        ("fuks-1d", (21,)),
        ("majority-moore", (8, 8)),
        (Scheme([Phase(~wolfram(254), steps=1), Phase(~s, until="consensus")]), (3,)),
        (Scheme([Repeat(Phase(wolfram(254), steps=3), Phase(s[1], steps=2), times=4)]), (9,)),
        (Scheme([Phase(wolfram(254), steps=9), Phase(~s, steps=3)]), (9,)),
    ],
)
def test_runs_end_when_and_as_majorca_ends_them(engine, scheme, shape, conditions):
    scheme, shape = majorca.load_scheme(scheme), Shape(*shape)
    plan = scheme.plan_on(shape).under(Conditions(**conditions))
    start = np.random.default_rng(3).integers(0, 2, shape.axes)
    result = majorca.watch(start, scheme, **conditions, frames=1).result
    got = follow(engine, scheme, plan, start)
    assert (got["verdict"], got["answer"]) == (result.verdict, result.answer)
    assert (got["step"], got["planes"]["s"]) == (result.steps_taken, digits(result.final))


def test_arithmetic_is_exact(engine):
    texts = (
        "0.29 * T; -T // 7; -T % 7; T / -3; (T / 3) ** -2 * 10**20; T ** 0.5; round(T / 40); "
        "round(T * 0.035); round(-T / 40); ceil(T / 7); floor(-T / 7); abs(3 - T); sqrt(T + 21); "
        "1000 * log(T); log2(T + 28); min(T, 7, 9); max(+T, 10**30 + 1); 5 if 1 < T <= 100 else 1 / 0; "
        "5 if T > 100 or not T == 100 else 6; 5 if (T >= 9) ^ (T != 9) & (T > 1) else 6"
    )
    for text in texts.split("; "):
        expected = math.floor(Expression(text).evaluate({"T": 100}))
        assert int(engine("floorOf", as_tree(text))) == expected, text


@pytest.mark.parametrize("chance", [0, 0.001, 1 / 3, 0.5, 0.9, 1])
def test_coins_have_their_chance(engine, chance):
    heads = engine("heads", chance)
    if chance in (0, 1):
        assert heads == 320_000 * chance
    else:
        assert_rate(heads, 320_000, chance)
