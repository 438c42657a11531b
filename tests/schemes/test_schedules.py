"""Repeated groups, chances that depend on the size, and fixed disorder."""

import numpy as np
import pytest
from sampling_error import assert_rate

import majorca
from majorca import MajorcaError
from majorca.notation import Phase, Repeat, Rule, Scheme, coin, majority, plane, row, s, where

TRAFFIC, VOTE = where(s, s[1], s[-1]), majority(row(1))
SHAKE = where(coin(0.25), s[1], s)
GROUPS = {
    "no coins": [Phase(TRAFFIC, steps=2), Phase(VOTE, steps=1)],
    "one toss": [Phase(SHAKE, steps=1), Phase(TRAFFIC, steps=2)],
    "two tosses": [Phase(TRAFFIC, steps=1), Phase(VOTE, steps=0), Phase(SHAKE, steps=2)],
}
START = np.random.default_rng(1).integers(0, 2, (70, 23))


def load(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text)
    return majorca.load_scheme(tmp_path / "mine.toml")


def pair(group, times):
    first = Phase(TRAFFIC, steps=1)
    return Scheme([first, Repeat(*group, times=times)]), Scheme([first, *group * times])


def results(scheme):
    [found] = majorca.measure(scheme, size=23, trials=512, seed=1)
    each = majorca.classify(START, scheme, each=True, seed=1)
    states = [(x.step, x.lattice.tolist()) for x in majorca.run(START[0], scheme, every=4, seed=1)]
    watched = majorca.watch(START[0], scheme, seed=1).result
    counts = found.correct, found.wrong, found.consensus, found.work
    return counts, each.final.tolist(), each.steps_taken.tolist(), states, watched.final.tolist()


@pytest.mark.parametrize("name", GROUPS)
@pytest.mark.parametrize("times", [0, 1, 9])
def test_a_repeated_group_is_the_unrolled_scheme(name, times, monkeypatch):
    monkeypatch.setattr("majorca.trials.repetitions._FEWEST_REPETITIONS", 2)
    repeated, unrolled = pair(GROUPS[name], times)
    assert tuple(repeated.plan(23, 1).walk()) == unrolled.plan(23, 1).stages
    assert results(repeated) == results(unrolled)
    ours, theirs = (majorca.exact_performance(each, size=7) for each in (repeated, unrolled))
    assert ours.performance == pytest.approx(theirs.performance)
    assert ours.wrong == pytest.approx(theirs.wrong)


@pytest.mark.parametrize("steps", [1, 40])
def test_a_billion_repetitions(steps):
    scheme = Scheme([Repeat(Phase(s[1], steps=steps), Phase(~s, steps=1), times="T")], steps=10**9)
    assert scheme.uses_steps
    result = majorca.classify(START[0], scheme)
    assert result.steps_taken == (steps + 1) * 10**9
    np.testing.assert_array_equal(result.final[0], np.roll(START[0], -(steps * 10**9 % 23)))
    assert majorca.exact_limit(scheme, size=5).error_vanishes is None


def test_phases_are_numbered_as_written():
    scheme = Scheme([Repeat(Phase(VOTE), times=0), Repeat(*GROUPS["no coins"], times=2)])
    assert [scheme.plan(9, 1).phase_at(step) for step in range(1, 7)] == [2, 2, 3, 2, 2, 3]


def test_a_definition_reads_back(tmp_path):
    group = Repeat(Phase(where(coin("1/width"), s[1], s), steps=1), Phase(VOTE), times="T // 2")
    scheme = Scheme([group, Phase(VOTE, until="consensus")])
    assert scheme.definition.startswith("version = 2")
    assert Scheme([Phase(VOTE)]).definition.startswith("version = 1")
    for width in (1, 7, 20):
        assert load(tmp_path, scheme.definition).plan(width, 1) == scheme.plan(width, 1)
    three, four = (pair(GROUPS["no coins"], times)[0] for times in (3, 4))
    assert three.digest != four.digest
    assert three.plan(9, 1).digest != four.plan(9, 1).digest


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("repeat = 2\napply = 's'", "just two keys"),
        ("repeat = 2\nphases = []", "one or more phases"),
        ("repeat = 2\nphases = [{repeat = 2, phases = []}]", "cannot hold another"),
        ("repeat = 2\nphases = [{apply = 's', until = 'consensus'}]", "until consensus"),
        ("repeat = -1\nphases = [{apply = 's'}]", r"phases\[1\].repeat"),
        ("repeat = '10**12'\nphases = [{apply = 's'}]", "all repetitions"),
        ("apply = 'coin(10 / width)'", "between 0 and 1.*on 9x1"),
        ("apply = 'coin(1 / T)'", "T can set a phase's length"),
    ],
)
def test_bad_schedules(tmp_path, entry, message):
    with pytest.raises(MajorcaError, match=message):
        load(tmp_path, f"[[phases]]\n{entry}").plan(9, 1)


@pytest.mark.parametrize("rule", ["coin({})", "mix(({}, s[1]), (1, s))", "table([s], [{}, 1])"])
def test_chances_follow_the_size(tmp_path, rule):
    text = "[parameters]\nn = 'cells'\np = '1 / n'\n[rules]\nr = '{}'"
    sized = load(tmp_path, text.format(rule.format("p")))
    for width in (5, 12):
        fixed = load(tmp_path, text.format(rule.format(f"1 / {width}")))
        assert sized.plan(width, 1) == fixed.plan(width, 1)


def test_step_takes_a_sized_coin():
    after = majorca.step(np.zeros((4000, 4), int), coin("1/width"), seed=1)
    assert_rate(int(after.sum()), after.size, 1 / 4)


def test_disorder_is_drawn_once_and_can_be_shared():
    broken = coin("4/width")
    planes = {"a": broken, "b": ~broken[1]}
    scheme = Scheme([Phase(Rule(s ^ plane("a")), steps=3)], planes=planes)
    first, *_, last = majorca.run(np.zeros((500, 16), int), scheme, seed=1)
    disorder = first.planes["a"]
    assert_rate(int(disorder.sum()), disorder.size, 1 / 4)
    np.testing.assert_array_equal(first.planes["b"], 1 - np.roll(disorder, -1, 1))
    np.testing.assert_array_equal(last.planes["a"], disorder)
    np.testing.assert_array_equal(last.lattice, disorder)


def test_search_takes_groups_tiles_and_sizes(tmp_path):
    text = """
        size = "12"
        parameters = { p = 0.5 }
        search = { p = [0, 1] }
        [[phases]]
        repeat = 3
        phases = [
            { apply = "where(tile('10') & coin(p / width), s[1], s)", steps = 1 },
            { apply = "majority(row(1))", steps = 1 },
        ]
    """
    from majorca.search.template import Template

    scheme = load(tmp_path, text)
    template = Template(scheme)
    candidate, _ = template._evaluate(template.read(scheme), (), scheme.plan(8, 1).shape)
    assert candidate.plan(8, 1) == scheme.plan(8, 1)
