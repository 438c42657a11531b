"""Thresholds, parity and synchronisation, in every call that takes a task."""

import itertools

import numpy as np
import pytest
from faults import silent
from sampling_error import assert_rate

import majorca
from majorca import MajorcaError
from majorca.notation import Phase, Repeat, Scheme, answer, coin, row, s, table

PHI_SYNC = "hex:FEB1C6EAB8E0C4DA6484A5AAF410C8A0"
RINGS = np.array(list(itertools.product((0, 1), repeat=9)), np.uint8)
ALWAYS_ONES = Scheme([Phase(1, steps=1)])


@pytest.mark.parametrize(
    ("task", "answers"),
    [
        ("threshold:1/3", [0, 0, 0, -1, 1, 1, 1, 1, 1, 1]),
        ("threshold:0.7", [0, 0, 0, 0, 0, 0, 0, 1, 1, 1]),
        ("parity", [0, 1] * 5),
    ],
)
def test_the_right_answers(task, answers):
    rings = np.tri(10, 9, -1, np.uint8)
    found = majorca.classify(rings, ALWAYS_ONES, each=True, task=task)
    assert found.answer.tolist() == answers
    assert found.majority.tolist() == [0] * 5 + [1] * 5
    assert [each.correct for each in found] == [{0: False, 1: True, -1: None}[a] for a in answers]
    assert majorca.classify(rings[4], ALWAYS_ONES, task=task).as_dict()["answer"] == answers[4]


@pytest.mark.parametrize("start", ["unbiased", "uniform", "density:0.3"])
@pytest.mark.parametrize("task", ["threshold:1/3", "parity"])
def test_only_a_tie_is_avoided(task, start):
    options = {"size": 6, "task": task, "start": start}
    [found] = majorca.measure(ALWAYS_ONES, **options, trials=9000, seed=1, outcomes=True)
    assert set(found.outcomes.ones) == set(range(7)) - ({2} if "1/3" in task else set())
    assert_rate(found.correct, 9000, majorca.exact_performance(ALWAYS_ONES, **options).performance)


def test_a_sweep_of_thresholds_is_plotted_along_them():
    rows = majorca.measure("gkl", size=9, task="threshold:0.3..0.7:0.2", trials=9)
    assert rows.plot().axes[0].lines[0].get_xdata().tolist() == [0.3, 0.5, 0.7]


def test_groups_follow_the_right_answer():
    options = {"size": 6, "task": "parity", "trials": 100, "seed": 1, "outcomes": True}
    even, odd = rows = majorca.measure(ALWAYS_ONES, **options, by="majority")
    assert (even.correct, odd.correct) == (0, odd.trials)
    assert [set(each.outcomes.ones % 2) for each in rows] == [{0}, {1}]
    assert "answer 1" in str(rows)


def blinks(number, steps):
    before, after = None, RINGS
    for _ in range(steps):
        index = 4 * np.roll(after, 1, 1) + 2 * after + np.roll(after, -1, 1)
        before, after = after, number >> index & 1
    return (before is not None) & (np.ptp(after, axis=1) == 0) & (before != after).all(1)


@pytest.mark.parametrize("number", [1, 23, 0, 127, 51])
@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_synchronisation_is_read_from_the_last_two_lattices(number, engine):
    scheme, lengths = f"wolfram:{number}", [1, 2, 7] + [3001] * (engine == "compiled")
    options = {"task": "synchronise", "engine": engine}
    rows = majorca.measure(scheme, start=RINGS, steps=[0, *lengths], outcomes=True, **options)
    assert rows[0].undecided == len(RINGS)
    for found, steps in zip(rows[1:], lengths):
        np.testing.assert_array_equal(found.outcomes.verdict == 1, blinks(number, steps))
        assert (found.wrong, found.consensus) == (0, {})
    stack = majorca.classify(RINGS, scheme, each=True, steps=7, **options)
    np.testing.assert_array_equal(stack.correct, blinks(number, 7))


BLINKERS = {
    "a last phase of no steps": Scheme([Phase(~s, steps="T"), Phase(s, steps=0)]),
    "a repeated group": Scheme([Repeat(Phase(s, steps=1), Phase(~s, steps=1), times="T")]),
    "until consensus": Scheme([Phase(~s, until="consensus")]),
}


@pytest.mark.parametrize("name", BLINKERS)
def test_a_blink_is_seen_wherever_the_last_step_lies(name, tmp_path):
    scheme, options = BLINKERS[name], {"steps": 5, "task": "synchronise"}
    rows = majorca.measure(scheme, start=RINGS, steps=[4, 5], task="density,synchronise")
    assert [each.correct for each in rows[2:]] == [2, 2]
    assert majorca.watch("111", scheme, **options).result.correct
    for _ in range(2):  # the second time, from the finished checkpoint
        assert majorca.classify("111", scheme, **options, checkpoint=tmp_path / "a").correct


def test_exact_synchronisation_with_coins():
    scheme = Scheme([Phase(~s ^ coin(0.25))])
    found = majorca.exact_performance(scheme, size=3, steps=4, task="synchronise")
    # The lattice before the last step is uniformly random, and its ties are none.
    assert found.performance == pytest.approx(2 / 8 * 0.75**3)
    assert found.undecided == pytest.approx(1 - found.performance)


def test_the_published_rules():
    assert majorca.exact_performance("bfo", size=17).worst_performance == 1
    assert majorca.exact_performance("bfo", size=17, steps=23).worst_performance == 1
    assert majorca.exact_performance("bfo", size=17, steps=22).worst_performance == 0
    assert majorca.exact_limit("bfo", size=7).error_vanishes
    for size in range(5, 16, 2):
        assert majorca.exact_performance("parity-150", size=size).worst_performance == 1
    assert majorca.exact_performance("parity-150", size=15, order="ranks:01").wrong == 0.5
    assert majorca.exact_performance("phi-sync", size=13, steps=999).undecided == 65 / 2**13
    [found] = majorca.measure("phi-sync", trials=4000, seed=1)
    assert found.task == "synchronise"
    assert_rate(found.correct, 4000, 3999 / 4000, 4000)


def test_a_rule_that_is_meant_to_blink_gets_no_advice_to_reverse_it(tmp_path, cli):
    (file := tmp_path / "a.toml").write_text(f'task = "synchronise"\n[rules]\nrule = "{PHI_SYNC}"')
    with silent():
        majorca.load_scheme(file)
        majorca.measure(PHI_SYNC, size=9, trials=1, task="synchronise")
        majorca.classify("0110100", PHI_SYNC, task="synchronise")
        majorca.exact_performance(PHI_SYNC, size=7, task="synchronise")
    with pytest.warns(majorca.MajorcaWarning, match="other bit order"):
        majorca.measure(PHI_SYNC, size=9, trials=1)
    out = cli("classify", "-", "--scheme", PHI_SYNC, "--task", "synchronize", stdin="0110100")
    assert "verdict   a blink" in out
    assert "warning" not in cli.stderr


@pytest.mark.parametrize("task", ["density", "threshold:0.3", "parity", "synchronise"])
@pytest.mark.parametrize("boundary", ["wrap", "0:1", "copy"])
@pytest.mark.sampled
def test_score_equals_measure_and_trace(task, boundary):
    tables = np.array([[number >> k & 1 for k in range(8)] for number in (232, 23, 150, 128, 254)])
    schemes = [table(row(1), each) for each in tables]
    options = {"size": 6, "steps": 40, "trials": 700, "seed": 1, "task": task, "boundary": boundary}
    rows = majorca.measure(schemes, **options, engine="reference")
    assert majorca.score(tables, **options).tolist() == [each.performance for each in rows]
    if task != "synchronise":
        points = majorca.trace(schemes, of={"right": s == answer}, at=40, **options)
        assert majorca.score(tables, right_cells=True, **options).tolist() == [
            p.mean for p in points
        ]


def test_the_share_of_right_cells():
    [point] = majorca.trace(
        "wolfram:232", size=149, start="uniform", of="s == answer", at=149, seed=1
    )
    assert abs(point.mean - 0.829) < 2 * (point.high - point.low)
    for size in (5, 300_001):
        options = {"size": size, "start": "ones:3", "task": "parity", "at": 0, "trials": 2}
        assert majorca.trace("wolfram:232", of="answer", **options)[0].mean == 1


def test_a_file_keeps_its_own_meaning_of_a_new_word(tmp_path):
    (file := tmp_path / "a.toml").write_text(
        '[values]\nanswer = "~s"\npick = "s[1]"\nneighbours = "[s, pick, s[-1]]"\n'
        '[rules]\nrule = "majority(neighbours)"'
    )
    [point] = majorca.trace(file, size=9, of="answer", start="ones:0", at=1, trials=1)
    assert point.mean == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "party"}, "did you mean parity"),
        ({"task": "threshold"}, "such as threshold:0.4"),
        ({"task": "threshold:1"}, "between 0 and 1"),
        ({"task": "parity:2"}, "the task is density, "),
        ({"task": "synchronise", "verdict": "majority"}, "takes no verdict by majority"),
        ({"task": "synchronise", "by": "majority"}, "give --by margin"),
        ({"task": "threshold:0.4", "start": "ones:4"}, "that is a tie"),
        ({"task": "threshold:0.4", "start": "margin:2"}, "can be a tie"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(MajorcaError, match=message):
        majorca.measure("gkl", size=10, trials=1, **options)


def test_only_a_trace_can_read_the_answer():
    with pytest.raises(MajorcaError, match="only a trace"):
        Scheme([Phase(answer)])
    with pytest.raises(MajorcaError, match="no answer that a cell"):
        majorca.trace("phi-sync", of="s == answer")


def test_a_search_writes_its_task_and_boundary_into_the_winner():
    options = {"size": 15, "generations": 2, "trials": 512, "seed": 1}
    found = majorca.search_rules(
        "table-1d", radius=2, task="synchronise", boundary="copy", **options
    )
    [again] = majorca.measure(found.scheme, trials=512, seed=1)
    assert (again.task, again.boundary, again.correct) == (
        "synchronise",
        "copy",
        found.score.correct,
    )
    assert again.correct > 0
    assert (
        majorca.search_rules("table-1d", radius=1, task="parity", **options).score.task == "parity"
    )
    with pytest.raises(MajorcaError, match="allows no symmetry"):
        majorca.search_rules("table-1d", task="parity", symmetry="reflection", **options)
