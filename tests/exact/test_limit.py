import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from circuits import grid, random_rule

import majorca
from majorca import notation as n
from majorca.notation import Phase, Scheme, s
from majorca.schemes.files.scheme_file import parse_scheme

SIX = grid("110100", "101010", "010101", "010101", "010101", "101011")
TOKENS = ["four-state", "ballistic"]
EVEN_WIDTHS = [(w, h) for w in range(4, 21, 2) for h in range(1, 20 // w + 1)]


@pytest.mark.slow
def test_a_counterexample_on_3x3_is_saved_checked_and_watched(cli):
    found = cli.json("exact", "--size", 3, "--limit", "--witness", "w.json")
    assert (found["error_vanishes"], found["witness"]["ending"]) == (False, "undecided")
    for command in (("exact", "--check", "w.json"), ("watch", "w.json", "--out", "w.png")):
        result = cli.json(*command)
        assert (result["verdict"], result["correct"]) == (None, False)
    saved = json.loads((cli.folder / "w.json").read_text())
    for change, cause in [
        ({"start": ["111"] * 3}, "ends correct"),
        ({"coins": []}, "too few"),
        ({"version": 3}, "version"),
        ({"start": 5}, "damaged"),
    ]:
        (cli.folder / "w.json").write_text(json.dumps(saved | change))
        assert cause in cli.error("exact", "--check", "w.json")


def test_the_6x6_counterexample_to_the_equations_order():
    result = majorca.exact_limit("fuks-2d-equations", lattice=SIX)
    assert result.phases[0][1:4] == (10, 1, 10)
    assert (result.error_vanishes, result.witness.check().verdict) == (False, 0)


@pytest.mark.parametrize("size", EVEN_WIDTHS, ids=str)
def test_monotone_2d_is_certified(size):
    assert majorca.exact_limit("monotone-2d", size=size).error_vanishes


@pytest.mark.parametrize("size", ["2x3", "3x3"])
def test_monotone_2d_fails_where_it_is_not_claimed(size):
    assert majorca.exact_limit("monotone-2d", size=size).error_vanishes is False


@pytest.mark.parametrize(
    ("scheme", "size"),
    [("four-state", "3x3"), *itertools.product(TOKENS, ["5x1", "1x4", "2x2", "3x2"])],
)
@pytest.mark.slow
def test_token_schemes_are_certified(scheme, size):
    assert majorca.exact_limit(scheme, size=size).error_vanishes


@pytest.mark.parametrize("shape", [(1, 49), (7, 4), (2, 2), (21, 21)])
@pytest.mark.parametrize("scheme", ["four-state", "ballistic"])
def test_the_difference_between_tokens_is_conserved(scheme, shape):
    start = np.random.default_rng(1).integers(0, 2, shape)
    tokens = start.size
    for state in majorca.run(start, scheme, seed=1):
        token = state.planes["token"].astype(int)
        assert (token * (2 * state.lattice.astype(int) - 1)).sum() == 2 * start.sum() - start.size
        assert token.sum() <= tokens
        tokens = token.sum()
        if state.step > 2000:
            break


@pytest.mark.parametrize("size", ["21x21", "20x20", "49x1"])
@pytest.mark.parametrize("scheme", ["four-state", "ballistic"])
@pytest.mark.slow
def test_token_schemes_never_fail(scheme, size):
    assert majorca.measure(scheme, size=size, trials=100_000, seed=1)[0].correct == 100_000


def solved_then(*phases):
    return Scheme([Phase(n.wolfram(184), steps=3), Phase(n.wolfram(232), steps=3), *phases])


@pytest.mark.parametrize(
    ("phases", "vanishes"),
    [
        ([Phase(~s)], False),
        ([Phase(~s, steps="2 * T")], True),
        ([Phase(~s), Phase(~s)], True),
        ([Phase(~s), Phase(~s, steps="T + 1")], False),
        ([Phase(~s, steps="T // 2")], False),
        ([Phase(~s, steps="T // 2 * 2")], True),
        ([Phase(~s, steps="T % 2")], False),
        ([Phase(~s, steps="T % 3 // 2")], False),
        ([Phase(~s, steps="2 * (T % 3)")], True),
        ([Phase(~s, steps="2 * T + T // 20")], False),
        ([Phase(~s, steps="2 * T + T // 1000")], None),
        ([Phase(~s, steps="T * (T + 1)")], True),
        ([Phase(~s, steps="T * T * (T % 2)")], False),
        ([Phase(~s, steps="1 if T % 7 == 3 else 2 * T")], False),
        ([Phase(~s, steps="min(T, 4)")], True),
        ([Phase(~s, steps="2 * round(T / 2)")], True),
        ([Phase(~s, steps="2 * floor(sqrt(T))")], None),
        ([Phase(~s, steps="T % 1000 // 999")], None),
        ([Phase(s, steps="log2(T + 1)")], True),
        ([Phase(~s, until="consensus")], True),
    ],
)
def test_periodic_classes(phases, vanishes):
    result = majorca.exact_limit(solved_then(*phases), size=5)
    assert result.error_vanishes is vanishes
    assert (result.witness is not None) == (vanishes is False)


@pytest.mark.parametrize("name", ["traffic-majority", "fuks-diffusive", "gkl"])
def test_witnesses_of_other_schemes(name):
    assert majorca.exact_limit(name, size=11).witness.check().correct is False


@pytest.mark.parametrize("seed", range(8))
def test_a_scheme_built_in_python_is_saved_with_its_witness(seed, tmp_path):
    rules = [random_rule(seed + k, ("s", "a"), coins=k, gates=3) for k in (0, 1)]
    scheme = Scheme(
        [Phase(*rules), Phase(rules[1], steps=2)], planes={"a": n.coin(0.3) & s}, name='"x"\n'
    )
    assert parse_scheme(scheme.definition, "", "").plan(5, 1) == scheme.plan(5, 1)
    majorca.exact_limit(scheme, size="5x1").witness.save(tmp_path / "w.json")
    assert majorca.load_witness(tmp_path / "w.json").check().correct is False


def test_a_witness_of_version_1_still_checks():
    witness = majorca.load_witness(Path(__file__).parents[1] / "data/version-1.witness")
    assert (witness.check().verdict, witness.ending) == (None, "undecided")


@pytest.mark.parametrize("steps", ["T % 7", "min(T, 10**10) % 2", "T * (T % 2)"])
def test_a_length_that_only_seems_to_grow_is_not_certified(steps):
    scheme = Scheme([Phase(n.wolfram(184), steps=steps), Phase(n.wolfram(232))])
    assert majorca.exact_limit(scheme, size=7).error_vanishes is False


def test_a_parameter_that_depends_on_t_is_followed():
    phases = solved_then(Phase(~s, steps="odd")).phases
    scheme = Scheme(phases, parameters={"odd": "T - 2 * half", "half": "floor(T / 2)"})
    assert majorca.exact_limit(scheme, size=5).witness.steps % 2 == 1
