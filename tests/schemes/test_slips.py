"""Numbers and arithmetic as people write them on paper. Each piece of advice is followed."""

import re
import shlex
import warnings

import pytest

import majorca
from majorca.schemes.files.scheme_file import parse_scheme

NOISY = parse_scheme('[parameters]\np = 0.1\n[rules]\nr = "s ^ coin(p)"', "noisy", "noisy")


def measure(scheme="gkl", **given):
    usual = {"size": 9, "steps": 2, "trials": 1, "seed": 1, "engine": "reference"}
    return majorca.measure(scheme, **usual | given)


def advice(attempt, text):
    """What the message says to write, as a shell would pass it on."""
    with pytest.raises(majorca.MajorcaError) as refusal:
        attempt(text)
    message = str(refusal.value)
    assert not re.search("0o|octal|literal|expected a cell|thousands", message)
    typed = re.search(r": write (.*?)( \(on \w+\))?$", message)[1]
    assert typed.startswith("'") or not re.search(r"[*() ]", typed)
    [word] = shlex.split(typed)
    return word


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("width^2", 81),
        ("2*width^2+height^2", 163),
        ("10^2", 100),
        ("sqrt(cells)^3", 27),
        ("width\u00b2", 81),
        ("2width", 18),
        ("2 width", 18),
        ("2width^2", 162),
        ("1e1width", 90),
        ("width x 2", 18),
        ("2xwidth", 18),
        ("widthxheight", 9),
        ("2\u00d7width", 18),
        ("2(width+1)", 20),
        ("(width+1)(width-1)", 80),
        ("02*width", 18),
        ("2,05*width", 18),
        ("1 000", 1000),
    ],
)
def test_steps(text, steps):
    [row] = measure(steps=advice(lambda given: measure(steps=given), text))
    assert row.steps == steps


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("0,01", [0.01]),
        ("0,5", [0.5]),
        ("0,001", [0.001]),
        ("2,5e-3", [0.0025]),
        ("0,0,01", [0, 0.01]),
        ("0,01,0,02", [0.01, 0.02]),
        ("0..0,1@3", [0, 0.05, 0.1]),
        ("10^-3", [0.001]),
        ("10^-1%", [0.001]),
    ],
)
def test_noise(text, levels):
    rows = measure(noise=advice(lambda given: measure(noise=given), text))
    assert [row.noise for row in rows] == levels


@pytest.mark.parametrize("run", [majorca.measure, majorca.trace])
@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("0,01", "0.01"),
        ("0,5", "0.5"),
        ("10^-3", "10**-3"),
        ("1/width^2", "1/width**2"),
        ("1%", "1/100"),
    ],
)
def test_parameters(run, text, right):
    def attempt(given):
        return run(NOISY, parameters={"p": given}, size=9, steps=2, trials=1, engine="reference")

    assert advice(attempt, text) == right
    assert attempt(right)[0].parameters == {"p": right}


@pytest.mark.parametrize("density", ["0,45", "0,01"])
def test_densities(density):
    [row] = measure(start=advice(lambda given: measure(start=given), f"density:{density}"))
    assert row.start == f"density:{density.replace(',', '.')}"


@pytest.mark.parametrize(("text", "trials"), [("10^2", 100), ("2*10**2", 200), ("1,5e2", 150)])
def test_trials(text, trials):
    assert measure(trials=advice(lambda given: measure(trials=given), text))[0].trials == trials


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("s ^ coin(10^-3) ^ coin(10^-2)", "s ^ coin(10**-3) ^ coin(10**-2)"),
        ("s ^ coin(0,01)", "s ^ coin(0.01)"),
        ("s[1,01]", "s[1,1]"),
        ("wolfram(030)", "wolfram(30)"),
    ],
)
def test_rules_in_files(text, right):
    def attempt(given):
        return parse_scheme(f"[rules]\nr = '{given}'", "f", "f")

    assert advice(attempt, text) == right
    attempt(right)


def plan_with_length(text):
    return parse_scheme(f"[[phases]]\napply = 's'\nsteps = '{text}'", "f", "f").plan(9, 1, 20)


@pytest.mark.parametrize(("text", "length"), [("T^2", 400), ("2T", 40), ("1,05*T", 21)])
def test_lengths_in_files(text, length):
    assert plan_with_length(advice(plan_with_length, text)).length == length


def test_a_list_where_a_number_belongs():
    with pytest.raises(majorca.MajorcaError, match="decimals take a point"):
        plan_with_length("0,5*T")
    with pytest.raises(majorca.MajorcaError, match="thousands take none"):
        plan_with_length("10,000")
    with pytest.raises(majorca.MajorcaError, match="decimals take a point"):
        majorca.load_scheme(NOISY, p="0,5")


def test_an_unknown_name_in_steps_is_given_the_known_ones():
    with pytest.raises(majorca.MajorcaError, match=r"the names here are .*cells"):
        measure(steps="2*n")


def test_lists_stay_lists():
    with warnings.catch_warnings(action="error", category=majorca.MajorcaWarning):
        assert [row.steps for row in measure(steps="0,05,10")] == [0, 5, 10]
        assert [row.noise for row in measure(noise="0,0.5", verdict="majority")] == [0, 0.5]
    with pytest.warns(majorca.MajorcaWarning, match=r"if you meant one, write 0\.1"):
        assert [row.noise for row in measure(noise="0,1")] == [0, 1]
