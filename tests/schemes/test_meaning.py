"""Scheme files mean what they seem to, or say otherwise."""

import numpy as np
import pytest
from faults import FAULTS, scheme_from, silent, tie_rule

import majorca
from majorca import notation as n
from majorca.notation import s


@pytest.mark.parametrize(
    "rule",
    [
        "asynchronous(a, 1/2)",
        "asynchronous(1, 0)",
        "mix((1, a), (1, asynchronous(a[1], 1/3)))",
        "mix((1, a), (1, nothing))",
        "named[1] | a",
    ],
)
def test_a_cell_that_stays_keeps_its_own_plane(rule, tmp_path):
    text = f"""
        planes.a = 0
        values.named = "asynchronous(a, 1/2)"
        rules = {{ nothing = {{}}, r = {{ a = "{rule}" }} }}
        phases = [{{ apply = "r" }}]
    """
    for scheme in (scheme_from(tmp_path, text), FAULTS / "async_plane.toml"):
        assert not any(state.planes["a"].any() for state in majorca.run([0] + [1] * 20, scheme))


def test_a_plane_may_copy_the_next_s_but_two_planes_cannot_share_a_stay():
    after = n.asynchronous(~s, 0.5)
    with pytest.warns(majorca.MajorcaWarning, match="both planes take the old value of s"):
        scheme = n.Scheme([n.Phase(n.Rule(s=after, a=after))], planes={"a": 0})
    for state in list(majorca.run([0, 1] * 20, scheme, steps=3))[1:]:
        np.testing.assert_array_equal(state.planes["a"], state.lattice)
    with pytest.raises(majorca.MajorcaError, match="a and b share"):
        n.Rule(a=after, b=after)


def test_a_hash_does_not_depend_on_earlier_coins():
    plans = {majorca.load_scheme(FAULTS / "tie.toml").plan(5, 5) for _ in range(20)}
    plans |= {majorca.load_scheme(tie_rule()).plan(5, 5) for _ in range(20)}
    assert len(plans) == 1
    noisy = [n.count([cell ^ n.coin(0.1) for cell in n.box(1)]) >= 5 for _ in range(10)]
    assert len(set(map(n.Rule, noisy))) == 1


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ("move(up, when=s[1] & coin(p))", "0,0.5"),
        ("s[1, p]", "0,1"),
        ("mix((p, s[way]), (1, s[1]))", "0,1"),
        ("majority(box(1, p))", "0,1"),
        ("majority(diamond(1)) if p else s[1]", "0,1"),
    ],
)
def test_a_parameter_does_not_change_the_dimensions(rule, values, tmp_path):
    path = scheme_from(tmp_path, f"parameters.p = 0\nvalues.way = '(1, -1)'\nrules.r = '{rule}'")
    for scheme, chosen in ((path, values), (FAULTS / "dims.toml", "0,0.5")):
        rows = majorca.measure(scheme, size=10, steps=1, trials=1, parameters={"p": chosen})
        assert [(row.width, row.height) for row in rows] == [(10, 10)] * 2


def test_a_ring_with_parameters_stays_a_ring(tmp_path):
    text = "parameters.p = 0\nrules.r = 'mix((p, s[1, 0]), (1, majority(box(1, 0))))'"
    assert majorca.load_scheme(scheme_from(tmp_path, text)).dimensions == 1


@pytest.mark.parametrize(
    "rule", ["s[-1] == 1 & s[1] == 0", "s == s[1] | s == s[2]", "count(row(1)) >= 1 & s"]
)
def test_comparisons_that_lack_brackets_are_refused(rule, tmp_path):
    for path in (scheme_from(tmp_path, f"rules.r = '{rule}'"), FAULTS / "chained.toml"):
        with pytest.raises(majorca.MajorcaError, match=r"rules\.r, column 1: .* brackets"):
            majorca.load_scheme(path)


def test_comparisons_with_one_meaning_are_kept(tmp_path):
    with silent():
        for rule in ("1 <= count(row(1)) <= 2", "(s & 1) == (s[1] | s[2]) == (s ^ s[3])"):
            majorca.load_scheme(scheme_from(tmp_path, f"rules.r = '{rule}'"))
    with pytest.warns(majorca.MajorcaWarning, match=r"read as \(a & b\) == c"):
        majorca.load_scheme(scheme_from(tmp_path, "rules.r = 's & s[1] == 0'"))


def test_a_guessed_encoding_is_named():
    with pytest.warns(majorca.MajorcaWarning, match="line 1 is not UTF-8.*cp1252"):
        majorca.load_scheme(FAULTS / "cp1251.toml")
