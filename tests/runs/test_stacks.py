import numpy as np
import pytest

import majorca
from majorca.campaigns import pacing
from majorca.engine import layout
from majorca.notation import Phase, Rule, Scheme, box, coin, majority, plane, s, where, wolfram
from majorca.rules.rule import apply_rule
from majorca.runs import stacks

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

NOISY = where(coin(0.3), majority([s[-1], s, s[1]]), wolfram(184))
WITHOUT_COINS = [
    ("fuks-1d", (12,), None),
    ("gkl", (31,), 17),
    ("gkl", (3,), 0),
    (Scheme([Phase(wolfram(23), until="consensus")]), (5,), 9),  # uniform rings blink
    (wolfram(23), (5,), 9),
    (wolfram(233), (6,), 5),  # only all ones stay
    (Scheme([Phase(Rule(s=s & plane("m")[1], m=s[-1]))], planes={"m": s}), (7,), 3),
    (majority(box(1)), (4, 5), 6),
]


def random_stack(count, *axes):
    generator = np.random.default_rng(count)
    density = generator.random((count, *[1] * len(axes)))
    return (generator.random((count, *axes)) < density).astype(np.uint8)


def assert_as_alone(stack, scheme, steps, engine="compiled"):
    results = majorca.classify(stack, scheme, each=True, steps=steps, seed=1, engine=engine)
    assert len(results) == len(stack)
    for k, (lattice, row) in enumerate(zip(stack, results.as_dicts())):
        alone = majorca.classify(lattice, scheme, steps=steps, seed=1, engine="reference")
        assert row == alone.as_dict()
        assert np.array_equal(results.final[k], alone.final)
        assert results.correct[k] == bool(alone.correct)


@pytest.mark.parametrize(("scheme", "axes", "steps"), WITHOUT_COINS)
def test_equals_classify_on_each_lattice(scheme, axes, steps):
    assert_as_alone(random_stack(67, *axes), scheme, steps)


def test_large_lattices_go_one_by_one(monkeypatch):
    monkeypatch.setattr(layout, "MOST_SLICED_CELLS", 10)
    assert_as_alone(random_stack(9, 4, 5), majority(box(1)), 6, "reference")


def test_coins_are_those_of_measure_however_the_work_is_parted(monkeypatch):
    stack = random_stack(1100, 41)
    options = {"steps": 150, "seed": 3}
    results = majorca.classify(stack, NOISY, each=True, threads=1, **options)
    [row] = majorca.measure(NOISY, start=stack, **options)
    undecided = results.verdict < 0
    assert (row.correct, row.undecided) == (results.correct.sum(), undecided.sum())
    assert list(row.failures[:5]) == np.flatnonzero(~results.correct)[:5].tolist()
    assert row.undecided > 0
    ones = results.final.sum((1, 2))
    assert np.array_equal(undecided, (ones > 0) & (ones < 41))
    monkeypatch.setattr(pacing, "_MOST_JOB_TRIALS", 1)
    parted = majorca.classify(stack, NOISY, each=True, threads=2, **options)
    assert parted.as_dicts() == results.as_dicts()
    assert np.array_equal(parted.final, results.final)


def test_final_states_follow_their_trials_through_compaction():
    stack = random_stack(600, 21)
    stack[np.arange(600) % 7 > 0] = 0
    frozen = s | (s[1] & s[2] & ~s[3] & coin(0.5) & s[4] & ~s[5] & s[-1] & s[-2] & s[-3])
    results = majorca.classify(stack, frozen, each=True, steps=300, seed=1)
    assert (results.final[:, 0] >= stack).all()
    assert not (results.final[:, 0] & ~(stack | np.roll(stack, 1, 1))).any()


@pytest.mark.parametrize("axes", [(1, 1), (1, 7), (2, 3), (5, 4)])
def test_step_equals_the_reference(axes):
    stack = random_stack(3, *axes)
    rules = [s, ~s, s[2, -1], s & ~s, s | ~s, coin(0.5), NOISY[1, 1], ~majority(box(1))[0, 3]]
    for bit in rules + [wolfram(number) for number in range(0, 256, 7)]:
        rule = Rule(bit)
        coins = [1 - stack[::-1]] * len(rule.coins)
        expected = apply_rule(rule, {"s": stack != 0}, [each != 0 for each in coins])["s"]
        assert np.array_equal(majorca.step(stack, bit, each=True, coins=coins), expected)
        alone = majorca.step(stack[0], rule, coins=[each[0] for each in coins])
        assert np.array_equal(alone, expected[0])
        assert alone.dtype == np.uint8
        assert not np.shares_memory(alone, stack)


def test_step_keeps_rings_apart_and_gives_each_its_coins():
    rings = random_stack(70, 41)
    assert np.array_equal(majorca.step(rings, s[0, 1], each=True), rings)
    tossed = majorca.step(rings, coin(0.5), each=True, seed=2)
    assert len(np.unique(tossed, axis=0)) == 70
    run = majorca.classify(rings, coin(0.5), each=True, steps=1, seed=2, engine="reference")
    assert np.array_equal(tossed, run.final[:, 0])


@pytest.mark.parametrize(
    ("stack", "options", "message"),
    [
        ([0, 1], {}, r"\[ring, cell\]"),
        (np.zeros((0, 5)), {}, "no lattice"),
        ([[0, 1], [1]], {}, "differ in length"),
        ([[0, 1], [1, 2]], {}, r"2 at \[1, 1\]"),
        (np.broadcast_to(0, (2**20, 2**12)), {}, "too large"),
        ([[0, 1]], {"checkpoint": "run"}, "checkpoint"),
    ],
)
def test_bad_stacks(stack, options, message):
    with pytest.raises(majorca.MajorcaError, match=message):
        majorca.classify(stack, each=True, **options)


def test_rings_under_a_2d_scheme_are_a_guess():
    with pytest.warns(majorca.MajorcaWarning, match="one 4x3 lattice"):
        majorca.classify(random_stack(3, 4), "fuks-2d", each=True, engine="reference")


def test_ctrl_c(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(stacks.Progress, "show", interrupt)
    with pytest.raises(majorca.Interrupted) as stop:
        majorca.classify(random_stack(3, 5), each=True)
    assert stop.value.results == "stopped after 0 of 3 lattices"


def test_changing_a_scheme_changes_its_runs_and_not_the_catalogue():
    ring, scheme = [0, 1, 1, 0, 1], majorca.load_scheme("gkl")
    before = majorca.classify(ring, scheme, engine="reference").as_dict() | {"seed": 1}
    scheme.steps = 4
    assert majorca.classify(ring, scheme, engine="reference").steps == 4
    scheme.phases[0].steps = "0"
    scheme.about.clear()
    assert majorca.classify(ring, scheme, engine="reference").steps_taken == 0
    assert majorca.classify(ring, "gkl", seed=1, engine="reference").as_dict() == before
    assert majorca.load_scheme("gkl").about


def test_command_line(cli):
    (cli.folder / "rings.txt").write_text("011011\n010001\n010101\n")
    rows = cli.json("classify", "rings.txt", "--each", "--out", "out.npy", "--engine", "reference")
    assert [row["correct"] for row in rows] == [True, True, None]
    assert np.load(cli.folder / "out.npy").sum((1, 2)).tolist() == [6, 0, 3]
    assert cli("convert", "out.npy", "-", "--frame", "-3") == "111111\n"
    assert "a stack as 'png'" in cli.error("classify", "rings.txt", "--each", "--out", "a.png")
