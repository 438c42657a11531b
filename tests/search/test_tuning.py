"""The search of a scheme file's free numbers."""

from fractions import Fraction

import numpy as np
import pytest
from faults import FAULTS, scheme_from
from sampling_error import assert_rate

import majorca
from majorca.common.shapes import Shape
from majorca.plans.conditions import Conditions
from majorca.search.racing import Goal
from majorca.search.template import Template
from majorca.search.tuning import Tuning
from majorca.starts.parsing import parse_starts
from majorca.trials.candidates import CandidateJob

UNBIASED = parse_starts("unbiased")[0]


def test_a_free_coin_in_a_count_can_be_searched():
    found = majorca.search_rules(FAULTS / "tie_search.toml", generations=1, trials=100, seed=1)
    assert 0.1 <= Fraction(found.scheme.parameters["p"]) <= 0.9


@pytest.mark.parametrize("k", [10, 14])
def test_the_rule_raced_is_the_rule_written(k, tmp_path):
    text = (FAULTS / "halving.toml").read_text().replace("10", str(k)).replace("4000", "2000")
    scheme_from(tmp_path, text)
    plan, data = Template(majorca.load_scheme(tmp_path / "a.toml")).candidate(
        np.ones(1), Goal(Shape(21), None, UNBIASED, Conditions())
    )
    [correct] = CandidateJob(plan, data[None], UNBIASED, 1, range(4096))()
    [row] = majorca.measure(tmp_path / "a.toml", trials=4096, seed=2)
    assert_rate(correct, 4096, row.performance, row.trials)


@pytest.mark.slow
def test_tuning_begins_again_when_the_optimiser_stops():
    from majorca.search.template import Template

    space = Template(majorca.load_scheme(FAULTS / "wait.toml"))
    tuning = Tuning(
        space,
        Goal(Shape(7), None, UNBIASED, Conditions()),
        np.array([0.25]),
        np.random.default_rng(1),
    )
    ranks = np.random.default_rng(1).random((3000, tuning.count)).argsort(1)
    tuning.resume(tuning.state | {"ranks": ranks})
    assert tuning.optimiser.countiter < 3000
    assert np.isfinite(tuning.optimiser.ask()).all()
